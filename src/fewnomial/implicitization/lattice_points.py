"""The exponent vectors of bounded degree that satisfy linear conditions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fewnomial.algebra.arrays import IntArray
from fewnomial.implicitization.results import Bound
from fewnomial.runtime import Run

_MAX_ENTRIES = 8_000_000


def lattice_points(
    n: int, degree: int, bounds: Sequence[Bound], equations: Sequence[Bound], limit: int, run: Run
) -> IntArray | None:
    """The x >= 0 of sum at most `degree` with a . x <= b and a . x = b, or None if there are more than `limit`.

    Coordinates are fixed one at a time, and a start is dropped once no way to spend the rest of the degree could
    meet some condition. The points come in rising graded reverse lexicographic order.

    >>> lattice_points(2, 2, [((1, 0), 1)], [], 10, Run.start()).tolist()
    [[0, 0], [0, 1], [1, 0], [0, 2], [1, 1]]
    """
    conditions = [*bounds, *equations, *((tuple(-x for x in a), -b) for a, b in equations)]
    normals = np.array([a for a, _ in conditions], np.int64).reshape(-1, n)
    limits = np.array([b for _, b in conditions], np.int64)
    points = np.zeros((1, 0), np.int64)
    for j in range(n):
        run.check_time()
        counts = degree + 1 - points.sum(axis=1)
        if counts.sum() * (j + 1) > _MAX_ENTRIES:
            return None
        last = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        points = np.column_stack([np.repeat(points, counts, axis=0), last])
        cheapest = normals[:, j + 1 :].min(axis=1, initial=0)
        for a, b, rest in zip(normals[:, : j + 1], limits, cheapest, strict=True):
            points = points[points @ (a - rest) + degree * rest <= b]
    if len(points) > limit:
        return None
    return points[np.lexsort([*-points.T, points.sum(axis=1)])]
