"""The usual member, on which each path ends at a regular root of its own.

That many distinct roots are all there are, whatever routes led to them. So a path that is lost where it passes
close to infinity, or to another path, is sent round that place.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray
from fewnomial.evaluation.discs import certify_points
from fewnomial.families.generic_member import GenericMember
from fewnomial.homotopies.parameter import USUAL
from fewnomial.runtime import Run, StopFlag
from fewnomial.solving.target import Target
from fewnomial.tracking.paths import Paths, Settings, in_batches
from fewnomial.tracking.precision import pair_to_balls
from fewnomial.tracking.results import Ledger, PathStatus

# How far a route leaves the real t-axis, over t (1 - t). A small detour is unlikely to enclose a branch point.
_ROUTES = ((0.0, USUAL), (0.1, USUAL), (-0.1, USUAL), (0.0, USUAL.careful()), (0.4, USUAL), (-0.4, USUAL))
# A path that is lost this late has a singular end, or none.
_END = 1e-9
_FINER_STEPS = 100


def regular_ends(fibre: GenericMember, target: Target, values: ComplexArray, run: Run) -> Ledger | None:
    """None unless the member at `values`, which rounds the target, has all its roots regular."""
    ledger = Ledger(len(fibre), target.n)
    rows, trouble = np.arange(len(fibre)), np.full(len(fibre), 0.5)
    for attempt, (bend, settings) in enumerate(_ROUTES):
        if not len(rows):
            break
        ledger.reopen(rows)
        t = trouble[rows, None]
        corners = values + (t + 1j * bend * t * (1 - t)) * (fibre.values - values) if bend else None
        paths = _follow(fibre, ledger, rows, corners, values, settings, _FINER_STEPS << attempt, run)
        lost = ~paths.arrived
        if attempt == 0:
            trouble[lost] = paths.times.real[lost]
        if (trouble < _END).any() or not _enter(ledger, rows[~lost], paths.landed[~lost], target, run):
            return None
        rows = np.flatnonzero((ledger.fate == PathStatus.FAILED) | ledger.path_jumped)
    roots = ledger.roots
    if len(rows) or len(roots) != len(fibre) or not roots.isolated.all():
        return None
    ledger.accuracy[:] = (roots.radii / np.maximum(np.abs(roots.points), 1)).max(axis=1)[ledger.owner]
    return ledger


def _follow(
    fibre: GenericMember,
    ledger: Ledger,
    rows: IntArray,
    corners: ComplexArray | None,
    values: ComplexArray,
    settings: Settings,
    finer_steps: int,
    run: Run,
) -> Paths:
    def work(part: IntArray, stop: StopFlag) -> Paths:
        points = fibre.roots.points[rows[part]]
        for start, end in pairwise([fibre.values, *([] if corners is None else [corners[part]]), values]):
            paths, extended = fibre.cover.follow(points, start, end, settings, stop, finer_steps)
            ledger.bits[rows[part[extended]]] = 104
            ledger.steps[rows[part]] += paths.steps
            points = paths.ends
        return paths

    return in_batches(len(rows), work, run, "tracking")


def _enter(ledger: Ledger, rows: IntArray, landed: ComplexArray, target: Target, run: Run) -> bool:
    """False if an end is not near a regular root."""
    passed, roots = target.regular(certify_points(target.tape, landed[:, 0], run))
    ledger.add(rows[passed], roots)
    for k in np.delete(np.arange(len(rows)), passed).tolist():
        if (root := target.refine(pair_to_balls(landed[k]))) is None:
            return False
        ledger.add(rows[[k]], root)
    return True
