"""Facts about supports: which variables they can be paired with, and which of their points are vertices."""

from __future__ import annotations

from collections import deque

import numpy as np

from fewnomial.algebra.arrays import BoolArray, IntArray
from fewnomial.runtime.lazy import flint

_PAIRS_AT_ONCE = 1 << 20


def perfect_matching(allowed: BoolArray) -> IntArray | None:
    """A different allowed column for each row of a square matrix, or None if there is no such choice."""
    choices = [np.flatnonzero(row).tolist() for row in allowed]
    column_of = [-1] * len(choices)
    row_of: dict[int, int] = {}
    for start in range(len(choices)):
        reached_from: dict[int, int] = {}
        queue, free = deque([start]), -1
        while queue and free < 0:
            row = queue.popleft()
            for column in choices[row]:
                if column not in reached_from:
                    reached_from[column] = row
                    if column not in row_of:
                        free = column
                        break
                    queue.append(row_of[column])
        if free < 0:
            return None
        while free >= 0:
            row = row_of[free] = reached_from[free]
            column_of[row], free = free, column_of[row]
    return np.array(column_of, np.int64)


def midpoints(support: IntArray) -> BoolArray:
    """Marks points that lie halfway between two others, and so are no vertices.

    A small support has all its pairs tried. A large one is thinned along the edges of the standard simplex
    first, and the work is bounded, so that some midpoints may stay unmarked.
    """
    marked = np.zeros(len(support), np.bool_)
    if len(support) < 3 or np.ptp(support, axis=0).max() < 2:
        return marked
    # A linear hash finds the candidates, and the points themselves confirm them.
    n = support.shape[1]
    weights = np.cumprod(np.full(n, 0x5851F42D4C957F2D, np.int64))
    keys = support @ weights
    order = np.argsort(keys)
    ordered = keys[order]

    def mark(middle: IntArray, end: IntArray) -> None:
        wanted = 2 * keys[middle] - keys[end]
        other = order[np.minimum(np.searchsorted(ordered, wanted), len(keys) - 1)]
        hit = (keys[other] == wanted) & (middle != end)
        middle, end, other = middle[hit], end[hit], other[hit]
        marked[middle[(support[end] + support[other] == 2 * support[middle]).all(axis=1)]] = True

    everything = np.arange(len(support))
    if len(support) ** 2 <= _PAIRS_AT_ONCE // 16:
        mark(np.repeat(everything, len(support)), np.tile(everything, len(support)))
        return marked
    steps = np.append(weights, 0)
    for step in (steps[:, None] - steps)[np.triu_indices(n + 1, 1)][: 16 * _PAIRS_AT_ONCE // len(support)]:
        left = np.flatnonzero(~marked)
        mark(left, order[np.minimum(np.searchsorted(ordered, keys[left] + step), len(keys) - 1)])
    left = np.flatnonzero(~marked)
    for middle in left[: 4 * _PAIRS_AT_ONCE // len(support)]:
        mark(np.full(len(support), middle), everything)
    return marked


def distinct_rows(points: IntArray) -> tuple[IntArray, IntArray]:
    """The rows without repeats, and where each given row is among them."""
    places: dict[bytes, int] = {}
    rows = np.array([places.setdefault(point.tobytes(), len(places)) for point in points], np.int64)
    distinct = np.empty((len(places), points.shape[1]), np.int64)
    distinct[rows] = points
    return distinct, rows


def vertices(support: IntArray) -> IntArray:
    """The numbers of the rows that are vertices of the support's hull.

    No vertex is ever lost: a point goes only when it is exactly a convex combination of others. Floating
    point proposes that combination, so with huge exponents a point that is no vertex may stay.

    >>> vertices(np.array([[0, 0], [1, 1], [3, 0], [0, 3], [2, 0]])).tolist()
    [0, 2, 3]
    """
    rows = np.flatnonzero(~midpoints(support))
    if len(rows) < 3:
        return rows
    points = support[rows] - support.min(axis=0)
    # A corner of the bounding box is a vertex, and so is a point that alone is furthest in some direction.
    sure = ((points == 0) | (points == points.max(axis=0))).all(axis=1)
    if not sure.all():
        scattered = np.random.default_rng(0).standard_normal((min(8 * len(rows), 2048), points.shape[1]))
        directions = np.vstack([scattered, (points - points.mean(axis=0))[~sure][:2048]])
        heights = directions @ points.T
        margin = 1e-9 * np.abs(directions) @ points.max(axis=0)
        top = heights >= (heights.max(axis=1) - margin)[:, None]
        sure |= top[top.sum(axis=1) == 1].any(axis=0)
    kept = np.ones(len(rows), np.bool_)
    for k in np.flatnonzero(~sure):
        kept[k] = False
        kept[k] = not _surround_origin(points[kept] - points[k])
    return rows[kept]


def _surround_origin(points: IntArray) -> bool:
    """True only if the origin is in the points' hull."""
    from scipy.optimize import nnls

    matrix = np.vstack([points.T / np.abs(points).max(axis=1), np.ones(len(points))])
    try:
        weights, _ = nnls(matrix, np.eye(len(matrix))[-1], maxiter=50 * len(points))
    except RuntimeError:
        return False
    kernel, dimension = flint.fmpz_mat(points[weights > 1e-11].T.tolist()).nullspace()
    signs = {kernel[i, 0] > 0 for i in range(kernel.nrows()) if kernel[i, 0] != 0}
    return bool(dimension > 0 and len(signs) == 1)
