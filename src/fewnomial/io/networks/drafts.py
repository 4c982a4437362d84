"""What the readers of reaction lists collect, before it is settled which names are floating species."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

from fewnomial.io.networks.syntax import Side
from fewnomial.networks.model import Call, Formula, Model, Step, names_in, renamed

_MAX_FACTORIAL = 1000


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
            elif (reactants := floating & dict(entry.reactants).keys()) and not reactants & self.mentioned(
                law
            ):
                model.notes.append(
                    f"the rate of {entry.name} (line {entry.line}) is read as the whole law, but names no reactant"
                )
            left, right = (
                tuple(i for i in side if i[0] in floating) for side in (entry.reactants, entry.products)
            )
            model.steps.append(Step(entry.name, left, right, law, entry.line))
        declared = {*floating, *self.fixed, *model.initial, *model.rules}
        builtins: dict[str, Formula] = {name: Call(name) for name in ("time", "pi") if name not in declared}
        model.rules.update({name: call for name, call in builtins.items() if name in model.names()})
        return model

    def mentioned(self, formula: Formula) -> set[str]:
        """The names in a formula, and in the rules that it uses."""
        found, pending = set(), list(names_in(formula))
        while pending:
            if (name := pending.pop()) not in found:
                found.add(name)
                pending += names_in(self.model.rules.get(name, 0))
        return found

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
            factors += [Fraction(1, math.factorial(int(number))) for number in totals.values()]
        return factors
