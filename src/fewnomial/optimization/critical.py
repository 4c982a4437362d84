"""Every point at which an objective can be least or greatest on a variety.

Where the Jacobian matrix has the rank that the codimension allows, Lagrange's equations hold. The other points
are the variety of the equations and their minors, which is searched in the same way; if equations have repeated
factors, that step deflates them. On a connected set of critical points the objective is constant, so one real
point stands for it: the one nearest to a random point.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fewnomial.algebra.arrays import RealArray
from fewnomial.algebra.generic import random_fraction
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.algebra.system import System
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.scaling import balancing_shifts, coefficient_height, rescaled
from fewnomial.homotopies.polyhedral import start_supports
from fewnomial.ideals.shape import modular_shape
from fewnomial.optimization.lagrange import (
    combinations_of,
    dependence_system,
    general_hyperplane,
    jacobian_minors,
    lagrange_system,
    squared_distance,
)
from fewnomial.polytopes.mixed_cells import mixed_volume
from fewnomial.runtime import Run
from fewnomial.solving.isolated import isolated_roots
from fewnomial.solving.presentation import present
from fewnomial.solving.presolve.simplify import presolve
from fewnomial.solving.probe import probed
from fewnomial.solving.problem import Problem
from fewnomial.solving.result import Solutions

_MODULAR_WORK = 5_000_000
_MAX_MINORS = 500
_MAX_DEPTH = 5


class TooManyPathsError(UndecidedError):
    """A search went over the limit that it was given."""


@dataclass(frozen=True, slots=True)
class Stratum:
    """Solutions whose first coordinates are critical points. Depth 0 is where the constraints are regular.

    `main` says that the stratum is open in the variety, so that its points count for the distance degree.
    """

    solutions: Solutions
    depth: int
    main: bool


class Search:
    """`representatives` are real points of critical curves and surfaces. `gaps` says what may have been missed.

    With `main_only` the singular locus is left out, and `max_paths` bounds each square system.
    """

    def __init__(
        self,
        system: System,
        objective: Quotient,
        run: Run,
        *,
        main_only: bool = False,
        max_paths: int | None = None,
    ) -> None:
        self.objective, self.run = objective, run
        self.main_only, self.max_paths = main_only, max_paths
        self.n = len(system.variables)
        self.strata: list[Stratum] = []
        self.representatives: RealArray = np.zeros((0, self.n))
        self.curves = False
        self.gaps: list[str] = []
        self._dimension = -1
        self._given = replace(system, equations=(*system.equations, objective.numerator))
        self._explore(system, 0)

    @property
    def real_points(self) -> RealArray:
        return np.vstack([*(s.solutions.real_points[:, : self.n] for s in self.strata), self.representatives])

    def _explore(self, given: System, depth: int) -> None:
        if (system := presolve(given)) is None:
            return
        m = len(system.equations)
        shape = modular_shape(system, self.run.quiet(), budget=_MODULAR_WORK) if m else None
        dimension = max(self.n - m, 0) if shape is None else shape.dimension
        if depth == 0:
            self._dimension = dimension
        main = dimension == self._dimension
        if dimension < 0 or (self.main_only and not main):
            return
        if dimension == 0:
            if self._add(self._solved(system), depth, main).positive_dimensional:
                self.gaps.append(
                    "the dimension of the constraint set or its singular locus is too costly to find"
                )
            return
        codimension = self.n - dimension
        minors = self._singular_locus(system, codimension, depth)
        self._smooth_points(system, codimension, minors, depth, main)
        if m > codimension:
            self._lower_components(system, dimension, depth)
        if minors is not None and depth == _MAX_DEPTH:
            self.gaps.append("the singular locus is nested too deeply to be searched to its end")
        elif minors is not None:
            self._explore(replace(system, equations=(*system.equations, *minors)), depth + 1)

    def _singular_locus(self, system: System, codimension: int, depth: int) -> list[Polynomial] | None:
        """The minors that vanish on it, or None if it needs no further search."""
        m = len(system.equations)
        if m == codimension:
            if all(f.degree() == 1 for f in system.equations):
                return None
            dependent = dependence_system(system, self.run)
            shape = modular_shape(dependent, self.run.quiet(), budget=_MODULAR_WORK)
            if shape is not None and shape.dimension < 0:
                return None
        if math.comb(m, codimension) * math.comb(self.n, min(codimension, self.n // 2)) <= _MAX_MINORS:
            return jacobian_minors(system, codimension)
        if m > codimension or self._add(self._solved(dependent), depth + 1, False).positive_dimensional:
            self.gaps.append("the singular locus has too many equations to be searched")
        return None

    def _smooth_points(
        self, system: System, codimension: int, minors: list[Polynomial] | None, depth: int, main: bool
    ) -> None:
        lagrange = lagrange_system(
            system, combinations_of(system.equations, codimension, self.run), self.objective
        )
        found = self._solved(lagrange)
        if found.positive_dimensional and minors is not None:
            # At a singular point the multipliers alone can fill a line.
            regular = Polynomial.sum(minor * random_fraction(self.run) for minor in minors)
            lagrange = replace(lagrange, nonzero=(*lagrange.nonzero, regular))
            found = self._solved(lagrange)
        if self._add(found, depth, main).positive_dimensional:
            self.curves = True
            inner = Search(lagrange, random_distance(lagrange, self.run), self.run, max_paths=self.max_paths)
            self.representatives = np.vstack([self.representatives, inner.real_points[:, : self.n]])
            self.gaps += inner.gaps

    def _lower_components(self, system: System, dimension: int, depth: int) -> None:
        """A component meets as many general hyperplanes as its dimension in isolated points."""
        self._add(self._solved(system, probe=False), depth + 1, depth == 0)
        for lower in range(1, dimension):
            system = replace(
                system, equations=(*system.equations, general_hyperplane(system.variables, self.run))
            )
            found = self._solved(system, probe=False)
            if len(found) or found.completeness == "incomplete":
                where = "singular locus" if depth else "constraint set"
                self.gaps.append(
                    f"the {where} {'has' if len(found) else 'may have'} a component of dimension {lower} beside "
                    f"those of dimension {dimension}, which was not searched"
                )

    def _solved(self, system: System, probe: bool = True) -> Solutions:
        if self.max_paths is not None and len(system.equations) == len(system.variables):
            paths = mixed_volume(start_supports(system, False), self.run.quiet(), budget=_MODULAR_WORK // 5)
            if paths is None or paths > self.max_paths:
                raise TooManyPathsError
        given = self._given.cleared()
        bits = (
            coefficient_height(rescaled(given, balancing_shifts(given)).equations)
            if all(given.equations)
            else None
        )
        problem = Problem(system, self.run, height=bits)
        attempt = isolated_roots(problem)
        return present(probed(attempt, problem) if probe else attempt, problem)

    def _add(self, found: Solutions, depth: int, main: bool) -> Solutions:
        self.strata.append(Stratum(found, depth, main))
        if found.completeness == "incomplete":
            self.gaps += found.notes or ["paths were lost"]
        return found


def random_distance(system: System, run: Run) -> Quotient:
    """The squared distance from a random real point, of the size that the equations suggest."""
    sizes = np.clip(
        balancing_shifts(replace(system, equations=tuple(filter(None, system.equations)))), 0, None
    )
    return squared_distance(system.variables, [random_fraction(run) * 2**size for size in sizes.tolist()])
