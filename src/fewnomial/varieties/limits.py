"""Where points go as their slice moves to a special one, on which they may meet or leave for infinity.

Near its end a path is a power series in a root of t, so the mean over a closed circuit round t = 0 is its limit.
Only the variety's own coordinates count: the carrier's variables may diverge while those converge.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray
from fewnomial.runtime import Run
from fewnomial.tracking.homotopy import Homotopy, ParameterPath
from fewnomial.tracking.paths import track
from fewnomial.varieties.sliced import ABSOLUTE, SlicedSystem, arrived

_DEPTHS = (6, 10, 15, 21, 28, 36, 45)
"""The circles have the radii 2^-depth."""
_SAMPLES = 8
_MAX_WINDING = 48
_AGREEMENT = 1e-11


@dataclass(frozen=True, slots=True)
class Limits:
    """Rows of scaled coordinates, and of the carrier's variables, with NaN where no limit was found."""

    values: ComplexArray
    variables: ComplexArray
    infinite: BoolArray

    @property
    def finite(self) -> BoolArray:
        return np.isfinite(self.values[:, 0])


def limits(carrier: SlicedSystem, points: ComplexArray, curves: ParameterPath, run: Run) -> Limits:
    """For paths that start at t = 1."""
    count, width = len(points), len(carrier.coordinates)
    found, previous = np.full((2, count, width + points.shape[2]), np.nan, np.complex128)
    sizes, growing = np.full(count, np.inf), np.zeros(count, np.int64)
    rows, time = np.arange(count), 1.0
    for depth in _DEPTHS:
        points = along(carrier, points, curves.take(rows), time, 2.0**-depth, run)
        rows, points = rows[arrived(points)], points[arrived(points)]
        if not len(rows):
            break
        size = np.abs(carrier.values(points, run)).max(axis=1)
        grew = size > sizes[rows] * (time * 2.0**depth) ** (0.5 / _MAX_WINDING)
        growing[rows], sizes[rows], time = np.where(grew, growing[rows] + 1, 0), size, 2.0**-depth
        means = np.full((len(rows), found.shape[1]), np.nan, np.complex128)
        means[~grew] = _means(carrier, points[~grew], curves.take(rows[~grew]), time, run)
        agree = np.abs(means - previous[rows]) <= _AGREEMENT * np.maximum(size, 1)[:, None]
        settled = agree[:, :width].all(axis=1)
        found[rows[settled]], previous[rows] = np.where(agree, means, np.nan)[settled], means
        rows, points = rows[~settled], points[~settled]
    return Limits(found[:, :width], found[:, width:-1], np.isnan(found[:, 0]) & (growing >= 2) & (sizes > 10))


def along(
    carrier: SlicedSystem, points: ComplexArray, curves: ParameterPath, start: complex, end: complex, run: Run
) -> ComplexArray:
    """From one time to another, in double-doubles. A point that doesn't arrive is NaN."""
    if not len(points):
        return points
    times, ends = (np.full(len(points), t, np.complex128) for t in (start, end))
    paths = track(Homotopy(carrier.tape, curves), points, run.quiet(), ABSOLUTE, times=times, ends=ends)
    return np.where(paths.arrived[:, None, None], paths.landed, np.nan)


def _means(
    carrier: SlicedSystem, origins: ComplexArray, curves: ParameterPath, radius: float, run: Run
) -> ComplexArray:
    """The mean coordinates and variables over a closed circuit, or NaN where a series has negative powers."""
    width = len(carrier.coordinates) + origins.shape[2]
    means = np.full((len(origins), width), np.nan, np.complex128)
    corners = radius * np.exp(2j * np.pi * (np.arange(_SAMPLES + 1) % _SAMPLES) / _SAMPLES)
    rows: IntArray = np.arange(len(origins))
    points, samples = origins, np.zeros((len(origins), 0, width), np.complex128)
    for _ in range(_MAX_WINDING):
        if not len(rows):
            break
        for k in range(_SAMPLES):
            points = along(carrier, points, curves.take(rows), corners[k], corners[k + 1], run)
            latest = np.concatenate([carrier.values(points, run), points[:, 0]], axis=1)
            samples = np.concatenate([samples, latest[:, None]], axis=1)
        gaps = np.abs((points - origins[rows]).sum(axis=1)).max(axis=1)
        spread = np.abs(samples - samples[:, :1])[:, :, -origins.shape[2] :].max(axis=(1, 2))
        closed = gaps <= 1e-7 * spread + 1e-24
        series = np.fft.fft(samples[closed], axis=1) / samples.shape[1]
        # A branch point inside the circle leaves the mean the same on all circles round it, but wrong.
        stray = np.abs(series[:, -(samples.shape[1] // 4) :]).max(axis=1)
        size = np.maximum(np.abs(series[:, 0]), 1)
        means[rows[closed]] = np.where(stray <= 100 * _AGREEMENT * size, series[:, 0], np.nan)
        going = ~closed & arrived(points)
        rows, points, samples = rows[going], points[going], samples[going]
    return means
