"""The positive steady states for generic positive rate constants, as far as binomials describe them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.ideals.modular import OverBudgetError
from fewnomial.networks.options import NetworkOptions
from fewnomial.networks.products import Base, Lattice, Product
from fewnomial.networks.subspaces import has_no_positive_zero, has_one_sign
from fewnomial.runtime import Run
from fewnomial.toric.binomiality.decide import decide
from fewnomial.toric.binomiality.fields import Ratio, RationalFunctions, Row
from fewnomial.toric.binomiality.result import Binomiality
from fewnomial.toric.binomiality.rows import gathered, separate


@dataclass(frozen=True, slots=True)
class Parametrization:
    """All positive steady states: `expressions` gives each species as a monomial in those that are `free`.

    `exponents` has a row for each free species and a column for each species. There are positive steady states
    exactly at those rate constants that make every one of `conditions` positive.
    """

    free: tuple[str, ...]
    expressions: Mapping[str, str]
    exponents: tuple[tuple[Fraction, ...], ...]
    conditions: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class PositiveLocus:
    """What holds at all positive rate constants where none of `exceptions` vanishes."""

    empty: bool
    parametrization: Parametrization | None
    robust: Mapping[str, str]
    exceptions: tuple[Polynomial, ...]


def positive_locus(system: System, known: Binomiality, run: Run) -> PositiveLocus:
    """Among positive numbers a binomial can be solved for a species. Do so, substitute, and look for more.

    The system is that of the rates of change, with symbolic parameters, and `known` is its binomiality.
    """
    system = system.cleared()
    usable = known.proved or not known.binomial
    reduction = _Reduction(system, known.generators + known.remaining if usable else system.equations)
    assumed = list(known.assumed_nonzero)
    with suppress(OverBudgetError):
        reduction.run(run)
        if reduction.rest and not reduction.empty:
            rest = replace(
                system, equations=tuple(map(reduction.field.polynomial, reduction.rest)), nonzero=()
            )
            present = {name for f in rest.equations for name in f.names}
            rest = replace(rest, variables=tuple(name for name in system.variables if name in present))
            saturated = decide(
                rest.cleared().on_torus(), run.quiet(), run.options(NetworkOptions).saturation_work
            )
            if saturated.binomial and saturated.proved:
                assumed += saturated.assumed_nonzero
                reduction.rest = [reduction.field.row(f) for f in saturated.generators]
                reduction.run(run)
    assumed += [*reduction.field.assumed_nonzero(), *reduction.assumed]
    exceptions = tuple(f for f in dict.fromkeys(assumed) if not has_one_sign(f.terms.values()))
    if reduction.empty:
        exceptions = () if exceptions and has_no_positive_zero(system.equations) else exceptions
        return PositiveLocus(True, None, {}, exceptions)
    solved = reduction.lattice.solved()
    values = {name: solved.get(name, (1, Product.of(((name, 1),)))) for name in system.variables}
    texts = {
        name: str(value) if root == 1 else f"({value})^(1/{root})" for name, (root, value) in values.items()
    }
    robust = {name: texts[name] for name, (_, value) in values.items() if not value.monomial}
    if reduction.rest:
        return PositiveLocus(False, None, robust, exceptions)
    free = tuple(name for name in system.variables if name not in solved)
    exponents = tuple(
        tuple(Fraction(v.powers.get(name, 0), root) for root, v in values.values()) for name in free
    )
    conditions = tuple(dict.fromkeys(reduction.conditions))
    return PositiveLocus(False, Parametrization(free, texts, exponents, conditions), robust, exceptions)


class _Reduction:
    def __init__(self, system: System, generators: Sequence[Polynomial]) -> None:
        self.field = RationalFunctions(system)
        self.rest = [self.field.row(f) for f in generators]
        # Species that occur alone are mostly complexes, and are best expressed by the others.
        partners = Counter(name for m in {m for row in self.rest for m in row} if len(m) > 1 for name, _ in m)
        self.lattice = Lattice(sorted(system.variables, key=lambda name: -partners[name])[::-1])
        self.empty = False
        self.conditions: list[str] = []
        self.assumed: list[Polynomial] = []

    def run(self, run: Run) -> None:
        while self.rest and not self.empty:
            self.empty = any(map(self._never_vanishes, self.rest))
            binomials = [row for row in self.rest if len(row) <= 2]
            rest = [row for row in self.rest if len(row) > 2]
            if not binomials:
                binomials, rest = separate(rest, run)
            if self.empty or not binomials:
                self.empty |= any(map(self._never_vanishes, rest))
                return
            for row in binomials:
                self._add(row)
            self.rest = [row for row in map(self._reduced, rest) if row]

    def _never_vanishes(self, row: Row) -> bool:
        if not all(has_one_sign([int(x) for x in c.bottom.coeffs()]) for c in row.values()):
            return False
        return has_one_sign([int(x) for c in row.values() for x in c.top.coeffs()])

    def _add(self, row: Row) -> None:
        terms = [self._factored(c) * Product.of(monomial) for monomial, c in row.items()]
        if len(terms) == 1:
            self.empty = True
            return
        product = terms[0] * terms[1] ** -1 * Product(Fraction(-1), {})
        unsigned: dict[Base, int] = {
            base: 1
            for base, e in product.powers.items()
            if not isinstance(base, str) and e % 2 and not has_one_sign(base.terms.values())
        }
        if unsigned:
            self.conditions.append(str(Product(Fraction(1 if product.constant > 0 else -1), unsigned)))
        elif product.constant < 0:
            self.empty = True
        if (left := self.lattice.add(product)) is not None and (
            clash := self._expanded(left) - self.field.one
        ):
            self.field.divisors.append(clash.top)
            self.empty = True

    def _factored(self, c: Ratio) -> Product:
        product = Product(Fraction(1), {})
        for part, sign in ((c.top, 1), (c.bottom, -1)):
            content, factors = part.factor()
            bases = [self.field.decode(f) for f, _ in factors]
            self.assumed += bases
            powers: dict[Base, int] = {base: int(e) for base, (_, e) in zip(bases, factors, strict=True)}
            product = product * Product(Fraction(int(content)), powers) ** sign
        return product

    def _expanded(self, product: Product) -> Ratio:
        value = self.field.element(Polynomial.constant(product.constant))
        for base, e in product.powers.items():
            if not isinstance(base, str):
                value = value * self.field.element(base) ** e
        return value

    def _reduced(self, row: Row) -> Row:
        images = [self.lattice.reduced(Product.of(monomial)) for monomial in row]
        common = images[0].coefficient ** -1
        return gathered(
            (image.monomial, c * self._expanded(image * common))
            for image, c in zip(images, row.values(), strict=True)
        )
