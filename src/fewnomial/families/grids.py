"""Grids of parameter values. They are exact, so a grid that meets the discriminant is seen to."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np

from fewnomial.algebra.numbers import Exact, nearest_double
from fewnomial.errors import InputError
from fewnomial.families.members import Members, Table

_MAX_INSTANCES = 10**15
_DIGITS_OF_A_GEOMETRIC_STEP = 12


@dataclass(frozen=True, slots=True)
class Axis:
    """`count` values from `low` to `high`, at equal distances or, rounded to 12 digits, in equal ratios.

    >>> [str(Axis("a", 0, 1, 4)[k]) for k in range(4)], [str(Axis("a", 1, 100, 3, True)[k]) for k in range(3)]
    (['0', '1/3', '2/3', '1'], ['1', '10', '100'])
    """

    name: str
    low: Exact
    high: Exact
    count: int
    geometric: bool = False

    def __post_init__(self) -> None:
        if self.count < 1 or (self.count == 1 and self.low != self.high):
            raise InputError(f"the grid for {self.name} needs at least 2 points, or 1 if its ends are equal")
        product = self.low * self.high
        rational = all(isinstance(end, int | Fraction) for end in (self.low, self.high))
        if self.geometric and not (rational and isinstance(product, int | Fraction) and product > 0):
            raise InputError(
                f"the ends of a logarithmic grid for {self.name} must be rational, and of one sign"
            )

    def __getitem__(self, k: int) -> Exact:
        if k in (0, self.count - 1):
            return self.high if k else self.low
        if not self.geometric:
            return self.low + (self.high - self.low) * Fraction(k, self.count - 1)
        assert isinstance(self.low, int | Fraction) and isinstance(self.high, int | Fraction)
        with localcontext(prec=40) as context:
            low, high = (Decimal(end.numerator) / end.denominator for end in (self.low, self.high))
            value = low * (high / low) ** (Decimal(k) / (self.count - 1))
            context.prec = _DIGITS_OF_A_GEOMETRIC_STEP
            return Fraction(+value)


class Grid(Table):
    """Every combination of the axes' values, with the last axis changing fastest."""

    def __init__(self, axes: Sequence[Axis]) -> None:
        self.axes, self.names = axes, tuple(axis.name for axis in axes)
        self.count = math.prod(axis.count for axis in axes)
        if twice := [name for name in self.names if self.names.count(name) > 1]:
            raise InputError(f"there are two grids for {twice[0]}")
        if self.count > _MAX_INSTANCES:
            raise InputError(f"the grid has more than {_MAX_INSTANCES:,} points")

    def parts(self, size: int) -> Iterator[Members]:
        return (self._part(first, min(first + size, self.count)) for first in range(0, self.count, size))

    def _part(self, first: int, last: int) -> Members:
        steps = np.unravel_index(np.arange(first, last), [axis.count for axis in self.axes])
        columns = []
        for axis, indices in zip(self.axes, steps, strict=True):
            distinct, places = np.unique(indices, return_inverse=True)
            columns.append(np.array([nearest_double(axis[k]) for k in distinct.tolist()])[places])
        return Members(
            np.column_stack(columns),
            lambda row: [axis[int(indices[row])] for axis, indices in zip(self.axes, steps, strict=True)],
        )
