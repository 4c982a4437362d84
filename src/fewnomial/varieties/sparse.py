"""The method `sparse`: solve in the torus of each coordinate subspace that can hold a component.

What is left of the system there is solved exactly if it is binomial, and else by witness sets. A set that is found
is a component unless it lies in a larger one with fewer zeros.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from fewnomial.algebra.balls import Ball
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.certification.completeness import Completeness
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.tape import Tape
from fewnomial.homotopies.sliced import zero_bits
from fewnomial.runtime import Run
from fewnomial.toric.incidence import Incidence, members, restricted
from fewnomial.varieties import monomial, numerical
from fewnomial.varieties.component import Component, Decomposition, in_order
from fewnomial.varieties.isolated import IsolatedPoint
from fewnomial.varieties.monomial_component import MonomialComponent
from fewnomial.varieties.multiplicity import (
    clearly_reduced,
    coefficient_height_of,
    gradient_tape,
    multiplicity_at,
    multiplicity_unless_inside,
    undecided_note,
)
from fewnomial.varieties.witnessed import WitnessComponent


def decompose(system: System, dimension: int | None, run: Run) -> Decomposition:
    subspaces = _Subspaces(system, run)
    components = []
    for k, zeros in enumerate(Incidence(system).zero_sets(run, len(system.variables) - (dimension or 0))):
        run.report("coordinate subspaces", k)
        for found in subspaces.sets(zeros, dimension):
            if (multiplicity := subspaces.judge(found, zeros)) != 0:
                components.append(_within(found, system, multiplicity))
    notes = tuple(dict.fromkeys(subspaces.notes))
    completeness: Completeness = "incomplete" if notes else "expected"
    return Decomposition(system, in_order(components), completeness, "sparse", run.seed, notes=notes)


def _within(found: Component, system: System, multiplicity: int | None) -> Component:
    if isinstance(found, MonomialComponent):
        return MonomialComponent(system, found.image, replace(found.stratum, multiplicity=multiplicity))
    assert isinstance(found, WitnessComponent | IsolatedPoint)
    return found.within(system, multiplicity)


class _Subspaces:
    def __init__(self, system: System, run: Run) -> None:
        self.system, self.run = system, run
        self.notes: list[str] = []
        self._sets: dict[int, dict[int | None, list[Component]]] = {}

    def sets(self, zeros: int, dimension: int | None) -> list[Component]:
        """The components in the torus of a subspace, with their multiplicities there."""
        known = self._sets.setdefault(zeros, {})
        if dimension not in known:
            least = len(self.system.variables) - len(self.system.equations)
            known[dimension] = [c for c in self._solved(zeros, dimension) if c.dimension >= least]
        return known[dimension]

    def _solved(self, zeros: int, dimension: int | None) -> list[Component]:
        names = [self.system.variables[j] for j in members(zeros)]
        rest = restricted(self.system, names)
        if not all(rest.nonzero):
            return []
        equations = (*rest.equations, *map(Polynomial.variable, names))
        whole = replace(rest, equations=equations, variables=self.system.variables)
        if all(len(f.terms) <= 2 for f in rest.equations):
            result = monomial.decompose(whole, dimension, self.run.quiet())
            if result.total > monomial.MAX_LISTED:
                raise UndecidedError(
                    f"a subspace has {result.total:,} sets, too many to be tested one by one"
                )
            return list(result)
        result = numerical.decompose(rest, dimension, self.run)
        place = f"where {' = '.join([*names, '0'])}" if names else "in the torus"
        self.notes += [f"{place}, {note}" for note in result.notes]
        return [_within(c, whole, c.multiplicity) for c in result]

    @cached_property
    def _gradients(self) -> Tape:
        return gradient_tape(self.system)

    def judge(self, found: Component, zeros: int) -> int | None:
        """Its multiplicity; 0 if it is no component, and None if that stays open."""
        if not zeros:
            return found.multiplicity
        system, run = self.system, self.run
        run.check_time()
        try:
            if clearly_reduced(self._gradients, found._sample(1, run), found.dimension, run)[0]:
                return 1
            measure = partial(_multiplicity_along, system, found, run)
            return multiplicity_unless_inside(measure, self._larger(found, zeros))
        except UndecidedError as error:
            self.notes.append(undecided_note(found.dimension, error))
            return None

    def _larger(self, found: Component, zeros: int) -> Iterator[Callable[[], bool]]:
        """Its membership tests for the larger sets with fewer zeros, the exact sets first."""
        fewer = [other for other in self._sets if other != zeros and not other & ~zeros]
        larger = [c for other in fewer for c in self.sets(other, None) if c.dimension > found.dimension]
        point = found._sample(1, self.run)

        def holds(other: Component) -> bool:
            return bool(other._contains(point, 1e-10, self.run)[0])

        for other in sorted(larger, key=lambda c: not isinstance(c, MonomialComponent)):
            yield partial(holds, other)


def _multiplicity_along(system: System, component: Component, run: Run, limit: int) -> int | None:
    """For an irreducible set of solutions. None if it is above `limit`, or the set lies in a larger component."""
    bits = zero_bits(coefficient_height_of(system))
    seed = int(run.rng.integers(2**31))

    def enclosure(accuracy: int) -> list[Ball]:
        return component._precise_sample(1, accuracy, replace(run, rng=np.random.default_rng(seed)))[0]

    return multiplicity_at(system, enclosure, component.dimension, bits, limit, run)
