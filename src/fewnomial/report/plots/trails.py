"""Paths in the complex plane: those of a homotopy, and those of the Newton polytope oracle."""

from __future__ import annotations

from typing import Any

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, RealArray
from fewnomial.analysis.words import counted
from fewnomial.evaluation.tape import Tape
from fewnomial.homotopies.total_degree import total_degree_start
from fewnomial.implicitization.results import Implicitization
from fewnomial.report.plots.request import Request
from fewnomial.report.plots.style import GREY, INK, box_around, colour, finish
from fewnomial.runtime import Run
from fewnomial.tracking.homotopy import TIME, Homotopy, ParameterPath
from fewnomial.tracking.paths import Settings, track
from fewnomial.tropical.degeneration import LOST, STAYS, THOROUGH, ToricDegeneration
from fewnomial.tropical.oracle import Normaliser, as_direction
from fewnomial.tropical.projection import Projection
from fewnomial.tropical.stretching import StretchedSlice

_MAX_PATHS = 200
_SETTINGS = Settings(floor=1e-200, depth=0, steps=300).careful()
# Paths move fastest near both ends of the homotopy.
_TIMES = np.append(1.0, 1 / (1 + np.exp(np.append(np.linspace(-10, 10, 300), np.arange(10.5, 23, 0.5)))))
_STRETCHES = np.append(np.linspace(0, 8, 200), np.geomspace(8.1, 200, 100))


def trails(
    tape: Tape, points: ComplexArray, curves: ParameterPath, times: RealArray, run: Run
) -> ComplexArray:
    """By time, path and coordinate. A path is NaN from where doubles can't follow it."""
    places = np.full((len(times), *points.shape), np.nan, np.complex128)
    places[0], rows = points, np.arange(len(points))
    for k in range(1, len(times)):
        interval = track(
            Homotopy(tape, curves.take(rows)),
            places[k - 1, rows],
            run,
            _SETTINGS,
            times=times[k - 1],
            ends=times[k],
        )
        places[k, rows] = interval.ends
        if not len(rows := rows[interval.arrived]):
            break
    return places


def paths(request: Request) -> Any:
    """The total-degree homotopy, whatever method `solve` would choose."""
    system, run = request.system.substituted().cleared(), request.run.quiet()
    if len(system.equations) != len(system.variables) or any(f.degree() < 1 for f in system.equations):
        raise request.error("takes as many equations as unknowns, none of them constant")
    (j,) = request.columns(system.variables, [1], 1)
    start = total_degree_start(system, run)
    rows = run.rng.choice(start.count, min(start.count, _MAX_PATHS), replace=False)
    places = trails(start.homotopy.tape, start.points(rows), TIME, _TIMES, run)
    sizes = 1 + np.abs(places).max(axis=2)
    settled, z = sizes[-1] < 1.1 * sizes[-6], places[:, :, j]
    ax, width = request.axes(), 1.3 if len(rows) < 30 else 0.6
    _lines(ax, z[:, ~settled], color=GREY, linewidth=0.6, label="diverges, or is lost")
    _lines(ax, z[:, settled], color=colour(0), linewidth=width, label="converges")
    _marks(ax, z[0], "o", color=INK, markerfacecolor="white", markersize=5, label="start")
    _marks(ax, z[-1, settled], "o", color=colour(1), markersize=5, label="end")
    title = (
        f"{len(rows)} of " * (len(rows) < start.count)
        + f"{counted(start.count, 'path')} of the total-degree homotopy"
    )
    seen = np.concatenate([z[0], z[-1, settled], _nearest(z[:, settled].ravel())])
    return _in_plane(ax, title, system.variables[j], seen, request, 4)


def oracle(request: Request) -> Any:
    """As many paths tend to the target of a coordinate as its exponent in the exposed vertex."""
    onto, direction, run = request.coordinates, request.direction, request.run.quiet()
    if isinstance(request.result, Implicitization):
        onto = request.result.variables
        if not direction and request.result.face is not None:
            direction = request.result.face.direction
    if not direction:
        raise request.error("takes a direction")
    projection = Projection.of(request.system, onto, None, run)
    names = projection.variables
    weights = as_direction(direction, names)
    if (
        projection.dimension != len(names) - 1
        or len(projection.largest) != 1
        or projection.largest[0].vanishing(run).any()
    ):
        raise request.error("takes an irreducible hypersurface, other than a coordinate hyperplane")
    family = StretchedSlice(projection.largest[0], run)
    space = family.space(0)
    degeneration = ToricDegeneration(
        family, [Normaliser(projection.homogeneities, len(names))(weights, False)], 0, THOROUGH
    )
    s = trails(family.tape, space.points, degeneration.path, _STRETCHES, run)[:, :, -1]
    degeneration.finish()
    ax = request.axes()
    for k, name in enumerate(names):
        own = degeneration.limits == k
        _lines(ax, s[:, own], color=colour(k), linewidth=1.3)
        _marks(
            ax,
            space.rho[[k]],
            "o",
            color=colour(k),
            markersize=11,
            label=f"{own.sum()} to the target of {name}",
        )
    for limit, text, shade in (
        (len(names), "to infinity", GREY),
        (STAYS, "at rest", INK),
        (LOST, "unresolved", "red"),
    ):
        _lines(
            ax,
            s[:, degeneration.limits == limit],
            color=shade,
            linewidth=1.3,
            label=f"{(degeneration.limits == limit).sum()} {text}",
        )
    _marks(ax, s[0], "o", color=INK, markerfacecolor="white", markersize=5, label="witness points")
    title = f"The oracle's {counted(family.degree, 'path')} in the direction ({', '.join(map(str, weights))})"
    seen = np.concatenate([space.rho, s[0], _nearest(s[:, degeneration.limits != len(names)].ravel())])
    return _in_plane(ax, title, "s", seen, request, 2)


def _nearest(z: ComplexArray) -> ComplexArray:
    """Without the far excursions, which would shrink everything else."""
    z = z[np.isfinite(z)]
    return np.asarray(z[np.abs(z) <= 1.5 * np.quantile(np.abs(z), 0.95)]) if len(z) else z


def _lines(ax: Any, z: ComplexArray, **style: Any) -> None:
    if z.shape[1]:
        joined = np.vstack([z, np.full(z.shape[1], np.nan)]).T.ravel()
        _marks(ax, np.where(np.abs(joined) < 1e6 * np.abs(z[0]).max() + 1e9, joined, np.nan), "-", **style)


def _marks(ax: Any, z: ComplexArray, shape: str, **style: Any) -> None:
    ax.plot(z.real, z.imag, shape, **style)


def _in_plane(ax: Any, title: str, name: str, seen: ComplexArray, request: Request, columns: int) -> Any:
    box = request.limits(2)
    ax.set_box_aspect(1)
    around = box_around(np.column_stack([seen.real, seen.imag]), 0.12)
    return finish(ax, title, [f"Re {name}", f"Im {name}"], around if box is None else box, columns)
