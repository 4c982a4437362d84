"""The errors that fewnomial raises on purpose."""

from __future__ import annotations

from typing import Any


class FewnomialError(Exception):
    """The base of `InputError` and `UndecidedError`."""


class InputError(FewnomialError, ValueError):
    """The input or an option is wrong. The message gives the place, where there is one, and the cause."""

    def __init__(
        self, cause: str, *, source: str | None = None, line: int = 0, column: int = 0, text: str = ""
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.source = source
        self.line = line
        self.column = column
        self.text = text

    def __str__(self) -> str:
        place = [str(part) for part in (self.source, self.line, self.column) if part]
        message = f"{':'.join(place)}: {self.cause}" if place else self.cause
        if not self.text:
            return message
        start = max(0, self.column - 60)
        shown = "".join(c if c.isprintable() else " " for c in self.text[start : start + 100])
        return f"{message}\n    {shown}\n    {' ' * (self.column - 1 - start)}^"


class UndecidedError(FewnomialError, ArithmeticError):
    """The input is fine, but the answer stayed unclear at the highest precision, or within the budget.

    When `solve` or `solve_many` runs out of time, `partial` has what was found by then, marked incomplete.
    """

    partial: Any = None


class UndefinedError(InputError):
    """The values of the parameters make a denominator 0, so that the system has no solution there."""
