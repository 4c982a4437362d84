"""The result of `relations`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import overload

from fewnomial.algebra.polynomial import Polynomial
from fewnomial.display import Displayed


@dataclass(frozen=True, slots=True, repr=False)
class Relation:
    """A polynomial that vanishes; from `relations`, no part of its terms has another one. It prints as `text`.

    It is `exact` if all coefficients were recognised, which is checked numerically and not proved. Otherwise the
    first is 1 and the others are rounded. `minimal_polynomials` then has, for each coefficient in the order of
    `text`, its minimal polynomial if a small one was found.
    """

    polynomial: Polynomial
    exact: bool
    text: str
    minimal_polynomials: tuple[Polynomial | None, ...] = field(default=(), compare=False)

    @property
    def terms(self) -> int:
        return len(self.polynomial.terms)

    @property
    def degree(self) -> int:
        return self.polynomial.degree()

    def __repr__(self) -> str:
        return self.text


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Relations(Displayed, Sequence[Relation]):
    """The relations that were found, by their number of terms, and then their degree.

    None of at most `exhaustive_terms` terms is missing, with probability one. `exhaustive` says that this is all
    that was asked for.
    """

    variables: tuple[str, ...]
    relations: tuple[Relation, ...]
    exhaustive: bool
    exhaustive_terms: int
    seed: int
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.relations)

    @overload
    def __getitem__(self, k: int) -> Relation: ...
    @overload
    def __getitem__(self, k: slice) -> Sequence[Relation]: ...
    def __getitem__(self, k: int | slice) -> Relation | Sequence[Relation]:
        return self.relations[k]

    def __repr__(self) -> str:
        scope = "the search was exhaustive" if self.exhaustive else "NOT EXHAUSTIVE"
        lines = [f"{len(self):,} relation{'s' * (len(self) != 1)}; {scope}"]
        for relation in self:
            known = [str(f) for f in relation.minimal_polynomials if f is not None and f.degree() > 1]
            roots = f"; coefficients are roots of {', '.join(dict.fromkeys(known))}" * bool(known)
            lines.append(f"  {relation}" + f"  (rounded{roots})" * (not relation.exact))
        return "\n".join([*lines, *(f"Note: {note}." for note in self.notes)])
