"""The critical points of an objective under equality constraints, and the best real one."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import log2_size
from fewnomial.algebra.building import Expression, SystemLike, Values, as_any_system, as_number, as_quotient
from fewnomial.algebra.numbers import is_real
from fewnomial.algebra.polynomial import Polynomial, Quotient, natural_key
from fewnomial.algebra.system import Objective, System
from fewnomial.certification.completeness import Completeness
from fewnomial.certification.roots import Roots
from fewnomial.errors import InputError
from fewnomial.evaluation.clusters import overlapping_pairs
from fewnomial.evaluation.discs import enclose
from fewnomial.evaluation.tape import compile_tape
from fewnomial.optimization.attainment import is_undercut, why_attained
from fewnomial.optimization.comparison import Comparison
from fewnomial.optimization.critical import Search, random_distance
from fewnomial.optimization.lagrange import squared_distance
from fewnomial.optimization.options import OptimizationOptions
from fewnomial.optimization.points import CriticalPoint, Stratum, overlap, precisions
from fewnomial.optimization.result import Optimization, Optimum
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.solving.presentation import present
from fewnomial.solving.problem import Attempt, Problem
from fewnomial.solving.result import PathSummary, Solutions

# A value that is known to so many bits, or is smaller than this, rounds to a double as the true one does.
_DOUBLE_BITS, _UNDERFLOW = 60, -1080
# The kernel's enclosure of a complex value is taken if it is this narrow beside the value.
_RELATIVE_RADIUS = 1e-11


@time_limited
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
    system, objective = _posed(as_any_system(constraints), minimize, maximize, nearest, values)
    sign = 1 if objective.sense == "minimize" else -1
    cost = objective.function * sign
    search = Search(system, cost, run)
    notes = list(dict.fromkeys([*search.gaps, *(note for s in search.strata for note in s.solutions.notes)]))
    completeness: Completeness = "incomplete" if search.gaps else "expected"
    found, points = _merged(search.strata, system, run)
    depths = np.array([point.stratum.depth for point in points], np.int64)
    costs = _values(cost, found, points, run)
    best, optimum = None, None
    if search.real_points:
        comparison = Comparison(system, cost, search.real_points, run)
        best, is_least = comparison.least()
        verdict = _is_global(best, is_least, comparison, search)
        value = _double(best, cost, run).real
        optimum = Optimum(sign * value + 0.0, best.doubles[: len(system.variables)].real, *verdict)
    others = np.array([point is not best for point in points])
    order = np.lexsort((others, np.where(found.real, costs.real, 0), ~found.real))
    if np.isnan(costs).any():
        notes.append("some critical points could not be refined far enough to give their values")
    degree = None
    if nearest is not None and (degree := _distance_degree(system, run)) is None:
        notes.append("the distance degree is left out, as the search from a random point was incomplete")
    solutions = replace(
        found[order],
        completeness=completeness,
        positive_dimensional=search.curves,
        notes=tuple(notes),
        seconds=time.perf_counter() - began,
    )
    return Optimization(
        objective.sense,
        solutions,
        (costs if sign > 0 else -costs)[order] + 0.0,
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
    both = as_any_system(both, values).substituted()
    if not both.variables:
        raise system.error("there is no unknown to optimise over")
    if not all(is_real(c) for f in both.equations + both.nonzero for c in f.terms.values()):
        raise system.error("optimisation is over the real numbers, so every coefficient must be real")
    numerator, *factors = both.equations[: len(parts)]
    powers: Counter[Polynomial] = Counter()
    for factor, power in zip(factors, function.factors.values(), strict=True):
        powers[factor] += power
    function = Quotient(numerator, powers)
    if negative := tuple((name, -e) for name, e in numerator.monomial_factor() if e < 0):
        monomial = Polynomial({negative: 1})
        function = Quotient(numerator * monomial, powers + Counter([monomial]))
    both = both.cleared()
    return replace(both, equations=both.equations[len(parts) :]), replace(objective, function=function)


def _values(cost: Quotient, found: Solutions, points: Sequence[CriticalPoint], run: Run) -> ComplexArray:
    """At the roots, not at their doubles. Real ones, and those at which terms cancel, are refined in Arb."""
    tape = compile_tape((cost.numerator, cost.denominator), found.variables, jacobian=False)
    with np.errstate(all="ignore"):
        discs = enclose(tape, found.points, 1e-14 * np.abs(found.points), run)
        values: ComplexArray = discs.centres[:, 0] / discs.centres[:, 1]
        clear = (discs.radii < _RELATIVE_RADIUS * np.abs(discs.centres)).all(axis=1)
    for k in np.flatnonzero(found.real | ~clear | ~found.certified).tolist():
        values[k] = _double(points[k], cost, run)
    values.imag[found.real] = 0
    return values


def _double(point: CriticalPoint, cost: Quotient, run: Run) -> complex:
    """The value, rounded; NaN if the point can't be refined as far as that takes."""
    for bits in precisions(run):
        value = point.value(cost, bits)
        if value.rel_accuracy_bits() >= _DOUBLE_BITS or log2_size(value.abs_upper()) < _UNDERFLOW:
            return complex(value.mid())
    return math.nan


def _is_global(
    best: CriticalPoint, is_least: bool, comparison: Comparison, search: Search
) -> tuple[bool | None, str]:
    if is_least and not search.gaps:
        if search.is_finite:
            return True, "the constraint set is finite"
        if reason := why_attained(comparison.system, comparison.cost):
            return True, reason
    if (undercut := is_undercut(best, comparison, search.run)) is not None:
        return not undercut, f"{'some' if undercut else 'no'} feasible point has a better value"
    if not is_least:
        return None, "another critical value can't be told from this one, nor be proved equal to it"
    if search.gaps:
        return None, "critical points may be missing"
    return None, "whether a feasible point far out has a better value could not be settled"


def _distance_degree(system: System, run: Run) -> int | None:
    """The number of critical points of the distance from a general point, on the smooth part of the variety."""
    search = Search(system, random_distance(system, run), run, main_only=True)
    return None if search.gaps else len(_merged([s for s in search.strata if s.main], system, run)[0])


def _merged(strata: Sequence[Stratum], system: System, run: Run) -> tuple[Solutions, list[CriticalPoint]]:
    """The strata's points as one result, each once and without multipliers, and as points that can be refined."""
    n = len(system.variables)
    parts = [stratum.solutions for stratum in strata]
    if not parts:
        empty = Attempt(Roots.none(n), "expected", False, "exact", "the constraints have no solution")
        return present(empty, Problem(system, run)), []
    every = [point for stratum in strata for point in stratum.points]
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
        positive=np.array(
            [
                real and all(x.real > 0 for x in p.box(0)[:n])
                for p, real in zip(every, columns["real"], strict=True)
            ],
            bool,
        ),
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
    repeats = [j for i, j in pairs.tolist() if _look_alike(every[i], every[j], n, run)]
    rows = np.setdiff1d(np.arange(len(points)), np.array(repeats, np.int64))
    return joined[rows], [every[row] for row in rows]


def _look_alike(a: CriticalPoint, b: CriticalPoint, n: int, run: Run) -> bool:
    """Whether points of two strata agree to the highest precision. One is listed then, but both compete."""
    if a.stratum is b.stratum:
        return False
    if a.exact and b.exact:
        return [*a.exact.values()][:n] == [*b.exact.values()][:n]
    bits = run.options(OptimizationOptions).max_bits
    return overlap(a.box(bits)[:n], b.box(bits)[:n])
