"""The pictures on the page of an analysis."""

from __future__ import annotations

import base64
import html
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fewnomial.algebra.system import System
from fewnomial.analysis.result import Analysis
from fewnomial.io.stored.solutions import from_pairs
from fewnomial.report.markup import printable
from fewnomial.report.plots.curves import draw_curves
from fewnomial.report.plots.diagrams import draw_diagram
from fewnomial.report.plots.points import draw_complex, draw_real, draw_states
from fewnomial.report.plots.polytopes import cells_of, draw_polytopes, draw_subdivision
from fewnomial.report.plots.real_sets import draw_real_set
from fewnomial.report.plots.style import equation_label, new_figure, rendered
from fewnomial.runtime import Run

_TERMS_DRAWN, _DEGREE_DRAWN, _VERTICES_DRAWN = 400, 60, 60


def pictures_html(result: Analysis) -> dict[str, str]:
    """The images of each section, by its title."""
    pictures: dict[str, str] = {}
    for section, ax in _pictures(result):
        pictures[section] = pictures.get(section, "") + _image(ax)
    return pictures


def _image(ax: Any) -> str:
    data = base64.b64encode(rendered(ax.figure, "svg")).decode()
    return f'<img alt="{html.escape(printable(ax.get_title()))}" src="data:image/svg+xml;base64,{data}">'


def _pictures(result: Analysis) -> Iterator[tuple[str, Any]]:
    """Axes, with the title of their section. They show what was found, and nothing is solved for them."""
    real = np.zeros((0, 2))
    for finding in result.findings:
        fields = finding.fields
        if states := fields.get("steady_states"):
            points, stable = np.array([s["point"] for s in states], float), [s["stable"] for s in states]
            ax = new_figure().add_subplot()
            yield finding.title, draw_states(ax, fields["species"], points, stable, fields["completeness"])
        elif finding.command == "bifurcate" and fields["branches"]:
            yield finding.title, draw_diagram(new_figure().add_subplot(), dict(fields), 0)
        elif finding.command == "real" and fields["arcs"]:
            yield finding.title, _real_curve(fields)
        elif finding.command == "solve" and (solutions := fields["solutions"]):
            z = from_pairs([s["point"] for s in solutions], len(fields["variables"]))
            real = z[[bool(s["real"]) for s in solutions]].real
            names, among = fields["variables"], f", among the first {len(z):,}" * bool(fields["omitted"])
            if len(real) and len(names) > 2:
                ax = new_figure().add_subplot()
                yield (
                    finding.title,
                    draw_real(ax, names[:2], real[:, :2], f"The real solutions, projected{among}"),
                )
            if len(real) < len(z) or len(names) == 1:
                ax = new_figure().add_subplot()
                yield (
                    finding.title,
                    draw_complex(ax, names[:4], z[:, :4], f"The solutions' coordinates{among}"),
                )
    if isinstance(result.subject, System):
        yield from _geometry(result, result.subject.substituted(keep_free=True).cleared(), real)


def _real_curve(fields: Mapping[str, Any]) -> Any:
    """In its first three coordinates."""
    names = fields["variables"][:3]
    arcs = [(arc["piece"], np.array(arc["points"])[:, :3]) for arc in fields["arcs"]]
    marks = np.reshape([v["point"][:3] for v in fields["vertices"]], (-1, len(names)))
    included = np.array([v["included"] for v in fields["vertices"]], bool)
    ax = new_figure().add_subplot(projection="3d" if len(names) == 3 else None)
    return draw_real_set(ax, names, arcs, marks, included, "The real curve, with a colour for each piece")


def _geometry(result: Analysis, system: System, real: Any) -> Iterator[tuple[str, Any]]:
    """Only for small systems, so that the page takes little time."""
    size, n = result["size"], len(system.variables)
    if n not in (2, 3) or not size["terms"] or sum(size["terms"]) > _TERMS_DRAWN or len(system.equations) > 6:
        return

    def axes(dimension: int) -> Any:
        return new_figure().add_subplot(projection="3d" if dimension == 3 else None)

    run, supports = Run.start(result.seed, 1), system.supports()
    is_drawn = len(system.equations) == 1 and bool(result.get("real", {}).get("arcs"))
    is_plane = n == 2 and system.is_real and not size["free_parameters"]
    if is_plane and not is_drawn and max(size["degrees"]) <= _DEGREE_DRAWN:
        title = "Real curves" + ", and the real isolated solutions" * bool(len(real))
        yield "The system", draw_curves(axes(2), system, real, title)
    if not system.is_polynomial:
        return
    labels = [equation_label(f, k) for k, f in enumerate(system.equations, 1)]
    yield "Structure", draw_polytopes(axes(n), system.variables, supports, labels, "Newton polytopes", run)
    if result.get("count", {}).get("mixed_volume") and (n == 2 or sum(size["terms"]) <= _VERTICES_DRAWN):
        yield "Root counts", draw_subdivision(axes(n), system.variables, cells_of(system, run), run)
