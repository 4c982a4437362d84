"""Newton polytopes and mixed subdivisions, in two and three dimensions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from fewnomial.algebra.arrays import IntArray, RealArray
from fewnomial.algebra.building import as_system
from fewnomial.algebra.system import System
from fewnomial.implicitization.results import Implicitization
from fewnomial.polytopes.hulls import convex_hull
from fewnomial.polytopes.subdivisions import Cell, mixed_subdivision
from fewnomial.report.plots.request import Request
from fewnomial.report.plots.style import GREY, INK, colour, equation_label, finish
from fewnomial.runtime import Run

_MIXED = colour(4)
_CELLS_NUMBERED = 40


def polytopes(request: Request) -> Any:
    """With fewer coordinates than unknowns, the polytopes are projected."""
    found = request.result
    if isinstance(found, Implicitization) and found.polytope is not None and found.polytope.vertices:
        names, supports, labels = found.variables, [np.array(found.polytope.vertices)], [""]
        title = "Newton polytope" + " (INCOMPLETE)" * (not found.polytope.complete)
    else:
        system = request.equations
        names, supports = system.variables, as_system(system).supports()
        labels = [equation_label(f, k) for k, f in enumerate(system.equations, 1)]
        title = "Newton polytope" + "s" * (len(supports) > 1)
    columns = request.columns(names, [2, 3])
    ax = request.axes(len(columns))
    title += ", projected" * (len(columns) < len(names))
    return draw_polytopes(
        ax, [names[j] for j in columns], [s[:, columns] for s in supports], labels, title, request.run
    )


def draw_polytopes(
    ax: Any, names: Sequence[str], supports: Sequence[IntArray], labels: Sequence[str], title: str, run: Run
) -> Any:
    for k, (support, label) in enumerate(zip(supports, labels, strict=True)):
        if len(support):
            _fill(ax, [(face, to_rgba(colour(k), 0.16)) for face in _faces(support, run)], colour(k), 1.4)
            size = max(9 - 2.5 * k, 3) if len(supports) > 1 else 6
            ax.plot(*support.T, "o", color=colour(k), markersize=size, label=label, zorder=3)
    return _on_lattice(ax, title, names, np.concatenate([np.zeros((1, len(names)), np.int64), *supports]), 2)


def subdivision(request: Request) -> Any:
    system = request.equations
    if not len(system.equations) == len(system.variables) in (2, 3) or not all(system.equations):
        raise request.error("takes two equations in two unknowns, or three in three")
    cells = cells_of(system, request.run)
    if not cells:
        raise request.error("has no cell, since the sum of the polytopes is flat; the mixed volume is 0")
    return draw_subdivision(request.axes(len(system.variables)), system.variables, cells, request.run)


def cells_of(system: System, run: Run) -> list[Cell]:
    return mixed_subdivision(
        [convex_hull(s.tolist(), run).vertices for s in as_system(system).supports()], run
    )


def draw_subdivision(ax: Any, names: Sequence[str], cells: Sequence[Cell], run: Run) -> Any:
    """The volumes of the mixed cells add up to the mixed volume. In space the cells shrink, to be seen apart."""
    flat, faces, total = len(names) == 2, [], 0
    for cell in cells:
        points = np.array(cell.points)
        centre, own = points.mean(axis=0), max(range(len(names)), key=lambda k: len(cell.faces[k]))
        if cell.is_mixed:
            total += (volume := round(abs(np.linalg.det([np.subtract(p, q) for p, q in cell.faces]))))
            if flat and len(cells) <= _CELLS_NUMBERED:
                ax.text(*centre, str(volume), ha="center", va="center", color=INK)
        other = to_rgba(colour(2 * own), 0.3) if flat else to_rgba(GREY, 0.06)
        shade = to_rgba(_MIXED, 0.75) if cell.is_mixed else other
        faces += [(centre + (face - centre) * (1 if flat else 0.82), shade) for face in _faces(points, run)]
    _fill(ax, faces, INK if flat else to_rgba(INK, 0.4), 1.0 if flat else 0.4)
    keys = {"mixed cells": to_rgba(_MIXED, 0.75)}
    keys |= {f"polygon {k + 1}": to_rgba(colour(2 * k), 0.3) for k in range(2 * flat)}
    for label, shade in keys.items():
        ax.plot(*[[]] * len(names), "s", color=shade, markersize=9, markeredgewidth=0, label=label)
    corners = np.concatenate([cell.points for cell in cells])
    return _on_lattice(ax, f"A mixed subdivision: mixed volume {total:,}", names, corners, 3)


def _faces(points: IntArray, run: Run) -> list[RealArray]:
    """The polygons that bound the hull, or the hull itself if it is flat, each with its corners in order."""
    hull = convex_hull(points.tolist(), run)
    corners = np.array(hull.vertices, np.float64)
    parts = [corners[sorted(f.vertices)] for f in hull.facets] if hull.dimension == 3 else [corners]
    return [_in_order(part) for part in parts]


def _in_order(corners: RealArray) -> RealArray:
    centred = corners - corners.mean(axis=0)
    x, y = np.linalg.svd(centred)[2][:2] @ centred.T
    return corners[np.argsort(np.arctan2(y, x))]


def _fill(ax: Any, faces: Sequence[tuple[RealArray, Any]], edge: Any, width: float) -> None:
    polygons, shades = zip(*faces, strict=True)
    style = {"facecolors": shades, "edgecolors": [edge], "linewidths": width}
    if ax.name == "3d":
        ax.add_collection3d(Poly3DCollection(polygons, **style))
    else:
        ax.add_collection(PolyCollection(polygons, **style))


def _on_lattice(ax: Any, title: str, names: Sequence[str], points: IntArray, columns: int) -> Any:
    low, high = points.min(axis=0), points.max(axis=0)
    margin = 0.06 * max(1, (high - low).max())
    box = np.column_stack([low - margin, np.maximum(high, low + 1) + margin])
    sides = np.maximum(np.ptp(box, axis=1), np.ptp(box, axis=1).max() / 3)
    for axis in "xyz"[: len(names)]:
        getattr(ax, f"{axis}axis").set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if len(names) == 2:
        ax.grid(linewidth=0.4)
        ax.set_axisbelow(True)
    else:
        ax.view_init(22, 32)
    ax.set_box_aspect(sides[1] / sides[0] if len(names) == 2 else sides)
    return finish(ax, title, [f"exponent of {name}" for name in names], box, columns)
