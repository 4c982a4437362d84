"""Parameter values for many members at once: as doubles for the tracker, and exactly on demand."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from copy import copy
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.building import as_name, as_number
from fewnomial.algebra.numbers import Exact, nearest_double
from fewnomial.algebra.system import System
from fewnomial.errors import InputError

ROUNDING = 2.0**-52
"""The relative error of a faithful double."""


@dataclass(frozen=True, slots=True, eq=False)
class Members:
    """A row of `values` for each member, and a function that gives a row's true values."""

    values: ComplexArray
    exact: Callable[[int], Sequence[Exact]]

    @classmethod
    def of(cls, rows: Sequence[Sequence[Exact]]) -> Members:
        return cls(np.array([[nearest_double(value) for value in row] for row in rows]), rows.__getitem__)


class Table(ABC):
    """Named columns of values that are read, or worked out, a part at a time."""

    names: tuple[str, ...]
    count: int
    notes: Sequence[str] = ()

    @abstractmethod
    def parts(self, size: int) -> Iterator[Members]:
        """The rows, `size` at a time."""


def exact_row(row: Any, family: System) -> list[Exact]:
    """A value for each parameter, from a sequence or from a mapping that may leave out those with a default."""
    names = list(family.parameters)
    if isinstance(row, Mapping):
        values = family.with_values({as_name(name): as_number(v) for name, v in row.items()}).parameters
        if missing := [name for name in names if values[name] is None]:
            raise InputError(f"parameter {missing[0]} has no value")
        return [value for value in values.values() if value is not None]
    cells = list(row) if isinstance(row, Iterable) and not isinstance(row, str) else [row]
    if len(cells) != len(names):
        raise InputError(f"there are {len(cells)} values for the parameters {', '.join(names)}")
    return [as_number(cell) for cell in cells]


def row_count(rows: Any) -> int | None:
    if isinstance(rows, Table):
        return rows.count
    return len(rows) if isinstance(rows, Sized) and not isinstance(rows, Mapping) else None


def members_of(rows: Any, family: System, size: int) -> Iterator[Members]:
    """The family's members for rows or for named columns, `size` at a time; at least one batch, if an empty one."""
    columns = getattr(getattr(rows, "dtype", None), "names", None) or getattr(rows, "columns", None)
    if isinstance(rows, Mapping) or columns is not None:
        rows = _Columns({name: rows[name] for name in (rows if columns is None else columns)})
    elif not isinstance(rows, Table):
        if isinstance(rows, str) or not isinstance(rows, Iterable) or getattr(rows, "ndim", 1) == 0:
            raise InputError("the values must be an array or a list, with a row for each instance")
        rows = _Rows(rows, family)
    defaults = exact_row(dict.fromkeys(rows.names, 0), family)
    return _completed(rows, list(family.parameters), defaults, size)


def _completed(table: Table, names: list[str], defaults: list[Exact], size: int) -> Iterator[Members]:
    places, doubles = [names.index(name) for name in table.names], Members.of([defaults]).values

    def complete(part: Members) -> Members:
        def exact(k: int) -> list[Exact]:
            given = dict(zip(places, part.exact(k), strict=True))
            return [given.get(j, value) for j, value in enumerate(defaults)]

        values = np.repeat(doubles, len(part.values), axis=0)
        values[:, places] = part.values
        return Members(values, exact)

    parts = map(complete, table.parts(size))
    yield next(parts, Members(doubles[:0], lambda _: defaults))
    yield from parts


class _Rows(Table):
    def __init__(self, rows: Iterable[Any], family: System) -> None:
        self.rows, self.family, self.names = rows, family, tuple(family.parameters)

    def parts(self, size: int) -> Iterator[Members]:
        rows, first = self.rows, 0
        parts: Iterable[Any]
        if isinstance(rows, np.ndarray):
            parts = (np.array(rows[k : k + size]) for k in range(0, len(rows), size))
        else:
            # A generator may go on to change the row that it yielded.
            remaining = map(copy, rows)
            parts = iter(lambda: list(islice(remaining, size)), [])
        for part in parts:
            yield self._members(part, first)
            first += len(part)

    def _members(self, rows: Any, first: int) -> Members:
        def exact(k: int) -> list[Exact]:
            try:
                return exact_row(rows[k], self.family)
            except InputError as error:
                raise InputError(f"row {first + k} of the values: {error.cause}") from None

        try:
            table = np.asarray(rows)
        except ValueError:
            table = np.empty(0, object)
        width = len(self.names)
        fits = table.shape == (len(rows), width) or (table.shape == (len(rows),) and width == 1)
        if fits and table.dtype.kind in "iufc" and np.isfinite(table).all():
            return Members(table.astype(np.complex128).reshape(len(rows), width), exact)
        return Members.of([exact(k) for k in range(len(rows))])


class _Columns(_Rows):
    def __init__(self, columns: Mapping[Any, Any]) -> None:
        if not all(isinstance(c, Sized) and not isinstance(c, str) for c in columns.values()):
            raise InputError(
                "each column of values must be a list or an array; `solve` takes a single member"
            )
        if len({len(column) for column in columns.values()}) != 1:
            raise InputError("there must be at least one column of values, and all of the same length")
        names = System((), (), dict.fromkeys(map(as_name, columns)))
        super().__init__(zip(*columns.values(), strict=True), names)
