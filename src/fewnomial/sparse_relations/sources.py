"""Where points come from, and how a candidate is confirmed: on a component, or in a plain array."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball, precision, to_ball
from fewnomial.algebra.numbers import Constant, Exact, gaussian, parts_of
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.series import Exponents
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.expansions import equations_of
from fewnomial.sparse_relations.circuits import SPARE_ROWS
from fewnomial.sparse_relations.coefficients import minimal_polynomial, recognized
from fewnomial.sparse_relations.samples import Samples
from fewnomial.varieties.component import Component
from fewnomial.varieties.multiplicity import coefficient_height_of

_LEAST_BITS = 256
_LEVELS_TO_RECOVER, _LEVELS = 3, 5
_POINTS_TO_SEARCH = 12
_MAX_UNITS = 12
_ROUNDING = 2e-16
# In an array, a fraction counts only if one number in so many would come that close to one that short.
_ODDS = 1e5


class Coefficients(NamedTuple):
    """Exact values, or else the minimal polynomials that were found."""

    exact: list[Exact] | None
    minimal_polynomials: tuple[Polynomial | None, ...] = ()


class Source(Protocol):
    variables: tuple[str, ...]
    bits: int
    error: float
    """The relative error of a coordinate in `matrix`."""

    def matrix(self, monomials: Sequence[Exponents], rows: int = 0) -> ComplexArray:
        """The values at the points of the search; at `rows` points, if there can be that many."""

    def confirmed(self, monomials: Sequence[Exponents]) -> list[Ball] | None:
        """The coefficients, from 1 on, of the one relation with exactly these terms, checked at other points."""

    def recovered(self, monomials: Sequence[Exponents], coefficients: Sequence[Ball]) -> Coefficients: ...


class OnComponent:
    """Level k has new points with 2^k times the bits. What is found on one level is confirmed on the next.

    It is then checked once more on the first level where the system can hide no tiny number. If it fails there,
    that level becomes level 0.
    """

    def __init__(self, component: Component, terms: int, with_multiplicity: bool, run: Run) -> None:
        self._component, self._multiple, self._run = component, with_multiplicity, run
        self._count = terms + SPARE_ROWS
        self._levels: dict[int, Samples] = {}
        self.variables, self.error = component.variables, _ROUNDING
        self.bits = max(_LEAST_BITS, 4 * coefficient_height_of(component.system) + 128)
        self._separation = equations_of(component.system).separation_precision(run)

    def _level(self, k: int) -> Samples:
        if k not in self._levels:
            count = self._count if k else max(self._count + SPARE_ROWS, _POINTS_TO_SEARCH)
            self._levels[k] = Samples.on(self._component, count, self.bits << k, self._multiple, self._run)
        return self._levels[k]

    def matrix(self, monomials: Sequence[Exponents], rows: int = 0) -> ComplexArray:
        if not rows:
            return self._level(0).matrix(monomials)
        # Only the row space matters here, so a point gives its whole dual space.
        each = (self._component.multiplicity or 1) if self._multiple else 1
        count = -(-rows // each) + SPARE_ROWS * (each > 1)
        return Samples.on(self._component, count, 64, self._multiple, self._run, each).matrix(monomials)

    def projection(self, spanning: Sequence[Exponents], others: Sequence[Exponents]) -> ComplexArray:
        """The Schur complement of independent columns, with each of its columns scaled."""
        size = len(spanning)
        for k in range(_LEVELS):
            with precision(self.bits << k):
                rows = list(zip(*map(self._level(k).column, [*spanning, *others]), strict=True))[
                    : self._count
                ]
                (a, b), (c, d) = (
                    [flint.acb_mat([row[part] for row in block]) for part in (slice(size), slice(size, None))]
                    for block in (rows[:size], rows[size:])
                )
                columns = (d - c * a.solve(b, nonstop=True)).transpose().tolist() if others else []
                sizes = [max(abs(x).mid() for x in column) for column in columns]
                if all(
                    x.rad() < s * 2.0**-60 for column, s in zip(columns, sizes, strict=True) for x in column
                ):
                    scaled = [
                        [complex(x / s) for x in column] for column, s in zip(columns, sizes, strict=True)
                    ]
                    return np.array(scaled, np.complex128).reshape(len(others), len(rows) - size).T
        raise UndecidedError("some monomials stay too close to dependent at the highest precision")

    def confirmed(self, monomials: Sequence[Exponents]) -> list[Ball] | None:
        for k in range(_LEVELS):
            with precision(self.bits << k):
                found = self._null_vector(monomials, k)
                if not self._vanishes(monomials, found, k):
                    return None
                if all(c.rel_accuracy_bits() >= self.bits // 2 for c in found):
                    holds = self._vanishes(monomials, found, k + 1) and self._holds_closely(monomials, None)
                    return found if holds else None
                if k and all(c.is_finite() for c in found) and any(c.contains(0) for c in found):
                    return None
        raise UndecidedError("the coefficients of a relation stay unclear at the highest precision")

    def recovered(self, monomials: Sequence[Exponents], coefficients: Sequence[Ball]) -> Coefficients:
        for k in range(_LEVELS_TO_RECOVER):
            self._run.check_time()
            with precision(self.bits << k):
                coefficients = self._null_vector(monomials, k) if k else coefficients
                exact: list[Exact] = [1]
                for c in coefficients[1:]:
                    if (number := recognized(c, self._units)) is None:
                        break
                    exact.append(number)
            if len(exact) == len(monomials):
                with precision(self.bits << k + 1):
                    if not self._vanishes(monomials, list(map(to_ball, exact)), k + 1):
                        continue
                if self._holds_closely(monomials, exact):
                    return Coefficients(exact)
                with precision(self.bits):
                    return self.recovered(monomials, self._null_vector(monomials, 0))
        with precision(self.bits << k):
            return Coefficients(None, tuple(map(minimal_polynomial, coefficients)))

    def _holds_closely(self, monomials: Sequence[Exponents], exact: Sequence[Exact] | None) -> bool:
        """Whether a relation, with these coefficients or with any, is more than a near miss."""
        if (k := ((self._separation - 1) // self.bits).bit_length()) <= 1:
            return True
        with precision(self.bits << k):
            coefficients = self._null_vector(monomials, k) if exact is None else list(map(to_ball, exact))
            if self._vanishes(monomials, coefficients, k):
                return True
        self.bits <<= k
        self._levels.clear()
        return False

    @cached_property
    def _units(self) -> list[Exact]:
        """1, and the real square roots and powers of pi in the equations, with their products."""
        numbers = (c for f in self._component.system.equations for c in f.terms.values())
        given = {Constant({(abs(r), k): 1}) for c in numbers for r, k in parts_of(c) if (abs(r), k) != (1, 0)}
        products = [1, *given, *(a * b for a in given for b in given), *(1 / a for a in given)]
        units = sorted(
            {unit for c in products for unit in parts_of(c)} - {(1, 0)}, key=lambda u: (abs(u[1]), u)
        )
        return [1, *(Constant({unit: 1}) for unit in units[:_MAX_UNITS])]

    def _null_vector(self, monomials: Sequence[Exponents], k: int) -> list[Ball]:
        if (size := len(monomials) - 1) == 0:
            return [flint.acb(1)]
        first, *others = (self._level(k).column(m)[:size] for m in monomials)
        solution = flint.acb_mat(others).transpose().solve(flint.acb_mat([[-x] for x in first]), nonstop=True)
        return [flint.acb(1), *solution.entries()]

    def _vanishes(self, monomials: Sequence[Exponents], coefficients: Sequence[Ball], k: int) -> bool:
        columns = flint.acb_mat([self._level(k).column(m) for m in monomials])
        return all(x.contains(0) for x in (flint.acb_mat([coefficients]) * columns).entries())


class InArray:
    """Every fourth point, and at least one, is kept out of the search to confirm what it finds."""

    bits = 64

    def __init__(self, points: ComplexArray, variables: Sequence[str], tolerance: float) -> None:
        self.variables, self.error = tuple(variables), tolerance
        sizes = np.abs(points).max(axis=0)
        self._shifts = np.frexp(np.where(sizes > 0, sizes, 1))[1]
        self._points = np.ldexp(points.real, -self._shifts) + 1j * np.ldexp(points.imag, -self._shifts)

    def _values(self, monomials: Sequence[Exponents]) -> ComplexArray:
        values = np.ones((len(self._points), len(monomials)), np.complex128)
        for column, exponents in zip(
            self._points.T, np.array(monomials).reshape(-1, len(self.variables)).T, strict=True
        ):
            values *= column[:, None] ** exponents
        return values

    def matrix(self, monomials: Sequence[Exponents], rows: int = 0) -> ComplexArray:
        return np.asarray(self._values(monomials)[np.arange(len(self._points)) % 4 > 0])

    def confirmed(self, monomials: Sequence[Exponents]) -> list[Ball] | None:
        values = self._values(monomials)
        if len(monomials) == 1 or not np.any(values, axis=0).all():
            return [flint.acb(1)] if len(monomials) == 1 and not values.any() else None
        # Each term is as accurate as its own size, so rows are weighed by those of their terms.
        vector = 1 / np.abs(values).max(axis=0)
        for _ in range(3):
            terms = values * vector
            terms /= np.maximum(np.abs(terms).sum(axis=1, keepdims=True), 1e-290)
            lengths = np.linalg.norm(terms, axis=0)
            _, singular, right = np.linalg.svd(terms / lengths, full_matrices=False)
            if np.abs(right[-1]).min() <= self.error or singular[-2] <= self.error:
                return None
            vector = vector * right[-1].conj() / lengths
        if self._residual(monomials, vector) > self.error * max(map(sum, monomials)):
            return None
        with precision(self.bits):
            blurs = (self.error / singular[-2] / np.abs(right[-1])).tolist()
            ratios = zip((vector / vector[0]).tolist(), self._scales(monomials), blurs, strict=True)
            balls = [
                flint.acb(z) * flint.acb(flint.arb(1, blur), flint.arb(0, blur)) / to_ball(scale)
                for z, scale, blur in ratios
            ]
        return [flint.acb(1), *balls[1:]]

    def recovered(self, monomials: Sequence[Exponents], coefficients: Sequence[Ball]) -> Coefficients:
        accuracy = 50 * _ROUNDING * max(1, *map(sum, monomials))
        exact: list[Exact] = []
        for c in coefficients:
            if not 1e-100 < (size := abs(z := complex(c))) < 1e100:
                return Coefficients(None)
            longest = int(1 / math.sqrt(_ODDS * accuracy * size))
            if not longest:
                return Coefficients(None)
            exact.append(gaussian(*(Fraction(x).limit_denominator(longest) for x in (z.real, z.imag))))
        vector = np.array(
            [complex(c * scale) for c, scale in zip(exact, self._scales(monomials), strict=True)]
        )
        return Coefficients(exact if all(exact) and self._residual(monomials, vector) <= accuracy else None)

    def _scales(self, monomials: Sequence[Exponents]) -> list[Fraction]:
        """From the caller's coefficients to those for the scaled points, relative to the first."""
        shifts = (np.array(monomials) @ self._shifts).tolist()
        return [Fraction(2) ** (shift - shifts[0]) for shift in shifts]

    def _residual(self, monomials: Sequence[Exponents], vector: ComplexArray) -> float:
        terms = self._values(monomials) * vector
        return float((np.abs(terms.sum(axis=1)) / np.maximum(np.abs(terms).sum(axis=1), 1e-290)).max())
