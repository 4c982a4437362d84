"""What has become of each path of a homotopy, and the roots found so far."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from fewnomial.algebra.arrays import BoolArray, IntArray, row_blocks
from fewnomial.certification.roots import Roots


class PathStatus(IntEnum):
    FAILED = 0
    REGULAR = 1
    SINGULAR = 2
    NONISOLATED = 3
    EXCLUDED = 4
    AT_INFINITY = 5


class Ledger:
    """Arrays by path. `owner` is the row of `roots` where a path ended, or -1; `depth` is -log2 of its last t."""

    def __init__(self, count: int, n: int) -> None:
        self._room = Roots.blank(count + count // 8, n)
        self.roots = self._room.take(slice(0))
        self.fate = np.full(count, PathStatus.FAILED, np.int8)
        self.owner = np.full(count, -1)
        self.steps = np.zeros(count, np.int64)
        self.accuracy = np.full(count, np.inf)
        self.winding = np.zeros(count, np.int64)
        self.bits = np.full(count, 53)
        self.depth = np.zeros(count)

    def add(self, rows: IntArray, roots: Roots, fate: PathStatus = PathStatus.REGULAR) -> None:
        """Paths have ended on these roots, one on each or all on one. Known roots keep their rows."""
        if len(rows):
            self.append(rows, roots, fate)
            self.merge()

    def append(self, rows: IntArray, roots: Roots, fate: PathStatus = PathStatus.REGULAR) -> None:
        """`add`, but with repeated roots left for `merge`."""
        known, size = len(self.roots), len(self.roots) + len(roots)
        if size > len(self._room):
            self._room = Roots.blank(2 * size, roots.points.shape[1])
            self._room.put(slice(known), self.roots)
        self._room.put(slice(known, size), roots)
        self.roots = self._room.take(slice(size))
        self.owner[rows], self.fate[rows], self.depth[rows] = np.arange(known, size), fate, np.inf
        if fate == PathStatus.REGULAR:
            self.winding[rows] = 1

    def merge(self) -> None:
        """Remove repeated roots, in place: a second copy of them all might not fit in memory."""
        firsts, places = self.roots.repeats()
        if len(firsts) < len(self.roots):
            for part in row_blocks(len(firsts)):
                self.roots.put(part, self.roots.take(firsts[part]))
            self.roots = self._room.take(slice(len(firsts)))
            owned = self.owner >= 0
            self.owner[owned] = places[self.owner[owned]]

    def reopen(self, rows: IntArray) -> None:
        self.owner[rows], self.fate[rows], self.depth[rows], self.winding[rows] = -1, PathStatus.FAILED, 0, 0

    @property
    def path_jumped(self) -> BoolArray:
        """The paths that share a regular root, which only one of them can have reached without a jump."""
        arrivals = np.bincount(self.owner + 1, minlength=len(self.roots) + 1)
        path_jumped: BoolArray = (self.fate == PathStatus.REGULAR) & (arrivals[self.owner + 1] > 1)
        return path_jumped

    def fail_latecomers(self) -> None:
        """Leave each regular root to the first of its paths."""
        rows = np.flatnonzero(self.path_jumped)
        self.reopen(np.delete(rows, np.unique(self.owner[rows], return_index=True)[1]))

    def having(self, *fates: PathStatus) -> IntArray:
        return np.flatnonzero(np.isin(self.fate, fates))

    @property
    def solution_count(self) -> int:
        """The solutions of the whole system, with multiplicity."""
        return int(self.roots.multiplicities[self.roots.kept].sum())
