"""The distinct factors of a polynomial, over the rationals."""

from __future__ import annotations

from functools import lru_cache

from fewnomial.algebra.numbers import Constant, is_invertible, reciprocal
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.runtime.lazy import flint

# Factoring only saves work, so it is left out where it could cost more than it saves.
_MAX_DEGREE = 200
_MAX_TERMS = 50_000


def monic(f: Polynomial) -> Polynomial:
    """The one multiple that stands for all of them."""
    lead = f.terms[max(f.terms)]
    return f * reciprocal(lead) if lead != 1 and is_invertible(lead) else f


@lru_cache(maxsize=4096)
def factors(f: Polynomial) -> tuple[tuple[Polynomial, int], ...]:
    """Monic factors of a nonzero polynomial, and their powers. Irrational coefficients allow only variables.

    >>> x, y = Polynomial.variable("x"), Polynomial.variable("y")
    >>> factors(2 * x**3 * (x * y - 1) ** 2)
    ((x, 3), (x*y - 1, 2))
    """
    if not f.expands_cheaply:
        return ((f, 1),)
    f = Polynomial(f.terms)
    monomial = f.monomial_factor()
    found = [(Polynomial.variable(name), e) for name, e in monomial]
    rest = monic(f.over(monomial))
    rational = not any(isinstance(c, Constant) for c in rest.terms.values())
    if rational and 1 < rest.degree() <= _MAX_DEGREE and len(rest.terms) <= _MAX_TERMS:
        return (*found, *_rational_factors(rest))
    return tuple(found) if rest.is_constant else (*found, (rest, 1))


def _rational_factors(f: Polynomial) -> list[tuple[Polynomial, int]]:

    names = f.names
    ring = flint.fmpq_mpoly_ctx.get(("x", len(names)), "lex")
    values = (flint.fmpq(c.numerator, c.denominator) for c in f.terms.values() if not isinstance(c, Constant))
    _, found = ring.from_dict(dict(zip(map(tuple, f.support(names).tolist()), values, strict=True))).factor()
    if [e for _, e in found] == [1]:
        return [(f, 1)]
    # Flint's factors have whole coefficients.
    return [(monic(Polynomial.from_terms(names, g.monoms(), map(int, g.coeffs()))), int(e)) for g, e in found]
