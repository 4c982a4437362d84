"""The steps that find isolated points: solutions, their number in a family, and an optimum."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from fewnomial.algebra.system import System
from fewnomial.analysis.job import Job
from fewnomial.analysis.messages import plain
from fewnomial.analysis.result import Finding, Passage
from fewnomial.analysis.words import CERTAINTY, absence, counted, noted
from fewnomial.errors import InputError, UndecidedError
from fewnomial.families.family import family
from fewnomial.optimization.optimize import optimize
from fewnomial.solving.isolated import isolated_roots
from fewnomial.solving.problem import Problem
from fewnomial.solving.result import Solution, Solutions
from fewnomial.solving.solve import solve


@dataclass(frozen=True, slots=True)
class ListOptions:
    coordinates: int = 20_000
    """So many coordinates of solutions are sent back. More would take longer to pass on than to find."""


def solutions(job: Job) -> Iterator[Finding]:
    result = solve(job.system, **job.options())
    yield _solutions_finding(result, job)
    if result.completeness == "incomplete":
        raise UndecidedError("some may be missing")


def proof(job: Job) -> Iterator[Finding]:
    """Solving again with `certify` can take far longer, so it is a step of its own, and one that may fail."""
    result = solve(job.system, certify=True, **job.options())
    if result.completeness == "proved":
        yield _solutions_finding(result, job)


def _solutions_finding(result: Solutions, job: Job) -> Finding:
    total, real, positive = len(result), int(result.real.sum()), int(result.positive.sum())
    singular, certified = int((result.multiplicities > 1).sum()), int(result.certified.sum())
    if total:
        text = f"{counted(total, 'isolated solution')}: {real:,} real, {positive:,} positive"
        text += f", {singular:,} of multiplicity above 1" * bool(singular)
        text += f", {len(result._undecided):,} not known to be real or not" * bool(result._undecided)
        proved = "Each" if certified == total else f"Of these, {certified:,}"
        text += (
            f". {proved} {'is' if certified in (1, total) else 'are'} proved to exist. "
            if certified
            else ". "
        )
        text += CERTAINTY[result.completeness]
    else:
        text = absence(
            "solution" if result.positive_dimensional is False else "isolated solution", result.completeness
        )
    passages = [Passage(text), *noted(result.notes)]
    if result.positive_dimensional:
        passages.append(Passage("There are infinitely many solutions, on curves or larger sets."))
    assert isinstance(job.subject, System)
    if total and job.subject.parameters and not job.free:
        name = next(iter(job.subject.parameters))
        text = "To see how they change with a parameter:"
        passages.append(Passage(text, (), job.command(f"sweep --grid {name}=LO:HI:100 --plot sweep.png")))
    return Finding("solve", "Isolated solutions", tuple(passages), _solution_fields(result, job))


def _solution_fields(result: Solutions, job: Job) -> dict[str, Any]:
    """`omitted` counts the solutions that are too many to list."""
    shown = min(len(result), max(job.run().options(ListOptions).coordinates // len(result.variables), 10))
    names = ("variables", "completeness", "positive_dimensional", "method", "seed", "seconds", "notes")
    return {name: getattr(result, name) for name in names} | {
        "paths": {
            name: getattr(result.paths, name) for name in ("tracked", "finite", "at_infinity", "failed")
        },
        "isolated": len(result),
        "real": result.real.sum(),
        "positive": result.positive.sum(),
        "solutions": [_solution(result[k]) for k in range(shown)],
        "omitted": len(result) - shown,
    }


def _solution(solution: Solution) -> dict[str, Any]:
    return {name: value for name, value in plain(solution).items() if name != "precise" or value}


def general_member(job: Job) -> Iterator[Finding]:
    try:
        found = family(job.system, vary=job.free, **job.options())
    except InputError:
        # A family without isolated solutions is refused, and a random member shows whether that is the cause.
        draws = job.run().rng.integers(1, 1 << 30, len(job.free)).tolist()
        values = {name: Fraction(draw, 1 << 29) for name, draw in zip(job.free, draws, strict=True)}
        if not job.system.is_polynomial:
            raise
        member = isolated_roots(Problem(job.system.with_values(values), job.run()))
        if member.roots.kept.any() or member.completeness == "incomplete":
            raise
        text = absence("isolated solution for general values of the parameters", "expected")
        yield Finding("family", "General parameters", (Passage(text),), {"parameters": job.free, "degree": 0})
        return
    text = f"General values of the parameters give {counted(found.degree, 'regular isolated solution')}. "
    passages = [Passage(text + CERTAINTY[found.completeness] * bool(found.degree)), *noted(found.notes)]
    if not job.system.is_polynomial:
        passages.append(Passage("That counts all branches of any roots, and ignores any inequalities."))
    if found.degree:
        grids = " ".join(f"--grid {name}=LO:HI:100" for name in job.free)
        words = f"sweep {grids} --plot sweep.png" if len(job.free) <= 2 else "sweep --values values.csv"
        passages.append(Passage("To solve for many values at once:", (), job.command(words)))
    fields = {
        name: getattr(found, name) for name in ("parameters", "degree", "completeness", "method", "notes")
    }
    yield Finding("family", "General parameters", tuple(passages), fields)
    if found.completeness == "incomplete":
        raise UndecidedError("some may be missing")


def optimum(job: Job) -> Iterator[Finding]:
    result = optimize(job.system, **job.options())
    found, best = result.solutions, result.optimum
    extreme = "minimum" if result.sense == "minimize" else "maximum"
    passages = [
        Passage(f"{counted(len(found), 'isolated critical point')}, {found.real.sum():,} of them real.")
    ]
    if best is not None:
        verdict = {True: "is", False: "is not", None: "is not known to be"}[best.is_global]
        point = (f"{x} = {v:.10g}" for x, v in zip(found.variables, best.point.tolist(), strict=True))
        text = (
            f"The best critical value is {best.value:.10g}. It {verdict} the global {extreme}: {best.reason}."
        )
        passages.append(Passage(text, (", ".join(point),)))
    fields = _solution_fields(found, job) | {
        "sense": result.sense,
        "completeness": result.completeness,
        "optimum": best and {"value": best.value, "point": best.point, "global": best.is_global},
    }
    yield Finding("optimize", "Optimum", (*passages, *noted(result.notes)), plain(fields))
    if result.completeness == "incomplete":
        raise UndecidedError("critical points may be missing")
