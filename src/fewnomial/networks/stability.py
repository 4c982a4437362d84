"""The linearisation at a steady state, in ball arithmetic."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from fewnomial.algebra.balls import RealBall, to_ball
from fewnomial.algebra.numbers import Exact
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.networks.evaluation import with_values
from fewnomial.networks.multistationarity import law_matrix
from fewnomial.networks.network import Network
from fewnomial.networks.subspaces import echelon, transposed
from fewnomial.runtime.lazy import flint


def value_at(f: Polynomial, point: Mapping[str, RealBall]) -> RealBall:
    terms = (
        math.prod((point[name] ** e for name, e in m), start=to_ball(c).real) for m, c in f.terms.items()
    )
    return sum(terms, flint.arb(0))


class Linearization:
    """Independent species serve as coordinates of the compatibility class."""

    def __init__(self, network: Network) -> None:
        values: dict[str, Exact] = {name: x for name, x in network.parameters.items() if x is not None}
        self._network = network
        self._rates = [with_values(r.rate, values) for r in network.reactions]
        self._directions = echelon(transposed(network.stoichiometry, len(network.reactions)))

    def stable(self, point: Mapping[str, RealBall]) -> bool | None:
        """Whether all eigenvalues within the class have negative real parts; None if the balls can't tell."""
        if not self._directions:
            return True
        basis = flint.arb_mat(
            [[to_ball(x).real for x in row] for row in self._directions.values()]
        ).transpose()
        return is_hurwitz((flint.arb_mat(self._jacobian(point)) * basis).charpoly().coeffs()[::-1])

    def insensitive(self, point: Mapping[str, RealBall]) -> set[str]:
        """The species whose derivatives by all totals may be 0."""
        laws, rank = law_matrix(self._network), len(self._directions)
        species = self._network.species
        totals = flint.arb_mat([[int(i == rank + j) for j in range(len(laws))] for i in range(len(species))])
        slopes = flint.arb_mat(self._jacobian(point) + laws).solve(totals, nonstop=True).tolist()
        return {name for name, row in zip(species, slopes, strict=True) if all(x.contains(0) for x in row)}

    def _jacobian(self, point: Mapping[str, RealBall]) -> list[list[Any]]:
        """The rows of the independent species."""
        species = self._network.species
        rows = {species[k]: dict.fromkeys(species, flint.arb(0)) for k in self._directions}
        for reaction, rate in zip(self._network.reactions, self._rates, strict=True):
            top, bottom = rate.numerator, rate.denominator
            above, below = value_at(top, point), value_at(bottom, point)
            for name in dict.fromkeys([*top.names, *bottom.names]):
                rise, fall = value_at(top.derivative(name), point), value_at(bottom.derivative(name), point)
                for changed, factor in reaction.changes.items():
                    if changed in rows:
                        rows[changed][name] += to_ball(factor).real * (rise - above * fall / below) / below
        return [list(row.values()) for row in rows.values()]


def is_hurwitz(coefficients: Sequence[RealBall]) -> bool | None:
    """Routh's test of a monic polynomial, from its leading coefficient down. False means a root on the right.

    >>> [is_hurwitz([flint.arb(c) for c in (1, 1, 2, last)]) for last in (1, 2, 3)]
    [True, None, False]
    """
    if any(c < 0 for c in coefficients):
        return False
    upper, lower = list(coefficients[::2]), list(coefficients[1::2])
    while lower:
        if not lower[0] > 0:
            return False if lower[0] < 0 else None
        ratio = upper[0] / lower[0]
        upper, lower = lower, [a - ratio * b for a, b in zip(upper[1:], [*lower[1:], 0], strict=False)]
    return True
