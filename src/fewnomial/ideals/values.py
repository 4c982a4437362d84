"""The values that a rational function takes on all solutions of a system, if they are finitely many."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from fewnomial.algebra.balls import Ball, precision
from fewnomial.algebra.numbers import Constant
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.algebra.system import System
from fewnomial.algebra.univariate import univariate_roots
from fewnomial.errors import InputError
from fewnomial.ideals.bases import reduced_basis
from fewnomial.ideals.localization import localized
from fewnomial.ideals.modular import OverBudgetError, TooLargeError, Work
from fewnomial.ideals.rings import Ring
from fewnomial.runtime.lazy import flint

VALUE = "@value"
"""The unknown of an eliminant. No user can have chosen this name."""


@dataclass(frozen=True, slots=True)
class Eliminant:
    """A polynomial in `VALUE`, other than 0, that is proved to have every value among its roots."""

    polynomial: Polynomial

    def are_equal(self, values: list[Ball], bits: int) -> bool | None:
        """Whether balls that each hold a root all hold the same. None if one of them may hold either of two."""
        roots = univariate_roots([self.polynomial], VALUE, bits=bits)
        matches = [[k for k, root in enumerate(roots) if root.value.overlaps(value)] for value in values]
        if any(len(match) != 1 for match in matches):
            return None
        return all(match == matches[0] for match in matches)

    def factor_at(self, value: Ball, bits: int) -> Eliminant:
        """Without repeated factors and those that don't vanish on a ball, if the coefficients are rational."""
        terms = {
            dict(m).get(VALUE, 0): c for m, c in self.polynomial.terms.items() if not isinstance(c, Constant)
        }
        if len(terms) < len(self.polynomial.terms):
            return self
        dense = [terms.get(e, 0) for e in range(max(terms) + 1)]
        _, factors = flint.fmpq_poly([flint.fmpq(c.numerator, c.denominator) for c in dense]).numer().factor()
        with precision(bits):
            kept = math.prod(f for f, _ in factors if flint.acb_poly(f)(value).contains(0))
        coefficients = [*map(int, flint.fmpz_poly(kept).coeffs())]
        return Eliminant(
            Polynomial.from_terms([VALUE], [[e] for e in range(len(coefficients))], coefficients)
        )


def eliminant(system: System, function: Quotient, work: Work, *, certify: bool = True) -> Eliminant | None:
    """Eliminate the variables from the graph of a function that is defined on all solutions of a cleared system.

    None if the values are infinitely many, if the work runs out, or if pi occurs. Without `certify` it is not
    proved, but right with high probability.

    >>> from fewnomial import system, variables
    >>> from fewnomial.runtime import Run
    >>> x, y = variables("x y")
    >>> eliminant(system([x**2 * y**2 - 2]), Quotient(x * y + 1), Work(Run.start(0))).polynomial
    @value^2 - 2*@value - 1
    """
    tie = function.denominator * Polynomial.variable(VALUE) - function.numerator
    graph = localized(replace(system, equations=(*system.equations, tie)).cleared())
    hidden = graph.variables
    try:
        ring = Ring.of(replace(graph, variables=(*hidden, VALUE)))
        order = ring.order(("grevlex", hidden), ("grevlex", [VALUE]))
        basis = reduced_basis(
            ring, ring.generators(graph.equations), order, work, certify, range(len(hidden))
        )
    except (OverBudgetError, TooLargeError, InputError):
        return None
    return next((Eliminant(f) for f in ring.decode(basis.terms()) if f), None)
