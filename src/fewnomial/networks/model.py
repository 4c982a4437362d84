"""A network as its file states it, with formulas that are not yet known to be algebraic."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from fewnomial.errors import InputError


@dataclass(frozen=True, slots=True)
class Call:
    """One of + - * / ^, or a function by its name. Time is the function `time` of no arguments."""

    function: str
    arguments: tuple[Formula, ...] = ()


Formula: TypeAlias = int | Fraction | str | Call
"""A number, a name or a call."""


@dataclass(frozen=True, slots=True)
class Step:
    """A reaction, with a stoichiometry for each time that a species is listed. The law is its whole rate."""

    name: str
    reactants: tuple[tuple[str, Formula], ...]
    products: tuple[tuple[str, Formula], ...]
    law: Formula
    line: int = 0


@dataclass(slots=True)
class Model:
    """The name of a floating species stands for its concentration. Any other name is a rule's or a parameter's.

    `initial` holds at time 0 and `rules` always. A species changes by its stoichiometry times the law, times its
    entry in `scales` if it has one. The names in `sizes` are never parameters themselves.
    """

    source: str | None
    convention: str
    species: list[str] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    initial: dict[str, Formula] = field(default_factory=dict)
    rules: dict[str, Formula] = field(default_factory=dict)
    functions: dict[str, tuple[tuple[str, ...], Formula]] = field(default_factory=dict)
    scales: dict[str, Formula] = field(default_factory=dict)
    sizes: set[str] = field(default_factory=set)
    labels: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def error(self, cause: str, line: int = 0) -> InputError:
        return InputError(cause, source=self.source, line=line)

    def names(self) -> list[str]:
        """Every name that is declared or used."""
        formulas = [step.law for step in self.steps] + [*self.initial.values(), *self.rules.values()]
        formulas += [count for step in self.steps for _, count in step.reactants + step.products]
        formulas += self.scales.values()
        used = [name for formula in formulas for name in names_in(formula)]
        used += [n for own, body in self.functions.values() for n in names_in(body) if n not in own]
        return list(dict.fromkeys([*self.species, *used, *self.initial, *self.rules, *sorted(self.sizes)]))

    def mentioned(self, formula: Formula) -> set[str]:
        """The names in a formula, and in the rules that it uses."""
        found, pending = set(), list(names_in(formula))
        while pending:
            if (name := pending.pop()) not in found:
                found.add(name)
                pending += names_in(self.rules.get(name, 0))
        return found

    def count_amounts(self, compartments: Mapping[str, str]) -> None:
        """Restate in concentrations a model whose formulas mean amounts by these species' names."""
        amounts = {name: Call("*", (name, size)) for name, size in compartments.items()}
        self.steps = [
            Step(s.name, s.reactants, s.products, renamed(s.law, amounts), s.line) for s in self.steps
        ]
        self.rules = {name: renamed(formula, amounts) for name, formula in self.rules.items()}
        self.initial = {name: renamed(formula, amounts) for name, formula in self.initial.items()}
        for name in compartments.keys() & self.initial.keys():
            self.initial[name] = Call("/", (self.initial[name], compartments[name]))


def names_in(formula: Formula) -> Iterator[str]:
    if isinstance(formula, str):
        yield formula
    elif isinstance(formula, Call):
        for argument in formula.arguments:
            yield from names_in(argument)


def renamed(formula: Formula, names: Mapping[str, Formula]) -> Formula:
    if isinstance(formula, Call):
        return Call(formula.function, tuple(renamed(argument, names) for argument in formula.arguments))
    return names.get(formula, formula) if isinstance(formula, str) else formula


def unused(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name
