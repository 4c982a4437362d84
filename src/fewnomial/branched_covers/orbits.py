"""Witness points sorted into irreducible sets: joined by monodromy, and confirmed by the trace test.

Taking the slice round a loop permutes the points of each irreducible component, and so finds those that are missing.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray, RealArray
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.branched_covers.graph import Edge, Graph, Move, joined
from fewnomial.branched_covers.options import LoopOptions
from fewnomial.branched_covers.traces import TraceTest
from fewnomial.evaluation.scaling import shifted
from fewnomial.evaluation.square import SquareSystem
from fewnomial.homotopies.parameter import random_parameters
from fewnomial.homotopies.sliced import CAREFUL, EXTENDED, USUAL, SlicedSystem, arrived, is_multiprecision
from fewnomial.homotopies.slices import random_slices
from fewnomial.runtime import Run
from fewnomial.tracking.paths import Settings

_PATHS_IN_A_BATCH = 16
"""Fewer take hardly less time."""
_FIRST_EDGES = 3
"""These make two loops, and two random permutations are nearly always transitive."""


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
        for orbit in _SliceGraph(smaller, on, starts, run).search(CAREFUL)
    ]


def whole_fibre(
    family: SquareSystem, values: ComplexArray, points: ComplexArray, max_paths: int, run: Run
) -> tuple[ComplexArray | None, int]:
    """A member's solutions on the components through these, or None if the trace test fails; and the paths taken.

    Over a general line p + u v of parameters the solutions form a curve. In the coordinates x, u x and u, the
    equation u l(x) = 0 with a general affine function l is a slice of it. Its points are the fibre over p, and
    further ones where l vanishes.
    """
    curve, n = family.on_line(values, random_parameters(family, run)), family.n
    # The variable is 1 on the fibre, since the tracker follows each variable relative to its size.
    *x, s = map(Polynomial.variable, curve.variables)
    u = s - 1
    system = System(tuple(f.substitute({curve.variables[-1]: u}) for f in curve.equations), curve.variables)
    sliced = SlicedSystem(system, [*x, *(u * f for f in x), u], family.height)
    base = np.pad(random_slices(run, 1, n + 1), [(0, 0), (n + 1, 0)])
    found, paths = [], 0
    starts = sliced.lifted(np.column_stack([points, np.ones(len(points))]), run)
    for _, smaller, on, part in sliced.strata(starts, base, run):
        graph = _SliceGraph(smaller, on, part, run)
        # A jump can only lead to another component of the family, and that does no harm here.
        sets = graph.search(None, max_paths - paths)
        paths += graph.paths + graph.trace_test.paths
        if not all(orbit.confirmed for orbit in sets):
            return None, paths
        found += [shifted(smaller.values(orbit.points, run), smaller.shifts) for orbit in sets]
    every = np.concatenate(found)
    fibre = every[np.abs(every[:, -1]) < 1e-14, :n]
    return fibre if len(fibre) >= len(points) else None, paths


class _SliceGraph(Graph):
    """The nodes are slices. Each has several edges to the base, which differ in the phases of the hyperplanes."""

    def __init__(self, sliced: SlicedSystem, base: ComplexArray, points: ComplexArray, run: Run) -> None:
        polished, errors = sliced.polished(points, base, run)
        rough = ~arrived(polished)
        polished[rough], errors[rough] = points[rough], 0
        super().__init__(base, polished, errors, run)
        self.sliced, self.given, self.trace_test = sliced, len(points), TraceTest(sliced, base, run)

    def carry(
        self, points: ComplexArray, start: ComplexArray, target: ComplexArray, settings: Settings
    ) -> tuple[ComplexArray, RealArray]:
        return self.sliced.carry(points, start, target, self.run, [settings])

    def first_equal(self, points: ComplexArray, errors: RealArray, nodes: IntArray) -> IntArray:
        return self.sliced.first_equal(points, errors, self.run, nodes)

    def search(self, check: Settings | None, max_paths: float = math.inf) -> list[Orbit]:
        """Add loops until every orbit passes the trace test, or they have long stopped changing anything."""
        options, slow = self.run.options(LoopOptions), is_multiprecision(self.points)
        idle, before = 0, None
        while True:
            self._test(combine=slow or idle >= options.idle_rounds_before_sums)
            rows = self.at(0)
            self.run.report("monodromy", len(rows))
            if self.finished[rows].all() or len(rows) >= options.max_points:
                break
            if not (moves := self._next_moves(slow)):
                state = len(rows), len(np.unique(self.orbits[rows]))
                idle, before = idle + 1 if state == before else 0, state
                self._add_loops(idle, 1 if slow else _PATHS_IN_A_BATCH // int((~self.finished[rows]).sum()))
                moves = self._next_moves(slow)
            if idle >= options.idle_rounds or self.paths + self.trace_test.paths >= max_paths:
                break
            if idle % 6 == 5 or slow:
                self.follow(moves, EXTENDED)
            else:
                self.follow(moves, replace(USUAL, rough=not idle and len(rows) > 100), check)
        groups = (np.flatnonzero(self.orbits[rows] == label) for label in np.unique(self.orbits[rows]))
        return [
            Orbit(
                self.sliced,
                self.values[0],
                self.points[rows[g]],
                g[g < self.given],
                bool(self.finished[rows[g[0]]]),
            )
            for g in groups
        ]

    def _next_moves(self, slow: bool) -> list[Move]:
        """Those on the first edges, and more only to fill a batch, since the trace test may pass without them."""
        moves, first = self.waiting(), self.edges[:_FIRST_EDGES]
        totals = np.cumsum([len(move.rows) for move in moves])
        wanted = (
            move
            for move, total in zip(moves[1:], totals[1:], strict=True)
            if move.edge in first or total <= 3 * _PATHS_IN_A_BATCH
        )
        return moves[:1] if slow else [*moves[:1], *wanted]

    def _add_loops(self, idle: int, count: int) -> None:
        """Replace the edges that are used up. Each idle round brings more nodes, further out."""
        rng, count = self.run.rng, max(count, 1)
        nodes = count * min(idle, 3) if idle else 1
        slices = self.sliced.slices(nodes, self.run)
        # Branch points can lie far off, or at slices with some very small coefficients.
        slices *= 10 ** (min(idle, 8) * rng.uniform(-0.5, 0.5, (nodes, 1, slices.shape[2])))
        slices /= np.abs(slices[:, :, 1:]).max(axis=2, keepdims=True) ** rng.random((nodes, 1, 1))
        del self.edges[_FIRST_EDGES:]
        for node in map(self.add_node, slices):
            shape = 2 if self.edges else max(count // 2, _FIRST_EDGES), self.sliced.dimension, 1
            self.edges += [Edge(0, node, twist) for twist in np.exp(2j * np.pi * rng.random(shape))]

    def _test(self, combine: bool) -> None:
        rows = self.at(0)
        members: dict[int, list[int]] = {}
        for k in np.flatnonzero(~self.finished[rows]).tolist():
            members.setdefault(int(self.orbits[rows[k]]), []).append(k)
        for labels in self.trace_test.whole_sets(self.points[rows], self.errors[rows], members, combine):
            self.finished |= np.isin(self.orbits, labels)
            self.orbits = joined(self.orbits, np.array(labels), np.full(len(labels), labels[0]))
