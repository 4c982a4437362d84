"""A real solution set: its arcs as lines with a colour for each connected piece, in a window that fits them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from fewnomial.algebra.arrays import BoolArray, RealArray
from fewnomial.real_sets.real_set import real_set
from fewnomial.real_sets.result import RealSet
from fewnomial.report.plots.request import Request
from fewnomial.report.plots.style import INK, box_around, colour, drawable, finish


def real(request: Request) -> Any:
    found = request.result
    if not isinstance(found, RealSet):
        found = real_set(request.system, **request.options)
    columns = request.columns(found.variables, [1, 2, 3], 3)
    marks = np.concatenate([found.vertices, found.points[: len(found.points) * (found.connected is None)]])
    included = np.concatenate([found.included, np.ones(len(marks) - len(found.included), bool)])
    return draw_real_set(
        request.axes(max(len(columns), 2)),
        [found.variables[j] for j in columns],
        [(arc.piece, arc.points[:, columns]) for arc in found.arcs],
        marks[:, columns],
        included,
        found.summary.split(":")[0].split(";")[0] + " (INCOMPLETE)" * (found.completeness == "incomplete"),
        request.limits(len(columns)),
    )


def draw_real_set(
    ax: Any,
    names: Sequence[str],
    arcs: Sequence[tuple[int, RealArray]],
    marks: RealArray,
    included: BoolArray,
    title: str,
    box: RealArray | None = None,
) -> Any:
    """Each arc comes with the number of its piece. A mark that is not `included` in the set is hollow."""
    if box is None:
        box = box_around(drawable(np.concatenate([marks, *(points for _, points in arcs)])), 0.08)

    def columns(points: RealArray) -> list[RealArray]:
        return [*points.T, *[np.zeros(len(points))] * (len(names) == 1)]

    for piece, points in arcs:
        ax.plot(*columns(drawable(points)), color=colour(piece), linewidth=1.8)
    for chosen, face in ((included, INK), (~included, "white")):
        ax.plot(
            *columns(drawable(marks[chosen])), "o", color=INK, markerfacecolor=face, markersize=5, zorder=3
        )
    if len(names) == 1:
        ax.set_yticks([])
    ax.set_box_aspect({1: 0.2, 2: 1, 3: (1, 1, 1)}[len(names)])
    return finish(ax, title, names, box)
