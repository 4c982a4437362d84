"""Tropical questions by Gröbner bases modulo a random prime, which no tiny number can mislead.

Each answer is None if the budget, in units of roughly a microsecond, or the memory runs out.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import reduce

from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.ideals.bases import reduced_basis
from fewnomial.ideals.localization import localized
from fewnomial.ideals.modular import OverBudgetError, TooLargeError, Work
from fewnomial.ideals.primes import random_images
from fewnomial.ideals.rings import Ring
from fewnomial.polytopes.cones import Vector
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.tropical.branches import TIME, deformed
from fewnomial.tropical.pretropisms import initial_form

_MAX_DEGREE = 1 << 12
"""A basis takes at least a step for each degree, so longer weights are left to the paths."""


class _Residues:
    """Elimination modulo one prime, on one budget. `image` generates the closure of the solutions in `onto`."""

    def __init__(self, system: System, onto: tuple[str, ...], run: Run, budget: int | None) -> None:
        images = random_images(
            [c for f in system.equations + system.nonzero for c in f.terms.values()], run.rng
        )
        if images is None:
            raise TooLargeError("the coefficients have too many independent square roots")
        self.prime, residues, self._work = images[0], iter(images[1]), Work.within(run.quiet(), budget)
        equations, nonzero = (
            tuple(Polynomial({m: next(residues) for m in f.terms}) for f in polynomials)
            for polynomials in (system.equations, system.nonzero)
        )
        self.image = self.eliminated(System(equations, system.variables, nonzero=nonzero), onto)

    def eliminated(self, system: System, kept: tuple[str, ...]) -> tuple[Polynomial, ...]:
        graph = localized(system)
        ring, hidden = Ring.of(graph, self.prime), [name for name in graph.variables if name not in kept]
        order = ring.order(("grevlex", hidden), ("grevlex", kept))
        columns = list(map(graph.variables.index, hidden))
        basis = reduced_basis(ring, ring.generators(graph.equations), order, self._work, False, columns)
        return tuple(filter(None, ring.decode(basis.terms())))


def is_tropism(
    system: System, onto: tuple[str, ...], weight: Vector, run: Run, budget: int | None = None
) -> bool | None:
    """Whether the solutions' coordinates `onto`, moved by t^-w, have a limit in the torus as t goes to 0."""
    units = tuple(map(Polynomial.variable, onto))
    try:
        ideal = _Residues(replace(system, nonzero=(*system.nonzero, *units)), onto, run, budget)
        if any(len(initial_form(f, onto, weight).terms) == 1 for f in ideal.image):
            return False
        if len(ideal.image) <= 1:
            return True
        if budget is not None and max(map(abs, weight)) > _MAX_DEGREE:
            return None
        family, moving = tuple(deformed(f, onto, weight) for f in ideal.image), (*onto, TIME)
        closure = ideal.eliminated(System(family, moving, nonzero=(Polynomial.variable(TIME),)), moving)
        limits = tuple(f.substitute({TIME: 0}) for f in closure)
        return not any(f.is_constant for f in ideal.eliminated(System(limits, onto, nonzero=units), onto))
    except (OverBudgetError, TooLargeError):
        return None


def hypersurface_terms(system: System, onto: tuple[str, ...], run: Run, budget: int) -> Polynomial | None:
    """The sum of the monomials in the reduced equation of the image's hypersurfaces; None if the image is dense."""
    try:
        ideal = _Residues(system, onto, run, budget)
    except (OverBudgetError, TooLargeError):
        return None
    if not ideal.image:
        return None
    ring = flint.nmod_mpoly_ctx.get(("y", len(onto)), modulus=ideal.prime)
    terms = (zip(map(tuple, f.support(onto).tolist()), f.terms.values(), strict=True) for f in ideal.image)
    common = reduce(lambda f, g: f.gcd(g), (ring.from_dict(dict(pairs)) for pairs in terms))
    reduced = math.prod((f for f, _ in common.factor_squarefree()[1]), start=ring.constant(1))
    return Polynomial.from_terms(onto, ([*map(int, m)] for m in reduced.monoms()), [1] * len(reduced))
