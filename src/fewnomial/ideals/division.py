"""Exact division by a list of polynomials over the rationals, in any order, through FLINT."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from fewnomial.ideals.modular import Work
from fewnomial.ideals.orders import Exponents, Order
from fewnomial.ideals.supports import Generators, Integer
from fewnomial.runtime.lazy import flint

_Flint: TypeAlias = Any


class Divisors:
    """FLINT has no block orders. Its lex stands in for them, on exponents that begin with their weights.

    One more variable, the last, is a tag: it is never reduced, and so shows how a remainder was scaled.
    """

    def __init__(self, basis: Generators, order: Order, work: Work) -> None:
        self.work = work
        self._leads = basis.supports.leads
        self._size = order.size
        native = order == Order.grevlex(order.size) and order.blocks
        rows = [
            np.isin(np.arange(order.size), part)
            for kind, block in (() if native else order.blocks)
            for part in _weighted_parts(kind, block)
        ]
        self._weights = np.vstack([*rows, np.eye(order.size), np.zeros(order.size)]).astype(np.int64)
        self._context = flint.fmpz_mpoly_ctx.get(("x", len(self._weights)), "degrevlex" if native else "lex")
        self._polynomials = [self._convert(f) for f in basis.terms()]
        self._vector = flint.fmpz_mpoly_vec(self._polynomials, self._context)
        bits = max((c.bit_length() for c in basis.coefficients), default=0)
        self._cost = 10_000 + int(len(basis.coefficients) * (150 + (bits / 8) ** 1.3))

    def _convert(self, f: Mapping[Exponents, Integer]) -> _Flint:
        self.work.spend(1000 * len(f))
        rows = np.array(list(f), np.int64).reshape(len(f), self._size) @ self._weights.T
        return self._context.from_dict(dict(zip(map(tuple, rows.tolist()), f.values(), strict=True)))

    def _reduce(self, f: _Flint) -> _Flint:
        self.work.spend(self._cost)
        return f.reduction_primitive_part(self._vector) if self._polynomials and not f.is_zero() else f

    def remainder(self, f: Mapping[Exponents, Integer]) -> tuple[dict[Exponents, Integer], Integer]:
        """The numerators of the remainder, and their denominator."""
        if not self._leads.any(axis=1).all():
            return {}, 1
        tag = self._context.gen(len(self._weights) - 1)
        terms = self._reduce(self._convert(f) + tag).to_dict()
        scale = terms.pop(tag.monoms()[0])
        return {tuple(map(int, m[-1 - self._size : -1])): c for m, c in terms.items()}, scale

    def reduce_all(self, polynomials: Generators) -> bool:
        """Whether each leaves the remainder 0."""
        return all(self._reduce(self._convert(f)).is_zero() for f in polynomials.terms())

    def is_groebner(self) -> bool:
        """Buchberger's criterion, on pairs that generate the syzygies of the leading monomials."""
        pairs = list(self._pairs())
        self.work.require(len(pairs) * self._cost)
        for done, (i, j) in enumerate(pairs):
            self.work.run.report("proof", done, len(pairs))
            if not self._reduce(self._s_polynomial(i, j)).is_zero():
                return False
        return True

    def _s_polynomial(self, i: int, j: int) -> _Flint:
        """FLINT's own would take the lcm of the weights too."""
        lcm = np.maximum(self._leads[i], self._leads[j])
        f, g = self._polynomials[i], self._polynomials[j]
        a, b = f.leading_coefficient(), g.leading_coefficient()
        common = a.gcd(b)
        left = self._convert({tuple(lcm - self._leads[i]): b // common})
        right = self._convert({tuple(lcm - self._leads[j]): a // common})
        return left * f - right * g

    def _pairs(self) -> Iterator[tuple[int, int]]:
        """For each j, the i < j whose lcm with j is minimal, unless the two are coprime."""
        for j, lead in enumerate(self._leads):
            self.work.spend(20_000 + 100 * j * self._size)
            quotients = np.maximum(self._leads[:j] - lead, 0)
            left = np.argsort(quotients.sum(axis=1), kind="stable")
            while len(left):
                i = int(left[0])
                left = left[(quotients[left] < quotients[i]).any(axis=1)]
                if np.minimum(self._leads[i], lead).any():
                    yield i, j


def _weighted_parts(kind: str, block: tuple[int, ...]) -> list[tuple[int, ...]]:
    """Sets of variables whose degrees, compared in turn, give the block's order."""
    if kind == "grevlex":
        return [block[:k] for k in range(len(block), 0, -1)]
    return [block] * (kind == "grlex") + [(v,) for v in block]
