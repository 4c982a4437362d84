"""Two fields of coefficients: rational functions in the parameters, and their images modulo a prime."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from fewnomial.algebra.numbers import PI, Constant, Exact, parts_of, power
from fewnomial.algebra.polynomial import Monomial, Polynomial
from fewnomial.algebra.system import System
from fewnomial.errors import UndecidedError
from fewnomial.ideals.modular import OverBudgetError
from fewnomial.ideals.primes import has_factor, independent_radicands, random_images
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint

Element: TypeAlias = Any
"""A `Ratio` or a `flint.nmod`. Both have + - * / **, and are false if 0."""

Row: TypeAlias = dict[Monomial, Element]
"""A polynomial in the variables, without zero coefficients."""

_Flint: TypeAlias = Any

# Products of fewer pairs of terms cost no more than the interpreter does, so they aren't charged.
_FREE_PAIRS = 64


@dataclass(frozen=True, slots=True)
class BinomialityOptions:
    """The work that is spent on an exact answer. Gröbner bases are counted in units of about a microsecond."""

    coefficient_products: int = 400_000
    """Pairs of terms that are multiplied in symbolic coefficients, which can grow exponentially."""
    first_basis: int = 1_000_000
    """The first try modulo a prime, before the cheaper test by truncation."""
    exact_yes: int = 2_000_000
    """The exact basis after a yes modulo the prime, where it also gives the generators."""
    exact_no: int = 100_000
    """The exact basis after a no, where it only changes the label."""
    max_terms_for_exact_no: int = 2000
    """A larger basis modulo the prime would not be lifted within that work."""


class RationalFunctions:
    """Q(parameters, pi), with the square roots of a system. It remembers whatever it has divided by.

    Coefficients can grow exponentially, so arithmetic raises `OverBudgetError` after a fixed amount of work.
    """

    def __init__(self, system: System, options: BinomialityOptions | None = None) -> None:
        self.variables = system.variables
        self._names = tuple(system.parameters)
        self._column = {name: j for j, name in enumerate(self._names)}
        numbers = [c for f in system.equations + system.nonzero for c in f.terms.values()]
        self._radicands = independent_radicands(numbers)
        self._context = flint.fmpz_mpoly_ctx.get(("a", len(self._names) + 1 + len(self._radicands)), "lex")
        self._gens = self._context.gens()
        self._roots = range(len(self._names) + 1, len(self._gens))
        self._unit = self._context.constant(1)
        self._left = self._budget = (options or BinomialityOptions()).coefficient_products
        self.divisors: list[_Flint] = []
        self.one = Ratio(self, self._unit, self._unit)

    def renew_budget(self) -> None:
        self._left = self._budget

    def row(self, f: Polynomial) -> Row:
        return {m: self.element(c) for m, c in f.collect(self.variables).items()}

    def element(self, f: Polynomial) -> Ratio:
        """From a polynomial in the parameters."""
        parts = [(m, unit, v) for m, c in f.terms.items() for unit, v in parts_of(c).items()]
        scale = math.lcm(*(v.denominator for _, _, v in parts))
        lowest = min([0, *(k for _, (_, k), _ in parts)])
        pi = self._gens[len(self._names)]
        top = self._context.constant(0)
        for monomial, (radicand, k), value in parts:
            factors = [self._gens[self._column[name]] ** e for name, e in monomial]
            factors += [
                self._gens[j]
                for j, r in zip(self._roots, self._radicands, strict=True)
                if has_factor(radicand, r)
            ]
            top += math.prod(factors, start=pi ** (k - lowest) * int(value * scale))
        return self.ratio(top, scale * pi**-lowest)

    def polynomial(self, row: Row) -> Polynomial:
        """The multiple of a nonzero row whose coefficients are coprime polynomials."""
        common = functools.reduce(lambda a, c: a * (c.bottom / a.gcd(c.bottom)), row.values(), self._unit)
        content = functools.reduce(lambda a, c: a.gcd(c.top), row.values(), 0 * self._unit)
        self.divisors.append(content)
        return Polynomial.sum(
            self.decode(c.top / content * (common / c.bottom)) * Polynomial({m: 1}) for m, c in row.items()
        )

    def decode(self, f: _Flint) -> Polynomial:
        constants: list[Exact] = [PI, *(Constant({(r, 0): 1}) for r in self._radicands)]
        count = len(self._names)
        used = [j for j, degree in enumerate(f.degrees()) if degree > 0]
        terms: dict[Monomial, Exact] = {}
        for exponents, c in f.terms():
            monomial = tuple(
                sorted((self._names[j], int(exponents[j])) for j in used if j < count and exponents[j])
            )
            value: Exact = int(c)
            for j in used:
                if j >= count:
                    value = value * power(constants[j - count], int(exponents[j]))
            terms[monomial] = terms.get(monomial, 0) + value
        return Polynomial(terms)

    def factors(self, polynomials: Iterable[_Flint]) -> list[Polynomial]:
        """The distinct irreducible factors that involve a parameter, short ones first."""
        distinct = {str(f): f for f in polynomials}
        found = {str(g): g for f in distinct.values() for g, _ in f.factor()[1]}
        decoded = [f for f in map(self.decode, found.values()) if not f.is_constant]
        return sorted(decoded, key=lambda f: (len(f.terms), [self._column[name] for name in f.names]))

    def assumed_nonzero(self) -> list[Polynomial]:
        return self.factors(self.divisors)

    def product(self, a: _Flint, b: _Flint) -> _Flint:
        if (pairs := len(a) * len(b)) > _FREE_PAIRS:
            self._left -= pairs
            if self._left < 0:
                raise OverBudgetError("the symbolic coefficients grew too large")
        c = a * b
        for j, radicand in zip(self._roots, self._radicands, strict=True):
            c %= self._gens[j] ** 2 - radicand
        return c

    def ratio(self, top: _Flint, bottom: _Flint) -> Ratio:
        """In lowest terms, with no square root below and a positive leading coefficient there."""
        for j in self._roots:
            if bottom.degrees()[j] > 0:
                conjugate = bottom.compose(*self._gens[:j], -self._gens[j], *self._gens[j + 1 :])
                top, bottom = self.product(top, conjugate), self.product(bottom, conjugate)
                self.divisors.append(conjugate)
        if not bottom.is_one():
            common = top.gcd(bottom)
            common = common if bottom.leading_coefficient() > 0 else -common
            top, bottom = top / common, bottom / common
        return Ratio(self, top, bottom)


class Ratio:
    """An element of `RationalFunctions`."""

    __slots__ = ("bottom", "field", "top")

    def __init__(self, field: RationalFunctions, top: _Flint, bottom: _Flint) -> None:
        self.field, self.top, self.bottom = field, top, bottom

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __neg__(self) -> Ratio:
        return Ratio(self.field, -self.top, self.bottom)

    def __add__(self, other: Ratio) -> Ratio:
        if self.bottom == other.bottom:
            return self.field.ratio(self.top + other.top, self.bottom)
        times, common = self.field.product, self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        return self.field.ratio(times(self.top, theirs) + times(other.top, mine), times(self.bottom, theirs))

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        times = self.field.product
        return self.field.ratio(times(self.top, other.top), times(self.bottom, other.bottom))

    def __truediv__(self, other: Ratio) -> Ratio:
        if not other.top.is_constant():
            self.field.divisors.append(other.top)
        times = self.field.product
        return self.field.ratio(times(self.top, other.bottom), times(self.bottom, other.top))

    def __pow__(self, exponent: int) -> Ratio:
        if exponent < 0:
            return (self.field.one / self) ** -exponent
        if exponent < 2:
            return self if exponent else self.field.one
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half


class Residues:
    """A random prime field, with random values for the parameters. What holds here is most likely generic."""

    def __init__(self, system: System, run: Run) -> None:
        numbers = list({c: None for f in system.equations + system.nonzero for c in f.terms.values()})
        found = random_images(numbers, run.rng)
        if found is None:
            raise UndecidedError("the coefficients have too many independent square roots")
        self.variables = system.variables
        self.prime, images = found
        self._images = dict(zip(numbers, images, strict=True))
        drawn: Sequence[int] = run.rng.integers(1, self.prime, len(system.parameters)).tolist()
        self.values = dict(zip(system.parameters, drawn, strict=True))
        self.one = flint.nmod(1, self.prime)

    def row(self, f: Polynomial) -> Row:
        """The image of one of the system's polynomials."""
        row = {m: self._element(c) for m, c in f.collect(self.variables).items()}
        return {m: c for m, c in row.items() if c}

    def _element(self, f: Polynomial) -> Element:
        return self.one * sum(
            self._images[c] * math.prod(pow(self.values[name], e, self.prime) for name, e in monomial)
            for monomial, c in f.terms.items()
        )

    def polynomial(self, row: Row) -> Polynomial:
        """The monic multiple of a nonzero row."""
        lead = row[min(row, key=lambda m: (-sum(e for _, e in m), m))]
        return Polynomial({m: int(c / lead) for m, c in row.items()})


Field: TypeAlias = RationalFunctions | Residues
