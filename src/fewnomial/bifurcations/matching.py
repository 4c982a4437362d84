"""Which points of one list continue which of another."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewnomial.algebra.arrays import RealArray


def distances(first: NDArray[Any], second: NDArray[Any]) -> RealArray:
    """Between the rows of two arrays. Each coordinate is a point of a sphere, so that infinity is not far.

    The sphere's size is the median size of that coordinate.
    """
    sizes = np.median(np.abs(np.concatenate([first, second])), axis=0) if len(first) + len(second) else 1
    a, b = (points / np.where(sizes > 0, sizes, 1) for points in (first[:, None], second[None]))
    chords = np.abs(a - b) / np.hypot(1, np.abs(a)) / np.hypot(1, np.abs(b))
    return np.asarray(np.linalg.norm(chords, axis=2))


def matched(costs: RealArray) -> dict[int, int]:
    """The column for each row, such that the sum of the squared costs is least. The surplus stays unmatched."""
    from scipy.optimize import linear_sum_assignment

    rows, columns = linear_sum_assignment(costs**2)
    return dict(zip(rows.tolist(), columns.tolist(), strict=True))
