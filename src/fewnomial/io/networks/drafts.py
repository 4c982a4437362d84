"""What the readers of reaction lists collect, before it is settled which names are floating species."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

from fewnomial.io.networks.syntax import Side
from fewnomial.networks.model import Call, Formula, Model, Step, names_in, renamed

_MAX_FACTORIAL = 1000
_LIKE_EMPTY = {"φ", "ϕ", "θ", "null", "nil", "none", "nothing", "empty", "emptyset", "void"}


@dataclass(slots=True)
class Entry:
    """One direction of a reaction. Unless `whole`, the rate is a factor that mass action multiplies."""

    name: str
    reactants: Side
    products: Side
    rate: Formula | None
    whole: bool
    line: int


@dataclass(slots=True)
class Draft:
    model: Model
    entries: list[Entry] = field(default_factory=list)
    declared: list[str] = field(default_factory=list)
    fixed: set[str] = field(default_factory=set)
    factorials: bool = False
    lines: dict[str, int] = field(default_factory=dict)
    """Where each name got its value."""

    def species(self) -> list[str]:
        listed = [name for entry in self.entries for name, _ in entry.reactants + entry.products]
        held = self.fixed | self.model.rules.keys()
        return [name for name in dict.fromkeys([*self.declared, *listed]) if name not in held]

    def finished(self) -> Model:
        """Name the missing constants and those that are bare numbers, and multiply by mass action."""
        model = self.model
        model.species = self.species()
        floating = set(model.species)
        # A name that is only given a value may be meant for a missing constant.
        formulas = [*(entry.rate or 0 for entry in self.entries), *model.rules.values()]
        taken = {*floating, *self.fixed, *model.rules, *(name for f in formulas for name in names_in(f))}
        fresh = (f"k{k}" for k in count(1) if f"k{k}" not in taken)
        for entry in self.entries:
            law = entry.rate
            if law is None or (isinstance(law, int | Fraction) and not entry.whole):
                name = next(name for name in fresh if law is None or name not in model.initial)
                model.initial.update({} if law is None else {name: law})
                law = name
            if entry.rate is None or not entry.whole:
                law = Call("*", (law, *self._mass_action(entry.reactants)))
            left, right = (
                tuple(i for i in side if i[0] in floating) for side in (entry.reactants, entry.products)
            )
            model.steps.append(Step(entry.name, left, right, law, entry.line))
        model.notes += doubts(model) + self._unused_values()
        declared = {*floating, *self.fixed, *model.initial, *model.rules}
        builtins: dict[str, Formula] = {name: Call(name) for name in ("time", "pi") if name not in declared}
        model.rules.update({name: call for name, call in builtins.items() if name in model.names()})
        return model

    def _unused_values(self) -> list[str]:
        """A value for a name that occurs nowhere else is likely to be a slip."""
        model = self.model
        formulas = [*(step.law for step in model.steps), *model.rules.values(), *model.initial.values()]
        formulas += [body for _, body in model.functions.values()]
        used = {*model.species, *self.fixed, *model.sizes, *(name for f in formulas for name in names_in(f))}
        lacking = {name.casefold(): name for name in sorted(used - model.initial.keys() - model.rules.keys())}
        stray = [name for name in model.initial if name not in used]
        for name in stray:
            if meant := lacking.get(name.casefold()):
                cause = f"{name} is given a value but occurs nowhere else, while {meant} has none"
                raise model.error(cause, self.lines.get(name, 0))
        return [f"these are given a value but occur nowhere else: {', '.join(stray)}"] * bool(stray)

    def define(self, name: str, arguments: tuple[str, ...], body: Formula) -> None:
        # Arguments get names that no parameter has.
        own = {argument: f"{name}.{argument}" for argument in arguments}
        self.model.functions[name] = tuple(own.values()), renamed(body, own)

    def _mass_action(self, reactants: Side) -> list[Formula]:
        totals: dict[str, Fraction] = {}
        for name, number in reactants:
            totals[name] = totals.get(name, 0) + number
        factors: list[Formula] = [Call("^", item) for item in totals.items()]
        if self.factorials:
            if max(totals.values(), default=0) > _MAX_FACTORIAL:
                raise self.model.error(f"stoichiometries with factorials are limited to {_MAX_FACTORIAL}")
            if any(number.denominator > 1 for number in totals.values()):
                raise self.model.error("a stoichiometry that is no whole number has no factorial")
            factors += [Fraction(1, math.factorial(int(number))) for number in totals.values()]
        return factors


def doubts(model: Model) -> list[str]:
    """Notes on what is legal, but is seldom meant."""
    notes = [
        f"{x} is read as a species; the empty side is 0" for x in model.species if x.lower() in _LIKE_EMPTY
    ]
    for step in model.steps:
        if step.reactants and not dict(step.reactants).keys() & model.mentioned(step.law):
            place = f" (line {step.line})" * bool(step.line)
            notes.append(f"the rate of {step.name}{place} is read as the whole law, but names no reactant")
    return notes
