"""Is the least critical value the least value? It is if the infimum is attained, or if nothing lies below it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from fewnomial.algebra.numbers import Exact, approximate
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.algebra.system import System
from fewnomial.optimization.critical import Search, TooManyPathsError, random_distance
from fewnomial.optimization.lagrange import fresh_names
from fewnomial.runtime import Run

_MAX_PATHS = 20_000


def why_attained(system: System, objective: Quotient) -> str | None:
    """A reason, read off the terms of highest degree, why the objective has a least value on any real points."""
    if system.nonzero:
        return None
    bounded = {name for f in system.equations if _grows(f) or _grows(-f) for name in f.names}
    if bounded >= set(system.variables):
        return "the real constraint set is compact"
    if _grows(objective.numerator) and bounded.union(objective.numerator.names) >= set(system.variables):
        return "the constraint set is closed, and the objective worsens without bound far out"
    return None


def _grows(f: Polynomial) -> bool:
    """True only if f tends to infinity with its own unknowns."""
    names, degree = f.names, f.degree()
    top = {m: _rational(c) for m, c in f.terms.items() if sum(e for _, e in m) == degree}
    if degree < 2 or degree % 2:
        return False
    if degree == 2:
        return _positive_definite(
            [
                [
                    top.get(((x, 2),), 0) * 2 if x == y else top.get(tuple(sorted([(x, 1), (y, 1)])), 0)
                    for y in names
                ]
                for x in names
            ]
        )
    # By the inequality of the means, |x^a| is at most the sum of a_i / degree * x_i^degree.
    spare: dict[str, Fraction] = dict.fromkeys(names, Fraction(0))
    for monomial, c in top.items():
        if len(monomial) == 1:
            spare[monomial[0][0]] += c
        elif c < 0 or any(e % 2 for _, e in monomial):
            for name, e in monomial:
                spare[name] -= abs(c) * Fraction(e, degree)
    return all(value > 0 for value in spare.values())


def _rational(value: Exact) -> Fraction:
    return Fraction(approximate(value, 256)[0])


def _positive_definite(rows: Sequence[Sequence[Fraction | int]]) -> bool:
    """The margin covers the rounding of irrational entries."""
    rest = [
        [entry * (1 - Fraction(i == j, 2**128)) for j, entry in enumerate(row)] for i, row in enumerate(rows)
    ]
    while rest:
        (pivot, *first), *others = rest
        if pivot <= 0:
            return False
        rest = [[b - row[0] * a / pivot for a, b in zip(first, row[1:], strict=True)] for row in others]
    return True


def reaches(system: System, objective: Quotient, level: Fraction, run: Run) -> bool | None:
    """Whether some real feasible point has a value of `level` or less; None if that stays open.

    Such points are the shadow of the closed set objective + s^2 = level, w * nonzero = 1. If that has real
    points, one is nearest to a random point, and so is among the critical points of the distance.
    """
    names = fresh_names(system, 1 + len(system.nonzero))
    slack, *inverses = map(Polynomial.variable, names)
    below = objective.numerator + objective.denominator * (slack**2 - level)
    closing = (w * f - 1 for w, f in zip(inverses, system.nonzero, strict=True))
    lifted = replace(
        system, equations=(*system.equations, below, *closing), variables=(*system.variables, *names)
    ).cleared()
    lifted = replace(lifted, nonzero=())
    try:
        search = Search(lifted, random_distance(lifted, run), run, max_paths=_MAX_PATHS)
    except TooManyPathsError:
        return None
    return True if len(search.real_points) else None if search.gaps else False
