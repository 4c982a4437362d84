"""The irreducible components of one piece of the solutions, which may yet lie inside those of another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball, precision, to_double
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.certification.roots import Roots
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.discs import enclose
from fewnomial.evaluation.scaling import balanced, coefficient_height, shifted, term_range
from fewnomial.evaluation.tape import compile_tape
from fewnomial.homotopies.sliced import SlicedSystem, zero_bits
from fewnomial.homotopies.slices import random_slices
from fewnomial.runtime import OutOfTimeError, Run
from fewnomial.singularities.expansions import Equations
from fewnomial.solving.presolve.elimination import Piece
from fewnomial.varieties.deflated import grown, root_at, sliced_at
from fewnomial.varieties.isolated import IsolatedPoint
from fewnomial.varieties.regeneration import Level, levels
from fewnomial.varieties.witness import Witness

_RELATIVE_RADIUS = 1e-12
_SPARE_BITS = 96


@dataclass(frozen=True, slots=True)
class Point:
    """An isolated solution of a piece: `inner` in its scaled variables, and `point` in the system's."""

    inner: IsolatedPoint
    coordinates: Equations
    point: ComplexArray
    balls: list[Ball] | None = None

    def enclosure(self, bits: int, least: int, run: Run) -> list[Ball]:
        """What vanishes to `least` bits is exactly 0, and the rest is right to `bits`."""
        working = max(bits + 32, least)
        while True:
            inner = self.inner.enclosure(working, run) if self.inner.variables else []
            with precision(working + 64):
                values = [0 * x if x.contains(0) else x for x in self.coordinates.values(inner)]
            if all(x.is_zero() or x.rel_accuracy_bits() >= bits for x in values):
                return values
            working *= 2


@dataclass(frozen=True, slots=True)
class Candidate:
    """`multiplicity` is the system's if `settled`, and otherwise at least the piece's."""

    piece: Piece
    found: Witness | Point
    multiplicity: int
    settled: bool
    bits: int

    @property
    def dimension(self) -> int:
        return self.found.sliced.dimension if isinstance(self.found, Witness) else 0

    def enclosure(self, bits: int, run: Run) -> list[Ball]:
        """A general point."""
        found = self.found
        return found.enclosure(bits) if isinstance(found, Witness) else found.enclosure(bits, self.bits, run)


@dataclass(slots=True)
class Findings:
    """`faults` make a decomposition incomplete, and `remarks` don't."""

    found: list[Candidate] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def candidates(piece: Piece, dimensions: range, digits: int, run: Run) -> Findings:
    """Those of these dimensions. `digits` is the coefficient height of the whole system. A fault earns a second try.

    The search starts over with more bits if it took something for 0, and a term at some root is too small to show.
    """
    while True:
        search = _Search(piece, digits, run)
        first = search.find(dimensions)
        if search.term_range + _SPARE_BITS <= search.bits or not search.assumes_zero():
            break
        digits = search.term_range // 2
    if not first.faults:
        return first
    return min(_Search(piece, digits, run).find(dimensions), first, key=lambda findings: len(findings.faults))


class _Search:
    def __init__(self, piece: Piece, digits: int, run: Run) -> None:
        self.piece, self.run = piece, run
        self.system, self.coordinates = piece.system, piece.coordinates
        if piece.system.variables:
            self.system, self.coordinates, _ = balanced(piece.system, piece.coordinates)
        self.coefficient_height = max(
            digits, coefficient_height([*self.system.equations, *self.system.nonzero, *self.coordinates])
        )
        self.bits = zero_bits(self.coefficient_height)
        self.findings = Findings()
        self.term_range, self._assumes_zero = 0, False

    def assumes_zero(self) -> bool:
        """Whether a residual, an exclusion or a coordinate was taken for 0 since it is so to `bits`."""
        alive = np.array([bool(f) for f in self.coordinates])
        sets = (candidate.found for candidate in self.findings.found)
        zeros = (
            found.vanishing(self.run) if isinstance(found, Witness) else found.point == 0 for found in sets
        )
        return self._assumes_zero or any(zero[alive].any() for zero in zeros)

    def find(self, dimensions: range) -> Findings:
        n = len(self.system.variables)
        if self.system.equations:
            for level in levels(self.system, dimensions, self.coefficient_height, self.run):
                self._enter(level)
        elif n in dimensions:
            sliced = SlicedSystem(self.system, self.coordinates, self.coefficient_height)
            if n:
                self._add(self._in_coordinates(sliced, random_slices(self.run, 1, n)), 1, True)
            else:
                self._add(
                    self._points(Roots.simple(np.zeros((1, 0), np.complex128), np.zeros((1, 0))))[0], 1, True
                )
        return self.findings

    def _add(self, found: Witness | Point, multiplicity: int, exact: bool) -> None:
        if isinstance(found, Witness) and not found.whole:
            self.findings.faults.append(
                f"in dimension {found.sliced.dimension}, the trace test fails on a set of {len(found.points)} "
                "witness points, which may be only a part of a component"
            )
        settled = self.piece.faithful and (exact or multiplicity == 1)
        self.findings.found.append(Candidate(self.piece, found, multiplicity, settled, self.bits))

    def _enter(self, level: Level) -> None:
        roots, d = level.roots, level.sliced.dimension
        (self.findings.remarks if level.complete else self.findings.faults).extend(level.notes)
        polynomials = [*self.system.equations, *self.system.nonzero, *self.coordinates]
        self.term_range = max(
            self.term_range, term_range(polynomials, self.system.variables, level.log_sizes)
        )
        self._assumes_zero |= level.assumes_zero
        if level.degree is not None and level.complete:
            most = int(roots.multiplicities.sum())
            if not (most if level.exact else len(roots)) <= level.degree <= most:
                self.findings.faults.append(
                    f"in dimension {d}, a count modulo a prime gives the degree {level.degree}, "
                    f"but {most} witness points were found"
                )
        if d == 0:
            for point, multiplicity in zip(self._points(roots), roots.multiplicities.tolist(), strict=True):
                self._add(point, multiplicity, level.exact)
            return
        for witness, multiplicity, given in self._groups(level):
            if witness.whole and len(witness.points) != given:
                self.findings.faults.append(
                    f"in dimension {d}, a component has {len(witness.points)} witness points, "
                    f"but the homotopy reached {given}"
                )
            self._add(self._lifted(witness), multiplicity, level.exact)

    def _groups(self, level: Level) -> Iterator[tuple[Witness, int, int]]:
        """Witness sets in the piece's variables, their multiplicity, and how many of the roots each has."""
        sliced, roots, run = level.sliced, level.roots, self.run
        for orbit in level.orbits:
            yield Witness.of(orbit), 1, len(orbit.given)
        roots = roots.take(roots.multiplicities > 1)
        while len(roots):
            members = np.zeros(1, np.int64)
            try:
                root = root_at(replace(self.system, nonzero=()), roots.as_balls(0), self.bits / 2, run)
                if len(root.jet.free) != sliced.dimension:
                    raise UndecidedError("deflation led to another dimension")
                regular, variables = sliced_at(root, sliced.coordinates, self.coefficient_height)
                on = regular.own_slice(level.slice, sliced.shifts)
                witness, found = grown(regular, variables, on, shifted(roots.points, -regular.shifts), run)
                members = np.union1d(members, found)
                yield witness, int(roots.multiplicities[0]), len(members)
            except OutOfTimeError:
                raise
            except UndecidedError as error:
                self.findings.faults.append(
                    f"in dimension {sliced.dimension}, a singular witness point is left out: {error}"
                )
            roots = roots.take(np.setdiff1d(np.arange(len(roots)), members))

    def _lifted(self, witness: Witness) -> Witness:
        """From the piece's variables to the system's."""
        inner, run = witness.sliced, self.run
        values = dict(zip(self.system.variables, inner.coordinates, strict=True))
        sliced = SlicedSystem(
            inner.system, [f.substitute(values) for f in self.coordinates], self.coefficient_height
        )
        if max(f.degree() for f in self.coordinates) > 1:
            # Loops from one point may not reach the others, if the component is nearly reducible.
            lifted = self._in_coordinates(sliced, witness.points[..., :-1])
            lifted.whole = lifted.whole and witness.whole
            return lifted
        columns = [self.piece.coordinates.index(Polynomial.variable(name)) for name in self.system.variables]
        return witness.among(sliced, columns, run)

    def _in_coordinates(self, sliced: SlicedSystem, variables: ComplexArray) -> Witness:
        witness = Witness.through(sliced, variables, self.run)
        if not sliced.system.equations and max(f.degree() for f in sliced.coordinates) <= 1:
            witness.whole = True
        witness.grow(self.run)
        return witness

    def _points(self, roots: Roots) -> list[Point]:
        names = self.system.variables
        mapping = Equations(System(tuple(self.coordinates), names))
        values, clear = _images(self.coordinates, names, roots, self.run)
        points = []
        for k, balls in enumerate(roots.balls):
            inner = IsolatedPoint(self.system, roots.points[k], int(roots.multiplicities[k]), balls)
            point = Point(inner, mapping, values[k])
            if balls is not None or not clear[k]:
                balls = point.enclosure(100, self.bits, self.run)
                point = replace(point, point=np.array([to_double(x) for x in balls]), balls=balls)
            points.append(point)
        return points


def _images(
    coordinates: Sequence[Polynomial], names: Sequence[str], roots: Roots, run: Run
) -> tuple[ComplexArray, list[bool]]:
    """The coordinates of the roots, and whether doubles give them well enough."""
    if not names or not len(roots):
        return np.zeros((len(roots), len(coordinates)), np.complex128), [False] * len(roots)
    zero = roots.points == 0
    tape = compile_tape(coordinates, names, jacobian=False)
    found = enclose(tape, roots.points, np.where(zero, 0, roots.radii), run)
    vanish = np.column_stack([(zero @ (f.support(names) > 0).T).all(axis=1) for f in coordinates])
    clear = vanish | (found.radii <= _RELATIVE_RADIUS * np.abs(found.centres))
    return np.where(vanish, 0, found.centres), clear.all(axis=1).tolist()
