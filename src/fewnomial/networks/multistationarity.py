"""Whether a network with toric steady states can have several in one compatibility class.

Two positive steady states x and y have log(y/x) in the row space of the exponents A, and lie in one class if y - x
is in the kernel of the conservation laws W. Both vectors have the same signs. So that is ruled out unless these two
subspaces share a sign vector other than 0, which they do exactly if W diag(d) A' has a kernel for some positive d.
Its determinant is linear in each entry of d, so it has a positive zero unless its coefficients have one sign.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from fewnomial.algebra.numbers import Rational
from fewnomial.algebra.polynomial import Monomial
from fewnomial.errors import UndecidedError
from fewnomial.networks.evaluation import rational, with_values
from fewnomial.networks.network import Network
from fewnomial.networks.options import NetworkOptions
from fewnomial.networks.reactions import Reaction
from fewnomial.networks.subspaces import Rows, kernel, positive_kernel_vector, primitive, short_vector_like
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint


@dataclass(frozen=True, slots=True)
class Example:
    """Values of the parameters and the totals, and two positive steady states that they have. All are exact."""

    values: Mapping[str, Rational]
    states: tuple[tuple[Rational, ...], tuple[Rational, ...]]


def law_matrix(network: Network) -> list[list[int]]:
    return [
        [int(rational(law.form.terms.get(((name, 1),), 0))) for name in network.species]
        for law in network.conservation_laws
    ]


def shared_signs(laws: Rows, exponents: Rows, run: Run) -> tuple[list[int], list[int]] | None:
    """A vector that the exponents span and one orthogonal to the laws, with the same signs; None if there are none."""
    if not exponents:
        return None
    w, a = [primitive(row) for row in laws], [primitive(row) for row in exponents]
    width = len(a[0])
    weights = [1] * width if len(a) > len(w) else _singular_weights(w, a, run)
    if weights is None:
        return None
    direction = next(iter(kernel(_pairing(w, weights, a), len(a)).values()))
    u = [sum((t * row[j] for t, row in zip(direction, a, strict=True)), Fraction(0)) for j in range(width)]
    v = [d * x for d, x in zip(weights, u, strict=True)]
    return short_vector_like(u, list(kernel(a, width).values())), short_vector_like(v, w)


def _pairing(
    w: Sequence[Sequence[int]], weights: Sequence[Any], a: Sequence[Sequence[int]]
) -> list[list[Any]]:
    return [[sum(x * y * d for x, d, y in zip(p, weights, q, strict=True) if x and y) for q in a] for p in w]


def _singular_weights(w: list[list[int]], a: list[list[int]], run: Run) -> list[int] | None:
    def determinant(weights: Sequence[int]) -> int:
        return int(flint.fmpz_mat(_pairing(w, weights, a)).det())

    width = len(a[0])
    here = [1] * width
    if not (value := determinant(here)):
        return here
    count = run.options(NetworkOptions).sign_tries
    tries = ([1 << e for e in run.rng.integers(0, 2 + k, width).tolist()] for k in range(count))
    there = next((weights for weights in tries if determinant(weights) * value <= 0), None)
    if there is None:
        if (term := _opposite_term(w, a, value, run)) is None:
            return None
        there = here
        while determinant(there) * value > 0:
            there = [2 * d if inside else d for d, inside in zip(there, term, strict=True)]
    # Change one weight at a time. Along the step on which the sign turns, the determinant is linear.
    for j in range(width):
        step = [*here[:j], there[j], *here[j + 1 :]]
        if (after := determinant(step)) * value <= 0:
            return primitive(
                [*here[:j], Fraction(there[j] * value - here[j] * after, value - after), *here[j + 1 :]]
            )
        here, value = step, after
    raise AssertionError("the determinant changes sign between the two ends")


def _opposite_term(w: list[list[int]], a: list[list[int]], sign: int, run: Run) -> list[bool] | None:
    """The weights in a term of the determinant that has the other sign, by expanding it row by row."""
    context = flint.fmpz_mpoly_ctx.get(("d", len(a[0])), "lex")
    minors, max_terms = {0: context.constant(1)}, run.options(NetworkOptions).max_terms
    for row in _pairing(w, context.gens(), a):
        grown: dict[int, Any] = {}
        size = 0
        for columns, minor in minors.items():
            run.check_time()
            for j, entry in enumerate(row):
                if entry != 0 and not columns >> j & 1:
                    size += 30 + len(minor) * len(entry)
                    if size > max_terms:
                        raise UndecidedError("the determinant of the sign condition has too many terms")
                    term = minor * entry * (-1) ** (columns >> j).bit_count()
                    grown[columns | 1 << j] = grown.get(columns | 1 << j, 0) + term
        minors = grown
    (whole,) = minors.values()
    k = next((k for k, c in enumerate(whole.coeffs()) if c * sign < 0), None)
    return None if k is None else [bool(e) for e in whole.monomial(k)]


def example(network: Network, u: Sequence[int], v: Sequence[int], run: Run) -> Example:
    """Two states with the quotient q^u and the difference v, and rate constants that make them steady.

    Constants that give the first state a balanced positive flux make it steady, and with it the second. Raises
    `UndecidedError` if the constants can't be chosen freely.
    """
    if (largest := max(map(abs, u))) > run.options(NetworkOptions).max_exponent:
        raise UndecidedError("the example would need numbers of too many digits")
    ratios = [(1 + Fraction(1, -(-largest // 4))) ** e for e in u]
    first = [d / (ratio - 1) if d else Fraction(1) for d, ratio in zip(v, ratios, strict=True)]
    second = [x * ratio for x, ratio in zip(first, ratios, strict=True)]
    terms = _terms(network)
    columns = [
        [r.changes.get(name, 0) * (1 if c > 0 else -1) for r, _, c, _ in terms] for name in network.species
    ]
    flux = positive_kernel_vector(columns, len(terms))
    if not isinstance(flux, list):
        raise UndecidedError("no positive flux through all reactions was found")
    values: dict[str, Rational] = {name: x if x and x > 0 else 1 for name, x in network.parameters.items()}
    values.update((own, 1) for *_, own in terms)
    point = {**values, **dict(zip(network.species, first, strict=True))}
    for (reaction, monomial, c, own), wanted in zip(terms, flux, strict=True):
        below = rational(reaction.rate.denominator.substitute(point).constant_term)
        size = math.prod((Fraction(point[name]) ** e for name, e in monomial), start=abs(Fraction(c)))
        values[own] = wanted * below / size
    for state in (first, second):
        point = {**values, **dict(zip(network.species, state, strict=True))}
        if min(point.values()) <= 0 or any(with_values(f, point).numerator for f in network.rates_of_change):
            raise UndecidedError("the rate constants that were tried are exceptional")
    for law in network.conservation_laws:
        values[law.name] = rational(law.form.substitute(point).constant_term)
    return Example(values, (tuple(first), tuple(second)))


def _terms(network: Network) -> list[tuple[Reaction, Monomial, Rational, str]]:
    """Each term of each rate, with a parameter that is a factor of it and occurs nowhere else."""
    active = [r for r in network.reactions if r.changes]
    terms = [(r, monomial, rational(c)) for r in active for monomial, c in r.rate.numerator.terms.items()]
    uses = Counter(name for _, monomial, _ in terms for name, _ in monomial)
    uses.update(name for r in active for f in r.rate.factors for name in f.names)
    found = []
    for reaction, monomial, c in terms:
        own = [name for name, e in monomial if e == 1 and uses[name] == 1 and name in network.parameters]
        if not own or any(name in network.species for f in reaction.rate.factors for name in f.names):
            raise UndecidedError(
                f"the rate of reaction {reaction.name} has no mass-action constant of its own"
            )
        found.append((reaction, monomial, c, own[0]))
    return found
