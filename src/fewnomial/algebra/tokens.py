"""Text as tokens, in the spellings that people type and paste. Every token keeps its place."""

from __future__ import annotations

import re
import unicodedata
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from fewnomial.algebra.numbers import PI, Exact, I
from fewnomial.algebra.polynomial import Quotient
from fewnomial.errors import InputError
from fewnomial.runtime.lazy import pattern

CONSTANTS: Mapping[str, Exact] = {"I": I, "pi": PI}
ROOTS = ("sqrt", "Sqrt")
RESERVED = (*CONSTANTS, *ROOTS, "π")
"""Where another format has an unknown of such a name, it is declared with an underscore added."""
FUNCTION = pattern(
    r"(?i)(?:a|arc)?(?:sin|cos|tan|cot|sec|csc)h?|exp|log10|log2|log|ln|cbrt|abs|min|max|floor|conj"
)

_LOOKALIKES = {
    "-": "\u2010\u2011\u2012\u2013\u2014\u2212\ufe63",
    "*": "·×∗⋅∙•\u2062",
    "/": "÷⁄∕",
    "^": "ˆ",
    " ": "\u200b\u2060\ufeff\x1a",
}
_PLAIN = {ord(c): plain for plain, others in _LOOKALIKES.items() for c in others}
_PLAIN |= {0xFEE0 + k: chr(k) for k in range(33, 127)}
_SMALL = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻₀₁₂₃₄₅₆₇₈₉", "0123456789+-0123456789")
_LETTER = r"[^\W\d⁰¹²³⁴-⁹₀-₉]"
_WORD = rf"{_LETTER}(?:{_LETTER}|[0-9\u0300-\u036f])*+"
_INDICES = r" *[0-9]+ *(?:, *[0-9]+ *)*+"
_INDEX = rf"[₀-₉]+|\[{_INDICES}\]|\({_INDICES}\)|(?<=_)\{{[\w, ]+\}}"
_DIGITS = r"(?:[0-9]++(?:\.(?!\.)[0-9]*+)?|\.[0-9]++)"
# After the digits may come the precision, as Mathematica or Macaulay2 marks it.
_PRECISION = r"``?[0-9.]*+|(?<=[0-9])(?P<marked>p[0-9]++)"
_NUMBER = rf"(?P<digits>{_DIGITS})(?:{_PRECISION})?(?:(?:[eE]|\*\^)(?P<scale>[-+]?[0-9]++))?"
_REST = r"(?P<raised>[⁺⁻]?[⁰¹²³⁴-⁹]++)|\*\*|:=|\.\.|\S"
_TOKEN = pattern(rf"\s*+(?P<token>{_NUMBER}|(?P<word>{_WORD})(?P<index>{_INDEX})?|{_REST})")
_TEX_TOKEN = pattern(
    rf"\s*+(?P<token>(?P<digits>{_DIGITS})|(?P<word>\\[A-Za-z]++|[^\W\d_⁰¹²³⁴-⁹₀-₉])"
    rf"(?P<index>_\{{[\w, ]+\}}|_[0-9]++|_[^\W_]|[₀-₉]+)?|{_REST})"
)
_TEX_WORDS = {
    "\\cdot": "*",
    "\\times": "*",
    "\\ast": "*",
    **dict.fromkeys(("\\le", "\\leq", "\\leqslant"), "≤"),
    **dict.fromkeys(("\\ge", "\\geq", "\\geqslant"), "≥"),
    "\\frac": "\\frac",
    "\\dfrac": "\\frac",
    "\\tfrac": "\\frac",
}
_TEX_NAMES = pattern(
    r"\\(?:var)?(?i:alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau"
    rf"|upsilon|phi|chi|psi|omega|ell|sqrt|{FUNCTION.pattern[4:]})"
)


@dataclass(frozen=True, slots=True)
class Source:
    """A text and the name that errors call it by. If it was rewritten in place, they show the `original`."""

    text: str
    name: str | None = None
    original: str | None = None

    def error(self, position: int, cause: str) -> InputError:
        text = self.original or self.text
        start, end = text.rfind("\n", 0, position) + 1, text.find("\n", position)
        return InputError(
            cause,
            source=self.name,
            line=text.count("\n", 0, position) + 1,
            column=position - start + 1,
            text=text[start : end if end >= 0 else None],
        )

    def remark(self, position: int, message: str) -> str:
        """A warning, led by its place."""
        return str(InputError(message, source=self.name, line=self.error(position, "").line))

    def blanked(self, pattern: str, first: str = "") -> Source:
        """With spaces for each match, after `first`, so that nothing else moves."""
        return self.rewritten(pattern, lambda _: first)

    def rewritten(self, pattern: str, rewrite: Callable[[str], str]) -> Source:
        """With each match shortened, and filled up with spaces."""
        return self.with_text(
            re.sub(pattern, lambda match: rewrite(match[0]).ljust(len(match[0])), self.text)
        )

    def plain(self) -> Source:
        """With ASCII for the dashes, dots and wide letters of typeset text."""
        return self if self.text.isascii() else self.with_text(self.text.translate(_PLAIN))

    def with_text(self, text: str) -> Source:
        """With another text of the same length."""
        return replace(self, text=text, original=self.original or self.text)


@dataclass(frozen=True, slots=True)
class Notation:
    """How a format writes. `declared` names win over constants, and split a run such as xy."""

    constants: Mapping[str, Exact] = field(default_factory=lambda: CONSTANTS)
    declared: frozenset[str] = frozenset()
    spaces: bool = False
    """A space multiplies whatever it stands between."""
    precisions: bool = False
    """1.5p53 is a number."""
    tex: bool = False
    """Each letter is a name."""
    short: bool = False
    """x2y is x^2*y."""
    dotted: bool = False
    """The operators .*, ./ and .^ are *, / and ^."""
    rationals: bool = False
    """1//2 is a half."""
    towers: Literal["right", "left", "refused"] = "right"
    """How x^2^3 groups."""
    imaginary: str = ""
    """The letters that make the number before them imaginary, as in 2j."""
    numerals: frozenset[str] = frozenset()
    """The functions that make an exact number of one number, or of a numerator and a denominator."""


class Tokens:
    """A cursor over a stretch of a source. `kind` is "number", "imaginary", "name" or "".

    The token at the end is empty.

    Names come in one spelling: x[1], x(1), x₁ and x_{1} are x_1. So do numbers, and ² is the tokens ^ and 2.
    `definitions` has the names that stand for expressions, and `functions` those that take arguments.
    """

    def __init__(
        self, source: Source, start: int = 0, end: int | None = None, notation: Notation | None = None
    ) -> None:
        self.source = source if source.original else source.plain()
        self.definitions: dict[str, Quotient] = {}
        self.functions: dict[str, Callable[[list[Quotient]], Quotient]] = {}
        self._queue: deque[tuple[str, str, int]] = deque()
        self.adopt(notation or Notation())
        self.move(start, end)

    def adopt(self, notation: Notation) -> None:
        self.notation = notation
        self._pattern = _TEX_TOKEN if notation.tex else _TOKEN
        self._lengths = sorted(set(map(len, notation.declared)))

    def move(self, start: int, end: int | None = None) -> None:
        """Go on with another stretch."""
        self._next, self._end = start, len(self.source.text) if end is None else end
        self.token, self.kind, self.position = "", "", start
        self._queue.clear()
        self.advance()

    def advance(self) -> str:
        """Move on, and return the token that was passed."""
        passed, self._passed_end = self.token, self._next
        if not self._queue:
            self._scan()
        self.token, self.kind, self.position = self._queue.popleft()
        return passed

    def accept(self, token: str) -> bool:
        return self.token == token and bool(self.advance())

    def error(self, cause: str) -> InputError:
        return self.source.error(self.position, cause)

    @property
    def gap(self) -> str:
        """The space before the token."""
        return self.source.text[self._passed_end : self.position]

    @property
    def found(self) -> str:
        if self.token == "\ufffd":
            return "a byte that is not UTF-8; save the file as UTF-8"
        return repr(self.token[:30]) if self.token else "nothing more"

    def _scan(self) -> None:
        match = self._pattern.match(self.source.text, self._next, self._end)
        if match is None:
            self._queue.append(("", "", self._next))
            return
        start, self._next = match.span("token")
        if digits := match["digits"]:
            scale = None if self.notation.tex else match["scale"]
            if not self.notation.tex and match["marked"] and not self.notation.precisions:
                scale, self._next = None, match.end("digits")
            suffix = self.source.text[self._next : min(self._next + 2, self._end)]
            imaginary = bool(
                self.notation.imaginary and re.fullmatch(rf"[{self.notation.imaginary}]\W?", suffix)
            )
            self._next += imaginary
            kind = "imaginary" if imaginary else "number"
            self._queue.append((f"{digits}e{scale}" if scale else digits, kind, start))
        elif match["word"]:
            self._scan_word(match, start)
        elif match["raised"]:
            raised = match["raised"].translate(_SMALL)
            signs = [("-", "", start)] * raised.startswith("-")
            self._queue += [("^", "", start), *signs, (raised.lstrip("+-"), "number", start)]
        else:
            self._queue.append((self._operator(match["token"]), "", start))

    def _operator(self, token: str) -> str:
        following = self.source.text[self._next : min(self._next + 1, self._end)]
        dotted = self.notation.dotted and token == "." and following in ("*", "/", "^")
        if dotted or (self.notation.rationals and token == following == "/"):
            self._next += 1
            return following if dotted else "//"
        return "^" if token == "**" else token

    def _scan_word(self, match: re.Match[str], start: int) -> None:
        word, index = match["word"], match["index"]
        if word[0] == "\\":
            if not _TEX_NAMES.fullmatch(word):
                self._queue.append((_TEX_WORDS.get(word, word), "", start))
                self._next = match.end("word")
                return
            word = word[1:]
        elif not word.isascii():
            word = self._letters(word, start)
        if index and not self._takes_index(word, index):
            index, self._next = None, match.end("word")
        if index:
            word = "_".join([word.removesuffix("_"), *re.findall(r"[^\W_]+", index.translate(_SMALL))])
        if self._is_short_monomial(word):
            self._scan_short_monomial(word, start)
        else:
            self._queue += [(name, "name", start) for name in self._split(word, start)]

    def _is_short_monomial(self, word: str) -> bool:
        declared = self.notation.declared - {"I_"} if self.notation.short else None
        if declared is None or word in declared or word in self.definitions or word in RESERVED:
            return False
        letters = set(re.findall("[A-Za-z]", word))
        return word.isascii() and word.isalnum() and (not declared or letters <= declared)

    def _scan_short_monomial(self, word: str, start: int) -> None:
        if len(word) > 1 and re.compile(r" *(?:\^|\*\*)").match(self.source.text, self._next, self._end):
            raise self.source.error(
                start, f"Singular raises all of {word} to this power; write brackets or *"
            )
        for letter, exponent in re.findall("([A-Za-z])([0-9]*)", word):
            self._queue.append((letter, "name", start))
            self._queue += [("^", "", start), (exponent, "number", start)] * bool(exponent)

    def _takes_index(self, word: str, index: str) -> bool:
        """Unlike x(2), sqrt(2) and Rational(1, 2) are no names."""
        if index[0] != "(" or word.endswith("_"):
            return word not in ROOTS and not FUNCTION.fullmatch(word)
        notation = self.notation
        return len(word) == 1 and not any(
            word in names
            for names in (notation.constants, notation.declared, notation.numerals, self.functions)
        )

    def _letters(self, word: str, start: int) -> str:
        """Accents joined to their letters, and the italics of mathematics made plain."""
        letters = []
        for c in unicodedata.normalize("NFC", word):
            style = unicodedata.decomposition(c)
            if style.startswith(("<super>", "<fraction>")) or not f"a{c}".isidentifier():
                raise self.source.error(
                    start, f"{c!r} can't be part of a name; write numbers and powers in digits"
                )
            letters.append(unicodedata.normalize("NFKC", c) if style.startswith("<font>") else c)
        joined = unicodedata.normalize("NFC", "".join(letters))
        # Some letters normalise to a letter and a mark that is no accent, and that could not be read again.
        return joined if re.fullmatch(_WORD, joined) else word

    def _split(self, word: str, start: int) -> list[str]:
        declared = self.notation.declared
        if word in RESERVED and word not in self.notation.constants and f"{word}_" in declared:
            return [f"{word}_"]
        if not declared or word in declared or word in self.definitions or word in self.notation.constants:
            return [word]
        if word in self.functions or word in self.notation.numerals:
            return [word]
        ways = [] if word in ROOTS or FUNCTION.fullmatch(word) else splittings(word, declared, self._lengths)
        if len(ways) > 1:
            first, second = ("*".join(way) for way in ways)
            raise self.source.error(start, f"{word} may be {first} or {second}; write the product with *")
        return ways[0] if ways else [word]


def splittings(word: str, names: frozenset[str], lengths: list[int]) -> list[list[str]]:
    """Up to two ways to write a word as two or more of the names, which have these lengths, run together."""
    if len(word) > 100:
        return []
    ways: list[list[list[str]]] = [[[]]]
    for end in range(1, len(word) + 1):
        starts = [end - n for n in lengths if n <= end and n < len(word) and word[end - n : end] in names]
        ways.append([[*way, word[k:end]] for k in starts for way in ways[k]][:2])
    return ways[-1]
