"""Isosingular deflation: its sequence of coranks, and an exact system on which a component is reduced.

See Hauenstein and Wampler, "Isosingular sets and deflation". Their step adds all minors of the Jacobian
matrix that are one larger than its rank. Once the regular equations are solved for some unknowns as power
series, those minors are just the partial derivatives of the other equations.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from fewnomial.algebra.balls import Ball, midpoint
from fewnomial.algebra.numbers import gaussian
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.errors import UndecidedError
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.deflation import Root
from fewnomial.singularities.expansions import Equations, Exponents, shifted
from fewnomial.singularities.ranks import clear_entries, echelon

PowerSeries: TypeAlias = dict[Exponents, Ball]

_MAX_ORDER = 2048
_MAX_PRODUCTS = 20_000_000
"""The most pairs of terms that are multiplied for one deflation sequence."""


@dataclass(frozen=True, slots=True)
class Deflated:
    """A system whose Jacobian matrix has full row rank at `point`.

    The original variables come first. The others are rational functions of them on the solution set through
    the point, which has the given dimension and projects into the original system's. At a general point of a
    component, reduced or not, it projects onto that component.
    """

    system: System
    point: list[Ball]
    dimension: int


def deflated_system(root: Root) -> Deflated:
    """The regular system behind a root, exactly. The point has the accuracy of the root's best enclosure."""
    flat = root.jet.flattened()
    chart, (start,) = flat.chart, flat.curve
    original = chart.equations.system.variables
    separator = "_" * (1 + max((name.count("_") for name in original), default=0))
    names = dict(enumerate(original))
    for column in sorted(set(chart.columns) - names.keys()):
        names[column] = f"{original[column % len(original)]}{separator}{column // len(original)}"
    entries = [
        Polynomial.variable(names[k]) if k in names else Polynomial.constant(gaussian(*midpoint(z)))
        for k, z in enumerate(start)
    ]
    values = chart.equations.exactly(chart.lengths, entries)
    system = System(tuple(values[row] for row in chart.rows), tuple(names.values()))
    return Deflated(system, [start[k] for k in names], len(chart.free))


class SeriesTooLongError(UndecidedError):
    """The power series have too many terms."""


class _Arithmetic:
    """Power series cut off above a total degree."""

    def __init__(self, gap: int, run: Run) -> None:
        self.gap, self.run, self.products = gap, run, 0

    def multiply(self, f: PowerSeries, g: PowerSeries, order: int) -> PowerSeries:
        self.run.check_time()
        self.products += len(f) * len(g)
        if self.products > _MAX_PRODUCTS:
            raise SeriesTooLongError("the power series for the deflation sequence have too many terms")
        product: PowerSeries = {}
        terms = [(b, sum(b), d) for b, d in g.items()]
        for a, c in f.items():
            room = order - sum(a)
            for b, degree, d in terms:
                if degree <= room:
                    key = tuple(map(operator.add, a, b))
                    product[key] = product[key] + c * d if key in product else c * d
        return product

    def substitute(
        self, series: Sequence[PowerSeries], values: dict[int, PowerSeries], order: int
    ) -> list[PowerSeries]:
        """Put in, for some unknowns, series in the others that have no constant term."""
        powers: dict[Exponents, PowerSeries] = {}

        def power(exponents: Exponents) -> PowerSeries:
            if exponents not in powers:
                k = next((k for k in values if exponents[k]), None)
                powers[exponents] = (
                    {exponents: flint.acb(1)}
                    if k is None
                    else self.multiply(power(shifted(exponents, k, -1)), values[k], order)
                )
            return powers[exponents]

        results = []
        for f in series:
            total: PowerSeries = {}
            for exponents in sorted((u for u in f if sum(u) <= order), key=sum):
                for key, value in power(exponents).items():
                    term = f[exponents] * value
                    total[key] = total[key] + term if key in total else term
            results.append(clear_entries(total.items(), self.gap))
        return results

    def eliminate(self, series: Sequence[PowerSeries], order: int) -> tuple[int, list[PowerSeries]]:
        """The rank of the linear terms, and the other series after solving for that many unknowns."""
        monomials = sorted({u for f in series for u in f if sum(u) <= order}, key=lambda u: (sum(u), u))
        column = {u: j for j, u in enumerate(monomials)}
        rows = echelon(({column[u]: c for u, c in f.items() if u in column} for f in series), self.gap)
        solved, others = {}, []
        for j, row in rows.items():
            if sum(monomials[j]) == 1:
                solved[monomials[j].index(1)] = {monomials[k]: -c for k, c in row.items()}
            else:
                others.append({monomials[j]: flint.acb(1)} | {monomials[k]: c for k, c in row.items()})
        if solved and others:
            values: dict[int, PowerSeries] = {k: {} for k in solved}
            for degree in range(1, order):
                values = dict(zip(solved, self.substitute([*solved.values()], values, degree), strict=True))
            others = [f for f in self.substitute(others, values, order) if f]
        return len(solved), others


def deflation_sequence(
    equations: Equations, point: Sequence[Ball], gap: int, ceiling: int, run: Run
) -> list[int]:
    """The Jacobian matrix's corank after 0, 1, 2, ... steps, up to where it reaches its limit.

    The limit is at most `ceiling`. The point and `gap` are as for a dual space.
    """
    arithmetic = _Arithmetic(gap, run)
    length = 3
    while length <= _MAX_ORDER:
        series = [clear_entries(f.items(), gap) for f in equations.taylor(point, length)]
        coranks = [equations.unknowns]
        for order in range(length, 0, -1):
            rank, series = arithmetic.eliminate(series, order)
            coranks.append(coranks[-1] - rank)
            if coranks[-1] == 0 or (order > 1 and not series and coranks[-1] <= ceiling):
                return coranks[1 : coranks.index(coranks[-1], 1) + 1]
            series += [
                {shifted(u, k, -1): c * u[k] for u, c in f.items() if u[k]}
                for f in series
                for k in range(equations.unknowns)
            ]
        length += (length + 1) // 2
    raise SeriesTooLongError("the deflation sequence is too long")
