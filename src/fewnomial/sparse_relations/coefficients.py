"""Small algebraic numbers from balls, by lattice reduction."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from fewnomial.algebra.balls import Ball, RealBall, log2_size, to_ball, to_fraction
from fewnomial.algebra.numbers import Exact, I, square_root
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.recovery import exact_in, rational_in
from fewnomial.runtime.lazy import flint

MAX_DEGREE = 8

_SPARE_BITS = 56
_MAX_DISCRIMINANT_BITS = 120
_MAX_LATTICE_BITS = 4096


def reduced_lattice(basis: Sequence[Sequence[int]], values: Sequence[Ball], bits: int) -> list[list[int]]:
    """Another basis, whose first vectors are short and make a linear form small. It has these values on the old one."""
    rows = [
        [*vector, *(round(to_fraction(part) * 2**bits) for part in (x.real, x.imag))]
        for vector, x in zip(basis, values, strict=True)
    ]
    return [[int(c) for c in row[:-2]] for row in flint.fmpz_mat(rows).lll().tolist()]


def integer_relation(numbers: Sequence[Ball]) -> list[int] | None:
    """Whole coefficients that make the numbers sum to 0, if they are far too short to do so by chance."""
    largest = max(abs(x).mid() for x in numbers)
    scaled = [x / largest for x in numbers]
    bits = int(min(-max(log2_size(x.rad()) for x in scaled), _MAX_LATTICE_BITS))
    if bits <= _SPARE_BITS:
        return None
    found = reduced_lattice(
        [[int(j == k) for j in range(len(scaled))] for k in range(len(scaled))], scaled, bits
    )[0]
    if max(map(abs, found)).bit_length() * len(found) > bits - _SPARE_BITS:
        return None
    return (
        found if sum((c * x for c, x in zip(found, scaled, strict=True)), flint.acb(0)).contains(0) else None
    )


def recognized(value: Ball, units: Sequence[Exact]) -> Exact | None:
    """The number, if each part is short and rational, quadratic, or a rational combination of the real `units`."""
    if (found := exact_in(value)) is not None:
        return found
    re = _real(value.real, units)
    im = None if re is None else _real(value.imag, units)
    return None if re is None or im is None else re + im * I


def _real(x: RealBall, units: Sequence[Exact]) -> Exact | None:
    if (fraction := rational_in(x)) is not None:
        return fraction
    if len(units) > 1 and (found := integer_relation([flint.acb(x), *map(to_ball, units)])) and found[0]:
        return sum(
            (unit * Fraction(-c, found[0]) for c, unit in zip(found[1:], units, strict=True)), Fraction(0)
        )
    if found := integer_relation([flint.acb(x * x), flint.acb(x), flint.acb(1)]):
        a, b, c = found
        if a and 0 < b * b - 4 * a * c < 1 << _MAX_DISCRIMINANT_BITS:
            roots = [(sign * square_root(b * b - 4 * a * c) - b) * Fraction(1, 2 * a) for sign in (1, -1)]
            return next((root for root in roots if to_ball(root).real.overlaps(x)), None)
    return None


def minimal_polynomial(value: Ball) -> Polynomial | None:
    """That of a small algebraic number, in the unknown c.

    >>> from fewnomial.algebra.balls import precision
    >>> with precision(400):
    ...     minimal_polynomial(1 + flint.acb(2).root(3)), minimal_polynomial(flint.acb.pi())
    (c^3 - 3*c^2 + 3*c - 3, None)
    """
    for degree in (4, MAX_DEGREE):
        if found := integer_relation([value**e for e in range(degree + 1)]):
            for factor, _ in flint.fmpz_poly(found).factor()[1]:
                coefficients = [int(c) for c in factor.coeffs()]
                if sum((c * value**e for e, c in enumerate(coefficients)), flint.acb(0)).contains(0):
                    return Polynomial.from_terms(["c"], ([e] for e in range(len(coefficients))), coefficients)
    return None
