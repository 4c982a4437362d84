"""Points and tangent spaces of a monomial map. The arithmetic is on logarithms, so exponents can be large."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray
from fewnomial.algebra.balls import Ball, precision, to_ball, to_double
from fewnomial.errors import InputError
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.toric.maps import MonomialMap
from fewnomial.toric.relations import Relation
from fewnomial.toric.strata import boundary

_GRID = 2**61
_ON_THE_MAP = 1e-7


def sample(image: MonomialMap, count: int, run: Run) -> ComplexArray:
    """Random points whose coordinates are about as near 1 in modulus as the coefficients allow."""
    if not image.dimension:
        return np.tile(np.array([complex(c or 0) for c in image.coefficients]), (count, 1))
    rows = [[to_double(x) for x in point] for point in precise_sample(image, count, 56, run)]
    return np.array(rows, np.complex128).reshape(count, len(image.variables))


def precise_sample(image: MonomialMap, count: int, bits: int, run: Run) -> list[list[Ball]]:

    support, exponents = image.support, image.exponents
    reach = max(1, *(sum(map(abs, row)) for row in exponents))
    sizes = np.array([c.log2_modulus() * math.log(2) for c in filter(None, image.coefficients)])
    centre = np.zeros(image.dimension)
    if image.dimension and sizes.any():
        centre = -np.linalg.lstsq(np.array([exponents[j] for j in support], float), sizes)[0]
    points = []
    with precision(bits + 32 + reach.bit_length() + int(np.abs(centre).sum()).bit_length()):
        logarithms = [c and c.logarithm() for c in image.coefficients]
        matrix = flint.acb_mat(len(exponents), image.dimension, [e for row in exponents for e in row])
        for draws in run.rng.integers(-_GRID, _GRID, (count, image.dimension, 2)).tolist():
            t = [
                c
                + to_ball(Fraction(size, _GRID * reach))
                + 1j * flint.acb.pi() * to_ball(Fraction(angle, _GRID))
                for c, (size, angle) in zip(centre.tolist(), draws, strict=True)
            ]
            powers = (matrix * flint.acb_mat(len(t), 1, t)).entries()
            points.append(
                [
                    flint.acb(0) if c is None else (c + p).exp()
                    for c, p in zip(logarithms, powers, strict=True)
                ]
            )
    return points


def contains(image: MonomialMap, points: ComplexArray, tolerance: float, run: Run) -> BoolArray:
    relations = image.relations()
    return np.array([_zeros(image, relations, x, tolerance, run) is not None for x in points], bool)


def _zeros(
    image: MonomialMap, relations: Sequence[Relation], point: ComplexArray, tolerance: float, run: Run
) -> list[int] | None:
    """The further coordinates that vanish at a point of the closure; None if it is not one.

    Any number of the smallest, up to the tolerance, may stand for zeros.
    """
    sizes, support = np.abs(point), image.support
    if np.delete(sizes, support).max(initial=0) > tolerance * sizes.max(initial=1):
        return None
    small = sorted(
        (j for j in support if sizes[j] <= tolerance * sizes.max(initial=1)), key=sizes.__getitem__
    )
    for k in range(int((sizes[support] == 0).sum()), len(small) + 1):
        rest, dimension = boundary(relations, image.dimension, small[:k], run)
        if dimension >= 0 and all(_nearly_holds(relation, point, tolerance) for relation in rest):
            return small[:k]
    return None


def _nearly_holds(relation: Relation, point: ComplexArray, tolerance: float) -> bool:
    exponents, x = np.array(list(relation.exponents.values()), float), point[list(relation.exponents)]
    unit = relation.value.direction()
    logarithm = exponents @ np.log(x) - relation.value.log2_modulus() * math.log(2)
    # A small coordinate may be off by the tolerance itself, but must keep some digits.
    errors = tolerance / np.clip(np.abs(x), math.sqrt(tolerance), 1)
    angle = np.angle(np.exp(1j * logarithm.imag) / unit)
    return bool(math.hypot(logarithm.real, angle) <= np.abs(exponents) @ errors)


def tangent_space(image: MonomialMap, point: ComplexArray, run: Run) -> ComplexArray:
    """Orthonormal rows. On the boundary they come from the gradients of the prime ideal's generators."""
    zeros = _zeros(image, image.relations(), point, _ON_THE_MAP, run)
    if zeros is None:
        raise InputError("the point is not on the component")
    n, d = len(point), image.dimension
    x = np.where([c is not None and j not in zeros for j, c in enumerate(image.coefficients)], point, 0)
    if not zeros:
        columns = np.array(image.exponents, float).reshape(n, d) * x[:, None]
        return np.asarray(np.linalg.qr(columns)[0].T, np.complex128)
    # In units of the coordinates that don't vanish, those entries of a gradient are just the exponents.
    units = np.where(x == 0, 1, x)
    gradients = np.zeros((n, n), np.complex128)
    for binomial in image.prime_ideal(run):
        row = np.zeros(n, np.complex128)
        for side, c in [(binomial.left, 1), (binomial.right, -complex(binomial.coefficient or 0))]:
            exponents = np.array(side)
            order = exponents[x == 0].sum()
            if order <= 1:
                row += c * np.prod(units**exponents) * exponents * ((x == 0) | (order == 0))
        gradients = np.vstack([gradients, row / (np.abs(row).max() or 1)])
    _, values, basis = np.linalg.svd(gradients, full_matrices=False)
    if (values > 100 * _ON_THE_MAP).sum() < n - d:
        raise InputError("the point is a singular one")
    return np.asarray(np.linalg.qr((basis[n - d :].conj() * units).T)[0].T, np.complex128)
