"""When eigenvalues are quicker than paths: surplus equations make a Macaulay matrix smaller, but spare no path."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate

_MOST_COLUMNS = 2000
_START = 300_000
"""Microseconds for loading SciPy's linear algebra."""
_PER_CUBED_COLUMN = 1e-3
"""Microseconds, for all the factorisations of a solve."""


def macaulay_columns(degrees: Sequence[int], unknowns: int) -> int | None:
    """The monomials up to the degree at which general forms of these degrees span everything; None if too many.

    That is where the series of the product of the 1 - t^d, over (1 - t)^unknowns, stops being positive (Fröberg).

    >>> macaulay_columns([2] * 40, 12), macaulay_columns([2] * 12, 12)
    (455, None)
    """
    top = 0
    while math.comb(unknowns + top + 1, unknowns) <= _MOST_COLUMNS:
        top += 1
    series = [1, *[0] * top]
    for d in degrees:
        series = [c - (series[k - d] if k >= d else 0) for k, c in enumerate(series)]
    for _ in range(unknowns):
        series = list(accumulate(series))
    reached = (k for k, c in enumerate(series) if c <= 0 and k >= max(degrees))
    return next((math.comb(unknowns + k, unknowns) for k in reached), None)


def eigenvalues_cost_less(degrees: Sequence[int], unknowns: int, work: float) -> bool:
    """Than so many microseconds."""
    columns = macaulay_columns(degrees, unknowns)
    return columns is not None and _START + _PER_CUBED_COLUMN * columns**3 < work
