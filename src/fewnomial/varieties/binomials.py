"""Whether binomials cut out an irreducible variety, from a point and its tangent space.

This is Algorithm 1 of Hauenstein, Matusevich, Peterson and Sherman, "Binomiality testing and computing sparse
polynomials via witness sets". Divide each nonzero coordinate of the tangent vectors by that of the point. The
variety is binomial exactly if, at a general point, the reduced echelon form of that matrix is rational. Its
entries are then the exponents by which the first independent coordinates give the others.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball, precision, to_ball
from fewnomial.algebra.lattices import hermite_basis, narrowed
from fewnomial.algebra.numbers import Exact, format_number, gaussian
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.recovery import exact_in, rational_in
from fewnomial.errors import UndecidedError
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.ranks import clear_entries, echelon, with_clear_gap
from fewnomial.varieties.witness import Witness

_DIGITS = 17
_LEAST_BITS = 128


@dataclass(frozen=True, slots=True)
class BinomialSystem:
    """Variables and binomials, as many as a component's codimension, that have it as a reduced component.

    Unless `exact`, some coefficient was not recognised and is rounded to 17 digits.
    """

    equations: tuple[Polynomial, ...]
    exact: bool


@dataclass(frozen=True, slots=True)
class Coset:
    """A binomial variety: the closure of a translate of a torus.

    Each row u of `relations` makes x^u constant on it. `points` are two general points, the second to `bits`.
    """

    relations: list[list[int]]
    points: tuple[list[Ball], list[Ball]]
    bits: int

    def equations(self, variables: Sequence[str]) -> BinomialSystem:
        found = [
            Polynomial.variable(v) for v, x in zip(variables, self.points[0], strict=True) if x.is_zero()
        ]
        exact = True
        for row in self.relations:
            value, text = self._constant(row)
            exact &= text is None
            scale = value.denominator if isinstance(value, int | Fraction) and text is None else 1
            sides = [[max(sign * e, 0) for e in row] for sign in (1, -1)]
            found.append(Polynomial.from_terms(variables, sides, [scale, -value * scale]))
        return BinomialSystem(tuple(found), exact)

    def parametrization(self) -> tuple[str, ...]:
        """A one-to-one monomial map. Its coefficients are exact if they are recognised."""
        alive = [not x.is_zero() for x in self.points[0]]
        identity = np.eye(len(alive), dtype=np.int64)
        normals = np.concatenate(
            [narrowed(self.relations).reshape(-1, len(alive)), identity[~np.array(alive)]]
        )
        rows = hermite_basis(np.hstack([normals.T, identity]))[len(normals) :]
        exponents = narrowed([row[len(normals) :] for row in rows]).reshape(-1, len(alive))
        # The exponents span a saturated lattice, so each parameter is a monomial in the coordinates too.
        rows = hermite_basis(np.hstack([exponents.T, identity[:, ::-1]]))[: len(exponents)]
        inverse = narrowed([row[len(exponents) :][::-1] for row in rows]).reshape(exponents.shape)
        invariants = identity - exponents.T @ inverse
        return tuple(
            self._term(invariant, powers) if flag else "0"
            for flag, invariant, powers in zip(alive, invariants.tolist(), exponents.T.tolist(), strict=True)
        )

    def _term(self, invariant: list[int], powers: list[int]) -> str:
        value, text = self._constant(invariant)
        names = [f"t{k + 1}" for k in range(len(powers))]
        if text is None:
            return str(Polynomial.from_terms(names, [powers], [value]))
        return f"{text}*{Polynomial.from_terms(names, [powers], [1])}" if any(powers) else text

    def _constant(self, exponents: Sequence[int]) -> tuple[Exact, str | None]:
        """The value of a constant monomial; and if that is only rounded, its decimals."""
        with precision(self.bits + 64):
            first, second = (
                math.prod((x**e for x, e in zip(point, exponents, strict=True) if e), start=flint.acb(1))
                for point in self.points
            )
            value = _recognised(second)
            if value is not None and first.overlaps(to_ball(value)):
                return value, None
        return rounded(second)


def _recognised(value: Ball) -> Exact | None:
    """The exact number that half of the bits suggest, if the others confirm it.

    A root of an equation with a tiny coefficient has fractions unusually near, which a single precision accepts.
    """
    if value.is_exact() or (bits := value.rel_accuracy_bits()) <= _LEAST_BITS:
        return exact_in(value)
    with precision(bits + 64):
        margin = flint.arb(0, abs(value).upper() * flint.arb(2) ** -max(bits // 2, _LEAST_BITS))
        found = exact_in(value + flint.acb(margin, margin))
        return found if found is not None and value.overlaps(to_ball(found)) else None


def rounded(value: Ball) -> tuple[Exact, str]:
    """A number to a double's digits, and its text in the syntax of a system file."""
    re, im = ("0" if x.contains(0) else x.mid().str(_DIGITS, radius=False) for x in (value.real, value.imag))
    text = re if im == "0" else f"{im}*I" if re == "0" else f"({re} + {im}*I)".replace("+ -", "- ")
    return gaussian(Fraction(re), Fraction(im)), text


def number_text(value: Ball) -> str:
    """Exact if it is recognised, and otherwise in decimals."""
    found = _recognised(value)
    return rounded(value)[1] if found is None else format_number(found)


def coset_of(witness: Witness, run: Run, growth: int = 2) -> Coset | None:
    """None if the variety is not binomial. What the first point suggests, a second confirms with more bits."""
    bits = witness.sliced.bits
    first, relations = _relations(witness, witness.points[0], witness.slice, bits)
    if relations is None:
        return None
    (point,), (on,) = witness.wander(1, run)
    second, again = _relations(witness, point, on, growth * bits)
    if again is None:
        return None
    if again != relations or [x.is_zero() for x in first] != [x.is_zero() for x in second]:
        raise UndecidedError("two points of the component give different exponents")
    return Coset(relations, (first, second), growth * bits)


def binomial_system(witness: Witness, variables: Sequence[str], run: Run) -> BinomialSystem | None:
    """A coefficient that is not recognised may only be long, so it gets a second try with many more bits."""
    for growth in (2, 32):
        if (coset := coset_of(witness, run, growth)) is None:
            return None
        if (found := coset.equations(variables)).exact:
            break
    return found


def _relations(
    witness: Witness, point: ComplexArray, on: ComplexArray, bits: int
) -> tuple[list[Ball], list[list[int]] | None]:
    """The point's coordinates, and the exponents of a binomial for each dependent one if there are such."""
    sliced = witness.sliced

    def read(balls: list[Ball], gap: int) -> tuple[list[Ball], list[list[int]] | None]:
        accuracy = max(bits, *(x.bits() for x in balls))
        values = sliced.precise_values(balls, accuracy)
        alive = clear_entries(enumerate(values), gap)
        vectors = sliced.tangents(balls, on, accuracy)
        pivots = echelon(
            (clear_entries(((j, v[j] / x) for j, x in alive.items()), gap) for v in vectors), gap
        )
        if len(pivots) != sliced.dimension:
            raise UndecidedError("the rank of the tangent space stayed unclear")
        if not all(entry.imag.contains(0) for row in pivots.values() for entry in row.values()):
            return values, None
        return values, [_exponents(j, pivots, len(values)) for j in alive if j not in pivots]

    return with_clear_gap(lambda accuracy: sliced.refined(point, on, accuracy), bits, read)


def _exponents(column: int, pivots: Mapping[int, Mapping[int, Ball]], size: int) -> list[int]:
    row = [Fraction(j == column) for j in range(size)]
    for j, entries in pivots.items():
        if column in entries:
            # At a general complex point, an entry that is real is constant, and so it is rational.
            if (power := rational_in(entries[column].real)) is None:
                raise UndecidedError("an exponent is real, but is no short fraction")
            row[j] = -power
    scale = math.lcm(*(e.denominator for e in row))
    return [int(e * scale) for e in row]
