"""An analysis as text for a terminal, and as HTML."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from fewnomial.algebra.system import System
from fewnomial.analysis.result import Analysis, Passage
from fewnomial.report.markup import Table, element, formulas, paragraph, printable, table_html
from fewnomial.report.tables import number_text, table, terminal_width

ANSWERS = {True: "yes", False: "no", None: "undecided"}
_ROWS_IN_TEXT, _ROWS_IN_HTML = 8, 40
_CELLS_IN_TEXT = 60


def analysis_text(result: Analysis, bold: bool = False) -> str:
    width = max(min(terminal_width(100), 100), 40)
    tables, parts = _tables(result, _ROWS_IN_TEXT, _CELLS_IN_TEXT), []
    for title, passages in result.sections():
        lines = [f"\x1b[1m{title}\x1b[0m" if bold else title]
        for k, (text, shown, command) in enumerate(passages):
            lines += textwrap.wrap(printable(text), width, initial_indent="  ", subsequent_indent="  ")
            lines += [f"    {formula}" for formula in shown]
            lines += [f"    $ {printable(command)}"] if command else []
            if k == 0 and (found := tables.get(title)):
                lines.append(textwrap.indent(table(found.header, found.rows), "    "))
                lines += [f"    {found.caption}"] * bool(found.caption)
        parts.append("\n".join(lines))
    return "\n\n".join([*parts, result.footer()])


def sections_html(result: Analysis, additions: Mapping[str, str], pictures: Mapping[str, str]) -> str:
    """The mappings have HTML by a section's title: to follow its first passage, and to stand beside it."""
    tables, parts = _tables(result, _ROWS_IN_HTML, 2000), []
    for title, passages in result.sections():
        first, *rest = map(_passage_html, passages)
        words = [first, additions.get(title, ""), table_html(tables[title]) if title in tables else "", *rest]
        aside = f"<aside>{pictures[title]}</aside>" if title in pictures else ""
        parts.append(f"<section>{element('h2', title)}<div>{''.join(words)}</div>{aside}</section>")
    return "\n".join(parts)


def _passage_html(passage: Passage) -> str:
    command = element("pre", passage.command) if passage.command else ""
    return paragraph(passage.text) + formulas(passage.formulas) + command


def _tables(result: Analysis, rows: int, cells: int) -> dict[str, Table]:
    tables = {}
    for finding in result.findings:
        fields = finding.fields
        if finding.command == "solve" and fields["solutions"]:
            if count := min(rows, cells // len(fields["variables"])):
                found = solutions_table(fields["variables"], fields["solutions"][:count])
                more = fields["isolated"] - len(found.rows)
                caption = f"... and {more:,} more, which the command solve gives." * bool(more)
                tables[finding.title] = found._replace(caption=caption)
        elif fields.get("steady_states"):
            assert not isinstance(result.subject, System)
            labels = result.subject.labels
            tables[finding.title] = states_table(fields["species"], fields["steady_states"], labels)
    return tables


def solutions_table(variables: Sequence[str], shown: Sequence[Mapping[str, Any]]) -> Table:
    singular = any(solution["singular"] for solution in shown)
    rows = [
        [str(k), *_coordinates(solution), *[str(solution["multiplicity"])] * singular]
        for k, solution in enumerate(shown, 1)
    ]
    return Table(["#", *variables, *["multiplicity"] * singular], rows, variables)


def _coordinates(solution: Mapping[str, Any]) -> list[str]:
    if solution.get("precise"):
        return [re if im == "0" else f"{re}+{im}*I".replace("+-", "-") for re, im in solution["precise"]]
    return [number_text(complex(*pair), 8) for pair in solution["point"]]


def states_table(
    species: Sequence[str], states: Sequence[Mapping[str, Any]], labels: Mapping[str, str]
) -> Table:
    """A row for each species, with the name that its file gives it."""
    rows = [
        [name, *[printable(labels.get(name, ""))] * bool(labels)]
        + [number_text(state["point"][j], 8) for state in states]
        for j, name in enumerate(species)
    ]
    rows.append(["stable", *[""] * bool(labels), *(ANSWERS[state["stable"]] for state in states)])
    header = ["species", *["name"] * bool(labels), *(f"state {k + 1}" for k in range(len(states)))]
    return Table(header, rows, species)
