"""Squarefree parts of polynomials whose coefficients may have square roots."""

from __future__ import annotations

import math

from fewnomial.algebra.polynomial import Polynomial
from fewnomial.ideals.rings import Ring
from fewnomial.runtime.lazy import flint


def squarefree_norm(f: Polynomial, ring: Ring) -> Polynomial:
    """The product of the distinct factors of f and of its conjugates. Factors without a variable are left out."""
    names = ("x", ring.size)
    context = (
        flint.nmod_mpoly_ctx.get(names, modulus=ring.modulus)
        if ring.modulus
        else flint.fmpz_mpoly_ctx.get(names, "lex")
    )
    norm = context.from_dict(ring.encode(f)[0])
    for k, radicand in enumerate(ring.radicands, len(ring.names)):
        norm = norm.resultant(context.gen(k) ** 2 - radicand, k)
    factors = [g for g, _ in norm.factor()[1] if any(g.degrees()[: len(ring.variables)])]
    product = math.prod(factors, start=context.constant(1))
    return ring.decode([{tuple(map(int, m)): c for m, c in product.terms()}])[0]
