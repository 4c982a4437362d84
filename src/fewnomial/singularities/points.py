"""Points as callers give them: exact, or typed to some number of digits."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from fewnomial.algebra.balls import Ball, RealBall, log2_size, precision, to_ball
from fewnomial.algebra.building import Expression, as_number
from fewnomial.algebra.numbers import Exact, height
from fewnomial.algebra.system import System
from fewnomial.errors import UndecidedError
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.deflation import NoSolutionError, Root, find_root
from fewnomial.singularities.expansions import Equations

PointLike: TypeAlias = str | Iterable[Expression]
"""A number or a string for each variable, or one string with commas."""

_DECIMAL = re.compile(r"[0-9]*\.[0-9]*(?:[eE][-+]?[0-9]+)?|[0-9]+[eE]-[0-9]+")
_COMPUTED_BITS = 26
"""Other programs give singular solutions to about half of a double's digits, but print them all."""


@dataclass(frozen=True, slots=True)
class GivenPoint:
    """Coordinates, and what the way they were written says of their accuracy."""

    coordinates: tuple[Exact, ...]
    last_places: tuple[int | None, ...]
    """The power of ten of each one's last digit, or None if it has no decimals."""
    has_floats: bool

    @classmethod
    def of(cls, point: PointLike, system: System) -> GivenPoint:
        if not isinstance(point, Iterable):
            point = [point]
        items = point.split(",") if isinstance(point, str) else list(point)
        if len(items) != len(system.variables):
            raise system.error(
                f"the point needs one coordinate for each of the variables ({', '.join(system.variables)}), "
                f"but has {len(items)}"
            )
        coordinates = tuple(map(as_number, items))
        places = ([int(Decimal(d).as_tuple().exponent) for d in _DECIMAL.findall(_text(x))] for x in items)
        return cls(
            coordinates,
            tuple(max(found, default=None) for found in places),
            any(isinstance(x, float | complex) for x in items),
        )

    @property
    def height(self) -> int:
        return max(map(height, self.coordinates), default=0)

    def balls(self, bits: int) -> list[Ball]:
        with precision(bits):
            return [to_ball(x) for x in self.coordinates]

    def solves(self, equations: Equations) -> bool:
        """Whether the point, read as exact, is a solution."""
        with precision(128):
            if not all(value.contains(0) for value in equations.values(self.balls(128))):
                return False
        return not any(equations.tape.exact_values(self.coordinates))


def _text(value: Expression) -> str:
    return "" if isinstance(value, int) or hasattr(value, "denominator") else str(value)


def exact_root(equations: Equations, point: GivenPoint, run: Run) -> Root:
    """A regular system for an exact solution."""
    bits = 64 + 2 * (point.height + equations.height(run))
    balls = point.balls(2 * bits)
    return find_root(
        equations, balls, [abs(x) if not x.is_zero() else flint.arb(1) for x in balls], bits, run
    )


def nearby_root(equations: Equations, point: GivenPoint, run: Run) -> Root:
    """The solution that the digits stand for. Raises InputError if there is none."""
    working = 128 + 2 * (equations.height(run) + point.height)
    balls = point.balls(working)
    unclear = False
    for units, bits, tolerances in _readings(balls, point):
        try:
            with suppress(NoSolutionError):
                return find_root(equations, balls, units, bits, run, within=tolerances)
        except UndecidedError:
            unclear = True
        else:
            unclear = False
    if unclear:
        raise UndecidedError("no solution was found near the point, nor ruled out; give more digits")
    with precision(working):
        values = equations.values(balls)
    k = max(range(len(values)), key=lambda k: log2_size(values[k]))
    found = f"equation {k + 1} is off by {abs(values[k]).mid().str(3, radius=False)} there"
    if all(place is None for place in point.last_places):
        raise equations.system.error(
            f"the point is not a solution: {found}; write an approximate one with decimal points"
        )
    raise equations.system.error(
        f"the point is not a solution: {found}, and its digits single out none near it"
    )


def _readings(balls: list[Ball], point: GivenPoint) -> Iterator[tuple[list[RealBall], float, list[RealBall]]]:
    """How far off the point may be, strictest first: units, their correct bits, and limits."""
    steps = [None if place is None else flint.arb(10) ** place for place in point.last_places]
    sizes = [flint.arb(1) if x.is_zero() else abs(x).mid() for x in balls]
    digits = [log2_size(size / step) for size, step in zip(sizes, steps, strict=True) if step is not None]
    if not digits:
        return
    # A short coordinate beside long ones, as in (0.5, 0.8090169944), is most likely as accurate as they are.
    fine = [size * flint.arb(2) ** -math.floor(max(digits)) for size in sizes]
    yield sizes, max(digits), fine
    limits = [least if step is None else step for least, step in zip(fine, steps, strict=True)]
    if min(digits) < max(digits) - 1:
        yield sizes, min(digits), limits
    if point.has_floats or max(digits) > 1.5 * _COMPUTED_BITS:
        units = [size.max(1) for size in sizes]
        for bits in dict.fromkeys([max(max(digits) - 14, _COMPUTED_BITS), _COMPUTED_BITS]):
            wide = [
                limit.max(unit * flint.arb(2) ** -int(bits))
                for limit, unit in zip(limits, units, strict=True)
            ]
            yield units, bits, wide
