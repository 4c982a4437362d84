"""Polynomials along curves x_j = t^w_j z_j(t), with the z_j truncated power series of balls."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from fewnomial.algebra.balls import Ball, BallMatrix, to_ball
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.polytopes.cones import Vector, dot
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint

Series: TypeAlias = Any
"""A `flint.acb_poly`."""


@dataclass(frozen=True, slots=True)
class Branch:
    """A row of coefficients for each z_j. None of the first ones is 0."""

    weight: Vector
    coefficients: list[list[Ball]]


@dataclass(frozen=True, slots=True)
class Shifted:
    """f(t^w z) / t^lowest, by its terms: a coefficient, the power of t, and the exponents of z."""

    terms: list[tuple[Ball, int, Vector]]
    lowest: int = 0

    @classmethod
    def of(cls, f: Polynomial, names: Sequence[str], weight: Sequence[int]) -> Shifted:
        support = list(map(tuple, f.support(names).tolist()))
        lowest = min(dot(a, weight) for a in support)
        pairs = zip(f.terms.values(), support, strict=True)
        return cls([(to_ball(c), dot(a, weight) - lowest, a) for c, a in pairs], lowest)

    def along(self, z: Sequence[Series], length: int) -> Series:
        """Modulo t^length."""
        powers: dict[tuple[int, int], Series] = {}

        def power(j: int, e: int) -> Series:
            if e > 1 and (j, e) not in powers:
                powers[j, e] = (power(j, e // 2) * power(j, e - e // 2)).truncate(length)
            return powers.get((j, e), z[j])

        total = flint.acb_poly([])
        for c, shift, exponents in self.terms:
            if shift < length:
                term = flint.acb_poly([0] * shift + [c])
                for j, e in enumerate(exponents):
                    term = (term * power(j, e)).truncate(length) if e else term
                total += term
        return total

    def at(self, z: Sequence[Ball]) -> Ball:
        """At t = 0."""
        return self.along([flint.acb_poly([x]) for x in z], 1)[0]

    def gradient(self, z: Sequence[Ball]) -> list[Ball]:
        """At t = 0."""
        entries = [flint.acb(0)] * len(z)
        for c, shift, exponents in self.terms:
            for j, e in enumerate(exponents) if not shift else ():
                if e:
                    term = c * e
                    for k, (x, d) in enumerate(zip(z, exponents, strict=True)):
                        term *= x ** (d - (k == j)) if d - (k == j) else 1
                    entries[j] += term
        return entries


def lifted(
    equations: Sequence[Shifted], start: Sequence[Ball], unknowns: Sequence[int], length: int, run: Run
) -> list[list[Ball]]:
    """The coefficients of the z that solve as many equations as there are unknowns; the other z are constant.

    The Jacobian matrix at t = 0 must be regular. Each order is then one linear system with that matrix.
    """
    rows = [[x, *[flint.acb(0)] * (length - 1)] for x in start]
    if not unknowns:
        return rows
    inverse: BallMatrix = flint.acb_mat(
        [[g[j] for j in unknowns] for g in (f.gradient(start) for f in equations)]
    ).inv()
    for k in range(1, length):
        run.check_time()
        z = [flint.acb_poly(row[:k]) for row in rows]
        step = inverse * flint.acb_mat([[f.along(z, k + 1)[k]] for f in equations])
        for j, change in zip(unknowns, step.entries(), strict=True):
            rows[j][k] = -change
    return rows
