"""Many members at once, with their paths side by side in the tracker's lanes.

A member is settled here if all its paths end on certified, distinct roots. By the parameter continuation theorem
it has no other isolated one. What vanishes on a generic solution vanishes on its limit, so if no more discs allow
a coordinate or an equation to vanish than do so generically, then it does vanish in those.
"""

from __future__ import annotations

from concurrent.futures import CancelledError
from dataclasses import dataclass, replace

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray, faithful
from fewnomial.certification.krawczyk import Enclosures, certify_batch
from fewnomial.evaluation.clusters import coinciding
from fewnomial.evaluation.scaling import shifted
from fewnomial.families.members import ROUNDING
from fewnomial.homotopies.parameter import USUAL, follow
from fewnomial.runtime import StopFlag
from fewnomial.solving.members.generic import GenericMember
from fewnomial.tracking.paths import Settings, rising_precision

ACCURACY = 1e-10
"""Each coordinate of a settled member is proved right to this share of its size."""


@dataclass(frozen=True, slots=True)
class Settled:
    """Arrays by member and solution, in the order of `solve` and the user's scale. Only `settled` rows are valid."""

    settled: BoolArray
    points: ComplexArray
    real: BoolArray
    residuals: RealArray


def settle(generic: GenericMember, values: ComplexArray, stop: StopFlag) -> Settled:
    """Solve the members in the rows of `values`, on this thread. No member's result depends on another's."""
    square, count, size = generic.square, len(values), len(generic)
    scaled = shifted(values, -square.parameter_shifts)
    settled = faithful(values) & faithful(scaled) & ((scaled == 0) == (values == 0)).all(axis=1)
    scaled[~settled] = generic.values
    targets = np.repeat(scaled, size, axis=0)
    found = _track(generic, targets, stop)
    passed = found.passed
    points, radii = np.where(passed[:, None], found.points, 1), np.where(passed[:, None], found.radii, 0)
    excess, allowed = square.sides(points, radii, targets, ROUNDING)
    settled &= (passed & allowed).reshape(count, size).all(axis=1)
    # A member without solutions must still be defined.
    settled &= size > 0 or not square.system.nonzero
    excess = excess.reshape(count, size)
    settled &= (~excess).sum(axis=1) == len(generic.kept)
    rows = (
        np.argsort(excess, axis=1, kind="stable")[:, : len(generic.kept)] + size * np.arange(count)[:, None]
    )
    points, radii, residuals = points[rows], radii[rows], found.residuals[rows]

    moduli = np.abs(points)
    zero = moduli <= radii
    settled &= (zero.sum(axis=1) == generic.zeros.sum(axis=0)).all(axis=1)
    settled &= (zero | (radii <= ACCURACY * moduli)).all(axis=(1, 2))
    real = (np.abs(points.imag) <= radii).all(axis=2)
    settled &= (square.is_real & ~values.imag.any(axis=1)) | ~real.any(axis=1)
    points[zero], points.imag[real] = 0, 0
    points = shifted(points, square.shifts)
    settled &= faithful(points.reshape(count, len(generic.kept) * square.n)) & ((points == 0) == zero).all(
        axis=(1, 2)
    )

    keys = [*np.moveaxis(points.imag, 2, 0)[::-1], *np.moveaxis(points.real, 2, 0)[::-1], ~real]
    order = np.arange(count)[:, None], np.lexsort(keys) if real.size else np.zeros(real.shape, np.int64)
    return Settled(settled, points[order], real[order], residuals[order])


def _track(generic: GenericMember, targets: ComplexArray, stop: StopFlag) -> Enclosures:
    """Paths that meet are tracked once more, with smaller steps."""
    square, size = generic.square, len(generic)
    starts = np.tile(generic.roots.points, (len(targets) // max(size, 1), 1))
    found = Enclosures(starts.copy(), np.empty(starts.shape), np.empty(len(starts)))

    def attempt(settings: Settings, rows: IntArray) -> IntArray:
        paths = follow(square, starts[rows], generic.values, targets[rows], stop, settings)
        found.put(rows, certify_batch(square.tape, paths.ends, stop, targets[rows], ROUNDING))
        if stop[0]:
            # The arrays are unfinished, and nobody waits for them.
            raise CancelledError
        # Roots that can't be told apart even in print count as one.
        radii = np.maximum(found.radii, ACCURACY * np.abs(found.points))
        return np.flatnonzero(coinciding(found.points, radii, np.arange(len(starts)) // size))

    jumped = rising_precision([replace(USUAL, rough=True), USUAL.careful()], np.arange(len(starts)), attempt)
    found.radii[jumped] = np.inf
    return found
