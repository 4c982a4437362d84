"""Solving by a homotopy: the choice of a start system, and another try if paths are lost."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from fewnomial.homotopies.polyhedral import polyhedral_start, start_supports
from fewnomial.homotopies.starts import StartSystem, multihomogeneous_start, total_degree_start
from fewnomial.polytopes.mixed_cells import mixed_cells
from fewnomial.runtime import Run
from fewnomial.solving.answer import Answer, Completeness
from fewnomial.solving.continuation import PATH_COST, resolve
from fewnomial.solving.target import Target


def cheapest_start(target: Target, run: Run) -> StartSystem:
    """The polyhedral start system, unless the total-degree one, which needs no first stage, costs less."""
    bezout = math.prod(f.degree() for f in target.square.equations)
    budget = 5000 + min(bezout, 10**12) * PATH_COST * target.tape.cost / 10
    cells = mixed_cells(start_supports(target.square, target.on_torus), run, budget=int(budget))
    if cells is None:
        return replace(
            total_degree_start(target.square, run), reason="mixed cells would cost more than they save"
        )
    if 10 * cells.volume < 9 * bezout:
        start = polyhedral_start(target.square, run, target.on_torus, cells)
        return replace(start, reason=f"{cells.volume:,} paths instead of {bezout:,}")
    reason = f"the mixed volume, {cells.volume:,}, would save " + (
        "nothing" if cells.volume == bezout else "little"
    )
    return replace(
        total_degree_start(target.square, run), bound=cells.volume, torus=target.on_torus, reason=reason
    )


STARTS: dict[str, Callable[[Target, Run], StartSystem]] = {
    "auto": cheapest_start,
    "polyhedral": lambda target, run: polyhedral_start(target.square, run, target.on_torus),
    "total-degree": lambda target, run: total_degree_start(target.square, run),
    "multihomogeneous": lambda target, run: multihomogeneous_start(target.square, run),
}


def homotopy_answer(target: Target, make_start: Callable[[Target, Run], StartSystem], run: Run) -> Answer:
    """A path can be lost to an unlucky start system, so an incomplete run is repeated once with another."""
    first = answer_from(target, make_start(target, run), run)
    if first.completeness != "incomplete" or target.handed_over:
        return first
    second = answer_from(target, make_start(target, run), run)
    better = second.completeness != "incomplete" or second.roots.kept.sum() > first.roots.kept.sum()
    return second if better else first


def answer_from(target: Target, start: StartSystem, run: Run) -> Answer:
    outcome = resolve(target, start, run)
    roots = outcome.ledger.roots
    completeness: Completeness = "expected" if outcome.complete else "incomplete"
    if outcome.complete and outcome.attained and not (roots.assumed & ~roots.kept).any():
        completeness = "proved"
    return Answer(
        roots,
        completeness,
        outcome.curves,
        start.method,
        start.reason,
        target,
        outcome.ledger,
        outcome.notes,
        True,
    )
