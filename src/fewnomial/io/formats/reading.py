"""What the readers of systems have in common."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from fewnomial.algebra.building import assemble
from fewnomial.algebra.limits import VARIABLES
from fewnomial.algebra.numbers import Exact
from fewnomial.algebra.parsing import Parser
from fewnomial.algebra.polynomial import Inequality, Quotient, natural_key
from fewnomial.algebra.system import Objective, System
from fewnomial.algebra.tokens import RESERVED, Notation, Source, Tokens
from fewnomial.errors import InputError
from fewnomial.runtime.lazy import pattern

Span: TypeAlias = tuple[int, int]

PLAIN = ".poly"
SEPARATORS = (",", ";", "&&")
USUAL_LABEL = pattern(r"(?i)(?:[fghpqe]|eqn?|equation|poly)_?\{?[0-9]*\}?")

_MARKS = pattern(r"[(\[{)\]},;]|&&")
_FILLED = pattern(r"\S")


@dataclass(frozen=True, slots=True)
class Reading:
    """A system, the choices that were made in reading it, and the characteristic if that is not 0.

    `places` says where in the text each equation starts.
    """

    system: System
    notes: tuple[str, ...] = ()
    modulus: int | None = None
    dialect: str = PLAIN
    places: tuple[int, ...] = ()

    def summary(self) -> str:
        """The dialect, the number of equations and the names, so that a misreading shows."""

        def listed(names: Sequence[str], noun: str) -> str:
            shown = names if len(names) <= 20 else [*names[:16], "...", *names[-2:]]
            return f"{len(names):,} {noun}{'s' * (len(names) != 1)} ({', '.join(shown)})"

        count, parameters = len(self.system.equations), list(self.system.parameters)
        text = f"Read as {self.dialect}: {count:,} equation{'s' * (count != 1)}"
        text += f" in {listed(self.system.variables, 'unknown')}"
        return f"{text}, with {listed(parameters, 'parameter')}." if parameters else f"{text}."


def statement(form: str) -> str:
    """A pattern for whole statements of this form: each fills a line, or the stretch between semicolons."""
    return rf"(?m)(?:^|(?<=;))[ \t]*+(?:{form})[ \t]*+(?=;|$)"


def trimmed(text: str, start: int, end: int) -> Span:
    first = _FILLED.search(text, start, end)
    if first is None:
        return end, end
    while text[end - 1].isspace():
        end -= 1
    return first.start(), end


def pieces(text: str, start: int, end: int, separators: Sequence[str] = SEPARATORS) -> Iterator[Span]:
    """The stretches between the separators that no bracket holds, trimmed. Empty ones are left out."""
    depth = 0
    for mark in _MARKS.finditer(text, start, end):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth == 0 and mark[0] in separators:
            if (span := trimmed(text, start, mark.start()))[0] < span[1]:
                yield span
            start = mark.end()
    if (span := trimmed(text, start, end))[0] < span[1]:
        yield span


def closes_at(text: str, start: int, end: int) -> bool:
    """Whether the bracket at `start` is closed by the last character."""
    if text[start] + text[end - 1] not in ("()", "[]", "{}"):
        return False
    depth = 0
    for mark in _MARKS.finditer(text, start, end):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth == 0:
            return mark.end() == end
    return False


def foreign_names(source: Source, start: int, end: int) -> Iterator[tuple[str, int]]:
    """The names that another format declares, with their places. Those that are reserved here get a _."""
    tokens = Tokens(source, start, end, Notation(constants={}))
    while tokens.token:
        if tokens.kind != "name":
            raise tokens.error(f"expected a name, but found {tokens.found}")
        yield tokens.token + "_" * (tokens.token in RESERVED), tokens.position
        tokens.advance()
        tokens.accept(",")


def declare(
    known: dict[str, Exact | None], name: str, position: int, source: Source, *others: Mapping[str, object]
) -> None:
    if name in known or any(name in group for group in others):
        raise source.error(position, f"{name} is declared twice")
    known[name] = None
    VARIABLES.check(len(known), source.name)


def assembled(
    parser: Parser,
    equations: Sequence[Quotient | Inequality],
    variables: Sequence[str],
    parameters: Mapping[str, Exact | None],
    nonzero: Sequence[Quotient] = (),
    objective: Objective | None = None,
    declaration: str = "declared",
) -> System:
    """Without `variables`, they are all other names that the parser saw, in natural order."""
    source, seen = parser.source, parser.seen
    if not equations and objective is None:
        raise InputError("there are no equations", source=source.name)
    unknown = [name for name in seen if name not in parameters]
    names = list(variables) or sorted((name for name in unknown if name not in RESERVED), key=natural_key)
    if stray := set(unknown).difference(names):
        name = min(stray, key=seen.__getitem__)
        raise source.error(seen[name], f"{name} is not {declaration}")
    forms: dict[str, str] = {}
    for name in unknown if not variables else ():
        if (twin := forms.setdefault(unicodedata.normalize("NFKC", name), name)) != name:
            cause = f"{name} and {twin} look alike, but are different characters; use one, or declare both"
            raise source.error(seen[name], cause)
    return replace(assemble(equations, names, parameters, nonzero, objective), source=source.name)
