"""Polynomials along curves x_j = t^w_j z_j(t), and the power series z_j that solve them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

from fewnomial.algebra.balls import Ball
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.evaluation.ball_tape import BallTape, times
from fewnomial.evaluation.scaling import coefficient_height
from fewnomial.evaluation.tape import compile_tape
from fewnomial.polytopes.cones import Vector, dot
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.expansions import equations_of
from fewnomial.singularities.ranks import clear_entries

Series: TypeAlias = Any
"""A `flint.acb_poly`."""

TIME = "@t"


@dataclass(frozen=True, slots=True)
class Branch:
    """A row of coefficients for each z_j. None of the first ones is 0."""

    weight: Vector
    coefficients: list[list[Ball]]


def working_bits(system: System, length: int, run: Run) -> int:
    """Enough to recognise coefficients whose height grows with their order, and to see tiny ones."""
    growth = length * (24 + 8 * min(coefficient_height(system.equations), 64))
    return 256 + max(growth, equations_of(system).separation_precision(run))


def valuation(f: Polynomial, names: Sequence[str], weight: Sequence[int]) -> int:
    """The least power of t in f(t^w x)."""
    return min((dot(a, weight) for a in f.support(names).tolist()), default=0)


def deformed(f: Polynomial, names: Sequence[str], weight: Sequence[int]) -> Polynomial:
    """f(t^w x) over the least power of t."""
    lowest = valuation(f, names, weight)
    exponents = ([*a, dot(a, weight) - lowest] for a in f.support(names).tolist())
    return Polynomial.from_terms([*names, TIME], exponents, f.terms.values())


@lru_cache(maxsize=16)
def deformation(polynomials: tuple[Polynomial, ...], names: tuple[str, ...], weight: Vector) -> BallTape:
    """The tape of the `deformed` polynomials, with t as its parameter."""
    return BallTape(compile_tape([deformed(f, names, weight) for f in polynomials], names, [TIME]))


def along(tape: BallTape, z: Sequence[Series], length: int) -> list[Series]:
    """The values of a `deformation`, modulo t^length."""
    return [
        flint.acb_poly(f).truncate(length)
        for f in tape.truncated_values([*z, flint.acb_poly([0, 1])], length)
    ]


def lifted(
    tape: BallTape,
    equations: Sequence[int],
    start: Sequence[Ball],
    unknowns: Sequence[int],
    parameters: Sequence[Series],
    length: int,
    run: Run,
) -> list[list[Ball]]:
    """The coefficients of the z that solve as many of the tape's equations as there are unknowns.

    The other z are constant. The Jacobian matrix at t = 0 must be regular. By Hensel's lemma, each order is
    then one linear system with that matrix.
    """
    rows = [[x, *[flint.acb(0)] * (length - 1)] for x in start]
    if not unknowns:
        return rows
    jacobian = tape.linearised([*start, *(p[0] for p in parameters)])[1]
    inverse = flint.acb_mat([[jacobian[i, j] for j in unknowns] for i in equations]).inv()
    for k in range(1, length):
        run.check_time()
        values = tape.truncated_values([*(flint.acb_poly(row[:k]) for row in rows), *parameters], k + 1)
        step = times(inverse, [flint.acb_poly(values[i])[k] for i in equations])
        for j, change in zip(unknowns, step, strict=True):
            rows[j][k] = -change
    return rows


def cleared(row: Sequence[Ball], gap: int) -> list[Ball]:
    """The row with exact zeros, as `clear_entries` judges them."""
    kept = clear_entries(enumerate(row), gap)
    return [kept.get(k, flint.acb(0)) for k in range(len(row))]
