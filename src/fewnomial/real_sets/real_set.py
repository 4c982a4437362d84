"""`real_set`: the real solutions of equations and inequalities."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from fewnomial.algebra.building import SystemLike, Values, as_any_system
from fewnomial.real_sets.arcs import doubles
from fewnomial.real_sets.curves import Graph, decomposed
from fewnomial.real_sets.plane_model import TooDearError
from fewnomial.real_sets.rational import SemialgebraicSet
from fewnomial.real_sets.result import RealSet
from fewnomial.real_sets.sampling import Strata
from fewnomial.runtime import Progress, Run, time_limited


@time_limited
def real_set(
    system: SystemLike,
    *,
    values: Values | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> RealSet:
    """Find the dimension of the set of real solutions, and a point on each of its connected pieces.

    The system may have inequalities, and any number of equations. A curve is also decomposed into vertices and arcs,
    which counts its pieces and gives its points in order.

    >>> found = real_set(["y^2 = x^2*(x - 1)"])
    >>> found.dimension, found.connected, found.vertices.tolist()
    (1, 2, [[0.0, 0.0]])
    """
    began, run = time.perf_counter(), Run.start(seed, threads, progress, timeout)
    given = as_any_system(system, values).substituted()
    if not given.variables:
        raise given.error("there is no unknown")
    if given.projective:
        raise given.error(
            "a real set takes affine unknowns; put an equation such as z = 1 in place of `projective`"
        )
    subject = SemialgebraicSet.of(given, run)
    dimension, graph, is_counted, gaps = _described(subject, run)
    return RealSet(
        given.variables,
        dimension,
        len(graph.points) if is_counted else None,
        subject.given_points(graph.points),
        subject.given_points(graph.vertices),
        graph.included,
        tuple(replace(arc, points=subject.given_points(arc.points, along_arc=True)) for arc in graph.arcs),
        "incomplete" if gaps else "expected",
        run.seed,
        time.perf_counter() - began,
        tuple(dict.fromkeys([*subject.notes, *gaps])),
    )


def _described(subject: SemialgebraicSet, run: Run) -> tuple[int, Graph, bool, list[str]]:
    """The dimension, the points and arcs, whether there is just one point for each piece, and what may be missing."""
    strata, n = Strata(subject, run), len(subject.system.variables)
    try:
        graph = decomposed(subject, strata.curves, strata.points, run)
        if strata.dimension < 0:
            # The samples, if there are any, lie where an inequality is tight, and so are in the graph too.
            return 1 if graph.arcs else 0 if len(graph.points) else -1, graph, True, strata.gaps
        points = [*graph.points, *map(doubles, strata.samples)]
    except TooDearError as error:
        strata = Strata(subject, run, keep_curves=False)
        points = [*map(doubles, strata.points + strata.samples)]
        if strata.dimension == 1:
            strata.gaps.append(f"{error}, so it was sampled, but its pieces were not counted")
    distinct = np.unique(np.reshape(points, (-1, n)), axis=0)
    graph = Graph(distinct, np.zeros((0, n)), np.zeros(0, bool), ())
    is_counted = (strata.dimension < 0 or len(distinct) == 1) and not strata.gaps
    return max(strata.dimension, 0) if points else -1, graph, is_counted, strata.gaps
