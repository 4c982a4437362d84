"""A system's values, its Taylor coefficients at a point, and its values along jets, all from its tape."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fewnomial.algebra.balls import Ball
from fewnomial.algebra.numbers import height
from fewnomial.algebra.polynomial import Polynomial, as_polynomial, written_sums
from fewnomial.algebra.system import System
from fewnomial.evaluation.ball_tape import BallTape
from fewnomial.evaluation.series import Exponents, NestedJet, Packing, TaylorSeries, product_table
from fewnomial.evaluation.tape import compile_tape
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint


@dataclass(frozen=True, slots=True)
class SeparationOptions:
    """How closely a number is looked at before it counts as 0, where no exact test applies."""

    max_bits: int = 2048
    """Enough to tell 1e-600 from 0. Larger systems would ask for millions."""
    max_height: int = 8192
    """Coefficients raise the precision by their length, up to this many bits."""


def shifted(exponents: Exponents, k: int, by: int) -> Exponents:
    return (*exponents[:k], exponents[k] + by, *exponents[k + 1 :])


class Equations:
    """The equations of a system that has neither parameters nor negative powers.

    They may use the names in `definitions`, which stay unexpanded as in `compile_tape`.
    """

    def __init__(self, system: System, definitions: Mapping[str, Polynomial] | None = None) -> None:
        self.system, self.definitions = system, dict(definitions or {})
        self.unknowns = len(system.variables)
        self.count = len(system.equations)
        self.tape = BallTape(compile_tape(system.equations, system.variables, definitions=definitions))
        self.degrees = self.tape.degrees()
        written = (*system.equations, *self.definitions.values())
        self._height = max((height(c) for f in written_sums(written) for c in f.terms.values()), default=0)

    def with_equations(self, equations: Sequence[Polynomial]) -> Equations:
        """Other polynomials in the same unknowns and definitions."""
        return Equations(replace(self.system, equations=tuple(equations)), self.definitions)

    def bezout(self, hyperplanes: int = 0) -> int:
        """No isolated solution, on that many hyperplanes, has a greater multiplicity."""
        return math.prod(max(d, 1) for d in sorted(self.degrees, reverse=True)[: self.unknowns - hyperplanes])

    def height(self, run: Run) -> int:
        """The bits in the longest coefficient: input that long can hide a difference that small."""
        return min(self._height, run.options(SeparationOptions).max_height)

    def separation_precision(self, run: Run, power: int = 1) -> int:
        """About how many bits a number that the system defines can cancel to without being 0.

        Short coefficients can make tiny numbers, since each equation can raise the last one's to a power. The
        product of the degrees and the height is the leading term of the arithmetic Bézout bound (Krick, Pardo
        and Sombra, "Sharp estimates for the arithmetic Nullstellensatz"). It is an estimate, and no proof.
        The limit on it allows for that `power` of a tiny number.
        """
        return min(self.bezout(-1) * (self._height + 1), power * run.options(SeparationOptions).max_bits)

    def values(self, point: Sequence[Ball]) -> list[Ball]:
        """Enclosures of the equations' values."""
        return self.tape.values(point)

    def exactly(self, lengths: tuple[int, ...], point: Sequence[Polynomial]) -> list[Polynomial]:
        """The values of `along`, at a point whose coefficients are polynomials."""
        values = self.tape.exact_values(self._jets(lengths, point))
        parts = [_parts(value, math.prod(lengths), 0) for value in values]
        return [as_polynomial(c) for row in zip(*parts, strict=True) for c in row]

    def along(
        self, lengths: tuple[int, ...], curve: Sequence[Sequence[Ball]]
    ) -> tuple[list[list[Ball]], dict[tuple[int, int], list[Ball]]]:
        """The values and the Jacobian matrix at a point over the algebra of `product_table`, along a curve.

        `curve[i][a * unknowns + k]` is the coefficient of t**i e_a in unknown k. The results, by row and by
        (row, column), are lists of the coefficients of t**i; they are cut off after as many as the curve has.
        """
        size, length, zero = math.prod(lengths), len(curve), flint.acb(0)
        flat = curve[0] if length == 1 else [flint.acb_poly(list(x)) for x in zip(*curve, strict=True)]
        values, partials = self.tape.partials(self._jets(lengths, flat), length if length > 1 else None)

        def expanded(value: Any) -> list[list[Ball]]:
            parts = _parts(value, size, zero)
            if length == 1:
                return [[part] for part in parts]
            return [(flint.acb_poly(part).coeffs() + [zero] * length)[:length] for part in parts]

        jacobian = {}
        for (i, k), value in partials.items():
            entry = expanded(value)
            for a, b, c in product_table(lengths):
                jacobian[c * self.count + i, b * self.unknowns + k] = entry[a]
        return [series for row in zip(*map(expanded, values), strict=True) for series in row], jacobian

    def _jets(self, lengths: tuple[int, ...], flat: Sequence[Any]) -> Sequence[Any]:
        if not lengths:
            return flat
        table = product_table(lengths)
        return [NestedJet(list(flat[k :: self.unknowns]), table) for k in range(self.unknowns)]

    def taylor(self, point: Sequence[Ball], order: int) -> list[dict[Exponents, Ball]]:
        """Enclosures of the coefficients of f(point + h), up to a total degree in h of at least 1."""
        exponents = Packing(self.unknowns, order).exponents
        return [{exponents(u): c for u, c in f.items()} for f in self.packed_taylor(point, order)]

    def packed_taylor(self, point: Sequence[Ball], order: int) -> list[dict[int, Ball]]:
        """The same, by the monomials of the `Packing` of that order."""
        packing = Packing(self.unknowns, order)
        inputs = [
            TaylorSeries(({} if x.is_zero() else {0: x}) | {unit: flint.acb(1)}, packing.limit(order))
            for x, unit in zip(point, packing.units, strict=True)
        ]
        return [f.terms if type(f) is TaylorSeries else {0: f} for f in self.tape.values(inputs)]


def _parts(value: Any, size: int, zero: Any) -> list[Any]:
    """A tape leaves constants as plain numbers."""
    return value.parts if type(value) is NestedJet else [value, *[zero] * (size - 1)]


def equations_of(system: System) -> Equations:
    """The same object for the same equations, so that many points share the preparation."""
    for known in _RECENT:
        if known.system.equations is system.equations and known.system.variables == system.variables:
            return known
    made = Equations(system)
    _RECENT[:] = [made, *_RECENT[:3]]
    return made


_RECENT: list[Equations] = []
