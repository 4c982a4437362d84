"""The real points of a decomposition's curves, and its isolated real points, in two or three coordinates."""

from __future__ import annotations

from typing import Any

import numpy as np

from fewnomial.algebra.arrays import RealArray
from fewnomial.analysis.words import counted
from fewnomial.real_sets.real_set import real_set
from fewnomial.report.plots.request import Request
from fewnomial.report.plots.style import INK, box_around, colour, drawable, finish
from fewnomial.varieties.component import Component, Decomposition
from fewnomial.varieties.decompose import decompose

_MAX_COMPONENTS = 5000
_MAX_CURVES = 12
_SLICES = 300
_DEGREE_DECOMPOSED = 12


def components(request: Request) -> Any:
    found = request.result
    if not isinstance(found, Component | Decomposition):
        found = decompose(request.system, **request.options)
    if isinstance(found, Decomposition) and found.total > _MAX_COMPONENTS:
        raise request.error(f"takes at most {_MAX_COMPONENTS:,} components; in Python, choose one")
    parts, names = [found] if isinstance(found, Component) else list(found), found.variables
    columns = request.columns(names, [2, 3], 3)
    points = np.array([c.sample()[0] for c in parts if not c.dimension], np.complex128).reshape(
        -1, len(names)
    )
    points = drawable(points[np.all(np.abs(points.imag) <= 1e-12 * np.abs(points), axis=1)].real)[:, columns]
    box, arcs = request.limits(len(columns)), _arcs(request, parts)
    if box is None and arcs:
        box = box_around(np.concatenate([points, *(drawable(arc[:, columns]) for arc in arcs)]), 0.08)
    if box is None:
        box = np.tile([-1.0, 1.0], (len(columns), 1)) * max(3, 1.2 * np.abs(points).max(initial=0))
    whole = np.tile([box.min(), box.max()], (len(names), 1))
    whole[columns] = box
    ax, curves = request.axes(len(columns)), [(k, c) for k, c in enumerate(parts, 1) if c.dimension == 1]
    for place, (k, curve) in enumerate(curves[:_MAX_CURVES]):
        if arcs is None:
            real, style = curve.real_points(whole, _SLICES, seed=request.run.seed)[:, columns], "."
        else:
            own = (np.vstack([arc, arc[0] * np.nan]) for arc in arcs if _runs_on(arc, curve, request))
            real, style = np.concatenate([np.zeros((0, len(names))), *own])[:, columns], "-"
        label = f"{k}: degree {curve.degree}" + ", none seen" * (not len(real))
        ax.plot(*real.T, style, color=colour(place), markersize=2.5, label=label)
    if len(points):
        ax.plot(*points.T, "o", color=INK, markeredgecolor="white", markersize=7, label="isolated")
    hidden = sum(c.dimension > 1 for c in parts) + len(curves[_MAX_CURVES:])
    title = f"Real points of {counted(len(parts) - hidden, 'component')}"
    title += f"; {hidden:,} more not drawn" * bool(hidden)
    title += " (INCOMPLETE)" * (isinstance(found, Decomposition) and found.completeness == "incomplete")
    ax.set_box_aspect(1 if len(columns) == 2 else (1, 1, 1))
    return finish(ax, title, [names[j] for j in columns], box)


def _arcs(request: Request, parts: list[Component]) -> list[RealArray] | None:
    """The real arcs, if the equations are known and there are only curves of a modest degree."""
    degree = sum(c.degree for c in parts if c.dimension)
    if request.given is None or any(c.dimension > 1 for c in parts) or not 0 < degree <= _DEGREE_DECOMPOSED:
        return None
    found = real_set(request.given, **request.options)
    is_whole = found.dimension <= 1 and found.connected is not None and found.variables == parts[0].variables
    return [arc.points for arc in found.arcs] if is_whole else None


def _runs_on(arc: RealArray, curve: Component, request: Request) -> bool:
    """An arc ends where curves meet, so one inner point decides."""
    return bool(curve.contains(arc[len(arc) // 2], seed=request.run.seed))
