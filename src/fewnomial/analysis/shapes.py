"""The steps that need no solution: the structure of the supports, binomiality and root counts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from fewnomial.algebra.lattices import hermite_basis, lattice_index
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.analysis.job import Job
from fewnomial.analysis.messages import plain
from fewnomial.analysis.result import Finding, Passage
from fewnomial.analysis.words import counted, number, with_formulas
from fewnomial.errors import UndecidedError
from fewnomial.polytopes.cones import cone
from fewnomial.polytopes.splitting import Splitting, split_supports
from fewnomial.solving.counting import FIGURES, count
from fewnomial.toric.binomiality.decide import decide
from fewnomial.toric.binomiality.result import Binomiality, collected

_WORK_FOR_QUICK_TESTS = 200_000


def structure(job: Job) -> Iterator[Finding]:
    """A scaling keeps the equations if it fixes every quotient of two monomials of one equation."""
    names, supports = job.system.variables, job.system.supports()
    edges = np.concatenate([np.zeros((0, len(names)), np.int64), *(s - s[:1] for s in supports)])
    order = lattice_index(edges)
    weights = () if order else cone(len(names), job.run(), equations=hermite_basis(edges)).lineality
    binomials = all(len(support) <= 2 for support in supports)
    passages = [
        Passage("Every equation has at most two terms, so monomials describe all solutions.")
    ] * binomials
    if weights:
        s = Polynomial.variable(
            next(name for k in range(len(names) + 1) if (name := "s" + "_" * k) not in names)
        )
        maps = [", ".join(f"{x} -> {s**e}*{x}" for x, e in zip(names, w, strict=True) if e) for w in weights]
        text = f"{counted(len(weights), 'scaling')} by any {s} ≠ 0 keep{'s' * (len(weights) == 1)} the equations:"
        passages += with_formulas(text, maps, job.command("tropical"))
    elif order > 1:
        text = f"{number(order)} scalings by roots of unity keep the equations"
        if all(len(f.terms) == 1 for f in job.system.nonzero):
            text += f", so the solutions without a zero coordinate come in sets of {number(order)}"
        passages.append(Passage(f"{text}."))
    fields: dict[str, Any] = {"binomials": binomials, "scalings": weights, "finite_scalings": order or None}
    square = len(supports) == len(names) and all(map(len, supports))
    if square and isinstance(splitting := split_supports(supports), Splitting):
        blocks = [[k + 1 for k in block.equations] for block in splitting.blocks]
        fields |= {"lacunary_index": splitting.index, "triangular_blocks": blocks}
        if splitting.index > 1:
            text = f"Lacunary: monomials as new unknowns divide the number of paths by {number(splitting.index)}."
            passages.append(Passage(text))
        if len(blocks) > 1:
            order_text = " ".join("{" + ", ".join(map(str, block)) + "}" for block in blocks)
            text = (
                f"Triangular: where no unknown is 0, the equations can be solved in the order {order_text}."
            )
            passages.append(Passage(text))
    nothing = "No scaling keeps the equations" + ", and they are neither lacunary nor triangular" * square
    yield Finding("structure", "Structure", tuple(passages) or (Passage(f"{nothing}."),), fields)


def counts(job: Job) -> Iterator[Finding]:
    run, found = job.run(), dict[str, int]()

    def progress(stage: str, done: int, total: int | None) -> None:
        run.check_time()
        run.report(stage, done, total)

    for name in ("bezout", "multihomogeneous", "mixed_volume", "stable_mixed_volume"):
        run.check_time()
        if name == "stable_mixed_volume" and all((~s.any(axis=1)).any() for s in job.system.supports()):
            # With a constant term in every equation, the two are equal.
            found[name] = found["mixed_volume"]
        else:
            figures = count(job.system, only=name, seed=job.seed, threads=job.threads, progress=progress)
            found[name] = getattr(figures, name)
        bound = min(value for key, value in found.items() if key != "mixed_volume")
        text = (
            f"At most {counted(bound, 'isolated solution')}, with multiplicities"
            if bound
            else "No solution is isolated"
        )
        if (inside := found.get("mixed_volume", bound)) < bound:
            text += f"; {f'at most {number(inside)}' if inside else 'none'} of them without a zero coordinate"
        each = ", ".join(f"{FIGURES[key][0]} {number(value)}" for key, value in found.items())
        yield Finding("count", "Root counts", (Passage(f"{text} ({each})."),), dict.fromkeys(FIGURES) | found)


def quick_binomiality(job: Job) -> Iterator[Finding]:
    """No time goes into what these tests leave open, unless nothing else tells more."""
    text = "The quick tests leave it open whether binomials generate the same ideal as the equations:"
    yield Finding("binomial", "Binomials", (Passage(text, (), job.command("binomial")),), {"binomial": None})
    yield from binomiality(job, _WORK_FOR_QUICK_TESTS)


def binomiality(job: Job, work: int | None = None) -> Iterator[Finding]:
    result = decide(job.system, job.run(), work)
    if result.binomial is None:
        raise UndecidedError("no test decided it")
    passages = binomial_passages(result, "the equations", job.command("binomial"))
    yield Finding("binomial", "Binomials", tuple(passages), plain(result))


def binomial_passages(result: Binomiality, what: str, command: str) -> list[Passage]:
    certainty = "for general parameters, " * bool(result.parameters)
    certainty += "proved" if result.proved else "with high probability"
    if not result.binomial:
        return [Passage(f"No binomials generate the same ideal as {what} ({certainty}).")]
    text = f"Binomials generate the same ideal as {what} ({certainty})"
    if not result.proved or result.method == "input":
        return [Passage(f"{text}.")]
    return with_formulas(f"{text}:", [collected(f, result.variables) for f in result.generators], command)
