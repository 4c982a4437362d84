"""Telling which program or paper a text was pasted from, and clearing away what is not its equations."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from fewnomial.algebra.limits import VARIABLES
from fewnomial.algebra.numbers import PI, Exact, I
from fewnomial.algebra.tokens import CONSTANTS, Notation, Source
from fewnomial.io.formats.reading import declare, foreign_names, pieces
from fewnomial.runtime.lazy import pattern

_RING = pattern(
    r"(?m)^[ \t]*+(?:\w++[ \t]*+:?=[ \t]*+)?\(?(?:QQ|ZZ(?:[ \t]*+/[ \t]*+([0-9]{1,30}))?|[RC]{2}(?:_[0-9]++)?)\)?"
    r"(?:[ \t]*+\[([^\[\]]*+)\])??[ \t]*+\[([^\[\]]*+)\](?![ \t]*\[)"
)
_TEX = pattern(r"\\[A-Za-z]{2}|\\\\|[_^]\{|\A\s*\$")
_MATHEMATICA = pattern(r"\A\s*+(?:\w++\s*+=\s*+)?\{|\*\^|&&|Sqrt\[|\(\*|\b(?:In|Out)\[[0-9]|[0-9.]`")
_ARRAY = r"\\begin\{(?:array|alignat\*?)\}\{[^{}]*+\}|\\(?:begin|end|label|tag)\{[^{}]*+\}"
_LAYOUT = r"left|right|[bB]igg?[lr]?|q?quad|nonumber|notag|displaystyle"
_SPACING = rf"\\right\.|\\(?:{_LAYOUT})(?![A-Za-z])|\\[,;!: \[\]()]|[$&~]"


@dataclass(frozen=True, slots=True)
class Dialect:
    """With `assigns`, f = ... defines f, and is no equation. A ring may give the names and the characteristic."""

    source: Source
    notation: Notation = field(default_factory=Notation)
    assigns: bool = False
    variables: dict[str, Exact | None] = field(default_factory=dict)
    parameters: dict[str, Exact | None] = field(default_factory=dict)
    modulus: int | None = None


def dialect_of(given: Source) -> Dialect:
    source = given.plain().blanked(r"#[^\n]*")
    _refuse_raised_lines(source)
    text = source.text
    if not any(mark in text for mark in ("[", "{", "\\", "$", ":", "&", "`", "*^", "(*", "ideal")):
        return Dialect(source)
    if _RING.search(text) or re.search(r"\bideal ?[({]", text):
        return _macaulay2(source)
    if _TEX.search(text):
        return Dialect(_without_markup(source), Notation(tex=True))
    pasted = CONSTANTS if re.search(r"(?m)^[ \t]*\w++[ \t]*:(?!=)[ \t]*\S", text) else {**CONSTANTS, "Pi": PI}
    # Both programs break a long line with a backslash, even inside a number.
    if "\\\n" in text:
        source = source.rewritten(
            r"(?<![\w.`])(?:[\w.`]*+\\\n)++[\w.`]*+", lambda run: run.replace("\\\n", "")
        )
    if ":=" in text.replace("]:=", "") or re.search(r"[\]}]\s*+:\s*+\Z", text):
        source = source.blanked(r"(?m)^[ \t]*>|\brestart\b|\bwith\(\w++\)").blanked(r":(?!=)", ";")
        return Dialect(source, Notation(pasted))
    if _MATHEMATICA.search(text) or ("==" in text and "[" in text and "**" not in text):
        source = source.blanked(r"(?s)\(\*.*?(?:\*\)|\Z)|\b(?:In|Out)\[[0-9]++\](?://InputForm)?:?=")
        return Dialect(source, Notation(pasted, spaces=True))
    return Dialect(source)


def _refuse_raised_lines(source: Source) -> None:
    """Exponents on a line of their own stand above gaps in the next."""
    for match in re.finditer(r"(?m)^( ++[0-9][0-9 ]*+)\n(?=([^\n]++))", source.text):
        columns = [digits.start() for digits in re.finditer(r"[0-9]+", match[1])]
        if all(re.fullmatch(r"[\w)] ?| {2}", match[2][k - 1 : k + 1]) for k in columns):
            cause = (
                "exponents on a line of their own can't be read; in Macaulay2, print the system with toString"
            )
            raise source.error(match.start() + columns[0], cause)


def _without_markup(source: Source) -> Source:
    source = source.blanked(r"(?<!\\)%[^\n]*").blanked(_ARRAY)
    if "\\\\" in source.text:
        source = source.blanked(r"\n(?![ \t]*\w+:)").blanked(r"\\\\(?:\[[^\]\\]*+\])?", "\n")
    if "\\right." in source.text:
        source = source.blanked(r"\\left\\\{")
    return source.blanked(_SPACING).blanked(r"\\(?=[{}])")


def _macaulay2(source: Source) -> Dialect:
    source = source.blanked(r"--[^\n]*|(?m:^[io][0-9]++ (?:: (?:Ideal|PolynomialRing)[^\n]*+|[:=]))")
    variables: dict[str, Exact | None] = {}
    parameters: dict[str, Exact | None] = {}
    rings = list(itertools.islice(_RING.finditer(source.text), 2))
    if len(rings) > 1:
        raise source.error(rings[1].start(), "this is a second ring; give one ring and one ideal")
    for ring, (group, known) in itertools.product(rings, ((2, parameters), (3, variables))):
        for name, position in _generators(source, *ring.span(group)) if ring[group] else ():
            declare(known, name, position, source, variables, parameters)
    declared = frozenset(variables | parameters)
    constants = {name: c for name, c in {"ii": I, "pi": PI}.items() if not {name, f"{name}_"} & declared}
    notation = Notation(constants, declared or frozenset({"I_"}), precisions=True)
    modulus = int(rings[0][1]) if rings and rings[0][1] else None
    return Dialect(source.blanked(_RING.pattern), notation, True, variables, parameters, modulus)


def _generators(source: Source, start: int, end: int) -> Iterator[tuple[str, int]]:
    """Names, ranges such as a..d and x_(1,1)..x_(2,3), and options, which are passed over."""
    for first, last in pieces(source.text, start, end):
        dots = source.text.find("..", first, last)
        if "=>" in source.text[first:last]:
            continue
        if dots < 0:
            yield from foreign_names(source, first, last)
            continue
        ends = [
            name for span in ((first, dots), (dots + 2, last)) for name, _ in foreign_names(source, *span)
        ]
        if not (names := list(_between(ends, source, first))):
            raise source.error(first, "this range runs backwards, so it holds no variable")
        yield from ((name, first) for name in names)


def _between(ends: list[str], source: Source, position: int) -> Iterator[str]:
    if len(ends) == 2 and all(re.fullmatch("[a-zA-HJ-Z]", name) for name in ends):
        letters = map(chr, range(ord(ends[0]), ord(ends[1]) + 1))
        return (name + "_" * (name == "I") for name in letters if name.isalpha())
    shapes = {re.sub(r"[0-9]{1,9}", "{}", name) for name in ends}
    if len(ends) != 2 or len(shapes) != 1:
        raise source.error(position, "a range of variables is written a..d or x_1..x_4")
    lows, highs = (map(int, re.findall(r"[0-9]{1,9}", name)) for name in ends)
    ranges, count = [range(low, high + 1) for low, high in zip(lows, highs, strict=True)], 1
    for indices in ranges:
        VARIABLES.check(count := count * max(len(indices), 1), source.name)
    return itertools.starmap(shapes.pop().format, itertools.product(*ranges))
