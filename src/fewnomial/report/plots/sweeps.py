"""A sweep over one parameter as a bifurcation diagram, and over two as a map of the number of real solutions."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap

from fewnomial.algebra.arrays import BoolArray, RealArray
from fewnomial.analysis.words import counted
from fewnomial.bifurcations.result import Bifurcation, BifurcationMap
from fewnomial.families.sweep import Sweep
from fewnomial.report.plots.diagrams import diagram, region_map
from fewnomial.report.plots.request import Request, varying
from fewnomial.report.plots.style import INK, MANY, finish

_RANGES_NAMED = 2
_DOUBT = {"marker": "x", "linestyle": "", "color": "red", "label": "solutions may be missing"}


def bifurcation(request: Request) -> Any:
    """Each dot is a solution that was found; nothing is interpolated. Bands give their number."""
    if isinstance(request.result, Bifurcation):
        return diagram(request, request.result)
    sweep, (name,), values, kept, doubtful = _prepared(request, 1)
    (j,) = request.columns(sweep.variables, [1], 1)
    order = np.argsort(values[:, 0], kind="stable")
    x, kept, heights = values[order, 0], kept[order], sweep.points[order, :, j].real
    counts, ax = kept.sum(axis=1), request.axes()
    firsts = np.flatnonzero(np.diff(counts, prepend=-1))
    lasts, borders = np.append(firsts[1:], len(x)) - 1, _borders(x)
    levels = np.unique(counts)
    shades = colormaps["Blues"](np.linspace(0.02, 0.35, len(levels)))
    for level, shade in zip(levels.tolist(), shades, strict=True):
        runs = [(a, b) for a, b in zip(firsts, lasts, strict=True) if counts[a] == level]
        label = counted(level, f"{_adjective(request)} solution")
        if len(runs) <= _RANGES_NAMED:
            label += f" for {name} " + " and ".join(
                f"from {x[a]:.4g} to {x[b]:.4g}" if a < b else f"= {x[a]:.4g}" for a, b in runs
            )
        bars = [(borders[a], borders[b + 1] - borders[a]) for a, b in runs]
        ax.broken_barh(
            bars, (0, 1), transform=ax.get_xaxis_transform(), color=shade, linewidth=0, label=label
        )
    kept &= np.abs(heights) < 1e150
    y, size = heights[kept], float(np.clip(30 / len(x) ** 0.45, 1.2, 6))
    ax.plot(
        np.repeat(x, kept.sum(axis=1)),
        y,
        "o",
        color=INK,
        markersize=size,
        markeredgewidth=0,
        rasterized=len(y) > MANY,
    )
    if doubtful.any():
        ax.plot(
            values[doubtful, 0],
            np.zeros(doubtful.sum()),
            transform=ax.get_xaxis_transform(),
            clip_on=False,
            **_DOUBT,
        )
    ax.set(
        xscale=_scale(x),
        yscale="log" if len(y) and 0 < y.min() < y.max() / 300 else "linear",
        xlim=(x[0], x[-1]),
    )
    title = f"The {_adjective(request)} solutions at {len(x):,} values of {name}"
    return finish(ax, title, [name, sweep.variables[j]], request.limits(2), 1)


def count_map(request: Request) -> Any:
    if isinstance(request.result, BifurcationMap):
        return region_map(request, request.result)
    sweep, names, values, kept, doubtful = _prepared(request, 2)
    columns = request.columns(names, [2])
    names, values = [names[j] for j in columns], values[:, columns]
    levels, ranks = np.unique(kept.sum(axis=1), return_inverse=True)
    (xs, across), (ys, up) = (np.unique(column, return_inverse=True) for column in values.T)
    ax, shades = request.axes(), colormaps["YlGnBu"](np.linspace(0.08, 0.9, len(levels)))
    style = {"cmap": ListedColormap(shades), "vmin": -0.5, "vmax": len(levels) - 0.5, "rasterized": True}
    if len(xs) * len(ys) <= len(sweep):
        grid = np.full((len(ys), len(xs)), np.nan)
        grid[up, across] = ranks
        ax.pcolormesh(_borders(xs), _borders(ys), grid, **style)
    else:
        ax.scatter(*values.T, float(np.clip(2e4 / len(sweep), 2, 40)), ranks, linewidths=0, **style)
    for level, shade in zip(levels.tolist(), shades, strict=True):
        ax.plot([], [], "s", color=shade, markersize=9, label=str(level))
    if doubtful.any():
        ax.plot(*values[doubtful].T, **_DOUBT)
    ax.set(xscale=_scale(xs), yscale=_scale(ys), box_aspect=1)
    title = f"The number of {_adjective(request)} solutions, at {len(sweep):,} points"
    return finish(ax, title, names, request.limits(2), 8)


def _prepared(request: Request, count: int) -> tuple[Sweep, list[str], RealArray, BoolArray, BoolArray]:
    """The parameters that vary, their values, the solutions to show, and the instances that are incomplete."""
    if not isinstance(sweep := request.result, Sweep):
        raise request.error(f"takes a sweep, or the bifurcations, over {counted(count, 'parameter')}")
    columns = varying(sweep)
    if len(columns) != count:
        raise request.error(f"takes a sweep that varies {counted(count, 'parameter')}, not {len(columns)}")
    if (values := sweep.values[:, columns]).imag.any() or not np.isfinite(values).all():
        raise request.error("takes real values of the parameters, of a size that doubles hold")
    doubtful = np.full(len(sweep), sweep._usual.completeness == "incomplete")
    for k, result in sweep._special.items():
        doubtful[k] = result.completeness == "incomplete"
    kept = sweep.positive if request.positive else sweep.real
    return sweep, [sweep.parameters[j] for j in columns], values.real, kept, doubtful


def _adjective(request: Request) -> str:
    return "positive" if request.positive else "real"


def _scale(values: RealArray) -> str:
    """Logarithmic, if the sorted values are spread more evenly that way."""
    return "log" if 0 < values[0] < values[-1] / 20 and np.median(values) < values[-1] / 4 else "linear"


def _borders(values: RealArray) -> RealArray:
    return np.concatenate([values[:1], (values[1:] + values[:-1]) / 2, values[-1:]])
