"""A network at given values: its rates as an expression graph, and its compatibility class."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from fewnomial.algebra.numbers import Rational
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.networks.evaluation import Evaluator, rational, with_values
from fewnomial.networks.graph import Graph, Node
from fewnomial.networks.laws import LawBuilder
from fewnomial.networks.multistationarity import law_matrix
from fewnomial.networks.network import Network
from fewnomial.networks.reactions import nodes_of, placed, rates_of
from fewnomial.networks.subspaces import echelon, independent_rows


@dataclass(frozen=True, slots=True)
class Algebraic:
    """The rates as quotients of polynomials in the species and in `roots`, each the d-th root of such a quotient."""

    rates: Sequence[Quotient]
    roots: Mapping[str, tuple[Quotient, int]]


@dataclass(frozen=True)
class Kinetics:
    """`changes` has a row for each species and a column for each rate. A law is its coefficients, then its total.

    `initial` is None unless the initial state is known and lies in the class. `algebraic` is None if a rate is not.
    """

    species: tuple[str, ...]
    changes: Sequence[Sequence[Rational]]
    laws: Sequence[Sequence[Rational]]
    initial: Sequence[Rational] | None
    graph: Graph
    rates: Sequence[Node]
    algebraic: Algebraic | None

    @cached_property
    def rates_of_change(self) -> list[Node]:
        return [self.graph.combination(row, self.rates) for row in self.changes]

    @cached_property
    def absent(self) -> frozenset[int]:
        """The species of the laws with the total 0 and no negative coefficient. They vanish in the whole class."""
        empty = (law for law in self.laws if not law[-1] and min(law) >= 0)
        return frozenset(k for law in empty for k, c in enumerate(law) if c)

    def unread(self) -> frozenset[int]:
        """The species on which the others' rates of change don't depend, nor their own, and which no laws determine."""
        reads, kept = [self.graph.reads[node] for node in self.rates_of_change], set[int]()
        while True:
            found: set[int] = set()
            while True:
                read = kept.union(*(names for k, names in enumerate(reads) if k not in found))
                if len(more := set(range(len(reads))) - read) == len(found):
                    break
                found = more
            order = sorted(found)
            rows = echelon([[law[k] for k in order] for law in self.laws])
            if not (determined := {order[k] for k, row in rows.items() if sum(map(bool, row)) == 1}):
                return frozenset(found)
            kept |= determined

    def without(self, unread: Collection[int], absent: Collection[int]) -> Kinetics:
        """The other species alone. Raises `InputError` if a rate is undefined without the absent ones."""
        kept = [k for k in range(len(self.species)) if k not in unread and k not in absent]
        columns = [j for j in range(len(self.rates)) if any(self.changes[k][j] for k in kept)]
        graph = Graph(len(kept))
        inputs = dict.fromkeys(absent, graph.zero) | dict.fromkeys(unread, graph.one)
        rates = graph.copied(
            self.graph, [self.rates[j] for j in columns], inputs | {k: i for i, k in enumerate(kept)}
        )
        wide = [[law[k] for k in [*unread, *kept, -1]] for law in self.laws]
        wide += map(list, echelon(wide).values())
        laws = [row[len(unread) :] for row in wide if not any(row[: len(unread)])]
        algebraic = None
        if self.algebraic is not None:
            values = {self.species[k]: graph.numbers[node] for k, node in inputs.items()}
            roots = {name: (cancelled(base, values), d) for name, (base, d) in self.algebraic.roots.items()}
            algebraic = Algebraic([cancelled(self.algebraic.rates[j], values) for j in columns], roots)
        return Kinetics(
            tuple(self.species[k] for k in kept),
            [[self.changes[k][j] for j in columns] for k in kept],
            [laws[k] for k in independent_rows(laws)],
            None if self.initial is None else [self.initial[k] for k in kept],
            graph,
            rates,
            algebraic,
        )

    def independent(self, live: Sequence[int], zero: Collection[int] = ()) -> list[int]:
        """Species whose rates of change imply the others', where only these rates are not 0. Short ones come first.

        The rates of change of the species in `zero` are known to vanish.
        """
        rows = [[row[j] for j in live] for row in self.changes]
        order = sorted(range(len(rows)), key=lambda k: (k not in zero, sum(map(bool, rows[k]))))
        return sorted({order[k] for k in independent_rows([rows[k] for k in order])} - set(zero))

    def form(self, coefficients: Iterable[Rational]) -> Polynomial:
        """The linear form in the species."""
        return Polynomial({((name, 1),): c for name, c in zip(self.species, coefficients, strict=False)})


def missing_values(network: Network) -> list[str]:
    """The parameters and totals that the steady states need, and that have no value."""
    missing = [name for name, value in network.parameters.items() if value is None]
    return missing + [law.name for law in network.conservation_laws if law.total is None]


def require_values(network: Network) -> None:
    if missing := missing_values(network):
        subject = f"parameters {', '.join(missing)} have" if missing[1:] else f"parameter {missing[0]} has"
        raise network.error(
            f"{subject} no value; give one with --set {missing[0]}=VALUE (in Python, values=...)"
        )


def kinetics_of(network: Network) -> Kinetics:
    require_values(network)
    model, algebraic = network._model, None
    if network.rational:
        values, quotients = {name: x or 0 for name, x in network.parameters.items()}, []
        for reaction, step in zip(network.reactions, model.steps, strict=True):
            with placed(model, f"the rate of reaction {step.name}", step.line):
                quotients.append(with_values(reaction.rate, values))
        # The quotients have a value in places where the written law divides by 0, as V/(1 + K/S) does.
        graph, algebraic = Graph(len(network.species)), Algebraic(quotients, {})
        rates = [_node(graph, rate, {x: k for k, x in enumerate(network.species)}) for rate in quotients]
    else:
        builder, roots = LawBuilder(model, network._given), dict[str, tuple[Quotient, int]]()
        graph, rates = builder.graph, nodes_of(model, builder)
        if isinstance(found := rates_of(model, Evaluator(model, network._given, False, roots)), list):
            algebraic = Algebraic(found, roots)
    totals = [law.total or 0 for law in network.conservation_laws]
    laws: list[list[Rational]] = [[*row, x] for row, x in zip(law_matrix(network), totals, strict=True)]
    start = [x or 0 for x in network.initial.values()]
    known = any(x is not None for x in network.initial.values())
    in_class = all(sum(c * x for c, x in zip(law, start, strict=False) if c) == law[-1] for law in laws)
    initial = start if known and in_class else None
    return Kinetics(network.species, network.stoichiometry, laws, initial, graph, rates, algebraic)


def cancelled(rate: Quotient, values: Mapping[str, Rational]) -> Quotient:
    """With these values put in. Raises `InputError` if the denominator that is left after cancelling becomes 0."""
    if not any(name in values for f in (rate.numerator, *rate.factors, *rate.excluded) for name in f.names):
        return rate
    excluded = tuple(f for f in rate.excluded if f.substitute(values))
    return with_values(Quotient(rate.numerator, Counter(rate.factors), (*excluded, *rate.factors)), values)


def _node(graph: Graph, rate: Quotient, inputs: Mapping[str, Node]) -> Node:
    def polynomial(f: Polynomial) -> Node:
        monomials = [graph.product(graph.power(inputs[x], graph.number(e)) for x, e in m) for m in f.terms]
        return graph.combination([rational(c) for c in f.terms.values()], monomials)

    below = graph.product(graph.power(polynomial(f), graph.number(n)) for f, n in rate.factors.items())
    return graph.apply("/", polynomial(rate.numerator), below)
