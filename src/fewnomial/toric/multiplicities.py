"""The multiplicity of a binomial system along its components, exactly.

At a general point of a component, the equations that keep their terms cut out the component smoothly. The others
are binomials in the vanishing variables, with monomials in the parameters as coefficients. They join monomials
into classes, and the dual space has one functional for each class that is not zero in the local ring.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from operator import add, ge, sub
from typing import TypeAlias

import numpy as np

from fewnomial.ideals.hilbert import hilbert_numerator, shape_of
from fewnomial.ideals.modular import Work
from fewnomial.runtime import Run
from fewnomial.toric.families import Family
from fewnomial.toric.incidence import connected_parts, members
from fewnomial.toric.permanent import Equation
from fewnomial.toric.radicals import ONE
from fewnomial.toric.relations import Relation

_Monomial: TypeAlias = tuple[int, ...]
_Move: TypeAlias = tuple[_Monomial, _Monomial, Relation, int]

_MAX_WORK = 3_000_000


def is_regular(equations: Sequence[Equation], zeros: int, weights: Mapping[int, int]) -> bool:
    """True only if the Jacobian matrix has full rank on every coset, so that each is a simple component.

    `equations` are those that lose their terms, and `weights` is a direction within the subtorus. Their linear
    parts make a graph. A part of it has full rank if an equation has just one linear term, or if the product
    of the coefficients round a cycle is not constant.
    """
    edges: dict[int, list[tuple[int, int]]] = {j: [] for j in members(zeros)}
    fixed = set()
    for left, right, relation in equations:
        ends = []
        for side in (left, right or {}):
            small = [j for j in side if j in edges]
            ends += small if len(small) == 1 and side[small[0]] == 1 else []
        if len(ends) == 2 and relation is not None:
            gain = sum(e * weights.get(j, 0) for j, e in relation.exponents.items())
            edges[ends[0]].append((ends[1], gain))
            edges[ends[1]].append((ends[0], -gain))
        else:
            fixed.update(ends)
    levels: dict[int, int] = {}
    for start in edges:
        if start not in levels:
            levels[start], part, full = 0, [start], False
            for j in part:
                for k, gain in edges[j]:
                    part += [k] * (k not in levels)
                    full |= levels.setdefault(k, levels[j] + gain) != levels[j] + gain
            if not full and fixed.isdisjoint(part):
                return False
    return True


class _MixedError(Exception):
    """A relation that matters holds on some cosets of the family, and not on others."""

    def __init__(self, holding: Family, failing: Family) -> None:
        self.parts = [failing, holding]


def by_multiplicity(
    family: Family, equations: Sequence[Equation], run: Run
) -> Iterator[tuple[Family, int | None]]:
    """Parts of a family of components, each with one multiplicity. That is None if it is too much work."""
    parts = connected_parts((f.masks[0] | f.masks[1]) & family.zeros for f in equations)
    pending = [family]
    while pending:
        family = pending.pop(0)
        try:
            lengths = [
                _LocalRing(family, [equations[i] for i in numbers], members(mask), run).length()
                for mask, numbers in parts.items()
            ]
        except _MixedError as mixed:
            pending += mixed.parts
        else:
            yield family, None if None in lengths else math.prod(filter(None, lengths))


class _LocalRing:
    def __init__(self, family: Family, equations: Sequence[Equation], variables: list[int], run: Run) -> None:
        self.family, self.run, self.size = family, run, len(variables)
        self.vanishing: list[_Monomial] = []
        self.moves: list[_Move] = []
        self.alive: dict[_Monomial, bool] = {}
        self.work = 0
        for left, right, relation in equations:
            a, b = (tuple(side.get(j, 0) for j in variables) for side in (left, right or {}))
            if relation is None:
                self.vanishing.append(a)
                continue
            gain = Relation(
                {j: e for j, e in relation.exponents.items() if j not in variables}, relation.value
            )
            if not _comparable(a, b):
                self.moves += [(a, b, gain, 1), (b, a, gain, -1)]
            elif a != b or not self._holds(gain):
                self.vanishing.append(min(a, b))

    def length(self) -> int | None:
        if not self.moves:
            leads = np.array(self.vanishing, object)
            return shape_of(hilbert_numerator(leads, Work(self.run)), self.size).degree
        pending, count = [(0,) * self.size], 0
        while pending and self.work <= _MAX_WORK:
            self.run.check_time()
            if (m := pending.pop()) not in self.alive:
                gains = {m: Relation({}, ONE)}
                alive = self._survives(gains)
                self.alive |= dict.fromkeys(gains, alive)
                count += alive
                pending += [(*m[:j], m[j] + 1, *m[j + 1 :]) for j in range(self.size) if alive]
        return count if self.work <= _MAX_WORK else None

    def _survives(self, gains: dict[_Monomial, Relation]) -> bool:
        """Walk through the class of the one monomial in `gains`, entering each member's ratio to it.

        The class is zero if it holds a monomial and a multiple of it, which by Dickson's lemma every infinite
        class does, or if two ways to a member give different ratios.
        """
        paths = [list(gains)]
        for path in paths:
            m = path[-1]
            self.work += len(path) + len(self.moves) + len(self.vanishing)
            if m in self.alive or self.work > _MAX_WORK or any(all(map(ge, m, a)) for a in self.vanishing):
                return False
            if any(_comparable(m, earlier) for earlier in path[:-1]):
                return False
            for a, b, gain, sign in self.moves:
                if all(map(ge, m, a)):
                    other, ratio = tuple(map(add, map(sub, m, a), b)), gains[m].times(gain, sign)
                    if other not in gains:
                        gains[other] = ratio
                        paths.append([*path, other])
                    elif ratio != gains[other] and not self._holds(ratio.times(gains[other], -1)):
                        return False
        return True

    def _holds(self, relation: Relation) -> bool:
        if not self.family.cosets.is_constant(relation.exponents):
            return False
        failing = self.family.without([relation])
        if 0 < failing.count < self.family.count and (holding := self.family.where([relation])) is not None:
            raise _MixedError(holding, failing)
        return not failing.count


def _comparable(a: _Monomial, b: _Monomial) -> bool:
    return all(map(ge, a, b)) or all(map(ge, b, a))
