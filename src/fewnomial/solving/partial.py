"""What `solve` has found when its time runs out."""

from __future__ import annotations

from dataclasses import replace

from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.certification.roots import Roots
from fewnomial.solving.presentation import Request, present
from fewnomial.solving.problem import Attempt, Problem
from fewnomial.solving.result import Solutions

_NOTE = "the time limit ran out, so these are only the solutions that had been found by then"


def found_so_far(problem: Problem, request: Request) -> Solutions:
    """The best of the problem's attempts, finished or not. It is marked incomplete, and not refined any further."""
    run = replace(problem.run, deadline=None, progress=None)
    attempts = [attempt() for attempt in problem.attempts]
    best = max(reversed(attempts), key=lambda attempt: int(attempt.roots.kept.sum()), default=None)
    if best is None or not best.roots.kept.any():
        nothing = Attempt(
            Roots.none(len(problem.given.variables)), "incomplete", None, "none", notes=(_NOTE,)
        )
        return present(nothing, Problem(System((Polynomial.constant(1),), problem.given.variables), run))
    if best.prover is not None:
        best.prover.run = run
    note = _NOTE + f", and without {request.digits} digits" * (request.digits is not None)
    best = replace(best, completeness="incomplete", notes=(note, *best.notes))
    return present(best, replace(problem, run=run), replace(request, digits=None))
