"""What the initial forms of the equations leave open, settled by Gröbner bases.

A curve is projected to a plane, birationally, and the branches there are lifted back. That finds branches that
begin at singular roots, or whose exponents lie inside a larger cone of the prevariety.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from fewnomial.algebra.balls import Ball, to_ball
from fewnomial.algebra.factoring import factors
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.errors import UndecidedError
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.ranks import NoGapError, clear_entries, with_clear_gap
from fewnomial.toric.ideals import ideal_within
from fewnomial.tropical.branches import (
    Branch,
    along,
    cleared,
    deformation,
    valuation,
    working_bits,
)
from fewnomial.tropical.newton_polygons import Place, places

_FORM = "@u"
_PROJECTIONS = 6
_MAX_LENGTH = 1024


def all_branches(system: System, length: int, run: Run) -> Iterator[list[Branch]]:
    """For a curve in a torus: those where the first coordinate goes to 0 or infinity, then only the second..."""
    for j in range(len(system.variables)):
        if (projection := _projection(system, j, run)) is not None:
            develop = partial(_branches, system.variables, j, *projection, length, run)
            yield with_clear_gap(lambda _: [], 2 * working_bits(system, length, run), develop)


def _projection(system: System, j: int, run: Run) -> tuple[list[Polynomial], list[Polynomial]] | None:
    """The factors of F(x_j, u) for a linear form u, and for each other x a polynomial D(x_j) x + G(x_j, u).

    None if x_j is constant on every component.
    """
    name, others = system.variables[j], system.variables[:j] + system.variables[j + 1 :]
    equations = system.equations
    for attempt in range(_PROJECTIONS):
        slopes = run.rng.integers(1, 2 + 4**attempt, len(others) - 1).tolist()
        form = Polynomial.sum(Polynomial.variable(x) * c for x, c in zip(others, [*slopes, 1], strict=True))
        graph = replace(
            system,
            equations=(*equations, form - Polynomial.variable(_FORM)),
            variables=(*others, _FORM),
            parameters={name: None},
        )
        basis = ideal_within(graph, run).groebner_basis("lex")
        if basis.dimension < 0:
            return None
        found = [(g, e) for g, e in factors(basis[0]) if _FORM in g.names]
        if any(e > 1 for _, e in found):
            reduced = math.prod((g for g, _ in found), start=Polynomial.constant(1))
            equations = (*equations, reduced.substitute({_FORM: form}))
        elif basis.leading_monomials[1:] == tuple(map(Polynomial.variable, reversed(others))) and all(
            len(g.terms) > 1 for g, _ in found
        ):
            return [g for g, _ in found], list(basis)[:0:-1]
    raise UndecidedError("no projection of a curve to a plane was one to one")


def _branches(
    names: tuple[str, ...],
    j: int,
    curves: list[Polynomial],
    lifts: list[Polynomial],
    length: int,
    run: Run,
    _: list[Ball],
    gap: int,
) -> list[Branch]:
    plane, found = (names[j], _FORM), []
    fractions = []
    for name, f in zip(names[:j] + names[j + 1 :], lifts, strict=True):
        fractions.append((-f.substitute({name: 0}), f.derivative(name)))
    fractions.insert(j, (Polynomial.variable(names[j]), Polynomial.constant(1)))
    for curve in curves:
        terms = list(zip(curve.support(plane).tolist(), map(to_ball, curve.terms.values()), strict=True))
        for sign in (1, -1):
            for place in places({(sign * a, b): c for (a, b), c in terms}, gap, run):
                rows = [_quotient(pair, plane, place, sign, length, gap, run) for pair in fractions]
                if not any(order for order, _ in rows[:j]):
                    found.append(Branch(tuple(order for order, _ in rows), [row for _, row in rows]))
    return found


def _quotient(
    pair: tuple[Polynomial, Polynomial],
    plane: tuple[str, str],
    place: Place,
    sign: int,
    length: int,
    gap: int,
    run: Run,
) -> tuple[int, list[Ball]]:
    """The order and first terms of a rational function on a branch. Terms cancel, so it takes more of u."""
    known = length + 4
    while known <= _MAX_LENGTH:
        order, u = place.series(known, run)
        weight = (sign * place.ramification, order)
        top, bottom = along(deformation(pair, plane, weight), [flint.acb_poly([1]), u], known)
        first = min(clear_entries(enumerate(top.coeffs()), gap), default=known)
        if first + length <= known:
            row: list[Ball] = []
            for k in range(length):
                row.append((top[first + k] - sum(x * bottom[k - i] for i, x in enumerate(row))) / bottom[0])
            return valuation(pair[0], plane, weight) + first - valuation(pair[1], plane, weight), cleared(
                row, gap
            )
        known = first + length if first < known else 2 * known
    raise NoGapError("the order of a coordinate on a branch stayed unclear")
