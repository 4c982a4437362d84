"""Does a system have solutions that are not isolated, even where no path ends on them?

A Gröbner basis modulo a prime answers at once if it is cheap. Otherwise: a component of dimension d meets d
generic hyperplanes in isolated points, which a homotopy finds. Slices are added one at a time, until a solution
turns up or a sliced system is known to have no curves itself.
"""

from __future__ import annotations

from dataclasses import replace

from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.errors import InputError
from fewnomial.evaluation.scaling import balancing_shifts, coefficient_height, rescaled
from fewnomial.runtime import Run
from fewnomial.solving.isolated import isolated_roots
from fewnomial.solving.presolve import presolve
from fewnomial.solving.target import random_fraction

_MODULAR_WORK = 2_000_000


def has_curves(given: System, run: Run, modular_tried: bool) -> tuple[bool | None, bool]:
    """The answer, or None if paths were lost or there are too many; and whether a "no" rests on a glance."""
    from fewnomial.ideals.shape import modular_shape

    if (system := presolve(given)) is None:
        return False, False
    if not modular_tried and (shape := modular_shape(system, run.quiet(), budget=_MODULAR_WORK)) is not None:
        return shape.dimension > 0, False
    system = rescaled(system, balancing_shifts(system))
    bits = coefficient_height(system.equations + system.nonzero)
    report = run.progress
    probing = replace(
        run, progress=report and (lambda stage, *work: report(f"probe for curves: {stage}", *work))
    )
    sure, glanced = True, False
    for _ in system.variables:
        system = replace(system, equations=(*system.equations, _hyperplane(system, run)))
        try:
            answer = isolated_roots(system, probing, coefficient_height=bits, glance=True)
        except InputError:
            return None, False
        if answer.curves or answer.roots.kept.any():
            return True, False
        sure &= answer.completeness != "incomplete"
        glanced |= bool(answer.notes)
        if answer.curves is False:
            break
    return (False, glanced) if sure else (None, False)


def _hyperplane(system: System, run: Run) -> Polynomial:
    terms = [Polynomial.constant(1), *map(Polynomial.variable, system.variables)]
    return Polynomial.sum(term * random_fraction(run) for term in terms)
