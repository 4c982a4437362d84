"""Results as tables and mathematics for Jupyter. Long lists are cut short, and say so."""

from __future__ import annotations

from collections.abc import Sequence
from functools import singledispatch
from itertools import islice

from fewnomial.algebra.numbers import format_number
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.analysis.messages import plain
from fewnomial.analysis.result import Analysis
from fewnomial.families.sweep import Sweep
from fewnomial.ideals.results import GroebnerBasis
from fewnomial.implicitization.results import Implicitization
from fewnomial.networks.network import Network
from fewnomial.networks.states import SteadyStates
from fewnomial.report.analyses import ANSWERS, sections_html, solutions_table, states_table
from fewnomial.report.markup import Table, formulas, paragraph, table_html
from fewnomial.report.mathematics import formula_latex
from fewnomial.report.tables import number_text
from fewnomial.solving.counting import FIGURES, RootCounts
from fewnomial.solving.result import Solutions
from fewnomial.sparse_relations.result import Relations
from fewnomial.varieties.component import Decomposition

_ROWS = 30
_TERMS = 300


def latex_of(result: object) -> str | None:
    if isinstance(result, Polynomial) and len(result.terms) <= _TERMS:
        return f"${formula_latex(str(result))}$"
    if not isinstance(result, System) or not 0 < sum(len(f.terms) for f in result.equations) <= _TERMS:
        return None
    rows = [f"{formula_latex(str(f))} &= 0" for f in result.equations]
    rows += [rf"{formula_latex(str(f))} &\neq 0" for f in result.nonzero]
    values = ((name, format_number(v)) for name, v in result.parameters.items() if v is not None)
    rows += [" &= ".join(map(formula_latex, pair)) for pair in values]
    if result.objective:
        rows.append(
            rf"\text{{{result.objective.sense}}} &\quad {formula_latex(str(result.objective.function))}"
        )
    return "$\\begin{aligned}" + r" \\ ".join(rows) + "\\end{aligned}$"


@singledispatch
def html_of(result: object) -> str | None:
    return None


@html_of.register
def _analysis(result: Analysis) -> str:
    return sections_html(result, {}, {}) + paragraph(result.footer())


@html_of.register
def _solutions(result: Solutions) -> str:
    shown = plain(list(islice(result, _ROWS)))
    table = solutions_table(result.variables, shown)._replace(caption=_more(len(result)))
    return paragraph(repr(result)) + table_html(table) * bool(shown)


@html_of.register
def _counts(result: RootCounts) -> str:
    figures = ((words, getattr(result, name)) for name, words in FIGURES.items())
    rows = [[title, f"{value:,}", what] for (title, what), value in figures if value is not None]
    if result.redundant_terms is not None:
        return paragraph(repr(result))
    return table_html(Table(["", "value", "bounds"], rows, (), "\n".join(result.notes)))


@html_of.register
def _decomposition(result: Decomposition) -> str:
    form = f"({', '.join(result.variables)})"
    rows = [
        [
            *map(str, (k, c.dimension, c.degree, c.multiplicity or "undecided")),
            ANSWERS[c.binomial],
            f"({', '.join(terms)})" if (terms := c.exact_parametrization) else "",
        ]
        for k, c in enumerate(islice(result, _ROWS), 1)
    ]
    header = ["#", "dimension", "degree", "multiplicity", "binomial", form]
    return paragraph(repr(result)) + table_html(Table(header, rows, [form], _more(result.total))) * bool(rows)


@html_of.register
def _sweep(result: Sweep) -> str:
    counts = (c[:_ROWS].tolist() for c in (result.counts, result.real_counts, result.positive_counts))
    rows = [
        [*map(number_text, values), *map(str, numbers)]
        for values, *numbers in zip(result.values[:_ROWS].tolist(), *counts, strict=True)
    ]
    header = [*result.parameters, "solutions", "real", "positive"]
    return paragraph(repr(result)) + table_html(Table(header, rows, result.parameters, _more(len(result))))


@html_of.register
def _network(result: Network) -> str:
    rates = [f"{x}' = {f}" for x, f in zip(result.species, result.equations, strict=True)]
    laws = [f"{law.form} = {law.name}" for law in result.conservation_laws]
    return paragraph(repr(result).strip("<>")) + _listing(rates) + _listing(laws)


@html_of.register
def _states(result: SteadyStates) -> str:
    return paragraph(repr(result)) + table_html(
        states_table(result.species, plain(result.states), {})
    ) * bool(result)


@html_of.register
def _relations(result: Relations) -> str:
    return _lines_and_formulas(repr(result))


@html_of.register
def _image(result: Implicitization) -> str:
    return _lines_and_formulas(repr(result))


@html_of.register
def _basis(result: GroebnerBasis) -> str:
    certainty = "proved" if result.proved else "right with high probability"
    heading = f"Gröbner basis ({result.order}) of dimension {result.dimension} and degree {result.degree}: {certainty}"
    return paragraph(heading) + _listing(list(islice(result.strings(), _ROWS)), len(result))


def _lines_and_formulas(text: str) -> str:
    """For a summary in which the formulas are the indented lines. Remarks follow them after two spaces."""
    parts = []
    for line in text.splitlines():
        if line.startswith("  ") and not line.startswith("  ..."):
            formula, _, remark = line.strip().partition("  ")
            parts.append(formulas([formula]) + paragraph(remark) * bool(remark))
        else:
            parts.append(paragraph(line))
    return "".join(parts)


def _listing(texts: Sequence[str], total: int | None = None) -> str:
    more = _more(len(texts) if total is None else total)
    cut = (
        text if len(text) <= 20 * _TERMS else text[: 20 * _TERMS].rpartition(" ")[0] + " …"
        for text in texts[:_ROWS]
    )
    return formulas(cut) + paragraph(more) * bool(more)


def _more(total: int) -> str:
    return f"... and {total - _ROWS:,} more." * (total > _ROWS)
