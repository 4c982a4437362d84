"""The steady states of a compatibility class, as results."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, overload

import numpy as np

from fewnomial.algebra.arrays import RealArray
from fewnomial.certification.completeness import Completeness
from fewnomial.display import Displayed
from fewnomial.errors import InputError
from fewnomial.networks.model import unused


@dataclass(frozen=True, slots=True, eq=False)
class SteadyState:
    """The concentrations, in the order of the species. `certified` says that it is proved to exist and be simple.

    `stable` is proved from the eigenvalues within the class; it is None if they may lie on the imaginary axis. A
    species that vanishes is exactly 0, and then "simple" and `multiplicity` count the states with the same zeros.
    """

    point: RealArray
    stable: bool | None
    certified: bool
    multiplicity: int


@dataclass(frozen=True, slots=True, eq=False)
class Continuum:
    """Infinitely many steady states: those of the class at which the species in `vanishing` are 0.

    `equations` are what is left to hold there, if the rates are rational. `point` is one of these states, and
    `certified` says that the set is proved to have this `dimension` near it. `attracting` says whether the eigenvalues
    across the set have negative real parts at that point; it is numerical evidence, and None if unclear.
    """

    vanishing: tuple[str, ...]
    dimension: int
    equations: tuple[str, ...]
    point: RealArray
    certified: bool
    attracting: bool | None


@dataclass(frozen=True, slots=True, eq=False)
class Flow:
    """Where a numerical integration from the initial state had got to at `time`. This is evidence, and no proof.

    If it settles at a listed state or in a listed continuum, `state` or `continuum` is its place in the list.
    It "slows down" if it hardly moves any more, but Newton's method finds no steady state there. `growing` has the
    species that seem to grow without bound.
    """

    outcome: Literal["settles", "slows down", "grows", "keeps moving", "fails"]
    point: RealArray
    time: float
    state: int | None = None
    continuum: int | None = None
    growing: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class SteadyStates(Displayed, Sequence[SteadyState]):
    """The isolated steady states with every concentration above 0, or with `nonnegative` at least 0.

    `completeness` is as in `Solutions`; with `nonnegative`, the states of the `continua` count as listed. `unknowns`
    were left after elimination, and took so many `paths`. The species in `robust` are proved to have one value in all
    these states and in those of a random class nearby. If no state is positive, `why_none` says why. If some species
    only keep the books, `set_aside` then says so of each, and `rest` has the steady states of the others.
    """

    species: tuple[str, ...]
    states: tuple[SteadyState, ...]
    completeness: Completeness
    robust: tuple[str, ...]
    unknowns: tuple[str, ...]
    paths: int
    seed: int
    seconds: float
    notes: tuple[str, ...] = ()
    nonnegative: bool = False
    continua: tuple[Continuum, ...] = ()
    why_none: str | None = None
    set_aside: Mapping[str, str] = field(default_factory=dict)
    rest: SteadyStates | None = None
    flow: Flow | None = None

    @property
    def points(self) -> RealArray:
        return np.array([state.point for state in self.states]).reshape(len(self), len(self.species))

    def to_csv(self) -> str:
        """A row for each state, with a column for each species, then `stable`, `certified` and `multiplicity`."""
        columns, text = self._columns(), io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([columns, *zip(*columns.values(), strict=True)])
        return text.getvalue()

    def to_pandas(self) -> Any:
        """The same table as a data frame."""
        try:
            import pandas
        except ImportError:
            raise InputError("a data frame takes pandas: pip install pandas") from None
        return pandas.DataFrame(self._columns())

    def _columns(self) -> dict[str, list[Any]]:
        columns = dict(zip(self.species, self.points.T.tolist(), strict=True))
        for name in ("stable", "certified", "multiplicity"):
            columns[unused(name, columns)] = [getattr(state, name) for state in self]
        return columns

    def __len__(self) -> int:
        return len(self.states)

    @overload
    def __getitem__(self, k: int) -> SteadyState: ...
    @overload
    def __getitem__(self, k: slice) -> Sequence[SteadyState]: ...
    def __getitem__(self, k: int | slice) -> SteadyState | Sequence[SteadyState]:
        return self.states[k]

    def __repr__(self) -> str:
        stable, certified = sum(bool(s.stable) for s in self), sum(s.certified for s in self)
        kind = "nonnegative" if self.nonnegative else "positive"
        heading = (
            f"{len(self)} {'isolated ' * bool(self.continua)}{kind} steady state{'s' * (len(self) != 1)}"
        )
        heading += f": {stable} stable, {certified} certified" * bool(self.states)
        if count := len(self.continua):
            heading += f"; {count} {'continua' if count > 1 else 'continuum'}"
        lines = [heading, _COMPLETENESS[self.completeness]]
        if self.why_none:
            lines.append(
                f"None {'found ' * (self.completeness == 'incomplete')}is positive: {self.why_none}."
            )
        work = f"{len(self.unknowns)} of {len(self.species)} unknowns left after elimination, {self.paths:,} paths; "
        lines.append(
            work * (0 < len(self.unknowns) <= len(self.species)) + f"{self.seconds:.3g} s, seed {self.seed}"
        )
        return "\n".join([*lines, *(f"Note: {note}." for note in self.notes)])


_COMPLETENESS = {
    "proved": "Proved complete: there is no other in this compatibility class.",
    "expected": "Complete with probability one, but not proved.",
    "incomplete": "INCOMPLETE: steady states may be missing.",
}
