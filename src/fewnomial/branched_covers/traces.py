"""The trace test: the sum of some witness points moves along a line, as their slice moves parallel to itself, if and
only if they make up whole components.

See Sommese, Verschelde and Wampler, "Symmetric functions applied to decomposing solution sets of polynomial
systems". A point's trace defect is the second difference of its key over three such slices, so the defects must sum
to 0. Where double-doubles are not enough, the second derivative in Arb takes its place, which needs no tracking.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, RealArray
from fewnomial.algebra.balls import Ball, precision, to_fraction
from fewnomial.branched_covers.options import LoopOptions
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.ball_tape import widened
from fewnomial.evaluation.scaling import coefficient_height, term_range
from fewnomial.homotopies.sliced import SlicedSystem, arrived, is_multiprecision
from fewnomial.homotopies.slices import random_slices
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint

_BITS_FOR_ARB = 60
"""Double-doubles see a difference of this relative size with room to spare."""
_SPARE_BITS = 96
_BITS_PER_SUM = 4
"""With these further bits for each of the sums, LLL finds a true relation among them before any chance one."""
_SHORT = 64
_MOST_BITS_FOR_UNSEEN_POINTS = 16_384


class TraceTest:
    """For a growing list of polished points on one slice. `bits` is the defects' precision in Arb, or 0 without it."""

    def __init__(self, sliced: SlicedSystem, base: ComplexArray, run: Run) -> None:
        self.sliced, self.base, self.run = sliced, base, run
        self.shift = np.zeros_like(base)
        self.shift[:, 0] = random_slices(run, len(base))
        self.bits = self.paths = 0
        self._hidden = self._seen = 0
        self._defects: dict[int, Ball] = {}

    def whole_sets(
        self, points: ComplexArray, errors: RealArray, orbits: dict[int, list[int]], combine: bool
    ) -> list[list[int]]:
        """The orbits that pass, each in a list of its own. An orbit is a label with its rows of the points.

        With `combine`, the least sets of orbits that pass together are given too. They are components whose loops
        have not been found, or are too close to each other to be followed.
        """
        options = self.run.options(LoopOptions)
        combine &= len(orbits) <= options.max_orbits_to_combine
        self._hidden = max(self._hidden, hidden_bits(self.sliced, points[self._seen :]))
        self._seen = len(points)
        if combine or self._hidden > _BITS_FOR_ARB or is_multiprecision(points):
            needed = self._hidden + _SPARE_BITS + _BITS_PER_SUM * len(orbits) * combine
            if needed > options.max_trace_bits:
                return []
            if needed > self.bits + _SPARE_BITS // 2:
                self.bits, self._defects = needed, {}
        if new := [k for rows in orbits.values() for k in rows if k not in self._defects]:
            found = (
                map(self._derivative, points[new])
                if self.bits
                else self._differences(points[new], errors[new])
            )
            self._defects.update(zip(new, found, strict=True))
        with precision(self.bits + 192):
            sums = {label: sum(self._defects[k] for k in rows) for label, rows in orbits.items()}
            sums = {label: total for label, total in sums.items() if flint.acb(total).is_finite()}
            passed = [label for label, total in sums.items() if flint.acb(total).contains(0)]
            rest = [label for label in sums if label not in passed] if combine else []
            parts = zero_sums([sums[label] for label in rest], self.bits)
        if parts is None and 2 * self.bits <= options.max_trace_bits:
            self.bits, self._defects = 2 * self.bits, {}
            return self.whole_sets(points, errors, orbits, combine)
        return [[label] for label in passed] + [[rest[k] for k in part] for part in parts or ()]

    def _differences(self, points: ComplexArray, errors: RealArray) -> list[Ball]:
        """NaN for a point whose paths are lost, or meet others."""
        count, sliced = len(points), self.sliced
        slices = np.repeat([self.base + self.shift, self.base - self.shift], count, axis=0)
        moved, margins = sliced.carry(np.tile(points, (2, 1, 1)), self.base, slices, self.run)
        firsts = sliced.first_equal(moved, margins, self.run)
        good = (arrived(moved) & (np.bincount(firsts)[firsts] == 1)).reshape(2, count).all(axis=0)
        keys = np.hstack([*moved[..., -1].reshape(2, count, 2), -2 * points[..., -1]])
        radii = margins.reshape(2, count).sum(axis=0) + 2 * errors
        self.paths += 2 * count
        with precision(192):
            return [
                widened(sum(map(flint.acb, terms), flint.acb(0)).mid(), flint.arb(radius)) if fine else _nan()
                for terms, radius, fine in zip(keys.tolist(), radii.tolist(), good.tolist(), strict=True)
            ]

    def _derivative(self, point: ComplexArray) -> Ball:
        """An ill-conditioned point loses bits, which a higher working precision makes up for."""
        for working in (self.bits, 2 * self.bits, 4 * self.bits):
            self.run.check_time()
            try:
                value = self.sliced.key_curvature(point, self.base, self.shift[:, 0], working)
            except UndecidedError:
                continue
            if value.rad() < flint.arb(2) ** -self.bits:
                return value
        return _nan()


def _nan() -> Ball:
    return flint.acb(flint.arb.nan())


def zero_sums(values: Sequence[Ball], bits: int) -> list[list[int]] | None:
    """The least sets of places whose values, which are right to 2^-bits, sum to 0; None if that takes more bits.

    Their indicator vectors span the integer relations among the values, and LLL finds a basis of those. So two
    places are in one set if every vector of the basis has the same entry in both.
    """
    if (count := len(values)) < 2:
        return []
    unit = 2 ** (bits - _SPARE_BITS // 3)
    rows = [
        [
            *(int(j == k) for j in range(count)),
            *(round(to_fraction(part) * unit) for part in (x.real, x.imag)),
        ]
        for k, x in enumerate(values)
    ]

    def vanishes(factors: Sequence[int]) -> bool:
        return bool(sum((x * c for x, c in zip(values, factors, strict=True)), flint.acb(0)).contains(0))

    basis = flint.fmpz_mat(rows).lll().tolist()
    relations = [row[:count] for row in basis if vanishes(row[:count])]
    columns = [tuple(int(row[k]) for row in relations) for k in range(count)]
    classes = ([int(column == kind) for column in columns] for kind in dict.fromkeys(columns))
    sets = [np.flatnonzero(members).tolist() for members in classes if vanishes(members)]
    # A sum that is only very small shows as one more short vector, which may be mixed with the true relations.
    short = sum(max(map(abs, row)) <= _SHORT for row in basis)
    return sets if len(sets) == len(relations) == short else None


def hidden_bits(sliced: SlicedSystem, points: ComplexArray) -> int:
    """How close an irreducible variety with such equations and points may come to a reducible one, in bits.

    A term can be far smaller than the others of its equation at a point that is known; or at one that is not,
    which long coefficients can put far away.
    """
    polynomials = [f for f in (*sliced.system.equations, *sliced.scaled) if f]
    degree = max((f.degree() for f in polynomials), default=0)
    if degree <= 1 or not len(points):
        return 0
    height = sliced.coefficient_height
    if degree * height > _BITS_FOR_ARB:
        # The input's height may come from equations that this variety doesn't have.
        height = min(height, coefficient_height(polynomials))
    logs = np.log2(np.maximum(np.abs(points[:, 0, :-1]), 1e-300))
    mild = degree * np.abs(logs).max() + height <= _BITS_FOR_ARB / 2
    return max(
        min(degree * height, _MOST_BITS_FOR_UNSEEN_POINTS),
        0 if mild else term_range(polynomials, sliced.system.variables, logs),
    )
