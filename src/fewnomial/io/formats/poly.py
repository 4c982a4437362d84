"""The .poly format: optional header lines, then an equation a line. Pasted text is read as its body."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from fewnomial.algebra.groups import with_groups
from fewnomial.algebra.limits import one_allowance
from fewnomial.algebra.numbers import Exact
from fewnomial.algebra.parsing import Parser
from fewnomial.algebra.polynomial import Quotient
from fewnomial.algebra.system import Objective, System
from fewnomial.algebra.tokens import Notation, Source
from fewnomial.io.formats.dialects import Dialect, dialect_of
from fewnomial.io.formats.doubts import doubts
from fewnomial.io.formats.lines import Header, layout_of
from fewnomial.io.formats.pasted import Statements
from fewnomial.io.formats.reading import PLAIN, Reading, assembled, declare, pieces

_DECLARING = ("variables", "parameters")
_GROUPING = ("groups", "projective")
_HEADERS = (*_DECLARING, *_GROUPING, "nonzero", "minimize", "maximize")


@dataclass(slots=True)
class _Headers:
    """What the header lines say. Those that declare names are read before the equations, and the others after."""

    variables: dict[str, Exact | None]
    parameters: dict[str, Exact | None]
    nonzero: list[Quotient]
    objective: Objective | None = None
    groups: dict[str, list[list[str]]] = field(default_factory=dict)

    def read(self, parser: Parser, header: Header) -> None:
        if header.keyword in _GROUPING:
            self.groups.setdefault(header.keyword, []).extend(_groups(parser, header))
            return
        for span in pieces(parser.source.text, header.start, header.end):
            parser.move(*span)
            if header.keyword in _DECLARING:
                self._declare(parser, self.variables if header.keyword == "variables" else self.parameters)
            elif header.keyword == "nonzero":
                self.nonzero.append(parser.expression())
            elif self.objective is None:
                function = parser.expression()
                self.objective = Objective(
                    "minimize" if header.keyword == "minimize" else "maximize", function
                )
            else:
                raise parser.error("there is an objective already")
            parser.finish()

    def _declare(self, parser: Parser, known: dict[str, Exact | None]) -> None:
        while parser.token:
            position, name = parser.position, parser.name()
            declare(known, name, position, parser.source, self.variables, self.parameters)
            if known is self.parameters and parser.accept("="):
                known[name] = parser.number()


def _groups(parser: Parser, header: Header) -> Iterator[list[str]]:
    """Lists of names between bars."""
    start = header.start
    for part in parser.source.text[header.start : header.end].split("|"):
        parser.move(start, start + len(part))
        names = [parser.name()]
        while parser.accept(",") or parser.token:
            names.append(parser.name())
        yield names
        start += len(part) + 1


def read_poly(source: Source) -> System:
    return read_equations(source).system


def read_equations(given: Source) -> Reading:
    dialect = dialect_of(given)
    numbers = dialect.name in (PLAIN, "LaTeX", "Maple")
    layout = layout_of(dialect.source, _HEADERS, tex=dialect.notation.tex, numbers=numbers)
    headers = _Headers(dict(dialect.variables), dict(dialect.parameters), [])
    # Names in a header are whole words, even where the equations are typeset.
    parser = Parser(layout.source, 0, 0, replace(dialect.notation, tex=False))
    with one_allowance(len(given.text)):
        for header in layout.headers:
            if header.keyword in _DECLARING:
                headers.read(parser, header)
        parser.adopt(_notation(dialect, frozenset(headers.variables | headers.parameters | dialect.symbols)))
        statements = Statements(parser, dialect, layout.body, closed=bool(headers.variables))
        for header in layout.headers:
            if header.keyword not in _DECLARING:
                headers.read(parser, header)
    equations = statements.equations(keep_names=bool(headers.nonzero or headers.objective))
    variables, parameters = statements.roles(list(headers.variables), headers.parameters)
    listed = "listed under 'variables:' or 'parameters:'"
    listed = (
        "in the ring"
        if dialect.variables or dialect.parameters
        else "declared"
        if dialect.symbols
        else listed
    )
    values = [equation.value for equation in equations]
    system = assembled(parser, values, variables, parameters, headers.nonzero, headers.objective, listed)
    if headers.groups:
        system = with_groups(system, **headers.groups)
    notes = (*dialect.notes, *layout.notes, *statements.notes)
    notes += tuple(doubts(parser, system, dialect, layout, statements.left_sides))
    name = dialect.name
    if name == PLAIN and (layout.numbered or statements.has_lists):
        name = "numbered equations" if layout.numbered else "a pasted list"
    places = tuple(equation.position for equation in equations if isinstance(equation.value, Quotient))
    return Reading(system, notes, dialect.modulus, name, places)


def _notation(dialect: Dialect, declared: frozenset[str]) -> Notation:
    """A declared name wins over a constant."""
    constants = {**dialect.notation.constants, **dialect.constants}
    renamed = dialect.variables | dialect.parameters | dialect.symbols
    kept = {name: c for name, c in constants.items() if name not in declared and f"{name}_" not in renamed}
    return replace(dialect.notation, constants=kept, declared=declared or dialect.notation.declared)
