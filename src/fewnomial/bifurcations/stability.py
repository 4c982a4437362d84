"""The linearisation of a dynamical system at its steady states: in balls at a point, and exactly along a curve."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fewnomial.algebra.balls import Ball, RealBall, precision
from fewnomial.algebra.determinants import determinant
from fewnomial.algebra.functions import Call, calls_in
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.algebra.system import System
from fewnomial.bifurcations.options import BifurcationOptions
from fewnomial.certification.zero_tests import ball_values
from fewnomial.ideals.representation import Univariate
from fewnomial.real_sets.bivariate import resultant
from fewnomial.real_sets.options import RealOptions
from fewnomial.real_sets.plane_model import PlaneComponent
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint

_EIGENVALUE = "@eigenvalue"


class Stability(NamedTuple):
    """`unstable` counts the eigenvalues with positive real parts. Either is None if the balls can't tell."""

    stable: bool | None
    unstable: int | None


def declared_rates(system: System) -> list[Quotient]:
    """The equations with their denominators, as the rates of change of the variables in order."""
    if len(system.equations) != len(system.variables):
        raise system.error(
            f"as dynamics, equation i is the rate of change of variable i, but there are "
            f"{len(system.equations)} equations and {len(system.variables)} variables"
        )
    if not system.is_real:
        raise system.error("as dynamics, the equations must have real coefficients")
    return system.quotients()


def linearization_entries(rates: Sequence[Quotient], names: Sequence[str]) -> list[Polynomial]:
    """For each rate, the gradient of its numerator and then its denominator, without negative powers.

    Where the rate vanishes, its own gradient is the quotient of those.
    """
    entries = []
    for rate in rates:
        poles = rate.numerator.graph.poles
        top = rate.numerator.over(poles)
        row = [*(top.derivative(x) for x in names), rate.denominator.over(poles)]
        # The derivative of a root has that root below.
        below = {name: e for f in row for name, e in f.graph.poles}
        lowest = tuple(sorted((name, min(dict(f.graph.poles).get(name, 0) for f in row)) for name in below))
        entries += [f.over(lowest) for f in row]
    return entries


@dataclass(frozen=True, eq=False)
class Linearization:
    """The `linearization_entries` as polynomials in `names`. For each conservation law an eigenvalue 0 is left out."""

    entries: tuple[Polynomial, ...]
    names: tuple[str, ...]
    conserved: int = 0

    @property
    def size(self) -> int:
        return math.isqrt(len(self.entries))

    @cached_property
    def _calls(self) -> list[Call]:
        """Functions such as sin, which only `at` can do with."""
        return calls_in(*self.entries)

    def _rows(self, entries: Sequence[Any]) -> list[Sequence[Any]]:
        return [entries[k : k + self.size + 1] for k in range(0, len(entries), self.size + 1)]

    def _matrix(self, box: list[Ball]) -> Any:
        names, values = self.names, list(box)
        for call in self._calls:
            (argument,) = ball_values((call.argument,), names, values)
            names, values = (*names, call), [*values, _applied(call, argument)]
        rows = self._rows(ball_values(self.entries, names, values))
        return flint.arb_mat([[x.real / row[-1].real for x in row[:-1]] for row in rows])

    def characteristic(self, box: list[Ball], bits: int) -> list[RealBall]:
        """The coefficients of the characteristic polynomial, from the leading one down."""
        with precision(bits + 64):
            return list(self._matrix(box).charpoly().coeffs()[self.conserved :][::-1])

    def at(self, box: list[Ball], bits: int) -> Stability:
        """By Routh's array. A further stable factor removes the zeros in it that no imaginary eigenvalue causes."""
        coefficients = self.characteristic(box, bits)
        if not all(c.is_finite() for c in coefficients):
            return Stability(None, None)
        with precision(bits + 64):
            count = _sign_changes(coefficients)
            if count is None:
                size = max(abs(c).upper().root(k) for k, c in enumerate(coefficients) if k)
                shift = (size * 0.7391).mid()
                shifted = zip([*coefficients, 0], [0, *coefficients], strict=True)
                count = _sign_changes([a + shift * b for a, b in shifted])
        if count is None:
            return Stability(False if any(c < 0 for c in coefficients) else None, None)
        return Stability(count == 0, count)

    def damping(self, box: list[Ball]) -> float:
        """The least cosine of the angle between a complex eigenvalue and the real axis, in doubles."""
        with precision(128):
            matrix = np.array([[float(x) for x in row] for row in self._matrix(box).tolist()])
        if not np.isfinite(matrix).all():
            return 1.0
        eigenvalues = np.array(sorted(np.linalg.eigvals(matrix), key=abs)[self.conserved :])
        eigenvalues = eigenvalues[eigenvalues.imag > 0]
        return float(np.min(np.abs(eigenvalues.real) / np.abs(eigenvalues), initial=1))

    @cached_property
    def _coefficients(self) -> list[Polynomial]:
        """Those of a multiple of the characteristic polynomial, from the leading one down."""
        eigenvalue = Polynomial.variable(_EIGENVALUE)
        matrix = [
            [Quotient(eigenvalue * row[-1] * int(i == j) - x) for j, x in enumerate(row[:-1])]
            for i, row in enumerate(self._rows(self.entries))
        ]
        by_power = Polynomial(determinant(matrix).numerator.terms).collect([_EIGENVALUE])
        found = {sum(e for _, e in monomial): c for monomial, c in by_power.items()}
        return [found.get(k, Polynomial({})) for k in range(self.size, self.conserved - 1, -1)]

    def crossings(self, component: PlaneComponent, run: Run) -> list[Univariate] | None:
        """Polynomials in the base that vanish wherever an eigenvalue crosses the imaginary axis. None if too dear.

        They come from the determinant, and from Hurwitz's determinant of order n - 1, which by Orlando's formula is
        the product of the sums of all pairs of eigenvalues.
        """
        n, options = self.size - self.conserved, run.options(BifurcationOptions)
        if n > options.max_hurwitz_size or self.size > 2 * options.max_hurwitz_size:
            return None
        tests, plane = [Polynomial.variable(f"c{n}"), _hurwitz_determinant(n)], component.polynomial
        coefficients = {f"c{k}": c for k, c in enumerate(self._coefficients)}
        degrees = {x: int(f.numerator.total_degree()) for x, f in component.coordinates.items()}
        degrees = {name: _weighted_degree(c, degrees) for name, c in coefficients.items()}
        found = []
        for test in tests:
            degree = component.resultant_degree(_weighted_degree(test, degrees))
            if degree > run.options(RealOptions).short_resultant and n <= options.max_expanded_size:
                expanded = Polynomial(test.substitute(coefficients).terms)
                if short := component.eliminated(expanded, run):
                    found.append(short)
                    continue
            if degree > options.max_hopf_degree:
                return None
            values = {name: component.composed(coefficients[name]) for name in test.names}
            if not component.vanishes(function := component.composed(test, values)):
                found.append(resultant(plane, function.numerator, run))
        return found


def _applied(call: Call, x: Ball) -> Ball:
    if call.function == "root":
        return x.root(call.order)
    if call.function == "abs":
        return flint.acb(abs(x))
    return 1 / x if call.function == "reciprocal" else getattr(x, call.function)()


def _weighted_degree(f: Polynomial, weights: Mapping[str, int]) -> int:
    return max((sum(weights[name] * e for name, e in monomial) for monomial in f.terms), default=0)


def _hurwitz_determinant(n: int) -> Polynomial:
    """That of order n - 1 of the polynomial with the coefficients c0, ..., cn."""
    if n < 2:
        return Polynomial.constant(1)
    places = [[2 * j - i + 1 for j in range(n - 1)] for i in range(n - 1)]
    matrix = [
        [Quotient.of(Polynomial.variable(f"c{k}") if 0 <= k <= n else 0) for k in row] for row in places
    ]
    return Polynomial(determinant(matrix).numerator.terms)


def _sign_changes(coefficients: Sequence[RealBall]) -> int | None:
    """In the first column of Routh's array, which count the roots on the right. None if an entry may be 0."""
    rows = [list(coefficients[::2]), list(coefficients[1::2])]
    while rows[-1]:
        upper, lower = rows[-2:]
        if lower[0].contains(0):
            return None
        pairs = itertools.zip_longest(upper[1:], lower[1:], fillvalue=0)
        rows.append([a - b * upper[0] / lower[0] for a, b in pairs])
    return sum((a[0] > 0) != (b[0] > 0) for a, b in itertools.pairwise(rows[:-1]))
