"""All roots of a polynomial in one unknown, about as well as doubles can hold them.

Aberth's iteration starts on the circles of the Newton polygon (Bini, "Numerical computation of polynomial
zeros by means of Aberth's method"). Where the coefficients cancel too much for doubles, the polynomial is
rewritten by its values at the current points (Bini and Robol, "Solving secular and polynomial equations").
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray
from fewnomial.algebra.balls import Ball, log2_size, precision, to_ball
from fewnomial.algebra.numbers import Exact, height
from fewnomial.runtime import check_time
from fewnomial.runtime.lazy import flint

_BLOCK = 64
_SWEEPS = 60
_FEW = 8
"""So few doubtful points are left to the iteration in Arb."""
_DOUBT = 2.0**-20


class Evaluator:
    """f and f' at many points, by baby and giant steps. Horner's rule would lose n / 2 bits of a box."""

    def __init__(self, coefficients: Sequence[Ball]) -> None:
        width = math.isqrt(2 * len(coefficients))
        terms = [(0, k, c) for k, c in enumerate(coefficients) if not c.is_zero()]
        terms += [(1, k - 1, c * k) for _, k, c in terms if k]
        self._babies = sorted({k % width for _, k, _ in terms})
        self._giants = sorted({k - k % width for _, k, _ in terms})
        column = {k: j for j, k in enumerate(self._babies)}
        row = {k: i for i, k in enumerate(self._giants)}
        self._matrix = flint.acb_mat(2 * len(row), len(column))
        for derivative, k, c in terms:
            self._matrix[derivative * len(row) + row[k - k % width], column[k % width]] = c
        # Each power is the product of two of about half its exponent, so that boxes grow slowly.
        self._products: dict[int, int] = {}
        pending = self._babies + self._giants
        while pending:
            if (k := pending.pop()) > 1 and k not in self._products:
                self._products[k] = half = k // (2 * width) * width if k > width else k // 2
                pending += [half, k - half]
        self._products = dict(sorted(self._products.items()))

    def __call__(self, z: Ball) -> tuple[Ball, Ball]:
        check_time()
        powers = {0: flint.acb(1), 1: z}
        for k, half in self._products.items():
            powers[k] = powers[half] * powers[k - half]
        parts = self._matrix * flint.acb_mat(len(self._babies), 1, [powers[k] for k in self._babies])
        giants = flint.acb_mat(len(self._giants), 1, [powers[k] for k in self._giants])
        value, slope = (flint.acb_mat(2, len(self._giants), parts.entries()) * giants).entries()
        return value, slope


def polygon_logarithms(sizes: Sequence[float]) -> ComplexArray:
    """Logarithms of starting points, from log2 of the moduli of the coefficients."""
    hull: list[int] = []
    for k in (k for k, size in enumerate(sizes) if size > -math.inf):
        while len(hull) > 1:
            i, j = hull[-2:]
            if (sizes[j] - sizes[i]) * (k - i) > (sizes[k] - sizes[i]) * (j - i) + 1e-6:
                break
            hull.pop()
        hull.append(k)
    circles = [
        math.log(2) * (sizes[i] - sizes[j]) / (j - i)
        + 1j * (2 * np.pi * np.arange(j - i) + 1) / (j - i)
        + 2.4j * i
        for i, j in pairwise(hull)
    ]
    return np.concatenate(circles)


def logarithm(z: Ball) -> complex:
    return complex(z.mid().log())


def blocks(indices: IntArray) -> Iterator[IntArray]:
    """A few at a time, so that the arrays stay small and a time limit is noticed."""
    for start in range(0, len(indices), _BLOCK):
        check_time()
        yield indices[start : start + _BLOCK]


def relative_gaps(logarithms: ComplexArray, rows: IntArray) -> ComplexArray:
    """1 - z_j / z_i for i in the rows, and infinity for j = i."""
    phases = np.exp(1j * logarithms.imag)
    ratios = np.exp(np.clip(logarithms.real - logarithms.real[rows, None], -300, 300))
    gaps: ComplexArray = 1 - ratios * (phases * phases[rows, None].conj())
    gaps[np.arange(len(rows)), rows] = np.inf
    return gaps


def rough_roots(coefficients: Sequence[Exact]) -> list[Ball]:
    """A point for each root of a polynomial with a constant term. Nothing is promised of them."""
    with precision(64):
        logarithms, doubtful = _by_coefficients([to_ball(c) for c in coefficients])
        if doubtful > _FEW and abs(logarithms.real).max() < 100:
            logarithms = np.log(_by_values(coefficients, np.exp(logarithms)))
        return [flint.acb(complex(z)).exp().mid() for z in logarithms]


def _by_coefficients(coefficients: Sequence[Ball]) -> tuple[ComplexArray, int]:
    """Iterate on logarithms, so that nothing overflows. Also count the points that rounding leaves vague."""
    logarithms = polygon_logarithms([log2_size(c) for c in coefficients])
    exponents = np.array([k for k, c in enumerate(coefficients) if not c.is_zero()])
    weights = np.array([logarithm(coefficients[k]) for k in exponents])
    active = np.ones(len(logarithms), bool)
    doubtful = active.copy()
    for _ in range(_SWEEPS):
        for rows in blocks(np.flatnonzero(active)):
            powers = weights + logarithms[rows, None] * exponents
            with np.errstate(all="ignore"):
                sizes = np.exp(powers.real - powers.real.max(axis=1, keepdims=True))
                terms = sizes * np.exp(1j * powers.imag)
                values, slopes = terms.sum(axis=1), terms @ exponents
                steps = np.log(1 - 1 / (slopes / values - (1 / relative_gaps(logarithms, rows)).sum(axis=1)))
            noise = 2.0**-50 * (sizes @ (4 + abs(weights)) + abs(logarithms[rows]) * (sizes @ exponents))
            doubtful[rows] = abs(values) + noise > _DOUBT * abs(slopes)
            active[rows] = moving = np.isfinite(steps) & (abs(values) > noise)
            logarithms[rows[moving]] += steps[moving]
    return logarithms, int(doubtful.sum())


def _by_values(coefficients: Sequence[Exact], points: ComplexArray) -> ComplexArray:
    """Iterate on 1 + sum(w / (x - node)), which has the same roots; the points become the next nodes."""
    bits, most = 128, 128 + 2 * (max(map(height, coefficients)) + 4 * len(points))
    for _ in range(len(points)):
        nodes = points.copy()
        values: list[complex] = []
        while len(values) < len(nodes):
            with precision(bits):
                evaluate, leading = Evaluator([to_ball(c) for c in coefficients]), to_ball(coefficients[-1])
                for node in nodes[len(values) :].tolist():
                    value = evaluate(flint.acb(node))[0] / leading
                    if value.rel_accuracy_bits() < 50 and bits < most:
                        bits += bits // 2
                        break
                    values.append(-np.inf if value.contains(0) else logarithm(value))
        with np.errstate(all="ignore"):
            spans = [
                np.log(_differences(nodes, rows, 1)).sum(axis=1) for rows in blocks(np.arange(len(nodes)))
            ]
            weights = np.exp(np.array(values) - np.concatenate(spans))
            if not np.isfinite(weights).all():
                break
            points = _solve_secular(nodes, weights)
        if (abs(points - nodes) > _DOUBT * abs(nodes)).sum() <= _FEW:
            break
    return points


def _differences(points: ComplexArray, rows: IntArray, diagonal: float) -> ComplexArray:
    differences: ComplexArray = points[rows, None] - points
    differences[np.arange(len(rows)), rows] = diagonal
    return differences


def _solve_secular(nodes: ComplexArray, weights: ComplexArray) -> ComplexArray:
    active = abs(weights) > 2.0**-46 * abs(nodes)
    points: ComplexArray = nodes * (1 + active * 2.0**-44 * (1 + 1j))
    for _ in range(_SWEEPS):
        for rows in blocks(np.flatnonzero(active)):
            poles = 1 / (points[rows, None] - nodes)
            values = 1 + poles @ weights
            slopes = poles.sum(axis=1) - (poles * poles) @ weights / values
            steps = 1 / (slopes - (1 / _differences(points, rows, np.inf)).sum(axis=1))
            moving = np.isfinite(steps) & (abs(values) > 2.0**-42 * (1 + abs(poles) @ abs(weights)))
            points[rows[moving]] -= steps[moving]
            active[rows] = moving & (abs(steps) > 2.0**-46 * abs(points[rows]))
    return points
