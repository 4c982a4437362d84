"""Batches of paths through the kernel's tracker, in single, double or double-double precision."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewnomial._kernel import vectorised
from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.evaluation.tape import Tape
from fewnomial.runtime import ROUTE, Run, StopFlag, routed

_TYPICAL_STEPS = 30


class Status(IntEnum):
    """Why the tracker left a path. DIVERGING is a first impression and no verdict."""

    LANDED = 0
    DIVERGING = 1
    DEEP = 2
    OUT_OF_PRECISION = 3
    OUT_OF_STEPS = 4
    BAD_START = 5
    STOPPED = 6


@dataclass(frozen=True, slots=True)
class Settings:
    """How a path is tracked. Most fields are explained beside the kernel's `Settings`.

    `extended` tracks in double-doubles. `rough` goes in floats and long steps as far as they hold, which is twice
    as fast; about one path in a thousand then jumps, so it is for callers who notice two paths with one end.
    """

    variation: float = 0.1
    error: float = 0.02
    reach: float = 0.7
    floor: float = 1e-9
    landing: float = math.inf
    depth: float = 1e-40
    escape: float = 0.0
    steps: int = 3000
    polish: bool = False
    extended: bool = False
    rough: bool = False

    def careful(self) -> Settings:
        """Smaller steps, for a path that may have jumped to another."""
        return replace(
            self,
            variation=self.variation / 8,
            error=self.error / 50,
            reach=self.reach / 2,
            steps=3 * self.steps,
            rough=False,
        )

    def in_double_double(self) -> Settings:
        return replace(self, extended=True, rough=False, floor=1e-22)


@dataclass(frozen=True, slots=True)
class ParameterPath:
    """The parameters at time t: `base + t * direction`, or `base * exp(-t * direction)` if exponential.

    Each array has a column for each parameter, and one row for all paths or one for each. Paths run from t = 1 to
    t = 0 unless told otherwise, so `base` is the target.
    """

    base: ComplexArray
    direction: ComplexArray
    exponential: bool = False

    @classmethod
    def between(cls, start: ComplexArray, target: ComplexArray) -> ParameterPath:
        start, target = np.atleast_2d(start, target)
        return cls(target, start - target)

    def take(self, rows: IntArray) -> ParameterPath:
        base, direction = (a if len(a) == 1 else a[rows] for a in (self.base, self.direction))
        return ParameterPath(base, direction, self.exponential)


TIME = ParameterPath(np.zeros((1, 1), np.complex128), np.ones((1, 1), np.complex128))
"""For a tape whose one parameter is t itself."""


@dataclass(frozen=True, slots=True)
class Paths:
    """A row for each path. A point is two rows of coordinates, the high and the low doubles.

    Unless the tracking was rough, `points` and `times` are the last position before any landing. There, each
    coordinate goes like (t - end)**valuation, and `doubt` is how far that exponent is from having settled.
    """

    points: ComplexArray
    times: ComplexArray
    landed: ComplexArray
    status: NDArray[np.int8]
    steps: NDArray[np.int32]
    accuracy: RealArray
    valuation: RealArray
    doubt: RealArray

    @classmethod
    def starting(cls, points: ComplexArray, times: ComplexArray | RealArray | float = 1.0) -> Paths:
        size, n = len(points), points.shape[-1]
        pairs = np.zeros((size, 2, n), np.complex128)
        pairs[:, : points.ndim - 1] = points if points.ndim == 3 else points[:, None]
        return cls(
            pairs,
            np.full(size, times, np.complex128),
            np.full((size, 2, n), np.nan, np.complex128),
            np.full(size, Status.STOPPED, np.int8),
            np.zeros(size, np.int32),
            np.full(size, np.inf),
            np.zeros((size, n)),
            np.full((size, n), np.inf),
        )

    @classmethod
    def joined(cls, parts: list[Paths]) -> Paths:
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(cls)))

    def put(self, rows: IntArray | slice, other: Paths) -> None:
        for f in fields(self):
            getattr(self, f.name)[rows] = getattr(other, f.name)

    @property
    def arrived(self) -> BoolArray:
        return np.equal(self.status, Status.LANDED)

    @property
    def ends(self) -> ComplexArray:
        """Where the paths landed, as doubles; NaN for those that did not."""
        return np.where(self.arrived[:, None], self.landed[:, 0], np.nan)


def advance(
    tape: Tape,
    paths: Paths,
    curves: ParameterPath,
    ends: ComplexArray | float,
    settings: Settings,
    stop: StopFlag,
) -> Paths:
    """Track one batch in place, on this thread. A path's result doesn't depend on the rest of its batch."""
    base, direction = (np.ascontiguousarray(a, np.complex128) for a in (curves.base, curves.direction))
    targets = np.full(len(paths.times), ends, np.complex128)
    starts = (paths.points.copy(), paths.times.copy())
    inputs = (tape, settings, ParameterPath(base, direction, curves.exponential), *starts, targets)
    outputs = [getattr(paths, f.name) for f in fields(paths)]
    routed(_follow, inputs, outputs, _TYPICAL_STEPS * len(targets) * tape.cost, stop)
    return paths


def _follow(
    tape: Tape,
    settings: Settings,
    curves: ParameterPath,
    starts: ComplexArray,
    times: ComplexArray,
    targets: ComplexArray,
    outputs: Sequence[NDArray[Any]],
    stop: StopFlag,
) -> None:
    paths = Paths(*outputs)
    paths.put(slice(None), Paths.starting(starts, times))
    inputs = (curves.exponential, curves.base, curves.direction, targets, paths, stop)
    kernel = vectorised("paths")
    if not settings.rough:
        (kernel.track_extended if settings.extended else kernel.track)(tape, settings, *inputs)
        return
    vectorised("single_paths").track(tape, _in_floats(settings), *inputs)
    arrived, steps = paths.arrived, paths.steps.copy()
    paths.points[arrived], paths.times[arrived] = paths.landed[arrived], targets[arrived]
    kernel.track(tape, settings, *inputs)
    # Where floats have not come close to a solution after all, doubles start over.
    confirmed = paths.arrived & (paths.accuracy < 1e-6)
    lost = np.flatnonzero((arrived & ~confirmed) | (paths.status == Status.BAD_START))
    if len(lost):
        fresh, own = Paths.starting(starts[lost], times[lost]), curves.take(lost)
        kernel.track(tape, settings, own.exponential, own.base, own.direction, targets[lost], fresh, stop)
        paths.put(lost, fresh)
    np.add(paths.steps, steps, out=paths.steps)


def _in_floats(settings: Settings) -> Settings:
    floor, depth = max(settings.floor, 1e-6), max(settings.depth, 1e-12)
    return replace(settings, variation=0.2, error=0.05, reach=0.9, floor=floor, depth=depth, steps=200)


def batches(count: int, run: Run) -> Iterator[IntArray]:
    """Row numbers in batches: long enough to keep the lanes full, and enough of them for the threads."""
    size = min(1024, max(16, -(-count // (1 if run.threads == 1 else 4 * run.threads))))
    if ROUTE.get() is not None:
        # A checkpoint has to meet the same batches again, however many threads there are then.
        size = min(2048, max(64, count // 16))
    for first in range(0, max(count, 1), size):
        yield np.arange(first, min(first + size, count))


def in_batches(count: int, work: Callable[[IntArray, StopFlag], Paths], run: Run, stage: str) -> Paths:
    parts, done = [], 0
    for part in run.map(work, batches(count, run)):
        parts.append(part)
        done += len(part.times)
        run.report(stage, done, count)
    return Paths.joined(parts)


def track(
    tape: Tape,
    points: ComplexArray,
    curves: ParameterPath,
    run: Run,
    settings: Settings = Settings(),
    *,
    times: ComplexArray | RealArray | float = 1.0,
    ends: ComplexArray | RealArray | float = 0.0,
    stage: str = "tracking",
) -> Paths:
    """Follow each point along the straight segment from its time to its end, on the run's threads."""
    first, last = (np.full(len(points), t, np.complex128) for t in (times, ends))

    def work(rows: IntArray, stop: StopFlag) -> Paths:
        return advance(
            tape, Paths.starting(points[rows], first[rows]), curves.take(rows), last[rows], settings, stop
        )

    return in_batches(len(points), work, run, stage)
