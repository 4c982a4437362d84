"""The pieces of a reaction list: formulas with functions, and the two sides of a reaction."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from fewnomial.algebra.parsing import Source, parse_number
from fewnomial.errors import InputError
from fewnomial.networks.evaluation import rational
from fewnomial.networks.model import Call, Formula

MAX_NESTING = 60

Side: TypeAlias = tuple[tuple[str, Fraction], ...]
"""Species with their stoichiometries."""

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
NAME = re.compile(rf"[^\W\d{_RAISED}][^\W{_RAISED}]*")
_SUPERSCRIPT = re.compile(rf"⁻?[{_RAISED}]{{1,6}}(?![{_RAISED}])")
_LOWERED = str.maketrans(f"⁻{_RAISED}", "-0123456789")
_EMPTY_SIDE = re.compile(r"[∅⌀]|[Øø](?!\w)|0(?![\w./]|\s*\*?\s*[^\W\d]|\s*\()")
_COMPARISONS = {
    "<=": "leq",
    "≤": "leq",
    ">=": "geq",
    "≥": "geq",
    "==": "eq",
    "!=": "neq",
    "<": "lt",
    ">": "gt",
}
_SYNONYMS = {"pow": "^", "power": "^", "ceil": "ceiling", "atan": "arctan"}
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_COUNT = re.compile(r"[0-9]{1,18}(?:\.[0-9]{1,18}|/[1-9][0-9]{0,17})?")
_BLANK = re.compile(r"\s*")


@dataclass(slots=True)
class Scanner:
    """Reads a stretch of a source from left to right. In `julia`, `1//2` is a fraction and `1/2x` is 1/(2x)."""

    source: Source
    position: int
    end: int
    julia: bool = False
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
        """What stands between brackets, where conditions may occur too."""
        found = [self._joined("or", r"\|\|")]
        while self.take(","):
            found.append(self._joined("or", r"\|\|"))
        return tuple(found)

    def _joined(self, function: str, sign: str) -> Formula:
        parts: list[Formula] = []
        while not parts or self.take(sign):
            parts.append(self._joined("and", "&&") if function == "or" else self._comparison())
        return parts[0] if len(parts) == 1 else Call(function, tuple(parts))

    def _comparison(self) -> Formula:
        left, sign = self.formula(), self.take("|".join(_COMPARISONS))
        return Call(_COMPARISONS[sign], (left, self.formula())) if sign else left

    def _product(self) -> Formula:
        factors = [self._fraction()]
        while sign := self.take(r"[*/]"):
            if sign == "/" and not self.julia and self.peek(rf"(?>{_NUMBER.pattern})(?:{NAME.pattern}|\()"):
                raise self.error("a/2x can mean (a/2)*x or a/(2*x); write which")
            factors.append(self._fraction() if sign == "*" else Call("/", (1, self._fraction())))
        return factors[0] if len(factors) == 1 else Call("*", tuple(factors))

    def _fraction(self) -> Formula:
        value = self._power()
        return Call("/", (value, self._power())) if self.julia and self.take("//") else value

    def _power(self) -> Formula:
        self._descend()
        if sign := self.take("[-+]"):
            value: Formula = Call(sign, (self._power(),))
        else:
            value = self._atom()
            if raised := self.take(_SUPERSCRIPT):
                value = Call("^", (value, int(raised.translate(_LOWERED))))
            elif self.take(r"\^|\*\*"):
                if not self.julia and self.peek(rf"(?>{_NUMBER.pattern})(?:{NAME.pattern}|\()"):
                    raise self.error("a^2x can mean a^2*x or a^(2*x); write which")
                value = Call("^", (value, self._power()))
        self.depth -= 1
        return value

    def _atom(self) -> Formula:
        if digits := self.take(_NUMBER):
            try:
                number = rational(parse_number(digits))
            except InputError as error:
                raise self.error(error.cause) from None
            touching = re.compile(rf"{NAME.pattern}|\(").match(self.source.text, self.position, self.end)
            return Call("*", (number, self._power())) if touching else number
        name = self.take(NAME)
        if not self.take(r"\("):
            if not name:
                raise self.expected("a number, a name or '('")
            return name
        arguments = () if name and self.peek(r"\)") else self.formulas()
        self.expect(r"\)", "')'")
        if name == "ifelse" and len(arguments) == 3:
            return Call("piecewise", (arguments[1], arguments[0], arguments[2]))
        if name:
            return Call(_SYNONYMS.get(name, name), arguments)
        return arguments[0] if len(arguments) == 1 else Call("tuple", arguments)

    def sides(self, on_fixed: Callable[[str], None]) -> list[Side]:
        """A side such as `2A + B`, `2(A + B)`, `0` or nothing; or several of them, as in `(A, B)`."""
        if self.take(_EMPTY_SIDE) or not self.peek(r"[\w$(]"):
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
                if self.peek(r"[Øø](?!\w)"):
                    raise self.error("the empty side can't be part of a sum")
                fixed, name = "" if self.julia else self.take(r"\$"), self.expect(NAME, "a species")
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
