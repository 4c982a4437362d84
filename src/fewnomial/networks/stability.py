"""The linearisation at a steady state, in ball arithmetic."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from fewnomial.algebra.balls import RealBall, precision, to_ball
from fewnomial.networks.graph import Jacobian
from fewnomial.networks.kinetics import Kinetics
from fewnomial.networks.subspaces import Rows, kernel
from fewnomial.runtime.lazy import flint

# An eigenvalue in doubles counts as 0 if it is this small beside the largest.
_NEGLIGIBLE = 1e-13
# The characteristic polynomial takes time of the order n^4, with a precision that grows with n too.
_MAX_ROUTH_FIRST = 30


class Linearization:
    """Independent species serve as coordinates of the compatibility class. Those that are absent from it stay 0."""

    def __init__(self, kinetics: Kinetics) -> None:
        self._size = size = len(kinetics.species)
        self._laws = [law[:-1] for law in kinetics.laws]
        units = [[int(j == k) for j in range(size)] for k in kinetics.absent]
        self._directions = kernel([*self._laws, *units], size)
        self._absent = kinetics.absent
        self._rates = Jacobian(kinetics.graph, [kinetics.rates_of_change[k] for k in self._directions])

    def stable(self, point: Sequence[RealBall]) -> bool | None:
        """Whether all eigenvalues within the class have negative real parts; None if the balls can't tell."""
        if not self._directions:
            return True
        matrix = self._within_class(point)
        if len(self._directions) > _MAX_ROUTH_FIRST and (verdict := by_lyapunov(matrix)) is not None:
            return verdict
        return is_hurwitz(matrix.charpoly().coeffs()[::-1])

    def is_regular(self, point: Sequence[RealBall]) -> bool:
        """Whether it is proved that no eigenvalue within the class is 0, so that the state is isolated."""
        return not self._directions or not self._within_class(point).det().contains(0)

    def attracts(self, point: Sequence[float], dimension: int) -> bool | None:
        """The same in doubles, at a point of a continuum, for all but the eigenvalues 0 along it."""
        rows = self._within_class([flint.arb(x) for x in point]).tolist()
        matrix = np.array([[float(x) for x in row] for row in rows]).reshape(len(rows), len(rows))
        if not np.isfinite(matrix).all():
            return None
        across = np.array(sorted(np.linalg.eigvals(matrix), key=abs)[dimension:]).real
        margin = _NEGLIGIBLE * np.abs(matrix).max(initial=0)
        return False if (across > margin).any() else True if (across < -margin).all() else None

    def insensitive(self, point: Sequence[RealBall]) -> set[int]:
        """The species whose derivatives by all totals may be 0."""
        rank, count = len(self._directions), len(self._laws)
        totals = flint.arb_mat([[int(i == rank + j) for j in range(count)] for i in range(self._size)])
        slopes = flint.arb_mat(self._jacobian(point) + _balls(self._laws)).solve(totals, nonstop=True)
        return {k for k, row in enumerate(slopes.tolist()) if all(x.contains(0) for x in row)}

    def _within_class(self, point: Sequence[RealBall]) -> Any:
        basis = flint.arb_mat(_balls(list(self._directions.values()))).transpose()
        return flint.arb_mat(self._jacobian(point)) * basis

    def _jacobian(self, point: Sequence[RealBall]) -> list[list[RealBall]]:
        """The rows of the independent species."""
        rows = [[flint.arb(0)] * self._size for _ in self._directions]
        for (i, j), value in self._rates.in_balls(map(flint.acb, point))[1].items():
            if j not in self._absent:
                rows[i][j] = value.real
        return rows


def _balls(rows: Rows) -> list[list[RealBall]]:
    return [[to_ball(x).real for x in row] for row in rows]


def by_lyapunov(matrix: Any) -> bool | None:
    """Whether all eigenvalues of a matrix A of balls have negative real parts; None if doubles can't suggest a proof.

    If A'P + PA is negative definite for a symmetric P, then A has as many eigenvalues on the right as P has negative
    ones, and none on the axis (Ostrowski and Schneider, "Some theorems on the inertia of general matrices").
    """
    from scipy.linalg import matrix_balance, solve_continuous_lyapunov

    size, doubles = matrix.nrows(), np.array([[float(x) for x in row] for row in matrix.tolist()])
    if not np.isfinite(doubles).all():
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        doubles, scaling = matrix_balance(doubles, permute=False)
        form = solve_continuous_lyapunov(doubles.T, -np.eye(size))
    if not np.isfinite(form := form + form.T).all():
        return None
    values, vectors = np.linalg.eigh(form)
    with precision(128):
        # The scaling is by powers of two, so its inverse is exact.
        a = flint.arb_mat(np.diag(1 / np.diag(scaling)).tolist()) * matrix * flint.arb_mat(scaling.tolist())
        p, basis = (
            flint.arb_mat(form.tolist()),
            flint.arb_mat((vectors / np.sqrt(np.abs(values) + 1e-300)).tolist()),
        )
        if not _is_dominated_by_diagonal(-(a.transpose() * p + p * a)):
            return None
        diagonalised = basis.transpose() * p * basis
        return False if diagonalised[0, 0] < 0 else _is_dominated_by_diagonal(diagonalised) or None


def _is_dominated_by_diagonal(matrix: Any) -> bool:
    """That proves a symmetric matrix to be positive definite."""
    return all(row[k] > sum(map(abs, row[:k] + row[k + 1 :])) for k, row in enumerate(matrix.tolist()))


def is_hurwitz(coefficients: Sequence[RealBall]) -> bool | None:
    """Routh's test of a monic polynomial, from its leading coefficient down. False means a root on the right.

    >>> [is_hurwitz([flint.arb(c) for c in (1, 1, 2, last)]) for last in (1, 2, 3)]
    [True, None, False]
    """
    if any(c < 0 for c in coefficients):
        return False
    upper, lower = list(coefficients[::2]), list(coefficients[1::2])
    while lower:
        if not lower[0] > 0:
            return False if lower[0] < 0 else None
        ratio = upper[0] / lower[0]
        upper, lower = lower, [a - ratio * b for a, b in zip(upper[1:], [*lower[1:], 0], strict=False)]
    return True
