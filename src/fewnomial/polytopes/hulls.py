"""Exact convex hulls of lattice points, in the polytope's own affine span."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import combinations
from operator import and_
from typing import NamedTuple

import numpy as np

from fewnomial.algebra.lattices import hermite_basis
from fewnomial.polytopes.cones import Vector, combination, cone, dot, primitive
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint


class Facet(NamedTuple):
    """normal . x >= offset on the polytope, with equality at the vertices with these numbers.

    The normal is primitive and parallel to the polytope's affine span, so a facet has only one.
    """

    normal: Vector
    offset: int
    vertices: frozenset[int]


@dataclass(frozen=True, slots=True)
class Hull:
    """The vertices are in lexicographic order. Each equation (a, b) says a . x = b, and they give the span."""

    vertices: tuple[Vector, ...]
    facets: tuple[Facet, ...]
    equations: tuple[tuple[Vector, int], ...]

    @property
    def dimension(self) -> int:
        return len(self.vertices[0]) - len(self.equations)

    def __contains__(self, point: Sequence[int]) -> bool:
        return all(dot(a, point) == b for a, b in self.equations) and all(
            dot(facet.normal, point) >= facet.offset for facet in self.facets
        )

    def edges(self) -> list[tuple[int, int]]:
        """The pairs of vertices such that no third one lies on all the facets that hold both."""
        on = [0] * len(self.vertices)
        for k, facet in enumerate(self.facets):
            for v in facet.vertices:
                on[v] |= 1 << k
        return [
            (i, j)
            for i, j in combinations(range(len(on)), 2)
            if (common := on[i] & on[j]).bit_count() >= self.dimension - 1
            and sum(bits & common == common for bits in on) == 2
        ]

    def normalized_volume(self, run: Run) -> int:
        """n! times the volume, by coning each face from its first vertex. Slow, but for entries of any size."""

        @cache
        def simplices(face: frozenset[int]) -> list[tuple[int, ...]]:
            run.check_time()
            apex, parts = min(face), {face & facet.vertices for facet in self.facets} - {face}
            sides = [p for p in parts if p and apex not in p and not any(p < q for q in parts)]
            return [(apex, *rest) for side in sides for rest in simplices(side)] or [(apex,)]

        cells = [] if self.equations else simplices(frozenset(range(len(self.vertices))))
        return sum(abs(int(flint.fmpz_mat([[1, *self.vertices[v]] for v in cell]).det())) for cell in cells)


def directions(point_sets: Iterable[Sequence[Vector]], n: int) -> list[list[int]]:
    """A basis of the lattice that the differences within each set generate."""
    steps = [[x - y for x, y in zip(p, points[0], strict=True)] for points in point_sets for p in points]
    return hermite_basis(np.array(steps, object).reshape(len(steps), n))


def convex_hull(points: Iterable[Sequence[int]], run: Run) -> Hull:
    """The hull of one or more points.

    >>> hull = convex_hull([(2, 0, 0), (0, 2, 0), (0, 0, 2), (1, 1, 0)], Run.start())
    >>> hull.vertices, hull.equations
    (((0, 0, 2), (0, 2, 0), (2, 0, 0)), (((1, 1, 1), 2),))
    >>> hull.facets[0]
    Facet(normal=(-1, -1, 2), offset=-2, vertices=frozenset({1, 2}))
    """
    distinct = sorted({tuple(map(int, p)) for p in points})
    n = len(distinct[0])
    normals = cone(n, run, equations=directions([distinct], n)).lineality
    equations = tuple((a, dot(a, distinct[0])) for a in normals)
    if len(distinct) == 1:
        return Hull(tuple(distinct), (), equations)
    # The valid inequalities form a cone, whose rays are the facets.
    span = cone(n, run, equations=normals).lineality
    rays = cone(len(span) + 1, run, inequalities=[(1, *(dot(b, p) for b in span)) for p in distinct]).rays
    inward = sorted(primitive(combination(ray[1:], span)) for ray in rays)
    largest = n * max(abs(x) for a in inward for x in a) * max(abs(x) for p in distinct for x in p)
    kind = np.int64 if largest < 2**63 else object
    heights = np.array(inward, kind) @ np.array(distinct, kind).T
    offsets = heights.min(axis=1)
    tight = heights == offsets[:, None]
    members = [int.from_bytes(row.tobytes(), "little") for row in np.packbits(tight, 1, "little")]
    corners = [
        j
        for j in range(len(distinct))
        if reduce(and_, (members[k] for k in np.flatnonzero(tight[:, j]).tolist()), -1) == 1 << j
    ]
    facets = (
        Facet(a, int(b), frozenset(np.flatnonzero(row).tolist()))
        for a, b, row in zip(inward, offsets, tight[:, corners], strict=True)
    )
    return Hull(tuple(distinct[j] for j in corners), tuple(facets), equations)
