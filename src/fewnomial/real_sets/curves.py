"""A real set of dimension at most 1, as a graph of vertices and arcs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fewnomial.algebra.arrays import BoolArray, RealArray
from fewnomial.algebra.balls import Ball, log2_size, precision, to_fraction
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.certification.zero_tests import ball_values
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.clusters import first_of_each_cluster
from fewnomial.ideals.hilbert import Shape
from fewnomial.optimization.points import overlap
from fewnomial.real_sets.arcs import Sampler, admissible_ends, chains, doubles
from fewnomial.real_sets.bivariate import Number, as_number
from fewnomial.real_sets.cells import Cells, Vertex, binary
from fewnomial.real_sets.plane_model import fibre_shape, linear_forms, plane_model
from fewnomial.real_sets.rational import SemialgebraicSet
from fewnomial.real_sets.result import Arc
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint


@dataclass(frozen=True, slots=True)
class Graph:
    """As in `RealSet`. `points` has one for each connected piece."""

    points: RealArray
    vertices: RealArray
    included: BoolArray
    arcs: tuple[Arc, ...]


def decomposed(
    subject: SemialgebraicSet, curves: Sequence[tuple[System, int]], points: Sequence[list[Ball]], run: Run
) -> Graph:
    """The part of a set that lies on complex curves, each with its degree, and at further points of the set."""
    n = len(subject.system.variables)
    cells, base = _cells(subject, curves, run)
    found = chains(cells, _is_inner)
    vertices = [v for v in cells.vertices if not _is_inner(v) and (v.admissible or admissible_ends(v))]
    lone: list[list[Ball]] = []
    for box in points:
        if not any(overlap(box, other) for other in lone) and not _lies_on(box, base, cells):
            lone.append(box)
    place = {vertex: k for k, vertex in enumerate(vertices)}
    boxes = [*(v.box for v in vertices), *lone]
    joints = [
        (place[v], len(boxes) + k)
        for k, chain in enumerate(found)
        for v in (chain.start, chain.end)
        if v in place and v.admissible
    ]
    included = np.array([v.admissible for v in vertices] + [True] * len(lone), bool)
    firsts = first_of_each_cluster(len(boxes) + len(found), np.array(joints, np.int64).reshape(-1, 2))
    pieces = np.unique(firsts[np.append(included, np.ones(len(found), bool))]).tolist()
    samples = [*boxes, *(chain.links[len(chain.links) // 2][0].sample for chain in found)]
    sampler = Sampler(cells, *_window(cells))
    arcs = tuple(
        Arc(
            sampler.points(chain),
            None if chain.start is None else place.get(chain.start),
            None if chain.end is None else place.get(chain.end),
            chain.closed,
            pieces.index(firsts[len(boxes) + k]),
        )
        for k, chain in enumerate(found)
    )
    rows = ([doubles(samples[k]) for k in pieces], [doubles(box) for box in boxes])
    return Graph(np.reshape(rows[0], (-1, n)), np.reshape(rows[1], (-1, n)), included, arcs)


def _cells(
    subject: SemialgebraicSet, curves: Sequence[tuple[System, int]], run: Run
) -> tuple[Cells, Polynomial]:
    """Over a base that is in Noether position: each fibre is finite, and no branch escapes over a finite value."""
    for base in linear_forms(subject.system.variables, run):
        if all(fibre_shape(system, base, run) == Shape(0, degree) for system, degree in curves):
            components = plane_model([system for system, _ in curves], base, run) if curves else []
            return Cells(components, subject, run), base
    raise UndecidedError("no projection of the curve to a line had finite fibres of full size")


def _is_inner(vertex: Vertex) -> bool:
    return vertex.admissible and len(admissible_ends(vertex)) == 2


def _lies_on(box: list[Ball], base: Polynomial, cells: Cells) -> bool:
    """Whether a point is one of the vertices, or lies on a segment."""
    if any(overlap(box, vertex.box) for vertex in cells.vertices):
        return True
    bits = cells.subject.sign_bits(cells.run)
    with precision(bits):
        (t,) = ball_values((base,), cells.subject.system.variables, box)
        if any(t.real.overlaps(cut.ball) for cut in cells.cuts):
            return False
        blur = flint.arb(0, flint.arb(2) ** (-bits // 4))
        wide = [x + blur * (abs(x) + abs(t)) for x in box]
    return any(
        overlap(wide, point)
        for c in cells.components
        for point in c.fibre(as_number(to_fraction(t.real)), bits)
    )


def _window(cells: Cells) -> tuple[Number, Number]:
    """The part of the base to draw: every fold, junction and end, and as much again on both sides."""
    marks = [
        v.cut
        for v in cells.vertices
        if (ends := admissible_ends(v)) and (not _is_inner(v) or ends[0][1] == ends[1][1])
    ]
    values = [cut.value for cut in marks or cells.cuts]
    if not values:
        values = [as_number(to_fraction(z.real)) for z in cells.critical] or [flint.fmpq(0)]
    low, high = min(values), max(values)
    with precision(256):
        distances = [
            log2_size(z - flint.acb(low)) for z in cells.critical if abs(z - flint.acb(low)) > 2 * z.rad()
        ]
    reach = high - low or binary(min(distances, default=max(log2_size(flint.arb(low)), 0)) + 1)
    return low - reach, high + reach
