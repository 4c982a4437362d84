"""From a text or a model, with the caller's values, to a network."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from fewnomial.algebra.building import Values, as_number
from fewnomial.algebra.numbers import Rational
from fewnomial.algebra.parsing import Source
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.errors import InputError
from fewnomial.io.networks.recognition import read_model
from fewnomial.networks.evaluation import Evaluator, rational, with_values
from fewnomial.networks.model import Formula, Model, Step, unused
from fewnomial.networks.network import ConservationLaw, Network, Reaction
from fewnomial.networks.subspaces import kernel, plain_basis


def network(text: str, *, values: Values | None = None) -> Network:
    """Make a network from the text of a reaction list, or of an SBML file.

    `values` sets parameters, compartments' sizes, initial concentrations and totals.

    >>> binding = network("A + B <-> C; on, off")
    >>> binding.equations
    ('-on*A*B + off*C', '-on*A*B + off*C', 'on*A*B - off*C')
    >>> [law.form for law in binding.conservation_laws]
    [A + C, B + C]
    """
    if not isinstance(text, str):
        raise InputError("a network is made from a text; for a file, use read_network")
    return built(read_model(Source(text)), values or {})


def built(model: Model, values: Values) -> Network:
    if not model.species or not model.steps:
        raise model.error("there is no reaction" if model.species else "there is no species that can change")
    ids = {symbol: name for name, symbol in Evaluator(model, {}).symbols.items()}
    with _placed(model, ""):
        given = {ids.get(str(name), str(name)): rational(as_number(value)) for name, value in values.items()}
    evaluator = Evaluator(model, given)
    reactions = _reactions(model, evaluator)
    species = tuple(evaluator.symbols[name] for name in model.species)
    used = {name for r in reactions for f in (r.rate.numerator, *r.rate.excluded) for name in f.names}
    start: dict[str, Rational | None] = {}
    for symbol in (symbol for symbol in ids if symbol in used or symbol in species):
        with _placed(model, f"the value of {ids[symbol]}"):
            start[symbol] = evaluator.at_start(ids[symbol])
    initial = {name: start.pop(name) for name in species}
    laws = _conservation_laws(reactions, initial, given, set(ids))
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
    if evaluator.rounded:
        notes.append(f"constants with {', '.join(sorted(evaluator.rounded))} are rounded to 16 digits")
    own = {evaluator.symbols.get(name, name): value for name, value in given.items()}
    return Network(species, reactions, start, initial, laws, model.convention, tuple(notes), model, own)


def _reactions(model: Model, evaluator: Evaluator) -> tuple[Reaction, ...]:
    scales: dict[str, Rational] = {}
    for name in model.species:
        with _placed(model, f"the species {name}"):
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
        with _placed(model, _title(step), step.line):
            left, right, rate = side(step.reactants), side(step.products), evaluator.quotient(step.law)
        net = {name: (right.get(name, 0) - left.get(name, 0)) * scales[name] for name in left | right}
        reactions.append(Reaction(step.name, left, right, rate, {name: c for name, c in net.items() if c}))
    for k, step in enumerate(model.steps if evaluator.fixed else ()):
        with _placed(model, _title(step), step.line):
            reactions[k] = replace(reactions[k], rate=with_values(reactions[k].rate, evaluator.fixed))
    return tuple(reactions)


def _title(step: Step) -> str:
    return f"the rate of reaction {step.name}"


@contextmanager
def _placed(model: Model, what: str, line: int = 0) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise model.error(f"{what} is refused: " * bool(what) + error.cause, line) from None
    except RecursionError:
        raise model.error(f"{what} is refused: its rules and functions are nested too deeply", line) from None


def _conservation_laws(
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
