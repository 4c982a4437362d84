"""msolve's format: a line of variables, a line with the characteristic, then polynomials between commas."""

from __future__ import annotations

from fewnomial.algebra.numbers import Exact
from fewnomial.algebra.parsing import Parser
from fewnomial.algebra.tokens import Notation, Source
from fewnomial.io.formats.reading import Reading, assembled, declare, foreign_names, pieces
from fewnomial.runtime.lazy import pattern

_NAME = r"[^\W\d]\w*+(?:\[[0-9]++\])?"
_SKIPPED = r"(?:\s|#[^\n]*+)*+"
_LINE_END = rf"[ \t,]*+(?:#[^\n]*+)?\n{_SKIPPED}"
_HEAD = pattern(rf"{_SKIPPED}({_NAME}(?:[ \t]*+,[ \t]*+{_NAME})*+){_LINE_END}([0-9]{{1,30}}){_LINE_END}\S")


def is_msolve(text: str) -> bool:
    return _HEAD.match(text) is not None


def read_msolve(source: Source) -> Reading:
    source = source.plain().blanked(r"#[^\n]*")
    head = _HEAD.match(source.text)
    if head is None:
        raise source.error(
            0, "an msolve file starts with a line of variables, and one with the characteristic"
        )
    variables: dict[str, Exact | None] = {}
    for name, position in foreign_names(source, *head.span(1)):
        declare(variables, name, position, source)
    parser, equations = Parser(source, 0, 0, Notation({}, frozenset(variables), towers="refused")), []
    spans = list(pieces(source.text, head.end(2), len(source.text)))
    for span in spans:
        parser.move(*span)
        equations.append(parser.equation())
        parser.finish()
    system = assembled(
        parser, equations, list(variables), {}, declaration="among the variables in the first line"
    )
    return Reading(system, (), int(head[2]) or None, "msolve", tuple(start for start, _ in spans))
