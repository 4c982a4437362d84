"""Macaulay matrices: a row for each multiple of an equation that fits into a given set of monomials."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
from scipy import linalg

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.errors import UndecidedError
from fewnomial.ideals.modular import require_memory
from fewnomial.runtime import Run

MAX_COLUMNS = 5000
GAP = 1e3
"""What is kept in a rank is this many times as large as what is dropped."""

_BLOCK = 96
_ROUNDING = 1e-15
_NEGLIGIBLE = 1e-6

Terms: TypeAlias = tuple[IntArray, ComplexArray]
"""An equation's exponents and coefficients."""


class UnclearRankError(UndecidedError):
    """The singular values have no clear gap."""


class Monomials:
    """A set of exponents that holds the divisors of its members."""

    def __init__(self, exponents: IntArray) -> None:
        self.exponents: IntArray = np.unique(exponents, axis=0)
        self._places = {row.tobytes(): j for j, row in enumerate(self.exponents)}

    def __len__(self) -> int:
        return len(self.exponents)

    def shifted(self, shift: IntArray) -> IntArray:
        """The place of each member's product with a monomial, or -1 if that is outside."""
        return np.array([self._places.get(row.tobytes(), -1) for row in self.exponents + shift], np.int64)

    def layers(self) -> Iterator[tuple[BoolArray, IntArray]]:
        """Peel the set. Yields what is left, and where its products with each variable are."""
        products = np.array([self.shifted(unit) for unit in np.eye(self.exponents.shape[1], dtype=np.int64)])
        left = np.ones(len(self), bool)
        while (left := np.append(left, False)[products].all(axis=0)).any():
            yield left, products[:, left]


class NullSpace:
    """Orthonormal functionals on a set of monomials, whose span holds the evaluation at each root."""

    def __init__(self, equations: Sequence[Terms], columns: Monomials, run: Run) -> None:
        self.columns = columns
        self._run = run
        self.basis: ComplexArray | None = None
        self.spent = 0.0
        self._equations = equations
        self._inner: tuple[Monomials, IntArray] | None = None
        self._nullity = 0

    @property
    def cost(self) -> float:
        """Roughly the operations of the next `improve`."""
        if self.basis is None:
            return float(len(self.columns)) ** 3
        copies = self.columns.exponents.shape[1] + 1
        return float(copies**3 * len(self.columns) * self.basis.shape[1] ** 2)

    def improve(self) -> ComplexArray:
        """First the null space of the Macaulay matrix, and then its extension by one degree.

        If an extension shows that degrees have fallen, which cuts the functionals on the smaller set, the
        next one starts from that set again. So the degree stays far below what one matrix would need.
        """
        self.spent += self.cost
        if self.basis is None:
            self.basis = _kernel(macaulay_matrix(self._equations, self.columns), self._run)
            return self.basis
        if self._inner is not None:
            columns, places = self._inner
            left, values, _ = linalg.svd(self.basis[places], full_matrices=False)
            if (rank := _rank(values)) < self._nullity:
                self.columns, self.basis = columns, left[:, :rank]
        self._nullity = self.basis.shape[1]
        self.basis = self._extended(self.basis)
        return self.basis

    def _extended(self, basis: ComplexArray) -> ComplexArray:
        """The functionals whose products with 1 and with each variable lie in the span of the basis."""
        inner, nullity = self.columns, basis.shape[1]
        shifts = _simplex(inner.exponents.shape[1])
        require_memory(48 * len(shifts) ** 2 * basis.size, "the Macaulay matrix")
        products = inner.exponents + shifts[:, None]
        exponents, places = np.unique(products.reshape(-1, shifts.shape[1]), axis=0, return_inverse=True)
        places = places.reshape(len(shifts), -1)
        # The unknowns are a combination of the basis for each shift. Where they meet they must agree.
        means = np.zeros((len(exponents), len(shifts), nullity), basis.dtype)
        for k, rows in enumerate(places):
            means[rows, k] = basis
        means /= np.bincount(places.ravel())[:, None, None]
        deviations = means[places]
        for k in range(len(shifts)):
            deviations[k, :, k] -= basis
        combinations = _kernel(deviations.reshape(places.size, -1), self._run)
        self.columns, self._inner = Monomials(exponents), (inner, places[-1])
        functionals = means.reshape(len(exponents), -1) @ combinations
        extended: ComplexArray = linalg.qr(functionals, mode="economic")[0]
        return extended


def _rank(values: RealArray) -> int:
    """Where descending singular values, of which the greatest possible is near 1, have their widest gap."""
    padded = np.concatenate([[1], np.maximum(values, _ROUNDING), [_ROUNDING]])
    gaps = np.where(padded[1:] < _NEGLIGIBLE, padded[:-1] / padded[1:], 0)
    if gaps.max() < GAP:
        raise UnclearRankError("a rank is unclear")
    return int(gaps.argmax())


def _pivoted_qr(matrix: ComplexArray, run: Run) -> tuple[ComplexArray, IntArray]:
    """R and the order of the columns. A random sketch chooses the pivots, a block at a time.

    That leaves the work to matrix products, and lets a time limit or Ctrl-C come between the blocks.
    """
    size, ranking = min(matrix.shape), np.arange(matrix.shape[1])
    r = np.zeros((size, len(ranking)), matrix.dtype)
    factor, apply = linalg.get_lapack_funcs(("geqrt", "gemqrt"), (matrix,))
    rest = matrix.T
    for k in range(0, size, _BLOCK):
        run.check_time()
        width = min(_BLOCK, size - k)
        sketch = rest @ run.rng.standard_normal((rest.shape[1], width + 16))
        order = linalg.qr(sketch.T, mode="r", pivoting=True)[1]
        rest, ranking[k:], r[:k, k:] = rest[order], ranking[k:][order], r[:k, k:][:, order]
        panel, triangle, _ = factor(width, rest[:width].T)
        r[k : k + width, k : k + width] = np.triu(panel[:width])
        if len(rest) > width:
            adjoint = "C" if np.iscomplexobj(matrix) else "T"
            others = apply(panel, triangle, rest[width:].T, trans=adjoint, overwrite_c=True)[0]
            r[k : k + width, k + width :], rest = others[:width], others[width:].T
    return r, ranking


def _kernel(matrix: ComplexArray, run: Run) -> ComplexArray:
    """Orthonormal columns, from a pivoted QR factorisation."""
    width = matrix.shape[1]
    r, ranking = _pivoted_qr(matrix, run)
    rank = _rank(np.abs(np.diagonal(r)))
    basis = np.empty((width, width - rank), r.dtype)
    solved = linalg.solve_triangular(r[:rank, :rank], -r[:rank, rank:])
    basis[ranking] = np.vstack([solved, np.eye(width - rank)])
    orthonormal: ComplexArray = linalg.qr(basis, mode="economic")[0]
    return orthonormal


def column_sets(supports: Sequence[IntArray]) -> list[Monomials]:
    """All monomials up to the greatest degree, and the Minkowski sum of as many supports as variables."""
    size = supports[0].shape[1]
    dense = sparse = np.zeros((1, size), np.int64)
    degree = max(support.sum(axis=1).max() for support in supports)
    while dense.max() < degree and len(dense) <= MAX_COLUMNS:
        dense = _sum(dense, _simplex(size))
    closed = sorted(map(_divisors, supports), key=len)
    for support in closed[:size]:
        if len(sparse := _sum(sparse, support)) > MAX_COLUMNS:
            break
    sets = (Monomials(exponents) for exponents in (dense, np.concatenate([sparse, *closed])))
    return [columns for columns in sets if len(columns) <= MAX_COLUMNS]


def _simplex(size: int) -> IntArray:
    """The exponents of the variables, and then of 1."""
    return np.eye(size + 1, size, dtype=np.int64)


def _sum(a: IntArray, b: IntArray) -> IntArray:
    """The Minkowski sum, or some set of more than MAX_COLUMNS points if it has that many."""
    total = a[:0]
    for point in b:
        total = np.unique(np.concatenate([total, a + point]), axis=0)
        if len(total) > MAX_COLUMNS:
            return total
    return total


def _divisors(support: IntArray) -> IntArray:
    """The support and all below it; cut short beyond MAX_COLUMNS."""
    for v in range(support.shape[1]):
        layers = [support]
        while len(layers[-1]) and sum(map(len, layers)) <= len(support) * MAX_COLUMNS:
            layers.append(layers[-1][layers[-1][:, v] > 0])
            layers[-1][:, v] -= 1
        support = np.unique(np.concatenate(layers), axis=0)
        if len(support) > MAX_COLUMNS:
            break
    return support


def macaulay_matrix(equations: Sequence[Terms], columns: Monomials) -> ComplexArray:
    """Rows have length 1. The matrix is real if the coefficients are."""
    blocks = []
    shifted = functools.cache(lambda exponent: columns.shifted(np.array(exponent)))
    for support, _ in equations:
        places = np.column_stack([shifted(tuple(exponent)) for exponent in support.tolist()])
        blocks.append(places[(places >= 0).all(axis=1)])
    height = sum(map(len, blocks))
    require_memory(48 * max(height, len(columns)) * len(columns), "the Macaulay matrix")
    matrix = np.zeros((height, len(columns)), np.result_type(*(values for _, values in equations)))
    start = 0
    for places, (_, values) in zip(blocks, equations, strict=True):
        matrix[np.arange(start, start + len(places))[:, None], places] = values / np.linalg.norm(values)
        start += len(places)
    return matrix
