"""Laurent polynomials with exact coefficients, in named unknowns, and their quotients."""

from __future__ import annotations

import numbers
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from fewnomial.algebra.arrays import IntArray
from fewnomial.algebra.expansion import SMALL_PRODUCT, expanded, exponent_ranges, multiplied
from fewnomial.algebra.expansion import Monomial as Monomial
from fewnomial.algebra.expansion import monomial_product as monomial_product
from fewnomial.algebra.numbers import (
    Constant,
    Exact,
    conjugate,
    exact,
    format_number,
    is_invertible,
    parts_of,
    power,
)
from fewnomial.display import Displayed
from fewnomial.errors import InputError

Operand: TypeAlias = "Polynomial | Exact | float | complex"


@lru_cache(maxsize=4096)
def natural_key(name: str) -> tuple[tuple[str | int, ...], str]:
    """Sorts x2 before x10."""
    parts = re.split(r"([0-9]{1,18})", name)
    return tuple(int(part) if k % 2 else part for k, part in enumerate(parts)), name


class Polynomial(Displayed):
    """An immutable Laurent polynomial. Build one from `variables` with + - * / and **.

    >>> x, y = Polynomial.variable("x"), Polynomial.variable("y")
    >>> (x + y / 2) ** 2 - 0.1 * x**-1
    x^2 + x*y + 1/4*y^2 - 1/10*x^-1
    """

    __slots__ = ("terms",)

    def __init__(self, terms: Mapping[Monomial, Exact]) -> None:
        self.terms: Mapping[Monomial, Exact] = {m: c for m, c in terms.items() if c}

    @classmethod
    def variable(cls, name: str) -> Polynomial:
        return cls({((name, 1),): 1})

    @classmethod
    def constant(cls, value: Exact) -> Polynomial:
        return cls({(): value})

    @classmethod
    def from_terms(
        cls, names: Sequence[str], exponents: Iterable[Sequence[int]], coefficients: Iterable[Exact]
    ) -> Polynomial:
        """The sum of the terms, each with one exponent for each name."""
        terms: dict[Monomial, Exact] = {}
        for row, coefficient in zip(exponents, coefficients, strict=True):
            monomial = tuple(sorted((name, int(e)) for name, e in zip(names, row, strict=True) if e))
            terms[monomial] = terms.get(monomial, 0) + coefficient
        return cls(terms)

    @classmethod
    def sum(cls, polynomials: Iterable[Polynomial]) -> Polynomial:
        """Add in time linear in the number of terms."""
        terms: dict[Monomial, Exact] = {}
        for polynomial in polynomials:
            for monomial, coefficient in polynomial.terms.items():
                terms[monomial] = terms[monomial] + coefficient if monomial in terms else coefficient
        return cls(terms)

    @property
    def names(self) -> tuple[str, ...]:
        """The unknowns that occur, in natural order."""
        return tuple(sorted({name for monomial in self.terms for name, _ in monomial}, key=natural_key))

    @property
    def is_constant(self) -> bool:
        return self.terms.keys() <= {()}

    @property
    def constant_term(self) -> Exact:
        return self.terms.get((), 0)

    def degree(self, names: Iterable[str] | None = None) -> int:
        """The total degree in the given unknowns, or in all. Zero has degree -1."""
        counted = set(self.names if names is None else names)
        return max((sum(e for name, e in monomial if name in counted) for monomial in self.terms), default=-1)

    def support(self, names: Sequence[str]) -> IntArray:
        """The exponents, a row for each term in the order of `terms` and a column for each name."""
        column = {name: j for j, name in enumerate(names)}
        exponents = np.zeros((len(self.terms), len(names)), np.int64)
        for i, monomial in enumerate(self.terms):
            for name, exponent in monomial:
                exponents[i, column[name]] = exponent
        return exponents

    def collect(self, names: Iterable[str]) -> dict[Monomial, Polynomial]:
        """The coefficient of each monomial in `names`, as a polynomial in the other unknowns."""
        chosen = set(names)
        groups: dict[Monomial, dict[Monomial, Exact]] = {}
        for monomial, coefficient in self.terms.items():
            inside = tuple(item for item in monomial if item[0] in chosen)
            groups.setdefault(inside, {})[tuple(item for item in monomial if item[0] not in chosen)] = (
                coefficient
            )
        return {monomial: Polynomial(terms) for monomial, terms in groups.items()}

    def monomial_factor(self) -> Monomial:
        """The monomial with each unknown's least exponent."""
        return tuple(sorted(item for item in exponent_ranges(self.terms)[0].items() if item[1]))

    def over(self, monomial: Monomial) -> Polynomial:
        """The quotient by a monomial."""
        inverse = tuple((name, -e) for name, e in monomial)
        return Polynomial({monomial_product(m, inverse): c for m, c in self.terms.items()})

    def conjugate(self) -> Polynomial:
        """With conjugate coefficients."""
        return Polynomial({monomial: conjugate(c) for monomial, c in self.terms.items()})

    def derivative(self, name: str) -> Polynomial:
        terms = ((m, c, dict(m).get(name)) for m, c in self.terms.items())
        return Polynomial({monomial_product(m, ((name, -1),)): c * e for m, c, e in terms if e})

    def substitute(self, values: Mapping[str, Operand]) -> Polynomial:
        """Replace unknowns by numbers or polynomials, all at once."""
        powers: dict[tuple[str, int], Polynomial] = {}
        parts = []
        for monomial, part in self.collect(values).items():
            for factor in monomial:
                if factor not in powers:
                    powers[factor] = as_polynomial(values[factor[0]]) ** factor[1]
                part = part * powers[factor]
            parts.append(part)
        return Polynomial.sum(parts)

    def __add__(self, other: Operand) -> Polynomial:
        return Polynomial.sum([self, as_polynomial(other)]) if _is_operand(other) else NotImplemented

    __radd__ = __add__

    def __neg__(self) -> Polynomial:
        return Polynomial({monomial: -coefficient for monomial, coefficient in self.terms.items()})

    def __pos__(self) -> Polynomial:
        return self

    def __sub__(self, other: Operand) -> Polynomial:
        return self + -as_polynomial(other) if _is_operand(other) else NotImplemented

    def __rsub__(self, other: Operand) -> Polynomial:
        return -self + other

    def __mul__(self, other: Operand) -> Polynomial:
        if not _is_operand(other):
            return NotImplemented
        left, right = self.terms, as_polynomial(other).terms
        if len(left) * len(right) <= SMALL_PRODUCT or min(len(left), len(right)) == 1:
            return Polynomial(multiplied(left, right))
        return Polynomial(expanded([(left, 1), (right, 1)]))

    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> Polynomial | Quotient:
        if not _is_operand(other):
            return NotImplemented
        divisor = as_polynomial(other)
        return self * divisor**-1 if divisor.is_unit else Quotient(self) / divisor

    def __rtruediv__(self, other: Operand) -> Polynomial | Quotient:
        return as_polynomial(other) / self if _is_operand(other) else NotImplemented

    @property
    def is_unit(self) -> bool:
        """Whether the reciprocal is a Laurent polynomial too."""
        return len(self.terms) == 1 and all(map(is_invertible, self.terms.values()))

    def __pow__(self, exponent: int) -> Polynomial:
        if not isinstance(exponent, int | np.integer):
            raise InputError(f"an exponent must be a whole number, not {exponent!r}")
        exponent = int(exponent)
        if exponent == 0:
            return Polynomial.constant(1)
        if len(self.terms) == 1:
            ((monomial, coefficient),) = self.terms.items()
            return Polynomial(
                {tuple((name, e * exponent) for name, e in monomial): power(coefficient, exponent)}
            )
        if exponent < 0:
            raise InputError(f"a negative power of {self} is no polynomial" if self else "division by zero")
        return self if exponent == 1 else Polynomial(expanded([(self.terms, exponent)]))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return self.terms == as_polynomial(other).terms if _is_operand(other) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.constant_term if self.is_constant else frozenset(self.terms.items()))

    def format(self, monomials: Iterable[Monomial]) -> str:
        """The given terms, in the given order, in the syntax of a system file."""
        pieces = []
        for monomial in monomials:
            coefficient = self.terms[monomial]
            number = format_number(coefficient)
            if len(parts_of(coefficient)) > 1:
                number = f"({number})"
            size = number.removeprefix("-")
            ordered = sorted(monomial, key=lambda item: natural_key(item[0]))
            factors = [name if e == 1 else f"{name}^{e}" for name, e in ordered]
            pieces.append(" + " if size == number else " - ")
            pieces.append("*".join(factors if factors and size == "1" else [size, *factors]))
        if not pieces:
            return "0"
        pieces[0] = pieces[0].strip(" +")
        return "".join(pieces)

    def __repr__(self) -> str:
        def order(monomial: Monomial) -> tuple[int, list[tuple[object, int]]]:
            return -sum(e for _, e in monomial), sorted((natural_key(name), -e) for name, e in monomial)

        return self.format(sorted(self.terms, key=order))


def _is_operand(value: object) -> bool:
    return isinstance(value, Polynomial | Constant | numbers.Number)


def as_polynomial(value: object) -> Polynomial:
    return value if isinstance(value, Polynomial) else Polynomial.constant(exact(value))


@dataclass(frozen=True, slots=True, eq=False)
class Quotient:
    """numerator / product of factor**count, defined where nothing in `excluded` vanishes.

    No gcd is taken. A factor shared with the numerator only adds zeros that are excluded anyway.
    """

    numerator: Polynomial
    factors: Counter[Polynomial] = field(default_factory=Counter)
    excluded: tuple[Polynomial, ...] = ()

    @classmethod
    def of(cls, value: Quotient | Operand) -> Quotient:
        return value if isinstance(value, Quotient) else cls(as_polynomial(value))

    @classmethod
    def sum(cls, parts: Sequence[Quotient]) -> Quotient:
        common: Counter[Polynomial] = Counter()
        for part in parts:
            if part.factors:
                common |= part.factors
        numerators = (p.numerator * _expand(common - p.factors) if common else p.numerator for p in parts)
        return cls(Polynomial.sum(numerators), common, _union(part.excluded for part in parts))

    @property
    def denominator(self) -> Polynomial:
        return _expand(self.factors)

    def __add__(self, other: Quotient | Operand) -> Quotient:
        return Quotient.sum([self, Quotient.of(other)])

    __radd__ = __add__

    def __neg__(self) -> Quotient:
        return Quotient(-self.numerator, self.factors, self.excluded)

    def __sub__(self, other: Quotient | Operand) -> Quotient:
        return self + -Quotient.of(other)

    def __rsub__(self, other: Operand) -> Quotient:
        return -self + other

    def __mul__(self, other: Quotient | Operand) -> Quotient:
        factor = Quotient.of(other)
        factors = self.factors + factor.factors if factor.factors else self.factors
        return Quotient(self.numerator * factor.numerator, factors, _union([self.excluded, factor.excluded]))

    __rmul__ = __mul__

    def __truediv__(self, other: Quotient | Operand) -> Quotient:
        return self * Quotient.of(other) ** -1

    def __rtruediv__(self, other: Operand) -> Quotient:
        return self**-1 * other

    def __pow__(self, exponent: int) -> Quotient:
        if exponent < 0:
            return self._reciprocal() ** -exponent
        factors = +Counter({factor: count * exponent for factor, count in self.factors.items()})
        return Quotient(self.numerator**exponent, factors, self.excluded)

    def _reciprocal(self) -> Quotient:
        if not self.numerator:
            raise InputError("division by zero")
        monomial = self.numerator.monomial_factor()
        rest = self.numerator.over(monomial)
        leading = rest.terms[max(rest.terms)]
        scale = Polynomial.constant(leading if is_invertible(leading) else 1) ** -1
        rest = rest * scale
        excluded = [Polynomial.variable(name) for name, _ in monomial] + [rest] * (not rest.is_constant)
        factors = Counter({} if rest == 1 else {rest: 1})
        return Quotient((self.denominator * scale).over(monomial), factors, _union([self.excluded, excluded]))

    def __repr__(self) -> str:
        return f"({self.numerator})/({self.denominator})" if self.factors else repr(self.numerator)


def _expand(factors: Counter[Polynomial]) -> Polynomial:
    product = Polynomial.constant(1)
    for factor, count in factors.items():
        product = product * factor**count
    return product


def _union(groups: Iterable[Iterable[Polynomial]]) -> tuple[Polynomial, ...]:
    return tuple(dict.fromkeys(polynomial for group in groups for polynomial in group))
