"""The pieces of a reaction list: formulas with functions, and the two sides of a reaction."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from fewnomial.algebra.parsing import NAME, Source, parse_number
from fewnomial.errors import InputError
from fewnomial.networks.evaluation import rational
from fewnomial.networks.model import Call, Formula

MAX_NESTING = 60

Side: TypeAlias = tuple[tuple[str, Fraction], ...]
"""Species with their stoichiometries."""

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_COUNT = re.compile(r"[0-9]{1,18}(?:\.[0-9]{1,18}|/[1-9][0-9]{0,17})?")
_BLANK = re.compile(r"\s*")


@dataclass(slots=True)
class Scanner:
    """Reads a stretch of a source from left to right."""

    source: Source
    position: int
    end: int
    depth: int = 0

    def peek(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        if blank := _BLANK.match(self.source.text, self.position, self.end):
            self.position = blank.end()
        return re.compile(pattern).match(self.source.text, self.position, self.end)

    def take(self, pattern: str | re.Pattern[str]) -> str:
        """The match, which is passed, or the empty string."""
        match = self.peek(pattern)
        self.position = match.end() if match else self.position
        return match[0] if match else ""

    def expect(self, pattern: str | re.Pattern[str], what: str) -> str:
        if not (found := self.take(pattern)):
            raise self.expected(what)
        return found

    def expected(self, what: str) -> InputError:
        found = self.peek(r"\w{1,30}|\S")
        return self.error(f"expected {what}, but found {repr(found[0]) if found else 'nothing more'}")

    def error(self, cause: str) -> InputError:
        return self.source.error(self.position, cause)

    @property
    def done(self) -> bool:
        return self.peek(r"\S") is None

    @property
    def line(self) -> int:
        self.peek(_BLANK)
        return self.source.text.count("\n", 0, self.position) + 1

    def finish(self) -> None:
        if not self.done:
            raise self.expected("the end of the statement")

    def name(self) -> str:
        return self.expect(NAME, "a name")

    def formula(self) -> Formula:
        """Brackets around a list make the call `tuple`."""
        terms = [self._product()]
        while sign := self.take(r"\+|-(?![->])"):
            terms.append(self._product() if sign == "+" else Call("-", (self._product(),)))
        return terms[0] if len(terms) == 1 else Call("+", tuple(terms))

    def formulas(self) -> tuple[Formula, ...]:
        found = [self.formula()]
        while self.take(","):
            found.append(self.formula())
        return tuple(found)

    def _product(self) -> Formula:
        factors = [self._power()]
        while sign := self.take(r"[*/]"):
            factors.append(self._power() if sign == "*" else Call("/", (1, self._power())))
        return factors[0] if len(factors) == 1 else Call("*", tuple(factors))

    def _power(self) -> Formula:
        self._descend()
        if sign := self.take("[-+]"):
            value: Formula = Call(sign, (self._power(),))
        else:
            value = self._atom()
            if self.take(r"\^|\*\*"):
                value = Call("^", (value, self._power()))
        self.depth -= 1
        return value

    def _atom(self) -> Formula:
        if digits := self.take(_NUMBER):
            try:
                number = rational(parse_number(digits))
            except InputError as error:
                raise self.error(error.cause) from None
            touching = re.compile(r"[^\W\d]|\(").match(self.source.text, self.position, self.end)
            return Call("*", (number, self._power())) if touching else number
        name = self.take(NAME)
        if not self.take(r"\("):
            if not name:
                raise self.expected("a number, a name or '('")
            return name
        arguments = () if name and self.peek(r"\)") else self.formulas()
        self.expect(r"\)", "')'")
        if name:
            return Call({"pow": "^", "ceil": "ceiling"}.get(name, name), arguments)
        return arguments[0] if len(arguments) == 1 else Call("tuple", arguments)

    def sides(self, on_fixed: Callable[[str], None]) -> list[Side]:
        """A side such as `2A + B`, `2(A + B)`, `0` or nothing; or several of them, as in `(A, B)`."""
        if self.take(r"∅|0(?![\w./]|\s*\*?\s*[^\W\d])") or not self.peek(r"[\w$(]"):
            return [()]
        self._descend()
        side: list[tuple[str, Fraction]] = []
        while True:
            count = Fraction(self.take(_COUNT) or 1)
            self.take(r"\*")
            if self.take(r"\("):
                inner = self.sides(on_fixed)
                while self.take(","):
                    inner += self.sides(on_fixed)
                self.expect(r"\)", "')'")
                if len(inner) > 1 and (side or count != 1):
                    raise self.error("a list of sides can't be part of a sum")
                if len(inner) > 1:
                    self.depth -= 1
                    return inner
                side += [(name, count * more) for name, more in inner[0]]
            else:
                fixed, name = self.take(r"\$"), self.expect(NAME, "a species")
                side.append((name, count))
                if fixed:
                    on_fixed(name)
            if not self.take(r"\+"):
                self.depth -= 1
                return [tuple(side)]

    def _descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(f"brackets, signs and powers are nested more than {MAX_NESTING} deep")
