"""The reactions and the conservation laws of a model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from fewnomial.algebra.numbers import Rational
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.errors import InputError
from fewnomial.networks.evaluation import Evaluator, with_values
from fewnomial.networks.model import Formula, Model, Step, unused
from fewnomial.networks.subspaces import kernel, plain_basis


@dataclass(frozen=True, slots=True)
class Reaction:
    """Its floating species, its rate, and by how much a unit of that rate changes each concentration."""

    name: str
    reactants: Mapping[str, Rational]
    products: Mapping[str, Rational]
    rate: Quotient
    changes: Mapping[str, Rational]


@dataclass(frozen=True, slots=True)
class ConservationLaw:
    """A linear form in the concentrations that no reaction changes. Its total is the parameter `name`."""

    name: str
    form: Polynomial
    total: Rational | None


def reactions_of(model: Model, evaluator: Evaluator) -> tuple[Reaction, ...]:
    scales: dict[str, Rational] = {}
    for name in model.species:
        with placed(model, f"the species {name}"):
            scale = evaluator.constant(model.scales.get(name, 1), "its compartment's size")
        scales[evaluator.symbols[name]] = scale

    def side(listed: Sequence[tuple[str, Formula]]) -> dict[str, Rational]:
        counts: dict[str, Rational] = {}
        for name, formula in listed:
            symbol = evaluator.symbols[name]
            counts[symbol] = counts.get(symbol, 0) + evaluator.constant(formula, "a stoichiometry")
        return {symbol: count for symbol, count in counts.items() if count}

    reactions = []
    for step in model.steps:
        with placed(model, _title(step), step.line):
            left, right, rate = side(step.reactants), side(step.products), evaluator.quotient(step.law)
        net = {name: (right.get(name, 0) - left.get(name, 0)) * scales[name] for name in left | right}
        reactions.append(Reaction(step.name, left, right, rate, {name: c for name, c in net.items() if c}))
    for k, step in enumerate(model.steps if evaluator.fixed else ()):
        with placed(model, _title(step), step.line):
            reactions[k] = replace(reactions[k], rate=with_values(reactions[k].rate, evaluator.fixed))
    return tuple(reactions)


def _title(step: Step) -> str:
    return f"the rate of reaction {step.name}"


@contextmanager
def placed(model: Model, what: str, line: int = 0) -> Iterator[None]:
    """Give an error in the block its place in the model's file."""
    try:
        yield
    except InputError as error:
        raise model.error(f"{what} is refused: " * bool(what) + error.cause, line) from None
    except RecursionError:
        raise model.error(f"{what} is refused: its rules and functions are nested too deeply", line) from None


def conservation_laws_of(
    reactions: Sequence[Reaction],
    initial: Mapping[str, Rational | None],
    given: Mapping[str, Rational],
    taken: set[str],
) -> tuple[ConservationLaw, ...]:
    """Each is named after its first species that the fewest laws share. Species without a value count as 0."""
    species = list(initial)
    basis = plain_basis(
        kernel([[r.changes.get(name, 0) for name in species] for r in reactions], len(species))
    )
    shared = [sum(bool(vector[j]) for vector in basis) for j in range(len(species))]
    laws = []
    for vector in sorted(basis, key=lambda vector: [not x for x in vector]):
        members = [j for j, x in enumerate(vector) if x]
        name = unused(f"total_{species[min(members, key=shared.__getitem__)]}", taken)
        taken.add(name)
        known = [vector[j] * value for j in members if (value := initial[species[j]]) is not None]
        form = Polynomial({((species[j], 1),): vector[j] for j in members})
        laws.append(ConservationLaw(name, form, given.get(name, sum(known) if known else None)))
    return tuple(laws)
