"""Rigorous statements in the kernel's disc arithmetic: Krawczyk's test, enclosures, and overlaps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewnomial._kernel import vectorised
from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray, row_blocks
from fewnomial.evaluation.tape import Tape
from fewnomial.runtime import Run, StopFlag, routed
from fewnomial.tracking.paths import batches

_NO_PARAMETERS = np.zeros((1, 0), np.complex128)


@dataclass(frozen=True, slots=True)
class Enclosures:
    """A row for each point. Where the radii are finite, the discs hold exactly one root, a regular one.

    If the system is real and the discs meet the real space, that root is real.
    """

    points: ComplexArray
    radii: RealArray
    residuals: RealArray

    @property
    def passed(self) -> BoolArray:
        return np.isfinite(self.radii[:, 0])


@dataclass(frozen=True, slots=True)
class Values:
    """Discs that hold a tape's outputs, and the outputs' sizes if no terms cancelled."""

    centres: ComplexArray
    radii: RealArray
    scales: RealArray

    @property
    def nonzero(self) -> BoolArray:
        return np.greater(np.abs(self.centres), self.radii * (1 + 1e-12))


def certify_batch(
    tape: Tape,
    points: ComplexArray,
    stop: StopFlag,
    parameters: ComplexArray = _NO_PARAMETERS,
    parameter_error: float = 0.0,
) -> Enclosures:
    """Polish the points with double-double residuals, then apply Krawczyk's test, on this thread.

    `parameters` has one row for all points or one for each, right to a relative `parameter_error`.
    """
    result = Enclosures(np.empty(points.shape, np.complex128), np.empty(points.shape), np.empty(len(points)))
    inputs = (tape, points, np.ascontiguousarray(parameters, np.complex128), parameter_error)
    routed(
        _certify, inputs, [result.points, result.radii, result.residuals], 3 * len(points) * tape.cost, stop
    )
    return result


def _certify(
    tape: Tape,
    points: ComplexArray,
    parameters: ComplexArray,
    error: float,
    outputs: Sequence[NDArray[Any]],
    stop: StopFlag,
) -> None:
    polished, radii, residuals = outputs
    polished[:] = points
    vectorised("paths").certify(tape, polished, parameters, error, radii, residuals, stop)


def certify_points(
    tape: Tape,
    points: ComplexArray,
    run: Run,
    parameters: ComplexArray = _NO_PARAMETERS,
    parameter_error: float = 0.0,
) -> Enclosures:
    """`certify_batch` on the run's threads."""

    def work(rows: IntArray, stop: StopFlag) -> Enclosures:
        values = parameters if len(parameters) == 1 else parameters[rows]
        return certify_batch(tape, points[rows], stop, values, parameter_error)

    parts = list(run.map(work, batches(len(points), run)))
    return Enclosures(
        np.concatenate([part.points for part in parts]),
        np.concatenate([part.radii for part in parts]),
        np.concatenate([part.residuals for part in parts]),
    )


def enclose(
    tape: Tape,
    points: ComplexArray,
    radii: RealArray | float,
    run: Run,
    parameters: ComplexArray = _NO_PARAMETERS,
    parameter_error: float = 0.0,
) -> Values:
    """Enclose a tape's outputs on discs about the points."""
    shape = (len(points), len(tape.outputs))
    result = Values(np.empty(shape, np.complex128), np.empty(shape), np.empty(shape))
    centres, values = (np.ascontiguousarray(a, np.complex128) for a in (points, parameters))
    inputs = (centres, np.full(points.shape, radii, np.float64), values, parameter_error)
    kernel = vectorised("paths")
    run.call(lambda stop: kernel.enclose(tape, *inputs, result.centres, result.radii, result.scales, stop))
    return result


def overlapping_pairs(points: ComplexArray, radii: RealArray | float) -> IntArray:
    """Every pair of rows whose discs meet in all coordinates, the lower row first. One radius is a relative one.

    Rows are sorted along a line, and only those whose shadows on it overlap are compared. Each part of a
    coordinate is first put through ±log(1 + |x|), which never widens a disc and keeps one huge point from casting a
    shadow over all the rest.
    """
    n = points.shape[1]
    # Square roots of distinct numbers have no small relation for symmetric solutions to satisfy.
    weights = np.sqrt(np.arange(2 * n) * np.pi + 2)
    keys, reach = np.empty((2, len(points)))

    def radii_of(rows: IntArray | slice) -> RealArray:
        return radii[rows] if isinstance(radii, np.ndarray) else radii * np.abs(points[rows])

    for block in row_blocks(len(points)):
        parts = np.concatenate([points[block].real, points[block].imag], axis=1)
        widths, sizes = np.tile(radii_of(block), 2), np.abs(parts)
        images = np.log1p(sizes)
        with np.errstate(invalid="ignore"):
            shadows = widths / np.maximum(sizes - widths, 1) + 1e-15 * (n + 4) * images
        keys[block] = (np.copysign(images, parts) * weights).sum(axis=1)
        reach[block] = (shadows * weights).sum(axis=1) * (1 + 1e-9)
    order = np.argsort(keys - reach, kind="stable")
    last = np.searchsorted((keys - reach)[order], (keys + reach)[order], side="right")
    pairs = [np.empty((0, 2), np.int64)]
    rows, gap = np.arange(len(points)), 1
    while len(rows := rows[rows + gap < last[rows]]):
        a, b = order[rows], order[rows + gap]
        meet = (np.abs(points[a] - points[b]) <= (radii_of(a) + radii_of(b)) * (1 + 1e-12)).all(axis=1)
        pairs.append(np.sort(np.column_stack([a, b])[meet], axis=1))
        gap += 1
    return np.concatenate(pairs)


def first_of_each_cluster(count: int, pairs: IntArray) -> IntArray:
    """For each row, the lowest row that a chain of pairs joins it to."""
    labels = np.arange(count)
    while (labels[pairs[:, 0]] != labels[pairs[:, 1]]).any():
        lowest = labels[pairs].min(axis=1)
        for column in pairs.T:
            np.minimum.at(labels, column, lowest)
        labels = labels[labels]
    return labels
