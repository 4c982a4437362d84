"""Ranks by elimination. Each entry is judged against its own uncertainty, so scaling changes nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TypeAlias, TypeVar

from fewnomial.algebra.balls import Ball, RealBall, precision
from fewnomial.errors import UndecidedError
from fewnomial.runtime.lazy import flint

Key = TypeVar("Key")
Value = TypeVar("Value")

Row: TypeAlias = dict[int, Ball]
"""The nonzero entries, by column."""

_DOUBLINGS = 4
_STEADY = 8
"""An entry is steady if it is this many times as large as its change."""


class NoGapError(UndecidedError):
    """A number is neither clearly zero nor clearly not. More precision may tell."""


def clear_entries(entries: Iterable[tuple[Key, Ball]], gap: int) -> dict[Key, Ball]:
    """Drop the balls that contain 0, and insist that the others are accurate to `gap` bits.

    Whatever is computed from the result and dropped in turn has thus cancelled to about `gap` bits or more.
    """
    kept = {}
    for key, value in entries:
        if value.rel_accuracy_bits() >= gap and not value.is_zero():
            kept[key] = value
        elif not (value.is_finite() and value.contains(0)):
            raise NoGapError("a rank stayed unclear at the highest precision")
    return kept


def with_clear_gap(
    enclosure: Callable[[int], list[Ball]], bits: int, compute: Callable[[list[Ball], int], Value]
) -> Value:
    """`compute(point, gap)`, with more and more bits of the point until every rank in it is clear."""

    def attempt(accuracy: int) -> Value:
        point = enclosure(accuracy)
        with precision(accuracy + 32):
            return compute(point, 3 * bits // 4)

    for doubling in range(_DOUBLINGS):
        with suppress(NoGapError):
            return attempt(bits << doubling)
    return attempt(bits << _DOUBLINGS)


def _subtract(row: Mapping[int, Ball], factor: Ball, other: Mapping[int, Ball], gap: int) -> Row:
    """row - factor * other, without the entries that cancel."""
    changed = ((j, row[j] - factor * v if j in row else -factor * v) for j, v in other.items())
    return {j: v for j, v in row.items() if j not in other} | clear_entries(changed, gap)


def echelon(rows: Iterable[Row], gap: int) -> dict[int, Row]:
    """The reduced row echelon form: for each pivot column the rest of its row, scaled to a pivot of 1."""
    pivots: dict[int, Row] = {}
    for given in rows:
        row = {j: v for j, v in given.items() if j not in pivots}
        for j in given.keys() & pivots.keys():
            for k, v in pivots[j].items():
                row[k] = row[k] - given[j] * v if k in row else -given[j] * v
        if not (row := clear_entries(row.items(), gap)):
            continue
        column = min(row)
        inverse = 1 / row.pop(column)
        row = clear_entries(((j, v * inverse) for j, v in row.items()), gap)
        for j, other in pivots.items():
            if column in other:
                factor = other.pop(column)
                pivots[j] = _subtract(other, factor, row, gap)
        pivots[column] = row
    return pivots


def null_space(rows: Iterable[Row], columns: int, gap: int) -> dict[int, Row]:
    """A basis of the kernel. Each vector is 1 in its own column, 0 in the others' and in all later ones."""
    pivots = echelon(rows, gap)
    return {
        j: {j: flint.acb(1)} | {k: -row[j] for k, row in pivots.items() if j in row}
        for j in range(columns)
        if j not in pivots
    }


def steady_pivots(
    matrix: Sequence[Sequence[Ball]], moved: Sequence[Sequence[Ball]], weights: Sequence[RealBall]
) -> list[tuple[int, int]]:
    """The rows and columns of a largest block that stays regular when the matrix changes into `moved`.

    The two are the same function at two points, as far apart as the point is uncertain. An entry that
    vanishes somewhere that near changes by about its own size or more. `weights` are the columns' units.
    """
    pairs = {i: (list(a), list(b)) for i, (a, b) in enumerate(zip(matrix, moved, strict=True))}
    columns = list(range(len(weights)))
    pivots: list[tuple[int, int]] = []
    while columns:
        candidates = []
        for i, (a, b) in pairs.items():
            sizes = [(abs(a[j]).mid() * weights[j], abs(a[j] - b[j]).mid() * weights[j], j) for j in columns]
            if steady := [(size.mid(), j) for size, change, j in sizes if size > _STEADY * change]:
                size, j = max(steady)
                candidates.append(((max(change.mid() for _, change, _ in sizes) / size).mid(), i, j))
        if not candidates:
            break
        _, i, j = min(candidates)
        pivots.append((i, j))
        columns.remove(j)
        chosen = pairs.pop(i)
        for pair in pairs.values():
            for row, pivot_row in zip(pair, chosen, strict=True):
                if not row[j].is_zero():
                    factor = row[j] / pivot_row[j]
                    for k in columns:
                        row[k] = (row[k] - factor * pivot_row[k]).mid()
    return pivots
