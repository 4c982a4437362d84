"""Equations as they are pasted: in lists, behind labels, and inside the wrappers of other programs."""

from __future__ import annotations

import re

from fewnomial.algebra.parsing import Parser
from fewnomial.algebra.polynomial import Quotient
from fewnomial.algebra.tokens import Notation, Tokens, splittings
from fewnomial.io.formats.reading import Span, closes_at, pieces, trimmed
from fewnomial.runtime.lazy import pattern

_LABEL = pattern(r"([^\W\d]\w*+(?:\[[0-9]++\]|\{[0-9]++\})?)(\((?:[\w\s,\[\]{}\\]++)\))?\s*+(:=|=(?!=))")
_USUAL_LABEL = pattern(r"(?i)(?:[fghpqe]|eqn?|poly)_?[0-9]*")
_WRAPPER = pattern(r"(ideal|[Mm]atrix|Eq|Poly)?\s*+(?=[(\[{])")
_BARE_NAMES = pattern(r"[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*+(?:\s*+,\s*+[^\W\d][^\W⁰¹²³⁴-⁹]*+)++,?")
_MAX_LIST_DEPTH = 5


class Equations:
    """Collects the equations of a text, a line at a time."""

    def __init__(self, parser: Parser, assigns: bool) -> None:
        self.notes: list[str] = []
        self._parser, self._source, self._text, self._assigns = (
            parser,
            parser.source,
            parser.source.text,
            assigns,
        )
        self._equations: list[Quotient] = []
        self._labels: dict[str, int] = {}
        self._defined: dict[str, int] = {}
        self._left_sides: dict[str, int] = {}
        self._lists = 0

    def add_line(self, start: int, end: int) -> None:
        if _BARE_NAMES.fullmatch(self._text, start, end):
            raise self._source.error(start, "this is a list of names; write 'variables:' before it")
        self._add_all(start, end - (self._text[end - 1] == "."), 0)

    def _add_all(self, start: int, end: int, depth: int) -> None:
        spans = list(pieces(self._text, start, end))
        for k, (first, last) in enumerate(spans):
            if k and re.fullmatch(r"[0-9],[0-9]", self._text[first - 2 : first + 1]):
                bare = any(self._text[a:b].strip("+- ").isdigit() for a, b in spans[k - 1 : k + 1])
                if bare or not depth:
                    cause = "this may be a decimal comma; write a point, or a space between two equations"
                    raise self._source.error(first - 1, cause)
            self._add(first, last, depth)

    def _add(self, start: int, end: int, depth: int) -> None:
        label = _LABEL.match(self._text, start, end)
        rest = trimmed(self._text, label.end() if label else start, end)
        if (
            depth < _MAX_LIST_DEPTH
            and rest[0] < rest[1]
            and self._add_wrapped(*rest, depth, label is not None)
        ):
            return
        tokens = Tokens(self._source, *label.span(1), Notation({})) if label else None
        name = tokens.advance() if tokens else ""
        if label is None or (tokens and tokens.token) or name in self._parser.notation.declared:
            self._equations.append(self._equation(start, end))
        elif label[3] == ":=" or self._assigns:
            self._define(name, start, rest)
        elif _USUAL_LABEL.fullmatch(name) and (label[2] or self._text.find("=", *rest) >= 0):
            self._labels.setdefault(name, start)
            self._equations.append(self._equation(*rest))
        else:
            self._left_sides.setdefault(name, start)
            self._equations.append(self._equation(start, end))

    def _add_wrapped(self, start: int, end: int, depth: int, labelled: bool) -> bool:
        """Take a list, or SymPy's Eq or Poly, if that is what stands here."""
        wrapper = _WRAPPER.match(self._text, start, end)
        if wrapper is None or not closes_at(self._text, wrapper.end(), end):
            return False
        inside = wrapper.end() + 1, end - 1
        parts = list(pieces(self._text, *inside))
        if not wrapper[1] and len(parts) == 1 and (self._text[start] == "(" or self._parser.notation.tex):
            return False
        if wrapper[1] == "Eq":
            if len(parts) != 2:
                raise self._source.error(start, "Eq takes two sides")
            self._equations.append(
                self._parser.difference(self._equation(*parts[0]), self._equation(*parts[1]), start)
            )
        elif wrapper[1] == "Poly":
            if not parts or re.search(r"modulus|\b[GF]F\(", self._text[parts[0][1] : end]):
                raise self._source.error(
                    start, "give a Poly over the rationals; --modulus chooses a prime field"
                )
            self._equations.append(self._equation(*parts[0]))
        else:
            self._lists += labelled
            if self._lists > 1:
                raise self._source.error(
                    start, "this is a second named list; give only that of the equations"
                )
            self._add_all(*inside, depth + 1)
        return True

    def _equation(self, start: int, end: int) -> Quotient:
        self._parser.move(start, end)
        value = self._parser.equation()
        self._parser.finish()
        return value

    def _define(self, name: str, start: int, span: Span) -> None:
        value = self._equation(*span)
        if name in self._defined or name in self._parser.seen:
            raise self._source.error(start, f"{name} is in use already, so it can't be defined here")
        self._parser.definitions[name], self._defined[name] = value, start

    def finished(self) -> list[Quotient]:
        """Where there is nothing but definitions, those that no other uses are the equations."""
        parser = self._parser
        for name in self._labels.keys() & parser.seen.keys():
            raise self._source.error(self._labels[name], f"{name} is both a label and an unknown; rename one")
        unused = [name for name in self._defined if name not in parser.used]
        if not self._equations:
            return [f for name in unused if (f := parser.definitions[name]).numerator.names]
        if unused:
            self._note(self._defined[unused[0]], f"{unused[0]} is defined but never used, so it is left out")
            names = {name for f in self._equations for g in (f.numerator, *f.excluded) for name in g.names}
            parser.seen = {name: place for name, place in parser.seen.items() if name in names}
        if not parser.notation.declared:
            self._note_doubts()
        return self._equations

    def _note_doubts(self) -> None:
        """State the reading of what may be a label or a product, where it leaves more unknowns than equations."""
        seen = self._parser.seen
        if "E" in seen and self._parser.notation.spaces:
            self._note(seen["E"], "E is read as an unknown, not as Euler's number")
        if len(seen) <= len(self._equations):
            return
        for name, position in self._left_sides.items():
            if _USUAL_LABEL.fullmatch(name) and seen.get(name) == position:
                self._note(position, f"{name} is read as an unknown; if it is a label, write '{name} := ...'")
                break
        names, lengths = frozenset(seen), sorted(set(map(len, seen)))
        for name, position in seen.items():
            if ways := splittings(name, names, lengths):
                self._note(
                    position, f"{name} is read as one unknown; for a product, write {'*'.join(ways[0])}"
                )
                break

    def _note(self, position: int, message: str) -> None:
        self.notes.append(self._source.remark(position, message))
