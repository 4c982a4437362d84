"""Solving by eigenvalues: a truncated normal form from a Macaulay matrix, in floating point.

See Telen, "Polynomial Equations: Theory and Practice", Section 4.1. Evaluation at a root is in the null space
of every Macaulay matrix. Roots at infinity add null vectors that live on the outermost monomials, and peeling
those off leaves a normal form.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
from scipy import linalg

from fewnomial.algebra.arrays import ComplexArray, IntArray, RealArray
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.scaling import balancing_shifts, rescaled, shifted
from fewnomial.ideals.localization import localized
from fewnomial.ideals.modular import TooLargeError, Work
from fewnomial.ideals.shape import distinct_count, image_shape, random_image
from fewnomial.runtime import Run
from fewnomial.solving.eigenvalues.macaulay import (
    GAP,
    MAX_COLUMNS,
    Monomials,
    NullSpace,
    Terms,
    UnclearRankError,
    column_sets,
)

_TOLERANCE = 1e-5
"""For the commutators of the multiplication matrices, and the residuals of the roots."""
_EXTRA_DEGREES = 3
_LAYERS = 4


def eigenvalue_points(system: System, run: Run) -> ComplexArray:
    """Approximate roots of a `substituted().cleared()` system of any shape; a multiple root repeats.

    The ranks to look for, the numbers of roots with and without multiplicity, come from a prime field.
    Raises UndecidedError if no Macaulay matrix shows them clearly.

    >>> from fewnomial import system
    >>> eigenvalue_points(system(["x*y - 2", "x*y + y - 3"]), Run.start(0)).real.round(9)
    array([[2., 1.]])
    """
    graph, whole = localized(system), replace(system, nonzero=())
    count = _degree(graph, run)
    if count is None:
        raise UndecidedError(
            "the eigenvalue method needs finitely many solutions, and there are infinitely many"
        )
    if not count or not system.variables:
        return np.zeros((count, len(system.variables)), np.complex128)
    # Reciprocals make the matrices much larger, so where possible the excluded roots are found and dropped.
    total = _degree(whole, run) if system.nonzero else count
    if total is None:
        return _points(graph, count, run)[:, : len(system.variables)]
    return _points(system, total, run, total - count)


def _degree(system: System, run: Run) -> int | None:
    shape = image_shape(*random_image(system, run), Work(run))
    return shape.degree if shape.dimension <= 0 else None


def _terms(f: Polynomial, names: Sequence[str]) -> Terms:
    values = np.array([complex(c) for c in f.terms.values()])
    return f.support(names), values if values.imag.any() else values.real


def _points(system: System, count: int, run: Run, excluded: int = 0) -> ComplexArray:
    if count >= MAX_COLUMNS:
        raise UndecidedError(f"{count} solutions are too many for the eigenvalue method")
    system = replace(system, equations=tuple(filter(None, system.equations)))
    shifts = balancing_shifts(system)
    scaled = rescaled(system, shifts)
    equations = [_terms(f, system.variables) for f in scaled.equations]
    distinct = distinct_count(system, Work(run))
    for columns, basis in _null_spaces(equations, count, run):
        for matrices in _multiplications(basis, columns, count, run):
            points = _joint_eigenvalues(matrices, distinct, run.rng)
            if points is not None and max(_residuals(f, points).max() for f in equations) < _TOLERANCE:
                divisors = [_terms(f, system.variables) for f in scaled.nonzero]
                return shifted(_without_excluded(points, divisors, excluded), shifts)
    raise UndecidedError(
        "no Macaulay matrix of an affordable size had a clear rank in double precision; try another method"
    )


def _null_spaces(
    equations: Sequence[Terms], count: int, run: Run
) -> Iterator[tuple[Monomials, ComplexArray]]:
    """Improve the dense and the sparse one in turn, so that both get the same work."""
    spaces = [
        NullSpace(equations, columns, run) for columns in column_sets([support for support, _ in equations])
    ]
    settled = dict.fromkeys(spaces, 0)
    while spaces := [space for space in spaces if space.cost <= MAX_COLUMNS**3]:
        space = min(spaces, key=lambda space: space.spent + space.cost)
        run.check_time()
        run.report("Macaulay columns", len(space.columns))
        before = 0 if space.basis is None else space.basis.shape[1]
        try:
            basis = space.improve()
        except (UnclearRankError, TooLargeError):
            spaces.remove(space)
            continue
        yield space.columns, basis
        # Once the null space has settled at the roots' own size, higher degrees only add rounding errors.
        settled[space] += basis.shape[1] <= min(count, before)
        if settled[space] > _EXTRA_DEGREES or not basis.size:
            spaces.remove(space)


def _multiplications(
    null_space: ComplexArray, columns: Monomials, count: int, run: Run
) -> Iterator[list[ComplexArray]]:
    """Multiplication matrices from each layer on whose products the null space has the rank `count`."""
    for inner, products in islice(columns.layers(), _LAYERS):
        run.check_time()
        if min(null_space.shape[1], np.count_nonzero(inner)) < count:
            return
        outer = np.union1d(np.flatnonzero(inner), products)
        _, values, directions = linalg.svd(null_space[outer], full_matrices=False)
        noise = values[count:].max(initial=1e-16)
        if values[count - 1] < GAP * noise:
            continue
        forms = null_space @ directions[:count].conj().T
        r, ranking = linalg.qr(forms[inner].T, mode="r", pivoting=True)
        if abs(r[count - 1, count - 1]) < GAP * noise:
            continue
        basis = ranking[:count]
        factors = linalg.lu_factor(forms[inner][basis])
        yield [linalg.lu_solve(factors, forms[places[basis]]) for places in products]


def _joint_eigenvalues(
    matrices: list[ComplexArray], distinct: int, rng: np.random.Generator
) -> ComplexArray | None:
    """The diagonals in the Schur basis of a random combination. None if the matrices don't commute.

    The eigenvalues of a multiple root scatter, but their mean is accurate once they are neighbours there.
    """
    weights = np.exp(2j * np.pi * rng.random(len(matrices)))
    mixture = np.tensordot(weights, matrices, 1)
    size = 1 + np.linalg.norm(mixture)
    if any(np.linalg.norm(m @ mixture - mixture @ m) > _TOLERANCE * size**2 for m in matrices):
        return None
    triangle, basis = linalg.schur(mixture, output="complex")
    labels = _clusters(np.diagonal(triangle), distinct)
    for label in np.flatnonzero(np.bincount(labels) > 1):
        chosen = labels == label
        triangle, basis, *_ = linalg.lapack.ztrsen(chosen, triangle, basis, job="N")
        labels = np.concatenate([labels[chosen], labels[~chosen]])
    points = np.column_stack([(basis.conj() * (m @ basis)).sum(axis=0) for m in matrices])
    sums = np.zeros_like(points)
    np.add.at(sums, labels, points)
    means: ComplexArray = sums[labels] / np.bincount(labels)[labels, None]
    return means


def _clusters(values: ComplexArray, count: int) -> IntArray:
    """Labels that join the nearest values until `count` groups are left."""
    if count >= len(values):
        return np.arange(len(values))
    from scipy.cluster import hierarchy

    tree = hierarchy.linkage(np.abs(values - values[:, None])[np.triu_indices(len(values), 1)])
    labels: IntArray = hierarchy.fcluster(tree, count, "maxclust") - 1
    return labels


def _residuals(f: Terms, points: ComplexArray) -> RealArray:
    """Relative to the size that the terms have where no coordinate is below 1."""
    support, values = f
    sizes = np.maximum(np.abs(points), 1)
    logarithms = np.log(sizes) @ support.T
    bounds = np.exp(logarithms - logarithms.max(axis=1, keepdims=True))
    with np.errstate(under="ignore"):
        monomials = np.column_stack([((points / sizes) ** row).prod(axis=1) for row in support]) * bounds
    residuals: RealArray = np.abs(monomials @ values) / (bounds @ np.abs(values))
    return residuals


def _without_excluded(points: ComplexArray, divisors: Sequence[Terms], count: int) -> ComplexArray:
    """Drop the `count` points at which a divisor vanishes."""
    if not count:
        return points
    nearness = np.min([_residuals(f, points) for f in divisors], axis=0)
    ranking = np.argsort(nearness)
    if nearness[ranking[count]] < GAP * max(nearness[ranking[count - 1]], 1e-16):
        raise UndecidedError("double precision can't tell which roots are excluded; try another method")
    return points[np.sort(ranking[count:])]
