"""A set of real points, stated with rational coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fewnomial.algebra.arrays import RealArray
from fewnomial.algebra.lifting import Lifting
from fewnomial.algebra.numbers import Constant, Exact, I, approximate, has_symbols, height, is_real, parts_of
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.real_sets.options import RealOptions
from fewnomial.runtime import Run

_MAX_ROOTS = 2
_ROUNDED = (
    "constants such as pi were rounded, so a contact or crossing that needs their exact values may be lost"
)


@dataclass(frozen=True, slots=True)
class Condition:
    """The function must have one of these signs: -1, 0 or 1."""

    function: Polynomial
    signs: frozenset[int]

    @classmethod
    def positive(cls, function: Polynomial, strict: bool = True) -> Condition:
        return cls(function, frozenset({1} if strict else {0, 1}))

    @classmethod
    def nonzero(cls, function: Polynomial) -> Condition:
        return cls(function, frozenset({-1, 1}))

    @property
    def is_open(self) -> bool:
        return 0 not in self.signs


class _Rationalizer:
    """Rewrites polynomials over the rationals. A square root becomes a positive unknown, so that it stays exact.

    Any other constant is replaced by a fraction close to it, and `rounded` then says so.
    """

    def __init__(self, run: Run) -> None:
        self._bits = run.options(RealOptions).constant_bits
        self.roots: dict[int, str] = {}
        self.rounded = False

    def __call__(self, f: Polynomial) -> Polynomial:
        """For a polynomial with real coefficients. The result is expanded."""
        parts = (Polynomial({monomial: 1}) * self._number(c) for monomial, c in f.terms.items())
        return Polynomial(Polynomial.sum(parts).terms)

    def _number(self, value: Exact) -> Polynomial:
        if not isinstance(value, Constant):
            return Polynomial.constant(value)
        if has_symbols(value):
            self.rounded = True
            return Polynomial.constant(approximate(value, self._bits)[0])
        total = Polynomial({})
        for (radicand, k), factor in parts_of(value).items():
            if radicand != 1 and len(self.roots) < _MAX_ROOTS:
                self.roots.setdefault(radicand, f"@root{radicand}")
            root = Polynomial.variable(self.roots[radicand]) if radicand in self.roots else None
            rest = Constant({(radicand if root is None else 1, k): 1})
            if k or (root is None and radicand != 1):
                self.rounded = True
                factor = factor * approximate(rest, self._bits)[0]
            total += (Polynomial.constant(1) if root is None else root) * factor
        return total


@dataclass(frozen=True, slots=True)
class SemialgebraicSet:
    """The real solutions of `system` that meet the `conditions`, among which are those of `system.nonzero`.

    Its unknowns are those of the `lifting`, and then square roots of numbers. `extras` are the lifting's.
    """

    system: System
    conditions: tuple[Condition, ...]
    extras: tuple[Polynomial, ...]
    lifting: Lifting
    notes: tuple[str, ...]

    @property
    def height(self) -> int:
        """The bits of the longest coefficient."""
        written = (*self.system.equations, *(c.function for c in self.conditions))
        return max((height(c) for f in written for c in f.terms.values()), default=0)

    def sign_bits(self, run: Run) -> int:
        """The precision in which signs are read."""
        return run.options(RealOptions).sign_bits + 4 * self.height

    @classmethod
    def of(cls, given: System, run: Run, extras: Sequence[Polynomial] = ()) -> SemialgebraicSet:
        """From a system without parameters. An equation with complex coefficients gives two real ones."""
        lifting, rational = Lifting.of(given, extras), _Rationalizer(run)
        system = lifting.over_the_reals()
        conditions = [Condition.positive(rational(g.function), g.strict) for g in system.inequalities]
        equations = [rational(part) for f in system.equations for part in _real_parts(f) if part]
        nonzero = [
            rational(f if len(_real_parts(f)) == 1 else f * f.conjugate())
            for f in system.nonzero
            if not f or not f.is_constant
        ]
        others = tuple(map(rational, lifting.extras))
        for radicand, name in rational.roots.items():
            equations.append(Polynomial.variable(name) ** 2 - radicand)
            conditions.append(Condition.positive(Polynomial.variable(name)))
        notes = [_ROUNDED] * rational.rounded + [
            f"{angle.name} is taken modulo {2 / angle.unit}*pi" for angle in lifting.angles if angle.unit != 1
        ]
        variables = (*system.variables, *rational.roots.values())
        return cls(
            System(tuple(equations), variables, nonzero=tuple(nonzero), source=given.source),
            tuple(dict.fromkeys([*conditions, *map(Condition.nonzero, nonzero)])),
            others,
            lifting,
            tuple(notes),
        )

    def given_points(self, points: ArrayLike, *, along_arc: bool = False) -> RealArray:
        """Rows in the given unknowns. An angle is in (-π, π], but `along_arc` it goes on without a jump."""
        rows = np.reshape(points, (-1, len(self.system.variables))).astype(np.float64)
        columns = dict(zip(self.system.variables, rows.T, strict=True))
        for angle in self.lifting.angles:
            turned = np.arctan2(columns[angle.sine], columns[angle.cosine])
            columns[angle.name] = (np.unwrap(turned) if along_arc else turned) / float(angle.unit)
        return np.column_stack([columns[name] for name in self.lifting.given.variables])


def _real_parts(f: Polynomial) -> list[Polynomial]:
    if all(map(is_real, f.terms.values())):
        return [f]
    return [f + f.conjugate(), (f - f.conjugate()) * I]
