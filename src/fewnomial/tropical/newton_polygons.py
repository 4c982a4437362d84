"""Every branch of a plane curve F(t, u) = 0 over t = 0, by the method of Newton and Puiseux, in balls."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

from fewnomial.algebra.balls import Ball, log2_size
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.ball_tape import BallTape
from fewnomial.evaluation.tape import compile_tape
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.ranks import NoGapError, clear_entries
from fewnomial.tropical.branches import (
    Series,
    lifted,
)

Plane: TypeAlias = Mapping[tuple[int, int], Ball]
"""The coefficient of t^i u^j."""

_MAX_DEPTH = 64


class Place(NamedTuple):
    """t = s^ramification, and u = the `known` terms + s^shift v, where v(0) = 0 is a regular root of `rest`."""

    ramification: int
    known: dict[int, Ball]
    shift: int
    rest: Plane

    def series(self, length: int, run: Run) -> tuple[int, Series]:
        """The order of u, and so many terms of u over that power of s."""
        order, terms = min(self.known), dict(self.known)
        wanted = order + length - self.shift
        if wanted > 1 and self.rest:
            # The coefficient of each power of v is a series in s, and a parameter of the tape.
            powers, v = sorted({j for _, j in self.rest}), Polynomial.variable("v")
            equation = Polynomial.sum(Polynomial.variable(f"a{j}") * v**j for j in powers)
            tape = BallTape(compile_tape([equation], ["v"], [f"a{j}" for j in powers]))
            series = [flint.acb_poly([self.rest.get((i, j), 0) for i in range(wanted)]) for j in powers]
            (row,) = lifted(tape, [0], [flint.acb(0)], [0], series, wanted, run)
            terms |= dict(enumerate(row[1:], self.shift + 1))
        return order, flint.acb_poly([terms.get(order + k, 0) for k in range(length)])


def places(curve: Plane, gap: int, run: Run) -> Iterator[Place]:
    """F has no repeated factor. The branch u = 0 is left out."""
    pending = [Place(1, {}, 0, curve)]
    while pending:
        run.check_time()
        ramification, known, shift, rest = place = pending.pop()
        if known and (0, 1) in rest:
            yield place
            continue
        if len(known) > _MAX_DEPTH:
            raise UndecidedError(f"two branches of a curve agree in their first {_MAX_DEPTH} terms")
        if known and all(j for _, j in rest):
            yield Place(ramification, known, shift, {})
        for p, q, edge in _edges(rest):
            for root in _distinct_roots(edge, gap) if p > 0 or not known else ():
                # Off the cut of the logarithm; the other q-th roots only rename s.
                c = root.root(q) if root.real.mid() >= 0 else (-root).root(q) * _root_of_minus_one(q)
                terms = {q * e: x for e, x in known.items()} | {q * shift + p: c}
                pending.append(
                    Place(q * ramification, terms, q * shift + p, _substituted(rest, p, q, c, gap))
                )


def _root_of_minus_one(q: int) -> Ball:
    return flint.acb(-1) if q % 2 else (flint.acb(1) / q).exp_pi_i()


def _edges(curve: Plane) -> Iterator[tuple[int, int, list[Ball]]]:
    """For each lower edge of the polygon: p and q for u = c t^(p/q), and the polynomial that c^q solves."""
    lowest: dict[int, int] = {}
    for i, j in sorted(curve, reverse=True):
        lowest[j] = i
    j = min(lowest)
    while j < max(lowest):
        end = j
        for k in sorted(k for k in lowest if k > j):
            if end == j or (lowest[k] - lowest[j]) * (end - j) <= (lowest[end] - lowest[j]) * (k - j):
                end = k
        steps = math.gcd(lowest[j] - lowest[end], end - j)
        p, q = (lowest[j] - lowest[end]) // steps, (end - j) // steps
        yield p, q, [curve.get((lowest[j] - k * p, j + k * q), flint.acb(0)) for k in range(steps + 1)]
        j = end


def _substituted(curve: Plane, p: int, q: int, c: Ball, gap: int) -> Plane:
    """F(s^q, s^p (c + v)), over the least power of s."""
    least = min(q * i + p * j for i, j in curve)
    terms: dict[tuple[int, int], Ball] = {}
    for (i, j), a in curve.items():
        for k in range(j + 1):
            key = q * i + p * j - least, k
            terms[key] = terms.get(key, 0) + a * math.comb(j, k) * c ** (j - k)
    return clear_entries(terms.items(), gap)


def _distinct_roots(coefficients: list[Ball], gap: int) -> list[Ball]:
    """Euclid's algorithm removes the repeated ones."""

    def trimmed(f: Series) -> Series:
        kept = clear_entries(enumerate(f.coeffs()), gap)
        return flint.acb_poly([kept.get(k, 0) for k in range(max(kept, default=-1) + 1)])

    f = flint.acb_poly(coefficients)
    a, b = f, f.derivative()
    while b.degree() >= 0:
        a, b = b, trimmed(divmod(a, b)[1])
    simple = trimmed(divmod(f, a)[0])
    if simple.degree() == 1:
        return [-simple[0] / simple[1]]
    sizes = [log2_size(c) for c in simple.coeffs() if not c.is_zero()]
    accuracy = min(flint.ctx.prec, *(c.rel_accuracy_bits() for c in simple.coeffs()))
    try:
        tolerance = flint.arb(2) ** math.ceil(max(sizes) - min(sizes) - 7 * accuracy / 8)
        return list(
            clear_entries(enumerate(simple.roots(tol=tolerance, maxprec=4 * flint.ctx.prec)), gap).values()
        )
    except ValueError:
        raise NoGapError("the roots on an edge of a Newton polygon stayed unclear") from None
