"""Deflated systems, and Newton's method on them.

Some equations are regular at a singular solution, and cut out a manifold. Follow a curve on it whose free
coordinates move along a random line. If the other equations vanish to order j + 1 there, the coefficients of
t, ..., t**j vanish too, and some of the last are regular. They cut out a smaller manifold, and so on.

The curve's coefficients are further unknowns, as the multipliers are in Leykin, Verschelde and Zhao,
"Newton's method with deflation for isolated singularities of polynomial systems". But j steps that leave the
rank as it is make j + 1 times as many unknowns here, not 2**j times, and the linear systems are block
Toeplitz.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from fewnomial.algebra.balls import Ball, BallMatrix, RealBall, log2_size
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.expansions import Equations

Curve: TypeAlias = Sequence[Sequence[Ball]]
"""The coefficients of 1, t, t**2, ... of a curve in the unknowns of a chart."""

_FREE_STEPS = 4
"""After so many steps, Newton's method must converge faster than it can at a singular solution."""


@dataclass(frozen=True, slots=True)
class Chart:
    """A manifold, on which the equations `rows` give the unknowns `columns` as functions of those in `free`.

    Equations and unknowns are those of `Equations.along` for these lengths; the unknowns in neither list are
    constants. The free ones are always among the system's own. `units` are those unknowns' sizes.
    """

    equations: Equations
    units: Sequence[RealBall]
    free: tuple[int, ...]
    lengths: tuple[int, ...] = ()
    rows: tuple[int, ...] = ()
    columns: tuple[int, ...] = ()

    def linearize(self, curve: Curve) -> tuple[list[BallMatrix], list[BallMatrix]]:
        """For each power of t, Newton's step in `columns` and `free`, and the residuals that it leaves.

        Both are affine in a shift of the curve's free coordinates: a column for each, and then a constant.
        """
        values, entries = self.equations.along(self.lengths, curve)
        place = {column: j for j, column in enumerate(self.columns + self.free)}
        jacobians = [flint.acb_mat(len(values), len(place)) for _ in curve]
        for (row, column), series in entries.items():
            if column in place:
                for jacobian, value in zip(jacobians, series, strict=True):
                    jacobian[row, place[column]] = value
        inverse = self._inverse(jacobians[0])
        steps: list[BallMatrix] = []
        residuals = []
        for i in range(len(curve)):
            step = flint.acb_mat(len(place), len(self.free) + 1)
            residual = flint.acb_mat(len(values), len(self.free) + 1)
            for row, series in enumerate(values):
                residual[row, len(self.free)] = series[i]
            if i == 0:
                for j in range(len(self.free)):
                    step[len(self.columns) + j, j] = 1
                residual += jacobians[0] * step
            for j, earlier in enumerate(steps):
                residual += jacobians[i - j] * earlier
            correction = (inverse * residual).mid()
            steps.append(step - correction)
            residuals.append((residual - jacobians[0] * correction).mid())
        return steps, residuals

    def _inverse(self, jacobian: BallMatrix) -> BallMatrix:
        """The inverse of the regular block, padded with zeros to the shape of the transposed Jacobian."""
        size = len(self.rows)
        padded = flint.acb_mat(jacobian.ncols(), jacobian.nrows())
        if size:
            block = flint.acb_mat([[jacobian[row, j] for j in range(size)] for row in self.rows])
            for j, entries in enumerate(block.solve(block**0, algorithm="approx").tolist()):
                for row, value in zip(self.rows, entries, strict=True):
                    padded[j, row] = value
        return padded


@dataclass(frozen=True, slots=True)
class Jet:
    """A curve on a chart, and more regular equations among the coefficients of its last power of t.

    `pivots` pairs each of these rows with the position in `chart.free` of the unknown that it fixes.
    """

    chart: Chart
    curve: Curve
    pivots: Sequence[tuple[int, int]] = ()

    @property
    def point(self) -> Sequence[Ball]:
        return self.curve[0][: self.chart.equations.unknowns]

    @property
    def free(self) -> tuple[int, ...]:
        """The unknowns that remain free."""
        fixed = {j for _, j in self.pivots}
        return tuple(column for j, column in enumerate(self.chart.free) if j not in fixed)

    def flattened(self) -> Jet:
        """The same equations as a chart of their own, in which the curve is a point."""
        chart, length = self.chart, len(self.curve)
        size = math.prod(chart.lengths)
        height, width = size * chart.equations.count, size * chart.equations.unknowns
        rows = [i * height + row for i in range(length) for row in chart.rows]
        columns = [i * width + column for i in range(length) for column in chart.columns]
        flat = replace(
            chart,
            free=self.free,
            lengths=(*chart.lengths, length) if length > 1 else chart.lengths,
            rows=(*rows, *((length - 1) * height + row for row, _ in self.pivots)),
            columns=(*columns, *(chart.free[j] for _, j in self.pivots)),
        )
        return Jet(flat, [[z for coefficients in self.curve for z in coefficients]])

    def moved(self, shifts: dict[int, Ball]) -> Jet:
        """Add to some coordinates of the curve's starting point."""
        start = [(z + shifts[k]).mid() if k in shifts else z for k, z in enumerate(self.curve[0])]
        return replace(self, curve=[start, *self.curve[1:]])

    def step(self) -> tuple[Jet, float]:
        """One step of Newton's method, and log2 of its relative size. May raise ZeroDivisionError."""
        chart = self.chart
        steps, residuals = chart.linearize(self.curve)
        shift = flint.acb_mat([[0]] * len(chart.free) + [[1]])
        if self.pivots:
            last = residuals[-1]
            block = flint.acb_mat([[last[row, j] for _, j in self.pivots] for row, _ in self.pivots])
            right = flint.acb_mat([[-last[row, len(chart.free)]] for row, _ in self.pivots])
            for (_, j), value in zip(
                self.pivots, block.solve(right, algorithm="approx").entries(), strict=True
            ):
                shift[j, 0] = value
        curve = [list(coefficients) for coefficients in self.curve]
        largest = flint.acb(0).real
        for coefficients, step in zip(curve, steps, strict=True):
            for k, change in zip(chart.columns + chart.free, (step * shift).entries(), strict=True):
                coefficients[k] = (coefficients[k] + change).mid()
                unit = chart.units[k % len(chart.units)]
                largest = largest.max(abs(change.mid()) / unit.max(abs(coefficients[k])))
        return replace(self, curve=curve), log2_size(largest)

    def converged(self) -> Jet | None:
        """The limit of Newton's method at the precision in use, if it converges as at a regular solution."""
        if not self.chart.rows and not self.pivots:
            return self
        jet, before = self, math.inf
        for count in range(2 * _FREE_STEPS + flint.ctx.prec.bit_length()):
            try:
                jet, size = jet.step()
            except ZeroDivisionError:
                return None
            if size < -0.6 * flint.ctx.prec:
                return jet
            if size == math.inf or (count >= _FREE_STEPS and size > before - 2):
                return None
            before = size
        return None
