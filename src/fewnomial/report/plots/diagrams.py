"""A bifurcation diagram with solid and dashed branches, and a map of two parameters with its critical curves."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps

from fewnomial.algebra.arrays import RealArray
from fewnomial.bifurcations.result import Bifurcation, BifurcationMap, Interval, Region
from fewnomial.report.plots.request import Request
from fewnomial.report.plots.style import GREY, INK, colour, finish

_MARKS = {"fold": "o", "branch": "D", "hopf": "s", "boundary": "v", "other": "P", "infinity": "^"}
_COLOURS = {"fold": colour(1), "branch": colour(2), "hopf": colour(3), "boundary": colour(4), "other": GREY}
_LINES = {True: ("-", "stable"), False: ("--", "unstable"), None: (":", "undecided")}


def diagram(request: Request, found: Bifurcation) -> Any:
    (j,) = request.columns(found.variables, [1], 1)
    return draw_diagram(request.axes(), found.to_dict(), j, request.limits(2))


def draw_diagram(ax: Any, fields: dict[str, Any], j: int, box: RealArray | None = None) -> Any:
    """From the fields of the JSON, with variable j upward. Bands give the number of solutions."""
    intervals = [Interval(**interval) for interval in fields["intervals"]]
    dynamics, levels = intervals[0].stable is not None, sorted({i.count for i in intervals})
    for level, shade in zip(levels, colormaps["Blues"](np.linspace(0.02, 0.25, len(levels))), strict=True):
        bars = [(i.lower, i.upper - i.lower) for i in intervals if i.count == level]
        label = f"{level} solution{'s' * (level != 1)}"
        ax.broken_barh(
            bars, (0, 1), transform=ax.get_xaxis_transform(), color=shade, linewidth=0, label=label
        )
    lines = [(b["stable"], np.array(b["values"]), np.array(b["points"])[:, j]) for b in fields["branches"]]
    for verdict, (style, label) in _LINES.items() if dynamics else [(None, ("-", ""))]:
        own = [np.append([x, y], [[np.nan]] * 2, axis=1) for stable, x, y in lines if stable is verdict]
        if own:
            ax.plot(*np.concatenate(own, axis=1), style, color=INK, linewidth=1.6, label=label)
    for kind, mark in _MARKS.items():
        own = [c for c in fields["critical"] if c["kind"] == kind]
        if own and kind == "infinity":
            values = [c["value"] for c in own]
            ax.vlines(values, 0, 1, transform=ax.get_xaxis_transform(), color=GREY, linewidth=1, label=kind)
        elif own:
            places = [c["value"] for c in own], [c["point"][j] for c in own]
            ax.plot(*places, mark, color=_COLOURS[kind], markeredgecolor="white", markersize=8, label=kind)
    ax.set_xlim(intervals[0].lower, intervals[-1].upper)
    if lines and any(c["kind"] == "infinity" for c in fields["critical"]):
        _cut_off_poles(ax, lines)
    title = f"The {'positive' if fields['positive'] else 'real'} solutions"
    title += " (INCOMPLETE)" * (fields["completeness"] == "incomplete")
    return finish(ax, title, [fields["parameter"], fields["variables"][j]], box, 4)


def _cut_off_poles(ax: Any, lines: Sequence[tuple[object, RealArray, RealArray]]) -> None:
    """Fit the height to the middle 80% of each branch."""
    inner = np.concatenate(
        [np.interp(x[0] + np.linspace(0.1, 0.9, 33) * np.ptp(x), x, y) for _, x, y in lines]
    )
    margin = np.ptp(inner) / 2 or 1
    low, high = ax.get_ylim()
    ax.set_ylim(max(low, inner.min() - margin), min(high, inner.max() + margin))


def region_map(request: Request, found: BifurcationMap) -> Any:
    ax, levels = request.axes(), found.levels.tolist()
    kinds = sorted({_numbers(region) for region in found.regions})
    shades = dict(zip(kinds, colormaps["YlGnBu"](np.linspace(0.03, 0.5, len(kinds))), strict=True))
    for (bottom, below), (top, above) in itertools.pairwise(zip(levels, found.slices, strict=True)):
        if [*map(_numbers, below)] == [*map(_numbers, above)]:
            strips = [(bottom, top, below, above)]
        else:
            strips = [(bottom, (bottom + top) / 2, below, below), ((bottom + top) / 2, top, above, above)]
        for low, high, first, second in strips:
            for a, b in zip(first, second, strict=True):
                corners = [a.lower, a.upper, b.upper, b.lower], [low, low, high, high]
                ax.fill(*corners, color=shades[_numbers(a)], linewidth=0.3, antialiased=False)
    for kind in dict.fromkeys(curve.kind for curve in found.curves):
        own = np.concatenate([np.vstack([c.values, [np.nan] * 2]) for c in found.curves if c.kind == kind])
        ax.plot(*own.T, color=_COLOURS.get(kind, INK), linewidth=1.8, label=kind)
    for region in found.regions:
        label = str(region.count) if region.stable is None else f"{region.count} ({region.stable} stable)"
        ax.text(*region.point, label, ha="center", va="center", color=INK, fontsize="small")
    ax.set(
        xlim=(found.slices[0][0].lower, found.slices[0][-1].upper), ylim=(levels[0], levels[-1]), box_aspect=1
    )
    title = f"The number of {'positive' if found.positive else 'real'} solutions"
    title += " (INCOMPLETE)" * (found.completeness == "incomplete")
    return finish(ax, title, found.parameters, request.limits(2), 4)


def _numbers(part: Interval | Region) -> tuple[int, int]:
    return part.count, part.stable or 0
