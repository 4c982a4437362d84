"""Points on every connected piece of a real set, and its dimension, from the critical points of a distance.

A closed set has a point nearest to a given one on each piece. At that point some of the inequalities are equations,
and it is a critical point on their variety. An open condition g ≠ 0 becomes closed with one more unknown, y g = 1.
A real point at which a variety is smooth, and no inequality is tight, has a neighbourhood of the variety's dimension.
If there is none, the set lies in the singular locus or where an inequality is tight, and those are taken in turn.
See Aubry, Rouillier and Safey El Din, "Real solving for positive dimensional systems".
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from fewnomial.algebra.balls import Ball, precision
from fewnomial.algebra.factoring import factors
from fewnomial.algebra.generic import random_fraction
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.certification.zero_tests import ball_values
from fewnomial.errors import UndecidedError
from fewnomial.ideals.hilbert import Shape
from fewnomial.ideals.localization import localized
from fewnomial.ideals.shape import modular_shape
from fewnomial.optimization.critical import Search, random_distance
from fewnomial.optimization.lagrange import jacobian_minors
from fewnomial.optimization.options import OptimizationOptions
from fewnomial.optimization.points import FIRST_BITS, Stratum, overlap
from fewnomial.real_sets.cells import meets
from fewnomial.real_sets.options import RealOptions
from fewnomial.real_sets.rational import Condition, SemialgebraicSet
from fewnomial.runtime import Run
from fewnomial.solving.isolated import isolated_roots
from fewnomial.solving.presolve.simplify import presolve
from fewnomial.solving.problem import Problem


class Strata:
    """Takes a set apart until only varieties are left whose dimension its real points have, or curves, or points.

    `solid` has the first kind with their dimensions, `curves` the complex curves with their degrees, and `points` the
    isolated real points that meet the conditions. `gaps` says what may have been missed.
    """

    def __init__(self, subject: SemialgebraicSet, run: Run) -> None:
        self.subject, self.run, self.names = subject, run, subject.system.variables
        self._bits, self._options = run.options(RealOptions).sign_bits, run.options(OptimizationOptions)
        self.solid: list[tuple[System, int]] = []
        self.curves: list[tuple[System, int]] = []
        self.points: list[list[Ball]] = []
        self.gaps: list[str] = []
        self._seen: set[tuple[frozenset[Polynomial], frozenset[Condition]]] = set()
        self._searched: dict[tuple[Polynomial, ...], list[list[Ball]]] = {}
        self._explore(subject.system, subject.conditions, 0)

    def samples(self, system: System) -> list[list[Ball]]:
        """A point on each connected piece of the part of the set that lies on a variety."""
        found = []
        closed = [c.function for c in self.subject.conditions if not c.is_open]
        strict = [c.function for c in self.subject.conditions if c.is_open]
        pending = [(system, 0)]
        while pending:
            part, first = pending.pop()
            if self._shape(part).dimension >= 0:
                found += [
                    box for box in self._critical(part, strict) if self._meets(self.subject.conditions, box)
                ]
                pending += [(_with(part, [f]), k + 1) for k, f in enumerate(closed) if k >= first]
        return found

    def has_smooth_point(self, system: System, dimension: int, conditions: Sequence[Condition]) -> bool:
        """Whether the variety has a smooth real point of that dimension, at which no inequality is tight."""
        tight = [Condition(c.function, c.signs - {0}) for c in conditions]
        codimension = len(self.names) - dimension
        isolated = self._isolated(system) if len(system.equations) > codimension else []

        def any_among(nonzero: Sequence[Polynomial]) -> bool:
            return any(
                self._meets(tight, box)
                and self._rank(system, box) == codimension
                and not any(overlap(box, other) for other in isolated)
                for box in self._critical(system, nonzero)
            )

        strict = [c.function for c in conditions if c.is_open]
        if any_among(strict):
            return True
        if not self._critical(system, strict):
            return False
        regular = Polynomial.sum(f * random_fraction(self.run) for f in self._minors(system, codimension))
        return bool(regular) and any_among([*(c.function for c in conditions), regular])

    def _explore(self, given: System, conditions: Sequence[Condition], depth: int) -> None:
        """`conditions` are those that are not among the equations yet."""
        if (system := presolve(given)) is None or (
            key := (frozenset(system.equations), frozenset(conditions))
        ) in self._seen:
            return
        self._seen.add(key)
        if (shape := self._shape(system)).dimension < 0:
            return
        if shape.dimension > 1 and (parts := _split(system)):
            for part in parts:
                self._explore(part, conditions, depth)
            return
        if len(system.equations) >= len(self.names):
            self.points += [
                box for box in self._isolated(system) if self._meets(self.subject.conditions, box)
            ]
        if shape.dimension == 1:
            self.curves.append((system, shape.degree))
        elif shape.dimension > 1 and self.has_smooth_point(system, shape.dimension, conditions):
            self.solid.append((system, shape.dimension))
        elif shape.dimension > 1:
            for c in conditions:
                if not c.is_open:
                    self._explore(_with(system, [c.function]), [d for d in conditions if d is not c], depth)
            if depth == self._options.max_depth:
                self.gaps.append("the singular locus is nested too deeply to be searched to its end")
            elif system.equations:
                minors = self._minors(system, len(self.names) - shape.dimension)
                self._explore(_with(system, minors), conditions, depth + 1)

    def _shape(self, system: System) -> Shape:
        if not system.equations and all(system.nonzero):
            return Shape(len(self.names), 1)
        if (shape := modular_shape(system, self.run.quiet())) is None:
            raise UndecidedError("a Gröbner basis of the equations doesn't fit in memory")
        return shape

    def _minors(self, system: System, size: int) -> list[Polynomial]:
        if (
            math.comb(len(system.equations), size) * math.comb(len(self.names), size)
            > self._options.max_minors
        ):
            raise UndecidedError("the singular locus has too many equations to be searched")
        return [Polynomial(f.terms) for f in jacobian_minors(system, size)]

    def _isolated(self, system: System) -> list[list[Ball]]:
        boxes, gaps = real_boxes(system, self._bits, self.run)
        self.gaps += gaps
        return boxes

    def _critical(self, system: System, nonzero: Sequence[Polynomial]) -> list[list[Ball]]:
        """A real point on each connected piece of the variety less the zeros of these functions."""
        product = math.prod({g for f in nonzero if f for g, _ in factors(f)}, start=Polynomial.constant(1))
        if (key := (*system.equations, product)) not in self._searched:
            closed = localized(
                replace(system, nonzero=(Polynomial(product.terms),) if all(nonzero) else (Polynomial({}),))
            )
            search = Search(closed, random_distance(closed, self.run), self.run)
            self.gaps += search.gaps
            self._searched[key] = [point.box(self._bits)[: len(self.names)] for point in search.real_points]
        return self._searched[key]

    def _meets(self, conditions: Sequence[Condition], box: list[Ball]) -> bool:
        return meets(conditions, self.names, box, self._bits + 64)

    def _rank(self, system: System, box: list[Ball]) -> int:
        """A lower bound on the rank of the Jacobian matrix, by elimination with pivots that are surely not 0."""
        entries = tuple(f.derivative(x) for f in system.equations for x in self.names)
        with precision(self._bits + 64):
            values = ball_values(entries, self.names, box) if entries else []
            rows = [values[k : k + len(self.names)] for k in range(0, len(values), len(self.names))]
            for rank in range(len(rows) + 1):
                pivots = [(row, j) for row in rows for j, x in enumerate(row) if not x.contains(0)]
                if not pivots:
                    return rank
                top, j = max(pivots, key=lambda pivot: pivot[0][pivot[1]].rel_accuracy_bits())
                rows = [
                    [x - y * row[j] / top[j] for x, y in zip(row, top, strict=True)]
                    for row in rows
                    if row is not top
                ]
        raise AssertionError("each step takes a row away")


def real_boxes(system: System, bits: int, run: Run) -> tuple[list[list[Ball]], list[str]]:
    """The isolated solutions that are real, to so many bits, and why some may be missing."""
    problem = Problem(system, run, FIRST_BITS)
    stratum = Stratum(problem, attempt := isolated_roots(problem), 0, True)
    roots, gaps = attempt.roots, []
    if attempt.completeness == "incomplete" or roots.undecided.any():
        gaps = [*attempt.notes] or ["isolated solutions may be missing"]
    return [point.box(bits) for point in stratum.points if roots.is_real[point.row]], gaps


def _with(system: System, equations: Sequence[Polynomial]) -> System:
    return replace(system, equations=(*system.equations, *equations))


def _split(system: System) -> list[System]:
    """A system for each distinct factor of the first equation that has several, or a repeated one."""
    for f in system.equations:
        if [power for _, power in factors(f)] != [1]:
            others = replace(system, equations=tuple(g for g in system.equations if g is not f))
            return [_with(others, [g]) for g, _ in factors(f)]
    return []
