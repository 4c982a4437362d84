"""Counts of a system's solutions modulo a random prime, which are right with high probability."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np

from fewnomial.algebra.system import System
from fewnomial.ideals.hilbert import Shape
from fewnomial.ideals.localization import localized
from fewnomial.ideals.modular import OverBudgetError, TooLargeError, Work
from fewnomial.ideals.orders import Order
from fewnomial.ideals.shape import distinct_count, image_shape, modular_shape, random_image
from fewnomial.runtime import Run

# A second order gets this share of a budget, or up to half of a small one. The usual order has a glance before it.
_SHARE_OF_SECOND_ORDER = 1 / 16
_GLANCE = 50_000


class ModularCounts:
    """Keeps what was found, and what was too little work to find it, so that nothing is computed twice.

    Work is in about microseconds. The degree of a shape means something only if its dimension is 0 or less.
    """

    def __init__(self, system: System, run: Run) -> None:
        self._system, self._run = system, run.quiet()
        self.known: Shape | None = None
        self._distinct: int | None = None
        self._shape_work = self._distinct_work = 0.0

    def shape(self, work: float) -> Shape | None:
        """The dimension and the number of solutions with multiplicity, if they can be had for this work."""
        if self.known is None and work > 2 * self._shape_work:
            if self._linear_unknowns:
                glance = min(work / 2, _GLANCE)
                self.known = self._in_degree_order(glance) if glance > self._shape_work else None
                self.known = self.known or self._linear_ones_first(max(glance, work * _SHARE_OF_SECOND_ORDER))
            self.known, self._shape_work = self.known or self._in_degree_order(work), work
        return self.known

    def distinct(self, work: float) -> int | None:
        """How many of finitely many solutions differ."""
        if self._distinct is None and work > self._distinct_work:
            self._distinct_work = work
            with suppress(OverBudgetError, TooLargeError):
                self._distinct = distinct_count(localized(self._system), Work.within(self._run, int(work)))
        return self._distinct

    def _in_degree_order(self, work: float) -> Shape | None:
        return modular_shape(self._system, self._run, budget=int(work))

    @cached_property
    def _linear_unknowns(self) -> list[int]:
        """Unknowns in which all equations are jointly linear, such as the weights of a mixture."""
        if not self._system.expands_cheaply:
            return []
        exponents, chosen = np.concatenate(self._system.supports()), list[int]()
        for j in np.argsort(-exponents.astype(bool).sum(axis=0), kind="stable").tolist():
            if exponents[:, [*chosen, j]].sum(axis=1).max() <= 1:
                chosen.append(j)
        return sorted(chosen) if 1 < len(chosen) < exponents.shape[1] else []

    def _linear_ones_first(self, work: float) -> Shape | None:
        """Eliminating those is linear algebra over the others, which can be hundreds of times quicker."""
        graph = localized(self._system)
        rest = [j for j in range(len(graph.variables)) if j not in self._linear_unknowns]
        try:
            order = Order.grevlex(len(graph.variables), rest)
            return image_shape(*random_image(graph, self._run), Work.within(self._run, int(work)), order)
        except (OverBudgetError, TooLargeError):
            return None
