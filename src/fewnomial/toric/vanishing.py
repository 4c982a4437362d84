"""On which members of a family a polynomial vanishes identically."""

from __future__ import annotations

import math
from collections.abc import Sequence

from fewnomial.algebra.balls import precision, to_ball
from fewnomial.algebra.numbers import Exact, height
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.toric.families import Family
from fewnomial.toric.maps import MonomialMap
from fewnomial.toric.radicals import Radical
from fewnomial.toric.relations import Relation, Sparse, added, pairing

_SPARE_BITS = 256


class Restriction:
    """A polynomial on a family. Its terms fall into groups with one monomial in the parameters each."""

    def __init__(self, f: Polynomial, family: Family) -> None:
        place = {name: j for j, name in enumerate(family.variables)}
        groups: dict[tuple[int, ...], list[tuple[Sparse, Exact]]] = {}
        for monomial, c in f.terms.items():
            u = {place[name]: e for name, e in monomial}
            if not any(family.zeros >> j & 1 for j in u):
                groups.setdefault(tuple(pairing(u, v) for v in family.cosets.kernel), []).append((u, c))
        self.groups = list(groups.values())
        self.proved = True
        """False once a sum was taken for 0 because it is so to a high precision."""

    @property
    def never_vanishes(self) -> bool:
        return any(len(group) == 1 for group in self.groups)

    def relations(self) -> list[Relation] | None:
        """Those that say it vanishes, if every group is a binomial."""
        if any(len(group) != 2 for group in self.groups):
            return None
        return [Relation(added(u, -1, v), Radical.of(-b) / Radical.of(a)) for (u, a), (v, b) in self.groups]

    def vanishes_on(self, member: MonomialMap) -> bool:
        return all(
            self._cancel([(c, member.value(added(u, -1, group[0][0]))) for u, c in group])
            for group in self.groups
        )

    def _cancel(self, terms: Sequence[tuple[Exact, Radical]]) -> bool:
        values = [value for _, radical in terms if (value := radical.exact()) is not None]
        if len(values) == len(terms):
            return not sum(c * value for (c, _), value in zip(terms, values, strict=True))
        heights = (height(c) + sum(math.ceil(abs(e)) * height(b) for b, e in r.powers) for c, r in terms)
        with precision(_SPARE_BITS + min(4 * sum(heights), 100_000)):
            zero = bool(sum((to_ball(c) * radical.ball() for c, radical in terms), to_ball(0)).contains(0))
        self.proved &= not zero
        return zero
