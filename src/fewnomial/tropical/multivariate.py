"""The later terms of a set of dimension above one: power series in a parameter for each generator of its cone.

After x = t_1^v_1 ... t_d^v_d z, each equation over its lowest monomial in t is a polynomial in t whose constant part is
the initial form. At a regular root of the initial system, Hensel's lemma then gives z(t) degree by degree.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

from fewnomial.algebra.balls import Ball
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.evaluation.ball_tape import BallTape, times
from fewnomial.evaluation.series import Packing, TaylorSeries
from fewnomial.evaluation.tape import compile_tape
from fewnomial.polytopes.cones import Vector, dot
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.ranks import clear_entries, echelon
from fewnomial.tropical.branches import TIME, cleared


@dataclass(frozen=True, slots=True)
class ConeDeformation:
    """The equations in z and t. A series is a row of coefficients for each z_j, with a column for each of `powers`."""

    tape: BallTape
    powers: tuple[Vector, ...]

    @classmethod
    def of(cls, system: System, generators: Sequence[Vector], order: int) -> ConeDeformation:
        """Up to a total degree. A larger set has no powers of a parameter along which it is homogeneous."""
        names, d = system.variables, len(generators)
        parameters = [f"{TIME}{k}" for k in range(d)]
        equations = []
        for f in system.equations:
            rows = ([*a, *(dot(a, v) for v in generators)] for a in f.support(names).tolist())
            g = Polynomial.from_terms([*names, *parameters], rows, f.terms.values())
            equations.append(g.over(tuple(item for item in g.monomial_factor() if item[0] in parameters)))
        used = [k for k, t in enumerate(parameters) if d == 1 or any(t in f.names for f in equations)]
        choices = (c for degree in range(order + 1) for c in combinations_with_replacement(used, degree))
        powers = tuple(tuple(choice.count(k) for k in range(d)) for choice in choices)
        return cls(BallTape(compile_tape(equations, names, parameters)), powers)

    def residuals(self, rows: Sequence[Sequence[Any]], *, exact: bool = False) -> list[list[Any]]:
        """The coefficients of each equation along a series, of balls or of exact numbers."""
        order, one = sum(self.powers[-1]), 1 if exact else flint.acb(1)
        packing = Packing(len(self.powers[0]), order + 1)
        keys, limit = [dot(power, packing.units) for power in self.powers], packing.limit(order)
        series = [
            TaylorSeries({k: c for k, c in zip(keys, row, strict=True) if c != 0}, limit) for row in rows
        ]
        series += [TaylorSeries({unit: one}, limit) for unit in packing.units]
        values = self.tape.exact_values(series) if exact else self.tape.values(series)
        return [[(f + TaylorSeries({}, limit)).terms.get(k, 0 * one) for k in keys] for f in values]

    def lifted(self, start: Sequence[Ball], gap: int, run: Run) -> list[list[Ball]] | None:
        """The series with these leading coefficients, or None unless they are a regular root that lifts."""
        n, d = len(start), len(self.powers[0])
        gradients = [row[:n] for row in self.tape.linearised([*start, *[flint.acb(0)] * d])[1].tolist()]
        # The first coordinates are the last to be chosen, and so stay monomials.
        unknowns = [
            n - 1 - k for k in echelon((clear_entries(enumerate(g[::-1]), gap) for g in gradients), gap)
        ]
        if len(unknowns) != n - d or not unknowns:
            return None
        chosen = list(
            echelon((clear_entries(enumerate(g[j] for g in gradients), gap) for j in unknowns), gap)
        )
        inverse = flint.acb_mat([[gradients[i][j] for j in unknowns] for i in chosen]).inv()
        rows = [[x, *[flint.acb(0)] * (len(self.powers) - 1)] for x in start]
        for degree in range(1, sum(self.powers[-1]) + 1):
            run.check_time()
            values = self.residuals(rows)
            for k in (k for k, power in enumerate(self.powers) if sum(power) == degree):
                changes = cleared(times(inverse, [values[i][k] for i in chosen]), gap)
                for j, change in zip(unknowns, changes, strict=True):
                    rows[j][k] = -change
        return rows if all(c.contains(0) for f in self.residuals(rows) for c in f) else None
