"""Sublattices of Z^n. Vectors are rows, and everything is exact.

Only the reductions import flint, so that finding a lattice to be all of Z^n costs no start-up time.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewnomial.algebra.arrays import IntArray
from fewnomial.errors import UndecidedError
from fewnomial.runtime.lazy import flint

_LARGE_ENTRY = 1 << 30


def hermite_basis(vectors: IntArray) -> list[list[int]]:
    """The Hermite normal form of the lattice that the rows generate, without its zero rows.

    >>> hermite_basis(np.array([[2, 4], [3, 1], [5, 5]]))
    [[1, 7], [0, 10]]
    """
    n = vectors.shape[1]
    rows: dict[int, list[int]] = {}
    # Short vectors first: they keep the entries small, and often generate everything.
    for vector in vectors[np.argsort(np.abs(vectors).sum(axis=1), kind="stable")].tolist():
        if _insert(rows, vector):
            if len(rows) == n and all(row[j] == 1 for j, row in rows.items()):
                return [[int(i == j) for j in range(n)] for i in range(n)]
            if max(max(max(row), -min(row)) for row in rows.values()) > _LARGE_ENTRY:
                _reduce_above_pivots(rows)
    _reduce_above_pivots(rows)
    return [rows[j] for j in sorted(rows)]


def _insert(rows: dict[int, list[int]], vector: list[int]) -> bool:
    """Add a generator to an echelon basis, kept by pivot column, and say whether the lattice grew."""
    grew = False
    for j in range(len(vector)):
        while vector[j]:
            if j not in rows:
                rows[j] = vector if vector[j] > 0 else [-x for x in vector]
                return True
            quotient = vector[j] // rows[j][j]
            vector = [x - quotient * y for x, y in zip(vector, rows[j], strict=True)]
            if vector[j]:
                rows[j], vector, grew = vector, rows[j], True
    return grew


def _reduce_above_pivots(rows: dict[int, list[int]]) -> None:
    pivots = sorted(rows)
    for k, j in enumerate(pivots):
        for i in pivots[:k]:
            if quotient := rows[i][j] // rows[j][j]:
                rows[i] = [x - quotient * y for x, y in zip(rows[i], rows[j], strict=True)]


def lattice_index(vectors: IntArray) -> int:
    """The index in Z^n of the lattice that the rows generate, or 0 if they don't span."""
    # A unit vector settles its coordinate, and with sparse vectors that usually leaves nothing.
    while (units := np.abs(vectors).sum(axis=1) == 1).any():
        vectors = vectors[:, ~vectors[units].any(axis=0)]
    basis = hermite_basis(vectors[vectors.any(axis=1)])
    return math.prod(row[j] for j, row in enumerate(basis)) if len(basis) == vectors.shape[1] else 0


def coordinates(vectors: NDArray[Any], basis: list[list[int]]) -> NDArray[np.object_]:
    """The rows of `vectors` in terms of the Hermite basis of a lattice that holds them."""
    rest = vectors.astype(object)
    found = np.zeros((len(vectors), len(basis)), object)
    for k, row in enumerate(basis):
        j = next(j for j, x in enumerate(row) if x)
        found[:, k] = rest[:, j] // row[j]
        rest -= found[:, k : k + 1] * np.array(row, object)
    return found


def reducing_change(matrix: NDArray[Any]) -> tuple[NDArray[np.object_], NDArray[np.object_]]:
    """A unimodular U such that the columns of `matrix @ U` are LLL-reduced, and the inverse of U.

    The columns must be independent.
    """
    _, transform = flint.fmpz_mat(matrix.T.tolist()).lll(transform=True)
    change = transform.transpose()
    inverse, _ = flint.fmpq_mat(change).inv().numer_denom()
    forward, backward = (
        np.array([list(map(int, row)) for row in m.tolist()], object) for m in (change, inverse)
    )
    return forward, backward


def narrowed(matrix: NDArray[Any] | list[list[int]]) -> IntArray:
    """Whole numbers of any size as 64-bit ones."""
    try:
        return np.array(matrix, np.int64)
    except OverflowError:
        raise UndecidedError("a change of coordinates needs exponents beyond 64 bits") from None
