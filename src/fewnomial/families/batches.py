"""Many members at once, with their paths side by side in the tracker's lanes.

A member is settled here if all its paths end on certified, distinct roots. By the parameter continuation theorem
it has no other isolated one. What vanishes on a generic solution vanishes on its limit, so if no more discs allow
a coordinate or an equation to vanish than do so generically, then it does vanish in those.
"""

from __future__ import annotations

from concurrent.futures import CancelledError
from dataclasses import dataclass, replace

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.evaluation.discs import Enclosures, certify_batch, overlapping_pairs
from fewnomial.evaluation.scaling import shifted
from fewnomial.families.generic_member import GenericMember
from fewnomial.families.members import ROUNDING, faithful
from fewnomial.homotopies.parameter import USUAL
from fewnomial.runtime import StopFlag
from fewnomial.tracking.paths import Settings

ACCURACY = 1e-10
"""Each coordinate of a settled member is proved right to this share of its size."""


@dataclass(frozen=True, slots=True)
class Settled:
    """Arrays by member and solution, in the order of `solve` and the user's scale. Only `settled` rows are valid."""

    settled: BoolArray
    points: ComplexArray
    real: BoolArray
    residuals: RealArray


def settle(fibre: GenericMember, values: ComplexArray, stop: StopFlag) -> Settled:
    """Solve the members in the rows of `values`, on this thread. No member's result depends on another's."""
    cover, count, size = fibre.cover, len(values), len(fibre)
    scaled = shifted(values, -cover.parameter_shifts)
    settled = faithful(values) & faithful(scaled) & ((scaled == 0) == (values == 0)).all(axis=1)
    scaled[~settled] = fibre.values
    targets = np.repeat(scaled, size, axis=0)
    found = _track(fibre, targets, stop)
    passed = found.passed & ~_crowded(found, size)
    points, radii = np.where(passed[:, None], found.points, 1), np.where(passed[:, None], found.radii, 0)
    stray, allowed = cover.sides(points, radii, targets, ROUNDING)
    settled &= (passed & allowed).reshape(count, size).all(axis=1)
    # A member without solutions must still be defined.
    settled &= size > 0 or not cover.system.nonzero
    stray = stray.reshape(count, size)
    settled &= (~stray).sum(axis=1) == len(fibre.kept)
    rows = np.argsort(stray, axis=1, kind="stable")[:, : len(fibre.kept)] + size * np.arange(count)[:, None]
    points, radii, residuals = points[rows], radii[rows], found.residuals[rows]

    moduli = np.abs(points)
    zero = moduli <= radii
    settled &= (zero.sum(axis=1) == fibre.zeros).all(axis=1)
    settled &= (zero | (radii <= ACCURACY * moduli)).all(axis=(1, 2))
    real = (np.abs(points.imag) <= radii).all(axis=2)
    settled &= (cover.is_real & ~values.imag.any(axis=1)) | ~real.any(axis=1)
    points[zero], points.imag[real] = 0, 0
    points = shifted(points, cover.shifts)
    settled &= faithful(points.reshape(count, len(fibre.kept) * cover.n)) & ((points == 0) == zero).all(
        axis=(1, 2)
    )

    keys = [*np.moveaxis(points.imag, 2, 0)[::-1], *np.moveaxis(points.real, 2, 0)[::-1], ~real]
    order = np.arange(count)[:, None], np.lexsort(keys) if real.size else np.zeros(real.shape, np.int64)
    return Settled(settled, points[order], real[order], residuals[order])


def _track(fibre: GenericMember, targets: ComplexArray, stop: StopFlag) -> Enclosures:
    """Paths that meet are tracked once more, with smaller steps."""
    cover = fibre.cover
    starts = np.tile(fibre.roots.points, (len(targets) // max(len(fibre), 1), 1))

    def carry(rows: IntArray, settings: Settings) -> Enclosures:
        paths = cover.follow(starts[rows], fibre.values, targets[rows], settings, stop)[0]
        found = certify_batch(cover.tape, paths.ends, stop, targets[rows], ROUNDING)
        if stop[0]:
            # The arrays are unfinished, and nobody waits for them.
            raise CancelledError
        return found

    found = carry(np.arange(len(starts)), replace(USUAL, rough=True))
    if len(rows := np.flatnonzero(_crowded(found, len(fibre)))):
        again = carry(rows, USUAL.careful())
        found.points[rows], found.radii[rows], found.residuals[rows] = (
            again.points,
            again.radii,
            again.residuals,
        )
    return found


def _crowded(found: Enclosures, size: int) -> BoolArray:
    """The certified roots that can't be told from another of their member, even in print."""
    rows = np.flatnonzero(found.passed)
    points = found.points[rows]
    radii = np.maximum(found.radii[rows], ACCURACY * np.abs(points))
    pairs = overlapping_pairs(
        np.column_stack([points, rows // max(size, 1)]), np.pad(radii, [(0, 0), (0, 1)])
    )
    path_jumped = np.zeros(len(found.points), bool)
    path_jumped[rows[pairs]] = True
    return path_jumped
