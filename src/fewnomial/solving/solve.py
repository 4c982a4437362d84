"""Every isolated solution of a system."""

from __future__ import annotations

import math
import os
import time
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.building import SystemLike, Values, as_system
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.branched_covers.options import MonodromyOptions
from fewnomial.errors import InputError
from fewnomial.runtime import Progress, Run
from fewnomial.solving.answer import Answer
from fewnomial.solving.isolated import Method, isolated_roots
from fewnomial.solving.presentation import Request, present
from fewnomial.solving.result import Solutions
from fewnomial.solving.target import random_fraction
from fewnomial.tracking.long_runs import long_run

MAX_DIGITS = 100_000


def solve(
    system: SystemLike,
    *,
    values: Values | None = None,
    method: Method = "auto",
    torus: bool = False,
    real: bool = False,
    positive: bool = False,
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
    `at_infinity` adds the solutions at infinity. `monodromy` gives the method of that name a start pair, a count
    or symmetries. For `checkpoint` and `executor`, see `long_run`. After `timeout` seconds, `UndecidedError` is
    raised. One `seed` gives one result, for any number of `threads`.

    >>> result = solve(["x^2 + y^2 = 5", "x*y = 2"])
    >>> result.real_points.tolist(), result.completeness
    ([[-2.0, -1.0], [-1.0, -2.0], [1.0, 2.0], [2.0, 1.0]], 'proved')
    """
    began = time.perf_counter()
    if method not in get_args(Method):
        raise InputError(f"unknown method {method!r}; there are {', '.join(get_args(Method))}")
    if digits is not None and not (isinstance(digits, int) and 1 <= digits <= MAX_DIGITS):
        raise InputError(f"digits must be a whole number from 1 to {MAX_DIGITS:,}, not {digits!r}")
    given = as_system(system, values)
    plain = given.substituted().cleared()
    if not plain.variables:
        raise plain.error("there is no unknown to solve for")
    problem = plain.on_torus() if torus else plain
    bits = max(128, math.ceil((digits or 0) * math.log2(10)) + 64)
    with long_run(given, checkpoint=checkpoint, executor=executor, seed=seed):
        run = Run.start(seed, threads, progress, timeout)
        if method == "monodromy" or monodromy is not None:
            from fewnomial.families.member import monodromy_answer

            answer = monodromy_answer(
                given.on_torus() if torus else given, run, method, monodromy, bits, certify
            )
        else:
            answer = probed(isolated_roots(problem, run, method, bits=bits, certify=certify), problem, run)
        result = present(answer, problem, Request(real, positive, digits), run, spend=True)
    if at_infinity:
        directions, notes = _directions_at_infinity(plain, run)
        result = replace(result, at_infinity=directions, notes=result.notes + notes)
    return replace(result, seconds=time.perf_counter() - began)


def probed(answer: Answer, system: System, run: Run) -> Answer:
    """The answer, with the question of curves settled if it can be."""
    if answer.curves is not None:
        return answer
    from fewnomial.solving.probe import has_curves

    curves, glanced = has_curves(system, run, answer.modular_tried)
    if curves is None:
        note = "the probe for curves failed, so it is undecided whether there are solutions that are not isolated"
        return replace(answer, completeness="incomplete", notes=(*answer.notes, note))
    note = "the probe for curves did not follow its diverging paths far, so it would miss a curve that is very far out"
    return replace(answer, curves=curves, notes=answer.notes + (note,) * glanced)


def _directions_at_infinity(system: System, run: Run) -> tuple[ComplexArray, tuple[str, ...]]:
    """The projective points (0 : x) of the homogenised equations, each scaled to have 1 as its largest entry."""
    forms = [
        Polynomial({m: c for m, c in f.terms.items() if sum(e for _, e in m) == degree})
        for f in system.equations
        for degree in [f.degree()]
    ]
    chart = Polynomial.sum(Polynomial.variable(name) * random_fraction(run) for name in system.variables) - 1
    horizon = System((*forms, chart), system.variables)
    found = present(probed(isolated_roots(horizon, run), horizon, run), horizon, Request(), run)
    largest = np.take_along_axis(found.points, np.abs(found.points).argmax(axis=1)[:, None], axis=1)
    notes = ["there are infinitely many solutions at infinity; only the isolated ones are listed"] * bool(
        found.positive_dimensional
    )
    notes += ["the list of solutions at infinity may be incomplete"] * (found.completeness == "incomplete")
    return found.points / largest + 0.0, tuple(notes)
