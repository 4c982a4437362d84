"""Every isolated solution of a system."""

from __future__ import annotations

import math
import os
import time
from dataclasses import replace
from typing import Any

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.building import SystemLike, Values, as_system
from fewnomial.algebra.generic import random_form
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.branched_covers.options import MonodromyOptions
from fewnomial.runtime import Progress, Run
from fewnomial.runtime.deadlines import OutOfTimeError, until
from fewnomial.solving.digits import check_digits
from fewnomial.solving.isolated import isolated_roots
from fewnomial.solving.partial import found_so_far
from fewnomial.solving.plan import chosen_method, make_plan
from fewnomial.solving.presentation import Request, present
from fewnomial.solving.probe import probed
from fewnomial.solving.problem import Problem
from fewnomial.solving.reformulation import Reformulation
from fewnomial.solving.result import Solutions
from fewnomial.solving.steps import Method, Plan
from fewnomial.tracking.long_runs import long_run


def solve(
    system: SystemLike,
    *,
    values: Values | None = None,
    method: Method = "auto",
    torus: bool = False,
    real: bool = False,
    positive: bool = False,
    regular: bool = False,
    certify: bool = False,
    digits: int | None = None,
    at_infinity: bool = False,
    monodromy: MonodromyOptions | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    executor: Any = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Solutions:
    """Find every isolated complex solution, each once and with its multiplicity.

    `values` sets parameters. `torus`, `real` and `positive` keep only the solutions with no zero coordinate, the
    real ones, or the positive ones. Regular solutions of a square system are always certified; `certify` also
    spends time on proving that none is missing. `digits` refines each solution to so many significant digits.
    `regular` looks for the regular solutions only, which spares the endgames and the search for curves.
    `at_infinity` adds the solutions at infinity. `monodromy` gives the method of that name a start pair, a count
    or symmetries. For `checkpoint` and `executor`, see `long_run`. After `timeout` seconds, `UndecidedError` is
    raised, whose `partial` has the solutions found by then. One `seed` gives one result, for any number of
    `threads`.

    >>> result = solve(["x^2 + y^2 = 5", "x*y = 2"])
    >>> result.real_points.tolist(), result.completeness
    ([[-2.0, -1.0], [-1.0, -2.0], [1.0, 2.0], [2.0, 1.0]], 'proved')
    """
    began = time.perf_counter()
    check_digits(digits)
    method, given = chosen_method(method, monodromy), as_system(system, values)
    bits = max(128, math.ceil((digits or 0) * math.log2(10)) + 64)
    with long_run(given, checkpoint=checkpoint, executor=executor, seed=seed):
        run = Run.start(seed, threads, progress, timeout)
        with until(run.deadline):
            form = _reformulated(_restricted(given, torus), method, run)
        problem = Problem(form.system, run, bits, certify, monodromy=monodromy, regular_only=regular)
        request = Request(real or positive, positive and form.keeps_points, digits)

        def finished(found: Solutions) -> Solutions:
            result = form.mapped_back(found, positive)
            return replace(result, seconds=time.perf_counter() - began, _system=given)

        try:
            with until(run.deadline):
                result = solutions_of(problem, method, request)
                if at_infinity:
                    directions, notes = _directions_at_infinity(given.substituted().cleared(), run)
                    result = replace(result, at_infinity=directions, notes=result.notes + notes)
        except OutOfTimeError as error:
            error.partial = finished(found_so_far(problem, request))
            raise
    return finished(result)


def explain(
    system: SystemLike,
    *,
    values: Values | None = None,
    method: Method = "auto",
    torus: bool = False,
    certify: bool = False,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Plan:
    """The steps that `solve` would take with these options, and their reasons. No path is tracked.

    >>> print(explain(["x*y = 2", "x^2*y + y = 5"]).steps[0])
    polyhedral (2 paths instead of 6)
    """
    run = Run.start(seed, threads, None, timeout)
    form = _reformulated(_restricted(as_system(system, values), torus), method, run)
    first, *rest = make_plan(Problem(form.system, run, certify=certify), chosen_method(method, None)).steps
    return Plan((replace(first, reason="; ".join(filter(None, [first.reason, form.reason]))), *rest))


def solutions_of(problem: Problem, method: Method = "auto", request: Request = Request()) -> Solutions:
    # Under a time limit the roots may yet be needed for a partial result.
    spend = problem.run.deadline is None
    return present(probed(isolated_roots(problem, method), problem), problem, request, spend=spend)


def _reformulated(given: System, method: Method, run: Run) -> Reformulation:
    """A method that was asked for by name gets the system as it stands."""
    return Reformulation.of(given, run) if method == "auto" else Reformulation(given, given)


def _restricted(given: System, torus: bool) -> System:
    if not given.variables:
        raise given.error("there is no unknown to solve for")
    return given.on_torus() if torus else given


def _directions_at_infinity(system: System, run: Run) -> tuple[ComplexArray, tuple[str, ...]]:
    """The projective points (0 : x) of the homogenised equations, each scaled to have 1 as its largest entry."""
    forms = [
        Polynomial({m: c for m, c in f.terms.items() if sum(e for _, e in m) == degree})
        for f in system.equations
        for degree in [f.degree()]
    ]
    chart = random_form(system.variables, run) - 1
    found = solutions_of(Problem(System((*forms, chart), system.variables), run))
    largest = np.take_along_axis(found.points, np.abs(found.points).argmax(axis=1)[:, None], axis=1)
    notes = ["there are infinitely many solutions at infinity; only the isolated ones are listed"] * bool(
        found.positive_dimensional
    )
    notes += ["the list of solutions at infinity may be incomplete"] * (found.completeness == "incomplete")
    return found.points / largest + 0.0, tuple(notes)
