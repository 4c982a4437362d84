"""Isosingular deflation: its sequence of coranks, and an exact system on which a component is reduced.

See Hauenstein and Wampler, "Isosingular sets and deflation". Their step adds all minors of the Jacobian
matrix that are one larger than its rank. Once the regular equations are solved for some unknowns as power
series, those minors are just the partial derivatives of the other equations.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from fewnomial.algebra.balls import Ball, midpoint
from fewnomial.algebra.numbers import gaussian
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.series import Packing, TaylorSeries
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.deflation import Root
from fewnomial.singularities.expansions import Equations
from fewnomial.singularities.ranks import clear_entries, echelon

PowerSeries: TypeAlias = dict[int, Ball]
"""By the monomials of a `Packing`."""


@dataclass(frozen=True, slots=True)
class SequenceOptions:
    """Where a deflation sequence is given up."""

    max_order: int = 2048
    """Each step of the sequence uses up one order of the Taylor series."""
    max_products: int = 20_000_000
    """The pairs of terms that are multiplied, which take some seconds in all."""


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

    def __init__(self, packing: Packing, gap: int, run: Run, products: int) -> None:
        self.packing, self.gap, self.run, self.products_left = packing, gap, run, products

    def multiply(self, f: PowerSeries, g: PowerSeries, limit: int) -> PowerSeries:
        self.run.check_time()
        self.products_left -= len(f) * len(g)
        if self.products_left < 0:
            raise SeriesTooLongError("the power series for the deflation sequence have too many terms")
        return (TaylorSeries(f, limit) * TaylorSeries(g, limit)).terms

    def gradient(self, f: PowerSeries) -> list[PowerSeries]:
        terms = [(u, self.packing.exponents(u), c) for u, c in f.items()]
        return [
            {u - unit: c * e[k] for u, e, c in terms if e[k]} for k, unit in enumerate(self.packing.units)
        ]

    def substitute(
        self, series: Sequence[PowerSeries], values: dict[int, PowerSeries], order: int
    ) -> list[PowerSeries]:
        """Put in, for some unknowns, series in the others that have no constant term."""
        powers: dict[int, PowerSeries] = {}
        limit, units = self.packing.limit(order), self.packing.units

        def power(u: int) -> PowerSeries:
            if u not in powers:
                exponents = self.packing.exponents(u)
                k = next((k for k in values if exponents[k]), None)
                powers[u] = (
                    {u: flint.acb(1)} if k is None else self.multiply(power(u - units[k]), values[k], limit)
                )
            return powers[u]

        results = []
        for f in series:
            total: PowerSeries = {}
            for u in sorted(u for u in f if u < limit):
                for key, value in power(u).items():
                    term = f[u] * value
                    total[key] = total[key] + term if key in total else term
            results.append(clear_entries(total.items(), self.gap))
        return results

    def eliminate(self, series: Sequence[PowerSeries], order: int) -> tuple[int, list[PowerSeries]]:
        """The rank of the linear terms, and the other series after solving for that many unknowns."""
        limit, units = self.packing.limit(order), self.packing.units
        rows = echelon(({u: c for u, c in f.items() if u < limit} for f in series), self.gap)
        solved = {units.index(u): {v: -c for v, c in row.items()} for u, row in rows.items() if u in units}
        others = [{u: flint.acb(1)} | row for u, row in rows.items() if u not in units]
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
    options = run.options(SequenceOptions)
    length, products = 3, options.max_products
    while length <= options.max_order:
        arithmetic = _Arithmetic(Packing(equations.unknowns, length), gap, run, products)
        series = [clear_entries(f.items(), gap) for f in equations.packed_taylor(point, length)]
        coranks = [equations.unknowns]
        for order in range(length, 0, -1):
            rank, series = arithmetic.eliminate(series, order)
            coranks.append(coranks[-1] - rank)
            if coranks[-1] == 0 or (order > 1 and not series and coranks[-1] <= ceiling):
                return coranks[1 : coranks.index(coranks[-1], 1) + 1]
            series += [partial for f in series for partial in arithmetic.gradient(f)]
        length, products = length + (length + 1) // 2, arithmetic.products_left
    raise SeriesTooLongError("the deflation sequence is too long")
