"""Sends a system to the method that suits it, or to the one that was asked for."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Literal, TypeAlias

from fewnomial.algebra.numbers import gaussian_parts
from fewnomial.algebra.system import System
from fewnomial.certification.roots import Roots
from fewnomial.homotopies.path_limit import refuse_hopeless
from fewnomial.runtime import Run
from fewnomial.solving.answer import Answer
from fewnomial.solving.homotopy import STARTS, homotopy_answer
from fewnomial.solving.presolve import exact_answer, presolve
from fewnomial.solving.target import Target

Method: TypeAlias = Literal[
    "auto",
    "polyhedral",
    "total-degree",
    "multihomogeneous",
    "decomposable",
    "monodromy",
    "eigenvalue",
    "groebner",
]

# Exact solving is tried unasked only on a system whose basis modulo a prime is this cheap, and this small.
_WORK_FOR_FALLBACK = 300_000
_DEGREE_FOR_FALLBACK = 200
_WORK_TO_PROVE = 60_000_000
# With coefficients of so many bits, it is also much quicker than following paths in Arb.
_DELICACY_FOR_FALLBACK = 400
# Fewer paths take less time than looking for a decomposition does. More unknowns are too deep a recursion.
_PATHS_TO_DECOMPOSE = 64
_UNKNOWNS_TO_DECOMPOSE = 300


def isolated_roots(
    given: System,
    run: Run,
    method: Method = "auto",
    *,
    bits: int = 128,
    certify: bool = False,
    coefficient_height: int | None = None,
    glance: bool = False,
) -> Answer:
    """The isolated solutions of any system. Exact methods give them to `bits` bits.

    `coefficient_height` replaces the measure of the coefficients, for a system that has random ones mixed in. For `glance`,
    see `Target`.
    """
    n, system = len(given.variables), presolve(given)
    if system is None:
        return Answer(Roots.none(n), "proved", False, "exact", "the equations contradict each other")
    used = {name for f in system.equations for name in f.names}
    unused = [name for name in system.variables if name not in used]
    short = bool(unused) or len(system.equations) < n
    if (method == "auto" or short) and (answer := exact_answer(system, bits)) is not None:
        return answer
    if short:
        reason = (
            f"{unused[0]} is in no equation"
            if unused
            else "there are fewer independent equations than unknowns"
        )
        return Answer(Roots.none(n), "proved", None, "exact", f"{reason}, so no solution is isolated")
    if method == "groebner":
        from fewnomial.solving.algebraic import groebner_answer

        return groebner_answer(system, run, bits, certify)
    if method not in ("monodromy", "eigenvalue"):
        refuse_hopeless(system)
    target = Target(system, run, bits=coefficient_height)
    target.glances = glance
    if method == "auto" and target.coefficient_height > _DELICACY_FOR_FALLBACK:
        target.climbs = not _affordable_exactly(system, run)
    if method == "auto":
        target.rival = partial(_cheaper_exactly, system, run, target.coefficient_height)
    if method == "monodromy":
        from fewnomial.solving.methods.monodromy import freed_answer

        return freed_answer(target, run)
    if method == "eigenvalue":
        from fewnomial.solving.algebraic import eigenvalue_answer

        answer = eigenvalue_answer(target, run)
    elif method in ("auto", "decomposable"):
        answer = _by_structure(target, run, asked=method == "decomposable")
    else:
        answer = homotopy_answer(target, STARTS[method], run)
    if certify and answer.completeness == "expected":
        answer = _proved_by_a_bound(answer, target, run)
    wanted = ("proved",) if certify else ("proved", "expected")
    if method == "auto" and answer.completeness not in wanted and not answer.curves:
        return _exactly(system, target, answer, bits, certify)
    return answer


def _by_structure(target: Target, run: Run, asked: bool) -> Answer:
    """Use a decomposition of the supports. Without one, or if it loses paths, the cheapest homotopy takes over."""
    split = None
    if target.n <= _UNKNOWNS_TO_DECOMPOSE and (asked or _promising(target.square)):
        from fewnomial.solving.methods.decomposable import decomposed_answer

        split = decomposed_answer(target, run, asked=asked)
    if split is not None and split.completeness != "incomplete":
        return split
    plain = homotopy_answer(target, STARTS["auto"], run)
    if split is None:
        return replace(plain, reason=f"no decomposition applies; {plain.reason}") if asked else plain
    better = plain.completeness != "incomplete" or plain.roots.kept.sum() > split.roots.kept.sum()
    return plain if better else split


def _promising(square: System) -> bool:
    if math.prod(f.degree() for f in square.equations) < _PATHS_TO_DECOMPOSE:
        return False
    from fewnomial.polytopes.decomposition import splits_usefully

    return splits_usefully(square.supports())


def _proved_by_a_bound(answer: Answer, target: Target, run: Run) -> Answer:
    """Look for a sharper bound than the start system's, which the certified roots do reach."""
    from fewnomial.ideals.shape import proved_degree
    from fewnomial.polytopes.mixed_cells import stable_mixed_volume

    roots = answer.roots
    budget = 5_000_000 + len(roots) * target.tape.cost
    sure = roots.isolated & (roots.kept | ~roots.assumed)
    proved = sure.all() and len(roots) == stable_mixed_volume(target.square.supports(), run, budget=budget)
    if not proved and not answer.curves and not target.extra and roots.isolated[roots.kept].all():
        proved = roots.kept.sum() == proved_degree(target.system, run, budget=budget)
    return replace(answer, completeness="proved") if proved else answer


def _cheaper_exactly(system: System, run: Run, bits: int, work: float, degree: int) -> bool:
    """The exact answer has about `bits` bits for each equation and solution, and a prime gives 31 of them."""
    primes = 30 + bits * len(system.equations) * degree / 31
    return _affordable_exactly(system, run, min(int(work / primes), _WORK_FOR_FALLBACK))


def _affordable_exactly(system: System, run: Run, budget: int = _WORK_FOR_FALLBACK) -> bool:
    from fewnomial.ideals.shape import modular_shape

    if not all(gaussian_parts(c) for f in system.equations + system.nonzero for c in f.terms.values()):
        return False
    shape = modular_shape(system, run, budget=budget)
    return shape is not None and shape.dimension <= 0 and shape.degree <= _DEGREE_FOR_FALLBACK


def _exactly(system: System, target: Target, numerical: Answer, bits: int, certify: bool) -> Answer:
    """The answer from a Gröbner basis, if that is affordable and says more."""
    from fewnomial.solving.algebraic import groebner_answer, with_certificates

    if not _affordable_exactly(system, target.run):
        return numerical
    bits = max(bits, target.limit)
    answer = groebner_answer(system, target.run, bits, certify, _WORK_TO_PROVE)
    if numerical.completeness == "incomplete":
        return replace(with_certificates(answer, target), reason="the homotopy left paths unresolved")
    return (
        replace(answer, reason="no root bound is attained") if answer.completeness == "proved" else numerical
    )
