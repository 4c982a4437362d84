"""The method `witness`: the components of every piece, without those that lie inside a larger one."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball, to_double
from fewnomial.algebra.linear import independent
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.certification.completeness import Completeness
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.tape import Tape
from fewnomial.runtime import Run
from fewnomial.singularities.dual import MAX_DIMENSION
from fewnomial.solving.presolve.elimination import Piece
from fewnomial.solving.presolve.splitting import pieces
from fewnomial.varieties.candidates import Candidate, Findings, candidates
from fewnomial.varieties.component import Component, Decomposition, in_order
from fewnomial.varieties.isolated import IsolatedPoint
from fewnomial.varieties.multiplicity import (
    clearly_reduced,
    coefficient_height_of,
    gradient_tape,
    multiplicity_at,
    multiplicity_unless_inside,
    undecided_note,
    vanish_at,
)
from fewnomial.varieties.witness import Witness
from fewnomial.varieties.witnessed import WitnessComponent


def decompose(system: System, dimension: int | None, run: Run) -> Decomposition:
    sieve = _Sieve(system, run)
    n = len(system.variables)
    components = sieve.components(range(n + 1) if dimension is None else range(dimension, dimension + 1))
    faults, remarks = sieve.findings.faults, sieve.findings.remarks
    completeness: Completeness = "incomplete" if faults else "expected"
    notes = tuple(dict.fromkeys(faults + remarks))
    return Decomposition(system, in_order(components), completeness, "witness", run.seed, notes=notes)


class _Sieve:
    def __init__(self, system: System, run: Run) -> None:
        self.system, self.run = system, run
        self.coefficient_height = coefficient_height_of(system)
        self.pieces = list(pieces(system, run))
        # By Krull's theorem, no component is smaller.
        self.least = len(system.variables) - len(independent(system.equations) or ())
        self.findings = Findings()
        self._unsearched = range(0)
        self._closures: dict[int, System] = {}

    def components(self, dimensions: range) -> list[Component]:
        self._unsearched = range(dimensions.stop, len(self.system.variables) + 1)
        wanted = self._search(range(max(dimensions.start, self.least), dimensions.stop))
        components: list[Component] = []
        for k, (candidate, reduced) in enumerate(zip(wanted, self._reduced(wanted), strict=True)):
            self.run.check_time()
            self.run.report("multiplicities", k, len(wanted))
            multiplicity = (
                candidate.multiplicity if candidate.settled else 1 if reduced else self._judge(candidate)
            )
            if multiplicity == 0:
                continue
            if isinstance(found := candidate.found, Witness):
                known = {"degree": len(found.points)}
                components.append(WitnessComponent(self.system, found, multiplicity, self.run, known))
            else:
                components.append(IsolatedPoint(self.system, found.point, multiplicity, found.balls))
        return components

    def _search(self, dimensions: range) -> list[Candidate]:
        new = []
        for k, piece in enumerate(self.pieces):
            more = candidates(piece, dimensions, self.coefficient_height, self.run)
            new += more.found
            self.findings.faults += more.faults
            self.findings.remarks += more.remarks
            if len(self.pieces) > 1:
                self.run.report("pieces", k + 1, len(self.pieces))
        self.findings.found += new
        return new

    @cached_property
    def _gradients(self) -> Tape:
        return gradient_tape(self.system)

    def _reduced(self, wanted: list[Candidate]) -> list[bool]:
        """Those of the unsettled ones at which the Jacobian matrix leaves no room for a larger component."""
        flags = np.zeros(len(wanted), bool)
        for d in {c.dimension for c in wanted if not c.settled}:
            rows = [k for k, c in enumerate(wanted) if c.dimension == d and not c.settled]
            points = [
                f.coordinates(f.sliced.values(f.points[:1], self.run), self.run)[0]
                if isinstance(f := wanted[k].found, Witness)
                else f.point
                for k in rows
            ]
            flags[rows] = clearly_reduced(self._gradients, np.array(points), d, self.run)
        return list(map(bool, flags))

    def _judge(self, candidate: Candidate) -> int | None:
        """Its multiplicity; 0 if it is no component, and None if that stays open."""
        d, run = candidate.dimension, self.run
        enclosure = cache(partial(candidate.enclosure, run=run))
        measure = partial(multiplicity_at, self.system, enclosure, d, candidate.bits, run=run)
        try:
            larger = None
            if not candidate.piece.faithful:
                around = [
                    piece for piece in self.pieces if self._on_closure(piece, enclosure, candidate.bits)
                ]
                if any(len(p.system.variables) - len(p.system.equations) > d for p in around):
                    return 0
                larger = self._larger(enclosure(candidate.bits), d, around)
            return multiplicity_unless_inside(measure, larger, max(MAX_DIMENSION, candidate.multiplicity))
        except UndecidedError as error:
            self.findings.faults.append(undecided_note(d, error))
            return None

    def _on_closure(self, piece: Piece, enclosure: Callable[[int], list[Ball]], bits: int) -> bool:
        """Whether a point satisfies the piece's equations, whatever the piece excludes."""
        if id(piece) not in self._closures:
            names = self.system.variables
            graph = (Polynomial.variable(v) - f for v, f in zip(names, piece.coordinates, strict=True))
            self._closures[id(piece)] = System((*piece.system.equations, *graph), names)
        return vanish_at(self._closures[id(piece)], enclosure, bits)

    def _larger(self, point: list[Ball], dimension: int, around: list[Piece]) -> Iterator[Callable[[], bool]]:
        """The point's membership tests, for the larger sets on these pieces."""
        if unsearched := self._unsearched:
            self._unsearched = range(0)
            self._search(unsearched)
        rounded = np.array([[to_double(x) for x in point]])
        zero = np.array([x.is_zero() for x in point])
        for other in self.findings.found:
            found = other.found
            larger = other.dimension > dimension and any(other.piece is piece for piece in around)
            if larger and isinstance(found, Witness) and zero[found.vanishing(self.run)].all():
                yield partial(_holds, found, rounded, self.run)


def _holds(witness: Witness, point: ComplexArray, run: Run) -> bool:
    return bool(witness.contains(point, 1e-10, run)[0])
