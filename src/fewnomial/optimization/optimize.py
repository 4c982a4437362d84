"""The critical points of an objective under equality constraints, and the best real one."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from fractions import Fraction

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray, RealArray
from fewnomial.algebra.building import Expression, SystemLike, Values, as_number, as_quotient, as_system
from fewnomial.algebra.numbers import approximate, is_real
from fewnomial.algebra.polynomial import Polynomial, Quotient, natural_key
from fewnomial.algebra.system import Objective, System
from fewnomial.certification.completeness import Completeness
from fewnomial.certification.roots import Roots
from fewnomial.errors import InputError
from fewnomial.evaluation.clusters import overlapping_pairs
from fewnomial.optimization.attainment import reaches, why_attained
from fewnomial.optimization.critical import Search, Stratum, random_distance
from fewnomial.optimization.lagrange import squared_distance
from fewnomial.optimization.result import Optimization, Optimum
from fewnomial.runtime import Progress, Run
from fewnomial.solving.presentation import present
from fewnomial.solving.problem import Attempt, Problem
from fewnomial.solving.result import PathSummary, Solutions

_DIGITS_OF_A_LEVEL = 9


def optimize(
    constraints: SystemLike = (),
    *,
    minimize: Expression = None,
    maximize: Expression = None,
    nearest: Iterable[Expression] | None = None,
    values: Values | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Optimization:
    """Find the critical points of an objective where the constraints vanish, singular points included.

    The objective is `minimize`, `maximize`, the squared distance from the point `nearest`, or else the one that
    the system came with. It may be a quotient of polynomials. All coefficients must be real.

    >>> best = optimize("x^2 + y^2 = 25", maximize="3*x + 4*y").optimum
    >>> best.value, best.point.tolist(), best.is_global
    (25.0, [3.0, 4.0], True)
    """
    began = time.perf_counter()
    run = Run.start(seed, threads, progress, timeout)
    system, objective = _posed(as_system(constraints), minimize, maximize, nearest, values)
    sign = 1 if objective.sense == "minimize" else -1
    cost = objective.function * sign
    search = Search(system, cost, run)
    notes = list(dict.fromkeys([*search.gaps, *(note for s in search.strata for note in s.solutions.notes)]))
    completeness: Completeness = "incomplete" if search.gaps else "expected"
    found, depths = _merged(search.strata, system, run)
    costs = _complex_values(cost, found)
    costs[found.real] = [_real_value(cost, system.variables, point) for point in found.real_points]
    order = np.lexsort((np.where(found.real, costs.real, 0), ~found.real))
    optimum = _best(system, cost, sign, search, run)
    degree = None
    if nearest is not None and (degree := _distance_degree(system, run)) is None:
        notes.append("the distance degree is left out, as the search from a random point was incomplete")
    solutions = replace(
        _taken(found, order),
        completeness=completeness,
        positive_dimensional=search.curves,
        notes=tuple(notes),
        seconds=time.perf_counter() - began,
    )
    return Optimization(
        objective.sense,
        solutions,
        sign * costs[order] + 0.0,
        depths[order] > 0,
        optimum,
        degree,
        completeness,
        tuple(notes),
        run.seed,
    )


def _posed(
    system: System,
    minimize: Expression,
    maximize: Expression,
    nearest: Iterable[Expression] | None,
    values: Values | None,
) -> tuple[System, Objective]:
    """The constraints and the objective without parameters; the objective's denominators are in `nonzero`."""
    if sum(choice is not None for choice in (minimize, maximize, nearest)) > 1:
        raise InputError("give only one of minimize, maximize and nearest")
    objective = system.objective
    if minimize is not None:
        objective = Objective("minimize", as_quotient(minimize, "minimize"))
    elif maximize is not None:
        objective = Objective("maximize", as_quotient(maximize, "maximize"))
    elif nearest is not None:
        point = [as_number(u) for u in (nearest.split(",") if isinstance(nearest, str) else nearest)]
        if len(point) != len(system.variables):
            raise system.error(
                f"the point needs a coordinate for each of {', '.join(system.variables)}, but has {len(point)}"
            )
        objective = Objective("minimize", squared_distance(system.variables, point))
    if objective is None:
        raise system.error(
            "there is no objective; add a line 'minimize: ...' or 'maximize: ...', or give a point with --nearest"
        )
    function = objective.function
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
    both = as_system(both, values).substituted()
    if not both.variables:
        raise system.error("there is no unknown to optimise over")
    if not all(is_real(c) for f in both.equations + both.nonzero for c in f.terms.values()):
        raise system.error("optimisation is over the real numbers, so every coefficient must be real")
    numerator, *factors = both.equations[: len(parts)]
    powers: Counter[Polynomial] = Counter()
    for factor, power in zip(factors, function.factors.values(), strict=True):
        powers[factor] += power
    both = both.cleared()
    return replace(both, equations=both.equations[len(parts) :]), replace(
        objective, function=Quotient(numerator, powers)
    )


def _real_value(function: Quotient, variables: Sequence[str], point: RealArray) -> float:
    """Evaluated exactly, since the terms of a squared distance cancel."""
    at = dict(zip(variables, map(Fraction, point.tolist()), strict=True))
    top, bottom = (
        Fraction(approximate(f.substitute(at).constant_term, 64)[0])
        for f in (function.numerator, function.denominator)
    )
    if abs(top) >= abs(bottom) * 10**308:
        return math.inf if top * (bottom or 1) > 0 else -math.inf
    return float(top / bottom)


def _complex_values(function: Quotient, found: Solutions) -> ComplexArray:
    def value(f: Polynomial) -> ComplexArray:
        total = np.zeros(len(found), np.complex128)
        for row, c in zip(f.support(found.variables), f.terms.values(), strict=True):
            size = Fraction(approximate(c, 64)[0])
            total += (float(size) if abs(size) < 10**308 else math.nan) * (found.points**row).prod(axis=1)
        return total

    with np.errstate(all="ignore"):
        return value(function.numerator) / value(function.denominator)


def _best(system: System, cost: Quotient, sign: int, search: Search, run: Run) -> Optimum | None:
    points = search.real_points
    points = points[np.all(np.isfinite(points), axis=1)]
    if not len(points):
        return None
    costs = [_real_value(cost, system.variables, point) for point in points]
    least, point = min(costs), points[np.argmin(costs)]
    best = Optimum(sign * least + 0.0, point, None, "critical points may be missing")
    if not search.gaps and (reason := why_attained(system, cost)):
        return replace(best, is_global=True, reason=reason)
    if not math.isfinite(least):
        return replace(best, reason="the value is beyond the range of doubles")
    unit = Fraction(10) ** (math.floor(math.log10(abs(least) or 1)) + 1 - _DIGITS_OF_A_LEVEL)
    if abs(least) < 1e-12 * _size_of_terms(cost, system.variables, point):
        unit = Fraction(10) ** -_DIGITS_OF_A_LEVEL * Fraction(max(1.0, abs(least) * 1e12))
    level = (round(Fraction(least) / unit) - 1) * unit
    beyond = f"{sign * float(level):.{_DIGITS_OF_A_LEVEL}g} or {'less' if sign > 0 else 'more'}"
    verdict = reaches(system, cost, level, run)
    if verdict is None:
        reason = f"whether a feasible point far out has a value of {beyond} could not be settled"
        return best if search.gaps else replace(best, reason=reason)
    return replace(
        best,
        is_global=not verdict,
        reason=f"{'some' if verdict else 'no'} feasible point has a value of {beyond}",
    )


def _size_of_terms(function: Quotient, variables: Sequence[str], point: RealArray) -> float:
    sizes = Polynomial({m: abs(Fraction(approximate(c, 64)[0])) for m, c in function.numerator.terms.items()})
    return abs(_real_value(Quotient(sizes), variables, np.abs(point)))


def _distance_degree(system: System, run: Run) -> int | None:
    """The number of critical points of the distance from a general point, on the smooth part of the variety."""
    search = Search(system, random_distance(system, run), run, main_only=True)
    return None if search.gaps else len(_merged([s for s in search.strata if s.main], system, run)[0])


def _merged(strata: Sequence[Stratum], system: System, run: Run) -> tuple[Solutions, IntArray]:
    """The strata's points as one result, each once and without multipliers, and the depth of each."""
    n = len(system.variables)
    parts = [stratum.solutions for stratum in strata]
    if not parts:
        empty = Attempt(Roots.none(n), "expected", False, "exact", "the constraints have no solution")
        return present(empty, Problem(system, run)), np.zeros(0, np.int64)
    sizes = [len(part) for part in parts]
    firsts = np.cumsum([0, *sizes[:-1]]).tolist()
    depths = np.repeat([stratum.depth for stratum in strata], sizes)
    columns = {
        name: np.concatenate([getattr(part, name) for part in parts])
        for name in ("multiplicities", "real", "residuals", "certified")
    }
    points = np.vstack([part.points[:, :n] for part in parts])
    paths = {
        f.name: np.concatenate([getattr(part.paths, f.name) for part in parts]) for f in fields(PathSummary)
    }
    paths["_solutions"][:] = -1
    joined = replace(
        parts[0],
        variables=system.variables,
        points=points,
        # Deeper down, a multiplicity says more about the choice of minors than about the point.
        multiplicities=np.where(depths > 0, 1, columns["multiplicities"]),
        real=columns["real"],
        positive=columns["real"] & np.all(points.real > 0, axis=1),
        residuals=columns["residuals"],
        certified=columns["certified"],
        paths=PathSummary(**paths),
        _precise={
            first + k: p[:n]
            for first, part in zip(firsts, parts, strict=True)
            for k, p in part._precise.items()
        },
        _undecided=frozenset(
            first + k for first, part in zip(firsts, parts, strict=True) for k in part._undecided
        ),
    )
    pairs = overlapping_pairs(points, 1e-12 * np.abs(points))
    origins = np.repeat(np.arange(len(parts)), sizes)
    rows = np.setdiff1d(np.arange(len(points)), pairs[origins[pairs[:, 0]] != origins[pairs[:, 1]], 1])
    return _taken(joined, rows), depths[rows]


def _taken(found: Solutions, rows: IntArray) -> Solutions:
    names = ("points", "multiplicities", "real", "positive", "residuals", "certified")
    places = list(enumerate(rows.tolist()))
    return replace(
        found,
        **{name: getattr(found, name)[rows] for name in names},
        _precise={k: found._precise[row] for k, row in places if row in found._precise},
        _undecided=frozenset(k for k, row in places if row in found._undecided),
    )
