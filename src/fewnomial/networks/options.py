"""What the analysis of a network may spend."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class NetworkOptions:
    """Work is in about microseconds, and is counted; only the budgets in seconds are timed."""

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
    command_seconds: float = 8.0
    """For all that the command does after reading, unless it is given a time limit or asked for a proof."""
    states_seconds: float = 4.0
    """For the complete method, in the command and for fractional powers. It leaves time for the search."""
    complete_share: float = 0.7
    """Of a time limit, the complete method gets this share and the search the rest."""
    boundary_seconds: float = 2.0
    """For the complete method on the boundary states, where the command goes on to them unasked."""
    structure_seconds: float = 1.5
    """For what holds at all rate constants, where the command adds that unasked."""
    common_denominator_terms: int = 2000
    """Where a common denominator can have more terms, the denominators become unknowns instead."""
    max_cleared_terms: int = 100_000
    """Longer equations take seconds to write down, and could not be solved."""
    max_root_degree: int = 120
    """A power such as 0.97 makes a polynomial of a degree so high that the search is the better method."""
    max_combined_terms: int = 300
    """With more terms, looking for a combination of the equations with one sign may cost more than solving them."""
    max_patterns: int = 20_000
    """The sets of vanishing species that are looked at. A network can have exponentially many siphons."""
    search_work: int = 2_000_000
    """For the numerical search, on all faces together."""
    search_starts: int = 48
    """In one round. Fewer would cost nearly as much, since they are evaluated together."""
    search_rounds: int = 6
    """For the positive states; each round deflates those that are known."""
    search_steps: int = 90
    """Enough for the time step of the continuation to grow by 10^10, and then for Newton's method to converge."""
    flow_work: int = 1_500_000
    """For one integration. Only oscillations use it up."""
    flow_tolerance: float = 1e-8
    """The relative error of a step. With a larger one, weak oscillations would be damped."""
    flow_horizon: float = 1e13
    """The time to integrate for, over that of the fastest process. Beyond it, rounding errors move the totals."""
    flow_agreement: float = 1e-4
    """The flow has settled if no species changed by a greater share in the last nine tenths of the time."""
