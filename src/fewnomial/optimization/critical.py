"""Every point at which an objective can be least or greatest on a variety.

Where the Jacobian matrix has the rank that the codimension allows, Lagrange's equations hold. The other points
are the variety of the equations and their minors, which is searched in the same way; if equations have repeated
factors, that step deflates them. On a connected set of critical points the objective is constant, so one real
point stands for it: the one nearest to a random point.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fewnomial.algebra.generic import random_fraction
from fewnomial.algebra.polynomial import Polynomial, Quotient, written_sums
from fewnomial.algebra.system import System
from fewnomial.certification.completeness import open_questions
from fewnomial.certification.roots import Truth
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
from fewnomial.optimization.options import OptimizationOptions
from fewnomial.optimization.points import FIRST_BITS, CriticalPoint, Stratum
from fewnomial.polytopes.mixed_cells import mixed_volume
from fewnomial.runtime import Run
from fewnomial.solving.isolated import isolated_roots
from fewnomial.solving.presolve.simplify import presolve
from fewnomial.solving.probe import probed
from fewnomial.solving.problem import Attempt, Problem
from fewnomial.solving.reformulation import Reformulation


class TooManyPathsError(UndecidedError):
    """A search went over the limit that it was given."""


class Search:
    """`representatives` are real points of critical curves and surfaces. `gaps` says what may have been missed.

    With `main_only` the singular locus is left out. An `auxiliary` search gives up on a system with too many paths.
    """

    def __init__(
        self,
        system: System,
        objective: Quotient,
        run: Run,
        *,
        main_only: bool = False,
        auxiliary: bool = False,
    ) -> None:
        self.objective, self.run, self.options = objective, run, run.options(OptimizationOptions)
        self.main_only, self.auxiliary = main_only, auxiliary
        self.n = len(system.variables)
        self.strata: list[Stratum] = []
        self.representatives: list[CriticalPoint] = []
        self.curves = False
        self.gaps: list[str] = []
        self.dimension = -1
        self._given = replace(system, equations=(*system.equations, objective.numerator))
        self._explore(system, 0)

    @property
    def real_points(self) -> list[CriticalPoint]:
        isolated = (p for s in self.strata for p in s.points if s.attempt.roots.real[p.row] == Truth.YES)
        return [*isolated, *self.representatives]

    @property
    def is_counted(self) -> bool:
        """Whether nothing was left out, and each finite list meets a proved bound or the count modulo a prime."""
        if self.gaps or self.curves:
            return False
        for stratum in self.strata:
            if stratum.attempt.curves is False and stratum.attempt.completeness != "proved":
                found = stratum.attempt.roots.multiplicities[stratum.attempt.roots.kept].sum()
                shape = modular_shape(
                    stratum.problem.system, self.run.quiet(), budget=self.options.modular_work
                )
                if shape is None or shape.dimension > 0 or shape.degree != found:
                    return False
        return True

    @property
    def is_finite(self) -> bool:
        """Whether the constraints leave finitely many points, which are then all listed unless there are gaps."""
        return self.dimension == 0

    def _explore(self, given: System, depth: int) -> None:
        if (system := presolve(given)) is None:
            return
        m = len(system.equations)
        shape = modular_shape(system, self.run.quiet(), budget=self.options.modular_work) if m else None
        dimension = max(self.n - m, 0) if shape is None else shape.dimension
        if depth == 0:
            self.dimension = dimension
        main = dimension == self.dimension
        if dimension < 0 or (self.main_only and not main):
            return
        if dimension == 0:
            if self._add(self._solved(system), depth, main).curves:
                self.gaps.append(
                    "the dimension of the constraint set or its singular locus is too costly to find"
                )
            return
        codimension = self.n - dimension
        minors = self._singular_locus(system, codimension, depth)
        self._smooth_points(system, codimension, minors, depth, main)
        if m > codimension:
            self._lower_components(system, dimension, depth)
        if minors is not None and depth == self.options.max_depth:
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
            shape = modular_shape(dependent, self.run.quiet(), budget=self.options.modular_work)
            if shape is not None and shape.dimension < 0:
                return None
        if (
            math.comb(m, codimension) * math.comb(self.n, min(codimension, self.n // 2))
            <= self.options.max_minors
        ):
            return jacobian_minors(system, codimension)
        if m > codimension or self._add(self._solved(dependent), depth + 1, False).curves:
            self.gaps.append("the singular locus has too many equations to be searched")
        return None

    def _smooth_points(
        self, system: System, codimension: int, minors: list[Polynomial] | None, depth: int, main: bool
    ) -> None:
        lagrange = lagrange_system(
            system, combinations_of(system.equations, codimension, self.run), self.objective
        )
        found = self._solved(lagrange)
        if found[1].curves and minors is not None:
            # At a singular point the multipliers alone can fill a line.
            regular = Polynomial.sum(minor * random_fraction(self.run) for minor in minors)
            lagrange = replace(lagrange, nonzero=(*lagrange.nonzero, regular))
            found = self._solved(lagrange)
        if self._add(found, depth, main).curves:
            self.curves = True
            inner = Search(lagrange, random_distance(lagrange, self.run), self.run, auxiliary=self.auxiliary)
            self.representatives += [replace(point, locus=lagrange) for point in inner.real_points]
            self.gaps += inner.gaps

    def _lower_components(self, system: System, dimension: int, depth: int) -> None:
        """A component meets as many general hyperplanes as its dimension in isolated points."""
        self._add(self._solved(system, probe=False), depth + 1, depth == 0)
        for lower in range(1, dimension):
            system = replace(
                system, equations=(*system.equations, general_hyperplane(system.variables, self.run))
            )
            _, attempt = self._solved(system, probe=False)
            found = attempt.roots.kept.any()
            if found or attempt.completeness == "incomplete":
                where = "singular locus" if depth else "constraint set"
                self.gaps.append(
                    f"the {where} {'has' if found else 'may have'} a component of dimension {lower} beside "
                    f"those of dimension {dimension}, which was not searched"
                )

    def _solved(self, system: System, probe: bool = True) -> tuple[Problem, Attempt]:
        if self.auxiliary and len(system.equations) == len(system.variables):
            budget = self.options.modular_work // 5
            paths = mixed_volume(start_supports(system, False), self.run.quiet(), budget=budget)
            terms = sum(len(f.terms) for f in written_sums(system.equations))
            if paths is None or paths * terms > self.options.search_work:
                raise TooManyPathsError
        given, height = self._given.cleared(), None
        if all(given.equations):
            height = coefficient_height(rescaled(given, balancing_shifts(given)).equations)
        problem = Problem(Reformulation.of(system, self.run).system, self.run, FIRST_BITS, height=height)
        attempt = isolated_roots(problem)
        if not probe:
            return problem, attempt
        attempt, roots = probed(attempt, problem), attempt.roots
        estimated = attempt.method != "groebner" and (roots.kept & roots.is_real & ~roots.certified).any()
        if estimated and not (attempt.curves or self.main_only):
            # A multiple root from an endgame may be a tight cluster, with other values or no real member.
            attempt = probed(isolated_roots(problem := replace(problem, certify=True)), problem)
        return problem, attempt

    def _add(self, found: tuple[Problem, Attempt], depth: int, main: bool) -> Attempt:
        problem, attempt = found
        self.strata.append(Stratum(problem, attempt, depth, main))
        if attempt.completeness == "incomplete" or attempt.roots.undecided.any():
            self.gaps += [*attempt.notes, *open_questions(attempt.roots)] or ["paths were lost"]
        return attempt


def random_distance(system: System, run: Run) -> Quotient:
    """The squared distance from a random real point, of the size that the equations suggest."""
    sizes = np.clip(
        balancing_shifts(replace(system, equations=tuple(filter(None, system.equations)))), 0, None
    )
    return squared_distance(system.variables, [random_fraction(run) * 2**size for size in sizes.tolist()])
