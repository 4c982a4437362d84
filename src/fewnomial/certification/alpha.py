"""Smale's alpha test, with bounds that ball arithmetic makes rigorous.

With J the Jacobian matrix at x, beta = |J^-1 f(x)| is the length of Newton's step, gamma is the greatest
|J^-1 D^k f(x) / k!|^(1 / (k - 1)) for k >= 2, and alpha is their product. See section 6.1.1 of Brysiewicz,
"Newton polytopes and numerical algebraic geometry".
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fewnomial.algebra.balls import Ball, BallMatrix, RealBall, precision
from fewnomial.algebra.building import SystemLike, Values, as_system
from fewnomial.evaluation.ball_tape import times
from fewnomial.evaluation.series import Exponents
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.expansions import Equations
from fewnomial.singularities.points import GivenPoint, PointLike

_DOUBLINGS = 5
_ACCURACY = 40


@dataclass(frozen=True, slots=True)
class AlphaOptions:
    max_taylor_terms: int = 300_000
    """Beyond about a second's worth of Taylor coefficients, gamma has only Shub and Smale's looser bound."""


@dataclass(frozen=True, slots=True)
class AlphaTest:
    """Upper bounds, in the Euclidean norm. All are infinite unless the Jacobian matrix is shown regular.

    If `approximate_zero` holds, Newton's method converges quadratically from the point, right from its first
    step, to a regular solution within 2 * beta. If not, nothing follows.
    """

    alpha: float
    beta: float
    gamma: float
    approximate_zero: bool

    def __str__(self) -> str:
        verdict = "an approximate zero" if self.approximate_zero else "not shown to be an approximate zero"
        return f"{verdict}: alpha <= {self.alpha!r}, beta <= {self.beta!r}, gamma <= {self.gamma!r}"


def alpha_test(system: SystemLike, point: PointLike, *, values: Values | None = None) -> AlphaTest:
    """Bound Smale's alpha, beta and gamma for a square system, and test alpha < (13 - 3 sqrt(17)) / 4.

    The point is taken as exact, a float as the decimal that it prints as. Denominators and negative powers
    are cleared first, and the test is about the equations that result, regardless of `nonzero`.

    >>> alpha_test(["x^2 - 2"], ["1.4"]).approximate_zero, alpha_test(["x^2 - 2"], [1]).approximate_zero
    (True, False)
    """
    cleared = as_system(system, values).substituted().cleared()
    equations = Equations(cleared)
    if equations.count != equations.unknowns:
        raise cleared.error(
            f"the alpha test needs as many equations as variables, not {equations.count} for "
            f"{equations.unknowns}"
        )
    given = GivenPoint.of(point, cleared)
    run = Run.start()
    least = 128 + equations.height(run) + given.height
    solves = given.solves(equations)
    found = None
    for doubling in range(_DOUBLINGS):
        with precision(least << doubling):
            found = _newton_step(equations, given.balls(least << doubling))
        if found and (solves or found[1].rel_accuracy_bits() >= _ACCURACY):
            break
    if found is None:
        return AlphaTest(math.inf, math.inf, math.inf, False)
    with precision(least << doubling):
        beta = flint.arb(0) if solves else found[1]
        gamma = _gamma(equations, given.balls(least << doubling), found[0], run.options(AlphaOptions))
        alpha = beta * gamma
        passed = bool(alpha < (13 - 3 * flint.arb(17).sqrt()) / 4)
        return AlphaTest(_rounded_up(alpha), _rounded_up(beta), _rounded_up(gamma), passed)


def _newton_step(equations: Equations, point: list[Ball]) -> tuple[BallMatrix, RealBall] | None:
    """The inverse of the Jacobian matrix and beta, if the matrix is surely regular."""
    values, jacobian = equations.tape.linearised(point)
    try:
        inverse = jacobian.inv()
    except ZeroDivisionError:
        return None
    square = sum((abs(v) * abs(v) for v in times(inverse, values)), flint.arb(0))
    return inverse, square.nonnegative_part().sqrt()


def _square_norm(entries: Sequence[Ball]) -> RealBall:
    return sum((v.abs_upper() ** 2 for v in entries), flint.arb(0))


def _orderings(exponents: Exponents) -> int:
    return math.factorial(sum(exponents)) // math.prod(map(math.factorial, exponents))


def _gamma(equations: Equations, point: list[Ball], inverse: BallMatrix, options: AlphaOptions) -> RealBall:
    """The better of two bounds. That from the Taylor coefficients is exact for one unknown."""
    degree = max(equations.degrees, default=0)
    if degree < 2:
        return flint.arb(0)
    coefficients = equations.taylor([flint.acb(0)] * equations.unknowns, degree)
    bound = _shub_smale(coefficients, equations.degrees, point, inverse)
    terms = sum(math.prod(e + 1 for e in exponents) for f in coefficients for exponents in f)
    dense = equations.count * math.comb(degree + equations.unknowns, degree)
    if min(terms, dense * degree) > options.max_taylor_terms:
        return bound
    # An operator norm is at most the Frobenius norm, in which a monomial's orderings share its weight.
    expansions = equations.taylor(point, degree)
    squares: dict[int, RealBall] = {}
    for exponents in dict.fromkeys(u for f in expansions for u in f if sum(u) > 1):
        column = inverse * flint.acb_mat([[f.get(exponents, 0)] for f in expansions])
        k = sum(exponents)
        squares[k] = squares.get(k, 0) + _square_norm(column.entries()) / _orderings(exponents)
    roots = (square.upper().root(2 * k - 2).upper() for k, square in squares.items() if not square.is_zero())
    return min(bound, max(roots, default=flint.arb(0)))


def _shub_smale(
    coefficients: Sequence[dict[Exponents, Ball]],
    degrees: Sequence[int],
    point: list[Ball],
    inverse: BallMatrix,
) -> RealBall:
    """mu D^(3/2) / (2 |(1, x)|), from Shub and Smale, "Complexity of Bezout's theorem I"."""
    length = sum((abs(x) * abs(x) for x in point), flint.arb(1)).sqrt()
    weyl = sum(
        _square_norm([c]) / _orderings((*exponents, degree - sum(exponents)))
        for f, degree in zip(coefficients, degrees, strict=True)
        for exponents, c in f.items()
    )
    weights = [flint.arb(d).sqrt() * length ** (d - 1) for d in degrees]
    scaled = [v * weight for row in inverse.tolist() for v, weight in zip(row, weights, strict=True)]
    mu = (weyl * _square_norm(scaled)).upper().sqrt().max(1)
    return (mu * flint.arb(max(degrees) ** 3).sqrt() / (2 * length)).upper()


def _rounded_up(x: RealBall) -> float:
    value = float(x.upper())
    return value if flint.arb(value) >= x else math.nextafter(value, math.inf)
