"""Membership in a tropical variety by a Gröbner basis, which no tiny number can mislead."""

from __future__ import annotations

from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.ideals.bases import reduced_basis
from fewnomial.ideals.localization import localized
from fewnomial.ideals.modular import OverBudgetError, TooLargeError, Work
from fewnomial.ideals.primes import random_images
from fewnomial.ideals.rings import Ring
from fewnomial.polytopes.cones import Vector
from fewnomial.runtime import Run
from fewnomial.tropical.branches import TIME, deformed
from fewnomial.tropical.pretropisms import initial_form

_MAX_DEGREE = 1 << 12
"""A basis takes at least a step for each degree, so longer weights are left to the paths."""


def is_tropism(
    system: System, onto: tuple[str, ...], weight: Vector, run: Run, budget: int | None = None
) -> bool | None:
    """Whether the solutions' coordinates `onto`, moved by t^-w, have a limit in the torus as t goes to 0.

    The initial ideal is computed modulo a random prime. None if the budget, in units of roughly a microsecond,
    or the memory runs out.
    """
    names, polynomials = system.variables, system.equations + system.nonzero
    images = random_images([c for f in polynomials for c in f.terms.values()], run.rng)
    if images is None:
        return None
    prime, residues = images[0], iter(images[1])
    reduced = [Polynomial({m: next(residues) for m in f.terms}) for f in polynomials]
    count, work = len(system.equations), Work.within(run.quiet(), budget)

    def eliminated(given: System, kept: tuple[str, ...]) -> tuple[Polynomial, ...]:
        graph = localized(given)
        ring, hidden = Ring.of(graph, prime), [name for name in graph.variables if name not in kept]
        order = ring.order(("grevlex", hidden), ("grevlex", kept))
        columns = list(map(graph.variables.index, hidden))
        basis = reduced_basis(ring, ring.generators(graph.equations), order, work, False, columns)
        return tuple(filter(None, ring.decode(basis.terms())))

    units = tuple(map(Polynomial.variable, onto))
    try:
        image = eliminated(System(tuple(reduced[:count]), names, nonzero=(*reduced[count:], *units)), onto)
        if any(len(initial_form(f, onto, weight).terms) == 1 for f in image):
            return False
        if len(image) <= 1:
            return True
        if budget is not None and max(map(abs, weight)) > _MAX_DEGREE:
            return None
        family, moving = tuple(deformed(f, onto, weight) for f in image), (*onto, TIME)
        closure = eliminated(System(family, moving, nonzero=(Polynomial.variable(TIME),)), moving)
        limits = tuple(f.substitute({TIME: 0}) for f in closure)
        return not any(f.is_constant for f in eliminated(System(limits, onto, nonzero=units), onto))
    except (OverBudgetError, TooLargeError):
        return None
