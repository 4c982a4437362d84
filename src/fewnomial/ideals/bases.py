"""Reduced Gröbner bases in any order, over a prime field or the rationals."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from fewnomial.ideals.hilbert import hilbert_numerator, shape_of
from fewnomial.ideals.lifting import lift
from fewnomial.ideals.modular import Chain, Goal, Image, Work
from fewnomial.ideals.orders import Order
from fewnomial.ideals.proofs import confirm, homogenized_basis
from fewnomial.ideals.rings import Ring
from fewnomial.ideals.staircases import Multiplication, is_finite
from fewnomial.ideals.supports import Generators, Supports

_MAX_FGLM_SIZE = 5000


def reduced_basis(
    ring: Ring,
    generators: Generators,
    order: Order,
    work: Work,
    certify: bool,
    eliminated: Sequence[int] = (),
) -> Generators:
    """The reduced basis, or its part without the `eliminated` variables, the order's first block."""
    recipe = partial(_compute, order, () if certify and not ring.modulus else eliminated)
    if ring.modulus:
        chain = Chain(
            Image(generators.supports, generators.residues(ring.modulus)), ring.modulus, work, certify
        )
        recipe(chain)
        return Generators(*chain.image)

    basis, _ = lift(generators, recipe, work)
    if not certify:
        return basis
    confirm(basis, order, homogenized_basis(generators, ring.base_order, work), ring.base_order, work)
    return basis.first(_count_without(basis.supports, eliminated)) if eliminated else basis


def _compute(order: Order, eliminated: Sequence[int], chain: Chain) -> None:
    base = Order.grevlex(order.size, order.weightless)
    chain.compute(base)
    if order != base:
        _change_order(chain, base, order)
    if eliminated:
        kept = chain.image.supports.first(_count_without(chain.image.supports, eliminated))
        chain.rearrange(lambda residues: residues[: len(kept.columns)], kept)


def _count_without(basis: Supports, variables: Sequence[int]) -> int:
    return int(np.count_nonzero(~basis.leads[:, list(variables)].any(axis=1)))


def _change_order(chain: Chain, base: Order, order: Order) -> None:
    basis = chain.image.supports
    if is_finite(basis.leads):
        size = shape_of(hilbert_numerator(basis.leads, chain.work), order.size).degree
        if 0 < size <= _MAX_FGLM_SIZE:
            Multiplication(chain, base).change_order(chain, order)
            return
    # A basis in a graded order homogenises to generators of the projective closure, with nothing spurious at
    # infinity. F4 then goes degree by degree in any order.
    chain.relabel(basis.homogenized(order.grading()))
    chain.compute(order.homogenized())
    chain.relabel(chain.image.supports.without([order.size]))
    chain.compute(order, Goal.INTERREDUCE, len(chain.image.supports))
