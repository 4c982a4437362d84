"""Tidying a system before any numerics, and solving it outright where exact methods are enough."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from fewnomial.algebra.linear import independent, solve_linear
from fewnomial.algebra.numbers import Exact, conjugate, is_real, power
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.certification.roots import Roots
from fewnomial.runtime.lazy import flint
from fewnomial.solving.answer import Answer

if TYPE_CHECKING:
    from fewnomial.algebra.balls import Ball

# Row reduction of a square system is only a precaution, so it is skipped beyond this many operations.
_WORK_FOR_ROW_REDUCTION = 30_000


def presolve(system: System) -> System | None:
    """The same solutions and multiplicities, from fewer and simpler equations. None if there plainly is none."""
    system = system.substituted().cleared()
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
        or len(kept) * sum(len(f.terms) for f in kept) < _WORK_FOR_ROW_REDUCTION
    ):
        kept = independent(
            sorted(kept, key=lambda f: f.degree()) if len(kept) > len(system.variables) else kept
        )
    nonzero = tuple(f for f in system.nonzero if not f.is_constant)
    return None if kept is None else replace(system, equations=tuple(kept), nonzero=nonzero)


def _made_real(f: Polynomial) -> Polynomial:
    """A multiple of f with real coefficients, if there is one."""
    if all(map(is_real, f.terms.values())):
        return f
    first, *rest = f.terms.values()
    return f * conjugate(first) if all(is_real(c * conjugate(first)) for c in rest) else f


def exact_answer(system: System, bits: int) -> Answer | None:
    """The answer for a presolve system whose linear equations leave a line or less, or that has no others."""
    n = len(system.variables)
    linear = sum(f.degree() == 1 for f in system.equations)
    if linear < min(n - 1, len(system.equations)):
        return None
    solved = solve_linear(system.equations)
    free = [name for name in system.variables if name not in solved]
    equations = [g for f in system.equations if (g := f.substitute(solved))]
    nonzero = [f.substitute(solved) for f in system.nonzero]
    coordinates = [solved.get(name, Polynomial.variable(name)) for name in system.variables]
    reason = "linear equations" if not equations else "one unknown" + " after the linear equations" * (n > 1)
    empty = Answer(Roots.none(n), "proved", False, "exact", reason)
    if any(f.is_constant for f in equations) or not all(nonzero):
        return empty
    if free and not equations:
        return replace(empty, curves=True)
    if len(free) > 1:
        return None
    # A single point is the root 0 of a line that doesn't move.
    name = free[0] if free else "@"
    roots = _roots_on_line(equations or [Polynomial.variable(name)], nonzero, name, coordinates, bits)
    return replace(empty, roots=Roots.joined([empty.roots, *roots]))


def _roots_on_line(
    equations: list[Polynomial],
    nonzero: list[Polynomial],
    name: str,
    coordinates: list[Polynomial],
    bits: int,
) -> list[Roots]:

    from fewnomial.algebra.balls import precision, to_ball
    from fewnomial.algebra.univariate import univariate_roots

    lines = [(f.constant_term, f.derivative(name).constant_term) for f in coordinates]
    real_line = all(is_real(c) for line in lines for c in line)

    def vanishes(f: Polynomial, offset: Exact, slope: Exact) -> bool:
        """Whether -offset / slope is a root. The denominator is cleared, as it may not be invertible."""
        terms = zip(f.support([name])[:, 0].tolist(), f.terms.values(), strict=True)
        degree = f.degree()
        return not sum(c * power(-offset, e) * power(slope, degree - e) for e, c in terms)

    can_vanish = [
        bool(b) and all(vanishes(f, a, b) for f in equations) and not any(vanishes(f, a, b) for f in nonzero)
        for a, b in lines
    ]
    working = bits + 16
    while True:
        roots = univariate_roots(equations, name, excluded=nonzero, bits=working)
        with precision(working + 16):
            columns: list[list[Ball]] = [[to_ball(a) + to_ball(b) * r.value for r in roots] for a, b in lines]
        for column, possible in zip(columns, can_vanish, strict=True):
            zeros = [k for k, x in enumerate(column) if x.contains(0)]
            if possible and len(zeros) == 1:
                column[zeros[0]] = flint.acb(0)
        if all(x.is_zero() or x.rel_accuracy_bits() >= bits for column in columns for x in column):
            break
        working *= 2
    found = []
    for root, *point in zip(roots, *columns, strict=True):
        real = bool(root.real) and all(x.imag.contains(0) for x in point)
        point = [flint.acb(x.real) for x in point] if real else point
        assumed, undecided = real and not real_line, root.real is None
        found.append(
            Roots.one(point, real=real, multiplicity=root.multiplicity, assumed=assumed, undecided=undecided)
        )
    return found
