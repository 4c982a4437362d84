"""Which relations follow from earlier ones: those in the span of their multiples, within the degree."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations_with_replacement

from fewnomial.algebra.balls import Ball, precision
from fewnomial.evaluation.series import Exponents
from fewnomial.runtime import Run
from fewnomial.singularities.ranks import NoGapError, clear_entries

_Row = dict[Exponents, Ball]


def graded(monomial: Exponents) -> tuple[int, Exponents]:
    """The graded lexicographic order, with the first variable greatest."""
    return sum(monomial), monomial


def product(a: Exponents, b: Exponents) -> Exponents:
    return tuple(map(operator.add, a, b))


def monomials_in(places: Sequence[int], width: int, degree: int) -> Iterator[Exponents]:
    """Those up to a degree, in some of the variables."""
    for size in range(degree + 1):
        for factors in combinations_with_replacement(places, size):
            exponents = [0] * width
            for j in factors:
                exponents[j] += 1
            yield tuple(exponents)


class Span:
    """An echelon basis in balls. Where they get too wide to tell, a relation counts as new."""

    def __init__(self, degree: int, bits: int, gap: int, run: Run) -> None:
        self._degree, self._bits, self._gap, self._run = degree, bits, gap, run
        self._rows: dict[Exponents, _Row] = {}

    def __contains__(self, relation: _Row) -> bool:
        with suppress(NoGapError), precision(self._bits):
            return not self._reduced(relation)
        return False

    def add(self, relation: _Row, places: Sequence[int]) -> None:
        """With its multiples by monomials in these variables."""
        lead = max(relation, key=graded)
        for factor in monomials_in(places, len(lead), self._degree - sum(lead)):
            self._run.check_time()
            with suppress(NoGapError), precision(self._bits):
                if row := self._reduced({product(m, factor): c for m, c in relation.items()}):
                    scale = row.pop(pivot := max(row, key=graded))
                    self._rows[pivot] = {m: c / scale for m, c in row.items()}

    def _reduced(self, relation: _Row) -> _Row:
        row = dict(relation)
        while row and (lead := max(row, key=graded)) in self._rows:
            factor = row.pop(lead)
            changed = [(m, row.pop(m, 0) - factor * c) for m, c in self._rows[lead].items()]
            row |= clear_entries(changed, self._gap)
        return row
