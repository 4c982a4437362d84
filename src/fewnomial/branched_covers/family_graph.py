"""The graph of loops of a family. Every point is certified where it arrives, so a path that jumps does no harm."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray, RealArray
from fewnomial.branched_covers.graph import Edge, Graph, joined
from fewnomial.branched_covers.symmetries import Symmetry
from fewnomial.certification.krawczyk import Enclosures
from fewnomial.evaluation.clusters import first_of_each_cluster, overlapping_pairs
from fewnomial.evaluation.square import SquareSystem
from fewnomial.homotopies.parameter import USUAL, random_parameters, transport
from fewnomial.runtime import Run
from fewnomial.tracking.paths import Settings

# The first nodes have moduli near 1. Later ones spread out, up to this many powers of two.
_NEAR_NODES = 6
_WIDEST = 10


def far_parameters(family: SquareSystem, spread: float, run: Run) -> ComplexArray:
    """Gaussian values, all scaled by up to 2^spread either way, and each again by up to the square root of that."""
    size = len(family.parameters)
    scales = (
        run.rng.uniform(-spread, spread) + run.rng.uniform(-spread, spread, size) * run.rng.integers(2) / 2
    )
    gaussian = run.rng.normal(size=2 * size).view(np.complex128)
    return np.asarray(gaussian * 2.0 ** (scales - 0.5), np.complex128)


class FamilyGraph(Graph):
    """Every node has an edge to the base. In a real family node 1 is real, and conjugates come free there.

    That is Algorithm 6.5.6 of Brysiewicz, "Newton polytopes and numerical algebraic geometry".
    """

    def __init__(self, family: SquareSystem, symmetries: Sequence[Symmetry], run: Run) -> None:
        none = np.empty((0, family.n))
        super().__init__(random_parameters(family, run), none.astype(np.complex128), none, run)
        self.family, self.symmetries = family, symmetries
        self._chords: list[Edge] = []
        second = random_parameters(family, run)
        second = np.abs(second) * np.sign(second.real) + 0j if family.is_real else second
        self.edges.append(Edge(0, self.add_node(second)))

    def carry(
        self, points: ComplexArray, start: ComplexArray, target: ComplexArray, settings: Settings
    ) -> tuple[ComplexArray, RealArray]:
        return self._allowed(transport(self.family, points, start, target, self.run, settings), target)

    def first_equal(self, points: ComplexArray, errors: RealArray, nodes: IntArray) -> IntArray:
        pairs = overlapping_pairs(np.column_stack([points, nodes]), np.pad(errors, [(0, 0), (0, 1)]))
        return first_of_each_cluster(len(points), pairs)

    @property
    def loops(self) -> int:
        return len(self.edges) - len(self.values) + 1

    @property
    def best(self) -> int:
        """The first of the complex nodes with the most solutions."""
        counts = np.bincount(self.nodes, minlength=2)
        counts[1] *= not self.family.is_real
        return int(counts.argmax())

    @property
    def found(self) -> IntArray:
        """The rows at the best node."""
        return self.at(self.best)

    def seed(self, pairs: ComplexArray) -> None:
        """Carry start pairs to the base."""
        if len(pairs):
            n, known = self.family.n, len(self.points)
            self.paths += len(pairs)
            self.enter(
                *self.carry(pairs[:, :n], pairs[:, n:], self.values[0], USUAL), np.zeros(len(pairs), np.int64)
            )
            self._add_images(known)

    def add_loop(self) -> None:
        if not self._chords:
            family, run = self.family, self.run
            spread = min(len(self.values) - _NEAR_NODES, 2 * _WIDEST) / 2
            node = self.add_node(
                random_parameters(family, run) if spread < 0 else far_parameters(family, spread, run)
            )
            self.edges.append(Edge(0, node))
            self._chords = [Edge(other, node) for other in range(1, node)[-2:]]
        self.edges.append(self._chords.pop())

    def close(self, limit: int | None) -> None:
        """Carry every solution along every edge, or until a node has `limit` of them."""
        while (limit is None or len(self.found) < limit) and (moves := self.waiting()):
            known = len(self.points)
            self.follow(moves, USUAL)
            self._add_images(known)
            self.run.report("monodromy", len(self.found), limit)

    def _add_images(self, first: int) -> None:
        """Enter all that symmetries and conjugation make of the rows from `first` on."""
        while len(rows := np.arange(first, len(self.points))):
            first, nodes = len(self.points), self.nodes[rows]
            for symmetry in self.symmetries:
                values = np.array(self.values)[nodes]
                images = self.enter(
                    *self._allowed(symmetry.images(self.points[rows], values, self.run), values), nodes
                )
                self.classes = joined(self.classes, rows[images >= 0], images[images >= 0])
            if self.family.is_real and len(rows := rows[nodes == 1]):
                self.enter(self.points[rows].conj(), self.errors[rows], self.nodes[rows])

    def _allowed(self, found: Enclosures, values: ComplexArray) -> tuple[ComplexArray, RealArray]:
        """A point at which something may vanish that must not is as good as lost."""
        allowed = self.family.sides(found.points, found.radii, values)[1]
        return found.points, np.where(allowed[:, None], found.radii, np.inf)
