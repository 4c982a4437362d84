"""Equations x^u = c in a torus, and their solution by diagonalising the matrix of the exponents u."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from fewnomial.runtime.lazy import flint
from fewnomial.toric.radicals import ONE, Radical

Sparse: TypeAlias = Mapping[int, int]
"""The nonzero entries of a vector of whole numbers, by the variables' numbers."""


class Relation(NamedTuple):
    """x^exponents = value"""

    exponents: Sparse
    value: Radical

    def times(self, other: Relation, power: int) -> Relation:
        value = self.value if other.value is ONE else self.value * other.value**power
        return Relation(added(self.exponents, power, other.exponents), value)


def added(u: Sparse, factor: int, v: Sparse) -> Sparse:
    total = dict(u)
    for j, x in v.items():
        if entry := total.get(j, 0) + factor * x:
            total[j] = entry
        else:
            total.pop(j, None)
    return total


def pairing(u: Sparse, v: Sparse) -> int:
    return sum(x * v[j] for j, x in u.items() if j in v)


@dataclass(frozen=True, slots=True)
class Cosets:
    """The solutions of some relations: translates of one subtorus.

    The subtorus is t -> t^kernel, and its map is one to one. One translate is by `coefficients`, which are 1
    where not given. The others differ from it by exp(2 pi I k v / order), for each of the `twists` (order, v)
    and k below that order.
    """

    coefficients: Mapping[int, Radical]
    kernel: Sequence[Sparse]
    twists: Sequence[tuple[int, Sparse]]

    @classmethod
    def product(cls, factors: Sequence[Cosets]) -> Cosets:
        """Of sets in separate variables."""
        return cls(
            {j: c for factor in factors for j, c in factor.coefficients.items()},
            [column for factor in factors for column in factor.kernel],
            [twist for factor in factors for twist in factor.twists],
        )

    @property
    def count(self) -> int:
        return math.prod(order for order, _ in self.twists)

    def steps(self, number: int) -> list[Fraction]:
        """The k / order of each twist, for the coset with this number."""
        steps = []
        for order, _ in reversed(self.twists):
            number, k = divmod(number, order)
            steps.append(Fraction(k, order))
        return steps[::-1]

    def is_constant(self, exponents: Sparse) -> bool:
        """Whether the monomial is constant on each coset."""
        return not any(pairing(exponents, column) for column in self.kernel)

    def value(self, exponents: Sparse) -> Radical:
        """Of a monomial, at the coefficients."""
        return Radical.product((c, exponents[j]) for j, c in self.coefficients.items() if j in exponents)


def solve_relations(relations: Iterable[Relation], variables: Iterable[int]) -> Cosets | None:
    """None if there is no solution.

    >>> solve_relations([Relation({0: 4, 1: -6}, ONE)], [0, 1])
    Cosets(coefficients={}, kernel=[{0: 3, 1: 2}], twists=[(2, {0: 1, 1: 1})])
    """
    if (diagonal := diagonalised(relations, variables)) is None:
        return None
    kernel, solved = diagonal
    factors: dict[int, list[tuple[Radical, int]]] = {}
    for _, column, root in solved:
        for j, e in column.items() if root is not ONE else ():
            factors.setdefault(j, []).append((root, e))
    return Cosets(
        {j: Radical.product(powers) for j, powers in factors.items()},
        [dict(sorted(added({}, -1 if sum(v.values()) < 0 else 1, v).items())) for v in kernel],
        [
            (order, {j: e % order for j, e in sorted(column.items()) if e % order})
            for order, column, _ in solved
            if order > 1
        ],
    )


def diagonalised(
    relations: Iterable[Relation], variables: Iterable[int]
) -> tuple[list[Sparse], list[tuple[int, Sparse, Radical]]] | None:
    """The columns of a unimodular change x = y^V: those of the y that are free, and (d, column, c) for y^d = c^d.

    Row operations combine equations, and column operations change coordinates. None if there is no solution.
    """
    rows = list(relations)
    columns: dict[int, Sparse] = {j: {j: 1} for j in variables}
    solved: list[tuple[int, Sparse, Radical]] = []
    plain = True
    while True:
        if not all(row.exponents or row.value.is_one for row in rows):
            return None
        if not (rows := [row for row in rows if row.exponents]):
            break
        j = _pivot_column(rows)
        (exponents, value), rows = _cleared(rows, j)
        pivot, rest = exponents[j], {j: exponents[j]}
        plain &= abs(pivot) == 1
        for k, entry in exponents.items():
            if k != j:
                quotient = _nearest(entry, pivot)
                columns[k] = added(columns[k], -quotient, columns[j])
                rest |= {k: entry - quotient * pivot} if entry != quotient * pivot else {}
        if len(rest) > 1:
            rows.append(Relation(rest, value))
        else:
            solved.append((abs(pivot), columns.pop(j), value.root(pivot)))
    kernel, others = list(columns.values()), [column for _, column, _ in solved]
    if kernel and not plain:
        kernel, others = _shortened(kernel, others)
    return kernel, [(order, column, root) for column, (order, _, root) in zip(others, solved, strict=True)]


def eliminated(relations: Iterable[Relation], variables: Collection[int]) -> tuple[list[Relation], int]:
    """Generators of the consequences that are free of these variables, and the rank of their columns."""
    rows, rank = list(relations), 0
    for j in variables:
        if any(j in row.exponents for row in rows):
            rows, rank = _cleared(rows, j)[1], rank + 1
    return rows, rank


def _nearest(a: int, b: int) -> int:
    return (2 * a + b) // (2 * b)


def _pivot_column(rows: Sequence[Relation]) -> int:
    """That of a least entry. A variable that is alone on its side of an equation is the best to solve for."""

    def choices(row: Sparse) -> Iterable[tuple[int, int, int]]:
        positive = sum(e > 0 for e in row.values())
        return ((abs(e), positive if e > 0 else len(row) - positive, -j) for j, e in row.items())

    if (best := min(choices(rows[0].exponents)))[0] > 1:
        best = min(choice for row in rows for choice in choices(row.exponents))
    return -best[2]


def _cleared(rows: Sequence[Relation], j: int) -> tuple[Relation, list[Relation]]:
    """Euclid's algorithm on a column: the one row that still has an entry there, and the others."""
    having = [row for row in rows if j in row.exponents]
    free = [row for row in rows if j not in row.exponents]
    while len(having) > 1:
        pivot, *others = sorted(having, key=lambda row: abs(row.exponents[j]))
        having = [pivot]
        for row in others:
            row = row.times(pivot, -_nearest(row.exponents[j], pivot.exponents[j]))
            (having if j in row.exponents else free).append(row)
    return having[0], free


def _shortened(kernel: list[Sparse], others: list[Sparse]) -> tuple[list[Sparse], list[Sparse]]:
    """A reduced basis of the kernel, and the other columns reduced by it, which keeps coefficients small."""

    places = sorted({j for column in kernel + others for j in column})
    basis, rest = (
        flint.fmpz_mat([[v.get(j, 0) for j in places] for v in group]) for group in (kernel, others)
    )
    basis, half = basis.lll(), flint.fmpq(1, 2)
    shares = (basis * basis.transpose()).solve(basis * rest.transpose()).transpose()
    rest -= (
        flint.fmpz_mat(
            [[(x - half).ceil() if x > 0 else (x + half).floor() for x in row] for row in shares.tolist()]
        )
        * basis
    )

    def sparse(rows: list[list[int]]) -> list[Sparse]:
        return [{j: int(x) for j, x in zip(places, row, strict=True) if x} for row in rows]

    return sparse(basis.tolist()), sparse(rest.tolist())
