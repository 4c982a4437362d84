"""From the oracle to the polytope: random directions while they pay, and then beneath-beyond.

The hull of the vertices so far lies inside the polytope. Each of its facets, and each side of its span, is put to
the oracle, which either finds the same height or shows that a vertex lies beyond.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fewnomial.algebra.arrays import BoolArray
from fewnomial.implicitization.results import Bound, NewtonPolytope
from fewnomial.polytopes.cones import Vector, dot
from fewnomial.polytopes.hulls import Hull, convex_hull
from fewnomial.runtime import OutOfTimeError
from fewnomial.tropical.degeneration import QUICK, THOROUGH, Effort
from fewnomial.tropical.oracle import Oracle, Reply

_PATHS_IN_A_BATCH = 768
_DIRECTION_SIZE = 1 << 20
"""Random directions are integer vectors of about this size."""
_STALLS = 4
_IDLE_BATCHES = 30


class _OutOfCallsError(Exception):
    pass


def moved(vector: Sequence[int], permutation: Sequence[int]) -> Vector:
    return tuple(vector[j] for j in permutation)


def from_hull(hull: Hull) -> NewtonPolytope:
    facets = tuple((tuple(-x for x in facet.normal), -facet.offset) for facet in hull.facets)
    return NewtonPolytope(hull.vertices, facets, hull.equations, facets, True, 0, 0, 0)


class PolytopeSearch:
    """`symmetries` are permutations of the coordinates that keep the polytope.

    `budget` bounds the oracle's calls, and `most_vertices` ends a search that finds more than so many.
    """

    def __init__(
        self,
        oracle: Oracle,
        symmetries: Sequence[Vector] = (),
        budget: int | None = None,
        earlier: NewtonPolytope | None = None,
        most_vertices: int | None = None,
    ) -> None:
        self.oracle, self.run, self.symmetries, self.most_vertices = (
            oracle,
            oracle.run,
            symmetries,
            most_vertices,
        )
        self.earlier = earlier or NewtonPolytope((), (), (), (), False, 0, 0, 0)
        self.last_call = None if budget is None else oracle.calls + budget
        self.vertices: set[Vector] = set(self.earlier.vertices)
        self.heights: dict[Vector, int] = dict(self.earlier.bounds)
        self.equations: list[Bound] = list(self.earlier.equations)
        self.rejected = 0
        self.batch = max(4, min(4 * oracle.n, _PATHS_IN_A_BATCH // oracle.degree))
        self.exhausted = ""

    def finish(self) -> NewtonPolytope:
        """The polytope, or what is known of it when the calls or the time run out; `exhausted` then says which."""
        hull = None
        try:
            self.equations = self.oracle.equations
            self._random_directions()
            hull = self._beneath_beyond()
        except _OutOfCallsError:
            self.exhausted = "the budget of oracle calls ran out"
        except OutOfTimeError:
            self.exhausted = "the time limit ran out"
        return self.snapshot(hull)

    def snapshot(self, hull: Hull | None = None) -> NewtonPolytope:
        known = tuple(sorted(self.vertices)), (), tuple(self.equations), tuple(self.heights.items())
        return replace(
            NewtonPolytope(*known, False, 0, 0, 0) if hull is None else from_hull(hull),
            calls=self.earlier.calls + self.oracle.calls,
            unresolved=self.earlier.unresolved + self.oracle.unresolved,
            rejected=self.earlier.rejected + self.rejected,
        )

    def _random_directions(self) -> None:
        """Go on while a quarter of the answers are new vertices; or, if a hull would take very long, while any is."""
        for effort in (QUICK, THOROUGH):
            idle = 0
            while idle <= _IDLE_BATCHES * self._hull_is_costly():
                before, unresolved = len(self.vertices), self.oracle.unresolved
                new = self._explore([self._random() for _ in range(self.batch)], effort)
                if self.most_vertices is not None and len(self.vertices) > self.most_vertices:
                    raise _OutOfCallsError
                enough = self._hull_is_costly() or 4 * new > self.batch - (
                    self.oracle.unresolved - unresolved
                )
                idle = 0 if enough and len(self.vertices) > before else idle + 1
            if self.vertices:
                return

    def _hull_is_costly(self) -> bool:
        return len(self.vertices) > 200 and self.oracle.n - len(self.equations) > 7

    def _random(self) -> Vector:
        return tuple(
            np.rint(_DIRECTION_SIZE * self.run.rng.standard_normal(self.oracle.n)).astype(np.int64).tolist()
        )

    def _beneath_beyond(self) -> Hull | None:
        stalls = 0
        while self.vertices and stalls <= _STALLS:
            hull = convex_hull(self.vertices, self.run)
            sides = [(tuple(sign * x for x in a), sign * b) for a, b in hull.equations for sign in (1, -1)]
            wanted = [(a, b) for a, b in (*sides, *from_hull(hull).facets) if self.heights.get(a) != b]
            if not wanted:
                return hull
            before = set(self.vertices), len(self.heights)
            # The sides come first, since the facets of a hull that is too flat say nothing.
            wanted = [bound for bound in wanted if bound in sides] or wanted
            effort = THOROUGH if stalls else QUICK
            chosen = self._one_per_orbit(wanted)[: 4 * self.batch]
            self._confirm([a for a, _ in chosen if a not in self.heights], effort, stalls)
            beyond = [
                a
                for a, b in chosen
                if self.heights.get(a) != b and all(dot(a, v) <= b for v in self.vertices)
            ]
            self._explore([self._near(a, 4 ** (stalls + 1)) for a in beyond[: self.batch]], effort)
            confirmed = any(self.heights.get(a) == b for a, b in chosen)
            stalls = 0 if confirmed or self.vertices - before[0] else stalls + 1
            stalls += bool(before[0] - self.vertices)
            if self.rejected > 20 + self.oracle.calls / 4:
                break
        return None

    def _near(self, normal: Vector, closeness: int) -> Vector:
        size = max(map(abs, normal))
        return tuple(
            closeness * _DIRECTION_SIZE * x // size + r for x, r in zip(normal, self._random(), strict=True)
        )

    def _one_per_orbit(self, bounds: Sequence[Bound]) -> list[Bound]:
        """Short normals first: they are the quickest to ask, and the likeliest to be those of facets."""
        seen: set[Vector] = set()
        chosen = []
        for a, b in sorted(bounds, key=lambda bound: max(map(abs, bound[0]))):
            if a not in seen:
                seen.update(self._orbit(a))
                chosen.append((a, b))
        return chosen

    def _orbit(self, vector: Vector) -> list[Vector]:
        orbit, seen = [vector], {vector}
        for member in orbit:
            for image in {moved(member, permutation) for permutation in self.symmetries} - seen:
                seen.add(image)
                orbit.append(image)
        return orbit

    def _ask(
        self, directions: Sequence[Vector], effort: Effort, generic: bool, line: int, share: int = 1
    ) -> list[Reply | None]:
        """As many of the directions as one part in `share` of the budget allows."""
        if directions and self.last_call is not None:
            directions = directions[: (self.last_call - self.oracle.calls) // share]
            if not directions:
                raise _OutOfCallsError
        self.run.report("vertices", len(self.vertices))
        return self.oracle.ask(directions, effort, generic=generic, line=line)

    def _confirm(self, normals: Sequence[Vector], effort: Effort, line: int) -> None:
        replies = self._ask(normals, effort, False, line)
        self._enter([(a, reply) for a, reply in zip(normals, replies, strict=False) if reply])

    def _explore(self, directions: Sequence[Vector], effort: Effort) -> int:
        """Enter the vertices of generic directions, and count the new orbits.

        A new vertex is asked for again, on another line and in another place of its orbit (Remark 7.6.2).
        """
        known, fresh, seen = [], [], set(self.vertices)
        for a, reply in zip(directions, self._ask(directions, effort, True, 0, share=2), strict=False):
            if reply and reply.is_vertex and reply.minimum in self.vertices:
                known.append((a, reply))
            elif reply and reply.is_vertex and reply.minimum not in seen:
                seen.update(self._orbit(reply.minimum))
                fresh.append((a, reply))
        turns = [self._random_symmetry() for _ in fresh]
        again = self._ask(
            [moved(a, turn) for (a, _), turn in zip(fresh, turns, strict=True)], effort, True, 1
        )
        agreed = [
            (a, reply)
            for (a, reply), turn, other in zip(fresh, turns, again, strict=True)
            if other == replace(reply, minimum=moved(reply.minimum, turn))
        ]
        self.rejected += len(fresh) - len(agreed) - again.count(None)
        self._enter(known + agreed)
        return len(agreed)

    def _random_symmetry(self) -> Vector:
        turn = tuple(range(self.oracle.n))
        for k in (
            self.run.rng.integers(len(self.symmetries), size=self.run.rng.integers(3, 5))
            if self.symmetries
            else ()
        ):
            turn = moved(turn, self.symmetries[k])
        return turn

    def _enter(self, answers: Sequence[tuple[Vector, Reply]]) -> None:
        """Where a vertex breaks a bound, one of the two is wrong. Both go, and the right one is found again."""
        vertices = {v for _, r in answers if r.is_vertex for v in self._orbit(r.minimum)} - self.vertices
        heights = {b: r.height for a, r in answers for b in self._orbit(a)}
        self.vertices |= vertices
        self.heights |= heights
        for points, bounds in ((list(vertices), dict(self.heights)), (list(self.vertices), heights)):
            broken = _breaks(points, bounds)
            self.vertices -= {v for v, bad in zip(points, np.any(broken, axis=1), strict=True) if bad}
            for a, bad in zip(bounds, np.any(broken, axis=0), strict=True):
                self.rejected += bool(bad and self.heights.pop(a, None) is not None)


def _breaks(points: Sequence[Vector], bounds: dict[Vector, int]) -> BoolArray:
    if not points or not bounds:
        return np.zeros((len(points), len(bounds)), bool)
    broken: BoolArray = np.array(points) @ np.array(list(bounds)).T > list(bounds.values())
    return broken
