"""Every polynomial with whole coefficients, up to a degree, that vanishes on a component: from one precise point.

This is the exactness recovery in Section 2.3 of Hauenstein, Matusevich, Peterson and Sherman, "Binomiality testing and
computing sparse polynomials via witness sets", with LLL in place of PSLQ. One reduction gives a whole basis.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fewnomial.algebra.balls import Ball, precision
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.errors import InputError
from fewnomial.evaluation.series import Exponents
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.expansions import equations_of
from fewnomial.sparse_relations.coefficients import reduced_lattice
from fewnomial.sparse_relations.consequences import graded, monomials_in
from fewnomial.sparse_relations.finding import check_options
from fewnomial.sparse_relations.result import Relation, Relations
from fewnomial.sparse_relations.samples import Samples, balanced
from fewnomial.varieties.component import Component


@dataclass(frozen=True, slots=True)
class LatticeOptions:
    max_monomials: int = 300
    """The time of a lattice reduction grows with about the fourth power of this."""
    heights: tuple[int, ...] = (4, 16, 64, 256)
    """The bits of a coefficient, tried in turn. The point needs about so many for each monomial."""
    max_size: int = 200_000
    """A later height is tried only if the number of monomials times the bits of the point stays below this."""


@time_limited
def integer_relations(
    component: Component,
    *,
    degree: int,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Relations:
    """A reduced basis of the polynomials with whole coefficients, of at most this degree, that vanish on a component.

    Each is confirmed at another point with more bits. The result is `exhaustive` if a rank shows that they span all
    polynomials of that degree that vanish, which can be so only for a component that is defined over the rationals.

    >>> from fewnomial import decompose
    >>> (curve,) = decompose(["(x^2 + 3*y^2 + x - 7)^2"])
    >>> list(integer_relations(curve, degree=2))
    [x^2 + 3*y^2 + x - 7]
    """
    run = Run.start(seed, threads, progress, timeout)
    check_options(degree, 1, False, "auto", 1)
    if not isinstance(component, Component):
        raise InputError("give one component from decompose; doubles are too short for a lattice")
    options, names = run.options(LatticeOptions), component.variables
    if (count := math.comb(len(names) + degree, degree)) > options.max_monomials:
        raise InputError(
            f"{count:,} monomials are more than the limit of {options.max_monomials}; lower the degree"
        )
    monomials = sorted(monomials_in(range(len(names)), len(names), degree), key=graded, reverse=True)
    matrix = balanced(Samples.on(component, count + 4, 64, False, run).matrix(monomials))
    values = np.linalg.svd(matrix, compute_uv=False)
    most = count - int((values > 1e-12 * values[0]).sum())
    basis: list[list[int]] = []
    reached = 0
    for height in options.heights:
        if len(basis) == most or (reached and count * count * height > options.max_size):
            break
        basis, reached = _relations(component, monomials, count * height + 128, run), height
    rows = sorted((_with_positive_lead(row) for row in basis), key=lambda row: [*map(bool, row), *row])
    found = [Polynomial.from_terms(names, monomials, row) for row in rows]
    whole = len(basis) == most
    note = f"up to {most - len(basis)} more may vanish, with coefficients that are irrational or above 2^{reached}"
    listed = tuple(Relation(f, True, f.format(f.terms)) for f in found)
    return Relations(names, listed, whole, count * whole, run.seed, () if whole else (note,))


def _with_positive_lead(row: list[int]) -> list[int]:
    return row if next(filter(None, row)) > 0 else [-c for c in row]


def _relations(component: Component, monomials: Sequence[Exponents], bits: int, run: Run) -> list[list[int]]:
    """A sample lies on a slice with rational coefficients, so it has relations of its own. The next one sheds them."""
    close = max(2 * bits, equations_of(component.system).separation_precision(run))
    basis = [[int(j == k) for j in range(len(monomials))] for k in range(len(monomials))]
    while basis:
        run.check_time()
        samples = Samples.on(component, 1, close, False, run)
        with precision(close + 32):
            point = [samples.column(m)[0] for m in monomials]
            if all(_value(row, point).contains(0) for row in basis):
                break
            largest = max(abs(x).mid() for x in point)
            reduced = reduced_lattice(basis, [_value(row, point) / largest for row in basis], bits)
            basis = [row for row in reduced if _value(row, point).contains(0)]
    return basis


def _value(row: Sequence[int], point: Sequence[Ball]) -> Ball:
    return sum((c * x for c, x in zip(row, point, strict=True) if c), flint.acb(0))
