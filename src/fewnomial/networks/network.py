"""A reaction network, and the polynomial systems that it stands for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from fewnomial.algebra.building import Values, as_number, assemble
from fewnomial.algebra.numbers import Exact, Rational
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.algebra.system import System
from fewnomial.display import Displayed
from fewnomial.errors import InputError
from fewnomial.networks.evaluation import Evaluator, rational, symbols_of, with_values
from fewnomial.networks.laws import LawBuilder, LawWriter, number_text
from fewnomial.networks.model import Model
from fewnomial.networks.reactions import (
    ConservationLaw,
    Reaction,
    conservation_laws_of,
    nodes_of,
    placed,
    rates_of,
    reactions_of,
)
from fewnomial.networks.subspaces import echelon, independent_rows
from fewnomial.toric.binomiality.result import collected


@dataclass(frozen=True, eq=False, repr=False)
class Network(Displayed):
    """A reaction network. Make one with `fewnomial.network` or `fewnomial.read_network`.

    The name of a species stands for its concentration, and `initial` has those at time 0. A value is None where
    the file gives none. `convention` says how the rates were read, and `notes` what was ignored or rounded.
    """

    species: tuple[str, ...]
    reactions: tuple[Reaction, ...]
    parameters: Mapping[str, Rational | None]
    initial: Mapping[str, Rational | None]
    conservation_laws: tuple[ConservationLaw, ...]
    convention: str
    notes: tuple[str, ...]
    _model: Model
    _given: Mapping[str, Rational] = field(default_factory=dict)
    _resized: Mapping[str, Quotient] = field(default_factory=dict)
    """Where a species' compartment depends on parameters, its size at their values over its size in general."""

    @property
    def rational(self) -> bool:
        """Whether the rates are quotients of polynomials. If not, there is no `system`, but there are steady states."""
        return isinstance(self.reactions[0]._rate, Quotient)

    def require_rational(self) -> None:
        """Raise an `InputError` that names the reaction, unless the rates are `rational`."""
        if isinstance(refusal := self.reactions[0]._rate, InputError):
            raise refusal

    def error(self, cause: str) -> InputError:
        """An error that names the file that the network came from."""
        return self._model.error(cause)

    def with_values(self, values: Values | None) -> Network:
        """Set parameters, sizes, initial concentrations or totals. What the file derives from them follows."""
        return built(self._model, {**self._given, **values}) if values else self

    @property
    def labels(self) -> Mapping[str, str]:
        """The display names of those species that the file gives one. They are free text."""
        pairs = zip(self.species, self._model.species, strict=True)
        return {name: self._model.labels[own] for name, own in pairs if own in self._model.labels}

    @cached_property
    def equations(self) -> tuple[str, ...]:
        """The rate of change of each species, in the syntax of a system file if the rates are `rational`."""
        if self.rational:
            return tuple(_sum_text(self._terms(name), self.species) for name in self.species)
        writer = LawWriter(self._model, symbols_of(self._model))
        laws = [writer.factor(step.law) for step in self._model.steps]
        return tuple(_written(zip(row, laws, strict=True)) for row in self.stoichiometry)

    @cached_property
    def rates_of_change(self) -> tuple[Quotient, ...]:
        """The same, each over a common denominator."""
        return tuple(Quotient.sum(self._terms(name)) for name in self.species)

    @cached_property
    def stoichiometry(self) -> tuple[tuple[Rational, ...], ...]:
        """A row for each species and a column for each reaction, with the compartments' sizes divided out."""
        return tuple(tuple(r.changes.get(name, 0) for r in self.reactions) for name in self.species)

    @cached_property
    def deficiency(self) -> int:
        """Complexes less linkage classes less the rank, for the reactions as they are written."""
        sides = [(frozenset(r.reactants.items()), frozenset(r.products.items())) for r in self.reactions]
        complexes = list({side: None for pair in sides for side in pair})
        # The incidence matrix of a graph has the rank of its vertices less its components.
        incidence = [[int(c == right) - int(c == left) for c in complexes] for left, right in sides]
        return len(echelon(incidence)) - len(self.species) + len(self.conservation_laws)

    @cached_property
    def mass_action(self) -> bool:
        """Whether each rate is a constant times its reactants' monomial, less one times its products'."""
        return self.rational and all(
            not any(set(f.names) & set(self.species) for f in r.rate.factors)
            and all(dict(m) in (r.reactants, r.products) for m in r.rate.numerator.collect(self.species))
            for r in self.reactions
        )

    def system(self) -> System:
        """The steady states of one compatibility class: independent rates of change, and the conservation laws.

        The totals are parameters, but for those that follow from other parameters.
        This is what `fewnomial.read` makes of a network's file.
        """
        order = sorted(range(len(self.species)), key=lambda k: sum(map(bool, self.stoichiometry[k])))
        kept = sorted(order[k] for k in independent_rows([self.stoichiometry[k] for k in order]))
        equations, values = [self.rates_of_change[k] for k in kept], dict(self.parameters)
        evaluator = Evaluator(self._model, self._given)
        for law in self.conservation_laws:
            weights = {x: Quotient.of(c) / self._resized.get(x, 1) for ((x, _),), c in law.form.terms.items()}
            if (total := self._total(law, weights, evaluator)) is None:
                total, values[law.name] = Quotient(Polynomial.variable(law.name)), law.total
            equations.append(Quotient.sum([w * Polynomial.variable(x) for x, w in weights.items()]) - total)
        # A total may depend on a parameter in a way that is not rational, and then that one can't vary.
        fixed = {name: value for name, value in evaluator.fixed.items() if name in values}
        return self._system(equations, values, fixed)

    def _total(
        self, law: ConservationLaw, weights: Mapping[str, Quotient], evaluator: Evaluator
    ) -> Quotient | None:
        """The total in terms of the parameters, if it is not set and depends on them."""
        if law.name in self._given or law.total is None:
            return None
        parts = []
        for symbol, name in zip(self.species, self._model.species, strict=True):
            if symbol in weights and self.initial[symbol] is not None:
                with placed(self._model, f"the value of {name}"):
                    parts.append(weights[symbol] * evaluator.quotient(name, start=True))
        total, numbers = Quotient.sum(parts), Evaluator(self._model, self._given, symbolic=False)
        names = {name for f in (total.numerator, *total.excluded) for name in f.names}
        if not names & self.parameters.keys():
            return None
        others = (
            name for name, symbol in numbers.symbols.items() if symbol in names - self.parameters.keys()
        )
        return with_values(total, {numbers.symbols[name]: numbers.at_start(name) or 0 for name in others})

    def rate_system(self, *, generic: bool = False) -> System:
        """All steady states: the rates of change alone. `generic` drops the values of the parameters."""
        values = dict.fromkeys(self.parameters) if generic else self.parameters
        return self._system(list(self.rates_of_change), values, {})

    def _system(
        self, equations: list[Quotient], values: Mapping[str, Exact | None], fixed: Mapping[str, Rational]
    ) -> System:
        system = assemble(equations, self.species, values)
        nonzero = dict.fromkeys([*system.nonzero, *(f for r in self.reactions for f in r.rate.excluded)])
        system = replace(system, nonzero=tuple(nonzero), source=self._model.source)
        if fixed:
            system = replace(system, parameters={**dict.fromkeys(values), **fixed}).substituted(
                keep_free=True
            )
            system = replace(system, parameters={name: values[name] for name in system.parameters})
        return system

    def _terms(self, name: str) -> list[Quotient]:
        terms = [r.rate * r.changes[name] for r in self.reactions if name in r.changes]
        return [term * self._resized[name] for term in terms] if name in self._resized else terms

    def __repr__(self) -> str:
        counts = (
            f"{len(self.species)} species, {len(self.reactions)} reaction{'s' * (len(self.reactions) != 1)}"
        )
        laws = f"{len(self.conservation_laws)} conservation law{'s' * (len(self.conservation_laws) != 1)}"
        return f"<network: {counts}, {laws}, deficiency {self.deficiency}>"


def built(model: Model, values: Values) -> Network:
    """The network of a model, with the caller's values."""
    if not model.species or not model.steps:
        raise model.error("there is no reaction" if model.species else "there is no species that can change")
    ids = {symbol: name for name, symbol in symbols_of(model).items()}
    with placed(model, ""):
        given = {ids.get(str(name), str(name)): rational(as_number(value)) for name, value in values.items()}
    evaluator, numbers = Evaluator(model, given), Evaluator(model, given, symbolic=False)
    species = tuple(evaluator.symbols[name] for name in model.species)
    scales, resized = {}, {}
    for name, symbol in zip(model.species, species, strict=True):
        with placed(model, f"the species {name}"):
            scales[symbol] = numbers.constant(scale := model.scales.get(name, 1), "its compartment's size")
            if scales[symbol] and (
                (general := evaluator.quotient(scale)).excluded or general.numerator.names
            ):
                resized[symbol] = general / scales[symbol]
    reactions = reactions_of(model, evaluator, scales, rates := rates_of(model, evaluator))
    if isinstance(rates, InputError):
        nodes_of(model, builder := LawBuilder(model, given))
        used, rounded = builder.parameters, builder.rounded
    else:
        resized = {name: with_values(factor, evaluator.fixed) for name, factor in resized.items()}
        quotients = [*(r.rate for r in reactions), *resized.values()]
        used = {name for q in quotients for f in (q.numerator, *q.excluded) for name in f.names}
        rounded = evaluator.rounded
    start: dict[str, Rational | None] = {}
    for symbol in (symbol for symbol in ids if symbol in used or symbol in species):
        with placed(model, f"the value of {ids[symbol]}"):
            start[symbol] = numbers.at_start(ids[symbol])
    initial = {name: start.pop(name) for name in species}
    laws = conservation_laws_of(reactions, initial, given, set(ids))
    for name in given:
        if name in model.rules:
            raise model.error(f"{name} is given by a rule, so it can't be set")
        if name not in evaluator.symbols and all(law.name != name for law in laws):
            known = [*start, *species, *(law.name for law in laws)]
            listed = ", ".join(known[:60]) + ", ..." * (len(known) > 60)
            raise model.error(f"{name} is no parameter, species or total; there are {listed}")
        if name in model.species and given[name] < 0:
            raise model.error(f"the concentration of {name} can't be negative")
    notes = list(model.notes)
    if rounded := rounded | numbers.rounded:
        notes.append(f"constants with {', '.join(sorted(rounded))} are rounded to 16 digits")
    return Network(
        species, reactions, start, initial, laws, model.convention, tuple(notes), model, given, resized
    )


def _written(terms: Iterable[tuple[Rational, str]]) -> str:
    """The sum of multiples of laws."""
    parts = [f"{'-+'[c > 0]} {f'{number_text(max(c, -c))}*' * (abs(c) != 1)}{law}" for c, law in terms if c]
    text = " ".join(parts) or "+ 0"
    return "-" * (text[0] == "-") + text[2:]


def _sum_text(terms: Iterable[Quotient], species: tuple[str, ...]) -> str:
    """With one fraction for each denominator."""
    groups: dict[Polynomial, list[Polynomial]] = {Polynomial.constant(1): []}
    for term in terms:
        groups.setdefault(term.denominator, []).append(term.numerator)
    parts = [
        collected(top, species)
        if bottom == 1
        else f"({collected(top, species)})/({collected(bottom, species)})"
        for bottom, tops in groups.items()
        if (top := Polynomial.sum(tops))
    ]
    return " + ".join(parts) or "0"
