"""Reaction lists with the rate after a semicolon: as papers write them, and Antimony."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from fewnomial.algebra.parsing import Source
from fewnomial.errors import InputError
from fewnomial.io.networks import antimony
from fewnomial.io.networks.catalyst import is_catalyst, read_catalyst
from fewnomial.io.networks.drafts import Draft, Entry, doubts
from fewnomial.io.networks.recognition import BACKWARD_SIGNS, FORWARD_SIGNS, TWO_WAY_SIGNS
from fewnomial.io.networks.syntax import NAME, Scanner
from fewnomial.io.networks.typography import blanked, with_plain_signs, with_reverse_constants, with_text
from fewnomial.networks.model import Call, Formula, Model
from fewnomial.runtime import Run

_PAPER = "mass action without factorials; a rate that names a species is the whole law"

_COMMENT = re.compile(r'/\*.*?(?:\*/|\Z)|```.*?(?:```|\Z)|"[^"\n]*"|(?:#|//)[^\n]*', re.S)
_TWO_WAYS = re.compile(rf"<-++>|<=++>|[⇔⟺{TWO_WAY_SIGNS}]")
_BACKWARD = re.compile(rf"<-++|[{BACKWARD_SIGNS}]")
_ARROW = re.compile(rf"{_TWO_WAYS.pattern}|-++>|=++>|[⇒⟹{FORWARD_SIGNS}]|{_BACKWARD.pattern}")
_LABEL = re.compile(rf"{NAME.pattern}\s*:(?!=)")
_FUNCTION = re.compile(r"^[ \t]*function\b(.*?)\bend\b", re.S | re.M)
_KEYWORD = re.compile(r"(?:const|var|species|compartment|substanceOnly|formula)\b(?=\s+[\w$])")
_FRAME = re.compile(r"(?:model|module)\s+\*?\s*\w+\s*(?:\([\w\s,]*\))?\s*$")
_MARK_OF_ANTIMONY = re.compile(
    rf"^[ \t]*(?:(?:model|module|function|unit)[ \t]+[\w*]|{_KEYWORD.pattern})", re.M
)
_EVENT = re.compile(r"(?:\w+\s*:\s*)?at\b[^=].*:")
# Units, display names and annotations.
_IDLE = re.compile(
    r"unit\s+\w+\s*(?:=[\w\s.*/^()+-]*)?$|\w+\s+has\s+\w+\s*$|\w+\.sboTerm\s*=\s*(?:SBO:)?\d+\s*$"
    r'|[\w.]+\s+[\w.]+\s+" *"(?:\s*,\s*" *")*\s*$'
)
# An arrow that only says who acts on a reaction.
_INTERACTION = re.compile(r"(?:\w+\s*:\s*)?\w+\s*-[o|(]\s*(\w+)\s*$")


class _UncertainError(InputError):
    """This has a meaning in Antimony that only the package gives it."""


class _RedefinedError(_UncertainError):
    """In Antimony the last definition counts. In any other list, one of the two is a slip."""


def read_list(source: Source) -> Model:
    """Antimony goes to its package if that is installed, unless it is only reactions and values."""
    if is_catalyst(source.text):
        return read_catalyst(source)
    notes: list[str] = []
    code = _without_comments(source, notes)
    marked = bool(_MARK_OF_ANTIMONY.search(code.text))
    package = Run.start(0, 1).options(antimony.AntimonyOptions).package and antimony.is_installed()
    try:
        model = _Reader(with_plain_signs(code), notes).read()
    except InputError as error:
        if not marked and not (isinstance(error, _UncertainError) and _has_whole_laws(code.text)):
            raise
        if not package:
            error.cause += f"; {antimony.HINT}"
            raise
        if isinstance(error, _RedefinedError):
            notes.append(f"in line {error.line}, {error.cause}; the last definition counts")
        try:
            if (translated := _translated(source, code, notes)).steps:
                return translated
        except InputError:
            if marked:
                raise
        raise
    if package and marked and model.convention == antimony.CONVENTION:
        # A list may borrow Antimony's keywords, and still be none that the package takes.
        with suppress(InputError):
            return _translated(source, code, notes)
    return model


def _translated(source: Source, code: Source, notes: list[str]) -> Model:
    model = antimony.read_antimony(source, code.text)
    model.notes += notes + doubts(model)
    return model


def _has_whole_laws(text: str) -> bool:
    """Whether some rate names a species of its own reaction, which a mass-action constant doesn't."""
    reactions = (line.split(";")[:2] for line in text.splitlines() if ";" in line and _ARROW.search(line))
    return any(set(NAME.findall(sides)) & set(NAME.findall(rate)) for sides, rate in reactions)


def _without_comments(source: Source, notes: list[str]) -> Source:
    """Strings and blocks of notes become empty strings."""

    def blank(match: re.Match[str]) -> str:
        found, start = match[0], match.start()
        for opening, closing in (("/*", "*/"), ("```", "```")):
            if found.startswith(opening) and not found[len(opening) :].endswith(closing):
                raise source.error(start, f"this comment has no '{closing}'")
        if start and re.match(r"\d//\d", source.text[start - 1 : start + 3]):
            notes.append(f"'//' in line {source.error(start, '').line} starts a comment, and is no fraction")
        return '""' + blanked(found[2:]) if found[0] in '"`' else blanked(found)

    return with_text(source, _COMMENT.sub(blank, source.text))


class _Reader:
    """Accounts for every statement. What is not certain without the package raises `_UncertainError`."""

    def __init__(self, source: Source, notes: list[str]) -> None:
        self._draft = Draft(Model(source.name, _PAPER, notes=[*notes]))
        self._model = self._draft.model
        self._framed = bool(re.search(rf"^\s*{_FRAME.pattern}", source.text, re.M))
        self._source = source if self._framed else with_reverse_constants(source, self._model.notes)
        self._frames, self._inside = 0, False
        self._labels: dict[str, int] = {}
        self._targets: dict[str, int] = {}
        self._paper_syntax = False
        self._places: dict[str, str] = {}
        self._amounts: set[str] = set()
        self._rate_rules: list[Entry] = []

    def read(self) -> Model:
        draft, model = self._draft, self._model
        for match in _FUNCTION.finditer(self._source.text):
            self._function(Scanner(self._source, *match.span(1)))
        for line in self._lines():
            while line:
                self._statement(line.pop(0), line)
        if self._inside:
            raise self._source.error(len(self._source.text.rstrip()), "the model has no 'end'")
        for name, position in self._targets.items():
            if name not in self._labels:
                raise self._source.error(position, f"this arrow must point to a reaction, and {name} is none")
        for name in self._labels.keys() & self._places.keys():
            raise self._uncertain(self._labels[name], f"the reaction {name} is placed in a compartment")
        for entry in draft.entries:
            if entry.name in draft.lines:
                if entry.rate is not None or entry.name not in model.initial:
                    cause = f"the rate of {entry.name} is given again in line {draft.lines[entry.name]}"
                    raise self._uncertain(self._labels.get(entry.name, 0), cause, _RedefinedError)
                entry.rate = model.initial.pop(entry.name)
        species = {*draft.species(), *(name for e in draft.entries for name, _ in e.reactants + e.products)}
        laws = [
            entry.rate is not None and bool(model.mentioned(entry.rate) & species) for entry in draft.entries
        ]
        for entry in draft.entries:
            value = model.initial.get(entry.rate) if isinstance(entry.rate, str) else None
            if value is not None and entry.rate not in species and model.mentioned(value) & species:
                model.notes.append(
                    f"{entry.rate} in line {entry.line} is a constant, taken at the initial concentrations; "
                    "for a rate law, write the formula alone after the ';'"
                )
        for name in self._labels.keys() & species:
            raise self._source.error(self._labels[name], f"{name} is both a reaction and a species")
        whole = self._framed or (any(laws) and not self._paper_syntax and all(e.rate for e in draft.entries))
        for entry, names_species in zip(draft.entries, laws, strict=True):
            entry.whole = whole or names_species
            if entry.whole and entry.rate is not None:
                model.rules.setdefault(entry.name, entry.rate)
        model.convention = antimony.CONVENTION if whole else _PAPER
        ruled = {entry.products[0][0] for entry in self._rate_rules}
        for name in ruled & {name for e in draft.entries for name, _ in e.reactants + e.products}:
            if name in draft.fixed:
                raise self._uncertain(0, f"the boundary species {name} has a rate rule")
            raise model.error(f"{name} is changed both by a rate rule and by reactions")
        model.sizes.update(self._places.values())
        for name in model.sizes & ruled:
            raise model.error(f"the size of the compartment {name} varies")
        draft.fixed -= ruled
        draft.entries += self._rate_rules
        draft.finished()
        return self._with_compartments()

    def _statement(self, scanner: Scanner, following: list[Scanner]) -> None:
        if scanner.done or scanner.peek(_IDLE):
            return
        if scanner.peek(_FRAME):
            self._frames, self._inside = self._frames + 1, True
            if self._frames > 1:
                raise self._uncertain(scanner.position, "this is a second model")
        elif self._framed and not self._inside:
            raise self._uncertain(scanner.position, "this stands outside the model")
        elif scanner.peek(r"end\s*$"):
            if not self._inside:
                raise scanner.error("this 'end' closes nothing")
            self._inside = False
        elif scanner.peek(_EVENT):
            self._model.notes.append(f"the event in line {scanner.line} is ignored")
        elif found := scanner.peek(_INTERACTION):
            self._targets[found[1]] = scanner.position
        elif found := scanner.peek(rf"{NAME.pattern}\.\w+|\w+\s+is\s+\w+|delete\s+\w+|\w+\s*:\s*\w+\s*\("):
            raise self._uncertain(scanner.position, f"'{found[0]}' is not read")
        elif _ARROW.search(scanner.source.text, scanner.position, scanner.end):
            self._reaction(scanner, following)
        else:
            self._declaration(scanner)

    def _uncertain(self, position: int, cause: str, kind: type[InputError] = _UncertainError) -> InputError:
        place = self._source.error(position, cause)
        return kind(cause, source=place.source, line=place.line, column=place.column, text=place.text)

    def _assign(self, scanner: Scanner, name: str, table: dict[str, Formula]) -> None:
        """Read the value of a name, or its rule. To repeat one is harmless."""
        line, position, formula = scanner.line, scanner.position, scanner.formula()
        if name in self._draft.lines and table.get(name) != formula:
            cause = f"{name} has another value in line {self._draft.lines[name]}"
            raise self._uncertain(position, cause, _RedefinedError)
        table[name], self._draft.lines[name] = formula, line

    def _lines(self) -> Iterator[list[Scanner]]:
        text = _FUNCTION.sub(lambda match: blanked(match[0]), self._source.text)
        source = with_text(self._source, text)
        for line in re.finditer(r"(?:[,+*/(][ \t]*\n|[^\n])+", text):
            yield [Scanner(source, *part.span()) for part in re.compile("[^;]+").finditer(text, *line.span())]

    def _with_compartments(self) -> Model:
        model = self._model
        places = {name: place for name, place in self._places.items() if name in model.species}
        ruled = {entry.products[0][0] for entry in self._rate_rules} - self._amounts
        for name in sorted(model.sizes):
            model.initial.setdefault(name, 1)
        model.scales = {name: Call("/", (1, place)) for name, place in places.items() if name not in ruled}
        model.count_amounts({name: place for name, place in places.items() if name in self._amounts})
        return model

    def _function(self, scanner: Scanner) -> None:
        name, arguments = scanner.name(), []
        scanner.expect(r"\(", "'('")
        while not scanner.take(r"\)"):
            arguments.append(scanner.name())
            scanner.take(",")
        if name in self._model.functions:
            raise scanner.error(f"the function {name} is defined twice")
        self._draft.define(name, tuple(arguments), scanner.formula())
        scanner.take(";")
        scanner.finish()

    def _reaction(self, scanner: Scanner, following: list[Scanner]) -> None:
        """A chain such as `S + E <-> C -> P + E` has a rate for each direction, from left to right."""
        line, position, label = scanner.line, scanner.position, scanner.take(_LABEL).rstrip(": \t")
        if label in self._labels:
            raise self._uncertain(position, f"there is a reaction {label} already", _RedefinedError)
        self._labels.update({label: position} if label else {})
        sides, directions, arrows = scanner.sides(self._draft.fixed.add), [], 0
        while not scanner.done:
            if scanner.peek(r"in\s"):
                raise self._uncertain(scanner.position, "the reaction is placed in a compartment")
            arrow = scanner.expect(_ARROW, "'+' or an arrow")
            sides += scanner.sides(self._draft.fixed.add)
            forward = (sides[-2], sides[-1])
            both, backward = bool(_TWO_WAYS.fullmatch(arrow)), bool(_BACKWARD.fullmatch(arrow))
            directions += [forward] * (not backward) + [forward[::-1]] * (both or backward)
            self._paper_syntax |= arrow not in ("->", "=>")
            arrows += 1
        if len(sides) != arrows + 1:
            raise scanner.error("a side is a sum of species, not a list")
        listed = {label, *(name for side in sides for name, _ in side)}
        rates: list[Formula | None] = [*self._rates(following, listed)] or [None] * len(directions)
        if (
            len(rates) == 1
            and len(sides) == 2
            and rates[0] is not None
            and self._model.mentioned(rates[0]) & listed
        ):
            directions = directions[:1]
        if len(rates) != len(directions):
            raise scanner.error(
                f"this takes {len(directions)} rate{'s' * (len(directions) > 1)}, not {len(rates)}"
            )
        self._paper_syntax |= len(rates) > 1
        for k, ((left, right), rate) in enumerate(zip(directions, rates, strict=True), 1):
            name = f"{label}.{k}" if label and len(rates) > 1 else label or f"#{len(self._draft.entries) + 1}"
            self._draft.entries.append(Entry(name, left, right, rate, False, line))

    def _rates(self, following: list[Scanner], listed: set[str]) -> list[Formula]:
        """From the next statement of the line, unless it is one of its own. `k = 2` names a rate and sets it."""
        if not following or following[0].done or following[0].peek(_KEYWORD):
            return []
        scanner = following[0]
        assigned = scanner.peek(rf"({NAME.pattern})\s*(:=|'\s*=|=)")
        if _ARROW.search(scanner.source.text, scanner.position, scanner.end) or (
            assigned and (self._framed or assigned[1] in listed or assigned[2] != "=")
        ):
            return []
        following.pop(0)
        rates: list[Formula] = []
        while not rates or scanner.take(","):
            rates.append(rate := scanner.formula())
            if isinstance(rate, str) and scanner.take("="):
                self._assign(scanner, rate, self._model.initial)
                self._paper_syntax = True
        if scanner.peek(r"in\s"):
            raise self._uncertain(scanner.position, "the reaction is placed in a compartment")
        scanner.finish()
        return rates

    def _declaration(self, scanner: Scanner) -> None:
        """Keywords, then names with what is said of each: `in C`, `= 2`, `:= A + B` or `' = -k*A`."""
        model, draft = self._model, self._draft
        keywords = set(iter(lambda: scanner.take(_KEYWORD), ""))
        while True:
            fixed, name = scanner.take(r"\$"), scanner.name()
            if "var" in keywords and name in draft.fixed:
                raise self._uncertain(scanner.position, f"{name} was fixed, and is now variable")
            draft.declared += [name] * bool(keywords & {"species", "substanceOnly"})
            draft.fixed.update([name] * bool(fixed or "const" in keywords))
            model.sizes.update([name] * ("compartment" in keywords))
            self._amounts.update([name] * ("substanceOnly" in keywords))
            placed = scanner.take(r"in\b") and scanner.name()
            if placed and self._places.setdefault(name, placed) != placed:
                raise self._uncertain(scanner.position, f"{name} is placed twice", _RedefinedError)
            if scanner.take(":="):
                self._assign(scanner, name, model.rules)
            elif scanner.take(r"'\s*="):
                if name in model.rules or any(entry.name == f"{name}'" for entry in self._rate_rules):
                    raise self._uncertain(scanner.position, f"{name} has a rule already", _RedefinedError)
                entry = Entry(f"{name}'", (), ((name, Fraction(1)),), scanner.formula(), True, scanner.line)
                self._rate_rules.append(entry)
            elif scanner.take("="):
                self._assign(scanner, name, model.initial)
            elif not (keywords or placed or fixed):
                raise scanner.expected("an arrow, or '=' and a value")
            if not scanner.take(","):
                return scanner.finish()
