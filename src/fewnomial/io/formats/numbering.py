"""Equation numbers, such as (2), 2. and (b), before or after the equations of a text.

Many could also be factors. They are numbers if they count upwards as numbers do. Otherwise they are refused, or
left to the grammar where people do write them as mathematics.
"""

from __future__ import annotations

import itertools
import re
from typing import NamedTuple

from fewnomial.algebra.tokens import Source

_NUMBER = r"[0-9]{1,4}+(?:\.[0-9]{1,3}+){0,2}+[a-z]?+"
_COUNTER = rf"(?:(?i:eqn?\.? ?|[A-Z]\.?)?{_NUMBER}|(?i:[ivx]{{1,4}}+|[a-h]))"
_LEADING = (
    rf"(?:^|(?<=[,;]))[ \t]*+(?:(?P<certain>(?i:eq(?:uation|n)?\.? ++\(?{_NUMBER}\)?[:.]?)|{_NUMBER}:(?!=)"
    rf"|(?<![,;])(?<![,;] ){_COUNTER}\.?\)|\({_COUNTER}\)[:.](?=\s))"
    rf"|(?P<leading>\({_COUNTER}\)|\[{_NUMBER}\]|[0-9]{{1,3}}+\.(?![0-9]|[eE][-+]?[0-9])|[0-9]{{1,3}}+(?=[ \t]))"
    r"(?=[ \t]*+(?:[^\W\d]|[-(\\√])|[ \t]++[0-9.]))"
)
_TRAILING = (
    rf"(?P<trailing>(?:(?:\.{{3,}}+|-{{3,}}+|…++)[ \t]*+|(?<![^\s,;.]))"
    rf"(?:\({_COUNTER}\)|\[{_NUMBER}\]))(?=[ \t\v]*+(?:[,;.]|$))"
)
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii", "xiii", "xiv", "xv")

_AS_FACTOR = {"bare": "[0-9]++", ".": r"[0-9]++\.", ")": r"\(-?[\w.]++\)", "]": r"\[[0-9]++\]"}
_ONE = ("(1)", "[1]", "1.")
_AMBIGUOUS = "this may be the equation's number or a part of it; remove it, or write the product with *"


class Mark(NamedTuple):
    start: int
    end: int
    leads: bool


def equation_numbers(source: Source, notes: list[str]) -> list[Mark]:
    """The marks that number equations, in the order of the text."""
    text = source.text
    found: dict[str, list[Mark]] = {"certain": [], "leading": [], "trailing": []}
    depth, position = 0, 0
    scanner = re.compile(rf"(?m){_LEADING}|{_TRAILING}|[(\[{{)\]}}]")
    while match := scanner.search(text, position):
        kind, position = match.lastgroup, match.end()
        if kind is None:
            depth += 1 if match[0] in "([{" else -1
            continue
        start = match.start(kind)
        before = text[max(start - 200, 0) : start].rstrip()[-1:]
        if depth or (before and before in "+-*/^=&"):
            depth += sum(map(match[0].count, "([")) - sum(map(match[0].count, ")]"))
            continue
        own_line = not text[max(text.rfind("\n", 0, start), start - 200, 0) : start].strip()
        set_off = kind == "trailing" and (before in ",;." or own_line or match[0][0] in ".-…")
        is_certain = set_off and re.search(r"(?i)[(\[](?:[0-9]|eq|ii|iv)", match[0])
        found["certain" if is_certain else kind].append(Mark(start, position, kind != "trailing"))
    trailing = found["trailing"] if len(found["trailing"]) + len(found["certain"]) > 1 else []
    trailing = trailing if _counts_upwards(text, trailing) and not _are_names(text, trailing) else []
    bullets = re.finditer(r"(?m)^[ \t]*+\*(?= )", text) if re.match(r"\s*+\* ", text) else ()
    certain = found["certain"] + [Mark(*bullet.span(), True) for bullet in bullets]
    return sorted(certain + trailing + _leading_numbers(source, found["leading"], notes))


def _leading_numbers(source: Source, marks: list[Mark], notes: list[str]) -> list[Mark]:
    text = source.text
    by_style: dict[str, list[Mark]] = {}
    for mark in marks:
        word = text[mark.start : mark.end]
        by_style.setdefault("bare" if word.isdigit() else word[-1], []).append(mark)
    numbers = []
    for style, alike in by_style.items():
        from_one = len(alike) > 1 and _values(text, alike) == [(k + 1,) for k in range(len(alike))]
        spaced = [mark for mark in alike if re.match(r"[ \t]++(?!- )", text[mark.end : mark.end + 80])]
        # Where coefficients are written so inside the lines, those at the start are coefficients too.
        are_factors = re.search(rf"[-+*=] *+{_AS_FACTOR[style]} ++[^\W\d]", text) or _are_names(text, alike)
        if style == "bare":
            set_off = all(text.startswith(("\t", "  "), mark.end) for mark in alike)
            if from_one and set_off and not are_factors:
                numbers += alike
                notes.append(
                    source.remark(alike[0].start, "1, 2, ... before the lines are read as their numbers")
                )
            elif from_one and spaced and not are_factors:
                raise source.error(alike[1].start, _AMBIGUOUS)
        elif not spaced or are_factors:
            if from_one and not _are_names(text, alike):
                raise source.error(alike[1].start, _AMBIGUOUS)
        elif _counts_upwards(text, alike) and (len(alike) > 1 or text[alike[0].start : alike[0].end] in _ONE):
            numbers += alike
        else:
            raise source.error(spaced[-1].start, _AMBIGUOUS)
    return numbers


def _are_names(text: str, marks: list[Mark]) -> bool:
    """Whether marks such as (a) hold names that also stand elsewhere, and are no Roman numerals."""
    words = {text[start:end].strip("()") for start, end, _ in marks}
    names = {word for word in words if word.isidentifier()}
    if not names or {"i", "ii"} <= {name.lower() for name in names}:
        return False
    return sum(word in names for word in re.findall(r"[^\W\d]\w*", text)) > len(marks)


def _counts_upwards(text: str, marks: list[Mark]) -> bool:
    return all(a < b for a, b in itertools.pairwise(_values(text, marks)))


def _values(text: str, marks: list[Mark]) -> list[tuple[int, ...]]:
    """What the marks count: (2.1b) is (2, 1, 2), and (iv) is (4,)."""

    def value(part: str) -> int:
        return (
            int(part) if part.isdigit() else _ROMAN.index(part) + 1 if part in _ROMAN else ord(part[0]) - 96
        )

    return [
        tuple(map(value, re.findall(r"[0-9]+|[a-z]+", text[start:end].lower()))) for start, end, _ in marks
    ]
