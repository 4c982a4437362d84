"""A set of real points, stated with rational coefficients."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from fewnomial.algebra.numbers import I, Constant, Exact, approximate, is_real, parts_of
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.real_sets.options import RealOptions
from fewnomial.runtime import Run

_MAX_ROOTS = 2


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


class Rationalizer:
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
    """The real solutions of `system` that meet the `conditions`, among which are those of `system.nonzero`."""

    system: System
    conditions: tuple[Condition, ...]
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, given: System, conditions: Iterable[Condition], rational: Rationalizer) -> SemialgebraicSet:
        """From a system without parameters. An equation with complex coefficients gives two real ones."""
        conditions = [replace(c, function=rational(_without_poles(c.function))) for c in conditions]
        system = given.cleared()
        equations = [rational(part) for f in system.equations for part in _real_parts(f) if part]
        nonzero = [
            rational(f if len(_real_parts(f)) == 1 else f * f.conjugate())
            for f in system.nonzero
            if not f or not f.is_constant
        ]
        for radicand, name in rational.roots.items():
            equations.append(Polynomial.variable(name) ** 2 - radicand)
            conditions.append(Condition.positive(Polynomial.variable(name)))
        variables = (*system.variables, *rational.roots.values())
        note = "constants such as pi were rounded, so a contact or crossing that needs their exact values may be lost"
        return cls(
            System(tuple(equations), variables, nonzero=tuple(nonzero), source=given.source),
            tuple(dict.fromkeys([*conditions, *map(Condition.nonzero, nonzero)])),
            (note,) * rational.rounded,
        )


def _real_parts(f: Polynomial) -> list[Polynomial]:
    if all(map(is_real, f.terms.values())):
        return [f]
    return [f + f.conjugate(), (f - f.conjugate()) * I]


def _without_poles(f: Polynomial) -> Polynomial:
    """Times the even powers that clear its negative exponents, which keeps the sign."""
    return f.over(tuple((name, e - e % 2) for name, e in f.monomial_factor() if e < 0))
