"""Disjoint enclosures of all roots of a squarefree polynomial.

Aberth's iteration goes on in Arb from where doubles leave off. The proof is separate from it: some root lies
within n |f / f'| of any point, so n disjoint discs of that kind hold one root each.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Literal, TypeAlias

import numpy as np

from fewnomial.algebra.aberth import (
    Evaluator,
    blocks,
    logarithm,
    polygon_logarithms,
    relative_gaps,
    rough_roots,
)
from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball, RealBall, log2_size, precision, to_ball
from fewnomial.algebra.numbers import Exact
from fewnomial.runtime.lazy import flint

__all__ = ["Evaluator", "RealAxis", "isolate"]

RealAxis: TypeAlias = Literal["mirror", "empty"]
"""What is known of the real axis: the roots are symmetric about it, or none is on it."""

_NEAR = 2.0**-24
"""Points at a smaller relative distance are compared in Arb."""
_RESTART_EVERY = 6


def isolate(coefficients: Sequence[Exact], bits: int, axis: RealAxis) -> list[Ball]:
    """The roots of a squarefree polynomial with a constant term, to that relative accuracy or better.

    A real root's imaginary part is exactly 0, and no other root's contains 0.
    """
    bits = max(bits, 40) + 4
    working = bits + 32 + 2 * len(coefficients).bit_length()
    points = rough_roots(coefficients)
    radii, restart = [flint.arb("inf")] * len(points), False
    while True:
        with precision(working):
            if _iterate([to_ball(c) for c in coefficients], points, radii, bits, axis, restart):
                return [_box(z, r) for z, r in zip(points, radii, strict=True)]
        working, restart = 2 * working, True


def _box(centre: Ball, radius: RealBall) -> Ball:
    """A disc that nearly meets the axis would hold its root's mirror image too, were that another root."""
    error = flint.arb(0, radius)
    return flint.acb(centre.real + error, 0 if abs(centre.imag) <= 2 * radius else centre.imag + error)


def _iterate(
    coefficients: list[Ball],
    points: list[Ball],
    radii: list[RealBall],
    bits: int,
    axis: RealAxis,
    restart: bool,
) -> bool:
    """Improve the points and their radii in place. False if the precision in use is too low to finish."""
    degree, evaluate = len(points), Evaluator(coefficients)
    logarithms = np.array([logarithm(z) for z in points])
    near_limit = max(_NEAR, 2.0**-40 * abs(logarithms).max())
    tolerance = flint.arb(2) ** -bits

    def neighbours(indices: Sequence[int]) -> Iterator[tuple[int, list[int], complex]]:
        for rows in blocks(np.array(indices, np.int64)):
            gaps = relative_gaps(logarithms, rows)
            near = abs(gaps) < near_limit
            gaps[near] = np.inf
            for i, flags, far in zip(rows.tolist(), near, (1 / gaps).sum(axis=1), strict=True):
                yield i, np.flatnonzero(flags).tolist(), complex(far)

    def settled(i: int, near: list[int]) -> bool:
        z, r = points[i], radii[i]
        clear = axis == "mirror" or abs(z.imag) > 4 * r
        return bool(clear and r < tolerance * abs(z) and all(16 * r < abs(z - points[j]) for j in near))

    active: list[int] = []
    stuck: set[int] = set()
    sweep = 0
    while True:
        if not active:
            active = [i for i, near, _ in neighbours(range(degree)) if not settled(i, near)]
            if stuck.issuperset(active):
                return not active
        if sweep % _RESTART_EVERY == 0 and (sweep or restart):
            for i in _restart_clusters(coefficients, points, active, logarithms):
                logarithms[i], radii[i] = logarithm(points[i]), flint.arb("inf")
        moving = []
        for i, near, far in neighbours([i for i in active if i not in stuck]):
            z = points[i]
            value, slope = evaluate(z)
            radii[i] = (
                flint.arb("inf")
                if slope.contains(0)
                else (degree * value.abs_upper() / slope.abs_lower()).upper()
            )
            if settled(i, near):
                continue
            if value.rel_accuracy_bits() < 2 or value.is_zero():
                stuck.add(i)
                continue
            repulsion = sum((1 / (z - points[j]) for j in near), flint.acb(far) / z)
            moved = (z - 1 / (slope.mid() / value.mid() - repulsion).mid()).mid()
            if moved == z:
                stuck.add(i)
                continue
            if not moved.is_finite() or moved.is_zero():
                moved = (z * (1 + flint.acb(i + 1, 1) * tolerance)).mid()
            points[i], logarithms[i], radii[i] = moved, logarithm(moved), flint.arb("inf")
            moving.append(i)
        if len(stuck) > len(moving):
            return False
        active, sweep = moving, sweep + 1


def _cluster_around(i: int, points: list[Ball], logarithms: ComplexArray) -> list[int]:
    """The point and its nearest neighbours, up to the first wide gap in their distances."""
    distances = abs(relative_gaps(logarithms, np.array([i]))[0])
    near = np.flatnonzero(distances < 0.25)
    sizes = np.log2(np.maximum(distances[near], _NEAR))
    for k in np.flatnonzero(distances[near] < _NEAR):
        sizes[k] = max(log2_size((points[near[k]] - points[i]) / points[i]), -2 * flint.ctx.prec)
    ranking = np.argsort(sizes)
    (ends,) = np.nonzero(np.diff(sizes[ranking], append=-2) > 3)
    return [i, *near[ranking[: ends[0] + 1]].tolist()] if len(ends) else [i]


def _restart_clusters(
    coefficients: list[Ball], points: list[Ball], active: list[int], logarithms: ComplexArray
) -> Iterator[int]:
    """Move points that creep towards a cluster straight to its own Newton polygon, and yield them.

    The centre of a cluster of k roots is a simple root of derivative k - 1.
    """
    left = set(active)
    while left:
        i = left.pop()
        cluster = _cluster_around(i, points, logarithms)
        if len(cluster) == 1:
            continue
        left.difference_update(cluster)
        derivatives = [flint.acb_poly(coefficients)]
        for k in range(1, len(cluster) + 1):
            derivatives.append(derivatives[-1].derivative() * (flint.acb(1) / k))
        centre = (sum((points[j] for j in cluster), flint.acb(0)) / len(cluster)).mid()
        spread, before = max(log2_size(points[j] - centre) for j in cluster), math.inf
        newton = Evaluator(derivatives[-2].coeffs())
        for _ in range(2 * flint.ctx.prec.bit_length()):
            value, slope = newton(centre)
            step = (value.mid() / slope.mid()).mid()
            if value.contains(0) or not log2_size(step) < min(before - 1, spread):
                break
            centre, before = (centre - step).mid(), log2_size(step)
        bounds = [log2_size(Evaluator(f.coeffs())(centre)[0].abs_upper()) for f in derivatives]
        bounds[0] = max(bounds[0], bounds[-1] + len(cluster) * (log2_size(centre) - flint.ctx.prec + 16))
        offsets = polygon_logarithms(bounds)
        if len(offsets) == len(cluster) and offsets.real.max() / math.log(2) < spread - 4:
            for j, offset in zip(cluster, offsets, strict=True):
                points[j] = (centre + flint.acb(complex(offset)).exp()).mid()
                yield j
