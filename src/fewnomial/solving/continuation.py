"""Tracks every path of a homotopy, and takes those without a regular end up the precision ladder.

A path followed down to time t has only seen systems within t of the target. So "it diverges" and "it ends on a
curve" are believed only from a depth that suits the digits in the coefficients; and wherever a Gröbner basis
modulo a prime is cheap, its count of the solutions has the last word on whether one is still missing.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fewnomial.algebra.arrays import IntArray
from fewnomial.certification.bounds import count_excludes_curves
from fewnomial.evaluation.discs import Enclosures, certify_batch
from fewnomial.homotopies.starts import StartSystem
from fewnomial.runtime import Run, StopFlag
from fewnomial.solving.retracking import Suspects
from fewnomial.solving.target import Target
from fewnomial.tracking.paths import TIME, Paths, Settings, Status, advance, batches
from fewnomial.tracking.results import Ledger, PathStatus

if TYPE_CHECKING:
    from fewnomial.ideals.shape import Shape
    from fewnomial.tracking.endpoints import Endings

_USUAL = Settings(escape=1e-3, depth=1e-14, steps=1000)

# Work is estimated in microseconds, for each multiplication of the tape. It is never read from a clock, so that
# a seed repeats a run.
PATH_COST = 0.15
_DOUBLE_DOUBLE_PATH_COST = 3.0
_ARB_STEP_COST = 12.0
_LEAST_MODULAR_WORK = 500_000
_WORK_TO_CONFIRM = 5e6
_WORK_TO_RESOLVE = 60e6
_LEAST_TO_GLANCE = 300_000
_ARB_RUNGS = 3


@dataclass(frozen=True, slots=True)
class Outcome:
    """`attained`: the certified roots of the square system reach the start's bound. `curves` may be unknown."""

    ledger: Ledger
    complete: bool
    attained: bool
    curves: bool | None
    shape: Shape | None
    notes: tuple[str, ...]


def resolve(target: Target, start: StartSystem, run: Run) -> Outcome:
    """Track all paths, and find out where each one ends."""
    return _Ladder(target, start, run).climb()


def modular_check(target: Target, work: float, run: Run) -> Shape | None:
    from fewnomial.ideals.shape import modular_shape

    return modular_shape(target.system, run.quiet(), budget=int(_LEAST_MODULAR_WORK + work))


class _Ladder:
    def __init__(self, target: Target, start: StartSystem, run: Run) -> None:
        self.target, self.start, self.run = target, start, run
        self.ledger = Ledger(start.count, target.n)
        self.escaping = np.zeros(start.count, bool)
        self.glanced = False
        self.shape: Shape | None = None
        self.notes: list[str] = []

    def climb(self) -> Outcome:
        ledger, cost = self.ledger, self.start.tape.cost
        self._track(np.arange(self.start.count), replace(_USUAL, rough=True), "tracking")
        # A path that is set right can expose another, which had jumped to its end.
        hasty = np.ones(self.start.count, bool)
        while len(rows := np.flatnonzero(ledger.path_jumped & hasty)):
            self._track(rows, _USUAL.careful(), "tracking again")
            hasty[rows] = False
        if self.target.glances and cost * self.escaping.sum() > _LEAST_TO_GLANCE:
            ledger.fate[self.escaping], self.glanced = PathStatus.AT_INFINITY, True
        if self.target.has_curves:
            self._beyond_doubles()
        elif not self._counted_out():
            unsettled = len(self._unsettled())
            work = cost * (PATH_COST * self.start.count / 2 + _DOUBLE_DOUBLE_PATH_COST * unsettled)
            self.shape = modular_check(self.target, 0 if self.glanced else work, self.run)
            if not self._settled():
                self._beyond_doubles()
        return self._outcome()

    def _track(self, rows: IntArray, settings: Settings, stage: str) -> None:
        """Track from the start, and enter the regular roots that are reached."""
        ledger = self.ledger
        ledger.reopen(rows)

        def work(part: IntArray, stop: StopFlag) -> tuple[IntArray, Paths, Enclosures]:
            starts = Paths.starting(self.start.points(rows[part]))
            paths = advance(self.start.tape, starts, TIME, 0.0, settings, stop)
            return rows[part], paths, certify_batch(self.target.tape, paths.ends, stop)

        done = 0
        for part, paths, tested in self.run.map(work, batches(len(rows), self.run)) if len(rows) else ():
            ledger.steps[part] += paths.steps
            ledger.accuracy[part] = paths.accuracy
            ledger.depth[part] = -np.log2(np.maximum(paths.times.real, settings.depth))
            far = np.any((np.abs(paths.points[:, 0]) > 1e3) & (paths.valuation < -0.02), axis=1)
            self.escaping[part] = (paths.status == Status.DIVERGING) | (far & ~paths.arrived)
            passed, roots = self.target.regular(tested)
            if self.start.torus and self.start.method == "polyhedral":
                # The homotopy has other paths inside the coordinate hyperplanes, and a jump to one leaves no trace.
                inside = np.all(roots.points != 0, axis=1)
                passed, roots = passed[inside], roots.take(inside)
            ledger.accuracy[part[passed]] = (roots.radii / np.maximum(np.abs(roots.points), 1)).max(axis=1)
            ledger.append(part[passed], roots)
            self.run.report(stage, done := done + len(part), len(rows))
        ledger.bits[rows] = 104 if settings.extended else 53
        ledger.merge()

    def _beyond_doubles(self) -> None:
        from fewnomial.tracking.endpoints import Endings

        # These start over with small steps, since a jump onto a path that diverges leaves no trace.
        endings = Endings(self.target, self.start, self.ledger, self.run, self._finite)
        depth = min(max(self.target.endgame_cutoff + 16, 64), 240)
        endings.follow(rows := self._unsettled(), None, depth)
        # Where some paths have changed course late, those that seemed settled may have to join them.
        late = self.ledger.depth[self.ledger.having(PathStatus.FAILED)].max(initial=0)
        if late > depth + 16 and not self._settled():
            endings.follow(rows[self.ledger.owner[rows] < 0], None, late)
        if self.ledger.path_jumped.any() and not self._settled():
            slowest = _USUAL.careful().careful().in_double_double()
            self._track(np.flatnonzero(self.ledger.path_jumped), slowest, "tracking again")
            endings.follow(self.ledger.having(PathStatus.FAILED), None, depth)
        bits = max(256, 2 * self.target.endgame_cutoff + 64)
        if not self.target.climbs or self.glanced or self._hands_over(bits):
            return
        for level in range(_ARB_RUNGS):
            self._arb_rung(endings, bits * 3**level, self.target.endgame_cutoff + 10 if level == 0 else 0)

    def _hands_over(self, bits: int) -> bool:
        """Whether roots are known to be missing, and another method finds them sooner than Arb."""
        target, ledger = self.target, self.ledger
        if target.rival is None or self.shape is None or not self._finite or self._settled():
            return False
        rows = ledger.having(PathStatus.FAILED)
        if self._found + len(rows) * self.start.sheets < self.shape.degree:
            rows = np.flatnonzero(ledger.owner < 0)
        work = min(self._arb_work(rows, bits, bits / 2), _ARB_RUNGS * _WORK_TO_RESOLVE)
        target.handed_over = work > _WORK_TO_CONFIRM and target.rival(work / 2, self.shape.degree)
        return target.handed_over

    def _arb_work(self, rows: IntArray, bits: int, depth: float) -> float:
        steps = 100 + 1.5 * np.maximum(depth - self.ledger.depth[rows], 0)
        return float(steps.sum()) * _ARB_STEP_COST * (len(self.start.tape.operands) + 40) * (1 + bits / 2000)

    def _arb_rung(self, endings: Endings, bits: int, confirming_depth: float) -> None:
        ledger = self.ledger
        depth = bits / 2

        def work(rows: IntArray, depth: float) -> float:
            return self._arb_work(rows, bits, depth)

        allowance = _WORK_TO_RESOLVE
        unclear = ledger.having(PathStatus.FAILED)
        unclear = unclear[~endings.stalled[unclear]]
        further = (
            max(confirming_depth, ledger.depth[unclear].max(initial=0) + 24) if confirming_depth else depth
        )
        if self._settled() or work(unclear, further) > allowance:
            return
        allowance -= work(unclear, further)
        endings.follow(unclear, bits, further)
        rootless = ledger.having(PathStatus.NONISOLATED, PathStatus.EXCLUDED, PathStatus.AT_INFINITY)
        rootless = rootless[(ledger.bits[rootless] < bits) & ~endings.stalled[rootless]]
        if self._finite:
            # The count says that some of these turn back.
            suspects, stopped = Suspects(rootless, endings.valuation[rootless]), 0
            for row in suspects:
                allowance -= work(row, depth)
                if self._settled(stopped) or allowance < 0:
                    return
                endings.follow(row, bits, depth)
                if ledger.fate[row[0]] != PathStatus.AT_INFINITY:
                    suspects.confirm()
                stopped += ledger.fate[row[0]] == PathStatus.FAILED
        elif confirming_depth:
            shallow = rootless[ledger.depth[rootless] < self.target.endgame_cutoff]
            for group, affordable in (
                (shallow[ledger.fate[shallow] != PathStatus.AT_INFINITY], _WORK_TO_RESOLVE / 2),
                (shallow[ledger.fate[shallow] == PathStatus.AT_INFINITY], _WORK_TO_CONFIRM),
            ):
                if work(group, confirming_depth) < affordable:
                    endings.follow(group, bits, confirming_depth)

    @property
    def _finite(self) -> bool:
        return self.shape is not None and self.shape.dimension <= 0

    @property
    def _found(self) -> int:
        return self.ledger.solution_count * self.start.sheets

    def _unsettled(self) -> IntArray:
        return np.flatnonzero((self.ledger.fate == PathStatus.FAILED) | self.ledger.path_jumped)

    def _attained(self) -> bool:
        roots = self.ledger.roots
        counted = roots.isolated & ((roots.points != 0).all(axis=1) | (not self.start.torus))
        return int(counted.sum()) == self.start.bound

    def _counted_out(self) -> bool:
        """Whether the number of roots alone shows that the system has no other solution at all."""
        return self._attained() and count_excludes_curves(self.target, self.start)

    def _settled(self, pending: int = 0) -> bool:
        if self.shape is not None and self._finite:
            return self._found + pending * self.start.sheets >= self.shape.degree
        return self._counted_out()

    def _outcome(self) -> Outcome:
        ledger, shape = self.ledger, self.shape
        ledger.fail_latecomers()
        settled, attained = self._settled(), self._attained()
        if settled:
            rest = ledger.having(PathStatus.FAILED, PathStatus.NONISOLATED)
            may_be_excluded = self.target.system.nonzero and not self.start.torus
            ledger.fate[rest] = np.where(
                self.escaping[rest] | (not may_be_excluded), PathStatus.AT_INFINITY, PathStatus.EXCLUDED
            )
        failed = len(ledger.having(PathStatus.FAILED))
        complete = attained or not failed
        if not complete:
            self.notes.append(f"{failed} of the {self.start.count} paths could not be followed to their end")
        if shape is not None and self._finite and self._found != shape.degree:
            complete = False
            self.notes.append(
                f"a count modulo a prime gives {shape.degree} solutions with multiplicity, "
                f"but {self._found} were found"
            )
        rootless = ledger.having(PathStatus.NONISOLATED, PathStatus.EXCLUDED, PathStatus.AT_INFINITY)
        shallow = ledger.depth[rootless][ledger.depth[rootless] < self.target.endgame_cutoff]
        if len(shallow) and complete and not (settled or attained):
            self.notes.append(
                f"{len(shallow)} of the paths without an isolated end could not be followed far, one only to "
                f"t = 1e-{shallow.min() * math.log10(2):.0f}; a solution that shows later would be missed"
            )
        curves: bool | None = None
        if self.target.has_curves:
            curves = True
        elif shape is not None:
            curves = shape.dimension > 0
        elif settled or len(ledger.having(PathStatus.NONISOLATED)):
            curves = not settled
        return Outcome(ledger, complete, attained, curves, shape, tuple(self.notes))
