"""All sets of t columns that may be minimally dependent, without taking every minor.

Once t - 2 of the columns are projected out, the other two are parallel, and sorting finds parallel pairs. For n
columns that takes C(n, t - 1) operations on short vectors, in place of C(n, t) determinants.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, islice
from typing import TypeAlias

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.runtime import Run
from fewnomial.sparse_relations.samples import balanced

Support: TypeAlias = tuple[int, ...]
Projection: TypeAlias = Callable[[Support, Sequence[int]], ComplexArray]
"""Some columns modulo the span of others, computed in more digits and then rounded."""

SPARE_ROWS = 2

_ENTRIES_IN_BATCH = 1 << 17
_SAFETY = 30
_LOOSEST_PRECISE, _LOOSEST = 1e-6, 0.05


class Known:
    """The supports that are known to be dependent."""

    def __init__(self, supports: Iterable[Support], count: int, run: Run) -> None:
        self._hashes = run.rng.integers(0, 1 << 63, count, np.uint64)
        by_size: dict[int, list[Support]] = {}
        for support in supports:
            by_size.setdefault(len(support), []).append(support)
        self._groups = [np.array(group) for group in by_size.values()]
        self._sums = [np.sort(self._hashes[group].sum(axis=1)) for group in self._groups]

    def within(self, sets: IntArray) -> BoolArray:
        """For each row, whether a known support is part of it."""
        found = np.zeros(len(sets), bool)
        for group, sums in zip(self._groups, self._sums, strict=True):
            if math.comb(sets.shape[1], size := group.shape[1]) > len(group):
                for support in group:
                    found |= np.isin(sets, support).sum(axis=1) == size
                continue
            for places in combinations(range(sets.shape[1]), size):
                keys = self._hashes[sets[:, places]].sum(axis=1)
                found |= sums[np.searchsorted(sums, keys) % len(sums)] == keys
        return found


class Search:
    """For a matrix without zero columns, whose entries have the relative `error`.

    Each direction is compared within its own error bound, so no dependent set is lost. Where that bound gets
    wide, the `projection` takes over; without one, `unclear` counts such sets.
    """

    def __init__(
        self,
        matrix: ComplexArray,
        size: int,
        error: float,
        known: Known,
        projection: Projection | None,
        run: Run,
    ) -> None:
        mixing = run.rng.normal(size=(size + SPARE_ROWS, len(matrix), 2)) @ [1, 1j]
        mixed = mixing @ balanced(matrix) if len(matrix) > len(mixing) else balanced(matrix)
        self._matrix = mixed / np.linalg.norm(mixed, axis=0)
        self._size, self._error, self._known, self._projection, self._run = (
            size,
            error,
            known,
            projection,
            run,
        )
        self.unclear = 0

    def candidates(self) -> Iterator[Support]:
        """Ascending tuples, of which no known support is a part."""
        count, done = self._matrix.shape[1], 0
        for prefixes in self._prefixes():
            self._run.check_time()
            self._run.report(f"{self._size} terms", done, math.comb(count - 2, self._size - 2))
            done += len(prefixes)
            if len(prefixes := prefixes[~self._known.within(prefixes)]):
                for sets in self._dependent(prefixes):
                    yield from map(tuple, sets[~self._known.within(sets)].tolist())

    def _prefixes(self) -> Iterator[IntArray]:
        """The first t - 2 columns of each set, in batches that end in the same one."""
        count = self._matrix.shape[1]
        if self._size == 2:
            yield np.zeros((1, 0), np.int64)
            return
        for last in range(self._size - 3, count - 2):
            heads = combinations(range(last), self._size - 3)
            while batch := list(islice(heads, 1 + _ENTRIES_IN_BATCH // (count - last + self._size**2))):
                yield np.array([(*head, last) for head in batch])

    def _dependent(self, prefixes: IntArray) -> Iterator[IntArray]:
        width = prefixes.shape[1]
        later = np.arange(prefixes.max(initial=-1) + 1, self._matrix.shape[1])
        vectors, least = self._matrix[None, :, later], np.ones(len(prefixes))
        if width:
            q, r = np.linalg.qr(self._matrix[:, prefixes].transpose(1, 0, 2), mode="complete")
            vectors = q[:, :, width:].conj().transpose(0, 2, 1) @ vectors
            least = np.linalg.svd(r[:, :width], compute_uv=False)[:, -1]
        lengths = np.linalg.norm(vectors, axis=1)
        bounds = _SAFETY * self._error / np.maximum(lengths * least[:, None], 1e-200)
        loose = bounds > (_LOOSEST if self._projection is None else _LOOSEST_PRECISE)
        rows, columns = np.nonzero(loose)
        open_ = ~self._known.within(np.column_stack([prefixes[rows], later[columns]]))
        if self._projection is None:
            self.unclear += int(open_.sum())
        else:
            for row in np.unique(rows[open_]).tolist():
                kept = later[
                    ~self._known.within(np.column_stack([np.tile(prefixes[row], (len(later), 1)), later]))
                ]
                projected = balanced(self._projection(tuple(prefixes[row].tolist()), kept.tolist()))
                _, pairs = _parallel(projected[None], np.full((1, len(kept)), _SAFETY**2 * self._error))
                yield np.column_stack([np.tile(prefixes[row], (len(pairs), 1)), kept[pairs]])
                loose[row] = True
        rows, pairs = _parallel(
            vectors / np.maximum(lengths, 1e-200)[:, None], np.where(loose, np.nan, bounds)
        )
        yield np.column_stack([prefixes[rows], later[pairs]])


def _parallel(vectors: ComplexArray, bounds: RealArray) -> tuple[IntArray, IntArray]:
    """For a batch of matrices with unit columns, the parallel pairs: their matrix, and their two columns.

    A column whose bound is NaN is left out.
    """
    keys = np.where(np.isnan(bounds), np.nan, np.abs(vectors[:, 0]))
    order = np.argsort(keys, axis=1)
    keys = np.take_along_axis(keys, order, axis=1)
    reach = 2 * np.nan_to_num(bounds).max(axis=1, initial=0)
    rows, places = np.nonzero(np.diff(keys, axis=1) <= reach[:, None])
    found, step = [np.zeros((0, 3), np.int64)], 1
    while len(rows):
        a, b = order[rows, places], order[rows, places + step]
        u, v = vectors[rows, :, a], vectors[rows, :, b]
        distances = np.linalg.norm(u - v * (u * v.conj()).sum(axis=1, keepdims=True), axis=1)
        close = distances <= bounds[rows, a] + bounds[rows, b]
        found.append(np.column_stack([rows, np.minimum(a, b), np.maximum(a, b)])[close])
        step += 1
        rows, places = (x[places + step < keys.shape[1]] for x in (rows, places))
        near = keys[rows, places + step] - keys[rows, places] <= reach[rows]
        rows, places = rows[near], places[near]
    table = np.concatenate(found)
    return table[:, 0], table[:, 1:]
