"""The series of a system in one torus: cone by cone, and then whatever is needed to show that none is missing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeVar

from fewnomial.algebra.system import System
from fewnomial.errors import InputError, UndecidedError
from fewnomial.ideals.shape import Shape, modular_shape
from fewnomial.polytopes.cones import Vector, combination, primitive
from fewnomial.polytopes.prevariety import Fan
from fewnomial.runtime import OutOfTimeError, Run
from fewnomial.tropical.branches import (
    Branch,
)
from fewnomial.tropical.elimination import all_branches
from fewnomial.tropical.initial_ideals import is_tropism
from fewnomial.tropical.initial_roots import InitialRoots, InitialSystem, components_of
from fewnomial.tropical.options import TropicalOptions
from fewnomial.tropical.pretropisms import fan_of

Value = TypeVar("Value")


class TorusSearch:
    """`curves` are the branches of the curves in the interior of the torus. `sets` are the leading terms of larger
    sets and of those that are invariant, each with exponents that span its cone, the lineality space first.
    """

    def __init__(self, system: System, length: int, run: Run) -> None:
        self.system, self.length, self.run = system, length, run
        self.fan = fan = fan_of(system, run)
        self.notes: list[str] = []
        self.curves: list[Branch] = []
        self.sets: list[tuple[list[Vector], Branch]] = []
        self._roots: dict[tuple[int, ...], InitialRoots] = {}
        self._dimensions: dict[tuple[int, ...], int] = {}
        faces = [face for face in fan.faces(run) if face or fan.lineality]
        for k, face in enumerate(faces):
            run.report("initial systems", k, len(faces))
            self._develop(face)
        self._complete()

    def _develop(self, face: tuple[int, ...]) -> None:
        fan, run = self.fan, self.run
        initial = initial_system(self.system, fan, face, run)
        found = self._attempt(lambda: initial.develop(self.length)) or InitialRoots(None, unsettled=True)
        self._roots[face], self._dimensions[face] = found, len(initial.span)
        if len(face) == 1 and not fan.lineality:
            self.curves += found.branches
        elif found.branches:
            exponents = spanning_vectors(fan, face, run)
            self.sets += [(exponents, branch) for branch in found.branches]

    def _attempt(self, step: Callable[[], Value]) -> Value | None:
        """Gröbner bases refuse some coefficients, such as pi. That leaves a question open, like any failure."""
        try:
            return step()
        except OutOfTimeError:
            raise
        except (UndecidedError, InputError) as error:
            self.notes.append(str(error))
            return None

    @cached_property
    def _shape(self) -> Shape | None:
        return modular_shape(
            self.system, self.run.quiet(), budget=self.run.options(TropicalOptions).system_work
        )

    def _largest_around(self, face: Sequence[int]) -> int:
        """The dimension of the largest cone with a series that has this face."""
        lifting = (
            other for other, found in self._roots.items() if found.branches and set(face) <= set(other)
        )
        return max(map(self._dimensions.__getitem__, lifting), default=-1)

    def _complete(self) -> None:
        """A regular root has one set through it. Elsewhere, sets can begin unseen."""
        unclear, bordering = [], False
        for face, found in self._roots.items():
            dimension = self._dimensions[face]
            explained = found.excess is not None and (
                found.excess <= 0 or self._largest_around(face) == dimension + found.excess
            )
            bordering |= found.excess not in (0, -1)
            if found.unsettled or not explained:
                unclear.append(dimension if explained else dimension + 1)
        least = len(self.system.variables) - len(self.system.equations)
        if not unclear and (not bordering or least >= self._largest_around(())):
            return
        if (shape := self._shape) is None:
            self.notes.append("series may be missing where an initial system is degenerate")
        elif shape.dimension <= len(self.fan.lineality):
            return
        elif shape.dimension == 1:
            if not _are_all(self.curves, shape.degree):
                self._eliminate(shape.degree)
        elif shape.dimension == len(self.fan.lineality) + 1 and all(
            len(f.terms) == 1 for f in self.system.nonzero
        ):
            self._sweep_curves()
        else:
            if max(unclear, default=0) > 1:
                self.notes.append(
                    "leading terms of surfaces or larger sets may be missing at degenerate roots"
                )
            if least <= 1 and not self.fan.lineality:
                self._count_curves()

    def _eliminate(self, degree: int) -> None:
        def branches() -> list[Branch]:
            found: list[Branch] = []
            for more in all_branches(self.system, self.length, self.run):
                if _are_all(found := found + more, degree):
                    break
            return found

        if (found := self._attempt(branches)) is None:
            self.notes.append("branches of curves are missing where an initial system is degenerate")
        else:
            self.curves, self.notes = found, []

    def _sweep_curves(self) -> None:
        """The sets are orbits of curves under the subtorus of the lineality space, so find those curves."""
        whole = InitialSystem(self.system, (0,) * len(self.system.variables), self.run)
        base = TorusSearch(whole.reduced, 1, self.run)
        self.notes += base.notes
        self.sets = [item for item in self.sets if not any(item[1].weight)]
        self.sets += [([*self.fan.lineality, b.weight], b) for b in map(whole.embedded, base.curves)]

    def _count_curves(self) -> None:
        curves = self._attempt(lambda: components_of(self.system, 1, self.run))
        if curves is None or curves.notes or not _are_all(self.curves, sum(c.degree for c in curves)):
            self.notes.append("branches of curves may be missing where an initial system is degenerate")

    def verdict(self, k: int) -> bool | None:
        """Whether the ray with this number is a tropism."""
        ray, found = self.fan.rays[k], self._roots[k,]
        if any(primitive(branch.weight) == ray for branch in self.curves):
            return True
        if self.sets and self._largest_around([k]) >= 0:
            return True
        if found.excess in (0, -1) and not found.unsettled:
            return False
        if (shape := self._shape) is None:
            return None
        if shape.dimension <= len(self.fan.lineality) or (shape.dimension == 1 and not self.notes):
            return False
        return is_tropism(self.system, self.system.variables, ray, self.run)


def initial_system(system: System, fan: Fan, face: Sequence[int], run: Run) -> InitialSystem:
    weight = combination([1] * len(face), [fan.rays[k] for k in face]) or (0,) * len(system.variables)
    return InitialSystem(system, weight, run)


def spanning_vectors(fan: Fan, face: Sequence[int], run: Run) -> list[Vector]:
    """A basis of a cone's span: the lineality space, and then some of its rays."""
    rays: list[int] = []
    for k in face:
        rays += [k] * (fan.dimension_of([*rays, k], run) > len(fan.lineality) + len(rays))
    return [*fan.lineality, *(fan.rays[k] for k in rays)]


def _are_all(branches: Sequence[Branch], degree: int) -> bool:
    """Whether a general linear function has as many poles as the degree, and each coordinate as many as zeros."""
    weights = [branch.weight for branch in branches]
    return sum(max(0, -min(w)) for w in weights) == degree and not any(
        combination([1] * len(weights), weights)
    )
