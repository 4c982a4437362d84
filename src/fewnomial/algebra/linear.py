"""Exact row reduction of polynomials, as vectors of coefficients."""

from __future__ import annotations

from collections.abc import Sequence

from fewnomial.algebra.numbers import is_invertible, reciprocal
from fewnomial.algebra.polynomial import Monomial, Polynomial


class Echelon:
    """A growing basis. Each row has coefficient 1 on its pivot, and none of the pivots before it."""

    def __init__(self) -> None:
        self.rows: dict[Monomial, Polynomial] = {}

    def reduce(self, f: Polynomial) -> Polynomial:
        for pivot, row in self.rows.items():
            if pivot in f.terms:
                f = f - row * f.terms[pivot]
        return f

    def add(self, remainder: Polynomial) -> bool:
        """Take in a reduced polynomial, unless it has no term in an unknown that can be divided by."""
        usable = (m for m, c in remainder.terms.items() if m and is_invertible(c))
        pivot = max(usable, key=lambda m: (sum(e for _, e in m), m), default=None)
        if pivot is not None:
            self.rows[pivot] = remainder * reciprocal(remainder.terms[pivot])
        return pivot is not None


def independent(polynomials: Sequence[Polynomial]) -> list[Polynomial] | None:
    """The polynomials without those that are combinations of earlier ones; None if a combination is 1."""
    echelon, kept = Echelon(), []
    for f in polynomials:
        if not f.expands_cheaply:
            kept.append(f)
        elif remainder := echelon.reduce(f):
            if remainder.is_constant:
                return None
            echelon.add(remainder)
            kept.append(f)
    return kept


def solve_linear(polynomials: Sequence[Polynomial]) -> dict[str, Polynomial]:
    """Some unknowns in terms of the others, as far as the polynomials of degree 1 give them."""
    echelon = Echelon()
    for f in polynomials:
        if f.degree() == 1:
            echelon.add(echelon.reduce(f))
    solved: dict[str, Polynomial] = {}
    for ((name, _),), row in reversed(echelon.rows.items()):
        solved[name] = (Polynomial.variable(name) - row).substitute(solved)
    return solved


def of_lower_degrees(polynomials: Sequence[Polynomial]) -> tuple[Polynomial, ...] | None:
    """The same span, with combinations of lower degree in place of some polynomials; None if there are none."""
    echelon, lowered, changed = Echelon(), [], False
    for f in sorted(polynomials, key=lambda f: (f.degree(), len(f.terms))):
        echelon.add(remainder := echelon.reduce(f))
        lower = remainder.degree() < f.degree()
        lowered.append(remainder if lower else f)
        changed |= lower
    return tuple(lowered) if changed else None
