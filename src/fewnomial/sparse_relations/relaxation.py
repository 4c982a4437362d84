"""Sparse null vectors by linear programming, for searches that are too big to exhaust."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewnomial.algebra.arrays import ComplexArray, RealArray
from fewnomial.runtime import Run
from fewnomial.sparse_relations.circuits import Support
from fewnomial.sparse_relations.samples import balanced

_REWEIGHTINGS = 4
_SMOOTHING = 0.03
_NEGLIGIBLE = 1e-7


def row_space(matrix: NDArray[Any], tolerance: float) -> NDArray[Any]:
    """Orthonormal rows with the same null vectors; real ones if that is possible."""

    def basis(rows: NDArray[Any]) -> NDArray[Any]:
        _, values, right = np.linalg.svd(rows, full_matrices=False)
        return np.asarray(right[values > tolerance * values.max(initial=0)])

    rows, real = basis(matrix), basis(np.concatenate([matrix.real, matrix.imag]))
    return real if len(real) == len(rows) else rows


def least_l1(rows: NDArray[Any], patch: NDArray[Any], weights: RealArray) -> ComplexArray | None:
    """The null vector c with patch . c = 1 that makes the weighted sum of |Re c| + |Im c| least."""
    from scipy.optimize import linprog

    matrix = np.vstack([rows, patch])
    target = np.eye(len(matrix))[-1]
    if split := np.iscomplexobj(matrix):
        matrix = np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])
        target, weights = np.concatenate([target, 0 * target]), np.tile(weights, 2)
    found = linprog(
        np.tile(weights, 2), A_eq=np.hstack([matrix, -matrix]), b_eq=target, options={"presolve": False}
    )
    if found.status != 0:
        return None
    vector = np.subtract(*np.split(found.x, 2))
    return np.asarray([1, 1j] @ vector.reshape(2, -1) if split else vector, np.complex128)


def support_of(vector: ComplexArray) -> Support:
    return tuple(np.flatnonzero(np.abs(vector) > _NEGLIGIBLE * np.abs(vector).max()).tolist())


def sparse_supports(matrix: ComplexArray, tolerance: float, restarts: int, run: Run) -> Iterator[Support]:
    """The supports of sparse null vectors, which are still to be confirmed.

    The paper's random patch favours no sparse vector. Here each restart sets one coefficient to 1, starts from
    random weights, and then weighs each coefficient by the reciprocal of its last size, which tends to count
    them.
    """
    rows = row_space(balanced(matrix), tolerance)
    # A column whose unit vector is in the row space is in no relation.
    columns = np.flatnonzero(np.linalg.norm(rows, axis=0) < 1 - 1e-13)
    if not len(columns):
        return
    rows = row_space(rows[:, columns], _NEGLIGIBLE)
    for done, pivot in enumerate(np.resize(run.rng.permutation(len(columns)), restarts).tolist()):
        run.report("linear programs", done, restarts)
        weights, last = run.rng.uniform(1, 3, len(columns)), None
        for _ in range(_REWEIGHTINGS):
            run.check_time()
            vector = least_l1(rows, np.arange(len(columns)) == pivot, weights)
            if vector is None or (support := support_of(vector)) == last:
                break
            yield tuple(columns[list(_minimal(rows, support))].tolist())
            weights, last = 1 / (np.abs(vector) + _SMOOTHING * np.abs(vector).max()), support


def _minimal(rows: NDArray[Any], support: Support) -> Support:
    """A part of the support that carries only one null vector."""
    while True:
        _, values, right = np.linalg.svd(rows[:, support])
        if (nullity := len(support) - int((values > _NEGLIGIBLE).sum())) < 2:
            return support
        a, b = right[-nullity], right[-1]
        j = np.abs(b).argmax()
        support = tuple(support[k] for k in support_of(a - b * (a[j] / b[j])))
