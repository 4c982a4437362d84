"""A system in ball arithmetic: its Taylor coefficients at a point, and its values along jets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from fewnomial.algebra.balls import Ball, to_ball
from fewnomial.algebra.numbers import height
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.runtime.lazy import flint

Exponents: TypeAlias = tuple[int, ...]

_MAX_HEIGHT = 8192
_KEPT_PRECISIONS = 16


def shifted(exponents: Exponents, k: int, by: int) -> Exponents:
    return (*exponents[:k], exponents[k] + by, *exponents[k + 1 :])


@lru_cache(maxsize=64)
def product_table(lengths: tuple[int, ...]) -> list[tuple[int, int, int]]:
    """The (a, b, c) with e_a e_b = e_c, for the monomials e of C[t_1, t_2, ...] / (t_i**lengths[i]).

    The exponent of t_1 varies fastest.
    """
    if not lengths:
        return [(0, 0, 0)]
    size, last = math.prod(lengths[:-1]), lengths[-1]
    return [
        (i * size + a, j * size + b, (i + j) * size + c)
        for i in range(last)
        for j in range(last - i)
        for a, b, c in product_table(lengths[:-1])
    ]


class Equations:
    """The equations of a system that has neither parameters nor negative powers."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.unknowns = len(system.variables)
        self.count = len(system.equations)
        self.supports: list[list[Exponents]] = [
            list(map(tuple, f.support(system.variables).tolist())) for f in system.equations
        ]
        self.degrees = [max(map(sum, support), default=0) for support in self.supports]
        heights = (height(c) for f in system.equations for c in f.terms.values())
        self.height = min(max(heights, default=0), _MAX_HEIGHT)
        """The bits in the longest coefficient: input that long can hide a difference that small."""

        origin = (0,) * self.unknowns
        self._slots = {origin: 0} | {shifted(origin, k, 1): k + 1 for k in range(self.unknowns)}
        self._products: list[tuple[int, int]] = []
        self._values = [[self._slot(e) for e in support] for support in self.supports]
        self._partials = [
            (i, k, terms)
            for i, support in enumerate(self.supports)
            for k in range(self.unknowns)
            if (terms := [(t, e[k], self._slot(shifted(e, k, -1))) for t, e in enumerate(support) if e[k]])
        ]
        self._rounded: dict[int, tuple[list[list[Ball]], list[list[tuple[Ball, int]]]]] = {}

    def bezout(self, hyperplanes: int = 0) -> int:
        """No isolated solution, on that many hyperplanes, has a greater multiplicity."""
        return math.prod(max(d, 1) for d in sorted(self.degrees, reverse=True)[: self.unknowns - hyperplanes])

    def _slot(self, exponents: Exponents) -> int:
        """Where a monomial's value is kept. A new one is the product of two earlier ones."""
        if exponents not in self._slots:
            k = max(k for k, e in enumerate(exponents) if e)
            part = exponents[k] // 2 if exponents[k] == sum(exponents) else exponents[k]
            factors = shifted(exponents, k, -part), shifted((0,) * self.unknowns, k, part)
            self._products.append((self._slot(factors[0]), self._slot(factors[1])))
            self._slots[exponents] = len(self._slots)
        return self._slots[exponents]

    def _coefficients(self) -> tuple[list[list[Ball]], list[list[tuple[Ball, int]]]]:
        """At the precision in use: the coefficients, and the terms of the values and then the partials."""
        if flint.ctx.prec not in self._rounded:
            if len(self._rounded) >= _KEPT_PRECISIONS:
                self._rounded.clear()
            balls = [[to_ball(c) for c in f.terms.values()] for f in self.system.equations]
            sums = [
                list(zip(row, slots, strict=True)) for row, slots in zip(balls, self._values, strict=True)
            ]
            sums += [[(balls[i][t] * e, slot) for t, e, slot in terms] for i, _, terms in self._partials]
            self._rounded[flint.ctx.prec] = balls, sums
        return self._rounded[flint.ctx.prec]

    def values(self, point: Sequence[Ball]) -> list[Ball]:
        """Enclosures of the equations' values."""
        monomials = [flint.acb(1), *point]
        for a, b in self._products:
            monomials.append(monomials[a] * monomials[b])
        sums = self._coefficients()[1][: self.count]
        return [sum((c * monomials[slot] for c, slot in terms), flint.acb(0)) for terms in sums]

    def _monomials(
        self, lengths: tuple[int, ...], point: Sequence[Any], zero: Any, one: Any, length: int = 1
    ) -> list[Sequence[Any]]:
        """The monomials' values over the algebra of `product_table`, with coefficients in any ring."""
        size = math.prod(lengths)
        monomials: list[Sequence[Any]] = [[one] + [zero] * (size - 1)]
        monomials += [point[k :: self.unknowns] for k in range(self.unknowns)]
        for first, second in self._products:
            left, right, product = monomials[first], monomials[second], [zero] * size
            for a, b, c in product_table(lengths):
                product[c] = product[c] + left[a] * right[b]
            monomials.append(product if length == 1 else [series.truncate(length) for series in product])
        return monomials

    def exactly(self, lengths: tuple[int, ...], point: Sequence[Polynomial]) -> list[Polynomial]:
        """The values of `along`, at a point whose coefficients are polynomials."""
        monomials = self._monomials(lengths, point, Polynomial({}), Polynomial.constant(1))
        return [
            Polynomial.sum(monomials[slot][a] * c for c, slot in zip(f.terms.values(), slots, strict=True))
            for a in range(math.prod(lengths))
            for f, slots in zip(self.system.equations, self._values, strict=True)
        ]

    def along(
        self, lengths: tuple[int, ...], curve: Sequence[Sequence[Ball]]
    ) -> tuple[list[list[Ball]], dict[tuple[int, int], list[Ball]]]:
        """The values and the Jacobian matrix at a point over the algebra of `product_table`, along a curve.

        `curve[i][a * unknowns + k]` is the coefficient of t**i e_a in unknown k. The results, by row and by
        (row, column), are lists of the coefficients of t**i; they are cut off after as many as the curve has.
        """
        size, length, table = math.prod(lengths), len(curve), product_table(lengths)
        zero, one = (flint.acb(0), flint.acb(1)) if length == 1 else (flint.acb_poly([]), flint.acb_poly([1]))
        flat = (
            curve[0] if length == 1 else [flint.acb_poly(list(series)) for series in zip(*curve, strict=True)]
        )
        monomials = self._monomials(lengths, flat, zero, one, length)

        def total(terms: list[tuple[Ball, int]], a: int) -> list[Ball]:
            series = sum([monomials[slot][a] * c for c, slot in terms], zero)
            return [series] if length == 1 else [series[i] for i in range(length)]

        sums = self._coefficients()[1]
        values = [total(terms, a) for a in range(size) for terms in sums[: self.count]]
        jacobian = {}
        for (i, k, _), terms in zip(self._partials, sums[self.count :], strict=True):
            entry = [total(terms, a) for a in range(size)]
            for a, b, c in table:
                jacobian[c * self.count + i, b * self.unknowns + k] = entry[a]
        return values, jacobian

    def taylor(self, point: Sequence[Ball], order: int) -> list[dict[Exponents, Ball]]:
        """Enclosures of the coefficients of f(point + h), up to a total degree in h."""
        expansions = []
        for support, coefficients in zip(self.supports, self._coefficients()[0], strict=True):
            terms = dict(zip(support, coefficients, strict=True))
            for k, x in enumerate(point):
                terms = _shift_unknown(terms, k, x, order)
            expansions.append(terms)
        return expansions


def _shift_unknown(terms: dict[Exponents, Ball], k: int, x: Ball, order: int) -> dict[Exponents, Ball]:
    """Put x + h for unknown k. The unknowns before it are shifted already, and count towards the order."""
    powers: dict[int, Ball] = {0: flint.acb(1)}
    result: dict[Exponents, Ball] = {}
    for exponents, coefficient in terms.items():
        e = exponents[k]
        for j in range(e if x.is_zero() else 0, min(e, order - sum(exponents[:k])) + 1):
            if e - j not in powers:
                powers[e - j] = x ** (e - j)
            term = coefficient * powers[e - j] * math.comb(e, j) if j < e else coefficient
            key = shifted(exponents, k, j - e)
            result[key] = result[key] + term if key in result else term
    return result


def equations_of(system: System) -> Equations:
    """The same object for the same equations, so that many points share the preparation."""
    for known in _RECENT:
        if known.system.equations is system.equations and known.system.variables == system.variables:
            return known
    made = Equations(system)
    _RECENT[:] = [made, *_RECENT[:3]]
    return made


_RECENT: list[Equations] = []
