"""Witness points sorted into irreducible sets: joined by monodromy, and confirmed by the trace test.

Taking the slice round a loop permutes the points of each irreducible component, and so finds those that are
missing.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray, RealArray
from fewnomial.algebra.balls import Ball, precision
from fewnomial.evaluation.clusters import first_of_each_cluster
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.tracking.paths import Settings
from fewnomial.varieties.sliced import CAREFUL, EXTENDED, USUAL, SlicedSystem, arrived
from fewnomial.varieties.traces import Pencil

_PATHS_IN_A_ROUND = 16
_IDLE_ROUNDS = 24
_IDLE_BEFORE_SUMS = 4
_MOST_ORBITS_TO_COMBINE = 14
_MAX_POINTS = 2_000_000


@dataclass(frozen=True, slots=True)
class Orbit:
    """Points of one component: all of them if `confirmed`. `given` says which of the first points they hold.

    The sliced system is without the variables that vanish on the component.
    """

    sliced: SlicedSystem
    slice: ComplexArray
    points: ComplexArray
    given: IntArray
    confirmed: bool


def orbits(sliced: SlicedSystem, base: ComplexArray, points: ComplexArray, run: Run) -> list[Orbit]:
    """The components through some regular points of a general slice, whose constants are `gridded`."""
    if not sliced.dimension:
        return [Orbit(sliced, base, points[k : k + 1], np.array([k]), True) for k in range(len(points))]
    return [
        replace(orbit, given=rows[orbit.given])
        for rows, smaller, on, starts in sliced.strata(points, base, run)
        for orbit in _Search(smaller, on, starts, run).finish()
    ]


class _Search:
    def __init__(self, sliced: SlicedSystem, base: ComplexArray, points: ComplexArray, run: Run) -> None:
        self.sliced, self.base, self.run, self.given = sliced, base, run, len(points)
        self.points, self.errors = sliced.polished(points, base, run)
        rough = ~arrived(self.points)
        self.points[rough], self.errors[rough] = points[rough], 0
        self.labels = np.arange(len(points))
        self.done = np.zeros(len(points), bool)
        self.pencil = Pencil(sliced, base, run)

    def finish(self) -> list[Orbit]:
        idle = 0
        while idle < _IDLE_ROUNDS and len(self.points) < _MAX_POINTS:
            self._test(combine=idle >= _IDLE_BEFORE_SUMS)
            self.run.report("monodromy", len(self.points))
            if self.done.all():
                break
            before = len(self.points), len(np.unique(self.labels))
            self._go_round(idle)
            idle = idle + 1 if before == (len(self.points), len(np.unique(self.labels))) else 0
            if idle % 6 == 2:
                self.pencil = Pencil(self.sliced, self.base, self.run)
        groups = (np.flatnonzero(self.labels == label) for label in np.unique(self.labels))
        return [
            Orbit(self.sliced, self.base, self.points[g], g[g < self.given], bool(self.done[g[0]]))
            for g in groups
        ]

    def _go_round(self, idle: int) -> None:
        """Out to a random slice, and back to the same hyperplanes with other phases, which is another way."""
        sliced, rng = self.sliced, self.run.rng
        rows = np.flatnonzero(~self.done)
        count = max(1, _PATHS_IN_A_ROUND * min(1 + idle, 3) // len(rows))
        turns = sliced.slices(count, self.run)
        # Branch points can lie far off, or at slices with some very small coefficients.
        turns *= 10 ** (min(idle, 8) * rng.uniform(-0.5, 0.5, (count, 1, turns.shape[2])))
        turns /= np.abs(turns[:, :, 1:]).max(axis=2, keepdims=True) ** rng.random((count, 1, 1))
        phases = np.exp(2j * np.pi * rng.random((2, count, len(self.base), 1)))
        loops, sources = np.repeat(np.arange(count), len(rows)), np.tile(rows, count)
        stops = [(self.base * phases[0])[loops], turns[loops], (self.base * phases[1])[loops]]

        def follow(rows: IntArray, how: Settings) -> tuple[ComplexArray, RealArray]:
            away = sliced.move(self.points[sources[rows]], stops[0][rows], stops[1][rows], self.run, how)
            back = sliced.move(away, stops[1][rows], stops[2][rows], self.run, how)
            return sliced.polished(back, self.base, self.run)

        hard = idle % 6 == 5
        ends, errors = follow(
            np.arange(len(sources)), EXTENDED if hard else replace(USUAL, rough=not idle and len(rows) > 100)
        )
        known = len(self.points)
        targets = self._places(ends, errors)
        # Two paths that meet show a jump.
        _, kinds, arrivals = np.unique(targets * count + loops, return_inverse=True, return_counts=True)
        usable = (
            arrived(ends) & (arrivals[kinds] == 1) & ~np.append(self.done, np.zeros(len(ends), bool))[targets]
        )
        labels = np.append(self.labels, known + np.arange(len(ends)))
        news = np.flatnonzero(usable)[_spanning(labels[sources[usable]], labels[targets[usable]])]
        if len(news) and not hard:
            # Two paths that swap would join two components without a trace. So each news is told twice.
            again, margins = follow(news, CAREFUL)
            both = sliced.first_equal(
                np.concatenate([ends[news], again]), np.append(errors[news], margins), self.run
            )
            news = news[both[: len(news)] == both[len(news) :]]
        self._enter(sources[news], targets[news], ends, errors)

    def _places(self, ends: ComplexArray, errors: RealArray) -> IntArray:
        """For each end, the first that equals it among the known points and then the ends."""
        points = np.concatenate([self.points, ends])
        return self.sliced.first_equal(points, np.append(self.errors, errors), self.run)[len(self.points) :]

    def _enter(self, sources: IntArray, targets: IntArray, ends: ComplexArray, errors: RealArray) -> None:
        known = len(self.points)
        fresh = np.unique(targets[targets >= known])
        self.points = np.concatenate([self.points, ends[fresh - known]])
        self.errors = np.append(self.errors, errors[fresh - known])
        self.done = np.append(self.done, np.zeros(len(fresh), bool))
        links = np.column_stack(
            [sources, np.where(targets < known, targets, known + np.searchsorted(fresh, targets))]
        )
        old = np.column_stack([np.arange(known), self.labels])
        self.labels = first_of_each_cluster(len(self.points), np.concatenate([old, links]))

    def _test(self, combine: bool) -> None:
        rows = np.flatnonzero(~self.done).tolist()
        bends = self.pencil.bends(self.points, self.errors, rows)
        sums: dict[int, Ball] = {}
        with precision(self.pencil.bits + 192):
            for label, bend in zip(self.labels[rows].tolist(), bends, strict=True):
                sums[label] = sums.get(label, 0) + bend
            sums = {label: total for label, total in sums.items() if total.is_finite()}
            # Loops can miss a branch point, but the least sets of orbits that pass are components too.
            exhaustive = combine and len(sums) <= _MOST_ORBITS_TO_COMBINE
            for size in range(1, len(sums) + 1 if exhaustive else 2):
                for chosen in combinations(list(sums), size):
                    if all(c in sums for c in chosen) and flint.acb(sum(sums[c] for c in chosen)).contains(0):
                        members = np.isin(self.labels, chosen)
                        self.labels[members], self.done[members] = min(chosen), True
                        sums = {label: total for label, total in sums.items() if label not in chosen}


def _spanning(first: IntArray, second: IntArray) -> IntArray:
    """Which of the edges between these vertices make a spanning forest."""
    parents: dict[int, int] = {}

    def root(vertex: int) -> int:
        while vertex in parents:
            parents[vertex] = vertex = parents.get(parents[vertex], parents[vertex])
        return vertex

    chosen = []
    for k, (a, b) in enumerate(zip(first.tolist(), second.tolist(), strict=True)):
        if (a := root(a)) != (b := root(b)):
            parents[a] = b
            chosen.append(k)
    return np.array(chosen, np.int64)
