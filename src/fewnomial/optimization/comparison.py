"""Which critical point has the least value? Balls can show that two values differ, but never that they are equal.

A tie is proved by exact coordinates, by a symmetry of the problem, or by the polynomial of the critical values.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from fewnomial.algebra.balls import Ball, precision
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.algebra.system import System
from fewnomial.ideals.modular import Work
from fewnomial.ideals.values import Eliminant, eliminant
from fewnomial.optimization.lagrange import logarithms_of
from fewnomial.optimization.options import OptimizationOptions
from fewnomial.optimization.points import FIRST_BITS, CriticalPoint, overlap, precisions
from fewnomial.runtime import Run

SignedPermutation: TypeAlias = list[tuple[int, int]]
"""For each coordinate of the image, the coordinate that it comes from and a sign."""


class Comparison:
    """Compares the values of `cost` at real critical points on the variety of `system`."""

    def __init__(self, system: System, cost: Quotient, points: Sequence[CriticalPoint], run: Run) -> None:
        self.system, self.cost, self.points, self.run = system, cost, points, run
        self._eliminants: dict[int, Eliminant | None] = {}

    def least(self) -> tuple[CriticalPoint, bool]:
        """A point of least value, and whether that is proved. If not, no value is known to be lower."""
        rivals = list(self.points)
        for bits in precisions(self.run):
            values = [point.value(self.cost, bits).real for point in rivals]
            lowest = min(values, key=lambda value: value.mid())
            rivals = [point for point, value in zip(rivals, values, strict=True) if not value > lowest]
            rivals = [b for k, b in enumerate(rivals) if not any(self._is_tie(a, b) for a in rivals[:k])]
            if len(rivals) == 1:
                return rivals[0], True
        values, polynomial = [point.value(self.cost, bits) for point in rivals], self.eliminant(rivals)
        return rivals[0], bool(polynomial and polynomial.are_equal(values, bits))

    def eliminant(self, points: Sequence[CriticalPoint]) -> Eliminant | None:
        """A polynomial that has the values at these points among its roots, unless it is too dear."""
        if logarithms_of(self.cost):
            return None
        product = Polynomial.constant(1)
        for key, locus in {id(point.locus): point.locus for point in points}.items():
            if key not in self._eliminants:
                work = Work.within(self.run.quiet(), self.run.options(OptimizationOptions).elimination_work)
                self._eliminants[key] = eliminant(locus, self.cost, work)
            if (factor := self._eliminants[key]) is None:
                return None
            product *= factor.polynomial
        return Eliminant(product)

    def _is_tie(self, a: CriticalPoint, b: CriticalPoint) -> bool:
        if (value := a.exact_value(self.cost)) is not None and value == b.exact_value(self.cost):
            return True
        has_faces = bool(self.system.inequalities)
        if not ((has_faces or a.locus is b.locus) and a.is_intrinsic and b.is_intrinsic):
            return False
        # A symmetry permutes the critical points, so the image of a is b if it can be no other one.
        n = len(self.system.variables)
        first, second = a.box(FIRST_BITS)[:n], b.box(FIRST_BITS)[:n]
        others = [point.box(FIRST_BITS)[:n] for point in self.points if has_faces or point.locus is a.locus]
        with precision(max(x.bits() for x in first) + FIRST_BITS):
            for permutation in _candidates(first, second):
                image = [sign * first[i] for i, sign in permutation]
                near = [box for box in others if overlap(image, box)]
                if len(near) == 1 and overlap(image, second) and self._is_symmetry(permutation):
                    return True
        return False

    def _is_symmetry(self, permutation: SignedPermutation) -> bool:
        names = self.system.variables
        change = {
            x: Polynomial.variable(names[i]) * sign for x, (i, sign) in zip(names, permutation, strict=True)
        }
        top, bottom = self.cost.numerator, self.cost.denominator
        inequalities = {(g.function, g.strict) for g in self.system.inequalities}
        terms = Counter((c, u.numerator, u.denominator) for c, u in logarithms_of(self.cost))
        if {(f.substitute(change), strict) for f, strict in inequalities} != inequalities or terms != Counter(
            (c, f.substitute(change), g.substitute(change)) for c, f, g in terms.elements()
        ):
            return False
        return top.substitute(change) * bottom == top * bottom.substitute(change) and all(
            (image := f.substitute(change)) in group or -image in group
            for group in (self.system.equations, self.system.nonzero)
            for f in group
        )


def _candidates(first: Sequence[Ball], second: Sequence[Ball]) -> Iterator[SignedPermutation]:
    """Guesses at a map of one point onto the other: negation, and a matching of coordinates of equal modulus."""
    yield [(j, -1) for j in range(len(first))]
    unused, matching = list(range(len(first))), []
    for j, y in enumerate(second):
        fits = [(i, sign) for i in unused for sign in (1, -1) if y.overlaps(sign * first[i])]
        if not fits:
            return
        matching.append(min(fits, key=lambda fit: fit[0] != j))
        unused.remove(matching[-1][0])
    yield matching
