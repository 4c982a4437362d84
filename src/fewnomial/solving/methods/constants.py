"""Monodromy in a square system's own constant terms, for when a count says how many solutions there are.

The solutions of F(x) = c for all c form the graph of F, which is irreducible. So loops in c reach all solutions of a
generic member from any one, and paths from those reach every isolated solution of F(x) = 0. Nothing is taken from
the loops on trust: the list stands only if its certified roots reach the count.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fewnomial.algebra.generic import random_units
from fewnomial.algebra.numbers import from_double
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.branched_covers.family_graph import FamilyGraph
from fewnomial.evaluation.discs import enclose
from fewnomial.evaluation.square import SquareSystem
from fewnomial.homotopies.parameter import exact_segment
from fewnomial.homotopies.starts import StartSystem
from fewnomial.solving.continuation import follow_paths
from fewnomial.solving.options import ContinuationOptions
from fewnomial.solving.problem import Attempt, Problem
from fewnomial.solving.steps import Step

_START_PAIRS = 8
_IDLE_LOOPS = 4
_ATTEMPTS = 4


def solve(problem: Problem, step: Step, best: None) -> Attempt | None:
    """None if the count is not reached. Loops can miss by chance, and new ones cost far less than all paths."""
    return next(filter(None, (_attempt(problem, step) for _ in range(_ATTEMPTS))), None)


def _attempt(problem: Problem, step: Step) -> Attempt | None:
    square, run, shape = problem.square, problem.run, problem.prover.counts.known
    assert shape is not None
    names = [f"@c{k}" for k in range(square.n)]
    equations = tuple(f - Polynomial.variable(c) for f, c in zip(square.system.equations, names, strict=True))
    family = SquareSystem.unscaled(
        replace(square.system, equations=equations, parameters=dict.fromkeys(names))
    )
    graph, points = FamilyGraph(family, [], run), random_units(run, _START_PAIRS, square.n)
    graph.seed(np.hstack([points, enclose(square.tape, points, 0.0, run).centres]))
    idle, limit = 0, 2 * shape.degree
    # A generic member may have more solutions than this one, so reaching the count is not yet the end.
    while 0 < (known := len(graph.found)) < limit and idle < (1 if known >= shape.degree else _IDLE_LOOPS):
        graph.add_loop()
        graph.close(limit)
        idle = idle + 1 if len(graph.found) == known else 0
    if not shape.degree <= len(graph.found) < limit:
        return None
    starts = graph.points[graph.found]
    homotopy = exact_segment(
        family,
        dict(zip(names, map(from_double, graph.values[graph.best].tolist()), strict=True)),
        dict.fromkeys(names, 0),
    )
    reason = f"loops in the constant terms, with {graph.paths:,} paths; {step.reason}"
    start = StartSystem(homotopy, len(starts), starts.__getitem__, "monodromy", None, reason)
    attempt = follow_paths(problem.prover, start, ContinuationOptions(arb="never"), problem)
    return None if attempt.completeness == "incomplete" else attempt
