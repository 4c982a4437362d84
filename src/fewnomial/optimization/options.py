"""What an optimisation may spend."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class OptimizationOptions:
    """Work is in about microseconds, and is counted, not timed. What goes over a budget is reported as undecided."""

    modular_work: int = 5_000_000
    """For the dimension of a variety. Without it the search has to guess, and may end incomplete."""
    max_minors: int = 500
    """A singular locus with more equations takes too long to write down."""
    max_depth: int = 5
    """How often the singular locus of a singular locus is taken. Each time the degrees multiply."""
    max_bits: int = 2**14
    """Values that agree this far, to about 5000 digits, are probably equal, and are left to an exact test."""
    elimination_work: int = 3_000_000
    """For that test: the polynomial that has the critical values as its roots."""
    search_work: int = 400_000
    """Paths times terms, for each system in the search for a point below the best critical value: some seconds."""
