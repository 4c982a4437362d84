"""Lists in square brackets whose entries are separated by spaces or line ends, as in MATLAB."""

from __future__ import annotations

import re

from fewnomial.algebra.tokens import Source
from fewnomial.io.formats.reading import Span, pieces

_BOUNDARY = (
    r"[(\[{)\]},]|(?<=[\w)\].])"
    r"(?:(?P<operand>\s++(?=[\w(]|\.[0-9]))|(?P<sign>\s++(?=[-+]\S)|[ \t]*+\n\s*+(?=[-+])))"
)


def row_entries(source: Source, start: int, end: int, certain: bool, notes: list[str]) -> list[Span]:
    """The entries between the brackets. Unless the dialect is `certain`, a space may also be a product."""
    text, depth, gaps, has_commas = source.text, 0, [], False
    for match in re.compile(_BOUNDARY).finditer(text, start, end):
        if match.lastgroup is None:
            depth += (match[0] in "([{") - (match[0] in ")]}")
            has_commas |= match[0] == "," and not depth
        elif not depth:
            gaps.append(match)
    if not certain and (has_commas or "**" in text[start:end]):
        gaps = []
    cuts = [start, *(gap.end() for gap in gaps), end]
    entries = [span for k in range(len(cuts) - 1) for span in pieces(text, cuts[k], cuts[k + 1])]
    # Whoever writes some products with a star doesn't write others with a space.
    starred = "*" in text[start:end] and not any(re.fullmatch(r"-?[\w.]+", text[a:b]) for a, b in entries)
    for gap in gaps:
        if not certain and (gap["sign"] or not (starred or "\n" in gap[0])):
            cause = (
                "this may be the next entry of a row, or the rest of the last; write a comma or an operator"
            )
            raise source.error(gap.end(), cause + (" with a space after it" if gap["sign"] else ""))
    if signed := next((gap for gap in gaps if gap["sign"] and "\n" not in gap[0]), None):
        notes.append(
            source.remark(signed.end(), "as in MATLAB, a sign with a space only before it starts an entry")
        )
    return entries
