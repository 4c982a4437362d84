"""The layout of a text: its headers, and which of its other lines belong together."""

from __future__ import annotations

import bisect
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fewnomial.algebra.tokens import Source
from fewnomial.io.formats.reading import USUAL_LABEL, Span, trimmed
from fewnomial.runtime.lazy import entry, pattern

SOFT_BREAK = "\v"
"""Stands for a line end that a dialect counts as a space."""

_HEADER = pattern(r"(\w++)\s*+:(?!=)")
_DECLARATIONS = pattern(r"(?:[^\W\d][^\W⁰¹²³⁴-⁹]*+\s*+(=[-+*/.eE0-9\s]++)?(?:[,;]\s*+|\Z))++")
_MAY_BE_NUMBERED = pattern(r"(?m)[)\]]|(?:^|[,;])[ \t]*+(?:[0-9]++(?:[.:\t]| ++[^-+*/=])|(?i:eq)|\* )")
_RELATION = pattern(r"(?<![:=])=|[<>≤≥]")
_LEADING_LABEL = pattern(r"([^\W\d][\w{}\[\]]*+)(?:\([\w, ]*+\))?\s*+(:=?|=(?!=))")
_MAX_NOTES = 3


class Header(NamedTuple):
    keyword: str
    start: int
    end: int


@dataclass(slots=True)
class Layout:
    """The `source` is without its equation numbers. `doubtful` has the lines that may be the rest of the one before."""

    source: Source
    headers: list[Header] = field(default_factory=list)
    body: list[Span] = field(default_factory=list)
    numbered: bool = False
    doubtful: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def note(self, position: int, message: str) -> None:
        if len(self.notes) < _MAX_NOTES:
            self.notes.append(self.source.remark(position, message))


class _Line(NamedTuple):
    start: int
    end: int
    indent: int
    numbers: str
    """Whether a number stands "before" or "after" the line, or ""."""


class _Evidence(NamedTuple):
    """What the rest of the text says of a line that starts with a sign."""

    terminated: bool
    indented: bool
    closes: bool
    tex: bool
    bare: bool
    """Some equation has no label, so that a label does not show where one starts."""


def layout_of(source: Source, keywords: Sequence[str], *, tex: bool, numbers: bool) -> Layout:
    """With `tex` indentation means nothing, and without `numbers` no equation is numbered."""
    layout, marks = Layout(source), []
    if numbers and _MAY_BE_NUMBERED.search(source.text):
        marks = entry("io.formats.numbering.equation_numbers")(source, layout.notes)
    if marks:
        letters = list(source.text)
        for start, end, _ in marks:
            letters[start:end] = " " * (end - start)
        layout.source, layout.numbered = source.with_text("".join(letters)), True
    text, lines, previous_end = layout.source.text, [], -1
    for start, end in _lines(text):
        header = _HEADER.match(text, start, end)
        if header and not USUAL_LABEL.fullmatch(header[1]):
            layout.headers.append(_header(layout.source, header, end, keywords))
        elif (
            layout.headers and layout.headers[-1].end == previous_end and _header_goes_on(layout, start, end)
        ):
            layout.headers[-1] = layout.headers[-1]._replace(end=end)
        else:
            first, last = text.rfind("\n", 0, start) + 1, text.find("\n", end) % (len(text) + 1)
            k = bisect.bisect_left(marks, (first,))
            mark = marks[k] if k < len(marks) and marks[k].start < last else None
            place = "" if mark is None else "before" if mark.leads else "after"
            lines.append(_Line(start, end, len(text[first:start].expandtabs(4)), place))
        previous_end = end
    _join_wrapped(layout, lines, tex)
    return layout


def _header(source: Source, header: re.Match[str], end: int, keywords: Sequence[str]) -> Header:
    if header[1].lower() not in keywords:
        raise source.error(header.start(), f"unknown header {header[1]!r}; there are {', '.join(keywords)}")
    if header.end() == end:
        raise source.error(end, f"the line ends after '{header[1]}:'; write the list on the same line")
    return Header(header[1].lower(), header.end(), end)


def _join_wrapped(layout: Layout, lines: list[_Line], tex: bool) -> None:
    """A line that starts with a sign is a new equation or the rest of the last, as the lines around it show."""
    text = layout.source.text
    signed = [text[line.start] in "+-*/^=" for line in lines]
    ended = [text[line.end - 1] in ",;" for line in lines]
    # Separators end the equations if every line that is surely an equation's last has one.
    terminated = any(ended) and all(ended[k - 1] or signed[k] for k in range(1, len(lines)))
    margin = max((line.indent for k, line in enumerate(lines) if not k or not signed[k]), default=0)
    if len(lines) > 1 and all(text.startswith("- ", line.start) for line in lines):
        layout.note(lines[0].start, "the dashes before the lines are read as minus signs, not as bullets")
    # Whether an equals sign or a trailing number comes in a line, or in the lines with a sign that follow it.
    closes = [bool(_RELATION.search(text, line.start, line.end)) or line.numbers == "after" for line in lines]
    for k in reversed(range(len(lines) - 1)):
        closes[k] |= signed[k + 1] and not ended[k] and lines[k + 1].numbers != "before" and closes[k + 1]
    starts = (line for line, sign in zip(lines, signed, strict=True) if not sign)
    bare = any(signed) and not all(_LEADING_LABEL.match(text, line.start, line.end) for line in starts)
    joined: list[_Line] = []
    for k, line in enumerate(lines):
        if k and signed[k] and not ended[k - 1] and line.numbers != "before":
            signs = _Evidence(terminated and not tex, not tex and line.indent > margin, closes[k], tex, bare)
            if text[line.start] not in "+-" or _continues(layout, joined[-1], line, signs):
                joined[-1] = joined[-1]._replace(end=line.end, numbers=joined[-1].numbers or line.numbers)
                continue
        joined.append(line)
    layout.body = [(line.start, line.end) for line in joined]


def _continues(layout: Layout, last: _Line, line: _Line, evidence: _Evidence) -> bool:
    text, (terminated, indented, closes, tex, bare) = layout.source.text, evidence
    start = trimmed(text, max(text.rfind(";", last.start, last.end) + 1, last.start), last.end)[0]
    label = _LEADING_LABEL.match(text, start, last.end)
    labelled = label is not None and (label[2] != "=" or bool(USUAL_LABEL.fullmatch(label[1])))
    was_equation = _RELATION.search(text, start, last.end) is not None
    is_equation = _RELATION.search(text, line.start, line.end) is not None
    ends_in_zero = re.search(r"= *0$", text[max(last.end - 20, start) : last.end]) is not None
    if (last.numbers and line.numbers) or (closes and (ends_in_zero or last.numbers == "after")):
        return last.numbers == "after" and not (was_equation or line.numbers) and is_equation
    if was_equation and is_equation:
        return bool(label and labelled and indented and not _RELATION.search(text, label.end(), last.end))
    spaced = text[line.start] == "+" or text[line.start + 1 : line.start + 2].isspace()
    if not (was_equation and closes and not indented):
        is_definition = label is not None and label[2] == ":=" and bare and not indented
        if layout.numbered or (labelled and not is_definition) or terminated:
            return True
        if was_equation != closes and (indented or spaced or tex):
            return True
    rule = "a line that ends in an operator always goes on in the next"
    if tex:
        raise layout.source.error(line.start, f"this may be a new equation or the rest of the last; {rule}")
    if indented:
        layout.note(line.start, "this line is read as the rest of the last, since it is indented")
        return True
    if spaced:
        layout.note(line.start, f"this line is read as a new equation; {rule}")
    else:
        layout.doubtful.append(line.start)
    return False


def _header_goes_on(layout: Layout, start: int, end: int) -> bool:
    """After a header's trailing comma comes more of its list, or the first equation."""
    (keyword, first, last), text = layout.headers[-1], layout.source.text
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
    if keyword == "nonzero" or (goes_on and names and names[1]):
        reading = (
            f"more {keyword}, since the one before ends in a comma"
            if goes_on
            else "an equation, as it is not indented"
        )
        layout.note(start, f"this line is read as {reading}")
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
