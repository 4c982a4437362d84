"""The paths of a `Degeneration`, followed leg by leg up the precision ladder until their limits are clear."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.algebra.balls import Ball, log2_size, precision
from fewnomial.evaluation.clusters import overlapping_pairs
from fewnomial.runtime.lazy import flint
from fewnomial.tracking.arb_tracker import ArbPrecision
from fewnomial.tracking.homotopy import Homotopy, ParameterPath
from fewnomial.tracking.paths import Paths, Settings, track
from fewnomial.tracking.precision import pair_to_balls
from fewnomial.tropical.rates import Rates

if TYPE_CHECKING:
    from fewnomial.tropical.degeneration import Degeneration

STAYS, LOST, _OPEN = -1, -2, -3
"""A path's fate, unless that is the number of the coordinate that it takes to 0; the last stands for infinity."""

_USUAL = Settings(floor=1e-200, depth=0, steps=200, polish=True)
_DOUBLES, _DOUBLE_DOUBLES, _ARB = range(3)
_ROUNDING = np.array([1e-17, 1e-32, 1e-32])
_RANGE = 300
"""exp of more than this leaves doubles no room for a square."""
_ARB_STEP_COST = 12.0


@dataclass(frozen=True, slots=True)
class Effort:
    """How far τ may go, and about how many microseconds one direction may spend in each higher precision."""

    horizon: float
    double_doubles: float
    arb: float
    settings: Settings = _USUAL


QUICK = Effort(400, 3e5, 0, replace(_USUAL, steps=60))
THOROUGH = Effort(6000, 2e7, 2e7)
CAREFUL = replace(THOROUGH, settings=_USUAL.careful())


@dataclass(frozen=True, slots=True)
class Course:
    """A direction, as `weights` with a spread of 1 that are an integer vector over `unit`, or all 0.

    A `generic` direction is a random one, in which no path stays. `offset` is added to ρ.
    """

    weights: RealArray
    unit: float
    generic: bool
    offset: ComplexArray | None = None


@dataclass(frozen=True, slots=True)
class Space:
    """The points on it are rows of the sliced system's variables, and then s."""

    u: ComplexArray
    rho: ComplexArray
    points: ComplexArray


class ToricDegeneration:
    """All paths of some courses, which go from one time to the next together, each on its rung of the ladder."""

    def __init__(self, owner: Degeneration, courses: Sequence[Course], space: Space, effort: Effort) -> None:
        self.owner, self.effort, self.run = owner, effort, owner.run.quiet()
        n, self.course = owner.n, np.repeat(np.arange(len(courses)), owner.degree)
        count, coefficient_height = len(self.course), owner.sliced.coefficient_height
        weights = np.array([c.weights for c in courses])
        offsets = np.array([np.zeros(n) if c.offset is None else c.offset for c in courses])
        units = np.array([c.unit for c in courses])[self.course]
        self.generic = np.array([c.generic for c in courses])[self.course]
        self.speeds = np.abs(weights).max(axis=1)[self.course]
        base = np.hstack([np.tile(space.u, (len(courses), 1)), space.rho + offsets])
        self.curves = ParameterPath(
            base[self.course], np.hstack([weights, 0 * weights])[self.course] + 0j, True
        )
        self.points = Paths.starting(np.tile(space.points, (len(courses), 1))).points
        self.fates = np.full(count, _OPEN)
        self.rungs = np.full(count, _DOUBLES)
        self.balls: dict[int, list[Ball]] = {}
        self.bits = 4 * coefficient_height + 256
        self.allowances = np.tile([0, effort.double_doubles, effort.arb], (len(courses), 1))
        if len(rows := np.flatnonzero(np.any(offsets, axis=1)[self.course])):
            aside = ParameterPath.between(np.append(space.u, space.rho), self.curves.base[rows])
            paths = track(Homotopy(owner.tape, aside), self.points[rows], self.run, effort.settings.careful())
            self.points[rows[paths.arrived]] = paths.landed[paths.arrived]
            self.fates[rows[~paths.arrived]] = LOST
        self.origins = self.points.copy()
        self.rates = Rates(
            self._logs(np.arange(count)), units, owner.spacing, owner.degree, coefficient_height
        )
        self.fates[(self.speeds == 0) & (self.fates == _OPEN)] = STAYS
        self._mark_jumps()

    def finish(self) -> None:
        time, leg = 0.0, 1.0
        while len(rows := np.flatnonzero(self.fates == _OPEN)) and time < self.effort.horizon:
            moved = self._advance(rows, time, time + leg)
            time += leg
            self.rates.enter(moved, self._logs(moved), leg)
            self._judge(moved, time)
            leg = min(1.4 * leg, max(8, time / 6))
        self.fates[self.fates == _OPEN] = LOST

    def _trusted(self, rows: IntArray, time: float) -> BoolArray:
        """Whether a steady rate is believed: no tie is possible, or one would have shown by now."""
        generic: BoolArray = self.generic[rows] & self.rates.mild
        shown: BoolArray = time >= self.rates.telling_time * self.rates.units[rows]
        return self.rates.steady(rows) & (shown | generic)

    def _judge(self, rows: IntArray, time: float) -> None:
        rates = self.rates
        self.fates[rows[rates.at_rest(rows, time)]] = STAYS
        there = rows[rates.there(rows)]
        self.fates[there] = rates.targets[there]
        # Once every point of a course is on its way at the same time, the rest of the way tells nothing new;
        # unless a growing term with a small coefficient is still hidden, which is why a random course waits.
        rows = np.flatnonzero(self.fates == _OPEN)
        ready = self._trusted(rows, time) & ((time >= 4 * rates.telling_time) | ~self.generic[rows])
        waiting = np.append(self.course[rows[~ready]], self.course[self.fates == LOST])
        done = rows[~np.isin(self.course[rows], waiting)]
        self.fates[done] = rates.targets[done]
        self._mark_jumps()

    def _mark_jumps(self) -> None:
        """Two paths of one course that meet away from the hyperplanes have jumped. One lost path ends a course."""
        rows = np.flatnonzero((self.fates == _OPEN) & (self.rungs == _DOUBLES) & self.rates.inside)
        ends = np.column_stack([self.points[rows, 0, -self.owner.c :], self.course[rows]])
        radii = np.full(ends.shape, 1e-12)
        self.fates[rows[overlapping_pairs(ends, radii)]] = LOST
        self.fates[np.isin(self.course, self.course[self.fates == LOST])] = LOST

    def _advance(self, rows: IntArray, start: float, end: float) -> IntArray:
        """Take the paths over one leg, each climbing the ladder until it arrives, is judged, or is lost."""
        moved = []
        for rung in (_DOUBLES, _DOUBLE_DOUBLES, _ARB):
            here = rows[(self.rungs[rows] == rung) & (self.fates[rows] == _OPEN)]
            good = self._in_arb(here, start, end) if rung == _ARB else self._in_kernel(here, start, end, rung)
            moved.append(here[good])
            stuck = here[~good]
            sure = self._trusted(stuck, start)
            if rung == _ARB or (rung == _DOUBLE_DOUBLES and self.rates.mild):
                sure |= self.rates.far_along(stuck, start)
            self.fates[stuck] = np.where(sure, self.rates.targets[stuck], LOST if rung == _ARB else _OPEN)
            self.rungs[stuck] += 1
        return np.concatenate(moved)

    def _in_kernel(self, rows: IntArray, start: float, end: float, rung: int) -> BoolArray:
        # With several coordinates s, the sums that give z are rounded to doubles.
        noise = math.log(1e5 * _ROUNDING[rung if self.owner.c == 1 else _DOUBLES])
        good: BoolArray = (self.speeds[rows] * end < _RANGE) & (self.rates.distances[rows] > noise)
        good &= self.allowances[self.course[rows], rung] >= 0
        if len(able := rows[good]):
            usual = self.effort.settings
            settings = replace(
                usual, extended=rung == _DOUBLE_DOUBLES, steps=int(usual.steps * max(1, (end - start) / 8))
            )
            paths = track(
                Homotopy(self.owner.tape, self.curves.take(able)),
                self.points[able],
                self.run,
                settings,
                times=start,
                ends=end,
            )
            # Only a path that may come to rest has to be accurate.
            there = paths.arrived & (self.generic[able] | (paths.accuracy < 1e-10) | self.rates.steady(able))
            self.points[able[there]], good[good] = paths.landed[there], there
            if rung:
                np.subtract.at(
                    self.allowances[:, rung], self.course[able], paths.steps * self.owner.tape.cost / 15
                )
        return good

    def _in_arb(self, rows: IntArray, start: float, end: float) -> BoolArray:
        good = np.zeros(len(rows), bool)
        cost = _ARB_STEP_COST * (len(self.owner.tape.operands) + 40) * (1 + self.bits / 2000)
        for k, row in enumerate(rows.tolist()):
            # A point from the kernel may be too rough to go on from.
            tries = [(self.balls[row], start)] if row in self.balls else []
            tries = tries or [
                (pair_to_balls(self.points[row]), start),
                (pair_to_balls(self.origins[row]), 0.0),
            ]
            for point, first in tries:
                steps = int(self.allowances[self.course[row], _ARB] / cost)
                if good[k] or steps < 60:
                    break
                since, until = ((-math.log2(time) if time else math.inf, 0.0) for time in (first, end))
                rung = ArbPrecision(Homotopy(self.owner.tape, self.curves), self.run, self.bits)
                (moved,), (accuracy,), (taken,) = rung.move(
                    np.array([point], object), rows[k : k + 1], since, until, steps // 2
                )
                self.allowances[self.course[row], _ARB] -= taken * cost
                if np.isfinite(accuracy):
                    good[k], self.balls[row] = True, list(moved)
                    self.points[row, 0], self.points[row, 1] = rung.rounded(moved), 0
        return good

    def _logs(self, rows: IntArray) -> ComplexArray:
        """The logarithms of the rescaled coordinates."""
        owner = self.owner
        high, low = self.points[rows, :, -owner.c :].transpose(1, 0, 2) @ owner.basis.T
        rho = self.curves.base[rows, owner.n :]
        logs: ComplexArray = np.log((high - rho) + low + _ROUNDING[self.rungs[rows], None])
        with precision(self.bits):
            for k in np.flatnonzero(self.rungs[rows] >= _ARB).tolist():
                s = self.balls[int(rows[k])][-owner.c :]
                for i, line in enumerate(owner.basis.tolist()):
                    z = sum(
                        (x * b for x, b in zip(s, line, strict=True)), -flint.acb(complex(rho[k, i]))
                    ).mid()
                    logs[k, i] = complex(z.log()) if log2_size(z) > -self.bits else -self.bits * np.log(2)
        return logs
