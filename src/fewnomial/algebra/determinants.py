"""Determinants as expression graphs of polynomial size."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from fewnomial.algebra.graph import Node
from fewnomial.algebra.numbers import Exact, is_invertible, reciprocal
from fewnomial.algebra.polynomial import Polynomial, Quotient, from_graph
from fewnomial.errors import InputError

_Matrix = list[list[Node]]

_MOST_MINORS = 600
"""Laplace's expansion has no cancellation of its own making, and is the smaller circuit up to about 9 by 9."""


def determinant(rows: Sequence[Sequence[Quotient]]) -> Quotient:
    if any(len(row) != len(rows) for row in rows):
        width = next(len(row) for row in rows if len(row) != len(rows))
        raise InputError(
            f"a determinant takes a square matrix, but this has {len(rows)} rows and one of length {width}"
        )
    matrix, below = [], Counter[Polynomial]()
    for row in rows:
        common = Quotient.sum([Quotient(Polynomial({}), entry.factors) for entry in row]).factors
        matrix.append(
            [Quotient.sum([entry, Quotient(Polynomial({}), common)]).numerator.graph for entry in row]
        )
        below += common
    factor, matrix = _without_constant_rows(matrix)
    matrix = [[entry.as_factor() for entry in row] for row in matrix]
    graph = (_by_minors(matrix) or _by_berkowitz(matrix)) * Node.constant(factor)
    excluded = tuple(dict.fromkeys(f for row in rows for entry in row for f in entry.excluded))
    return Quotient(from_graph(graph), below, excluded)


def _without_constant_rows(matrix: _Matrix) -> tuple[Exact, _Matrix]:
    """Gaussian elimination on the rows and columns that hold only numbers, which raises no degree."""
    factor: Exact = 1
    for _ in range(2):
        while pivot := _constant_pivot(matrix):
            (i, j), row = pivot, matrix[pivot[0]]
            factor = factor * row[j].terms[()] * (-1) ** (i + j)
            scale = Node.constant(-reciprocal(row[j].terms[()]))
            multiples = [entry * scale for entry in row]
            matrix = [
                [Node.sum([entry, other[j] * multiples[k]]) for k, entry in enumerate(other) if k != j]
                for other in matrix[:i] + matrix[i + 1 :]
            ]
        matrix = [list(column) for column in zip(*matrix, strict=True)]
    return factor, matrix


def _constant_pivot(matrix: _Matrix) -> tuple[int, int] | None:
    constant = (i for i, row in enumerate(matrix) if all(entry.terms.keys() <= {()} for entry in row))
    return next(
        ((i, j) for i in constant for j, e in enumerate(matrix[i]) if is_invertible(e.terms.get((), 0))), None
    )


def _by_minors(matrix: _Matrix) -> Node | None:
    """Row by row, with each minor of the rows so far made once. None if there are too many of those."""
    minors: dict[frozenset[int], Node] = {frozenset(): Node.constant(1)}
    room = _MOST_MINORS
    for row in matrix:
        larger: dict[frozenset[int], list[Node]] = {}
        for columns, minor in minors.items():
            factor = minor.as_factor()
            for j in (j for j, entry in enumerate(row) if entry.terms and j not in columns):
                sign = Node.constant((-1) ** sum(k > j for k in columns))
                larger.setdefault(columns | {j}, []).append(sign * row[j] * factor)
        if (room := room - len(larger)) < 0:
            return None
        minors = {columns: Node.sum(terms) for columns, terms in larger.items()}
    return Node.sum(minors.values())


def _by_berkowitz(matrix: _Matrix) -> Node:
    """The characteristic polynomials of the leading submatrices in turn, in n^4 / 4 products and no division.

    See Berkowitz, "On computing the determinant in small parallel time using a small number of processors".
    """
    minus = Node.constant(-1)

    def dot(left: Sequence[Node], right: Sequence[Node]) -> Node:
        return Node.sum(a * b for a, b in zip(left, right, strict=False)).as_factor()

    coefficients = [Node.constant(1)]
    for k, row in enumerate(matrix):
        toeplitz, column = [Node.constant(1), minus * row[k]], [above[k] for above in matrix[:k]]
        for step in range(k):
            column = [dot(above, column) for above in matrix[:k]] if step else column
            toeplitz.append(minus * dot(row, column))
        coefficients = [dot(toeplitz[i::-1], coefficients) for i in range(k + 2)]
    return coefficients[-1] * Node.constant((-1) ** len(matrix))
