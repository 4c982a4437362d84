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
    subject = SemialgebraicSet.of(given, run)
    strata = Strata(subject, run)
    dimension, graph, counted = _described(strata)
    return RealSet(
        given.variables,
        dimension,
        len(graph.points) if counted or (len(graph.points) == 1 and not strata.gaps) else None,
        subject.given_points(graph.points),
        subject.given_points(graph.vertices),
        graph.included,
        tuple(replace(arc, points=subject.given_points(arc.points, along_arc=True)) for arc in graph.arcs),
        "incomplete" if strata.gaps else "expected",
        run.seed,
        time.perf_counter() - began,
        tuple(dict.fromkeys([*subject.notes, *strata.gaps])),
    )


def _described(strata: Strata) -> tuple[int, Graph, bool]:
    """The dimension, the points and arcs, and whether there is just one point for each piece."""
    subject, dimension = strata.subject, max((d for _, d in strata.solid), default=0)
    if not strata.solid:
        try:
            graph = decomposed(subject, strata.curves, strata.points, strata.run)
            return 1 if graph.arcs else 0 if len(graph.points) else -1, graph, True
        except TooDearError as error:
            strata.gaps.append(f"{error}, so it was sampled but its pieces were not counted")
            dimension = any(
                strata.has_smooth_point(system, 1, subject.conditions) for system, _ in strata.curves
            )
    boxes = [
        *strata.points,
        *(box for system, _ in strata.solid + strata.curves for box in strata.samples(system)),
    ]
    n = len(subject.system.variables)
    points = np.unique(np.reshape([doubles(box) for box in boxes], (-1, n)), axis=0)
    return int(dimension) if boxes else -1, Graph(points, np.zeros((0, n)), np.zeros(0, bool), ()), False
