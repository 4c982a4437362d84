"""Segments joined into arcs, and points along them in order."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fewnomial.algebra.arrays import RealArray
from fewnomial.algebra.balls import Ball, to_double
from fewnomial.real_sets.bivariate import Number
from fewnomial.real_sets.cells import Cells, Segment, Vertex, between
from fewnomial.real_sets.options import RealOptions

_FIRST_SHARES = tuple(Fraction(k, 4) for k in range(5))


def doubles(box: Sequence[Ball]) -> RealArray:
    """The centre of a real box. A coordinate that can't be told from 0 is 0."""
    return np.array([0.0 if x.contains(0) else to_double(x).real for x in box])


@dataclass(frozen=True, slots=True)
class Chain:
    """Segments in a row, each with whether it is passed from left to right. A `closed` one ends where it starts."""

    links: tuple[tuple[Segment, bool], ...]
    closed: bool

    @property
    def start(self) -> Vertex | None:
        segment, forward = self.links[0]
        return segment.start if forward else segment.end

    @property
    def end(self) -> Vertex | None:
        segment, forward = self.links[-1]
        return segment.end if forward else segment.start


def admissible_ends(vertex: Vertex) -> list[tuple[Segment, bool]]:
    """The segments that leave a vertex, each with whether it does so to the right."""
    ends = [*((s, False) for s in vertex.left), *((s, True) for s in vertex.right)]
    return [(segment, forward) for segment, forward in ends if segment.admissible]


def chains(cells: Cells, passes: Callable[[Vertex], bool]) -> list[Chain]:
    """The admissible segments, joined at each vertex that `passes`. Just two of them must end there."""
    used: set[Segment] = set()
    joints = set(filter(passes, cells.vertices))

    def onward(segment: Segment, forward: bool) -> Iterator[tuple[Segment, bool]]:
        while (vertex := segment.end if forward else segment.start) is not None and vertex in joints:
            segment, forward = next(end for end in admissible_ends(vertex) if end[0] is not segment)
            if segment in used:
                return
            used.add(segment)
            yield segment, forward

    found = []
    for segment in (s for group in cells.segments for s in group if s.admissible and s not in used):
        used.add(segment)
        ahead = list(onward(segment, True))
        behind = [(s, not forward) for s, forward in onward(segment, False)]
        chain = Chain((*reversed(behind), (segment, True), *ahead), False)
        found.append(Chain(chain.links, chain.end in joints))
    return found


class Sampler:
    """Gives points along chains, over the part of the base from `low` to `high`.

    Steps are even in the angle θ of t = cos θ, in which a branch is smooth even where it ends in a fold.
    """

    def __init__(self, cells: Cells, low: Number, high: Number) -> None:
        self._cells, self._low, self._high = cells, low, high
        self._options = cells.run.options(RealOptions)

    def points(self, chain: Chain) -> RealArray:
        links = [link for link in chain.links if self._span(link[0]) is not None]
        first = [[self._point(segment, share) for share in _FIRST_SHARES] for segment, _ in links]
        finite = np.array([point for row in first for point in row if point is not None])
        extent = np.ptp(finite, axis=0) + 1e-12 * np.abs(finite).max(axis=0)
        points: list[RealArray] = []
        for segment, forward in links:
            shares = [_FIRST_SHARES[0]]
            for low, high in zip(_FIRST_SHARES[:-2:2], _FIRST_SHARES[2::2], strict=True):
                shares += self._halved(segment, low, high, extent, 1)
            along = [point for share in shares if (point := self._point(segment, share)) is not None]
            points += along[:: 1 if forward else -1][bool(points) :]
        return np.array(points)

    def _halved(
        self, segment: Segment, low: Fraction, high: Fraction, extent: RealArray, depth: int
    ) -> list[Fraction]:
        """The shares after `low`, up to `high`, that keep the chords close to the segment."""
        middle = (low + high) / 2
        a, b, c = (self._point(segment, share) for share in (low, middle, high))
        assert b is not None, "only the ends of a segment can be at infinity"
        straight = False
        if a is not None and c is not None:
            scale = np.maximum(extent, np.abs(a - c))
            straight = bool((np.abs(b - (a + c) / 2) <= 4 * self._options.chord_error * scale).all())
        if straight or depth == self._options.halvings:
            return [middle, high]
        return [
            *self._halved(segment, low, middle, extent, depth + 1),
            *self._halved(segment, middle, high, extent, depth + 1),
        ]

    def _span(self, segment: Segment) -> tuple[Number, Number] | None:
        cuts, k = self._cells.cuts, segment.interval
        low = max(cuts[k - 1].value, self._low) if k else self._low
        high = min(cuts[k].value, self._high) if k < len(cuts) else self._high
        return (low, high) if low < high else None

    def _point(self, segment: Segment, share: Fraction) -> RealArray | None:
        """None at an end that goes to infinity."""
        span, cuts, k = self._span(segment), self._cells.cuts, segment.interval
        assert span is not None
        if share == 0 and k and span[0] == cuts[k - 1].value:
            return None if segment.start is None else doubles(segment.start.box)
        if share == 1 and k < len(cuts) and span[1] == cuts[k].value:
            return None if segment.end is None else doubles(segment.end.box)
        self._cells.run.check_time()
        t = span[int(share)] if share in (0, 1) else between(*span, math.sin(share * math.pi / 2) ** 2)
        return doubles(segment.at(t, 64))
