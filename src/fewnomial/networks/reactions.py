"""The reactions and the conservation laws of a model."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from fewnomial.algebra.limits import TERMS, allowance, one_allowance
from fewnomial.algebra.numbers import Rational
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.errors import InputError
from fewnomial.networks.evaluation import Evaluator, NotRationalError, with_values
from fewnomial.networks.laws import LawBuilder
from fewnomial.networks.model import Formula, Model, Step, unused
from fewnomial.networks.subspaces import kernel, plain_basis

# A law that takes more than this share of the limit on terms is better left as it is written.
_SHARE_OF_ONE_LAW = 1 / 20


@dataclass(frozen=True, slots=True)
class Reaction:
    """Its floating species, its rate, and by how much a unit of that rate changes each concentration."""

    name: str
    reactants: Mapping[str, Rational]
    products: Mapping[str, Rational]
    _rate: Quotient | InputError
    changes: Mapping[str, Rational]

    @property
    def rate(self) -> Quotient:
        """Raises `InputError`, with the reason, unless all rates of the network are quotients of polynomials."""
        if isinstance(self._rate, InputError):
            raise self._rate
        return self._rate


@dataclass(frozen=True, slots=True)
class ConservationLaw:
    """A linear form in the concentrations that no reaction changes. Its total is the parameter `name`."""

    name: str
    form: Polynomial
    total: Rational | None


def rates_of(model: Model, evaluator: Evaluator) -> list[Quotient] | InputError:
    """The laws as quotients of polynomials, or the reason why one is none or is too long to be written as one."""
    rates = []
    with one_allowance(0):
        work = allowance()
        for step in model.steps:
            kept = max(work.left - _SHARE_OF_ONE_LAW * TERMS.value, 0)
            work.left -= kept
            with placed(model, _title(step), step.line):
                try:
                    rates.append(rate := evaluator.quotient(step.law))
                    work.spend(sum(len(f.terms) for f in (rate.numerator, *rate.factors)))
                except InputError as error:
                    if not isinstance(error, NotRationalError) and TERMS.variable not in error.cause:
                        raise
                    cause = f"{_title(step)} is refused: {error.cause}"
                    return model.error(f"{cause}; only the network's steady states can be found", step.line)
                finally:
                    work.left += kept
    return rates


def nodes_of(model: Model, builder: LawBuilder) -> list[int]:
    """The laws as they are written."""
    nodes = []
    for step in model.steps:
        with placed(model, _title(step), step.line):
            nodes.append(builder.node(step.law))
    return nodes


def reactions_of(
    model: Model, evaluator: Evaluator, scales: Mapping[str, Rational], rates: list[Quotient] | InputError
) -> tuple[Reaction, ...]:
    def side(listed: Sequence[tuple[str, Formula]]) -> dict[str, Rational]:
        counts: dict[str, Rational] = {}
        for name, formula in listed:
            symbol = evaluator.symbols[name]
            counts[symbol] = counts.get(symbol, 0) + evaluator.constant(formula, "a stoichiometry")
        return {symbol: count for symbol, count in counts.items() if count}

    sides = []
    for step in model.steps:
        with placed(model, _title(step), step.line):
            sides.append((side(step.reactants), side(step.products)))
    reactions = []
    for k, (step, (left, right)) in enumerate(zip(model.steps, sides, strict=True)):
        rate = rates if isinstance(rates, InputError) else rates[k]
        if evaluator.fixed and isinstance(rate, Quotient):
            with placed(model, _title(step), step.line):
                rate = with_values(rate, evaluator.fixed)
        net = {name: (right.get(name, 0) - left.get(name, 0)) * scales[name] for name in left | right}
        reactions.append(Reaction(step.name, left, right, rate, {name: c for name, c in net.items() if c}))
    return tuple(reactions)


def denominator_terms(rates: Iterable[Quotient]) -> int:
    """An upper bound on the number of terms of the common denominator."""
    common: Counter[Polynomial] = Counter()
    for rate in rates:
        common |= rate.factors
    return math.prod(math.comb(len(f.terms) + n - 1, n) for f, n in common.items())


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
        cause = "its rules and functions are nested too deeply, or one is defined in terms of itself"
        raise model.error(f"{what} is refused: {cause}", line) from None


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
