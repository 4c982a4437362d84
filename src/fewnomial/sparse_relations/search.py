"""The search for relations, by rising number of terms (Algorithm 2)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball
from fewnomial.evaluation.series import Exponents
from fewnomial.runtime import Run
from fewnomial.sparse_relations.circuits import SPARE_ROWS, Known, Search, Support
from fewnomial.sparse_relations.consequences import Span, graded, monomials_in, product
from fewnomial.sparse_relations.relaxation import sparse_supports
from fewnomial.sparse_relations.samples import balanced
from fewnomial.sparse_relations.sources import OnComponent, Source

Method: TypeAlias = Literal["auto", "exhaustive", "l1"]
Found: TypeAlias = dict[Exponents, Ball]
"""A relation's coefficients, from its greatest monomial down."""

# In projected columns, which take about a fifth of a microsecond each.
_WORK_TO_EXHAUST = 50_000_000
_WORK_TO_ASK_FOR_RANK = 1_000_000
_MAX_COLUMNS_FOR_RANK = 1500


class Searcher:
    """Unless `every` relation is wanted, those that follow from earlier ones are dropped.

    A monomial that vanishes, or that a binomial equates with a smaller one, then also leaves the search: putting
    the smaller one in its place adds no term and no degree.
    """

    def __init__(
        self, source: Source, degree: int, chosen: Sequence[Exponents] | None, every: bool, run: Run
    ) -> None:
        self._source, self._degree, self._chosen, self._every, self._run = source, degree, chosen, every, run
        self._places = list(range(len(source.variables)))
        self._span = Span(degree, source.bits, source.bits // 8, run)
        self._columns: list[Exponents] = []
        self._dependent: list[tuple[Exponents, ...]] = []
        self.found: list[Found] = []
        self.exhaustive_terms = 0
        self.notes: list[str] = []

    def search(self, terms: int, method: Method, restarts: int) -> None:
        self._shortest(min(terms, 2))
        self.exhaustive_terms = 1 if self.notes else min(terms, 2)
        rank: int | None = None
        for size in range(3, terms + 1):
            count = len(self._columns)
            work = math.comb(count, size - 1) + 40 * math.comb(count, size - 2)
            if rank is None and work > _WORK_TO_ASK_FOR_RANK and count <= _MAX_COLUMNS_FOR_RANK:
                rank = self._clear_rank()
            if size > count or rank == count:
                break
            if method == "l1" or (method == "auto" and work > _WORK_TO_EXHAUST):
                self._relax(size, terms, restarts)
                return
            self._exhaust(size)
            self.exhaustive_terms += not self.notes

    def _shortest(self, terms: int) -> None:
        """Monomials and binomials. Where some are dropped, degree by degree, so that few columns are ever made."""
        width = len(self._source.variables)
        if self._every or self._chosen is not None:
            self._extend(self._chosen or monomials_in(self._places, width, self._degree), terms)
            return
        units = list(monomials_in(self._places, width, 1))
        self._extend(units, terms)
        for degree in range(2, self._degree + 1):
            lower = {m for m in self._columns if sum(m) == degree - 1}
            multiples = {product(m, units[1 + j]) for m in lower for j in self._places}
            self._extend((m for m in multiples if lower.issuperset(_divisors(m))), terms)

    def _extend(self, monomials: Iterable[Exponents], terms: int) -> None:
        added = sorted(monomials, key=graded)
        empty = ~np.any(self._source.matrix(added), axis=0)
        zeros = [m for m, flag in zip(added, empty.tolist(), strict=True) if flag]
        self._columns += [m for m, flag in zip(added, empty.tolist(), strict=True) if not flag]
        self._take([(m,) for m in zeros])
        if terms > 1 and len(self._columns) > 1:
            self._exhaust(2)

    def _exhaust(self, size: int) -> None:
        source, columns = self._source, self._columns
        place = {m: k for k, m in enumerate(columns)}
        present = (s for s in self._dependent if all(m in place for m in s))
        known = Known((tuple(place[m] for m in s) for s in present), len(columns), self._run)

        def projection(prefix: Support, others: Sequence[int]) -> ComplexArray:
            assert isinstance(source, OnComponent)
            return source.projection([columns[k] for k in prefix], [columns[k] for k in others])

        precise = isinstance(source, OnComponent)
        error = source.error * (1 if precise else max(self._degree, 1))
        search = Search(
            source.matrix(columns), size, error, known, projection if precise else None, self._run
        )
        self._take([tuple(columns[k] for k in reversed(support)) for support in search.candidates()])
        if search.unclear:
            self.notes.append(
                f"with {size} terms, {search.unclear:,} sets of monomials are too close to dependent for the "
                "accuracy of the points"
            )

    def _clear_rank(self) -> int:
        """A lower bound. If it is the number of columns, there is no further relation of any length."""
        matrix = balanced(self._source.matrix(self._columns, len(self._columns) + 10))
        values = np.linalg.svd(matrix, compute_uv=False)
        return int((values > 1e3 * self._source.error * self._degree * values[0]).sum())

    def _relax(self, least: int, terms: int, restarts: int) -> None:
        columns = self._columns
        if len(columns) > _MAX_COLUMNS_FOR_RANK:
            self.notes.append(f"{len(columns):,} monomials are too many to look for {least} terms or more")
            return
        self.notes.append(
            f"relations of {least} terms or more come from the ℓ1 relaxation, and some may be missing"
        )
        matrix = self._source.matrix(columns, len(columns) + SPARE_ROWS)
        supports = set(sparse_supports(matrix, 1e3 * self._source.error, restarts, self._run))
        self._take([tuple(columns[k] for k in reversed(s)) for s in supports if least <= len(s) <= terms])

    def _take(self, candidates: list[tuple[Exponents, ...]]) -> None:
        dropped: set[Exponents] = set()
        for monomials in sorted(candidates, key=lambda s: (len(s), [*map(graded, s)])):
            self._run.check_time()
            if dropped.intersection(monomials) or (coefficients := self._source.confirmed(monomials)) is None:
                continue
            relation = dict(zip(monomials, coefficients, strict=True))
            self._dependent.append(monomials)
            if self._every:
                self.found.append(relation)
                continue
            dropped.update(monomials[:1] if len(monomials) <= 2 else ())
            if relation not in self._span:
                self.found.append(relation)
                if len(monomials) <= 2 and sum(monomials[0]) == 1 and self._chosen is None:
                    self._places.remove(monomials[0].index(1))
                else:
                    self._span.add(relation, self._places)
        self._columns = [m for m in self._columns if m not in dropped]


def _divisors(monomial: Exponents) -> Iterable[Exponents]:
    return ((*monomial[:j], e - 1, *monomial[j + 1 :]) for j, e in enumerate(monomial) if e)
