"""Bertini's input files: declarations and assignments, each ended by a semicolon."""

from __future__ import annotations

import random
import re
from collections.abc import Callable, Container
from fractions import Fraction

from fewnomial.algebra.groups import with_groups
from fewnomial.algebra.limits import allowance
from fewnomial.algebra.numbers import PI, Exact, I, gaussian
from fewnomial.algebra.parsing import Parser
from fewnomial.algebra.polynomial import Quotient
from fewnomial.algebra.tokens import Notation, Source
from fewnomial.errors import InputError
from fewnomial.io.formats.reading import Reading, Span, assembled, declare, foreign_names, pieces
from fewnomial.runtime.lazy import pattern

_COMMENT = r"[%#][^\n]*"
_MARK = pattern(
    r"(?m)(?:^|;)[ \t]*+(?:(?:(?:hom_)?variable_group|pathvariable)\s++[^\W\d]|(?i:input|config)\s*+$|INPUT\s++[a-z])"
)
_KEYWORD = pattern(r"(\w++)\s++(?=[^\W\d])")
_WITH_ARGUMENTS = pattern(r"(\w++)\s*+\((\s*+[^\W\d][\w\s,]*+)\)\s*+")
_MAX_SUBFUNCTIONS = 60
"""Each may call the one before it, and Python's stack has to hold such a chain."""
_CONSTANTS: dict[str, Exact] = {"I": I, "i": I, "Pi": PI, "pi": PI}
_UNKNOWNS = ("variable_group", "hom_variable_group", "variable")
_GROUPS = (
    "variable_group",
    "pathvariable",
    "parameter",
    "random",
    "random_real",
    "function",
    "constant",
    "subfunction",
)


def is_bertini(text: str) -> bool:
    return ";" in text and _MARK.search(re.sub(_COMMENT, "", text)) is not None


def read_bertini(source: Source) -> Reading:
    """Only what `function` declares is an equation. Every other assignment is substituted.

    A user's homotopy becomes a system whose parameter is the path variable.
    """
    source = _input_section(source.plain().blanked(_COMMENT))
    groups: dict[str, dict[str, Exact | None]] = {group: {} for group in _GROUPS}
    places: dict[str, int] = {}
    assignments: list[Span] = []
    lines: dict[str, list[list[str]]] = {}
    for start, end in pieces(source.text, 0, len(source.text), ";"):
        keyword = _KEYWORD.match(source.text, start, end)
        if keyword is None:
            assignments.append((start, end))
        elif keyword[1] not in (*_GROUPS, *_UNKNOWNS):
            raise source.error(start, f"unknown declaration {keyword[1]!r}")
        else:
            kind, names = keyword[1], list(foreign_names(source, keyword.end(), end))
            for name, places[name] in names:
                declare(
                    groups["variable_group" if kind in _UNKNOWNS else kind],
                    name,
                    places[name],
                    source,
                    *groups.values(),
                )
            lines.setdefault(kind, []).append([name for name, _ in names])
    if not groups["variable_group"]:
        raise source.error(0, "a Bertini file declares its unknowns by variable_group")
    if len(groups["pathvariable"]) > 1:
        raise source.error(places[list(groups["pathvariable"])[1]], "a homotopy has one pathvariable")
    # In a user's homotopy, what is declared a parameter is a function of the path variable.
    parameters = (groups["pathvariable"] or groups["parameter"]) | _drawn(groups)
    unknowns = groups["variable_group"].keys() | parameters.keys()
    constants = {name: c for name, c in _CONSTANTS.items() if not {name, f"{name}_"} & places.keys()}
    parser = Parser(source, 0, 0, Notation(constants, frozenset(places), towers="left"))
    assigned = {}
    for start, end in assignments:
        assigned[_assign(parser, start, end, unknowns)] = start
    for name in groups["function"]:
        if name not in parser.definitions:
            raise source.error(places[name], f"the function {name} is never given a value")
    equations = [parser.definitions[name] for name in groups["function"]]
    declaration = "an unknown, and is given no value"
    system = assembled(parser, equations, list(groups["variable_group"]), parameters, declaration=declaration)
    affine, projective = lines.get("variable_group", []), lines.get("hom_variable_group", [])
    system = with_groups(system, affine if len(affine) + len(projective) > 1 else (), projective)
    drawn = [name for name, value in parameters.items() if value is not None]
    note = "is random in Bertini; here it is a parameter with a fixed value, which --set changes"
    notes = [source.remark(places[name], f"{name} {note}") for name in drawn[:10]]
    for name, position in assigned.items():
        if name not in parser.used and name not in places and name not in parser.functions:
            notes.append(
                source.remark(position, f"{name} is never used, and no declared function, so it is left out")
            )
    return Reading(
        system, tuple(notes), None, "Bertini", tuple(assigned[name] for name in groups["function"])
    )


def _assign(parser: Parser, start: int, end: int, unknowns: Container[str]) -> str:
    """Read `name = ...` or `name(arguments) = ...`, and give the name."""
    source = parser.source
    equals = source.text.find("=", start, end)
    head = _WITH_ARGUMENTS.fullmatch(source.text, start, max(equals, start))
    targets = [] if equals < 0 else list(foreign_names(source, start, head.end(1) if head else equals))
    if len(targets) != 1:
        raise source.error(start, "expected a declaration, or an assignment such as f = x^2 - 1")
    name = targets[0][0]
    if name in unknowns or name in parser.definitions or name in parser.functions:
        raise source.error(start, f"{name} is an unknown, or has a value already")
    if head:
        arguments: dict[str, Exact | None] = {}
        for argument, position in foreign_names(source, *head.span(2)):
            declare(arguments, argument, position, source)
        if len(parser.functions) == _MAX_SUBFUNCTIONS:
            raise source.error(start, f"there are more than {_MAX_SUBFUNCTIONS} subfunctions with arguments")
        parser.functions[name] = _subfunction(parser, name, list(arguments), (equals + 1, end))
        return name
    parser.move(equals + 1, end)
    value = parser.expression()
    parser.finish()
    if name in parser.seen:
        raise source.error(parser.seen[name], f"{name} is used before it is given a value")
    parser.definitions[name] = value
    return name


def _subfunction(
    parser: Parser, name: str, arguments: list[str], body: Span
) -> Callable[[list[Quotient]], Quotient]:
    """Each call reads the body again, with the arguments' values. It may call only earlier subfunctions."""
    earlier = dict(parser.functions)

    def call(values: list[Quotient]) -> Quotient:
        if len(values) != len(arguments):
            raise InputError(f"{name} takes {len(arguments)} arguments, not {len(values)}")
        allowance().spend(20 + body[1] - body[0] + len(parser.definitions) / 50)
        inner = Parser(parser.source, 0, 0, parser.notation)
        inner.seen, inner.used, inner.functions = parser.seen, parser.used, earlier
        inner.definitions = parser.definitions | dict(zip(arguments, values, strict=True))
        inner.move(*body)
        value = inner.expression()
        inner.finish()
        return value

    return call


def _input_section(source: Source) -> Source:
    """Either frame may be missing. What follows the last END is not read."""
    source = source.blanked(
        r"(?i)\A\s*+(?:config\b)?(?:\s*+\w++\s*+:[^;]*+;)*+\s*+(?:end\b\s*+;?)?\s*+(?:input\b)?"
    )
    return source.blanked(r"(?is)(?<=;)\s*+end\s*+(?:;.*|\Z)")


def _drawn(groups: dict[str, dict[str, Exact | None]]) -> dict[str, Exact]:
    """The same values on every reading, so that a result can be repeated."""
    rng = random.Random(0)

    def part() -> Fraction:
        return Fraction(int(2e15 * rng.random()) - 10**15, 10**15)

    real: dict[str, Exact] = {name: part() for name in groups["random_real"]}
    return real | {name: gaussian(part(), part()) for name in groups["random"]}
