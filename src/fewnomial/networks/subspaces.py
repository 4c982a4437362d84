"""Exact linear algebra on lists of rational rows: kernels, and their nonnegative and positive vectors."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from fewnomial.algebra.numbers import Constant, Exact, Rational
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.networks.evaluation import rational
from fewnomial.polytopes.cones import cone
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint

Rows: TypeAlias = Sequence[Sequence[Rational]]

_MAX_RAYS = 400


def has_one_sign(coefficients: Iterable[Exact]) -> bool:
    """Whether all are above 0 or all below, so that their polynomial has no positive zero."""
    return {None if isinstance(c, Constant) else c > 0 for c in coefficients} in ({True}, {False})


def primitive(vector: Sequence[Rational]) -> list[int]:
    """The positive multiple with coprime whole entries."""
    scale = math.lcm(*(x.denominator for x in vector))
    whole = [int(x * scale) for x in vector]
    common = math.gcd(*whole) or 1
    return [x // common for x in whole]


def transposed(rows: Rows, width: int) -> list[list[Rational]]:
    return [[row[j] for row in rows] for j in range(width)]


def echelon(rows: Rows) -> dict[int, list[Fraction]]:
    """The rows of the reduced echelon form, by their pivot columns."""
    if not rows or not rows[0]:
        return {}
    reduced, scale, rank = flint.fmpz_mat([primitive(row) for row in rows]).rref()
    zero, below = Fraction(0), int(scale)
    found = [[Fraction(int(x), below) if x else zero for x in row] for row in reduced.tolist()[:rank]]
    return {next(j for j, x in enumerate(row) if x): row for row in found}


def kernel(rows: Rows, width: int) -> dict[int, list[Fraction]]:
    """A basis of the vectors orthogonal to the rows, by the free column in which only that vector has a 1."""
    reduced = echelon(rows)
    return {
        free: [-reduced[j][free] if j in reduced else Fraction(j == free) for j in range(width)]
        for free in range(width)
        if free not in reduced
    }


def independent_rows(rows: Rows) -> list[int]:
    """The places of the first rows that make a basis."""
    return list(echelon(transposed(rows, len(rows[0])))) if rows else []


def plain_basis(basis: dict[int, list[Fraction]]) -> list[list[int]]:
    """A basis of a `kernel` with as many short nonnegative vectors as are cheap to find.

    They are extreme rays of its intersection with the orthant. The given basis generates the cone on which the free
    columns are nonnegative. Other columns are made so one at a time, since the rays can become exponentially many.

    >>> plain_basis(kernel([[1, 1, -1]], 3))
    [[0, 1, 1], [1, 0, 1]]
    """
    rays = given = [primitive(vector) for vector in basis.values()]
    columns, matrix, run = [*basis], flint.fmpz_mat(given), Run.start(0, 1)
    for j in range(len(given[0]) if given else 0):
        if len(rays) <= _MAX_RAYS and any(ray[j] < 0 for ray in rays):
            columns.append(j)
            weights = cone(len(given), run, inequalities=[[row[k] for row in given] for k in columns]).rays
            vectors = (flint.fmpz_mat(weights) * matrix).tolist() if weights else []
            rays = [primitive([*map(int, vector)]) for vector in vectors]
    nonnegative = (ray for ray in rays if min(ray) >= 0)
    candidates = sorted(nonnegative, key=lambda ray: (sum(map(bool, ray)), sum(ray), ray)) + given
    return [candidates[k] for k in independent_rows(candidates)]


def short_vector_like(vector: Sequence[Rational], rows: Rows) -> list[int]:
    """A short whole vector that, like the given one, is orthogonal to the rows, and has the same signs."""
    signs = {j: 1 if x > 0 else -1 for j, x in enumerate(vector) if x}
    found = positive_kernel_vector([[row[j] * sign for j, sign in signs.items()] for row in rows], len(signs))
    sizes = dict(zip(signs, found if isinstance(found, list) else [], strict=False))
    if not sizes:
        return primitive(vector)
    return primitive([signs[j] * sizes[j] if j in signs else 0 for j in range(len(vector))])


def has_no_positive_zero(equations: Sequence[Polynomial]) -> bool:
    """Whether some combination of the equations is shown to have coefficients of one sign."""
    monomials = list({m: None for f in equations for m in f.terms})
    rows = [[rational(f.terms.get(m, 0)) for m in monomials] for f in equations]
    return not stiemke_alternative(rows, len(monomials))[0]


def stiemke_alternative(rows: Rows, width: int) -> tuple[bool, list[Fraction]]:
    """True and a positive vector orthogonal to the rows, or False and a nonnegative one, not 0, that they span.

    Exactly one of them exists. This is the dual simplex method with Bland's rule on the kernel's vectors from 1 up, in
    exact arithmetic, since rate constants can differ by more than the tolerances of a linear program in doubles.

    >>> [stiemke_alternative([row], 2)[0] for row in ([1, -2], [1, 0])]
    [True, False]
    """
    reduced = echelon(rows)
    basis, height = list(reduced), len(reduced)
    entries = [flint.fmpq(x.numerator, x.denominator) for row in reduced.values() for x in [*row, -sum(row)]]
    tableau = flint.fmpq_mat(height, width + 1, entries)
    while short := [i for i in range(height) if tableau[i, width] < 0]:
        i = min(short, key=basis.__getitem__)
        row = [tableau[i, j] for j in range(width + 1)]
        if (j := next((j for j in range(width) if row[j] < 0), None)) is None:
            return False, [Fraction(int(x.p), int(x.q)) for x in row[:-1]]
        column = [(tableau[k, j] - int(k == i)) / row[j] for k in range(height)]
        tableau -= flint.fmpq_mat(height, 1, column) * flint.fmpq_mat(1, width + 1, row)
        basis[i] = j
    excess = {j: tableau[i, width] for i, j in enumerate(basis)}
    return True, [
        1 + Fraction(int(excess[j].p), int(excess[j].q)) if j in excess else Fraction(1) for j in range(width)
    ]


def positive_kernel_vector(rows: Rows, width: int) -> list[Fraction] | bool | None:
    """A short vector above 0 that is orthogonal to the rows; False if there is none, and None if undecided.

    A linear program proposes, and exact arithmetic confirms: there is none exactly if the rows span a
    nonnegative vector other than 0 (Stiemke's lemma).
    """
    from scipy.optimize import linprog

    if not (reduced := echelon(rows)):
        return [Fraction(1)] * width
    basis = kernel(rows, width)
    matrix = np.array([[float(x / max(map(abs, row))) for x in row] for row in reduced.values()])
    found = linprog(np.ones(width), A_eq=matrix, b_eq=np.zeros(len(matrix)), bounds=(1, None))
    if found.status == 0:
        vector = _combination(basis, found.x.tolist(), width)
        return vector if all(x > 0 for x in vector) else None
    total = matrix.sum(axis=1)[None]
    found = linprog(np.zeros(len(matrix)), -matrix.T, np.zeros(width), total, [1], bounds=(None, None))
    if found.status != 0:
        return None
    guess = found.x @ matrix
    zeros = [[int(j == k) for j in range(width)] for k in np.flatnonzero(guess < 1e-9).tolist()]
    vector = _combination(kernel([*basis.values(), *zeros], width), guess.tolist(), width)
    return False if any(vector) and all(x >= 0 for x in vector) else None


def _combination(basis: dict[int, list[Fraction]], near: Sequence[float], width: int) -> list[Fraction]:
    """The vector of a `kernel` with nearly these entries in the free columns."""
    weights = {free: Fraction(near[free]).limit_denominator(10**6) for free in basis}
    return [
        sum((weights[free] * v[j] for free, v in basis.items() if v[j]), Fraction(0)) for j in range(width)
    ]
