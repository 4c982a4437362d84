"""Telling which program or paper a text was pasted from.

A dialect is recognised by marks that only it has. Its reader takes the comments and the whole statements that
declare names or load packages. All other text stays in its place, and has to pass the grammar of equations.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from fewnomial.algebra.numbers import PI, Exact, I
from fewnomial.algebra.tokens import Notation, Source
from fewnomial.io.formats.reading import PLAIN, SEPARATORS
from fewnomial.runtime.lazy import entry, pattern

_FOREIGN = pattern(
    r"[\[{\\$&`@%'\"]|:=|\*\^|\(\*|\.[*^/.]|//|[0-9]j|(?:ideal|ring|syms|import|using) |[A-Za-z]\("
)
_MARKS = {
    "rings.macaulay2": r"(?m)^[ \t]*+(?:i[0-9]++ : )?(?:\w++ *+:?= *+)?\(?(?:QQ|ZZ|RR|CC|GF)(?:\b|_)[^\n=]*[\[/]"
    r"|= *+(?:QQ|CC|RR)\b|\bideal ?[({]",
    "rings.singular": r"(?m)^[ \t>]*+(?:(?:ring|ideal|poly) ++\w++ *+=|(?:[_ijkIJKG]|gb|std|[Ii]d)\[1\]=)",
    "latex.latex": r"\\[A-Za-z]{2}|\\[\\\[(]|[_^]\{|\A\s*\$|\$[^$\n]++\$|&=",
    "programs.julia": r"@(?:var|polyvar|variables) |(?m:^using [A-Z])|[0-9]//[0-9]|\bSystem\(",
    "programs.matlab": r"(?m)^[ \t>]*+(?:syms ++[^\W\d]|function )|\bsym\(|@\(|[A-Za-z)]\.[*^/]|\.\.\.[ \t]*$"
    r"|\];[ \t]*+%|[0-9]i *+\];",
    "programs.python": r"(?m)^[ >]*+(?:from \w++ )?import \w|\b(?:symbols|Symbol|var|Eq|Poly|Matrix|Rational"
    r"|Integer|Fraction)\(|\bS\(-?[0-9]++\) */[^S]|/S\([0-9]|\bS\.Half|(?s:\A(?=.*\*\*).*[0-9]j\b)",
    "programs.maple": r"(?m)[\w)\]}] *+:[ \t]*+$(?<!variables:)(?<!parameters:)(?<!nonzero:)(?<!imize:)"
    r"|\brestart\b|\bwith\(|:=[^\n]*+(?<=;)|:=[ \t]*+[\[{]",
    "programs.mathematica": r"\A\s*+(?:\w++\s*+=\s*+)?\{|\*\^|&&|(?:Sqrt|Solve|Basis)\[|\(\*|\b(?:In|Out)\[[0-9]"
    r"|[0-9.]`|(?m:^(?=[^\n*]*==)[^\n*]*?(?:\w\[|\{))",
}
"""The function of this package that reads each dialect, and the marks of that dialect. The first that fits is taken."""
_SHORT_TERM = r"(?:[0-9]++(?:/[0-9]++)?)?(?:[a-z](?:[2-9]|[1-9][0-9]++)?+(?![0-9]))*+"
_SHORT_SYSTEM = pattern(rf"(?:\s*+-?(?=\w){_SHORT_TERM}(?:[-+](?=\w){_SHORT_TERM})*+ *+(?:[,;\n]|\Z))++\s*+")


@dataclass(frozen=True, slots=True)
class Dialect:
    """How a text is to be read, and what its declarations said."""

    source: Source
    name: str = PLAIN
    notation: Notation = field(default_factory=Notation)
    constants: Mapping[str, Exact] = field(default_factory=lambda: {"Pi": PI})
    """Further constants, which give way to a declared name."""
    assigns: bool = False
    """Whether f = ... defines f, and is no equation."""
    rows: Literal["never", "maybe", "always"] = "never"
    """Whether a space separates the entries of a list in square brackets."""
    separators: tuple[str, ...] = SEPARATORS
    variables: dict[str, Exact | None] = field(default_factory=dict)
    parameters: dict[str, Exact | None] = field(default_factory=dict)
    symbols: dict[str, Exact | None] = field(default_factory=dict)
    """Declared names of which the text has yet to say whether they are unknowns."""
    modulus: int | None = None
    notes: tuple[str, ...] = ()


def dialect_of(given: Source) -> Dialect:
    source = given.plain().blanked(r"(?s)(?<![^\n])#=\s.*?=#|#[^\n]*")
    _refuse_raised_lines(source)
    if _FOREIGN.search(source.text):
        for reader, marks in _MARKS.items():
            if re.search(marks, source.text):
                dialect: Dialect = entry(f"io.formats.{reader}")(source)
                return dialect
    if _is_short_form(source.text):
        note = "this is read as Singular's short form, in which x2y is x^2*y; a line 'variables: ...' prevents that"
        return Dialect(source, "Singular", Notation(short=True), notes=(source.remark(0, note),))
    has_real_part = "im" in source.text and re.search(r"\bre\b", source.text)
    return Dialect(source, constants={"Pi": PI} if has_real_part else {"Pi": PI, "im": I}, rows="maybe")


def _is_short_form(text: str) -> bool:
    """Whether x2+y2-5, xy-2 has too many unknowns if its words are names, and not if its letters are."""
    if "*" in text or "^" in text or "=" in text or not _SHORT_SYSTEM.fullmatch(text):
        return False
    words, letters = set(re.findall(r"[a-z]\w*", text)), set(re.findall(r"[a-z]", text))
    equations = len(re.findall(r"[^,;\s]+", text))
    has_powers = any(not word.isalpha() for word in words)
    only_indexed = all(word[-1].isdigit() for word in words)
    has_products = any(re.search(r"[a-z][0-9]*[a-z]", word) for word in words)
    return has_powers and (has_products or not only_indexed) and len(letters) <= equations < len(words)


def _refuse_raised_lines(source: Source) -> None:
    """Exponents on a line of their own stand above gaps in the next."""
    for match in re.finditer(r"(?m)^( ++[0-9][0-9 ]*+)\n(?=([^\n]++))", source.text):
        columns = [digits.start() for digits in re.finditer(r"[0-9]+", match[1])]
        if all(re.fullmatch(r"[\w)] ?| {2}", match[2][k - 1 : k + 1]) for k in columns):
            cause = (
                "exponents on a line of their own can't be read; in Macaulay2, print the system with toString"
            )
            raise source.error(match.start() + columns[0], cause)
