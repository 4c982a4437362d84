"""An analysis as one page. It has no script, its pictures are inside it, and its policy forbids any request."""

from __future__ import annotations

import base64
import html
from collections.abc import Iterator
from typing import Any

import numpy as np

from fewnomial.algebra.system import System
from fewnomial.analysis.result import Analysis
from fewnomial.io.stored.solutions import from_pairs
from fewnomial.report.analyses import sections_html
from fewnomial.report.markup import element, formulas, paragraph, printable
from fewnomial.report.plots.kinds import MISSING, can_draw
from fewnomial.runtime import Run

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_EQUATIONS_SHOWN, _TERMS_SHOWN = 30, 60
_TERMS_DRAWN, _DEGREE_DRAWN, _VERTICES_DRAWN = 400, 60, 60
_STYLE = """
:root { color-scheme: light dark; --line: #8884; --shade: #8881; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 66rem; margin: 0 auto; padding: 1rem 1.2rem 3rem; }
h1, p, pre { overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; line-height: 1.25; }
section { display: flex; flex-wrap: wrap; column-gap: 2rem; }
section > div { flex: 1 1 24rem; min-width: 0; }
aside { flex: 0 1 22rem; }
h2 { flex: 1 0 100%; font-size: 1.15rem; margin: 1.2rem 0 0; padding-top: .8rem; border-top: 1px solid var(--line); }
p { margin: .6rem 0; }
pre { white-space: pre-wrap; background: var(--shade); padding: .5rem .8rem; border-radius: .3rem; font-size: .85rem; }
sub, sup { line-height: 0; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { text-align: right; white-space: nowrap; padding: .15rem .7rem; }
th { border-bottom: 1px solid var(--line); }
tbody tr:nth-child(even) { background: var(--shade); }
img { display: block; width: 100%; margin-top: .4rem; border-radius: .3rem; }
footer { margin-top: 2rem; font-size: .85rem; opacity: .75; }
"""


def page(result: Analysis) -> str:
    title = f"Analysis of {result.source or 'a system'}"
    additions = {"The system": _equations(result.subject)} if isinstance(result.subject, System) else {}
    pictures: dict[str, str] = {}
    for section, ax in _pictures(result) if can_draw() else ():
        pictures[section] = pictures.get(section, "") + _image(ax)
    footer = f"fewnomial: {result.footer()}." + f"\nThis page would have pictures, but {MISSING}" * (
        not can_draw()
    )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
{element("title", title)}
<style>{_STYLE}</style>
</head>
<body>
{element("h1", title)}
<main>
{sections_html(result, additions, pictures)}
</main>
<footer>{paragraph(footer)}</footer>
</body>
</html>
"""


def _equations(system: System) -> str:
    shown = [f"{f} = 0" for f in system.equations[:_EQUATIONS_SHOWN] if len(f.terms) <= _TERMS_SHOWN]
    hidden = len(system.equations) - len(shown)
    values = ", ".join(f"{name} = {v}" for name, v in system.parameters.items() if v is not None)
    left = paragraph(f"The equations not shown here, {hidden:,} of them, are too long or too many.")
    return formulas([*shown, *[values] * bool(values)]) + left * bool(hidden)


def _image(ax: Any) -> str:
    from fewnomial.report.plots.style import rendered

    data = base64.b64encode(rendered(ax.figure, "svg")).decode()
    return f'<img alt="{html.escape(printable(ax.get_title()))}" src="data:image/svg+xml;base64,{data}">'


def _pictures(result: Analysis) -> Iterator[tuple[str, Any]]:
    """Axes, with the title of their section. They show what was found, and nothing is solved for them."""
    from fewnomial.report.plots.points import draw_complex, draw_real, draw_states
    from fewnomial.report.plots.style import new_figure

    real = np.zeros((0, 2))
    for finding in result.findings:
        fields = finding.fields
        if states := fields.get("steady_states"):
            points, stable = np.array([s["point"] for s in states], float), [s["stable"] for s in states]
            ax = new_figure().add_subplot()
            yield finding.title, draw_states(ax, fields["species"], points, stable, fields["completeness"])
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


def _geometry(result: Analysis, system: System, real: Any) -> Iterator[tuple[str, Any]]:
    """Only for small systems, so that the page takes little time."""
    size, n = result["size"], len(system.variables)
    if n not in (2, 3) or not size["terms"] or sum(size["terms"]) > _TERMS_DRAWN or len(system.equations) > 6:
        return
    from fewnomial.report.plots.curves import draw_curves
    from fewnomial.report.plots.polytopes import cells_of, draw_polytopes, draw_subdivision
    from fewnomial.report.plots.style import equation_label, new_figure

    def axes(dimension: int) -> Any:
        return new_figure().add_subplot(projection="3d" if dimension == 3 else None)

    run, supports = Run.start(result.seed, 1), system.supports()
    if n == 2 and system.is_real and not size["free_parameters"] and max(size["degrees"]) <= _DEGREE_DRAWN:
        title = "Real curves" + ", and the real isolated solutions" * bool(len(real))
        yield "The system", draw_curves(axes(2), system, real, title)
    labels = [equation_label(f, k) for k, f in enumerate(system.equations, 1)]
    yield "Structure", draw_polytopes(axes(n), system.variables, supports, labels, "Newton polytopes", run)
    if result.get("count", {}).get("mixed_volume") and (n == 2 or sum(size["terms"]) <= _VERTICES_DRAWN):
        yield "Root counts", draw_subdivision(axes(n), system.variables, cells_of(system, run), run)
