"""The same solutions from fewer and simpler equations."""

from __future__ import annotations

from dataclasses import replace

from fewnomial.algebra.linear import independent
from fewnomial.algebra.numbers import conjugate, is_real
from fewnomial.algebra.polynomial import Composition, Polynomial
from fewnomial.algebra.system import System

# Row reduction of a square system is only a precaution, so it is skipped beyond this many operations.
_WORK_FOR_ROW_REDUCTION = 30_000


def presolve(system: System) -> System | None:
    """The same solutions and multiplicities, from fewer and simpler equations. None if there plainly is none."""
    system = system.substituted().cleared()
    system = replace(system, equations=_simplest(system.equations), nonzero=_simplest(system.nonzero))
    if not all(system.nonzero):
        return None
    units = system.nonzero_variables
    equations = [
        _made_real(f.over(tuple(p for p in f.monomial_factor() if p[0] in units))) for f in system.equations
    ]
    kept: list[Polynomial] | None = [f for f in dict.fromkeys(equations) if f]
    assert kept is not None
    if any(f.is_constant for f in kept):
        return None
    if (
        len(kept) != len(system.variables)
        or len(kept) * sum(len(f.graph.terms) for f in kept) < _WORK_FOR_ROW_REDUCTION
    ):
        kept = independent(
            sorted(kept, key=lambda f: f.degree()) if len(kept) > len(system.variables) else kept
        )
    nonzero = tuple(f for f in system.nonzero if not f.is_constant)
    return None if kept is None else replace(system, equations=tuple(kept), nonzero=nonzero)


def _simplest(polynomials: tuple[Polynomial, ...]) -> tuple[Polynomial, ...]:
    return tuple(f.simplest() for f in polynomials)


def _made_real(f: Polynomial) -> Polynomial:
    """A multiple of f with real coefficients, if there is one."""
    if isinstance(f, Composition) or all(map(is_real, f.terms.values())):
        return f
    first, *rest = f.terms.values()
    return f * conjugate(first) if all(is_real(c * conjugate(first)) for c in rest) else f


def presolve_family(family: System) -> System:
    """`presolve` with all parameters as unknowns, so that it holds for every member."""
    if not family.variables:
        raise family.error("there is no unknown to solve for")
    joint = presolve(replace(family, variables=(*family.variables, *family.parameters), parameters={}))
    if joint is None:
        raise family.error("the equations contradict each other, whatever the parameters are")
    if len(joint.equations) < len(family.variables):
        raise family.error(
            "there are fewer independent equations than unknowns, so no member has an isolated solution"
        )
    return replace(joint, variables=family.variables, parameters=family.parameters)
