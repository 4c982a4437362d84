"""The recursion of Algorithms 8.3.1 to 8.3.3 in Brysiewicz, "Newton polytopes and numerical algebraic geometry".

A recursion depends on the supports alone. Every part of it solves many instances at once, so that all fibres of a
triangular system are one batch. Coefficients and roots are logarithms, as in `Block`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray
from fewnomial.homotopies.starts import digits_of
from fewnomial.polytopes.decomposition import Lacunary, Triangular, decompose_supports
from fewnomial.polytopes.mixed_cells import mixed_cells
from fewnomial.runtime import Run
from fewnomial.solving.decomposable.blocks import Block

# A sum this small beside its largest term is rounding noise.
_CANCELLED = 1e-14


class Cover:
    """A lacunary system: solve the reduced one, and take roots of its solutions."""

    def __init__(self, step: Lacunary, reduced: Recursion) -> None:
        self.step, self.reduced = step, reduced
        self.volume: int = step.index * reduced.volume

    def work(self, instances: int) -> float:
        return self.reduced.work(instances)

    def roots(self, coefficients: Sequence[ComplexArray]) -> ComplexArray:
        return self.lifted(self.reduced.roots(coefficients))

    def lifted(self, below: ComplexArray) -> ComplexArray:
        turns = digits_of(np.arange(self.step.index), self.step.diagonal)
        above = (below[:, :, None] + 2j * np.pi * turns) @ np.linalg.inv(self.step.basis).T
        return np.asarray(above, np.complex128).reshape(len(below), -1, below.shape[2])


class Tower:
    """A triangular system: solve the base, and then the fibre over each of its roots."""

    def __init__(self, step: Triangular, base: Recursion, fibre: Recursion) -> None:
        self.step, self.base, self.fibre = step, base, fibre
        self.volume: int = base.volume * fibre.volume

    def work(self, instances: int) -> float:
        return self.base.work(instances) + self.fibre.work(instances * self.base.volume)

    def roots(self, coefficients: Sequence[ComplexArray]) -> ComplexArray:
        step, k = self.step, len(self.step.base)
        below = self.base.roots([coefficients[i] for i in step.base])
        fibres = []
        for i, rows in zip(step.fibre, step.fibre_rows, strict=True):
            terms = coefficients[i][:, None] + below @ step.supports[i][:, :k].T
            fibres.append(_collected(terms.reshape(-1, len(rows)), rows))
        above = self.fibre.roots(fibres).reshape(len(below), self.volume, -1)
        both = np.concatenate([np.repeat(below, self.fibre.volume, axis=1), above], axis=2)
        logs: ComplexArray = both @ step.inverse.T
        return logs


Recursion: TypeAlias = Block | Cover | Tower


def _collected(terms: ComplexArray, rows: IntArray) -> ComplexArray:
    """The logarithms of the sums of the columns that have the same row."""
    order = np.argsort(rows, kind="stable")
    firsts = np.flatnonzero(np.diff(rows[order], prepend=-1))
    if len(firsts) == len(rows):
        return terms[:, order]
    top = np.maximum(np.maximum.reduceat(terms.real[:, order], firsts, axis=1), -1e300)
    sums = np.add.reduceat(np.exp(terms - top[:, rows])[:, order], firsts, axis=1)
    with np.errstate(divide="ignore"):
        logs: ComplexArray = np.log(np.where(np.abs(sums) > _CANCELLED, sums, 0)) + top
    return logs


def make_recursion(
    supports: Sequence[IntArray], run: Run, budget: int | None, *, whole: bool = True
) -> Recursion | None:
    """None if the `whole` system doesn't decompose, its mixed volume is 0, or a block's cells go over the budget."""
    run.check_time()
    step = decompose_supports(supports)
    if isinstance(step, Lacunary):
        reduced = make_recursion(step.supports, run, budget, whole=False)
        return reduced and Cover(step, reduced)
    if isinstance(step, Triangular):
        base = make_recursion(step.base_supports, run, budget, whole=False)
        fibre = base and make_recursion(step.fibre_supports, run, budget, whole=False)
        return Tower(step, base, fibre) if base and fibre else None
    if whole or step is not None:
        return None
    if len(supports) == 1:
        return Block(supports, None, run)
    cells = mixed_cells(supports, run, budget=budget)
    return None if cells is None else Block(supports, cells, run)


def parts_of(recursion: Recursion) -> Iterator[Recursion]:
    """The recursion and everything in it, in the order of solving."""
    waiting = [recursion]
    while waiting:
        yield (part := waiting.pop())
        if isinstance(part, Cover):
            waiting.append(part.reduced)
        elif isinstance(part, Tower):
            waiting += [part.fibre, part.base]


def blocks_of(recursion: Recursion) -> list[Block]:
    return [part for part in parts_of(recursion) if isinstance(part, Block)]
