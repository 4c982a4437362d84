"""Reaction lists with the rate after a semicolon: as papers write them, and Antimony."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from fewnomial.algebra.parsing import NAME, Source
from fewnomial.io.networks.catalyst import is_catalyst, read_catalyst
from fewnomial.io.networks.drafts import Draft, Entry
from fewnomial.io.networks.syntax import Scanner
from fewnomial.networks.model import Call, Formula, Model

_PAPER = "mass action without factorials; a rate that names a species is the whole law"
_ANTIMONY = "Antimony: each rate is the whole law"

_COMMENT = re.compile(
    r'/\*.*?(?:\*/|\Z)|```.*?(?:```|\Z)|(?<=")[^"\n]*(?="[ \t]*[;,\n])|(?:#|//)[^\n]*', re.S
)
_ARROW = re.compile(r"<--?>|<=>|[↔⇌⇄]|--?>|=>|[→⟶]|<--?|←")
_TWO_WAYS = ("<->", "<-->", "<=>", "↔", "⇌", "⇄")
_BACKWARD = ("<-", "<--", "←")
_LABEL = re.compile(rf"{NAME.pattern}\s*:(?!=)")
_FUNCTION = re.compile(r"^[ \t]*function\b(.*?)\bend\b", re.S | re.M)
_KEYWORD = re.compile(r"(?:const|var|species|compartment|substanceOnly|formula)\b(?=\s+[\w$])")
_FRAME = re.compile(r"(?:model|module)\s+\*?\s*\w+\s*(?:\(.*\))?\s*$")
_EVENT = re.compile(r"(?:\w+\s*:\s*)?at\b[^=].*:")
# Units, display names, annotations, and arrows that only say who acts on a reaction.
_IDLE = re.compile(r'end\s*$|unit\s|\w+\s+has\s|[\w.]+\s+\w+\s+"|"|\w+\.\w+\s*=|[^=]*-[o|(]\s+\w+\s*$')


def read_list(source: Source) -> Model:
    source = replace(source, text=_blanked(_COMMENT, source.text))
    return read_catalyst(source) if is_catalyst(source.text) else _Reader(source).read()


def _blanked(pattern: re.Pattern[str], text: str) -> str:
    return pattern.sub(lambda match: re.sub(r"[^\n]", " ", match[0]), text)


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._draft = Draft(Model(source.name, _PAPER))
        self._model = self._draft.model
        self._framed = bool(re.search(rf"^\s*{_FRAME.pattern}", source.text, re.M))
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
                statement = line.pop(0)
                if statement.done or statement.peek(_IDLE) or statement.peek(_FRAME):
                    continue
                if statement.peek(_EVENT):
                    model.notes.append(f"the event in line {statement.line} is ignored")
                elif _ARROW.search(statement.source.text, statement.position, statement.end):
                    self._reaction(statement, line)
                else:
                    self._declaration(statement)
        for entry in draft.entries:
            if entry.name in model.initial and entry.rate is None:
                entry.rate = model.initial.pop(entry.name)
        species = {*draft.species(), *(name for e in draft.entries for name, _ in e.reactants + e.products)}
        laws = [
            entry.rate is not None and bool(draft.mentioned(entry.rate) & species) for entry in draft.entries
        ]
        antimony = self._framed or (
            any(laws) and not self._paper_syntax and all(e.rate for e in draft.entries)
        )
        for entry, names_species in zip(draft.entries, laws, strict=True):
            entry.whole = antimony or names_species
            if entry.whole and entry.rate is not None:
                model.rules.setdefault(entry.name, entry.rate)
        model.convention = _ANTIMONY if antimony else _PAPER
        draft.fixed -= {entry.products[0][0] for entry in self._rate_rules}
        draft.entries += self._rate_rules
        draft.finished()
        return self._with_compartments()

    def _lines(self) -> Iterator[list[Scanner]]:
        source = replace(self._source, text=(text := _blanked(_FUNCTION, self._source.text)))
        for line in re.finditer(r"(?:[^\n]|(?<=[,+*/(])\n)+", text):
            yield [Scanner(source, *part.span()) for part in re.compile("[^;]+").finditer(text, *line.span())]

    def _with_compartments(self) -> Model:
        model = self._model
        places = {name: place for name, place in self._places.items() if name in model.species}
        ruled = {entry.products[0][0] for entry in self._rate_rules} - self._amounts
        model.sizes.update(self._places.values())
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
        self._draft.define(name, tuple(arguments), scanner.formula())
        scanner.take(";")
        scanner.finish()

    def _reaction(self, scanner: Scanner, following: list[Scanner]) -> None:
        """A chain such as `S + E <-> C -> P + E` has a rate for each direction, from left to right."""
        line, label = scanner.line, scanner.take(_LABEL).rstrip(": \t")
        sides, directions = scanner.sides(self._draft.fixed.add), []
        while not scanner.done:
            arrow = scanner.expect(_ARROW, "'+' or an arrow")
            sides += scanner.sides(self._draft.fixed.add)
            forward = (sides[-2], sides[-1])
            directions += [forward] * (arrow not in _BACKWARD) + [forward[::-1]] * (
                arrow in _TWO_WAYS + _BACKWARD
            )
            self._paper_syntax |= arrow not in ("->", "=>")
        if len(sides) > len(directions) + 1:
            raise scanner.error("a side is a sum of species, not a list")
        listed = {label, *(name for side in sides for name, _ in side)}
        rates: list[Formula | None] = [*self._rates(following, listed)] or [None] * len(directions)
        if (
            len(rates) == 1
            and len(sides) == 2
            and rates[0] is not None
            and self._draft.mentioned(rates[0]) & listed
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
                self._model.initial[rate] = scanner.formula()
                self._paper_syntax = True
        scanner.finish()
        return rates

    def _declaration(self, scanner: Scanner) -> None:
        """Keywords, then names with what is said of each: `in C`, `= 2`, `:= A + B` or `' = -k*A`."""
        model, draft = self._model, self._draft
        keywords = set(iter(lambda: scanner.take(_KEYWORD), ""))
        while True:
            fixed, name = scanner.take(r"\$"), scanner.name()
            draft.declared += [name] * bool(keywords & {"species", "substanceOnly"})
            draft.fixed.update([name] * bool(fixed or "const" in keywords))
            model.sizes.update([name] * ("compartment" in keywords))
            self._amounts.update([name] * ("substanceOnly" in keywords))
            if placed := scanner.take(r"in\b"):
                self._places[name] = scanner.name()
            if scanner.take(":="):
                model.rules[name] = scanner.formula()
            elif scanner.take(r"'\s*="):
                entry = Entry(f"{name}'", (), ((name, Fraction(1)),), scanner.formula(), True, scanner.line)
                self._rate_rules.append(entry)
            elif scanner.take("="):
                model.initial[name] = scanner.formula()
            elif not (keywords or placed or fixed):
                raise scanner.expected("an arrow, or '=' and a value")
            if not scanner.take(","):
                return scanner.finish()
