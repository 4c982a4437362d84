"""Solving by a Gröbner basis: when it is asked for, or when paths fall short and it is cheap."""

from __future__ import annotations

from dataclasses import replace

from fewnomial.certification.completeness import RootBound, completeness
from fewnomial.certification.prover import Prover
from fewnomial.certification.roots import Roots, Truth
from fewnomial.evaluation.scaling import shifted_balls
from fewnomial.ideals.roots import ExactRoots, groebner_roots
from fewnomial.solving.costs import basis_is_affordable
from fewnomial.solving.options import SolverOptions
from fewnomial.solving.problem import Attempt, Problem
from fewnomial.solving.steps import Step


def solve(problem: Problem, step: Step, best: Attempt | None) -> Attempt:
    if best is None and step.asked:
        return _by_basis(problem, problem.bits, None)
    if best is None:
        budget = problem.run.options(SolverOptions).proof_work
        exact = _by_basis(problem, max(problem.bits, problem.prover.bits), budget)
        return replace(_with_certificates(exact, problem.prover), reason=step.reason)
    if best.curves or not basis_is_affordable(problem.system, problem.run):
        return best
    budget = problem.run.options(SolverOptions).proof_work
    exact = _by_basis(problem, max(problem.bits, problem.prover.bits), budget)
    if best.completeness == "incomplete":
        return replace(_with_certificates(exact, problem.prover), reason="the homotopy left paths unresolved")
    return replace(exact, reason="no root bound is attained") if exact.completeness == "proved" else best


def _by_basis(problem: Problem, bits: int, budget: int | None) -> Attempt:
    count = len(problem.system.variables)
    found = groebner_roots(problem.system, problem.run, bits=bits, certify=problem.certify, budget=budget)
    if found is None:
        note = "a Gröbner basis lists solutions only if there are finitely many; --method auto finds the isolated ones"
        return Attempt(Roots.none(count), "incomplete", True, "groebner", notes=(note,))
    return attempt_of(found, count)


def attempt_of(found: ExactRoots, count: int) -> Attempt:
    """From roots with so many coordinates, in their order."""
    rows = (
        Roots.one(r.point, real=Truth.of(r.real), multiplicity=r.multiplicity, certified=found.proved)
        for r in found.roots
    )
    roots = Roots.joined([Roots.none(count), *rows])
    bound = RootBound(int(roots.multiplicities.sum()), "solutions") if found.proved else None
    return Attempt(roots, completeness(roots, bound), False, "groebner")


def _with_certificates(attempt: Attempt, prover: Prover) -> Attempt:
    """Simple roots from a Gröbner basis that is not proved, each certified on its own if all of them can be."""
    roots = attempt.roots
    if roots.certified.all() or (roots.multiplicities > 1).any():
        return attempt
    parts = []
    for row in range(len(roots)):
        # Beside a huge root the equations cancel, so Newton's method needs more bits than the root has.
        root = prover.refine(shifted_balls(roots.as_balls(row), -prover.square.shifts), bits=3 * prover.bits)
        if root is None:
            return attempt
        parts.append(root)
    certified, _ = Roots.joined(parts).distinct()
    return replace(attempt, roots=certified, prover=prover) if certified.kept.sum() == len(roots) else attempt
