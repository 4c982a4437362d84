"""Systems that need no numerical method: they have no isolated solution, or linear equations leave one unknown."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeAlias

from fewnomial.algebra.balls import Ball, precision, to_ball
from fewnomial.algebra.numbers import Exact, I, power, real_part
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.algebra.univariate import univariate_roots
from fewnomial.certification.completeness import RootBound, completeness
from fewnomial.certification.roots import Roots, Truth
from fewnomial.runtime.lazy import flint
from fewnomial.solving.presolve.elimination import Piece
from fewnomial.solving.problem import Attempt, Problem
from fewnomial.solving.steps import Step

_Line: TypeAlias = tuple[Exact, Exact]
"""(a, b) stands for a + b t."""


def solve(problem: Problem, step: Step, best: None) -> Attempt:
    roots = Roots.none(len(problem.given.variables))
    empty = Attempt(roots, completeness(roots, RootBound(0)), False, "exact", step.reason)
    if problem.presolved is None:
        return empty
    if step.reason.endswith("no solution is isolated"):
        return replace(empty, curves=None)
    rest = problem.nonlinear_part.system
    if any(f.is_constant for f in rest.equations) or not all(rest.nonzero):
        return empty
    if rest.variables and not rest.equations:
        return replace(empty, curves=True)
    roots = Roots.joined([roots, *_roots_on_line(problem.nonlinear_part, problem.bits)])
    bound = RootBound(int(roots.multiplicities.sum()), "solutions")
    return replace(empty, roots=roots, completeness=completeness(roots, bound))


def _roots_on_line(piece: Piece, bits: int) -> list[Roots]:
    # A single point is the root 0 of a line that doesn't move.
    system = piece.system if piece.system.variables else System((Polynomial.variable("@"),), ("@",))
    (name,) = system.variables
    lines = [(f.constant_term, f.derivative(name).constant_term) for f in piece.coordinates]
    # The unknown is one of the coordinates. Where it is real, these are the others' imaginary parts.
    lines += [(a, b) for line in lines for a, b in [(real_part(-I * c) for c in line)] if a or b]
    vanishing = [_vanishes_at_a_root(line, system) for line in lines]
    working = bits + 16
    while True:
        roots = univariate_roots(system.equations, name, excluded=system.nonzero, bits=working)
        # Close roots come with more bits, and rounding those away would let their boxes overlap.
        with precision(max([working, *(r.value.bits() for r in roots)]) + 16):
            columns: list[list[Ball]] = [[to_ball(a) + to_ball(b) * r.value for r in roots] for a, b in lines]
        for column, possible in zip(columns, vanishing, strict=True):
            zeros = [k for k, x in enumerate(column) if x.contains(0)]
            if possible and len(zeros) == 1:
                column[zeros[0]] = flint.acb(0)
        if all(x.is_zero() or x.rel_accuracy_bits() >= bits for column in columns for x in column):
            break
        working *= 2
    found, n = [], len(piece.coordinates)
    for root, *values in zip(roots, *columns, strict=True):
        real = bool(root.real) and all(x.is_zero() for x in values[n:])
        point = [flint.acb(x.real) if real else x for x in values[:n]]
        found.append(Roots.one(point, real=Truth.of(real), multiplicity=root.multiplicity))
    return found


def _vanishes_at_a_root(line: _Line, system: System) -> bool:
    offset, slope = line

    def vanishes(f: Polynomial) -> bool:
        """At -offset / slope. The denominator is cleared, as it may not be invertible."""
        terms = zip(f.support(system.variables)[:, 0].tolist(), f.terms.values(), strict=True)
        degree = f.degree()
        return not sum(c * power(-offset, e) * power(slope, degree - e) for e, c in terms)

    return bool(slope) and all(map(vanishes, system.equations)) and not any(map(vanishes, system.nonzero))
