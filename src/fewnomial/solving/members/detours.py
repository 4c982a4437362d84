"""The usual member, on which each path ends at a regular root of its own.

That many distinct roots are all there are, whatever routes led to them. So a path that is lost where it passes
close to infinity, or to another path, is sent round that place.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray
from fewnomial.certification.krawczyk import certify_points
from fewnomial.certification.prover import Prover
from fewnomial.homotopies.parameter import USUAL, follow
from fewnomial.solving.members.generic import GenericMember
from fewnomial.tracking.paths import rising_precision
from fewnomial.tracking.precision import pair_to_balls
from fewnomial.tracking.results import RootCollector

# How far a route leaves the real t-axis, over t (1 - t). A small detour is unlikely to enclose a branch point.
_ROUTES = ((0.0, USUAL), (0.1, USUAL), (-0.1, USUAL), (0.0, USUAL.careful()), (0.4, USUAL), (-0.4, USUAL))
# A path that is lost this late has a singular end, or none.
_END = 1e-9
_FINER_STEPS = 100


def regular_ends(generic: GenericMember, prover: Prover, values: ComplexArray) -> RootCollector | None:
    """None unless the member at `values`, which rounds the prover's system, has all its roots regular."""
    found = RootCollector(len(generic), prover.square.n)
    results, trouble = found.paths, np.full(len(generic), 0.5)

    def attempt(route: int, rows: IntArray) -> IntArray:
        (bend, settings), t = _ROUTES[route], trouble[rows, None]
        corners = [values + (t + 1j * bend * t * (1 - t)) * (generic.values - values)] * bool(bend)
        results.reopen(rows)
        parts = int(generic.parts[rows].max())
        points, settings = (
            generic.starts[rows, : max(parts, 2)],
            settings.in_double_double() if parts > 1 else settings,
        )
        for start, end in pairwise([generic.values, *corners, values]):
            paths = follow(generic.square, points, start, end, prover.run, settings, _FINER_STEPS << route)
            results.bits[rows] = np.maximum(results.bits[rows], paths.bits)
            results.steps[rows] += paths.steps
            points = np.where(paths.arrived[:, None, None], paths.landed, np.nan)
        arrived = paths.arrived
        if route == 0:
            trouble[~arrived] = paths.times.real[~arrived]
        regular = (trouble >= _END).all() and _enter(found, rows[arrived], paths.landed[arrived], prover)
        return results.unsettled if regular else rows[:0]

    rising_precision(range(len(_ROUTES)), np.arange(len(generic)), attempt)
    return found if len(found.roots) == len(generic) and not len(results.unsettled) else None


def _enter(found: RootCollector, rows: IntArray, landed: ComplexArray, prover: Prover) -> bool:
    """False if an end is not near a regular root."""
    passed, roots = prover.regular(certify_points(prover.square.tape, landed[:, 0], prover.run))
    found.add(rows[passed], roots)
    for k in np.delete(np.arange(len(rows)), passed).tolist():
        if (root := prover.refine(pair_to_balls(landed[k]))) is None:
            return False
        found.add(rows[[k]], root)
    return True
