"""The values of monomials at general points, or under general functionals of the dual spaces there."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball, precision
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.series import Exponents
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.dual import MAX_DIMENSION, DualSpace
from fewnomial.singularities.expansions import equations_of
from fewnomial.singularities.ranks import with_clear_gap
from fewnomial.varieties.component import Component

Functional: TypeAlias = Mapping[Exponents, Ball]
"""The weight of each Taylor coefficient."""

_GUARD_BITS = 32


class Samples:
    """A row for each point, with a column for each monomial that is asked for."""

    def __init__(
        self, points: Sequence[Sequence[Ball]], functionals: Sequence[Functional], bits: int
    ) -> None:
        self._rows = list(zip(points, functionals, strict=True))
        self._columns: dict[Exponents, list[Ball]] = {}
        self.bits = bits

    @classmethod
    def on(
        cls,
        component: Component,
        count: int,
        bits: int,
        with_multiplicity: bool,
        run: Run,
        functionals: int = 1,
    ) -> Samples:
        """New general points, right to `bits` bits. With multiplicity, each gives so many rows in succession."""
        if with_multiplicity and component.multiplicity != 1:
            rows = [row for _ in range(count) for row in _dual_rows(component, bits, functionals, run)]
            return cls([point for point, _ in rows], [functional for _, functional in rows], bits)
        drawn = component._precise_sample(count, bits + _GUARD_BITS, run)
        with precision(bits + _GUARD_BITS):
            blur = flint.acb(flint.arb(1, flint.arb(2) ** -bits), flint.arb(0, flint.arb(2) ** -bits))
            return cls(
                [[x * blur for x in p] for p in drawn], [{(0,) * len(p): flint.acb(1)} for p in drawn], bits
            )

    def column(self, monomial: Exponents) -> list[Ball]:
        if monomial not in self._columns:
            with precision(self.bits + _GUARD_BITS):
                values = (_applied(functional, point, monomial) for point, functional in self._rows)
                self._columns[monomial] = [flint.acb(0) if value.contains(0) else value for value in values]
        return self._columns[monomial]

    def matrix(self, monomials: Sequence[Exponents]) -> ComplexArray:
        """As doubles, with each column scaled so that it fits."""
        columns = []
        for column in map(self.column, monomials):
            largest = max(abs(value).mid() for value in column)
            columns.append([complex(value / largest) if largest > 0 else 0j for value in column])
        return np.array(columns, np.complex128).reshape(len(monomials), len(self._rows)).T


def balanced(matrix: ComplexArray) -> ComplexArray:
    """Rows of like length and columns of length 1. Scaling changes no support of a null vector."""
    for axis in (0, 1) * 6 + (0,):
        largest = np.abs(matrix).max(axis=axis, keepdims=True, initial=0)
        matrix = matrix / np.where(largest > 1e-300, largest, 1)
        matrix = matrix / np.maximum(np.linalg.norm(matrix, axis=axis, keepdims=True), 1)
    return matrix


def _applied(functional: Functional, point: Sequence[Ball], monomial: Exponents) -> Ball:
    total = flint.acb(0)
    for orders, weight in functional.items():
        if all(k <= e for k, e in zip(orders, monomial, strict=True)):
            powers = (
                x ** (e - k) * math.comb(e, k)
                for x, e, k in zip(point, monomial, orders, strict=True)
                if e > k
            )
            total += math.prod(powers, start=weight)
    return total


def _dual_rows(component: Component, bits: int, count: int, run: Run) -> list[tuple[list[Ball], Functional]]:
    """A general point, with general functionals of its dual space on a general slice through it (Theorem 14)."""
    seed = int(run.rng.integers(1 << 31))
    slopes = run.rng.normal(size=(component.dimension, len(component.variables))).tolist()

    def enclosure(accuracy: int) -> list[Ball]:
        return component._precise_sample(1, accuracy, replace(run, rng=np.random.default_rng(seed)))[0]

    def combined(point: list[Ball], gap: int) -> list[tuple[list[Ball], Functional]]:
        units = [flint.arb(1) if x.is_zero() else abs(x).mid() for x in point]
        normals = [[flint.acb((c / u).mid()) for c, u in zip(row, units, strict=True)] for row in slopes]
        space = DualSpace(equations_of(component.system), point, gap, normals)
        space.grow(MAX_DIMENSION, run)
        if not space.complete or (basis := space.basis()) is None:
            raise UndecidedError("the dual space of the component is too large to be written out")
        return [(point, _general_functional(basis, units, run)) for _ in range(count)]

    return with_clear_gap(enclosure, 4 * bits // 3 + _GUARD_BITS, combined)


def _general_functional(basis: Sequence[Functional], units: Sequence[Ball], run: Run) -> Functional:
    total: dict[Exponents, Ball] = {}
    for functional in basis:
        size = max((abs(c) / math.prod(map(pow, units, orders))).mid() for orders, c in functional.items())
        weight = flint.acb(*run.rng.normal(size=2).tolist()) * (1 / size).mid()
        for orders, c in functional.items():
            total[orders] = total.get(orders, 0) + weight * c
    return total
