"""The statements of a text: equations, definitions, lists, and the calls that hand them to a solver."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from fewnomial.algebra.numbers import Exact
from fewnomial.algebra.parsing import Parser
from fewnomial.algebra.polynomial import Inequality, Quotient, natural_key
from fewnomial.algebra.tokens import Notation, Tokens
from fewnomial.io.formats.dialects import Dialect
from fewnomial.io.formats.reading import USUAL_LABEL, Span, closes_at, declare, foreign_names, pieces, trimmed
from fewnomial.runtime.lazy import entry, pattern

_LABEL = pattern(
    r"(?:(?P<type>ideal|poly|number|int) ++(?=\w))?(?P<name>[^\W\d]\w*+(?:\[[0-9]++\]|\{[0-9]++\}|\([0-9]++\))?)"
    r"(?P<arguments>\([\w\s,\[\]{}\\]++\))?\s*+(?P<sign>:=?|=(?!=))"
)
_LIST = pattern(r"(ideal|[Mm]atrix|Vector)?\s*+(?=[(\[{])")
_CALL = pattern(
    r"(?:\[[\w, ]++\] *+= *+)?(?:N?Solve|(?:f|vpa|nonlin|lin)?solve|solve_poly_system|System|GroebnerBasis"
    r"|groebner|(?:Groebner:-)?Basis|std|slimgb)\s*+(?=[(\[])"
)
_NAME = r"[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*+(?:\[[0-9]++\])?"
_NAMES = pattern(rf"{_NAME}(?:[\s,;]++{_NAME})*+,?")
_BARE_NAMES = pattern(rf"{_NAME}(?:\s*+,\s*+{_NAME})++,?")
_SEQUENCE_OF_NAMES = pattern(rf":= *+{_NAME} *+, *+{_NAME} *+(?:[,;]|$)")
_OPTION = pattern(r"(?s)\w++\s*+(?:=(?!=)|->).*|'.*'|[0-9]++|true|false|Reals|Complexes|(?:plex|tdeg)\(.*\)")
_ORDER_SIGN = pattern(r"[<>≤≥⩽⩾]|\\[lg]e(?:q|qslant)?\b")
_MAX_LIST_DEPTH = 5


class Equation(NamedTuple):
    value: Quotient | Inequality
    position: int


class _Label(NamedTuple):
    name: str
    match: re.Match[str]
    rest: Span


class Statements:
    """Reads every statement, and then says which equations the text means.

    They are those that a call such as solve(...) names. Without one they are the lines and the list, and without
    those the definitions that no other uses. Whatever is left out gets a note. With `closed`, the unknowns have
    been declared, so that no other name is one.
    """

    def __init__(self, parser: Parser, dialect: Dialect, lines: Sequence[Span], *, closed: bool) -> None:
        self.notes: list[str] = []
        self.left_sides: dict[str, int] = {}
        self.has_lists = False
        self._parser, self._dialect, self._closed = parser, dialect, closed
        self._source, self._text = parser.source, parser.source.text
        self._equations: list[Equation] = []
        self._solved: list[Equation] | None = None
        self._labels: dict[str, int] = {}
        self._defined: dict[str, int] = {}
        self._relations: set[str] = set()
        self._lists: dict[str, tuple[list[Equation], int]] = {}
        self._name_lists: dict[str, Span] = {}
        self._roles: dict[str, list[tuple[str, int]]] = {"variables": [], "parameters": []}
        spans = [span for line in lines for span in self._statements(*line)]
        self._assigns = dialect.assigns or any(map(self._shows_assignment, spans))
        for span in spans:
            self._statement(*span)

    def _statements(self, start: int, end: int) -> list[Span]:
        if _BARE_NAMES.fullmatch(self._text, start, end):
            raise self._source.error(start, "this is a list of names; write 'variables:' before it")
        if sequence := _SEQUENCE_OF_NAMES.search(self._text, start, end):
            raise self._source.error(sequence.start(), "write this list of names in brackets")
        spans = self._pieces(start, end, self._dialect.separators, top=True)
        # A sentence may end in the equation.
        spans = [trimmed(self._text, a, b - (self._text[b - 1] == ".")) for a, b in spans]
        return [(a, b) for a, b in spans if a < b]

    def _pieces(self, start: int, end: int, separators: Sequence[str], top: bool = False) -> list[Span]:
        spans = list(pieces(self._text, start, end, separators))
        for k, (first, _) in enumerate(spans):
            if k and re.fullmatch(r"[0-9],[0-9]", self._text[first - 2 : first + 1]):
                bare = any(self._text[a:b].strip("+- ").isdigit() for a, b in spans[k - 1 : k + 1])
                if bare or top:
                    cause = "this may be a decimal comma; write a point, or a space between two equations"
                    raise self._source.error(first - 1, cause)
        return spans

    def _shows_assignment(self, span: Span) -> bool:
        """Whether this is a call, or a list that = names. Either shows that the text is a program."""
        label = self._label(*span)
        start, end = label.rest if label else span
        named = label is not None and label.match["sign"] == "=" and self._entries(start, end) is not None
        return named or self._arguments(start, end) is not None

    def _label(self, start: int, end: int) -> _Label | None:
        if (match := _LABEL.match(self._text, start, end)) is None:
            return None
        tokens = Tokens(self._source, *match.span("name"), Notation({}))
        name = tokens.advance()
        if tokens.token or name in self._parser.notation.declared - {"I_"}:
            return None
        return _Label(name, match, trimmed(self._text, match.end(), end))

    def _statement(self, start: int, end: int) -> None:
        label = self._label(start, end)
        rest = label.rest if label else (start, end)
        name = label.name if label else ""
        if (arguments := self._arguments(*rest)) is not None:
            self._call(name, arguments, start)
        elif label and label.match["type"] == "ideal":
            self._name_list(name, self._listed(self._pieces(*rest, ","), 1), start)
        elif (entries := self._entries(*rest)) is not None:
            if self._are_new_names(rest):
                self._name_lists[name or f"the list at {start}"] = rest
            elif name:
                self._name_list(name, self._listed(entries, 1), start)
            else:
                self._equations += self._listed(entries, 1)
        elif label is None:
            self._equations += self._listed([rest], 0)
        elif _ORDER_SIGN.search(self._text, *rest) and label.match["sign"] == ":":
            self._equations += self._relations_in(*rest)
        elif self._defines(label):
            self._define(label, start)
        else:
            self._equations += self._relations_in(start, end)

    def _defines(self, label: _Label) -> bool:
        if label.match["sign"] != "=" or label.match["type"]:
            return True
        if label.name in self._parser.notation.constants and not self._dialect.assigns:
            return False
        rest = self._text[slice(*label.rest)]
        if self._assigns or "==" in rest or rest.startswith(("Eq(", "Poly(")):
            return True
        return self._closed and bool(USUAL_LABEL.fullmatch(label.name)) and "=" not in rest

    def _define(self, label: _Label, start: int) -> None:
        name, value = label.name, self._value(*label.rest)
        if name in self._defined or name in self._parser.seen or name in self._lists:
            raise self._source.error(start, f"{name} is in use already, so it can't be defined here")
        self._parser.definitions[name], self._defined[name] = value, start
        if re.search(r"=|^Eq\(", self._text[slice(*label.rest)]):
            self._relations.add(name)

    def _name_list(self, name: str, equations: list[Equation], start: int) -> None:
        if name in self._lists or name in self._defined:
            raise self._source.error(start, f"{name} is in use already, so it can't be defined here")
        self._lists[name] = equations, start

    def _entries(self, start: int, end: int) -> list[Span] | None:
        """The entries, if a list stands here."""
        opening = _LIST.match(self._text, start, end)
        if opening is None or opening.end() == end or not closes_at(self._text, opening.end(), end):
            return None
        inside = opening.end() + 1, end - 1
        entries = self._pieces(*inside, (",", ";", "&&"))
        if not opening[1] and len(entries) == 1 and (self._text[start] == "(" or self._parser.notation.tex):
            return None
        if self._text[start] == "[" and self._dialect.rows != "never":
            certain, notes = self._dialect.rows == "always", list[str]()
            if not self._are_new_names((start, end)):
                entries = entry("io.formats.rows.row_entries")(self._source, *inside, certain, notes)
            self.notes += [note for note in notes if note not in self.notes]
        self.has_lists = True
        return entries

    def _are_new_names(self, span: Span) -> bool:
        """Whether a list holds nothing but names that stand for nothing else."""
        start, end = trimmed(self._text, span[0] + 1, span[1] - 1)
        if self._text[span[0]] not in "([{" or not _NAMES.fullmatch(self._text, start, end):
            return False
        if self._parser.notation.tex or self._parser.notation.short:
            return False
        taken = (self._defined, self._lists, self._parser.notation.constants)
        return not any(name in group for name, _ in self._names(start, end) for group in taken)

    def _names(self, start: int, end: int) -> Iterator[tuple[str, int]]:
        return (
            pair for span in pieces(self._text, start, end) for pair in foreign_names(self._source, *span)
        )

    def _listed(self, spans: Sequence[Span], depth: int) -> list[Equation]:
        """The equations in these entries, each of which may be a list, or the name of one."""
        found: list[Equation] = []
        for start, end in spans:
            word = self._text[start:end] if end - start < 100 else ""
            if word in self._lists:
                self._parser.used.add(word)
                found += self._lists[word][0]
            elif depth < _MAX_LIST_DEPTH and (entries := self._entries(start, end)) is not None:
                found += self._listed(entries, depth + 1)
            else:
                found += self._relations_in(start, end)
        return found

    def _relations_in(self, start: int, end: int) -> list[Equation]:
        if not _ORDER_SIGN.search(self._text, start, end):
            return [self._equation(start, end)]
        self._parser.move(start, end)
        relations = self._parser.relations()
        self._parser.finish()
        return [Equation(relation, start) for relation in relations]

    def _equation(self, start: int, end: int) -> Equation:
        """An equation, which may have a label as in f(x) = x - 1 or f = x - 1 = 0."""
        label = self._label(start, end)
        if label and USUAL_LABEL.fullmatch(label.name):
            arguments, sign = label.match["arguments"], label.match["sign"]
            if arguments or sign != "=" or self._text.find("=", *label.rest) >= 0:
                self._labels.setdefault(label.name, start)
                return Equation(self._value(*label.rest), start)
            self.left_sides.setdefault(label.name, start)
        return Equation(self._value(start, end), start)

    def _value(self, start: int, end: int) -> Quotient:
        """Left side minus right side, also of SymPy's Eq and Poly."""
        opening = self._text.find("(", start, min(start + 5, end))
        wrapper = self._text[start:opening] if opening > 0 else ""
        if wrapper not in ("Eq", "Poly") or not closes_at(self._text, opening, end):
            return self._parsed(start, end)
        parts = list(pieces(self._text, opening + 1, end - 1))
        if wrapper == "Eq":
            if len(parts) != 2:
                raise self._source.error(start, "Eq takes two sides")
            return self._parser.difference(self._parsed(*parts[0]), self._parsed(*parts[1]), start)
        harmless = rf"{_NAME}|domain *= *'?(?:ZZ|QQ|RR|CC|EX)[\w<>()\[\], ]*'?"
        if not parts or not all(re.fullmatch(harmless, self._text[a:b]) for a, b in parts[1:]):
            raise self._source.error(start, "give a Poly over the rationals; --modulus chooses a prime field")
        return self._parsed(*parts[0])

    def _parsed(self, start: int, end: int) -> Quotient:
        self._parser.move(start, end)
        value = self._parser.equation()
        self._parser.finish()
        return value

    def _arguments(self, start: int, end: int) -> list[Span] | None:
        """The arguments, if a solver is called here."""
        call = _CALL.match(self._text, start, end)
        if call is None or not closes_at(self._text, call.end(), end):
            return None
        return list(pieces(self._text, call.end() + 1, end - 1, ",;")) or None

    def _call(self, name: str, arguments: list[Span], position: int) -> None:
        self.has_lists = True
        equations = self._listed(self._pieces(*arguments[0], ("&&",)), 0)
        for start, end in arguments[1:]:
            keyword = re.compile(r"(variables|parameters)\s*=\s*").match(self._text, start, end)
            start, role = (keyword.end(), keyword[1]) if keyword else (start, "variables")
            word = self._text[start:end]
            if word in self._name_lists:
                start, end = self._name_lists.pop(word)
            if start < end and self._entries(start, end) is not None and self._are_new_names((start, end)):
                self._roles[role] += self._names(start + 1, end - 1)
            elif re.search(r"(?i)modulus|characteristic|GF\(", word):
                raise self._source.error(start, "a prime field is not read here; --modulus chooses one")
            elif _OPTION.fullmatch(word):
                self._note(start, f"the option {word[:40]} of this call is not applied")
            elif re.fullmatch(_NAME, word) and word not in self._defined and word not in self._lists:
                self._roles[role] += self._names(start, end)
            else:
                equations += self._listed([(start, end)], 0)
        if self._solved not in (None, equations):
            raise self._source.error(position, "this call solves a second system; give one")
        self._solved = equations
        if name:
            self._name_list(name, equations, position)
            self._parser.used.add(name)

    def equations(self, *, keep_names: bool) -> list[Equation]:
        """Unless `keep_names`, the parser then forgets the names that stood only in what was left out."""
        parser = self._parser
        lists = {name: position for name, (_, position) in self._lists.items()}
        stems = {name.rstrip("0123456789").removesuffix("_") for name in parser.seen} | parser.seen.keys()
        for name in (self._labels.keys() & parser.seen.keys()) | (lists.keys() & stems):
            raise self._source.error(
                (lists | self._labels)[name], f"{name} is both a label and an unknown; rename one"
            )
        open_lists = [name for name in lists if name not in parser.used]
        if self._solved is None and len(open_lists) > 1:
            raise self._source.error(
                lists[open_lists[1]], "this is a second named list; give only that of the equations"
            )
        chosen = self._solved or (self._lists[open_lists.pop()][0] if open_lists else [])
        found = [*self._equations, *(equation for equation in chosen if equation not in self._equations)]
        left_out = {name: lists[name] for name in open_lists}
        is_listed, only_definitions = bool(chosen) or (self.has_lists and bool(found)), not found
        for name, position in self._defined.items():
            value, is_usual = parser.definitions[name], name in self._relations or USUAL_LABEL.fullmatch(name)
            if name in parser.used:
                if is_usual and not is_listed and only_definitions:
                    self._note(position, f"{name} is used in another line, so it is no equation by itself")
            elif not is_listed and (is_usual or (only_definitions and not value.numerator.is_constant)):
                found.append(Equation(value, position))
            else:
                left_out[name] = position
        if not is_listed:
            found.sort(key=lambda equation: equation.position)
        if not found and len(self._name_lists) == 1:
            start, end = self._name_lists.popitem()[1]
            found = self._listed(self._pieces(start + 1, end - 1, ",;"), 1)
        if left_out:
            self._note(
                min(left_out.values()), f"defined but never used, and so left out: {', '.join(left_out)}"
            )
        if left_out and not keep_names:
            parts = ((f.numerator if isinstance(f, Quotient) else f.function, *f.excluded) for f, _ in found)
            names = {name for part in parts for g in part for name in g.names}
            parser.seen = {name: place for name, place in parser.seen.items() if name in names}
        return found

    def roles(
        self, variables: list[str], parameters: Mapping[str, Exact | None]
    ) -> tuple[list[str], Mapping[str, Exact | None]]:
        """The unknowns and the parameters. Where a list names the unknowns, every other name is a parameter."""
        seen, symbols = self._parser.seen, self._dialect.symbols
        for name, (start, end) in self._name_lists.items():
            role = "parameters" if name.lower().startswith("par") else "variables"
            if self._roles[role] or variables:
                raise self._source.error(start, f"the {role} are given already, so this list has no meaning")
            self._roles[role] += self._names(start + 1, end - 1)
            if not re.fullmatch(r"(?i)(?:var|unk|par)\w*|[xvz]s?", name):
                self._note(start, f"this list is read as the {role}, not as equations")
        listed: dict[str, dict[str, Exact | None]] = {"variables": {}, "parameters": {}}
        for role, names in self._roles.items():
            for name, position in names:
                declare(listed[role], name, position, self._source, *listed.values())
                if (
                    name in parameters
                    or (symbols and name not in symbols)
                    or (variables and name not in variables)
                ):
                    raise self._source.error(position, f"{name} is not declared as an unknown")
        parameters = {**parameters, **listed["parameters"]}
        if idle := [name for name in symbols if name not in seen and name not in listed["variables"]]:
            self._note(0, f"declared but in no equation, and so left out: {', '.join(idle[:20])}")
        if not listed["variables"]:
            used = [name for name in symbols if name in seen and name not in parameters]
            return variables or used, parameters
        others = variables or [name for name in symbols or sorted(seen, key=natural_key) if name in seen]
        rest = [name for name in others if name not in listed["variables"] and name not in parameters]
        return list(listed["variables"]), {**parameters, **dict.fromkeys(rest)}

    def _note(self, position: int, message: str) -> None:
        self.notes.append(self._source.remark(position, message))
