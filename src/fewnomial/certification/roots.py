"""A table of distinct roots, each with discs that hold it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.evaluation.discs import first_of_each_cluster, overlapping_pairs
from fewnomial.runtime.lazy import flint

if TYPE_CHECKING:
    from fewnomial.algebra.balls import Ball


@dataclass(frozen=True, slots=True)
class Roots:
    """A row for each root of a square system, or of the one that a system was squared up to.

    `balls` holds None, or the root in more digits than a double has. A root is `kept` if it also satisfies the
    other equations and the nonzero conditions. It is `isolated` if its discs are proved to hold exactly one
    root, and `assumed` if something about it was only found to vanish up to the precision limit. It is
    `undecided` if a coordinate or the imaginary part did so, though the equations don't allow it to be zero.
    """

    points: ComplexArray
    radii: RealArray
    balls: NDArray[Any]
    multiplicities: IntArray
    real: BoolArray
    kept: BoolArray
    isolated: BoolArray
    assumed: BoolArray
    undecided: BoolArray

    @classmethod
    def simple(cls, points: ComplexArray, radii: RealArray) -> Roots:
        size = len(points)
        flags = (np.full(size, flag) for flag in (False, True, True, False, False))
        return cls(points, radii, np.full(size, None), np.ones(size, np.int64), *flags)

    @classmethod
    def blank(cls, size: int, n: int) -> Roots:
        """Room for roots. The operating system gives it memory only as it is filled."""
        return cls.simple(np.empty((size, n), np.complex128), np.empty((size, n)))

    @classmethod
    def none(cls, n: int) -> Roots:
        return cls.blank(0, n)

    @classmethod
    def one(
        cls,
        point: Sequence[Ball],
        *,
        real: bool,
        multiplicity: int = 1,
        kept: bool = True,
        isolated: bool = True,
        assumed: bool = False,
        undecided: bool = False,
    ) -> Roots:
        from fewnomial.algebra.balls import to_double

        points = np.array([[to_double(x) for x in point]], np.complex128)
        radii = np.array([[min(float(x.rad()), 1e290) for x in point]]) + 2.0**-51 * np.abs(points) + 1e-300
        balls = np.full(1, None)
        balls[0] = list(point)
        return cls(
            points,
            radii,
            balls,
            *(np.array([v]) for v in (multiplicity, real, kept, isolated, assumed, undecided)),
        )

    @classmethod
    def joined(cls, parts: Sequence[Roots]) -> Roots:
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.points)

    @property
    def refined(self) -> BoolArray:
        return self.balls.astype(bool)

    def take(self, rows: IntArray | BoolArray | slice) -> Roots:
        return Roots(*(getattr(self, f.name)[rows] for f in fields(self)))

    def put(self, rows: IntArray | list[int] | slice, other: Roots) -> None:
        for f in fields(self):
            getattr(self, f.name)[rows] = getattr(other, f.name)

    def as_balls(self, row: int) -> list[Ball]:

        return self.balls[row] or [flint.acb(z) for z in self.points[row].tolist()]

    def distinct(self) -> tuple[Roots, IntArray]:
        """The roots without repeats, and each row's place among them. The discs of those left are disjoint."""
        firsts, places = self.repeats()
        return self if len(firsts) == len(self) else self.take(firsts), places

    def repeats(self) -> tuple[IntArray, IntArray]:
        """The first row of each root, and each row's place among those."""
        pairs = overlapping_pairs(self.points, self.radii)
        if not len(pairs):
            return np.arange(len(self)), np.arange(len(self))
        same = [
            a is None or b is None or all(x.overlaps(y) for x, y in zip(a, b, strict=True))
            for a, b in self.balls[pairs]
        ]
        firsts, places = np.unique(first_of_each_cluster(len(self), pairs[same]), return_inverse=True)
        return firsts, places
