"""Which points of one list continue which of another."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewnomial.algebra.arrays import RealArray


def usual_sizes(points: NDArray[Any]) -> RealArray:
    """For each coordinate, the median of its sizes that are not 0, or else 1."""
    return np.array([np.median(column[column > 0]) if column.any() else 1.0 for column in np.abs(points).T])


def distances(first: NDArray[Any], second: NDArray[Any], sizes: RealArray) -> RealArray:
    """Between the rows of two arrays. Each coordinate is a point of a sphere of its size, so infinity is not far."""
    a, b = first[:, None] / sizes, second[None] / sizes
    chords = np.abs(a - b) / np.hypot(1, np.abs(a)) / np.hypot(1, np.abs(b))
    return np.asarray(np.linalg.norm(chords, axis=2))


def matched(costs: RealArray) -> dict[int, int]:
    """The column for each row, such that the sum of the squared costs is least. The surplus stays unmatched."""
    from scipy.optimize import linear_sum_assignment

    rows, columns = linear_sum_assignment(costs**2)
    return dict(zip(rows.tolist(), columns.tolist(), strict=True))
