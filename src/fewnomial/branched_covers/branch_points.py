"""Loops round single branch points, which random loops miss if they are far off or close together.

By a theorem of Zariski, the loops in a generic line of parameters generate the whole monodromy group. On it,
solutions are permuted only round the points where two of them meet, or one goes to infinity.
"""

from __future__ import annotations

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.generic import random_form
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.branched_covers.incidence import with_kernel
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.clusters import first_of_each_cluster, overlapping_pairs
from fewnomial.evaluation.scaling import shifted
from fewnomial.evaluation.square import SquareSystem
from fewnomial.homotopies.parameter import random_parameters
from fewnomial.homotopies.polyhedral import polyhedral_start, start_supports
from fewnomial.polytopes.mixed_cells import mixed_volume
from fewnomial.runtime import OutOfTimeError, Run
from fewnomial.tracking.paths import Settings, track

_MAX_PATHS = 400
_WORK_TO_COUNT = 100_000
# A solution this large is taken to be next to a pole.
_LARGE = 2**24
_ALIKE = 1e-8
_TRIANGLE = np.exp(2j * np.pi * np.arange(4) / 3)


def branch_point_loops(square: SquareSystem, values: ComplexArray, run: Run) -> ComplexArray:
    """For each loop, the parameters at its corners. There are none if branch points are costly to find."""
    direction = random_parameters(square, run)
    curve, names = square.on_line(values, direction), square.system.variables
    poles = System((*curve.equations, random_form(names, run) - Polynomial.constant(_LARGE)), curve.variables)
    points = np.concatenate(
        [_places(system, run.quiet()) for system in (with_kernel(curve, names, run), poles)]
    )
    column = points[np.isfinite(points) & (np.abs(points) > _ALIKE) & (np.abs(points) < 1e14), None]
    firsts = first_of_each_cluster(len(column), overlapping_pairs(column, _ALIKE * np.abs(column)))
    points = column[np.unique(firsts), 0]
    gaps = np.abs(points[:, None] - points) + np.diag(np.abs(points))
    handles = -0.4 * gaps.min(axis=1, initial=np.inf) * points / np.abs(points)
    corners = points[:, None] + handles[:, None] * _TRIANGLE
    return np.asarray(values + corners[..., None] * direction)


def _places(system: System, run: Run) -> ComplexArray:
    """Roughly the line's coordinate at each solution. A false one costs only a loop, so no end is examined."""
    none = np.empty(0, np.complex128)
    if any(f.is_constant for f in system.equations):
        return none
    paths = mixed_volume(start_supports(system, False), run, budget=_WORK_TO_COUNT)
    if not paths or paths > _MAX_PATHS:
        return none
    target = SquareSystem.of(system, run)
    try:
        start = polyhedral_start(target.system, run, False)
    except OutOfTimeError:
        raise
    except UndecidedError:
        return none
    found = track(start.homotopy, start.points(np.arange(start.count)), run, Settings(depth=1e-30, steps=500))
    ends = np.where(found.arrived[:, None], found.landed[:, 0], found.points[:, 0])
    return shifted(ends, target.shifts)[:, system.variables.index("@s")]
