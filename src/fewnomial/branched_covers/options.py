"""What a caller can tell the monodromy solver, and the budgets of the searches by loops."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

from fewnomial.algebra.building import Expression, Values
from fewnomial.errors import InputError


@dataclass(frozen=True, slots=True)
class MonodromyOptions:
    """Knowledge that saves paths. All of it is about the family, not about one member.

    `start` is a start pair: a value for each variable, and for each parameter that isn't to keep the system's
    value or be solved for. `count` is the number of solutions of a generic member, which is taken on trust unless
    more turn up. Each of the `symmetries` lists the images of the variables under a map that takes solutions to
    solutions, such as ["y", "x"] or ["-x", "a/y"]. `trace=False` leaves out the trace test, which can cost several
    times as much as the search.
    """

    start: Values | None = None
    count: int | None = None
    symmetries: Sequence[Sequence[Expression]] = ()
    trace: bool = True

    def __post_init__(self) -> None:
        if self.count is not None and not (isinstance(self.count, Integral) and self.count >= 1):
            raise InputError(f"the count must be a whole number from 1 up, not {self.count!r}")
        if self.start is not None and not hasattr(self.start, "items"):
            raise InputError("the start pair must map names to numbers")
        if any(isinstance(images, str) or not hasattr(images, "__len__") for images in self.symmetries):
            raise InputError(
                'each symmetry must be a list with an image for each variable, as in [["y", "x"]]'
            )


@dataclass(frozen=True, slots=True)
class LoopOptions:
    """When a search by loops gives up. A result says so if one of these has cut it short."""

    idle_rounds: int = 24
    """For witness points: rounds of new loops that change nothing. The last sixteen reach as far out as any."""
    idle_rounds_before_sums: int = 2
    """After these the trace test goes to Arb, and looks for sets of orbits that pass together."""
    max_orbits_to_combine: int = 120
    """LLL takes seconds for more."""
    max_points: int = 2_000_000
    """A larger witness set would take gigabytes."""
    max_trace_bits: int = 2**17
    """A trace test that needs more fails, since each point would take seconds."""
    trace_paths: int = 20_000
    """The trace test of a family may take so many more paths than the search for its solutions did."""
    group_idle_paths: int = 3000
    """The search for a group ends after loops with so many paths add nothing; but after 20 to 300 loops."""
    max_degree_for_branch_points: int = 100
    """Each branch point costs a loop, and their number grows faster than the degree."""
