"""The dialects of Maple, Mathematica, MATLAB, Python with SymPy, and Julia."""

from __future__ import annotations

import re
from collections.abc import Iterator

from fewnomial.algebra.numbers import PI, Exact, I
from fewnomial.algebra.tokens import Notation, Source
from fewnomial.io.formats.dialects import Dialect
from fewnomial.io.formats.reading import declare, foreign_names, statement

_NAMES = r"[^\W\d]\w*+(?:[ \t]*+,[ \t]*+[^\W\d]\w*+)*+"
_ASSUMPTION = r"\b(?:real|positive|negative|nonnegative|nonzero|integer|rational)\b"
_PYTHON_SYMBOLS = statement(
    rf"(?:[(\[]?(?P<names>{_NAMES}),?[)\]]? *+= *+)?(?:symbols|Symbol|var)\("
    r"(?P<quote>['\"])(?P<given>[^'\"\n]*+)(?P=quote)(?P<rest>(?:, *+\w++ *+= *+(?:True|False))*+)\)"
)
_MATLAB_SYMBOLS = statement(
    rf"syms(?P<names>(?:[ \t]++(?!{_ASSUMPTION})[^\W\d]\w*+)++)(?P<rest>(?:[ \t]++{_ASSUMPTION})*+)"
)
_MATLAB_SYMBOL = statement(r"(?P<names>\w++) *+= *+sym\('\w++'(?P<rest>(?:, *+'\w++')?)\)")
_JULIA_SYMBOLS = statement(r"@(?:var|polyvar|variables) ++(?P<names>[\w ,:\[\]]++)(?P<rest>)")


def maple(source: Source) -> Dialect:
    """A colon ends a statement as a semicolon does, unless it belongs to a header such as 'variables:'."""
    source = _with_whole_words(source).blanked(r"(?m)^[ \t]*>")
    header = r"^[ \t]*+(?!restart)[^\W\d]\w*+[ \t]*+:(?!=|[ \t]*$)"
    source = source.rewritten(rf"(?m){header}|:(?!=)", lambda found: ";" if found == ":" else found)
    source = source.blanked(statement(r"restart|with\( *\w++ *\)|Digits *:= *[0-9]++"))
    return Dialect(source, "Maple", Notation(towers="refused"))


def mathematica(source: Source) -> Dialect:
    source = _with_whole_words(source)
    source = source.blanked(r"(?s)\(\*.*?\*\)|\b(?:In|Out)\[[0-9]++\](?://InputForm)?:?=")
    source = source.blanked(statement(r"Clear(?:All)?\[[\w, \"`*]*+\]"))
    return Dialect(source, "Mathematica", Notation(spaces=True))


def matlab(source: Source) -> Dialect:
    source = source.blanked(r"(?ms)^[ \t]*+%\{[ \t]*+$.*?^[ \t]*+%\}|%[^\n]*+|\.\.\.[^\n]*+\n|^[ \t]*+>>")
    source = source.blanked(
        statement(
            r"clc|clear(?:vars| all)?|close all|format \w++|end|disp\([\w.]++\)|function \w++ *= *\w++\([\w, ]*+\)"
        )
    )
    # The head of an anonymous function only lists names, and a transpose leaves the entries as they are.
    source = source.blanked(r"(?<==) *+@\([\w, ]*+\)|(?<=\])\.'")
    source, symbols, notes = _declarations(source, _MATLAB_SYMBOLS, _MATLAB_SYMBOL)
    notation = Notation(towers="left", numerals=frozenset({"sym"}), imaginary="ij", dotted=True)
    assigns = bool(symbols) or bool(re.search(r"(?m)^[ \t]*+function ", source.original or ""))
    constants: dict[str, Exact] = {"i": I, "j": I}
    return Dialect(source, "MATLAB", notation, constants, assigns, "always", symbols=symbols, notes=notes)


def python(source: Source) -> Dialect:
    modules = ["sympy", *re.findall(r"\bimport sympy as (\w+)", source.text)]
    source = source.blanked(r"(?m)^[ \t]*+>>>|\\\n")
    source = source.blanked(
        statement(r"(?:from [\w.]++ )?import [\w., *]++|p?print\(\w++\)|init_printing\(\)")
    )
    source = source.blanked(rf"\b(?:{'|'.join(modules)})\.(?=[A-Za-z])")
    source, symbols, notes = _declarations(source, _PYTHON_SYMBOLS)
    numerals = frozenset({"S", "Integer", "Rational", "Fraction"}).difference(symbols)
    notation = Notation(numerals=numerals, imaginary="j")
    return Dialect(source, "SymPy", notation, assigns=bool(symbols), symbols=symbols, notes=notes)


def julia(source: Source) -> Dialect:
    source = source.blanked(r"(?m)^[ \t]*+julia>").blanked(statement(r"(?:using|import) [\w., ]++"))
    source, symbols, notes = _declarations(source, _JULIA_SYMBOLS)
    constants = {"im": I, "Pi": PI}
    notation = Notation(rationals=True)
    return Dialect(source, "Julia", notation, constants, bool(symbols), "maybe", symbols=symbols, notes=notes)


def _with_whole_words(source: Source) -> Source:
    """Maple and Mathematica break a long line with a backslash, even inside a number."""
    if "\\\n" not in source.text:
        return source
    return source.rewritten(r"(?<![\w.`])(?:[\w.`]*+\\\n)++[\w.`]*+", lambda run: run.replace("\\\n", ""))


def _declarations(source: Source, *forms: str) -> tuple[Source, dict[str, Exact | None], tuple[str, ...]]:
    """The text without the statements of these forms, the names that they declare, and notes on assumptions."""
    symbols: dict[str, Exact | None] = {}
    notes = []
    found = [match for form in forms for match in re.finditer(form, source.text)]
    for match in sorted(found, key=re.Match.start):
        for name, position in _declared_names(source, *match.span("names" if match["names"] else "given")):
            declare(symbols, name, position, source)
        if assumption := re.search(_ASSUMPTION, match["rest"]):
            note = f"the assumption '{assumption[0]}' is not applied: the unknowns are complex numbers"
            notes.append(source.remark(match.start("rest"), note))
    for form in forms:
        source = source.blanked(form)
    return source, symbols, tuple(notes[:1])


def _declared_names(source: Source, start: int, end: int) -> Iterator[tuple[str, int]]:
    """Names, and Julia's arrays such as x[1:3]."""
    for array in re.compile(r"([^\W\d]\w*+)\[([0-9]{1,9}):([0-9]{1,9})\]").finditer(source.text, start, end):
        yield from foreign_names(source, start, array.start())
        yield from ((f"{array[1]}_{k}", array.start()) for k in range(int(array[2]), int(array[3]) + 1))
        start = array.end() + source.text.startswith(",", array.end())
    yield from foreign_names(source, start, end)
