"""Catalyst's reaction lists, with the rate in front: `(k, r), 2A + F <--> B`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TypeVar

from fewnomial.algebra.parsing import Source
from fewnomial.io.networks.drafts import Draft, Entry
from fewnomial.io.networks.recognition import BACKWARD_SIGNS, FORWARD_SIGNS, TWO_WAY_SIGNS
from fewnomial.io.networks.syntax import NAME, Scanner
from fewnomial.io.networks.typography import blanked, with_plain_signs, with_text
from fewnomial.networks.model import Call, Formula, Model

Item = TypeVar("Item")

_ARROW = re.compile(rf"<-->|-->|<--|<=>|=>|<=|[⇒⇐⟾⟽⇔⟺{FORWARD_SIGNS}{BACKWARD_SIGNS}{TWO_WAY_SIGNS}]")
_TWO_WAYS = ("<-->", "<=>", *"⇔⟺", *TWO_WAY_SIGNS)
_BACKWARD = ("<--", "<=", *"⇐⟽", *BACKWARD_SIGNS)
_WHOLE_LAW = ("<=>", "=>", "<=", *"⇒⇐⟾⟽⇔⟺")
_OPENING = re.compile(r"(?:\w+\s*=\s*)?@reaction_network\b(?:\s+\w+(?=\s+begin\b))?")
_IMPORT = re.compile(r"(?:using|import)\s+[\w.]+(?:\s*[,:]\s*[\w.@]+)*\s*$")
_STATEMENT = re.compile(
    r"(?:\bbegin\b|(?:(?!\b(?:begin|end)\b)(?:[,+*/(][ \t]*\n|[^\n;]))+(?:begin\b)?)|end\b"
)
_COMMENT_OR_STRING = re.compile(r'#=|#[^\n]*|"(?:[^"\\\n]|\\.)*"')
# Metadata that leaves the equations as they are.
_REMARKS = (
    "description",
    "misc",
    "unit",
    "bounds",
    "tunable",
    "input",
    "output",
    "irreducible",
    "noise_scaling",
)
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
    lines = [re.split("#|//", line)[0] for line in re.sub(r"(?s)/\*.*?\*/", "", text).splitlines()]
    arrows = ((line, _ARROW.search(line)) for line in lines if ";" not in line and '"' not in line)
    if re.search(r"^\s*(?:model|module)\s", text, re.M):
        return False
    return any(arrow and re.match(r"[^=]*,", line[: arrow.start()]) for line, arrow in arrows)


def read_catalyst(source: Source) -> Model:
    draft = Draft(Model(source.name, ""), factorials=True)
    for name, definition in _FUNCTIONS.items():
        arguments, body = definition.split(":")
        draft.define(name, tuple(arguments.split()), Scanner(Source(body), 0, len(body)).formula())
    source = with_plain_signs(_without_comments(source))
    framed, networks = "@reaction_network" in source.text, 0
    blocks: list[tuple[str, int]] = []
    for statement in _STATEMENT.finditer(source.text):
        scanner = Scanner(source, *statement.span(), julia=True)
        if scanner.done or (not blocks and scanner.peek(_IMPORT)):
            continue
        start = scanner.position
        if scanner.take(r"end\b"):
            if not blocks:
                raise source.error(start, "this 'end' closes nothing")
            blocks.pop()
        elif scanner.take(_OPENING):
            if (networks := networks + 1) > 1:
                raise source.error(start, "this is a second network; give each a file of its own")
            if scanner.take(r"begin\b"):
                blocks.append(("", start))
            else:
                _reaction(scanner, draft)
        elif framed and not blocks:
            raise scanner.error("only the @reaction_network block is read; give values in it, or with --set")
        elif scanner.take(r"begin\b"):
            blocks.append(("", start))
        elif scanner.take(r"@combinatoric_ratelaws\b"):
            draft.factorials = scanner.expect("true|false", "true or false") == "true"
        elif option := (blocks[-1][0] if blocks else "") or scanner.take(r"@\w+"):
            if option not in ("@parameters", "@species"):
                raise source.error(start, f"the option {option} is not supported")
            if scanner.take(r"begin\b"):
                blocks.append((option, start))
            _declare(scanner, draft, option == "@species")
        else:
            _reaction(scanner, draft)
        scanner.finish()
    if blocks:
        raise source.error(blocks[-1][1], "this block has no 'end'")
    ending = "divided by the factorials of the stoichiometries" if draft.factorials else "without factorials"
    draft.model.convention = f"Catalyst: a rate is multiplied by mass action, {ending}"
    if "t" not in {*draft.species(), *draft.fixed}:
        draft.model.rules["t"] = Call("time")
    if "π" not in {*draft.species(), *draft.fixed}:
        draft.model.rules["π"] = Call("pi")
    return draft.finished()


def _without_comments(source: Source) -> Source:
    """Also empties the strings. Julia's comments between `#=` and `=#` nest."""
    text, parts, position = source.text, [], 0
    while found := _COMMENT_OR_STRING.search(text, position):
        end, depth = found.end(), int(found[0] == "#=")
        while depth:
            if (mark := re.compile("#=|=#").search(text, end)) is None:
                raise source.error(found.start(), "this comment has no '=#'")
            end, depth = mark.end(), depth + (1 if mark[0] == "#=" else -1)
        blank = blanked(text[found.start() : end])
        parts += [text[position : found.start()], f'"{blank[2:]}"' if found[0][0] == '"' else blank]
        position = end
    return with_text(source, "".join([*parts, text[position:]]))


def _metadata(scanner: Scanner, switch: str) -> bool:
    """Read a list such as `[description="...", only_use_rate=true]`, and give the value of the switch."""
    value = False
    scanner.expect(r"\[", "'['")
    while not scanner.take(r"\]"):
        if (key := scanner.peek(NAME)) and key[0] not in (switch, *_REMARKS):
            raise scanner.error(f"the metadata {key[0]} is not supported here")
        name = scanner.name()
        scanner.expect("=", "'='")
        if name == switch:
            value = scanner.expect(r"(?:true|false)\b", "true or false") == "true"
        elif not scanner.take(r'\w*" *"|:\w+'):
            scanner.formula()
        scanner.take(",")
    return value


def _declare(scanner: Scanner, draft: Draft, species: bool) -> None:
    while not scanner.done:
        name = scanner.name()
        if name in draft.lines:
            raise scanner.error(f"{name} is declared in line {draft.lines[name]} already")
        draft.lines[name] = scanner.line
        scanner.take(r"\(t\)" * species)
        if scanner.take("="):
            draft.model.initial[name] = scanner.formula()
        scanner.take(r",(?=\s*\[)")
        if scanner.peek(r"\["):
            _metadata(scanner, "" if species else "isconstantspecies")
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
    whole = (bool(scanner.take(",")) and _metadata(scanner, "only_use_rate")) or arrow in _WHOLE_LAW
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
                Entry(name, _nth(sources, k), _nth(targets, k), _nth(bundle, k), whole, line)
            )


def _members(formula: Formula) -> Sequence[Formula]:
    return formula.arguments if isinstance(formula, Call) and formula.function == "tuple" else [formula]


def _nth(items: Sequence[Item], k: int) -> Item:
    return items[k % len(items)]
