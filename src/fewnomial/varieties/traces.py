"""The trace test: the sum of some witness points moves along a line as their slice moves parallel to itself if and
only if they make up whole components.

See Sommese, Verschelde and Wampler, "Symmetric functions applied to decomposing solution sets of polynomial
systems". A point's bend is the second difference of its key over three such slices, so the bends must sum to 0.
"""

from __future__ import annotations

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, RealArray
from fewnomial.algebra.balls import Ball, precision
from fewnomial.algebra.numbers import log2_modulus
from fewnomial.evaluation.ball_tape import widened
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.varieties.sliced import SlicedSystem, arrived
from fewnomial.varieties.slices import random_slices

_BITS_FOR_ARB = 60
"""Double-doubles see a difference of this relative size with room to spare."""
_SPARE_BITS = 96
_MAX_BITS = 16_384


class Pencil:
    """Three parallel slices, with the precision at which the points on them have to be summed."""

    def __init__(self, sliced: SlicedSystem, base: ComplexArray, run: Run) -> None:
        self.sliced, self.base, self.run = sliced, base, run
        self.shift = np.zeros_like(base)
        self.shift[:, 0] = random_slices(run, len(base))
        self.bits = 0
        self._bends: list[Ball | None] = []

    def bends(self, points: ComplexArray, errors: RealArray, rows: list[int]) -> list[Ball]:
        """For some of a growing list of polished points. The bend of one whose paths are lost is NaN."""
        needed = hidden_bits(self.sliced, points[len(self._bends) :])
        if needed > max(_BITS_FOR_ARB, self.bits - _SPARE_BITS // 2):
            self.bits, self._bends = min(needed + _SPARE_BITS, _MAX_BITS), []
        self._bends += [None] * (len(points) - len(self._bends))
        if new := [k for k in rows if self._bends[k] is None]:
            for k, bend in zip(new, self._measured(points[new], errors[new]), strict=True):
                self._bends[k] = bend
        return [self._bends[k] for k in rows]

    def _measured(self, points: ComplexArray, errors: RealArray) -> list[Ball]:
        sliced, count = self.sliced, len(points)
        slices = np.repeat([self.base + self.shift, self.base - self.shift], count, axis=0)
        moved, margins = sliced.carry(np.tile(points, (2, 1, 1)), self.base, slices, self.run)
        firsts = sliced.first_equal(moved, margins, self.run)
        moved[np.bincount(firsts)[firsts] > 1] = np.nan
        every = zip([*points, *moved], [*[self.base] * count, *slices], [*errors, *margins], strict=True)
        keys = [self._key(point, on, float(error)) for point, on, error in every]
        with precision(self.bits + 192):
            return [keys[count + k] + keys[2 * count + k] - 2 * keys[k] for k in range(count)]

    def _key(self, point: ComplexArray, on: ComplexArray, error: float) -> Ball:
        if not arrived(point):
            return flint.acb(flint.arb.nan())
        if self.bits:
            self.run.check_time()
            return self.sliced.precise_key(point, on, self.bits)
        with precision(128):
            return widened(
                (flint.acb(complex(point[0, -1])) + flint.acb(complex(point[1, -1]))).mid(), flint.arb(error)
            )


def hidden_bits(sliced: SlicedSystem, points: ComplexArray) -> int:
    """How close an irreducible variety with such equations and points may come to a reducible one, in bits.

    A term can be far smaller than the others of its equation at a point that is known; or at one that is not,
    which long coefficients can put far away.
    """
    polynomials = [f for f in (*sliced.system.equations, *sliced.scaled) if f]
    degree = max((f.degree() for f in polynomials), default=0)
    if degree <= 1 or not len(points):
        return 0
    bits = float(degree * sliced.coefficient_height)
    logs = np.log2(np.maximum(np.abs(points[:, 0, :-1]), 1e-300))
    for f in polynomials:
        if len(f.terms) > 1 and degree * np.abs(logs).max() + sliced.coefficient_height > _BITS_FOR_ARB / 2:
            sizes = logs @ f.support(sliced.system.variables).T + [*map(log2_modulus, f.terms.values())]
            bits = max(bits, np.ptp(sizes, axis=1).max())
    return round(bits)
