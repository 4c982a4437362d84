"""The polynomials of constrained optimisation: Lagrange's equations, and minors of the Jacobian matrix."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fewnomial.algebra.generic import random_fraction
from fewnomial.algebra.numbers import Exact
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.algebra.system import System
from fewnomial.runtime import Run


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class WithLogarithms(Quotient):
    """An objective that is the quotient plus c log(u) for each pair (c, u). Its derivatives are quotients."""

    logarithms: tuple[tuple[Exact, Quotient], ...] = ()

    def derivative(self, name: str | Polynomial) -> Quotient:
        slopes = (u.derivative(name) / u * c for c, u in self.logarithms if u.derivative(name).numerator)
        return Quotient.sum([Quotient(self.numerator, self.factors).derivative(name), *slopes])


def logarithms_of(objective: Quotient) -> tuple[tuple[Exact, Quotient], ...]:
    return objective.logarithms if isinstance(objective, WithLogarithms) else ()


def squared_distance(variables: Sequence[str], point: Sequence[Exact]) -> Quotient:
    return Quotient(
        Polynomial.sum((Polynomial.variable(x) - u) ** 2 for x, u in zip(variables, point, strict=True))
    )


def fresh_names(system: System, count: int) -> tuple[str, ...]:
    """Names that no user can have chosen, and that no earlier call gave to this system."""
    return tuple(f"@λ{len(system.variables) + k}" for k in range(count))


def combinations_of(equations: Sequence[Polynomial], count: int, run: Run) -> list[Polynomial]:
    """So many general real combinations, of the least degrees that general ones can have."""
    ordered = sorted(equations, key=lambda f: -f.degree())
    return [
        Polynomial.sum([f, *(g * random_fraction(run) for g in ordered[count:])]) for f in ordered[:count]
    ]


def lagrange_system(system: System, cutting: Sequence[Polynomial], objective: Quotient) -> System:
    """The system, and grad objective = sum of λ_i grad cutting_i."""
    multipliers = fresh_names(system, len(cutting))
    stationary = [
        (
            objective.derivative(x)
            - Polynomial.sum(
                Polynomial.variable(m) * g.derivative(x) for m, g in zip(multipliers, cutting, strict=True)
            )
        ).numerator
        for x in system.variables
    ]
    return replace(
        system, equations=(*system.equations, *stationary), variables=(*system.variables, *multipliers)
    ).cleared()


def dependence_system(system: System, run: Run) -> System:
    """The system, and a combination of its gradients that vanishes, in a general chart of the weights."""
    dependent = lagrange_system(system, system.equations, Quotient.of(0))
    weights = dependent.variables[len(system.variables) :]
    return replace(dependent, equations=(*dependent.equations, general_hyperplane(weights, run)))


def general_hyperplane(variables: Sequence[str], run: Run) -> Polynomial:
    return Polynomial.sum(Polynomial.variable(x) * random_fraction(run) for x in variables) - random_fraction(
        run
    )


def jacobian_minors(system: System, size: int) -> list[Polynomial]:
    """The minors of that size that are not 0, by expansion along one row after another."""
    gradients = [[f.derivative(x) for x in system.variables] for f in system.equations]
    found: list[Polynomial] = []
    for rows in itertools.combinations(gradients, size):
        minors: dict[frozenset[int], Polynomial] = {frozenset(): Polynomial.constant(1)}
        for row in rows:
            parts: dict[frozenset[int], list[Polynomial]] = {}
            for (columns, minor), (j, entry) in itertools.product(minors.items(), enumerate(row)):
                if entry and j not in columns:
                    sign = (-1) ** sum(k > j for k in columns)
                    parts.setdefault(columns | {j}, []).append(minor * (entry * sign))
            minors = {columns: minor for columns, terms in parts.items() if (minor := Polynomial.sum(terms))}
        found += minors.values()
    return list(dict.fromkeys(found))
