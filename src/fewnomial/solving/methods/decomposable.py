"""Solving a decomposable system: directly if its coefficients allow that, and else from a start system like it.

Nothing that the recursion computes is trusted. Its roots are polished and certified in the system's own
coordinates, and count only if they are as many as the mixed volume, which proves that there are no others; or as
many as there are in the orbits of those that one sheet of a lacunary homotopy reached.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray
from fewnomial.algebra.limits import PATHS
from fewnomial.algebra.numbers import Exact, approximate, from_double, log2_modulus
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.certification.bounds import count_excludes_curves
from fewnomial.certification.roots import Roots
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.discs import certify_points, overlapping_pairs
from fewnomial.homotopies.polyhedral import polyhedral_start, start_supports
from fewnomial.homotopies.starts import StartSystem, random_units, straight_line
from fewnomial.polytopes.splitting import split_mixed_volume, split_supports
from fewnomial.polytopes.supports import vertices
from fewnomial.runtime import OutOfTimeError, Run
from fewnomial.runtime.lazy import flint
from fewnomial.solving.answer import Answer
from fewnomial.solving.continuation import PATH_COST
from fewnomial.solving.decomposable.blocks import NotGenericError, step_cost
from fewnomial.solving.decomposable.recursion import Cover, Plan, blocks_of, make_plan, parts_of
from fewnomial.solving.homotopy import answer_from
from fewnomial.solving.target import Target
from fewnomial.tracking.results import Ledger, PathStatus

_ATTEMPTS = 3


def decomposed_answer(target: Target, run: Run, *, asked: bool) -> Answer | None:
    """The roots by way of a decomposition of the supports.

    None if nothing decomposes or, unless this method was `asked` for, if another is likely to cost less.
    """
    square = target.square
    supports = square.supports()
    torus = _confined_to_torus(supports, target)
    padded = start_supports(square, torus)
    bezout = math.prod(f.degree() for f in square.equations)
    budget = None if asked else int(5000 + min(bezout, 10**12) * PATH_COST * target.tape.cost / 10)

    def pays(plan: Plan, paths_after: int, share: float) -> bool:
        if plan.volume > PATHS.value:
            return False
        cost = step_cost(supports)
        return asked or plan.work(1) + paths_after * cost <= share * min(bezout, 2 * plan.volume) * cost

    plan = make_plan(supports, run, budget)
    unpadded = sum(map(len, padded)) == sum(map(len, supports))
    # The attempt is wasted if the coefficients are special, so it has to be cheap.
    if plan and pays(plan, 0, 0.5):
        bound = plan.volume if unpadded else split_mixed_volume(split_supports(padded), run, budget=budget)
        if bound == plan.volume and (answer := _directly(plan, target, torus, run)):
            return answer
        if torus and isinstance(plan, Cover) and (answer := _one_sheet(plan, target, run)):
            return answer
    if asked or not unpadded:
        if asked:
            padded = [support[vertices(support)] for support in padded]
        plan = make_plan(padded, run, budget)
    if not plan or not pays(plan, plan.volume, 0.9):
        return None
    return answer_from(target, _start(plan, padded, target, torus, run), run)


def _confined_to_torus(supports: Sequence[IntArray], target: Target) -> bool:
    """Whether, for one unknown after another, its being 0 leaves some equation a single term that can't be 0."""
    nonzero = target.nonzero.copy()
    while not nonzero.all():
        known = nonzero.sum()
        for support in supports:
            left = support == 0
            safe = left[:, ~nonzero].all(axis=1)
            nonzero |= (left.sum(axis=0) == 1) & left[safe].any(axis=0)
        if nonzero.sum() == known:
            return False
    return True


def _logarithm(value: Exact) -> complex:
    size = log2_modulus(value)
    re, im = map(Fraction, approximate(value, 64))
    largest = max(abs(re), abs(im))
    return complex(size * math.log(2), math.atan2(im / largest, re / largest))


def _directly(plan: Plan, target: Target, torus: bool, run: Run) -> Answer | None:
    coefficients = [np.array([list(map(_logarithm, f.terms.values()))]) for f in target.square.equations]
    try:
        roots = _certified(plan.roots(coefficients)[0], target, run)
    except OutOfTimeError:
        raise
    except (NotGenericError, UndecidedError):
        return None
    tracked = [paths for block in blocks_of(plan) for paths in block.tracked]
    ledger = Ledger(sum(len(paths.times) for paths in tracked), target.n)
    ledger.roots, ledger.fate[:], ledger.winding[:] = roots, PathStatus.REGULAR, 1
    if tracked:
        ledger.steps[:] = np.concatenate([paths.steps for paths in tracked])
        ledger.accuracy[:] = np.concatenate([paths.accuracy for paths in tracked])
    count = len(ledger.fate)
    saving = f"{count:,} path{'s' * (count != 1)} instead of {plan.volume:,}"
    if count >= plan.volume:
        saving = (
            f"paths in at most {max(block.n for block in blocks_of(plan))} unknowns instead of {target.n}"
        )
    bound = StartSystem(
        target.tape, plan.volume, roots.points.__getitem__, "decomposable", plan.volume, torus
    )
    return Answer(
        roots,
        "expected" if (roots.assumed & ~roots.kept).any() else "proved",
        False if count_excludes_curves(target, bound) else None,
        "decomposable",
        f"{_structure(plan)}: {saving}",
        target,
        ledger,
    )


def _one_sheet(plan: Cover, target: Target, run: Run) -> Answer | None:
    """A homotopy on lacunary supports has their symmetry, whatever the coefficients: one path in each orbit will do.

    None if a path has a singular end, since judging that takes all the paths that share it.
    """
    if target.extra or target.conditions:
        return None
    full, index = _start(plan, target.square.supports(), target, True, run), plan.step.index
    if full.method != "decomposable":
        return None
    start = replace(
        full, count=full.count // index, points=lambda rows: full.points(rows * index), sheets=index
    )
    hasty = copy(target)
    hasty.climbs = False
    sheet = answer_from(hasty, start, run)
    kept, ledger = sheet.roots.take(sheet.roots.kept), sheet.ledger
    if ledger is None or sheet.completeness == "incomplete" or len(ledger.having(PathStatus.NONISOLATED)):
        return None
    if not (kept.isolated.all() and kept.points.all()):
        return None
    below = np.log(kept.points) @ plan.step.basis.T.astype(np.complex128)
    try:
        roots = _certified(plan.lifted(below[None])[0], target, run)
    except NotGenericError:
        return None
    ledger.fate[~np.append(sheet.roots.kept, True)[ledger.owner]] = PathStatus.AT_INFINITY
    ledger.roots, ledger.owner[:] = roots, -1
    reason = f"lacunary of index {index:,}: {start.count:,} paths instead of {plan.volume:,}"
    return replace(sheet, roots=roots, reason=reason, target=target)


def _certified(logs: ComplexArray, target: Target, run: Run) -> Roots:
    """As many certified, distinct roots in the torus as there are rows."""
    with np.errstate(over="ignore", invalid="ignore"):
        passed, roots = target.regular(certify_points(target.tape, np.exp(logs), run))
    parts = [roots]
    for row in np.setdiff1d(np.arange(len(logs)), passed, assume_unique=True).tolist():
        run.check_time()
        if (root := target.refine([flint.acb(z).exp().mid() for z in logs[row].tolist()])) is None:
            raise NotGenericError
        parts.append(root)
    roots, _ = Roots.joined(parts).distinct()
    if len(roots) < len(logs) or not (roots.isolated.all() and roots.points.all()):
        raise NotGenericError
    return roots


def _start(plan: Plan, supports: Sequence[IntArray], target: Target, torus: bool, run: Run) -> StartSystem:
    """Algorithm 8.4.2: a system with random coefficients, on supports with the target's polytopes."""
    square = target.square
    for _ in range(_ATTEMPTS):
        coefficients = [random_units(run, len(support)) for support in supports]
        equations = [
            Polynomial.from_terms(square.variables, support.tolist(), map(from_double, values.tolist()))
            for support, values in zip(supports, coefficients, strict=True)
        ]
        try:
            logs = plan.roots([np.log(values)[None] for values in coefficients])[0]
        except NotGenericError:
            continue
        tape = straight_line(equations, square)
        with np.errstate(over="ignore", invalid="ignore"):
            found = certify_points(tape, np.exp(logs), run, np.ones((1, 1), np.complex128))
        if found.passed.all() and not len(overlapping_pairs(found.points, found.radii)):
            reason = f"from a start system that is {_structure(plan)}"
            return StartSystem(
                tape, plan.volume, found.points.__getitem__, "decomposable", plan.volume, torus, reason
            )
    return replace(polyhedral_start(square, run, torus), reason="the decomposable start system lost roots")


def _structure(plan: Plan) -> str:
    index = math.prod(part.step.index for part in parts_of(plan) if isinstance(part, Cover))
    blocks = len(blocks_of(plan))
    kinds = [f"lacunary of index {index:,}"] * (index > 1) + [f"triangular in {blocks} blocks"] * (blocks > 1)
    return " and ".join(kinds)
