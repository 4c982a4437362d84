"""Finds the solutions of a generic member by monodromy, and says what stopped the search."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.system import System
from fewnomial.branched_covers.family_graph import FamilyGraph
from fewnomial.branched_covers.incidence import is_irreducible
from fewnomial.branched_covers.options import LoopOptions, MonodromyOptions
from fewnomial.branched_covers.orbits import whole_fibre
from fewnomial.branched_covers.pairs import PairFinder
from fewnomial.branched_covers.symmetries import Symmetry
from fewnomial.evaluation.square import SquareSystem
from fewnomial.runtime import Run

Stop: TypeAlias = Literal["bound", "count", "trace", "stagnation"]

_LEAST_IDLE_LOOPS = 5
_LOG10_ODDS = -12
# Where solutions may be missing from a known number, stagnation has to last this much longer.
_PATIENCE = 4
_TRIES = 4
# Beyond this degree, the chance of a transitive action is rounded up to 1 inside the recursion.
_EXACT_ODDS = 100


@dataclass(frozen=True, slots=True)
class Search:
    """Distinct certified solutions at the parameter `values`. `whole` says that no other isolated one is expected.

    `doubts` are those of the `notes` that an independent count would settle.
    """

    values: ComplexArray
    points: ComplexArray
    stop: Stop
    whole: bool
    reason: str
    notes: tuple[str, ...]
    doubts: tuple[str, ...]


def search(
    square: SquareSystem,
    given: System,
    options: MonodromyOptions,
    run: Run,
    bound: int | None = None,
    sharp: bool = False,
) -> Search:
    """`bound` is an upper bound on the number of solutions, and if `sharp` it is that number."""
    symmetries = [Symmetry(images, k, square, given) for k, images in enumerate(options.symmetries, 1)]
    graph = FamilyGraph(square, symmetries, run)
    finder = PairFinder(square, run)
    if options.start is not None:
        graph.seed(finder.given(options.start, given))
    count = None if sharp else options.count
    idle = _explore(graph, finder, bound, count, _PATIENCE if sharp or count else 1) if bound != 0 else 0
    values, points, paths = graph.values[graph.best], graph.points[graph.found], graph.paths
    stop: Stop = "bound" if len(points) == bound else "count" if len(points) == count else "stagnation"
    if stop == "stagnation" and len(points) and options.trace and not sharp:
        fibre, more = whole_fibre(square, values, points, paths + run.options(LoopOptions).trace_paths, run)
        paths += more
        if fibre is not None:
            points, stop = fibre, "trace"
    found, notes = len(points), []
    whole = stop in ("bound", "count") or (stop == "trace" and is_irreducible(square))
    if stop == "count":
        notes.append(f"that a generic member has no more than {found:,} solutions is taken on trust")
    elif stop == "trace" and not whole:
        notes.append(
            "the trace test shows that no solution is missing from the components that start pairs were found on, "
            "but the family may have others; a known count (--count) settles that"
        )
    elif stop == "stagnation" and sharp:
        notes.append(f"the loops found only {found:,} of the {bound:,} solutions of a generic member")
    elif stop == "stagnation" and found:
        odds = -log10_chance_of_missing(len(np.unique(graph.classes[graph.found])) + 1, idle)
        notes.append(
            f"nothing shows that a generic member has only {found:,} solutions: uniformly random loops would miss "
            f"one with odds of 1 in 1e{odds:.0f}, but real loops are less even, and stay on their component"
            + "; the trace test did not pass within its budget" * options.trace
            + "; a known count (--count) settles it"
        )
    elif stop == "stagnation":
        notes.append("no start pair was found; give one with --start")
    cause = {
        "bound": "the known count" if sharp else "a root bound",
        "count": "the given count",
        "trace": "the trace test",
        "stagnation": f"stagnation for {idle} loops",
    }[stop]
    reason = f"{found:,} generic solutions from {graph.loops} loops and {paths:,} paths, stopped by {cause}"
    doubts = tuple(notes)
    if options.count not in (None, found):
        notes.insert(0, f"a count of {options.count:,} was given, but the loops found {found:,} solutions")
    return Search(values, points, stop, whole, reason, tuple(notes), doubts)


def _explore(
    graph: FamilyGraph, finder: PairFinder, bound: int | None, count: int | None, patience: int
) -> int:
    """Add loops until the bound, the count or stagnation. Gives how many in a row found nothing."""
    for _ in range(8):
        if not len(graph.found):
            graph.seed(finder.random(_TRIES))
    idle = 0
    while known := len(graph.found):
        graph.add_loop()
        # A count from outside may be too low, so it doesn't cut short the loops that there are.
        graph.close(bound)
        found = len(graph.found)
        idle = idle + 1 if found == known else 0
        if found == bound or (found == count and (idle or found > 100)):
            break
        if idle >= patience * _LEAST_IDLE_LOOPS:
            orbits = len(np.unique(graph.classes[graph.found]))
            if log10_chance_of_missing(orbits + 1, idle) < _LOG10_ODDS:
                break
        if idle % 4 == 2:
            # Loops never leave a component, but another start pair can be on another.
            graph.seed(finder.random(_TRIES))
            idle *= len(graph.found) == found
    return idle


def log10_chance_of_missing(degree: int, loops: int) -> float:
    """For the chance that so many uniformly random permutations are not transitive, for a degree from 2 up.

    This is the recursion of Brysiewicz, "Newton polytopes and numerical algebraic geometry", Proposition 6.5.8.

    >>> round(1 - 10 ** log10_chance_of_missing(2, 3), 3)
    0.875
    """
    factorials = np.concatenate([[0], np.cumsum(np.log(np.arange(1, degree + 1)))])
    transitive = np.ones(degree + 1)
    chance = 0.0
    for d in [*range(2, min(degree, _EXACT_ODDS)), degree]:
        i = np.arange(1, d)
        logs = np.log(i / d * transitive[i]) + (loops - 1) * (
            factorials[i] + factorials[d - i] - factorials[d]
        )
        chance = float(np.logaddexp.reduce(logs))
        transitive[d] = max(-math.expm1(chance), 1e-300)
    return chance / math.log(10)
