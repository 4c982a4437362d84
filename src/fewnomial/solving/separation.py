"""Equations in many angles, rewritten so that no term has angles of both halves.

A chain A1 A2 A3 A4 A5 A6 = T of rotations is also A1 A2 A3 = T (A4 A5 A6)^-1, which has a twentieth of the paths and
of the terms. Such a form is found by linear algebra, from the equations alone: they are multiplied by unknown
functions of one half of the angles, and added so that the mixed terms cancel. As they cancel only up to rounding,
the new equations serve for measured data, whose solutions are refined on the given ones.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations, product

import numpy as np

from fewnomial.algebra.arrays import RealArray
from fewnomial.algebra.lifting import Angle, circle
from fewnomial.algebra.numbers import exact, nearest_double
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.runtime import check_time

_ANGLES = range(5, 8)
"""Fewer take few paths as they are, and more make the matrices too large."""
_ROUNDING = 1e-11
_SAMPLES = 2 * np.pi * np.arange(5) / 5 + 0.3
"""Five angles determine a trigonometric polynomial of degree 2."""


def separated(system: System, angles: Sequence[Angle]) -> System | None:
    """None unless all unknowns are on the angles' circles, the equations are of degree 1 in each, and a form exists."""
    circles = [circle(angle.cosine, angle.sine) for angle in angles]
    if len(angles) not in _ANGLES or len(system.variables) != 2 * len(angles) or not system.is_real:
        return None
    equations = [f for f in system.equations if f.expands_cheaply and f and f not in circles]
    if not system.expands_cheaply or (tensor := _coefficients(equations, angles)) is None:
        return None
    constants = [f.collect(system.variables).get((), Polynomial({})) for f in equations]
    for first in combinations(range(len(angles)), (len(angles) + 1) // 2):
        check_time()
        second = [j for j in range(len(angles)) if j not in first]
        arranged = tensor.transpose(0, *(j + 1 for j in (*first, *second)))
        if (found := _combinations(arranged.reshape(len(equations), 3 ** len(first), -1))) is not None:
            left, right = _basis([angles[j] for j in first]), _basis([angles[j] for j in second])
            rewritten = (
                _combined(p, left)
                + _combined(q, right)
                + Polynomial.sum(_combined(row, right) * c for row, c in zip(factors, constants, strict=True))
                for p, q, factors in zip(*found, strict=True)
            )
            return replace(system, equations=(*rewritten, *circles))
    return None


def _coefficients(equations: Sequence[Polynomial], angles: Sequence[Angle]) -> RealArray | None:
    """By equation and, for each angle, by 1, cosine or sine. The terms without an angle are left out."""
    places = {
        name: (j, k) for j, angle in enumerate(angles) for k, name in enumerate((angle.cosine, angle.sine), 1)
    }
    tensor = np.zeros((len(equations), *[3] * len(angles)))
    for i, f in enumerate(equations):
        for monomial, c in f.terms.items():
            index = dict(places[x] for x, e in monomial if x in places and e == 1)
            if any(x in places for x, _ in monomial):
                if len(index) < len(monomial):
                    return None
                tensor[i, *(index.get(j, 0) for j in range(len(angles)))] = nearest_double(c).real
    return (
        tensor if np.isfinite(tensor).all() and tensor.reshape(len(equations), -1).any(axis=1).all() else None
    )


def _combinations(tensor: RealArray) -> tuple[RealArray, RealArray, RealArray] | None:
    """For each new equation its coefficients in either half, and those of the factor of each old equation."""
    count, _, size = tensor.shape
    one = np.column_stack([np.ones(5), np.cos(_SAMPLES), np.sin(_SAMPLES)])
    basis = reduce(np.kron, [one] * round(math.log(size, 3)))
    scales = np.abs(tensor).max(axis=(1, 2))
    # By monomial of the first half, sample of the second, and unknown coefficient of a factor.
    values = np.einsum("kab,sb,sj->askj", tensor / scales[:, None, None], basis, basis, optimize=True)
    values = values.reshape(*values.shape[:2], -1)
    means, own = values.mean(axis=1), np.linalg.pinv(basis) @ values[0]
    mixed = np.vstack([values[0] - basis @ own, *(values[1:] - means[1:, None])])
    _, singular, vectors = np.linalg.svd(np.linalg.qr(mixed, mode="r"))
    kernel = vectors[singular < _ROUNDING * singular[0]]
    if len(kernel) < count:
        return None
    means[0] = 0
    weights, singular, _ = np.linalg.svd(kernel @ means.T, full_matrices=False)
    chosen = weights[:, singular > math.sqrt(_ROUNDING) * singular[0]].T @ kernel
    factors = chosen.reshape(len(chosen), count, size)
    # The old equations must follow from the new ones.
    if np.linalg.matrix_rank(factors @ basis[1], rtol=math.sqrt(_ROUNDING)) < count:
        return None
    first, second = chosen @ means.T, chosen @ own.T
    for array in (first, second, factors):
        array[np.abs(array) < _ROUNDING * np.abs(array).max()] = 0
    return first, second, factors / scales[:, None]


def _basis(angles: Sequence[Angle]) -> list[Polynomial]:
    choices = ((Polynomial.constant(1), *map(Polynomial.variable, (a.cosine, a.sine))) for a in angles)
    return [reduce(Polynomial.__mul__, factors) for factors in product(*choices)]


def _combined(coefficients: RealArray, basis: Sequence[Polynomial]) -> Polynomial:
    return Polynomial.sum(f * exact(c) for c, f in zip(coefficients.tolist(), basis, strict=True) if c)
