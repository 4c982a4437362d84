"""The monodromy group: the permutations that loops in the parameters make of a generic member's solutions."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray, RealArray
from fewnomial.algebra.permutations import PermutationGroup
from fewnomial.branched_covers.branch_points import branch_point_loops
from fewnomial.branched_covers.family_graph import far_parameters
from fewnomial.branched_covers.options import LoopOptions
from fewnomial.certification.krawczyk import Enclosures
from fewnomial.evaluation.clusters import overlapping_pairs
from fewnomial.evaluation.square import SquareSystem
from fewnomial.homotopies.parameter import USUAL, transport
from fewnomial.runtime import Run
from fewnomial.tracking.paths import Settings

_FEWEST_IDLE, _MOST_IDLE = 20, 300
_PATHS_AT_ONCE = 256
_SPREADS = (0, 1, 0, 2, 0, 4, 1, 8)
_MAX_INEXACT_GENERATORS = 8


class GroupSearch:
    """Follows loops from the parameter `values`, and keeps the permutations of the points that enlarge `group`.

    `loops` counts those that gave a permutation, and `failures` those that lost a path.
    """

    def __init__(
        self, family: SquareSystem, values: ComplexArray, points: ComplexArray, radii: RealArray, run: Run
    ) -> None:
        self.family, self.values, self.points, self.radii, self.run = family, values, points, radii, run
        self.group = PermutationGroup(len(points), [], run.rng)
        self.loops = self.failures = self._idle = 0

    def explore(self) -> None:
        """Random triangles until they stop adding anything, and then a loop round each branch point."""
        family, run, degree, options = self.family, self.run, len(self.points), self.run.options(LoopOptions)
        patience = int(np.clip(options.group_idle_paths // degree, _FEWEST_IDLE, _MOST_IDLE))
        while not self._done and self._idle < patience and self.failures < 2 * patience:
            spreads = run.rng.choice(_SPREADS, -(-_PATHS_AT_ONCE // max(degree, 16)))
            self._follow(
                np.array([[far_parameters(family, spread, run) for _ in range(2)] for spread in spreads])
            )
        few = degree <= options.max_degree_for_branch_points
        if few and not self._done and len(polygons := branch_point_loops(family, self.values, run)):
            self._follow(polygons)

    @property
    def _done(self) -> bool:
        group = self.group
        return group.is_symmetric or (not group.exact and len(group.generators) >= _MAX_INEXACT_GENERATORS)

    def _follow(self, polygons: ComplexArray) -> None:
        run = self.run
        for corners, found in zip(polygons, self._permutations(polygons, USUAL), strict=True):
            if self._done:
                return
            if found is not None and found in self.group:
                self.loops, self._idle = self.loops + 1, self._idle + 1
            # One jump of a path could put a false element in, so a new one has to come out twice.
            elif found is not None and np.all(found == self._permutations(corners[None], USUAL.careful())[0]):
                self.group = PermutationGroup(
                    len(found), [*self.group.generators, found], run.rng, run.check_time
                )
                self.loops, self._idle = self.loops + 1, 0
            else:
                self.failures += 1
        run.report("loops", self.loops)

    def _permutations(self, corners: ComplexArray, settings: Settings) -> list[IntArray | None]:
        """For each loop through its corners, its permutation; None if a path is lost."""
        degree, base = len(self.points), np.tile(self.values, (len(corners), 1, 1))
        stops = np.repeat(np.hstack([base, corners, base]), degree, axis=0).transpose(1, 0, 2)
        points = np.tile(self.points, (len(corners), 1))
        for start, target in pairwise(stops):
            found = self._along(points, start, target, settings)
            points = np.where(found.passed[:, None], found.points, np.nan)
        rows = np.flatnonzero(found.passed)
        pairs = overlapping_pairs(
            np.vstack([self.points, points[rows]]), np.vstack([self.radii, found.radii[rows]])
        )
        pairs = pairs[(pairs[:, 0] < degree) & (pairs[:, 1] >= degree)]
        images = np.full((len(corners), degree), -1)
        images.flat[rows[pairs[:, 1] - degree]] = pairs[:, 0]
        for row in images:
            # A single lost path ends where no other does.
            if (row < 0).sum() == 1:
                row[row < 0] = np.setdiff1d(np.arange(degree), row)[0]
        return [row if np.array_equal(np.sort(row), np.arange(degree)) else None for row in images]

    def _along(
        self, points: ComplexArray, start: ComplexArray, target: ComplexArray, settings: Settings
    ) -> Enclosures:
        found = transport(self.family, points, start, target, self.run, settings)
        if len(lost := np.flatnonzero(~found.passed & np.isfinite(points).all(axis=1))):
            found.put(
                lost,
                transport(self.family, points[lost], start[lost], target[lost], self.run, settings.careful()),
            )
        return found
