"""The .poly format: optional header lines, then an equation a line. Pasted lists are read as its body."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from fewnomial.algebra.limits import one_allowance
from fewnomial.algebra.numbers import Exact
from fewnomial.algebra.parsing import Parser
from fewnomial.algebra.polynomial import Quotient
from fewnomial.algebra.system import Objective, System
from fewnomial.algebra.tokens import Source
from fewnomial.io.formats.dialects import dialect_of
from fewnomial.io.formats.pasted import Equations
from fewnomial.io.formats.reading import Reading, Span, assembled, declare, pieces, trimmed
from fewnomial.runtime.lazy import pattern

_HEADER = pattern(r"(\w++)\s*+:(?!=)")
_HEADERS = ("variables", "parameters", "nonzero", "minimize", "maximize")
_DECLARATIONS = pattern(r"(?:[^\W\d][^\W⁰¹²³⁴-⁹]*+\s*+(=[-+*/.eE0-9\s]++)?(?:[,;]\s*+|\Z))++")


def read_poly(source: Source) -> System:
    return read_equations(source).system


def read_equations(given: Source) -> Reading:
    dialect = dialect_of(given)
    source, notes = dialect.source, list[str]()
    parser = Parser(source, 0, 0, dialect.notation)
    headers, body = _sorted_lines(source, dialect.notation.tex, notes)
    declared = {"variables": dialect.variables, "parameters": dialect.parameters}
    nonzero: list[Quotient] = []
    objective = None
    with one_allowance(len(source.text)):
        # Names in a header are whole words, even where the equations are typeset.
        parser.adopt(replace(dialect.notation, tex=False))
        for keyword, start, end in headers:
            for span in pieces(source.text, start, end) if keyword in declared else ():
                parser.move(*span)
                _declare(parser, keyword, declared)
        if names := frozenset(declared["variables"] | declared["parameters"]):
            parser.adopt(replace(dialect.notation, declared=names))
        else:
            parser.adopt(dialect.notation)
        equations = Equations(parser, dialect.assigns)
        for span in body:
            equations.add_line(*span)
        for keyword, start, end in headers:
            for span in pieces(source.text, start, end) if keyword not in declared else ():
                parser.move(*span)
                if keyword == "nonzero":
                    nonzero.append(parser.expression())
                elif objective is None:
                    objective = Objective(
                        "minimize" if keyword == "minimize" else "maximize", parser.expression()
                    )
                else:
                    raise parser.error("there is an objective already")
                parser.finish()
    listed = "in the ring" if dialect.assigns else "listed under 'variables:' or 'parameters:'"
    parts = (equations.finished(), list(declared["variables"]), declared["parameters"], nonzero, objective)
    return Reading(assembled(parser, *parts, listed), (*notes, *equations.notes), dialect.modulus)


def _declare(parser: Parser, keyword: str, declared: dict[str, dict[str, Exact | None]]) -> None:
    while parser.token:
        position, name = parser.position, parser.name()
        declare(declared[keyword], name, position, parser.source, *declared.values())
        if keyword == "parameters" and parser.accept("="):
            declared[keyword][name] = parser.number()


def _sorted_lines(
    source: Source, tex: bool, notes: list[str]
) -> tuple[list[tuple[str, int, int]], list[Span]]:
    """The headers with their stretches, and the other lines."""
    text = source.text
    headers: list[tuple[str, int, int]] = []
    body: list[Span] = []
    lines = list(_lines(text))
    terminated = tex or any(
        text[end - 1] in ",;" and not _HEADER.match(text, start, end) for start, end in lines
    )
    for k, (start, end) in enumerate(lines):
        if header := _HEADER.match(text, start, end):
            if header[1].lower() not in _HEADERS:
                raise source.error(start, f"unknown header {header[1]!r}; there are {', '.join(_HEADERS)}")
            if header.end() == end:
                raise source.error(
                    end, f"the line ends after '{header[1]}:'; write the list on the same line"
                )
            headers.append((header[1].lower(), header.end(), end))
        elif (
            k
            and headers
            and headers[-1][2] == lines[k - 1][1]
            and _goes_on(source, headers[-1], start, end, notes)
        ):
            headers[-1] = (*headers[-1][:2], end)
        else:
            if text[start] in "+-" and body and text[body[-1][1] - 1] not in ",;":
                doubt = "a line goes on in the next only if it ends in an operator"
                if terminated and not (
                    tex and text.find("=", *body[-1]) >= 0 and text.find("=", start, end) >= 0
                ):
                    raise source.error(start, f"this may be a new equation or the rest of the last; {doubt}")
                if text[start] == "+" and len(notes) < 3:
                    notes.append(source.remark(start, f"this line is read as a new equation; {doubt}"))
            body.append((start, end))
    return headers, body


def _goes_on(source: Source, header: tuple[str, int, int], start: int, end: int, notes: list[str]) -> bool:
    """After a header's trailing comma comes more of its list, or the first equation."""
    (keyword, first, last), text = header, source.text
    if text[last - 1] != ",":
        return False
    indent = start - text.rfind("\n", 0, start) - 1
    line = text[text.rfind("\n", 0, first) + 1 : first]
    if indent > len(line) - len(line.lstrip()):
        return True
    names = _DECLARATIONS.fullmatch(text, start, end)
    goes_on = names is not None and keyword == (
        "parameters" if names[1] or keyword == "parameters" else "variables"
    )
    if (keyword == "nonzero" or (goes_on and names and names[1])) and len(notes) < 3:
        reading = (
            f"more {keyword}, since the one before ends in a comma"
            if goes_on
            else "an equation, as it is not indented"
        )
        notes.append(source.remark(start, f"this line is read as {reading}"))
    return goes_on


def _lines(text: str) -> Iterator[Span]:
    """A line goes on in the next after an operator, or inside a bracket."""
    start, depth = None, 0
    for line in re.finditer(r"[^\n]+", text):
        content = line[0].rstrip()
        if not content:
            continue
        start = line.start() if start is None else start
        depth += sum(map(content.count, "([{")) - sum(map(content.count, ")]}"))
        if depth <= 0 and content[-1] not in "+-*/^=&":
            yield trimmed(text, start, line.end())
            start, depth = None, 0
    if start is not None:
        yield trimmed(text, start, len(text))
