"""A component of positive dimension that is known by a witness set."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray
from fewnomial.algebra.balls import Ball, to_double
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.discs import enclose
from fewnomial.evaluation.scaling import shifted
from fewnomial.evaluation.tape import Tape, compile_tape
from fewnomial.homotopies.sliced import SlicedSystem, zero_bits
from fewnomial.runtime import Run
from fewnomial.varieties.binomials import Coset, coset_of
from fewnomial.varieties.component import Component
from fewnomial.varieties.intersection import intersection
from fewnomial.varieties.isolated import IsolatedPoint
from fewnomial.varieties.multiplicity import coefficient_height_of
from fewnomial.varieties.witness import Witness


class WitnessComponent(Component):
    """What is not `known` from the start, by the name of its property, is worked out when it is asked for.

    That work has the seed and the threads of `run`, and no time limit.
    """

    def __init__(
        self,
        system: System,
        witness: Witness,
        multiplicity: int | None,
        run: Run,
        known: Mapping[str, Any] = {},
    ) -> None:
        self.system, self.witness, self._multiplicity = system, witness, multiplicity
        self.seed, self._threads = run.seed, run.threads
        vars(self).update(known)

    @property
    def dimension(self) -> int:
        return self.witness.sliced.dimension

    @cached_property
    def degree(self) -> int:
        return len(self.witness.complete(Run.start(self.seed + 1, self._threads)))

    @property
    def multiplicity(self) -> int | None:
        return self._multiplicity

    @cached_property
    def binomial(self) -> bool | None:
        try:
            return self._coset is not None
        except UndecidedError:
            return None

    @cached_property
    def zero_coordinates(self) -> tuple[str, ...]:
        zero = self.witness.vanishing(Run.start(0, 1)).tolist()
        return tuple(name for name, flag in zip(self.variables, zero, strict=True) if flag)

    @cached_property
    def parametrization(self) -> tuple[str, ...] | None:
        return self._coset.parametrization() if self.binomial and self._coset else None

    @cached_property
    def _coset(self) -> Coset | None:
        return coset_of(self.witness, Run.start(self.seed + 2, 1))

    def within(self, system: System, multiplicity: int | None) -> WitnessComponent:
        """The same set as a component of another system, whose further variables are 0 on it."""
        old = self.witness
        columns = [system.variables.index(name) for name in self.variables]
        coordinates = [Polynomial({})] * len(system.variables)
        for j, f in zip(columns, old.sliced.coordinates, strict=True):
            coordinates[j] = f
        run = Run.start(self.seed, self._threads)
        witness = old.among(
            SlicedSystem(old.sliced.system, coordinates, old.sliced.coefficient_height), columns, run
        )
        known = {name: value for name, value in vars(self).items() if name in ("degree", "binomial")}
        return WitnessComponent(system, witness, multiplicity, run, known)

    def _cut(self, f: Polynomial, run: Run) -> tuple[list[Component], list[str]]:
        system = replace(self.system, equations=(*self.system.equations, f))
        digits = coefficient_height_of(system)
        found, notes = intersection(self.system, self.witness, f, digits, run)
        parts: list[Component] = []
        for witness, paths in found:
            if witness.sliced.dimension:
                parts.append(WitnessComponent(system, witness, paths, run, {"degree": len(witness.points)}))
            else:
                balls = witness.enclosure(zero_bits(digits))
                parts.append(IsolatedPoint(system, np.array([to_double(x) for x in balls]), paths, balls))
        return parts, notes

    def _witness(self, run: Run) -> Witness:
        return self.witness

    def _sample(self, count: int, run: Run) -> ComplexArray:
        return self.witness.sample(count, run)

    def _precise_sample(self, count: int, bits: int, run: Run) -> list[list[Ball]]:
        return self.witness.precise_sample(count, bits, run)

    def _contains(self, points: ComplexArray, tolerance: float, run: Run) -> BoolArray:
        """No path is tracked to a point that has no solution of the system near it."""
        shifts = self.witness.sliced.shifts
        with np.errstate(all="ignore"):
            radii = (
                2
                * tolerance
                * np.abs(shifted(points, -shifts)).max(axis=1, keepdims=True, initial=1)
                * 2.0**shifts
            )
        inside = ~np.any(enclose(self._equations, points, radii, run).nonzero, axis=1)
        if inside.any():
            inside[inside] = self.witness.contains(points[inside], tolerance, run)
        return np.asarray(inside)

    @cached_property
    def _equations(self) -> Tape:
        return compile_tape(self.system.equations, self.variables, jacobian=False)

    def _tangent_space(self, point: ComplexArray, run: Run) -> ComplexArray:
        return self.witness.tangent_space(point, run)

    def __repr__(self) -> str:
        if "degree" in vars(self):
            return super().__repr__()
        return f"<component: dimension {self.dimension}, degree not computed yet>"
