"""The result of `real_set`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fewnomial.algebra.arrays import BoolArray, RealArray
from fewnomial.certification.completeness import Completeness
from fewnomial.errors import InputError


@dataclass(frozen=True, slots=True, eq=False)
class Arc:
    """A stretch of a real curve without junctions, as `points` in order, on the connected piece number `piece`.

    `start` and `end` are rows of the set's `vertices`. One is None where the arc goes to infinity, and its points
    then stop short; both are on a `closed` arc, whose last point is its first.
    """

    points: RealArray
    start: int | None
    end: int | None
    closed: bool
    piece: int

    def sample(self, count: int) -> RealArray:
        """So many points at equal distances along the polygon, which is within 0.1% of the arc's extent of it."""
        if not isinstance(count, int | np.integer) or count < 2:
            raise InputError(f"the number of points must be a whole number from 2 up, not {count!r}")
        lengths = np.cumsum([0, *np.linalg.norm(np.diff(self.points, axis=0), axis=1)])
        places = np.linspace(0, lengths[-1], count)
        return np.column_stack([np.interp(places, lengths, column) for column in self.points.T])


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class RealSet:
    """The real solutions of equations and inequalities. `dimension` is -1 if there is none.

    `points` has a row on each connected piece, and exactly one where the pieces are counted in `connected`. A set of
    dimension at most 1 is made of `arcs` and `vertices`: its junctions, ends and isolated points. An end that a strict
    inequality leaves out of the set is not `included`.
    """

    variables: tuple[str, ...]
    dimension: int
    connected: int | None
    points: RealArray
    vertices: RealArray
    included: BoolArray
    arcs: tuple[Arc, ...]
    completeness: Completeness
    seed: int
    seconds: float
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        """What the set is, in one sentence."""
        if self.dimension < 0:
            return "No real solution" + " was found" * (self.completeness == "incomplete")
        if self.dimension == 0:
            return _counted(len(self.points), "real point")
        kind = {1: "A real curve", 2: "A real surface"}.get(
            self.dimension, f"A real set of dimension {self.dimension}"
        )
        if self.connected is None:
            return f"{kind}; {_counted(len(self.points), 'point')}, with at least one on each connected piece"
        loops, open_arcs = sum(arc.closed for arc in self.arcs), sum(not arc.closed for arc in self.arcs)
        isolated = len(self.vertices) - len({v for arc in self.arcs for v in (arc.start, arc.end)} - {None})
        counts = {"closed loop": loops, "arc": open_arcs, "isolated point": isolated}
        parts = ", ".join(_counted(count, noun) for noun, count in counts.items() if count)
        return f"{kind} with {_counted(self.connected, 'connected piece')}" + f": {parts}" * bool(parts)

    def to_dict(self) -> dict[str, Any]:
        """The fields of `fewnomial real --json`. As everywhere, a coordinate of a solution is a pair [re, im]."""
        plain = ("variables", "dimension", "connected", "completeness", "seed", "seconds", "notes")
        facts = {"multiplicity": None, "real": True, "singular": None, "residual": None, "certified": False}
        return {name: getattr(self, name) for name in plain} | {
            "solutions": [{"point": [[x, 0.0] for x in point], **facts} for point in self.points.tolist()],
            "vertices": [
                {"point": point, "included": included}
                for point, included in zip(self.vertices.tolist(), self.included.tolist(), strict=True)
            ],
            "arcs": [asdict(arc) | {"points": arc.points.tolist()} for arc in self.arcs],
        }

    def to_csv(self) -> str:
        """A row for each point of each arc, in order, and one with an empty `arc` for each other piece."""
        rows = [(arc.piece, k, *point) for k, arc in enumerate(self.arcs) for point in arc.points.tolist()]
        drawn = {arc.piece for arc in self.arcs}
        others = [
            ("" if self.connected is None else k, "", *point)
            for k, point in enumerate(self.points.tolist())
            if self.connected is None or k not in drawn
        ]
        return csv_text(["piece", "arc"], self.variables, [*rows, *others])

    def __repr__(self) -> str:
        verdict = (
            "INCOMPLETE: pieces may be missing, and the dimension may be higher."
            if self.completeness == "incomplete"
            else "Complete with probability one, but not proved."
        )
        lines = [self.summary, verdict, f"{self.seconds:.3g} s, seed {self.seed}"]
        return "\n".join([*lines, *(f"Note: {note}." for note in self.notes)])


def csv_text(titles: Sequence[str], names: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Columns with these titles and then the user's names. A title gets an underscore if it is among those."""
    header = [title + "_" * (title in names) for title in titles] + list(names)
    return "".join(",".join(map(str, row)) + "\n" for row in (header, *rows))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
