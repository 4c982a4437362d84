"""Bases and normal forms over the field of rational functions in symbolic parameters.

A basis with the parameters in a later block than the variables is one over that field too, but not a reduced
one. Division without fractions reduces it.
"""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from fewnomial.ideals.modular import Work
from fewnomial.ideals.orders import Exponents, Order
from fewnomial.ideals.rings import Ring
from fewnomial.ideals.supports import Generators, Integer
from fewnomial.runtime.lazy import flint

Terms: TypeAlias = dict[Exponents, Integer]

_Coefficient: TypeAlias = Any
"""A FLINT polynomial in the parameters and the square roots."""
_Nested: TypeAlias = dict[Exponents, _Coefficient]


class GenericBasis:
    """The reduced basis for generic parameters, with coprime polynomials for coefficients."""

    def __init__(self, ring: Ring, basis: Generators, order: Order, work: Work) -> None:
        self._ring = ring
        self._count = count = len(ring.variables)
        self._matrix = order.matrix()[:, :count].astype(np.int64)
        self._key = functools.cache(lambda m: (self._matrix @ np.array(m, np.int64)).tolist())
        names = ("a", ring.size - count)
        self._context = (
            flint.nmod_mpoly_ctx.get(names, ordering="degrevlex", modulus=ring.modulus)
            if ring.modulus
            else flint.fmpz_mpoly_ctx.get(names, "degrevlex")
        )
        self._roots = self._context.gens()[len(ring.parameters) :]
        self._basis: dict[Exponents, _Nested] = {}
        # Leading monomials ascend, so the earlier polynomials are all that can reduce a later one.
        for f, skipped in zip(basis.terms(), ring.is_relation(basis.supports.leads), strict=True):
            lead = next(iter(f))[:count]
            if not skipped and self._divisor(lead) is None:
                reduced, _ = self._reduce(self._nested(f), work)
                self._basis[lead] = self._normalized(reduced, reduced[lead])[0]

    def terms(self) -> list[Terms]:
        return [self._flat(f) for f in self._basis.values()]

    def remainder(self, f: Mapping[Exponents, Integer], work: Work) -> tuple[Terms, Terms]:
        """The normal form's numerator and denominator."""
        top, bottom = self._normalized(*self._reduce(self._nested(f), work))
        return self._flat(top), self._flat({(0,) * self._count: bottom})

    def _nested(self, f: Mapping[Exponents, Integer]) -> _Nested:
        groups: dict[Exponents, Terms] = {}
        for m, c in f.items():
            groups.setdefault(m[: self._count], {})[m[self._count :]] = c
        return {m: self._context.from_dict(group) for m, group in groups.items()}

    def _flat(self, f: _Nested) -> Terms:
        monomials = sorted(f, key=self._key, reverse=True)
        return {(*m, *map(int, inner)): c for m in monomials for inner, c in f[m].terms()}

    def _divisor(self, m: Exponents) -> Exponents | None:
        return next((lead for lead in self._basis if all(a <= b for a, b in zip(lead, m, strict=True))), None)

    def _simplified(self, c: _Coefficient) -> _Coefficient:
        for root, radicand in zip(self._roots, self._ring.radicands, strict=True):
            c %= root * root - radicand
        return c

    def _reduce(self, f: _Nested, work: Work) -> tuple[_Nested, _Coefficient]:
        """The remainder of a multiple of f, and the multiplier."""
        scale = self._context.constant(1)
        while reducible := [(m, lead) for m in f if (lead := self._divisor(m)) is not None]:
            m, lead = max(reducible, key=lambda pair: self._key(pair[0]))
            g = self._basis[lead]
            work.spend(1000 * (len(f) + len(g)))
            common = f[m].gcd(g[lead])
            up, down = g[lead] / common, f[m] / common
            f, scale = {term: c * up for term, c in f.items()}, scale * up
            for term, c in g.items():
                shifted = tuple(a + b - c for a, b, c in zip(term, m, lead, strict=True))
                f[shifted] = self._simplified(f.get(shifted, 0) - down * c)
            f = {term: c for term, c in f.items() if not c.is_zero()}
        return f, scale

    def _normalized(self, f: _Nested, divisor: _Coefficient) -> tuple[_Nested, _Coefficient]:
        """The same quotient in lowest terms, with no square root below and a fixed sign."""
        gens = self._context.gens()
        for k in range(len(self._ring.parameters), len(gens)):
            if divisor.degrees()[k] > 0:
                conjugate = divisor.compose(*gens[:k], -gens[k], *gens[k + 1 :])
                f = {m: self._simplified(c * conjugate) for m, c in f.items()}
                divisor = self._simplified(divisor * conjugate)
        common = functools.reduce(lambda a, b: a.gcd(b), f.values(), divisor)
        lead = int((divisor / common).leading_coefficient())
        common *= lead if self._ring.modulus else lead // abs(lead)
        return {m: c / common for m, c in f.items()}, divisor / common
