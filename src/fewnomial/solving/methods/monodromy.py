"""Solving by monodromy: loops in the system's parameters, or else in its coefficients, which are set free.

With free coefficients, the solutions in the torus form an irreducible variety, and their generic number is the mixed
volume. So loops reach them all, and the search knows when it is done.
"""

from __future__ import annotations

from dataclasses import replace

from fewnomial.algebra.generic import with_free_coefficients
from fewnomial.branched_covers.options import MonodromyOptions
from fewnomial.branched_covers.search import search
from fewnomial.certification.completeness import RootBound
from fewnomial.evaluation.square import SquareSystem
from fewnomial.homotopies.polyhedral import start_supports
from fewnomial.homotopies.starts import StartSystem, check_path_count, straight_line
from fewnomial.polytopes.mixed_cells import mixed_volume
from fewnomial.solving.continuation import follow_paths
from fewnomial.solving.members.generic import generic_member
from fewnomial.solving.members.special import METHOD, others_affordable, solve_member
from fewnomial.solving.problem import Attempt, Problem
from fewnomial.solving.steps import Step


def solve(problem: Problem, step: Step, best: None) -> Attempt:
    given, run, options = problem.given, problem.run, problem.monodromy
    family = replace(given, parameters={k: v for k, v in given.parameters.items() if v is not None})
    if any(name in family.parameters for f in family.equations for name in f.names):
        generic = generic_member(family, family, run, "monodromy", options)
        if generic.completeness != "incomplete" or options is not None or not others_affordable(generic, run):
            attempt = solve_member(generic, problem)
            if attempt.method != METHOD:
                return replace(attempt, reason="the parameter homotopy doesn't settle this member")
            return replace(attempt, method=generic.method, reason=generic.reason)
    return _with_coefficients_free(problem)


def _with_coefficients_free(problem: Problem) -> Attempt:
    """Solve a system with the same supports and random coefficients by monodromy, and start from that."""
    square, run = problem.square, problem.run
    supports = start_supports(square.system, square.on_torus)
    volume = mixed_volume(supports, run)
    assert volume is not None
    check_path_count(square.system, volume)
    system = with_free_coefficients(square.system, supports)
    family = replace(SquareSystem.unscaled(system), shifts=square.shifts)
    found = search(family, system, problem.monodromy or MonodromyOptions(), run, volume, sharp=True)
    homotopy = straight_line(family.member(found.values).system.equations, square.system)
    bound, reason = (
        RootBound(volume, "torus" if square.on_torus else "roots"),
        f"with free coefficients, {found.reason}",
    )
    start = StartSystem(homotopy, len(found.points), found.points.__getitem__, "monodromy", bound, reason)
    attempt = follow_paths(problem.prover, start, problem=problem)
    label = attempt.completeness if found.whole else "incomplete"
    return replace(attempt, completeness=label, notes=found.notes + attempt.notes)
