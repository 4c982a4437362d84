"""Normal forms of named polynomials, in whichever way the ring's coefficients need."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from fewnomial.algebra.numbers import Constant, Exact, Rational, parts_of
from fewnomial.algebra.polynomial import Monomial, Polynomial, Quotient
from fewnomial.ideals.division import Divisors
from fewnomial.ideals.modular import Chain, Goal, Image, Work
from fewnomial.ideals.orders import Order
from fewnomial.ideals.parameters import GenericBasis
from fewnomial.ideals.rings import Ring
from fewnomial.ideals.supports import Generators


class Remainders:
    """Division by one Gröbner basis."""

    def __init__(self, ring: Ring, basis: Generators, order: Order, work: Work) -> None:
        self._ring, self._basis, self._order = ring, basis, order
        self._generic: GenericBasis | None = None
        self._divisors: Divisors | None = None
        if ring.parameters:
            self._generic = GenericBasis(ring, basis, order, work)
        elif not ring.modulus:
            self._divisors = Divisors(basis, order, work)

    def generic_basis(self) -> Generators:
        """The reduced basis over the field of the parameters."""
        return self._ring.packed(self._generic.terms()) if self._generic else self._basis

    def normal_form(self, f: Polynomial, work: Work) -> Polynomial | Quotient:
        """The normal form is linear, so the polynomial may have square roots that the ring has not."""
        parts: dict[int, dict[Monomial, Rational]] = {}
        for monomial, c in f.terms.items():
            for (radicand, _), value in parts_of(c).items():
                parts.setdefault(radicand, {})[monomial] = value
        top, bottom = Polynomial({}), Polynomial.constant(1)
        for radicand, part in parts.items():
            unit: Exact = 1 if radicand == 1 else Constant({(radicand, 0): 1})
            numerator, denominator = self._rational(Polynomial(part), work)
            if denominator.is_constant:
                numerator, denominator = numerator * denominator**-1, Polynomial.constant(1)
            if denominator == bottom:
                top += numerator * unit
            else:
                top, bottom = top * denominator + numerator * unit * bottom, bottom * denominator
        return top if bottom == 1 or not top else Quotient(top) / bottom

    def _rational(self, f: Polynomial, work: Work) -> tuple[Polynomial, Polynomial]:
        ring, one = self._ring, Polynomial.constant(1)
        terms, scale = ring.encode(f)
        if not terms:
            return Polynomial({}), one
        if self._generic:
            top, bottom = ring.decode(self._generic.remainder(terms, work))
            return top * scale, bottom
        if self._divisors:
            self._divisors.work = work
            remainder, denominator = self._divisors.remainder(terms)
            return ring.decode([remainder])[0] * (Fraction(scale) / int(denominator)), one
        assert ring.modulus
        dividend = ring.packed([terms])
        residues = np.concatenate([g.residues(ring.modulus) for g in (self._basis, dividend)])
        chain = Chain(Image(self._basis.supports + dividend.supports, residues), ring.modulus, work)
        chain.compute(self._order, Goal.REMAINDERS, len(self._basis.supports))
        return ring.decode(Generators(*chain.image).terms())[0], one
