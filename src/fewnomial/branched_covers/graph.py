"""The graph of loops: parameter points joined by paths, along which solutions are carried.

Each cycle of the graph permutes the solutions at its nodes, so following the edges finds new solutions and shows
which lie on one component. See Duff, Hill, Jensen, Lee, Leykin and Sommars, "Solving polynomial systems via homotopy
continuation and monodromy".
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.evaluation.clusters import first_of_each_cluster
from fewnomial.runtime import Run
from fewnomial.tracking.paths import Settings


@dataclass(slots=True, eq=False)
class Edge:
    """The segment from `twist` times the first node's values to the second's. `done` has the rows that took it.

    A twist is for parameters that count only up to a factor, and gives another path between the same two nodes.
    """

    first: int
    second: int
    twist: ComplexArray | float = 1.0
    done: IntArray = field(default_factory=lambda: np.empty(0, np.int64))


@dataclass(frozen=True, slots=True)
class Move:
    """Rows that are to go along an edge, from the parameters `start` to the node `target`."""

    edge: Edge
    rows: IntArray
    start: ComplexArray
    target: int


class Graph(ABC):
    """The known solutions at all nodes, in one table. Node 0 is the base, and begins with the given points.

    `nodes` says where each row is. `classes` has the first row that a symmetry takes it to, and only that one is
    tracked. `orbits` has the first row that paths join it to. A row is `finished` once its orbit is known to be whole.
    """

    def __init__(self, base: ComplexArray, points: ComplexArray, errors: RealArray, run: Run) -> None:
        self.values, self.points, self.errors, self.run = [base], points, errors, run
        self.edges: list[Edge] = []
        self.nodes = np.zeros(len(points), np.int64)
        self.classes, self.orbits = np.arange(len(points)), np.arange(len(points))
        self.finished = np.zeros(len(points), bool)
        self.paths = 0

    @abstractmethod
    def carry(
        self, points: ComplexArray, start: ComplexArray, target: ComplexArray, settings: Settings
    ) -> tuple[ComplexArray, RealArray]:
        """The ends of the paths and their errors, which are infinite for a path that is lost."""

    @abstractmethod
    def first_equal(self, points: ComplexArray, errors: RealArray, nodes: IntArray) -> IntArray:
        """For each point, the first one at its node that is the same solution."""

    def at(self, node: int) -> IntArray:
        return np.flatnonzero(self.nodes == node)

    def add_node(self, values: ComplexArray) -> int:
        self.values.append(values)
        return len(self.values) - 1

    def waiting(self) -> list[Move]:
        """For each edge, the rows that have not been along it, from the end that has more of them."""
        moves = []
        tracked = (self.classes == np.arange(len(self.classes))) & ~self.finished
        for edge in self.edges:
            left = tracked.copy()
            left[self.classes[edge.done]] = False
            forth, back = (np.flatnonzero(left & (self.nodes == node)) for node in (edge.first, edge.second))
            if len(back) > len(forth):
                moves.append(Move(edge, back, self.values[edge.second] / edge.twist, edge.first))
            elif len(forth):
                moves.append(Move(edge, forth, self.values[edge.first] * edge.twist, edge.second))
        return moves

    def follow(self, moves: Sequence[Move], settings: Settings, check: Settings | None = None) -> None:
        """Make the moves in one batch, enter the new solutions and join the orbits.

        Two paths that swap would join two components without a trace. So with `check`, a path that finds a point or
        joins two orbits counts only if it has the same end with those settings too.
        """
        which = np.repeat(np.arange(len(moves)), [len(move.rows) for move in moves])
        sources = np.concatenate([move.rows for move in moves])
        starts = np.array([move.start for move in moves])[which]
        nodes = np.array([move.target for move in moves])[which]
        targets = np.array(self.values)[nodes]
        ends, errors = self.carry(self.points[sources], starts, targets, settings)
        self.paths += len(sources)
        places = self._places(ends, errors, nodes)
        # Two paths of one move that meet show a jump, and so does one that ends in a finished orbit.
        _, kinds, arrivals = np.unique(places * len(moves) + which, return_inverse=True, return_counts=True)
        usable = (places >= 0) & ~np.append(self.finished, np.zeros(len(ends), bool))[places]
        links = np.flatnonzero(usable & (arrivals[kinds] == 1))
        if check is not None:
            orbits = np.append(self.orbits, len(self.points) + np.arange(len(ends)))
            links = links[_spanning_forest(orbits[sources[links]], orbits[places[links]])]
            if len(links):
                again, margins = self.carry(self.points[sources[links]], starts[links], targets[links], check)
                both = np.concatenate([ends[links], again]), np.concatenate([errors[links], margins])
                firsts = self.first_equal(*both, np.tile(nodes[links], 2))
                links = links[firsts[: len(links)] == firsts[len(links) :]]
            usable &= (places < len(self.points)) | np.isin(places, places[links])
        rows = self._append(ends, errors, nodes, np.where(usable, places, -1))
        self.orbits = joined(self.orbits, sources[links], rows[links])
        for k, move in enumerate(moves):
            move.edge.done = np.concatenate([move.edge.done, move.rows, rows[(which == k) & usable]])

    def enter(self, points: ComplexArray, errors: RealArray, nodes: IntArray) -> IntArray:
        """Add the points that are new at their nodes. Gives the row of each, or -1 for one that was lost."""
        return self._append(points, errors, nodes, self._places(points, errors, nodes))

    def _places(self, points: ComplexArray, errors: RealArray, nodes: IntArray) -> IntArray:
        """For each point, the first that equals it among the known rows and then these; -1 if it was lost."""
        known, good = np.flatnonzero(np.isin(self.nodes, nodes)), np.flatnonzero(_finite_rows(errors))
        firsts = self.first_equal(
            np.concatenate([self.points[known], points[good]]),
            np.concatenate([self.errors[known], errors[good]]),
            np.append(self.nodes[known], nodes[good]),
        )
        places = np.full(len(points), -1)
        places[good] = np.append(known, len(self.points) + good)[firsts[len(known) :]]
        return places

    def _append(self, points: ComplexArray, errors: RealArray, nodes: IntArray, places: IntArray) -> IntArray:
        known = len(self.points)
        fresh = np.unique(places[places >= known]) - known
        self.points = np.concatenate([self.points, points[fresh]])
        self.errors = np.concatenate([self.errors, errors[fresh]])
        self.nodes = np.append(self.nodes, nodes[fresh])
        rows = np.arange(known, len(self.points))
        self.classes, self.orbits = np.append(self.classes, rows), np.append(self.orbits, rows)
        self.finished = np.append(self.finished, np.zeros(len(rows), bool))
        return np.where(places < known, places, known + np.searchsorted(fresh, places - known))


def joined(labels: IntArray, first: IntArray, second: IntArray) -> IntArray:
    """Labels that are each the first row of a set, once the sets of these pairs of rows are united."""
    return first_of_each_cluster(len(labels), np.column_stack([labels[first], labels[second]]))[labels]


def _finite_rows(errors: RealArray) -> BoolArray:
    return np.asarray(np.isfinite(errors).all(axis=tuple(range(1, errors.ndim))))


def _spanning_forest(first: IntArray, second: IntArray) -> IntArray:
    """Which of the edges between these vertices make one."""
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
