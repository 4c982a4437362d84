"""Which species can vanish together at a steady state, from the signs of the terms.

The species that vanish at a steady state form a siphon: no reaction makes one of them without needing one of them
(Angeli, De Leenheer and Sontag, "A Petri net approach to the study of persistence in chemical reaction networks").
That is a case of a rule for any equation, which also covers other rates than mass action, and the conservation laws: if
the terms that are left have one sign, each of them vanishes. Sets of unknowns are bit masks here.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import TypeAlias

from fewnomial.algebra.numbers import Rational
from fewnomial.algebra.polynomial import Monomial, Polynomial, Quotient
from fewnomial.networks.evaluation import rational
from fewnomial.networks.kinetics import Algebraic, Kinetics
from fewnomial.networks.subspaces import has_one_sign, kernel, primitive, stiemke_alternative

Row: TypeAlias = Mapping[int, Rational]
"""An equation, as a coefficient for each of its terms."""

_LISTED = 6


@dataclass(frozen=True, slots=True)
class Pattern:
    """The unknowns that are 0 and those that are positive. `implied` has more equations that hold then.

    Each term in `doomed` must vanish, but it is open through which of its unknowns.
    """

    zero: int = 0
    positive: int = 0
    implied: tuple[Row, ...] = ()
    doomed: tuple[int, ...] = ()


class Terms:
    """The steady-state equations, as linear equations in terms that are positive unless one of their unknowns is 0."""

    def __init__(self, kinetics: Kinetics, algebraic: Algebraic) -> None:
        self._kinetics = kinetics
        self.names = (*kinetics.species, *algebraic.roots)
        self._shown = {name: f"({base})^(1/{d})" for name, (base, d) in algebraic.roots.items()}
        self._bits = {name: 1 << k for k, name in enumerate(self.names)}
        self._columns: dict[tuple[Monomial, object, int], int] = {}
        self._supports: list[int] = []
        self._linear: list[bool] = []
        self._reads: list[int] = []
        self.inverted = 0
        """The unknowns that some rate divides by."""
        rates = [self._row(rate) for rate in algebraic.rates]
        self._changes = [_combination(row, rates) for row in kinetics.changes]
        offsets = list(accumulate(map(len, rates), initial=0))
        apart = [dict(enumerate(rate.values(), offset)) for rate, offset in zip(rates, offsets, strict=False)]
        self._fluxes = [_combination(row, apart) for row in kinetics.changes]
        """The rates of change, with like terms of different reactions kept apart."""
        self._roots = [self._row(Quotient(f)) for f in root_equations(algebraic)]
        self._laws = [self._row(Quotient(kinetics.form(law) - law[-1])) for law in kinetics.laws]
        self._rows = [*self._changes, *self._roots, *self._laws]

    def __len__(self) -> int:
        return len(self._supports)

    def _row(self, f: Quotient) -> Row:
        """A term over a denominator of unknown sign is the difference of two positive ones."""
        below = frozenset(f.factors.items())
        definite = all(has_one_sign([1, *g.terms.values()]) for g in f.factors)
        row = {}
        for monomial, c in f.numerator.terms.items():
            self.inverted |= self.mask(name for name, e in monomial if e < 0)
            for sign in (1,) if definite else (1, -1):
                if (key := (monomial, below, sign)) not in self._columns:
                    self._columns[key] = len(self._supports)
                    self._supports.append(support := self.mask(name for name, _ in monomial))
                    self._reads.append(support | self.mask(name for g in f.factors for name in g.names))
                    self._linear.append(not below and [e for _, e in monomial] in ([], [1]))
                row[self._columns[key]] = sign * rational(c)
        return row

    def mask(self, names: Iterable[str]) -> int:
        return sum({self._bits[name] for name in names})

    def named(self, mask: int) -> list[str]:
        return [name for name in self.names if mask & self._bits[name]]

    def _live(self, rows: Iterable[Row], zero: int) -> list[Row]:
        found = ({j: c for j, c in row.items() if not self._supports[j] & zero} for row in rows)
        return [row for row in found if row]

    def propagated(self, pattern: Pattern) -> Pattern | None:
        """With all that follows from single equations, or None if they contradict it."""
        zero, positive = pattern.zero, pattern.positive | self.inverted
        while not zero & positive:
            before, doomed = (zero, positive), list[int]()
            for row in self._live([*self._rows, *pattern.implied], zero):
                rising, falling = ([self._supports[j] for j, c in row.items() if c * s > 0] for s in (1, -1))
                for these, others in ((rising, falling), (falling, rising)):
                    if not others:
                        doomed += [support & ~positive for support in these]
                    elif len(others) == 1 and any(not support & ~positive for support in these):
                        positive |= others[0]
            if 0 in doomed:
                return None
            zero |= sum({support for support in doomed if support.bit_count() == 1})
            if (zero, positive) == before:
                return Pattern(zero, positive, pattern.implied, tuple(doomed))
        return None

    def strengthened(self, pattern: Pattern) -> Pattern | None:
        """With one more implied equation, whose terms have one sign; None if no combination of the equations has."""
        implied = _one_signed(self._live(self._rows, pattern.zero))
        return None if implied is None else replace(pattern, implied=(*pattern.implied, implied))

    def is_linear(self, zero: int) -> bool:
        return all(self._linear[j] for row in self._live(self._rows, zero) for j in row)

    def branching(self, pattern: Pattern) -> int:
        """An unknown that is worth deciding next, or 0 if the open ones occur in the conservation laws alone."""
        live = {j for row in self._live([*self._changes, *self._roots], pattern.zero) for j in row}
        supports = pattern.doomed or [self._reads[j] for j in sorted(live)]
        counts = Counter(bit for s in supports for bit in bits_of(s & ~pattern.zero & ~pattern.positive))
        return counts.most_common(1)[0][0] if counts else 0

    def obstacle(self, combine: bool = True) -> str | None:
        """Why no steady state is positive, if the signs show it. `combine` also tries combinations of equations."""
        if self._roots:
            # A root can vanish though no species does.
            species = self.mask(self._kinetics.species)
            if self.propagated(Pattern(positive=species)) is not None:
                return None
        laws = zip(self._kinetics.laws, self._laws, strict=True)
        causes = [self._empty_law(law) for law, row in laws if has_one_sign(row.values())]
        changes = zip(self._kinetics.species, self._changes, strict=True)
        lopsided = [(name, row) for name, row in changes if has_one_sign(row.values())]
        causes += [self._one_way(*item) for item in sorted(lopsided, key=lambda item: len(item[1]))]
        for rows in (self._fluxes, self._changes) if combine else ():
            if not causes and (weights := _monotone_sum(rows)) is not None:
                causes.append(
                    self._one_way(str(self._kinetics.form(weights)), _combination(weights, self._changes))
                )
        if not causes and combine and (row := _one_signed(self._rows)) is not None:
            causes.append(f"with these totals, the rates balance only where {self._zero_products(row)}")
        if not causes:
            return None
        forced = self.named(pattern.zero) if (pattern := self.propagated(Pattern())) else []
        forced = [name for name in forced if name in self._kinetics.species]
        return "; ".join(causes[:3] + [f"in all, {_listed(forced)} must vanish"] * (len(forced) > 1))

    def _empty_law(self, law: Sequence[Rational]) -> str:
        form = self._kinetics.form(law)
        return f"{form} {'starts at 0 and never changes' if not law[-1] else f'would have to be {law[-1]}'}"

    def _one_way(self, subject: str, row: Row) -> str:
        verb = "only accumulates" if next(iter(row.values())) > 0 else "is only consumed"
        if not all(self._supports[j] & ~self.inverted for j in row):
            return f"{subject} {verb}, and that never stops"
        return f"{subject} {verb}, until {self._zero_products(row)}"

    def _zero_products(self, row: Row) -> str:
        supports = {self._supports[j] for j in row} - {0}
        least = [s for s in sorted(supports) if not any(t != s and t & s == t for t in supports)]
        products = ["*".join(self._shown.get(x, x) for x in self.named(support)) for support in least]
        return f"{_listed(products)} {'is' if len(products) == 1 else 'are'} 0" if products else "1 = 0"


def root_equations(algebraic: Algebraic) -> list[Polynomial]:
    roots = algebraic.roots.items()
    return [Polynomial.variable(name) ** d * base.denominator - base.numerator for name, (base, d) in roots]


def bits_of(mask: int) -> Iterator[int]:
    while mask:
        yield (lowest := mask & -mask)
        mask ^= lowest


def _combination(weights: Sequence[Rational], rows: Sequence[Row]) -> Row:
    total: dict[int, Rational] = {}
    for weight, row in zip(weights, rows, strict=True):
        for j, c in row.items() if weight else ():
            total[j] = total.get(j, 0) + weight * c
    return {j: c for j, c in total.items() if c}


def _one_signed(rows: Sequence[Row]) -> Row | None:
    columns = sorted({j for row in rows for j in row})
    positive, vector = stiemke_alternative([[row.get(j, 0) for j in columns] for row in rows], len(columns))
    return None if positive else {j: c for j, c in zip(columns, vector, strict=True) if c}


def _monotone_sum(rows: Sequence[Row]) -> list[int] | None:
    """Weights, mostly positive, that combine the rows to one whose terms have one sign."""
    if (change := _one_signed(rows)) is None:
        return None
    columns = sorted({j for row in rows for j in row})
    matrix = [[row.get(j, 0) for row in [*rows, change]] for j in columns]
    weights = primitive(kernel(matrix, len(rows) + 1)[len(rows)][:-1])
    return weights if sum(weights) > 0 else [-w for w in weights]


def _listed(items: Sequence[str]) -> str:
    if len(items) > _LISTED + 1:
        items = [*items[:_LISTED], f"{len(items) - _LISTED} more"]
    return f"{', '.join(items[:-1])} and {items[-1]}" if items[1:] else "".join(items)
