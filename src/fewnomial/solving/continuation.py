"""Tracks every path of a homotopy, and raises the precision for those without a regular end.

A path followed down to time t has only seen systems within t of the target. So "it diverges" and "it ends on a
curve" are believed only from a depth that suits the digits in the coefficients; and wherever a Gröbner basis
modulo a prime is cheap, its count of the solutions has the last word on whether one is still missing.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fewnomial.algebra.arrays import IntArray
from fewnomial.certification.bounds import count_excludes_curves
from fewnomial.certification.completeness import completeness
from fewnomial.certification.krawczyk import Enclosures, certify_batch
from fewnomial.certification.prover import Prover
from fewnomial.homotopies.starts import StartSystem
from fewnomial.ideals.localization import localized
from fewnomial.ideals.modular import OverBudgetError, TooLargeError, Work
from fewnomial.ideals.shape import Shape, distinct_count
from fewnomial.runtime import StopFlag, batches
from fewnomial.solving.costs import basis_costs_less, modular_check
from fewnomial.solving.options import (
    ARB_STEP_COST,
    DOUBLE_DOUBLE_PATH_COST,
    PATH_COST,
    ContinuationOptions,
    SolverOptions,
)
from fewnomial.solving.problem import Attempt, Problem
from fewnomial.solving.retracking import RetrackingOrder
from fewnomial.tracking.endpoints import Endpoints
from fewnomial.tracking.paths import Paths, Settings, Status, advance, rising_precision
from fewnomial.tracking.results import ROOTLESS, PathStatus, RootCollector


def follow_paths(
    prover: Prover,
    start: StartSystem,
    how: ContinuationOptions = ContinuationOptions(),
    problem: Problem | None = None,
) -> Attempt:
    """Track all paths to the prover's system, and find out where each one ends.

    If that system is the `problem`'s, the roots are among its `attempts` as soon as they are found.
    """
    continuation = _Continuation(prover, start, how)

    def so_far() -> Attempt:
        continuation.found.merge()
        return Attempt(continuation.found.roots, "incomplete", None, start.method, start.reason, prover)

    if problem is not None:
        problem.attempts.append(so_far)
    attempt = continuation.finish()
    if problem is not None:
        problem.attempts.remove(so_far)
    return attempt


class _Continuation:
    def __init__(self, prover: Prover, start: StartSystem, how: ContinuationOptions) -> None:
        self.prover, self.square, self.run, self.start, self.how = (
            prover,
            prover.square,
            prover.run,
            start,
            how,
        )
        self.options = self.run.options(SolverOptions)
        self.found = RootCollector(start.count, self.square.n)
        self.paths = self.found.paths
        self.escaping = np.zeros(start.count, bool)
        self.in_torus = start.bound is not None and start.bound.scope == "torus"
        self.skipped_endgame = self.needs_basis = False
        self.shape: Shape | None = None

    def finish(self) -> Attempt:
        paths, options, cost = self.paths, self.options, self.start.homotopy.tape.cost
        self._track(np.arange(len(paths)), replace(options.tracking, rough=True), "tracking")
        # A path that is set right can expose another, which had jumped to its end.
        hasty = np.ones(len(paths), bool)
        while len(rows := np.flatnonzero(paths.jumped & hasty)):
            self._track(rows, options.tracking.careful(), "tracking again")
            hasty[rows] = False
        if self.how.skip_endgame and cost * self.escaping.sum() > options.skipping_cost:
            paths.status[self.escaping], self.skipped_endgame = PathStatus.AT_INFINITY, True
        if not self.how.has_curves and not self._counted_out():
            spared = cost * (PATH_COST * len(paths) / 2 + DOUBLE_DOUBLE_PATH_COST * len(paths.unsettled))
            work = options.modular_work + (0 if self.skipped_endgame else spared)
            self.shape = modular_check(self.square.whole, work, self.run)
        if options.retracking and (self.how.has_curves or not self._settled()):
            self._end_open_paths()
        return self._attempt()

    def _track(self, rows: IntArray, settings: Settings, stage: str) -> None:
        """Track from the start, and enter the regular roots that are reached."""
        results, start = self.paths, self.start
        results.reopen(rows)

        def work(part: IntArray, stop: StopFlag) -> tuple[IntArray, Paths, Enclosures]:
            paths = advance(start.homotopy, Paths.starting(start.points(rows[part])), 0.0, settings, stop)
            return rows[part], paths, certify_batch(self.square.tape, paths.ends, stop)

        done = 0
        for part, paths, tested in self.run.map(work, batches(len(rows), self.run)) if len(rows) else ():
            results.steps[part] += paths.steps
            results.accuracy[part] = paths.accuracy
            results.depth[part] = -np.log2(np.maximum(paths.times.real, settings.depth))
            far = np.any((np.abs(paths.points[:, 0]) > 1e3) & (paths.valuation < -0.02), axis=1)
            self.escaping[part] = (paths.status == Status.DIVERGING) | (far & ~paths.arrived)
            passed, roots = self.prover.regular(tested)
            if self.in_torus and start.method == "polyhedral":
                # The homotopy has other paths inside the coordinate hyperplanes, and a jump to one leaves no trace.
                inside = np.all(roots.points != 0, axis=1)
                passed, roots = passed[inside], roots.take(inside)
            self.found.append(part[passed], roots)
            self.run.report(stage, done := done + len(part), len(rows))
        results.bits[rows] = 104 if settings.extended else 53
        self.found.merge()

    def _end_open_paths(self) -> None:
        ends = Endpoints(self.prover, self.start.homotopy, self.start.points, self.found, self._finite)
        first = max(256, 2 * self.square.endgame_cutoff + 64)
        in_arb = self.how.arb != "never" and not self.skipped_endgame
        levels = [None, *(first * 3**k for k in range(self.options.arb_precisions * in_arb))]

        def attempt(bits: int | None, rows: IntArray) -> IntArray:
            if bits is None:
                self._in_double_doubles(ends, rows)
                self.needs_basis = in_arb and self._basis_is_cheaper(first)
            else:
                self._in_arb(ends, bits, self.square.endgame_cutoff + 10 if bits == first else 0)
            return rows[:0] if self.needs_basis or self._settled() else np.flatnonzero(self.paths.root < 0)

        rising_precision(levels, self.paths.unsettled, attempt)

    def _in_double_doubles(self, ends: Endpoints, rows: IntArray) -> None:
        """These start over with small steps, since a jump onto a path that diverges leaves no trace."""
        paths, depth = self.paths, min(max(self.square.endgame_cutoff + 16, 64), 240)
        ends.follow(rows, None, depth)
        # Where some paths have changed course late, those that seemed settled may have to join them.
        late = paths.depth[paths.having(PathStatus.FAILED)].max(initial=0)
        if late > depth + 16 and not self._settled():
            ends.follow(rows[paths.root[rows] < 0], None, late)
        if paths.jumped.any() and not self._settled():
            slowest = self.options.tracking.careful().careful().in_double_double()
            self._track(np.flatnonzero(paths.jumped), slowest, "tracking again")
            ends.follow(paths.having(PathStatus.FAILED), None, depth)

    def _basis_is_cheaper(self, bits: int) -> bool:
        """Whether roots are known to be missing, and a Gröbner basis finds them sooner than Arb."""
        if self.how.arb == "always" or self.shape is None or not self._finite or self._settled():
            return False
        rows, options = self.paths.having(PathStatus.FAILED), self.options
        if self._count + len(rows) * self.start.sheets < self.shape.degree:
            rows = np.flatnonzero(self.paths.root < 0)
        work = min(self._arb_work(rows, bits, bits / 2), options.arb_precisions * options.resolving_work)
        return work > options.confirming_work and basis_costs_less(
            self.square, work / 2, self.shape.degree, self.run
        )

    def _arb_work(self, rows: IntArray, bits: int, depth: float) -> float:
        steps = 100 + 1.5 * np.maximum(depth - self.paths.depth[rows], 0)
        return (
            float(steps.sum())
            * ARB_STEP_COST
            * (len(self.start.homotopy.tape.operands) + 40)
            * (1 + bits / 2000)
        )

    def _in_arb(self, ends: Endpoints, bits: int, confirming_depth: float) -> None:
        """First the paths whose end is unclear, and then those whose lack of a root is in doubt."""
        paths, options, depth = self.paths, self.options, bits / 2
        unclear = paths.having(PathStatus.FAILED)
        unclear = unclear[~ends.stalled[unclear]]
        further = (
            max(confirming_depth, paths.depth[unclear].max(initial=0) + 24) if confirming_depth else depth
        )
        if (allowance := options.resolving_work - self._arb_work(unclear, bits, further)) < 0:
            return
        ends.follow(unclear, bits, further)
        rootless = paths.having(*ROOTLESS)
        rootless = rootless[(paths.bits[rootless] < bits) & ~ends.stalled[rootless]]
        if self._finite:
            # The count says that some of these turn back.
            order, stopped = RetrackingOrder(rootless, ends.valuation[rootless]), 0
            for row in order:
                allowance -= self._arb_work(row, bits, depth)
                if self._settled(stopped) or allowance < 0:
                    return
                ends.follow(row, bits, depth)
                if paths.status[row[0]] != PathStatus.AT_INFINITY:
                    order.confirm()
                stopped += paths.status[row[0]] == PathStatus.FAILED
        elif confirming_depth:
            shallow = rootless[paths.depth[rootless] < self.square.endgame_cutoff]
            diverging = paths.status[shallow] == PathStatus.AT_INFINITY
            for group, affordable in (
                (shallow[~diverging], options.resolving_work / 2),
                (shallow[diverging], options.confirming_work),
            ):
                if self._arb_work(group, bits, confirming_depth) < affordable:
                    ends.follow(group, bits, confirming_depth)

    @property
    def _finite(self) -> bool:
        return self.shape is not None and self.shape.dimension <= 0

    @property
    def _count(self) -> int:
        return self.found.solution_count * self.start.sheets

    def _attained(self) -> bool:
        return self.start.bound is not None and self.start.bound.is_reached(self.found.roots)

    def _counted_out(self) -> bool:
        """Whether the number of roots alone shows that the system has no other solution at all."""
        bound = self.start.bound
        return bound is not None and self._attained() and count_excludes_curves(self.square, bound)

    def _settled(self, pending: int = 0) -> bool:
        if self.shape is not None and self._finite:
            return self._count + pending * self.start.sheets >= self.shape.degree
        return self._counted_out()

    def _attempt(self) -> Attempt:
        paths, start, square, roots = self.paths, self.start, self.square, self.found.roots
        paths.fail_jumped()
        settled, attained = self._settled(), self._attained()
        if settled:
            rest = paths.having(PathStatus.FAILED, PathStatus.NONISOLATED)
            may_be_excluded = square.whole.nonzero and not self.in_torus
            diverged = self.escaping[rest] | (not may_be_excluded)
            paths.status[rest] = np.where(diverged, PathStatus.AT_INFINITY, PathStatus.EXCLUDED)
        notes = self._shortfalls(attained)
        # An isolated solution can lie on a curve of the squared-up system, if only with probability zero.
        bound = None if square.extra and not self._counted_out() else start.bound
        label = completeness(roots, bound, accounted_for=not notes)
        depths = paths.depth[paths.having(*ROOTLESS)]
        if not (notes or settled or attained) and len(shallow := depths[depths < square.endgame_cutoff]):
            notes.append(
                f"{len(shallow)} of the paths without an isolated end could not be followed far, one only to "
                f"t = 1e-{shallow.min() * math.log10(2):.0f}; a solution that shows later would be missed"
            )
        curves = self._has_curves(settled)
        return Attempt(
            roots,
            label,
            curves,
            start.method,
            start.reason,
            self.prover,
            paths,
            tuple(notes),
            True,
            self.needs_basis,
        )

    def _shortfalls(self, attained: bool) -> list[str]:
        """The reasons to think that solutions are missing."""
        notes, roots = [], self.found.roots
        if not attained and (failed := len(self.paths.having(PathStatus.FAILED))):
            notes.append(f"{failed} of the {self.start.count} paths could not be followed to their end")
        if self.shape is None or not self._finite:
            return notes
        if self._count != self.shape.degree:
            notes.append(
                f"a count modulo a prime gives {self.shape.degree} solutions with multiplicity, "
                f"but {self._count} were found"
            )
        elif (roots.multiplicities[roots.kept] > 1).any():
            # Roots that are close enough together pass for a multiple one at any fixed precision.
            with suppress(OverBudgetError, TooLargeError):
                work = Work.within(self.run.quiet(), self.options.modular_work)
                distinct, found = distinct_count(localized(self.square.whole), work), int(roots.kept.sum())
                if distinct != found * self.start.sheets:
                    notes.append(
                        f"a count modulo a prime gives {distinct} distinct solutions, but {found} were found"
                    )
        return notes

    def _has_curves(self, settled: bool) -> bool | None:
        if self.how.has_curves:
            return True
        if self.shape is not None:
            return self.shape.dimension > 0
        return not settled if settled or len(self.paths.having(PathStatus.NONISOLATED)) else None
