"""Solutions in the complex plane, and the concentrations of steady states."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, RealArray
from fewnomial.analysis.words import counted
from fewnomial.networks.states import SteadyStates
from fewnomial.report.plots.request import Request
from fewnomial.report.plots.style import COLOURS, GREY, MANY, box_around, colour, drawable, finish

_MARKERS = "os^Dv<"
_STABILITY = {True: "stable", False: "unstable", None: "stability undecided"}


def complex_plane(request: Request) -> Any:
    found = request.solutions()
    columns = request.columns(found.variables, range(1, len(COLOURS) + 1), 4)
    title = f"{counted(len(found), 'isolated solution')}, {found.real.sum():,} real"
    title += " (INCOMPLETE)" * (found.completeness == "incomplete")
    names = [found.variables[j] for j in columns]
    return draw_complex(request.axes(), names, found.points[:, columns], title, request.limits(2))


def draw_complex(
    ax: Any, names: Sequence[str], points: ComplexArray, title: str, box: RealArray | None = None
) -> Any:
    shown = drawable(points)
    size = float(np.clip(1500 / max(shown.size, 1) ** 0.75, 1.5, 36))
    ax.axhline(0, color=GREY, linewidth=0.6, zorder=0)
    for k, (name, z) in enumerate(zip(names, shown.T, strict=True)):
        style = {"color": colour(k), "marker": _MARKERS[k], "linewidths": 0, "alpha": 0.8}
        ax.scatter(z.real, z.imag, size, label=name, rasterized=shown.size > MANY, **style)
    title += f"; {len(points) - len(shown):,} too large to draw" * (len(shown) < len(points))
    if box is None:
        box = box_around(np.column_stack([shown.real.ravel(), shown.imag.ravel()]), 0.1)
    ax.set_box_aspect(1)
    return finish(ax, title, ["real part", "imaginary part"], box, len(COLOURS))


def draw_real(ax: Any, names: Sequence[str], points: RealArray, title: str) -> Any:
    shown = drawable(points)
    ax.plot(*shown.T, "o", color=colour(0), markersize=5 if len(shown) < 200 else 2)
    ax.set_box_aspect(1)
    return finish(ax, title, names, box_around(shown, 0.1))


def states(request: Request) -> Any:
    if not isinstance(found := request.result, SteadyStates):
        raise request.error("takes a network or its steady states")
    columns = request.columns(found.species, range(1, max(len(found.species), 3) + 1))
    names, stable = [found.species[j] for j in columns], [state.stable for state in found]
    return draw_states(request.axes(), names, found.points[:, columns], stable, found.completeness)


def draw_states(
    ax: Any, species: Sequence[str], points: RealArray, stable: Sequence[bool | None], completeness: str
) -> Any:
    """Filled marks are stable states."""
    places = np.arange(len(species))
    for k, (point, verdict) in enumerate(zip(points, stable, strict=True)):
        style = {"color": colour(k), "markerfacecolor": colour(k) if verdict else "white"}
        ax.plot(point, places, _MARKERS[k % len(_MARKERS)], label=f"{k + 1}: {_STABILITY[verdict]}", **style)
    if points.size and points.max() / 50 > points.min() > 0:
        ax.set_xscale("log")
    ax.set_yticks(places, species, fontsize=min(10, 220 / len(species)))
    ax.set_ylim(len(species) - 0.5, -0.5)
    ax.grid(axis="y", linewidth=0.4)
    title = counted(len(points), "positive steady state") + " (INCOMPLETE)" * (completeness == "incomplete")
    return finish(ax, title, ["concentration"])
