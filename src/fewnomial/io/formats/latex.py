"""The dialect of LaTeX. Each piece of markup is given its meaning: nothing, a space, or the end of an equation."""

from __future__ import annotations

import re

from fewnomial.algebra.tokens import Notation, Source
from fewnomial.io.formats.dialects import Dialect
from fewnomial.io.formats.lines import SOFT_BREAK
from fewnomial.runtime.lazy import pattern

_ENVIRONMENTS = (
    r"(?:align(?:ed|at|edat)?|equation|eqnarray|gather(?:ed)?|multline|split|d?cases|array|displaymath|math"
    r"|subequations|flalign|[pbB]?matrix|itemize|enumerate)\*?"
)
_MARKUP = pattern(
    r"(?P<row>\\\\\*?(?:\[[-0-9. ]++[a-z]{2}\])?)"
    r"|(?P<comment>%[^\n]*+|\\(?:label|tag\*?)\{[^{}]*+\})"
    rf"|(?P<open>\\begin\{{(?:array|align(?:ed)?at\*?)\}}\{{(?:[^{{}}]|\{{[^{{}}]*+\}})*+\}}"
    rf"|\\begin\{{{_ENVIRONMENTS}\}}|\\[\[(])"
    rf"|(?P<close>\\end\{{{_ENVIRONMENTS}\}}|\\[\])])"
    r"|(?P<dollar>\$\$?)"
    r"|(?P<conjunction>\\(?:text|mbox|textrm)\{[ ,]*+(?:and)? *+\}|\\(?:land|item)(?![A-Za-z]))"
    r"|(?P<gap>&|\\q?quad(?![A-Za-z])|(?:(?:\\[;: ]|~) *+){2,}+|\\hspace\*?\{[^{}]*+\})"
    r"|(?P<space>\\right\.|\\(?:left|right|[bB]igg?[lr]?|nonumber|notag|displaystyle)(?![A-Za-z])|\\[,;!: ]|~"
    r"|\\(?=[{}])|(?<=[-+=&])\{\}|(?<=\s)\{\}(?= *[-+]))"
    r"|(?P<newline>\n)"
)
_HEADER_LINE = r"(?m)^[ \t]*+\w++:(?!=)[^\n]*+"
_GAP = "\0"


def latex(source: Source) -> Dialect:
    if "\\right." in source.text:
        source = source.blanked(r"\\left\\\{")
    pieces, end = [], 0
    delimited = any(match.lastgroup in ("open", "dollar") for match in _MARKUP.finditer(source.text))
    has_rows = "\\\\" in source.text
    depth, in_dollars = 0, False
    for match in _MARKUP.finditer(source.text):
        if delimited and not (depth or in_dollars):
            pieces.append(_outside_mathematics(source, end, match.start()))
        else:
            pieces.append(source.text[end : match.start()])
        kind, end = match.lastgroup, match.end()
        depth = max(depth + (kind == "open") - (kind == "close"), 0)
        in_dollars ^= kind == "dollar"
        if kind == "newline":
            by_header = any(re.match(_HEADER_LINE, line) for line in _lines_around(source.text, end - 1))
            meaning = SOFT_BREAK if (depth or in_dollars or has_rows) and not by_header else "\n"
        elif kind in ("open", "close", "dollar", "conjunction"):
            meaning = ";"
        else:
            meaning = "\n" if kind == "row" else _GAP if kind == "gap" else ""
        pieces.append(meaning.ljust(len(match[0])))
    outside = delimited and not (depth or in_dollars)
    pieces.append(_outside_mathematics(source, end, len(source.text)) if outside else source.text[end:])
    text = _with_gaps_decided(source, "".join(pieces))
    return Dialect(source.with_text(text), "LaTeX", Notation(tex=True, towers="refused"), {})


def _lines_around(text: str, position: int) -> tuple[str, str]:
    return text[text.rfind("\n", 0, position) + 1 : position], text[position + 1 : position + 40]


def _outside_mathematics(source: Source, start: int, end: int) -> str:
    """Between formulas may stand punctuation, 'and', a number or a header. Prose would be read as products."""
    text = source.text[start:end]
    if re.match(_HEADER_LINE, text):
        return text
    if re.fullmatch(r"[\s,.;]*+(?:and\b)?\s*+(?:\([0-9.]++[a-z]?\)|[0-9]++[.)])?[\s,.;]*+", text):
        return " " * len(text)
    cause = "this text stands outside the formulas; remove it, or put % before it"
    raise source.error(end - len(text.lstrip()), cause)


def _with_gaps_decided(source: Source, text: str) -> str:
    """A wide space or an & aligns if it is next to an operator, and separates if it is between two equations."""
    blank = rf"[ \t{SOFT_BREAK}{_GAP}]"
    marks, in_matrix, has_relations = list(text), "matrix}" in source.text, "=" in text
    for run in re.finditer(rf"(?<=[\w)\]}}.])(?=[ \t{SOFT_BREAK}]*+{_GAP}){blank}++(?=[\w(\[\\+-])", text):
        start, end = run.span()
        if re.match(r"\\(?:cdot|times)", text[end : end + 6]) or text.endswith(
            ("\\cdot", "\\times"), 0, start
        ):
            continue
        window = max(start - 5000, 0)
        left = re.split(r"[\n,;]", "".join(marks[window:start]))[-1]
        right = re.split(rf"[\n,;]|(?<=[\w)}}]){blank}*{_GAP}{blank}*(?=[\w(\\])", text[end : end + 5000])[0]
        aligned = "&" in source.text[start:end]
        if ("=" in left and "=" in right) or (aligned and in_matrix and not has_relations):
            separates = True
        elif text[end] in "+-":
            separates = False
            if not (aligned and has_relations) and text[end] == "-" and "=" not in left + right:
                raise source.error(
                    end, "this may be a new equation or the rest of the last; write a comma or = 0"
                )
        elif aligned and not re.fullmatch(r"\([0-9.]+[a-z]?\)\s*", right):
            separates = False
            if "=" not in left + right or not re.search(r"(?<![\w^{])[0-9.]+$", left):
                raise source.error(end, "this & may stand in a product or between equations; write a comma")
        else:
            separates = True
        if separates:
            marks[start] = ";"
    return "".join(marks).replace(_GAP, " ")
