"""What can be told about the incidence variety of a family: the solutions of all its members together."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from fewnomial.algebra.generic import random_form, random_fraction
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.evaluation.square import SquareSystem
from fewnomial.ideals.shape import modular_shape
from fewnomial.polytopes.mixed_cells import mixed_volume, stable_mixed_volume
from fewnomial.runtime import Run

_WORK = 300_000


def root_bound(square: SquareSystem, effort: int, run: Run) -> int:
    """No member has more isolated roots. `effort` is a number of paths whose cost may go into sharpening it."""
    system = square.system
    volume = mixed_volume if len(system.nonzero_variables) == square.n else stable_mixed_volume
    found = volume(system.enclosing_supports(), run.quiet(), budget=_WORK + effort * square.tape.cost // 10)
    return math.prod(square.degrees) if found is None else found


def is_irreducible(square: SquareSystem) -> bool:
    """True if the equations can be solved for parameters one after another, so that the variety is a graph.

    Such a parameter is in only one term of the equations that are left, beside factors that can't vanish.
    """
    if not square.system.expands_cheaply:
        return False
    units, left = square.system.nonzero_variables, list(square.system.equations)
    while left:
        uses = Counter(name for f in left for monomial in f.terms for name, _ in monomial)
        own = {((name, 1),) for name in square.parameters if uses[name] == 1}
        rest = [f for f in left if own.isdisjoint(tuple(p for p in m if p[0] not in units) for m in f.terms)]
        if len(rest) == len(left):
            return False
        left = rest
    return True


def has_only_dominant_components(square: SquareSystem, run: Run) -> bool:
    """Whether each component has regular solutions over generic parameters. False also if that is costly to tell.

    Then, by Zariski's main theorem, a member with the generic number of regular solutions has no others at all.
    Every component has at least the dimension of the parameter space, and on any other kind the Jacobian matrix
    has a kernel throughout. So it is enough that the set of points with a kernel vector has less.
    """

    names = (*square.system.variables, *square.parameters)
    slices = (random_form(names, run) - random_fraction(run) for _ in square.parameters)
    critical = with_kernel(
        replace(square.system, variables=names, parameters={}), square.system.variables, run
    )
    shape = modular_shape(
        replace(critical, equations=(*critical.equations, *slices)), run.quiet(), budget=_WORK
    )
    return shape is not None and shape.dimension < 0


def with_kernel(system: System, names: Sequence[str], run: Run) -> System:
    """The system with further unknowns: a vector, on a random hyperplane, that the Jacobian in `names` takes to 0."""
    kernel = [f"@d{name}" for name in names]
    products = (
        Polynomial.sum(f.derivative(x) * Polynomial.variable(v) for x, v in zip(names, kernel, strict=True))
        for f in system.equations
    )
    equations = (*system.equations, *products, random_form(kernel, run) - 1)
    return replace(system, equations=equations, variables=(*system.variables, *kernel))
