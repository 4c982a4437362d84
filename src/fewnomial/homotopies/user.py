"""A homotopy of the user's own, and following chosen solutions from one value of the parameters to another."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fewnomial.algebra import building
from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.algebra.building import Expression, Names, SystemLike, Values, as_name, as_number, as_system
from fewnomial.algebra.generic import random_fraction
from fewnomial.algebra.numbers import Exact, gaussian, power_of_two
from fewnomial.algebra.system import System
from fewnomial.certification.krawczyk import certify_points
from fewnomial.errors import InputError
from fewnomial.evaluation.clusters import coinciding
from fewnomial.evaluation.points import as_points
from fewnomial.evaluation.scaling import shifted
from fewnomial.evaluation.square import SquareSystem
from fewnomial.homotopies.parameter import exact_segment
from fewnomial.runtime import Progress, Run
from fewnomial.tracking import paths as tracker
from fewnomial.tracking.dominance import Dominance
from fewnomial.tracking.endgame import Endgame
from fewnomial.tracking.homotopy import Homotopy
from fewnomial.tracking.paths import Paths, Settings, Status
from fewnomial.tracking.precision import DoubleDoublePrecision

End: TypeAlias = Literal["regular", "singular", "at_infinity", "failed", "bad_start"]

_USUAL = Settings(escape=1e-3, depth=1e-14, steps=2000, polish=True)
_LEVELS = (_USUAL, _USUAL.careful(), _USUAL.careful().in_double_double())
_START_ERROR = 2.0**-6
"""A start is polished by at most this share of max(1, |x|)."""
_LIMIT_ERROR = 1e-8


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class TrackedPaths:
    """A row for each start, in the order given. `points` are the ends, and NaN unless those are finite.

    `status` is "regular", "singular", "at_infinity", "failed", or "bad_start" for a start that is not near a
    regular solution. Only a regular end is `certified`. `remaining` is the share of the way that a failed path did
    not cover. `trajectories` has, if asked for, the points by path, sample and variable.
    """

    variables: tuple[str, ...]
    points: ComplexArray
    status: tuple[End, ...]
    certified: BoolArray
    steps: IntArray
    winding_numbers: IntArray
    remaining: RealArray
    trajectories: ComplexArray | None

    def __len__(self) -> int:
        return len(self.status)

    def __repr__(self) -> str:
        counts = ", ".join(
            f"{self.status.count(end):,} {end.replace('_', ' ')}" for end in dict.fromkeys(self.status)
        )
        return f"{len(self):,} path{'s' * (len(self) != 1)}" + f": {counts}" * bool(counts)


def homotopy(equations: SystemLike, *, time: Expression = "t", variables: Names | None = None) -> System:
    """A system whose one free parameter is the time, for `track`."""
    return building.system(equations, variables=variables, parameters=[time])


def track(
    homotopy: SystemLike,
    points: ArrayLike,
    *,
    start: Values | Expression = 1,
    end: Values | Expression = 0,
    samples: int | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> TrackedPaths:
    """Follow solutions while the parameters move along the straight line from `start` to `end`.

    Those are numbers for the one parameter without a value, or mappings that set any parameters. A path without a
    regular end gets the endgame. One that meets another on the way, as real paths do at a fold, fails there; a
    complex value in between avoids that. `samples` asks for so many points on each path, at equal distances.

    >>> track(homotopy(["x^2 = 1 + 3*t"]), [[1], [-1]], start=0, end=1).points.real.tolist()
    [[2.0], [-2.0]]
    """
    run, system = Run.start(seed, threads, progress, timeout), as_system(homotopy)
    if samples is not None and not (isinstance(samples, int | np.integer) and samples >= 2):
        raise InputError(f"the number of samples must be a whole number from 2 up, not {samples!r}")
    given = as_points(getattr(points, "points", points), system)
    if len(system.equations) < len(system.variables):
        raise system.error("tracking takes at least as many equations as unknowns")
    equations = system.equations
    if len(equations) > len(system.variables):
        # Real combinations have singular points of their own, which a real path would often meet.
        equations = tuple(f * gaussian(1, random_fraction(run)) for f in equations)
    family = SquareSystem.of(replace(system, equations=equations, objective=None).cleared(), run)
    first, last = (_scaled_values(system, values, family) for values in (start, end))
    segment, guesses = exact_segment(family, first, last), shifted(given, -family.shifts)
    origin, target = family.member(first), family.member(last)
    starts = certify_points(origin.tape, guesses, run)
    # An ill-conditioned start can't be certified in doubles, so the tracker has the last word.
    polished = np.where(starts.near(guesses, _START_ERROR).passed[:, None], starts.points, guesses)
    paths = tracker.track(segment, polished, run, _LEVELS, retry=_in_doubt)
    found = certify_points(target.tape, paths.ends, run).near(paths.ends, _LIMIT_ERROR)
    regular = found.passed & ~coinciding(found.points, found.radii)
    ends, status = (
        np.where(regular[:, None], found.points, np.nan),
        np.where(regular, "regular", "failed").astype(object),
    )
    status[paths.status == Status.BAD_START] = "bad_start"
    steps, winding = paths.steps.astype(np.int64), regular.astype(np.int64)
    if len(rows := np.flatnonzero(status == "failed")):
        endgame = _endgame(segment, polished[rows], target.endgame_cutoff, run)
        finite = endgame.converges & (endgame.errors.max(axis=1) < _LIMIT_ERROR)
        limits = endgame.origins[:, 0] + endgame.offsets * np.maximum(np.abs(endgame.origins[:, 0]), 1)
        tested = certify_points(target.tape, limits, run).near(limits, _LIMIT_ERROR)
        regular[rows] = finite & tested.passed & (endgame.winding == 1)
        ends[rows[finite]] = np.where(regular[rows, None], tested.points, limits)[finite]
        status[rows] = np.select(
            [regular[rows], finite, endgame.diverges], ["regular", "singular", "at_infinity"], "failed"
        )
        steps[rows], winding[rows] = steps[rows] + endgame.steps, np.where(finite, endgame.winding, 0)
    # With more equations than unknowns, a path may solve only the squared-up system.
    left = np.isfinite(ends).all(axis=1) & target.sides(ends, _LIMIT_ERROR * np.maximum(np.abs(ends), 1))[0]
    status[left], ends[left] = "failed", np.nan
    remaining = np.where(np.isin(status, ["failed", "bad_start"]), paths.times.real, 0)
    trail = (
        None if samples is None else shifted(_sampled(segment, polished, ends, samples, run), family.shifts)
    )
    certified = regular & (not family.extra)
    return TrackedPaths(
        system.variables,
        shifted(ends, family.shifts),
        tuple(status),
        certified,
        steps,
        winding,
        remaining,
        trail,
    )


def _scaled_values(system: System, values: Any, family: SquareSystem) -> dict[str, Exact]:
    free = [name for name, value in system.parameters.items() if value is None] or list(system.parameters)
    if not hasattr(values, "items"):
        if len(free) != 1:
            raise system.error(
                "a number as `start` or `end` takes exactly one free parameter; else give values by name"
            )
        values = {free[0]: values}
    chosen = system.with_values({as_name(name): as_number(value) for name, value in values.items()})
    chosen.substituted()
    shifts = family.parameter_shifts.tolist()
    return {
        name: (v or 0) * power_of_two(-s)
        for (name, v), s in zip(chosen.parameters.items(), shifts, strict=True)
    }


def _in_doubt(paths: Paths) -> BoolArray:
    """Lost on the way, or landed where another path did."""
    early = (
        ~paths.arrived & ~np.isin(paths.status, [Status.DEEP, Status.DIVERGING]) & (paths.times.real > 1e-6)
    )
    return np.asarray(early | coinciding(paths.ends, 1e-10 * np.abs(paths.ends)))


def _endgame(segment: Homotopy, starts: ComplexArray, cutoff: int, run: Run) -> Endgame:
    arithmetic, count = DoubleDoublePrecision(segment, run), len(starts)
    endgame = Endgame(
        arithmetic, Dominance(segment.tape), Paths.starting(starts).points, np.zeros(count), run
    )
    endgame.descend(min(max(cutoff + 16, 64), 240))
    endgame.judge(np.arange(count), np.zeros(starts.shape[1], bool))
    return endgame


def _sampled(
    segment: Homotopy, starts: ComplexArray, ends: ComplexArray, samples: int, run: Run
) -> ComplexArray:
    """NaN from where a path is lost."""
    points = [starts]
    for since, until in pairwise(np.linspace(1, 0, samples)[:-1]):
        levels = [replace(level, escape=0) for level in _LEVELS]
        points.append(tracker.track(segment, points[-1], run.quiet(), levels, times=since, ends=until).ends)
    return np.stack([*points, ends], axis=1)
