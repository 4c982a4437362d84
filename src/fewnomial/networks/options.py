"""What the analysis of a network may spend."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class NetworkOptions:
    """Work is in about microseconds, and is counted, not timed. What goes over a budget is reported as undecided."""

    binomiality_work: int = 15_000_000
    """For the question whether binomials generate the ideal of the rates of change."""
    saturation_work: int = 200_000
    """For the same question where no concentration is 0. It only adds to a parametrisation, so it gets little."""
    robustness_work: int = 1_000_000
    """For the proof that one species takes finitely many values at all steady states."""
    sign_tries: int = 40
    """Random points at which the determinant of the sign condition is evaluated, before it is expanded."""
    max_terms: int = 3_000_000
    """Expanding that determinant any further would take many seconds."""
    max_exponent: int = 2000
    """An example of multistationarity with higher powers would have numbers too long to be of use."""
