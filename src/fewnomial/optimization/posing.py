"""The user's problem as a cost to be made least under polynomial equations and inequalities, and the way back."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from fewnomial.algebra.arrays import RealArray
from fewnomial.algebra.building import Expression, Values, as_any_system, as_number, as_quotient
from fewnomial.algebra.functions import Call, as_product
from fewnomial.algebra.lifting import Lifting, is_bound
from fewnomial.algebra.numbers import Exact, is_real, nearest_double
from fewnomial.algebra.polynomial import Inequality, Polynomial, Quotient, natural_key
from fewnomial.algebra.system import Objective, System
from fewnomial.errors import InputError
from fewnomial.evaluation.points import Evaluator
from fewnomial.optimization.lagrange import WithLogarithms, squared_distance

_STATIONARY = 1e-7
"""Multipliers are given if they balance the objective's gradient to this relative accuracy."""


@dataclass(frozen=True, slots=True)
class Posed:
    """`given` and `objective` are the user's, without parameters. In `system` their inequalities come first, and
    the denominators of the `cost` and the functions of strict inequalities are nonzero."""

    given: System
    objective: Objective
    lifting: Lifting
    system: System
    cost: Quotient

    @property
    def sign(self) -> int:
        return 1 if self.objective.sense == "minimize" else -1

    @classmethod
    def of(cls, given: System, objective: Objective, values: Values | None) -> Posed:
        given, function = _with_values(given, objective.function, values)
        cost, logarithms = _split_logarithms(function * (1 if objective.sense == "minimize" else -1))
        cost = Quotient(as_product(cost)) if any(f.dependents for f in cost.factors) else cost
        domain = (Inequality(u, True) for _, u in logarithms)
        parts = [cost.numerator, *cost.factors]
        lifting = Lifting.of(
            replace(given, inequalities=(*given.inequalities, *domain)), parts + [u for _, u in logarithms]
        )
        system = lifting.over_the_reals()
        strict = (g.function for g in system.inequalities if g.strict)
        system = replace(system, nonzero=tuple(dict.fromkeys([*system.nonzero, *strict])))
        cost = _without_poles(lifting.extras[0], zip(lifting.extras[1:], cost.factors.values(), strict=False))
        system = replace(system, nonzero=tuple(dict.fromkeys([*system.nonzero, *cost.excluded])))
        if logarithms:
            arguments = (_without_poles(u, []) for u in lifting.extras[len(parts) :])
            terms = tuple(zip((c for c, _ in logarithms), arguments, strict=True))
            cost = WithLogarithms(cost.numerator, cost.factors, (), terms)
        return cls(given, replace(objective, function=function), lifting, system, cost)

    def multipliers(self, point: RealArray, active: Iterable[int]) -> dict[str, float]:
        """By the text of each active inequality: how fast the optimum improves as it is relaxed.

        They are NaN where there are none, as at a cusp.
        """
        given = self.given
        inequalities = [given.inequalities[k] for k in sorted(active) if k < len(given.inequalities)]
        for angle in self.lifting.angles:
            # One inequality stands for all bounds on an angle.
            bounds = [g for g in given.inequalities if is_bound(g, angle.name)]
            if any(g in bounds for g in inequalities):
                at = {angle.name: point[given.variables.index(angle.name)]}
                nearest = min(
                    bounds, key=lambda g: abs(nearest_double(g.function.substitute(at).constant_term))
                )
                inequalities = [nearest if g in bounds else g for g in inequalities]
        if not inequalities:
            return {}
        from scipy.optimize import nnls

        functions = (
            as_product(self.objective.function),
            *(g.function for g in inequalities),
            *given.equations,
        )
        slopes = Evaluator(replace(given, equations=functions)).linearised(
            point[None].astype(np.complex128), np.empty(0, complex)
        )[1]
        target, normals = self.sign * slopes[0, 0].real, slopes[0, 1:].real
        factors, miss = np.zeros(len(normals)), math.inf
        if np.isfinite(slopes).all():
            factors, miss = nnls(np.vstack([normals, -normals[len(inequalities) :]]).T, target)
        balanced = miss <= _STATIONARY * max(np.abs(target).max(), 1)
        return {
            str(g): float(x) if balanced else math.nan for g, x in zip(inequalities, factors, strict=False)
        }


def chosen_objective(
    system: System, minimize: Expression, maximize: Expression, nearest: Iterable[Expression] | None
) -> Objective:
    if sum(choice is not None for choice in (minimize, maximize, nearest)) > 1:
        raise InputError("give only one of minimize, maximize and nearest")
    if minimize is not None:
        return Objective("minimize", as_quotient(minimize, "minimize"))
    if maximize is not None:
        return Objective("maximize", as_quotient(maximize, "maximize"))
    if nearest is not None:
        point = [as_number(u) for u in (nearest.split(",") if isinstance(nearest, str) else nearest)]
        if len(point) != len(system.variables):
            raise system.error(
                f"the point needs a coordinate for each of {', '.join(system.variables)}, but has {len(point)}"
            )
        return Objective("minimize", squared_distance(system.variables, point))
    if system.objective is None:
        raise system.error(
            "there is no objective; add a line 'minimize: ...' or 'maximize: ...', or give a point with --nearest"
        )
    return system.objective


def _with_values(system: System, function: Quotient, values: Values | None) -> tuple[System, Quotient]:
    """The objective's new names become variables, and its denominators nonzero."""
    parts = (function.numerator, *function.factors)
    new = {name for f in (*parts, *function.excluded) for name in f.names} - {
        *system.variables,
        *system.parameters,
    }
    # The objective's parts ride along as equations, so that the parameters' values reach them too.
    both = replace(
        system,
        equations=(*parts, *system.equations),
        variables=(*system.variables, *sorted(new, key=natural_key)),
        nonzero=tuple(dict.fromkeys([*system.nonzero, *function.excluded])),
        objective=None,
    )
    both = as_any_system(both, values).substituted()
    if not both.variables:
        raise system.error("there is no unknown to optimise over")
    if not all(is_real(c) for f in both.equations + both.nonzero for c in f.terms.values()):
        raise system.error("optimisation is over the real numbers, so every coefficient must be real")
    numerator, *factors = both.equations[: len(parts)]
    function = Quotient(numerator, _counted(zip(factors, function.factors.values(), strict=True)))
    return replace(both, equations=both.equations[len(parts) :]), function


def _counted(factors: Iterable[tuple[Polynomial, int]]) -> Counter[Polynomial]:
    return sum((Counter({factor: power}) for factor, power in factors), Counter[Polynomial]())


def _without_poles(numerator: Polynomial, factors: Iterable[tuple[Polynomial, int]]) -> Quotient:
    """With the negative powers as a denominator, whose unknowns are `excluded`."""
    poles = tuple((name, -e) for name, e in numerator.graph.poles)
    monomial = Polynomial({poles: 1})
    below = _counted([*factors, *[(monomial, 1)] * bool(poles)])
    return Quotient(
        numerator * monomial if poles else numerator, below, tuple(Polynomial.variable(x) for x, _ in poles)
    )


def _split_logarithms(function: Quotient) -> tuple[Quotient, list[tuple[Exact, Polynomial]]]:
    """The rest, and the factor and the argument of each logarithm that is only multiplied by a number."""
    calls = [x for x in function.numerator.dependents if isinstance(x, Call) and x.function == "log"]
    if not calls:
        return function, []
    logarithms, rest, below = [], function.numerator, function.denominator
    groups, leading = function.numerator.collect(calls), max(below.terms)
    for call in calls:
        factor = groups.get(((call, 1),), Polynomial({}))
        c = as_product(Quotient.of(factor.terms.get(leading, 0)) / below.terms[leading]).constant_term
        if c and factor == below * c:
            logarithms.append((c, call.argument))
            rest = Polynomial(rest.terms) - Polynomial(factor.terms) * Polynomial.variable(call)
    return replace(function, numerator=rest), logarithms
