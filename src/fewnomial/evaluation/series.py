"""Truncated power series, as number types that a `BallTape` runs on.

Series in one variable need no type of their own: they are `flint.acb_poly`, cut off by the tape.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, TypeAlias

from fewnomial.algebra.balls import Ball

Exponents: TypeAlias = tuple[int, ...]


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


class NestedJet:
    """An element of the algebra of a `product_table`, by its coefficients, which may lie in any ring."""

    __slots__ = ("parts", "table")

    def __init__(self, parts: list[Any], table: list[tuple[int, int, int]]) -> None:
        self.parts, self.table = parts, table

    def __add__(self, other: Any) -> NestedJet:
        if type(other) is NestedJet:
            return NestedJet([x + y for x, y in zip(self.parts, other.parts, strict=True)], self.table)
        return NestedJet([self.parts[0] + other, *self.parts[1:]], self.table)

    def __mul__(self, other: Any) -> NestedJet:
        if type(other) is not NestedJet:
            return NestedJet([x * other for x in self.parts], self.table)
        left, right = self.parts, other.parts
        product = [left[0] * y for y in right]
        for a, b, c in self.table:
            if a:
                product[c] = product[c] + left[a] * right[b]
        return NestedJet(product, self.table)

    __radd__, __rmul__ = __add__, __mul__

    def truncate(self, length: int) -> NestedJet:
        """For coefficients that are series themselves."""
        return NestedJet([x.truncate(length) for x in self.parts], self.table)


class Packing:
    """Monomials up to a total degree as integers, whose digits are the exponents and then the degree.

    So monomials multiply by addition, and are ordered by degree first. `units` are the variables.
    """

    def __init__(self, variables: int, order: int) -> None:
        self._base = order + 1
        self._places = [self._base**k for k in range(variables)]
        self._degree: int = self._base**variables
        self.units = [self._degree + place for place in self._places]

    def limit(self, order: int) -> int:
        """The monomials below this are those up to that degree."""
        return (order + 1) * self._degree

    def exponents(self, monomial: int) -> Exponents:
        return tuple(monomial // place % self._base for place in self._places)


class TaylorSeries:
    """A sparse series of balls or exact numbers, without the monomials from `limit` on.

    The monomials are those of a `Packing`, or for one variable just the exponents.
    """

    __slots__ = ("limit", "terms")

    def __init__(self, terms: dict[int, Ball], limit: int) -> None:
        self.terms, self.limit = terms, limit

    def __iadd__(self, other: TaylorSeries | Ball) -> TaylorSeries:
        terms = self.terms
        for key, c in other.terms.items() if type(other) is TaylorSeries else [(0, other)]:
            terms[key] = terms[key] + c if key in terms else c
        return self

    def __add__(self, other: TaylorSeries | Ball) -> TaylorSeries:
        return TaylorSeries(self.terms.copy(), self.limit).__iadd__(other)

    def __mul__(self, other: TaylorSeries | Ball) -> TaylorSeries:
        if type(other) is not TaylorSeries:
            return TaylorSeries({key: c * other for key, c in self.terms.items()}, self.limit)
        terms: dict[int, Ball] = {}
        for a, c in self.terms.items():
            for b, d in other.terms.items():
                if (key := a + b) < self.limit:
                    terms[key] = terms[key] + c * d if key in terms else c * d
        return TaylorSeries(terms, self.limit)

    __radd__, __rmul__ = __add__, __mul__
