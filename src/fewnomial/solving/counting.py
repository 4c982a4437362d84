"""Bounds on the number of isolated solutions, from the supports alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fewnomial.algebra.building import SystemLike, Values, as_system
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.display import Displayed
from fewnomial.errors import InputError
from fewnomial.homotopies.path_limit import mixed_volume_from_below
from fewnomial.polytopes.bezout import best_grouping, bezout_number
from fewnomial.polytopes.decomposition import Degenerate
from fewnomial.polytopes.mixed_cells import stable_mixed_volume
from fewnomial.polytopes.searching import VolumeOverflowError
from fewnomial.polytopes.splitting import Splitting, redundant_points, split_mixed_volume, split_supports
from fewnomial.polytopes.volumes import normalized_volume
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.solving.options import SolverOptions

FIGURES = {
    "bezout": ("Bézout number", "all isolated solutions"),
    "multihomogeneous": ("multihomogeneous number", "all isolated solutions"),
    "stable_mixed_volume": ("stable mixed volume", "all isolated solutions"),
    "kushnirenko": ("Kushnirenko number", "those without a zero coordinate"),
    "mixed_volume": ("mixed volume", "those without a zero coordinate"),
}
"""Each figure's field, its name in prose, and what it bounds."""

CHOICES = (*FIGURES, "redundant_terms")


_ASTRONOMICAL = 10**12


@dataclass(frozen=True, slots=True, repr=False)
class RootCounts(Displayed):
    """Upper bounds on the number of isolated solutions, counted with multiplicity.

    `kushnirenko` and `mixed_volume` bound only the solutions without a zero coordinate. `groups` are the
    variables' groups for `multihomogeneous`. `redundant_terms` lists for each equation the monomials that can
    be dropped, one at a time, without changing the mixed volume. A field is None if it wasn't asked for, or
    if it was given up on, and then `notes` says why.
    """

    bezout: int | None
    multihomogeneous: int | None
    kushnirenko: int | None
    mixed_volume: int | None
    stable_mixed_volume: int | None
    groups: tuple[tuple[str, ...], ...] | None
    redundant_terms: tuple[tuple[Polynomial, ...], ...] | None
    notes: tuple[str, ...]
    seed: int

    def __repr__(self) -> str:
        rows = [(*words, str(v)) for name, words in FIGURES.items() if (v := getattr(self, name)) is not None]
        left, right = (max((len(row[k]) for row in rows), default=0) for k in (0, 2))
        lines = [f"{title:<{left}}  {value:>{right}}  bounds {what}" for title, what, value in rows]
        if self.groups and len(self.groups) > 1:
            lines.append("groups: " + " ".join("{" + ", ".join(group) + "}" for group in self.groups))
        if self.redundant_terms is not None:
            listed = [(k, terms) for k, terms in enumerate(self.redundant_terms, 1) if terms]
            lines.append(
                "terms that the mixed volume doesn't need, one at a time:" + ("" if listed else " none")
            )
            lines += [f"  equation {k}: {', '.join(map(str, terms))}" for k, terms in listed]
        return "\n".join([*lines, *self.notes])


@time_limited
def count(
    system: SystemLike,
    *,
    only: str | Iterable[str] | None = None,
    values: Values | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> RootCounts:
    """Bound the number of isolated solutions of a square system, without solving it.

    By default every bound is computed, except one that would take minutes. `only` names one or more fields of
    `RootCounts`, which are then computed however long that takes; `redundant_terms` comes only in this way.
    Parameters without a value count as generic. The figures are exact, and don't depend on the seed.

    >>> counts = count(["x*y + x + 1", "x*y + 2*y + 3"])
    >>> counts.bezout, counts.multihomogeneous, counts.mixed_volume
    (4, 2, 2)
    """
    made = as_system(system, values).substituted(keep_free=True)
    run = Run.start(seed, threads, progress, timeout)
    wanted = list(FIGURES) if only is None else [only] if isinstance(only, str) else list(only)
    for name in wanted:
        if name not in CHOICES:
            raise InputError(f"{name!r} is nothing to count; choose from {', '.join(CHOICES)}")
    equations, variables = len(made.equations), len(made.variables)
    if equations != variables:
        raise made.error(
            f"root counts need as many equations as variables, but this system has "
            f"{_several(equations, 'equation')} and {_several(variables, 'variable')}"
        )
    counter = _Counter(
        made, run, _budget(made, run.options(SolverOptions).counting_work) if only is None else None
    )
    grouping = best_grouping(counter.supports) if "multihomogeneous" in wanted else None
    return RootCounts(
        bezout=bezout_number(counter.supports) if "bezout" in wanted else None,
        multihomogeneous=grouping[1] if grouping else None,
        kushnirenko=counter.kushnirenko() if "kushnirenko" in wanted else None,
        mixed_volume=counter.mixed_volume if "mixed_volume" in wanted else None,
        stable_mixed_volume=counter.stable_mixed_volume() if "stable_mixed_volume" in wanted else None,
        groups=tuple(tuple(made.variables[j] for j in g) for g in grouping[0]) if grouping else None,
        redundant_terms=counter.redundant_terms() if "redundant_terms" in wanted else None,
        notes=tuple(counter.notes),
        seed=run.seed,
    )


def _budget(system: System, work: int) -> int:
    """An astronomical volume comes either from a few large cells, at once, or from far too many."""
    supports = system.supports()
    if bezout_number(supports) <= _ASTRONOMICAL:
        return work

    return work // 30 if mixed_volume_from_below(supports) > _ASTRONOMICAL else work


class _Counter:
    """Computes the polyhedral figures, and collects what there is to say about them."""

    def __init__(self, system: System, run: Run, budget: int | None) -> None:
        self.variables, self.supports = system.variables, system.supports()
        self.run, self.budget = run, budget
        self.notes: list[str] = []
        for k, support in enumerate(self.supports, 1):
            if len(support) == 0:
                self.notes.append(f"Equation {k} is 0 = 0, so no solution is isolated.")
            elif not support.any():
                self.notes.append(f"Equation {k} has no variable and isn't 0, so there is no solution.")

    def _attempt(self, name: str, compute: Callable[[], int | None]) -> int | None:
        title = FIGURES[name][0]
        try:
            value = compute()
        except VolumeOverflowError as error:
            if self.budget is None:
                raise
            self.notes.append(f"The {title} is left out: {error}.")
            return None
        if value is None:
            self.notes.append(
                f"The {title} would take long; ask for it with --only {name} (in Python, only=...)."
            )
        return value

    def kushnirenko(self) -> int | None:
        union = np.concatenate(self.supports) if self.supports else np.zeros((1, 0), np.int64)
        return self._attempt("kushnirenko", lambda: normalized_volume(union, self.run, budget=self.budget))

    @cached_property
    def mixed_volume(self) -> int | None:
        splitting = split_supports(self.supports)
        if isinstance(splitting, Splitting):
            self._describe(splitting)
        elif all(support.any() for support in self.supports):
            self._blame(splitting)
        return self._attempt(
            "mixed_volume", lambda: split_mixed_volume(splitting, self.run, budget=self.budget)
        )

    def stable_mixed_volume(self) -> int | None:
        if not all(support.any() for support in self.supports):
            return 0
        # With a constant term in every equation, generic coefficients give no root with a zero coordinate.
        if not any(support.any(axis=1).all() for support in self.supports):
            return self.mixed_volume
        # The stable mixed volume is more work than the mixed volume.
        hopeless = self.budget is not None and self.mixed_volume is None
        return self._attempt(
            "stable_mixed_volume",
            lambda: None if hopeless else stable_mixed_volume(self.supports, self.run, budget=self.budget),
        )

    def redundant_terms(self) -> tuple[tuple[Polynomial, ...], ...]:
        rows = redundant_points(self.supports, self.run)
        return tuple(
            tuple(Polynomial.from_terms(self.variables, [point], [1]) for point in support[spare])
            for support, spare in zip(self.supports, rows, strict=True)
        )

    def _describe(self, splitting: Splitting) -> None:
        if splitting.index > 1:
            self.notes.append(
                f"Lacunary: monomial changes of variables divide the mixed volume by {splitting.index}."
            )
        if len(splitting.blocks) > 1:
            blocks = " ".join("{" + _numbered(block.equations) + "}" for block in splitting.blocks)
            self.notes.append(f"Triangular: on the torus the equations can be solved in the order {blocks}.")

    def _blame(self, fault: Degenerate) -> None:
        cause = f"equation {_numbered(fault.equations)} has a single term"
        if fault.dimension:
            edges = np.concatenate([self.supports[i] - self.supports[i][0] for i in fault.equations])
            names = [self.variables[j] for j in np.flatnonzero(edges.any(axis=0))]
            unknowns = ", ".join(names)
            if len(names) > fault.dimension:
                unknowns = f"{_several(fault.dimension, 'monomial')} in {unknowns}"
            cause = (
                f"up to monomial factors, the {len(fault.equations)} equations {_numbered(fault.equations)} "
                f"depend only on {unknowns}"
            )
        self.notes.append(f"The mixed volume is 0 because {cause}.")


def _numbered(equations: Sequence[int]) -> str:
    return ", ".join(str(i + 1) for i in equations)


def _several(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
