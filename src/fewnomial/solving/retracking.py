"""In which order to follow diverging paths further, when a count says that some of them turn back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from fewnomial.algebra.arrays import IntArray, RealArray


class RetrackingOrder:
    """Paths with the same exponents tend to end alike, so the next one is of the kind with the best record.

    Among equals, the slowest to leave is the likeliest.
    """

    def __init__(self, rows: IntArray, valuations: RealArray) -> None:
        self._kinds: dict[tuple[float, ...], list[int]] = {}
        for k in np.argsort(-valuations.min(axis=1, initial=0), kind="stable").tolist():
            self._kinds.setdefault(tuple(np.round(4 * valuations[k]).tolist()), []).append(int(rows[k]))
        self._tried: Counter[tuple[float, ...]] = Counter()
        self._turned: Counter[tuple[float, ...]] = Counter()
        self._last: tuple[float, ...] = ()

    def __iter__(self) -> Iterator[IntArray]:
        while open_kinds := [kind for kind, rows in self._kinds.items() if self._tried[kind] < len(rows)]:
            self._last = kind = max(open_kinds, key=lambda k: (self._turned[k] + 1) / (self._tried[k] + 2))
            self._tried[kind] += 1
            yield np.array([self._kinds[kind][self._tried[kind] - 1]])

    def confirm(self) -> None:
        """The last path did turn back."""
        self._turned[self._last] += 1
