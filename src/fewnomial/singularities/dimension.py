"""The local dimension: how many random hyperplanes through a solution it takes to isolate it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from fewnomial.algebra.balls import Ball, log2_size, midpoint, precision
from fewnomial.algebra.numbers import gaussian
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.errors import UndecidedError
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.deflation import Root, find_root
from fewnomial.singularities.dual import MAX_DIMENSION, DualSpace
from fewnomial.singularities.expansions import Equations

_LARGE_DUAL_SPACE = 24
"""A dual space of this dimension that still grows is reason to look for solutions nearby."""
_DISTANCE_BITS = 24
_SEARCHES = 4
_SEARCH_STEPS = 400
_SEARCH_BITS = 200


def isolating_slice(root: Root, point: Sequence[Ball], gap: int, run: Run) -> tuple[int, DualSpace]:
    """The local dimension, and the complete dual space on that many random hyperplanes through the point."""
    equations = root.jet.chart.equations
    n = equations.unknowns
    tangents = DualSpace(equations, point, gap)
    tangents.grow(1, run)
    dimension = tangents.dimension - 1
    least = max(len(root.jet.free), n - sum(map(bool, equations.system.equations)))
    normals = [
        [int(c) / unit for c, unit in zip(row, root.jet.chart.units, strict=True)]
        for row in run.rng.integers(2**29, 2**30, (dimension, n)) * run.rng.choice([-1, 1], (dimension, n))
    ]
    isolated = DualSpace(equations, point, gap, normals)
    isolated.grow(1, run)
    while dimension > least:
        space = DualSpace(equations, point, gap, normals[: dimension - 1])
        bound = equations.bezout(dimension - 1)
        space.grow(min(bound, _LARGE_DUAL_SPACE), run)
        if not space.complete:
            if space.dimension > bound or _has_neighbour(root, point, normals[:dimension], run):
                break
            space.grow(min(bound, MAX_DIMENSION), run)
            if space.dimension > bound:
                break
        if not space.complete:
            raise UndecidedError(
                f"the local dimension is {dimension}, or else it is less and the multiplicity is above "
                f"{MAX_DIMENSION}"
            )
        dimension, isolated = dimension - 1, space
    if not isolated.complete:
        raise UndecidedError("the random hyperplanes were not general enough; try another seed")
    return dimension, isolated


def _has_neighbour(root: Root, point: Sequence[Ball], normals: Sequence[Sequence[Ball]], run: Run) -> bool:
    """Whether a solution is found close by when the last hyperplane is moved off the point a little.

    Random hyperplanes miss every component of a dimension less than their number. Each order of a dual space
    takes longer than the last, so this settles what outgrowing Bezout's bound would take hours to.
    """
    equations, units = root.jet.chart.equations, root.jet.chart.units
    unknowns = [Polynomial.variable(name) for name in equations.system.variables]
    distance = flint.arb(2) ** -_DISTANCE_BITS
    planes = []
    with precision(_DISTANCE_BITS + 40):
        for normal in normals:
            offset = sum(c * x for c, x in zip(normal, point, strict=True))
            offset += distance * 2**30 if normal is normals[-1] else 0
            terms = (x * gaussian(*midpoint(flint.acb(c))) for c, x in zip(normal, unknowns, strict=True))
            planes.append(Polynomial.sum(terms) - gaussian(*midpoint(offset)))
    sliced = equations.with_equations([*equations.system.equations, *planes])
    for _ in range(_SEARCHES):
        shifts = run.rng.normal(size=(len(point), 2))
        with precision(2 * root.bits + 2 * _DISTANCE_BITS * _LARGE_DUAL_SPACE):
            start = [
                (x + u * distance * flint.acb(*s)).mid() for x, u, s in zip(point, units, shifts, strict=True)
            ]
            end, bits = _descend(sliced, start, units, run)
        near = all(abs(x - y) < 2**12 * distance * u for x, y, u in zip(end, point, units, strict=True))
        if near and bits > 2 * _DISTANCE_BITS:
            with suppress(UndecidedError):
                find_root(sliced, end, units, bits - 6, run)
                return True
    return False


def _descend(
    equations: Equations, point: list[Ball], units: Sequence[Ball], run: Run
) -> tuple[list[Ball], float]:
    """Gauss-Newton steps, each equation weighted by its gradient at the start: the end and its bits."""
    weights, bits = None, 0.0
    for _ in range(_SEARCH_STEPS):
        run.check_time()
        values, jacobian = equations.tape.linearised(point)
        rows = [[v * unit for v, unit in zip(row, units, strict=True)] for row in jacobian.tolist()]
        weights = weights or [
            1 / size if (size := sum(map(abs, row), flint.arb(0)).mid()) else 0 for row in rows
        ]
        jacobian = flint.acb_mat([[v * w for v in row] for row, w in zip(rows, weights, strict=True)])
        adjoint = jacobian.conjugate().transpose()
        right = adjoint * flint.acb_mat([[v * w] for v, w in zip(values, weights, strict=True)])
        try:
            step = (adjoint * jacobian).solve(right, algorithm="approx").entries()
        except ZeroDivisionError:
            break
        point = [(x - u * change).mid() for x, u, change in zip(point, units, step, strict=True)]
        if (bits := min(-max(map(log2_size, step)), _SEARCH_BITS)) == _SEARCH_BITS:
            break
    return point, bits
