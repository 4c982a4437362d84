"""Catalyst's reaction lists, with the rate in front: `(k, r), 2A + F <--> B`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TypeVar

from fewnomial.algebra.parsing import Source
from fewnomial.io.networks.drafts import Draft, Entry
from fewnomial.io.networks.syntax import Scanner
from fewnomial.networks.model import Call, Formula, Model

Item = TypeVar("Item")

_ARROW = re.compile(r"<-->|-->|<--|<=>|=>|<=|[→←↔⇌⇄⇒⇐⟾⟽⇔⟺]")
_TWO_WAYS = ("<-->", "<=>", *"↔⇌⇄⇔⟺")
_BACKWARD = ("<--", "<=", *"←⇐⟽")
_WHOLE_LAW = ("<=>", "=>", "<=", *"⇒⇐⟾⟽⇔⟺")
_IDLE = re.compile(r"(?:\w+\s*=\s*)?@reaction_network\b|using\b|begin\s*$")
_FUNCTIONS = {
    "mm": "X v K: v*X/(X + K)",
    "mmr": "X v K: v*K/(X + K)",
    "hill": "X v K n: v*X^n/(X^n + K^n)",
    "hillr": "X v K n: v*K^n/(X^n + K^n)",
    "hillar": "X Y v K n: v*X^n/(X^n + Y^n + K^n)",
}


def is_catalyst(text: str) -> bool:
    """Whether it has the frame, or a line with a comma before its first arrow and no semicolon."""
    if "@reaction_network" in text:
        return True
    arrows = ((line, _ARROW.search(line)) for line in text.splitlines() if ";" not in line)
    return any(arrow and "," in line[: arrow.start()] for line, arrow in arrows)


def read_catalyst(source: Source) -> Model:
    draft = Draft(Model(source.name, ""), factorials=True)
    for name, definition in _FUNCTIONS.items():
        arguments, body = definition.split(":")
        draft.define(name, tuple(arguments.split()), Scanner(Source(body), 0, len(body)).formula())
    block = ""
    for line in re.finditer(r"[^\n]+", source.text):
        scanner = Scanner(source, *line.span())
        if scanner.done or scanner.peek(_IDLE):
            continue
        if scanner.take(r"end\s*$"):
            block = ""
        elif scanner.take(r"@combinatoric_ratelaws\b"):
            draft.factorials = scanner.expect("true|false", "true or false") == "true"
        elif option := block or scanner.take(r"@\w+"):
            if option not in ("@parameters", "@species"):
                raise source.error(line.start(), f"the option {option} is not supported")
            block = option if block or scanner.take(r"begin\b") else ""
            _declare(scanner, draft, option == "@species")
        else:
            _reaction(scanner, draft)
    ending = "divided by the factorials of the stoichiometries" if draft.factorials else "without factorials"
    draft.model.convention = f"Catalyst: a rate is multiplied by mass action, {ending}"
    if "t" not in {*draft.species(), *draft.fixed}:
        draft.model.rules["t"] = Call("time")
    return draft.finished()


def _declare(scanner: Scanner, draft: Draft, species: bool) -> None:
    while not scanner.done:
        name = scanner.name()
        scanner.take(r"\(t\)")
        if scanner.take("="):
            draft.model.initial[name] = scanner.formula()
        scanner.take(r"\[[^\]]*\]")
        scanner.take(",")
        if species:
            draft.declared.append(name)
        else:
            draft.fixed.add(name)


def _reaction(scanner: Scanner, draft: Draft) -> None:
    line, rate = scanner.line, scanner.formula()
    scanner.expect(",", "',' after the rate")
    left = scanner.sides(draft.fixed.add)
    arrow = scanner.expect(_ARROW, "'+' or an arrow")
    right = scanner.sides(draft.fixed.add)
    scanner.take(r",\s*\[.*\]")
    scanner.finish()
    directions = [(right, left)] if arrow in _BACKWARD else [(left, right)]
    rates: Sequence[Formula] = [rate]
    if arrow in _TWO_WAYS:
        directions, rates = [(left, right), (right, left)], _members(rate)
        if len(rates) != 2:
            raise scanner.error("a reaction that goes both ways takes two rates, as in (k, r)")
    for (sources, targets), bundle in zip(directions, map(_members, rates), strict=True):
        size = max(len(sources), len(targets), len(bundle))
        if {len(sources), len(targets), len(bundle)} - {1, size}:
            raise scanner.error("the lists of rates and sides differ in length")
        for k in range(size):
            name = f"#{len(draft.entries) + 1}"
            draft.entries.append(
                Entry(name, _nth(sources, k), _nth(targets, k), _nth(bundle, k), arrow in _WHOLE_LAW, line)
            )


def _members(formula: Formula) -> Sequence[Formula]:
    return formula.arguments if isinstance(formula, Call) and formula.function == "tuple" else [formula]


def _nth(items: Sequence[Item], k: int) -> Item:
    return items[k % len(items)]
