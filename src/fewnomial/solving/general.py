"""Solving systems with angles, roots, inequalities or measured data, by way of polynomial systems."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fewnomial.algebra.lifting import Lifting
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.branched_covers.options import MonodromyOptions
from fewnomial.certification.zero_tests import NO_EXACT_TESTS
from fewnomial.runtime import Run
from fewnomial.solving.circles import cheaper_form, roots_by_exponentials
from fewnomial.solving.isolated import isolated_roots
from fewnomial.solving.lifted import Lifted
from fewnomial.solving.measured import FittingOptions, Measured, check_tolerance
from fewnomial.solving.plan import cheapest_homotopy
from fewnomial.solving.presentation import Request, present, tolerance_hint
from fewnomial.solving.probe import probed
from fewnomial.solving.problem import Problem
from fewnomial.solving.reformulation import Reformulation
from fewnomial.solving.result import Solutions
from fewnomial.solving.steps import Method

_NO_VALUES = np.empty(0, np.complex128)
_GUARD_DIGITS = 10
_NEARLY = 1e-3
"""The residual up to which points of an inconsistent system are worth a warning."""
_PATHS_FOR_A_WARNING = 500


def general_solutions(
    problem: Problem, method: Method, request: Request, tolerance: float | None = None
) -> Solutions:
    """The problem's system has no parameters. A tolerance has no effect without a surplus of equations."""
    check_tolerance(tolerance)
    given = problem.given
    if given.projective:
        raise given.error("projective groups take polynomial equations, and no tolerance")
    lifting = Lifting.of(given)
    if tolerance is not None and has_surplus(given):
        if request.digits is not None or problem.certify:
            raise given.error(
                "with a tolerance the points are estimates, so they can't be refined or certified"
            )
        return selected(_fitted(lifting, tolerance, method, problem.run), request)
    for proving in (False, True):
        form = Lifted(lifting, proving, request.digits)
        found = _polynomial_solutions(replace(problem, given=form.system), method, request.digits)
        if (result := form.mapped_back(found, _NO_VALUES, problem.run)) is not None:
            return selected(result, request)
    raise AssertionError("the prover gives every sign")


def has_surplus(system: System) -> bool:
    return len(system.equations) > len(system.variables)


def selected(result: Solutions, request: Request) -> Solutions:
    if not (request.real or request.positive):
        return result
    undecided = np.isin(range(len(result)), list(result._undecided))
    return result[(result.positive if request.positive else result.real) | undecided]


def tracked_system(given: System, method: Method, run: Run) -> System:
    """The polynomial system whose paths are tracked."""
    system = Lifted(Lifting.of(given)).system
    cheaper = cheaper_form(Problem(system, run)) if method == "auto" else None
    return system if cheaper is None else cheaper[0].system


def _polynomial_solutions(problem: Problem, method: Method, digits: int | None) -> Solutions:
    request = Request(digits=digits and digits + _GUARD_DIGITS)
    problem = replace(problem, bits=problem.bits + 4 * _GUARD_DIGITS)
    form = Reformulation(problem.given, problem.given)
    attempt = roots_by_exponentials(problem) if method == "auto" else None
    if attempt is None:
        form = Reformulation.of(problem.given, problem.run) if method == "auto" else form
        problem = problem if form.keeps_points else replace(problem, given=form.system)
        attempt = isolated_roots(problem, method)
    return form.mapped_back(present(probed(attempt, problem), problem, request))


def _fitted(lifting: Lifting, tolerance: float, method: Method, run: Run) -> Solutions:
    form = Measured.of(lifting, tolerance, run)
    problem = Problem(form.system, run.using(NO_EXACT_TESTS), skip_endgame=True)
    if method == "auto" and needs_loops(form.system, run):
        problem = replace(problem, given=with_free_constants(form.system), monodromy=MonodromyOptions())
        method = "monodromy"
    found = present(probed(isolated_roots(problem, method), problem), problem)
    return form.mapped_back(found, _NO_VALUES, run)


def needs_loops(square: System, run: Run) -> bool:
    """Whether a square system's root count is high. That of combinations is often far above their roots."""
    limit = run.options(FittingOptions).monodromy_paths
    member = replace(square, parameters=dict.fromkeys(square.parameters, 1)) if square.parameters else square
    problem = Problem(member, run)
    if problem.presolved is None or len(problem.system.equations) < len(square.variables):
        return False
    return (cheapest_homotopy(problem.square, run.quiet()).paths or 0) > limit


def with_free_constants(square: System) -> System:
    """With a parameter of value 0 added to each equation. The solutions of this family are irreducible."""
    names = [f"@b{k}" for k in range(len(square.equations))]
    equations = (f + Polynomial.variable(b) for f, b in zip(square.equations, names, strict=True))
    return replace(
        square, equations=tuple(equations), parameters={**square.parameters, **dict.fromkeys(names, 0)}
    )


def near_fits(given: System, run: Run) -> list[str]:
    """A note if a small system without solutions, and without parameters, has points that nearly fit."""
    lifting = Lifting.of(given)
    square = Measured.of(lifting, _NEARLY, run).system.cleared()
    if math.prod(max(f.degree(), 1) for f in square.equations) > _PATHS_FOR_A_WARNING:
        return []
    fits = _fitted(lifting, _NEARLY, "auto", run.quiet())
    if not len(fits):
        return []
    return [tolerance_hint(fits.points[np.argmin(fits.residuals)], fits.residuals)]
