"""An analysis as one page. It has no script, its pictures are inside it, and its policy forbids any request."""

from __future__ import annotations

from fewnomial.algebra.system import System
from fewnomial.analysis.result import Analysis
from fewnomial.report.analyses import sections_html
from fewnomial.report.markup import element, formulas, paragraph
from fewnomial.report.plots.kinds import MISSING, WRITERS, can_draw
from fewnomial.runtime.lazy import entry

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_EQUATIONS_SHOWN, _TERMS_SHOWN = 30, 60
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
    pictures = entry(WRITERS["page"])(result) if can_draw() else {}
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
