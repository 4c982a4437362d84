"""A graph of parameter points, along whose edges solutions are carried until nothing new turns up.

Every point is certified where it arrives, so a path that jumps does no harm.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray, RealArray
from fewnomial.branched_covers.symmetries import Symmetry
from fewnomial.certification.krawczyk import Enclosures
from fewnomial.evaluation.clusters import first_of_each_cluster, overlapping_pairs
from fewnomial.evaluation.square import SquareSystem
from fewnomial.homotopies.parameter import random_parameters, transport
from fewnomial.runtime import Run

# The first nodes have moduli near 1. Later ones spread out, up to this many powers of two.
_NEAR_NODES = 6
_WIDEST = 10


def far_parameters(square: SquareSystem, spread: float, run: Run) -> ComplexArray:
    """Gaussian values, all scaled by up to 2^spread either way, and each again by up to the square root of that."""
    size = len(square.parameters)
    scales = (
        run.rng.uniform(-spread, spread) + run.rng.uniform(-spread, spread, size) * run.rng.integers(2) / 2
    )
    gaussian = run.rng.normal(size=2 * size).view(np.complex128)
    return np.asarray(gaussian * 2.0 ** (scales - 0.5), np.complex128)


@dataclass(slots=True, eq=False)
class Node:
    """The known solutions at one parameter point. `orbits` has the first row that symmetries join each one to."""

    values: ComplexArray
    points: ComplexArray
    radii: RealArray
    conjugates: bool = False
    links: IntArray = field(default_factory=lambda: np.empty((0, 2), np.int64))

    @property
    def orbits(self) -> IntArray:
        return first_of_each_cluster(len(self.points), self.links)

    def enter(self, points: ComplexArray, radii: RealArray) -> IntArray:
        """Add the points that are new, and give the row of each."""
        known = len(self.points)
        points, radii = np.concatenate([self.points, points]), np.concatenate([self.radii, radii])
        firsts = first_of_each_cluster(len(points), overlapping_pairs(points, radii))
        firsts[:known] = np.arange(known)
        kept, rows = np.unique(firsts, return_inverse=True)
        self.points, self.radii = points[kept], radii[kept]
        return rows[known:]


@dataclass(slots=True, eq=False)
class _End:
    """One end of an edge, and the rows of its node that have been along the edge in either direction."""

    node: Node
    done: IntArray = field(default_factory=lambda: np.empty(0, np.int64))

    def waiting(self) -> IntArray:
        orbits = self.node.orbits
        return np.setdiff1d(orbits, orbits[self.done])


class Graph:
    """Only one solution of each orbit is tracked. A real family has a real node, where conjugates come free.

    That is Algorithm 6.5.6 of Brysiewicz, "Newton polytopes and numerical algebraic geometry".
    """

    def __init__(
        self,
        square: SquareSystem,
        base: ComplexArray,
        run: Run,
        symmetries: Sequence[Symmetry] = (),
        stage: str = "monodromy",
    ) -> None:
        self.square, self.run, self.symmetries, self.stage = square, run, symmetries, stage
        self.nodes: list[Node] = []
        self.edges: list[tuple[_End, _End]] = []
        self.paths = 0
        self._chords: list[tuple[Node, Node]] = []
        self._add_node(base)
        second = random_parameters(square, run)
        self._add_node(np.abs(second) * np.sign(second.real) + 0j if square.is_real else second)
        self.nodes[1].conjugates = square.is_real

    @property
    def loops(self) -> int:
        return len(self.edges) - len(self.nodes) + 1

    @property
    def best(self) -> Node:
        """The first of the complex nodes with the most solutions."""
        return max((node for node in self.nodes if not node.conjugates), key=lambda node: len(node.points))

    def seed(self, pairs: ComplexArray) -> None:
        """Carry start pairs to the base."""
        base, n = self.nodes[0], self.square.n
        if len(pairs):
            self.paths += len(pairs)
            self.admit(base, transport(self.square, pairs[:, :n], pairs[:, n:], base.values, self.run))

    def add_loop(self) -> None:
        if not self._chords:
            spread = min(len(self.nodes) - _NEAR_NODES, 2 * _WIDEST) / 2
            self._add_node(
                random_parameters(self.square, self.run)
                if spread < 0
                else far_parameters(self.square, spread, self.run)
            )
            self._chords = [(node, self.nodes[-1]) for node in self.nodes[1:-1][-2:]]
        first, second = self._chords.pop()
        self.edges.append((_End(first), _End(second)))

    def close(self, limit: int | None = None) -> None:
        """Carry every solution along every edge, or until a node has `limit` of them. Each round is one batch."""
        while limit is None or len(self.best.points) < limit:
            moves = []
            for a, b in self.edges:
                forth, back = a.waiting(), b.waiting()
                if len(forth) or len(back):
                    moves.append((a, b, forth) if len(forth) >= len(back) else (b, a, back))
            if not moves:
                return
            self._round(moves)
            self.run.report(self.stage, len(self.best.points), limit)

    def admit(self, node: Node, found: Enclosures) -> IntArray:
        """Enter certified points with all their images. Gives each point's row, or -1."""
        fresh = len(node.points)
        places = self._enter(node, found)
        while len(rows := np.arange(fresh, len(node.points))):
            fresh = len(node.points)
            for symmetry in self.symmetries:
                images = self._enter(node, symmetry.images(node.points[rows], node.values, self.run))
                node.links = np.concatenate([node.links, np.column_stack([rows, images])[images >= 0]])
            if node.conjugates:
                self._enter(node, Enclosures(node.points[rows].conj(), node.radii[rows], np.zeros(len(rows))))
        return places

    def _enter(self, node: Node, found: Enclosures) -> IntArray:
        good = found.passed & self.square.sides(found.points, found.radii, node.values)[1]
        rows = np.full(len(good), -1)
        rows[good] = node.enter(found.points[good], found.radii[good])
        return rows

    def _add_node(self, values: ComplexArray) -> None:
        node = Node(values, np.empty((0, self.square.n), np.complex128), np.empty((0, self.square.n)))
        if self.nodes:
            self.edges.append((_End(self.nodes[0]), _End(node)))
        self.nodes.append(node)

    def _round(self, moves: list[tuple[_End, _End, IntArray]]) -> None:
        counts = [len(rows) for *_, rows in moves]
        points = np.concatenate([a.node.points[rows] for a, _, rows in moves])
        starts = np.repeat([a.node.values for a, _, _ in moves], counts, axis=0)
        targets = np.repeat([b.node.values for _, b, _ in moves], counts, axis=0)
        found = transport(self.square, points, starts, targets, self.run)
        self.paths += len(points)
        for (a, b, rows), last in zip(moves, np.cumsum(counts).tolist(), strict=True):
            part = slice(last - len(rows), last)
            arrived = self.admit(
                b.node, Enclosures(found.points[part], found.radii[part], found.residuals[part])
            )
            a.done, b.done = np.concatenate([a.done, rows]), np.concatenate([b.done, arrived[arrived >= 0]])
