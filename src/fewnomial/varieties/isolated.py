"""An isolated solution, as a component of dimension 0."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray
from fewnomial.algebra.balls import Ball
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.errors import InputError, UndecidedError
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.deflation import find_root
from fewnomial.singularities.expansions import equations_of
from fewnomial.varieties.binomials import number_text
from fewnomial.varieties.component import Component

_BITS_OF_A_DOUBLE = 40
_BITS_OF_BALLS = 100


class IsolatedPoint(Component):
    """`point` is right to about 12 digits in each coordinate, and is exactly 0 where the solution is.

    `balls` has the solution to 100 bits or more, if doubles can't hold it or tell it from another.
    """

    def __init__(
        self,
        system: System,
        point: ComplexArray,
        multiplicity: int | None,
        balls: Sequence[Ball] | None = None,
    ) -> None:
        self.system, self.point, self._multiplicity, self.balls = system, point, multiplicity, balls

    @property
    def dimension(self) -> int:
        return 0

    @property
    def degree(self) -> int:
        return 1

    @property
    def multiplicity(self) -> int | None:
        return self._multiplicity

    @property
    def binomial(self) -> bool:
        return True

    @cached_property
    def zero_coordinates(self) -> tuple[str, ...]:
        zero = (self.point == 0).tolist() if self.balls is None else [x.is_zero() for x in self.balls]
        return tuple(name for name, flag in zip(self.variables, zero, strict=True) if flag)

    @property
    def parametrization(self) -> tuple[str, ...]:
        if self.balls is not None:
            return tuple(map(number_text, self.balls))
        return tuple(map(_decimals, self.point.tolist()))

    def within(self, system: System, multiplicity: int | None) -> IsolatedPoint:
        """The same point as a solution of another system, whose further variables are 0 at it."""
        point = np.zeros(len(system.variables), np.complex128)
        point[[system.variables.index(name) for name in self.variables]] = self.point
        if self.balls is None:
            return IsolatedPoint(system, point, multiplicity)

        balls = dict(zip(self.variables, self.balls, strict=True))
        return IsolatedPoint(
            system, point, multiplicity, [balls.get(name, flint.acb(0)) for name in system.variables]
        )

    def enclosure(self, bits: int, run: Run) -> list[Ball]:
        """Coordinates that are exactly 0, or right to so many bits."""
        if self.balls is None:
            guess, known = [flint.acb(z) for z in self.point.tolist()], _BITS_OF_A_DOUBLE
        else:
            guess = list(self.balls)
            known = max(_BITS_OF_BALLS, min(bits, *(x.rel_accuracy_bits() for x in guess)))
            if known >= bits and all(x.rel_accuracy_bits() >= bits for x in guess):
                return guess
        units = [flint.arb(1) if x.is_zero() else abs(x.mid()) for x in guess]
        root = find_root(equations_of(self.system), guess, units, known, run)
        if root.jet.free:
            raise UndecidedError("the point lies on a larger component of its system, so it can't be refined")
        return root.enclosure(bits)

    def _cut(self, f: Polynomial, run: Run) -> tuple[list[Component], list[str]]:
        return [], []

    def _sample(self, count: int, run: Run) -> ComplexArray:
        return np.tile(self.point, (count, 1))

    def _precise_sample(self, count: int, bits: int, run: Run) -> list[list[Ball]]:
        return [self.enclosure(bits, run)] * count

    def _contains(self, points: ComplexArray, tolerance: float, run: Run) -> BoolArray:
        sizes = np.where(self.point == 0, min(1, np.abs(self.point).max() or 1), np.abs(self.point))
        return np.asarray((np.abs(points - self.point) <= tolerance * sizes).all(axis=1))

    def _tangent_space(self, point: ComplexArray, run: Run) -> ComplexArray:
        if not self._contains(point[None], 1e-7, run)[0]:
            raise InputError("the point is not on the component")
        return np.zeros((0, len(point)), np.complex128)


def _decimals(z: complex) -> str:
    re, im = (f"{x:.15g}" for x in (z.real + 0.0, z.imag))
    return re if not z.imag else f"{im}*I" if not z.real else f"{re} + {im}*I".replace("+ -", "- ")
