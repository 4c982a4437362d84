"""Exact polynomials in a height s over a base t: interpolation, resultants and real roots."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from fewnomial.algebra.balls import Ball, precision
from fewnomial.algebra.isolation import isolate
from fewnomial.algebra.numbers import Constant, Exact
from fewnomial.ideals.representation import Univariate
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint

Bivariate: TypeAlias = Any
"""A `flint.fmpq_mpoly` in s and t."""

Number: TypeAlias = Any
"""A `flint.fmpq`."""

_PRIME = 2**61 - 1
_LONG = 1000


def as_number(value: Exact) -> Number:
    assert not isinstance(value, Constant), "the coefficients were made rational"
    return flint.fmpq(value.numerator, value.denominator)


def ring() -> Any:
    return flint.fmpq_mpoly_ctx.get(("s", "t"), "lex")


def rows_of(f: Bivariate) -> list[Univariate]:
    """The coefficient of each power of s, from the constant one up, as a polynomial in t."""
    height, base = (int(d) + 1 for d in f.degrees())
    rows = [[0] * base for _ in range(height)]
    for (i, j), c in f.terms():
        rows[i][j] = c
    return [flint.fmpq_poly(row) for row in rows]


def from_rows(rows: Sequence[Univariate]) -> Bivariate:
    return ring().from_dict(
        {(i, j): c for i, row in enumerate(rows) for j, c in enumerate(row.coeffs()) if c}
    )


def small_integers() -> Iterable[int]:
    """0, 1, -1, 2, -2 and so on."""
    return (k // 2 + 1 if k % 2 else -(k // 2) for k in itertools.count())


def interpolated(nodes: Sequence[int], values: Sequence[Number]) -> Univariate:
    """The polynomial of least degree with these values, by Lagrange's formula summed in a binary tree."""
    weights = (math.prod(x - y for y in nodes if y != x) for x in nodes)
    level = [
        (flint.fmpq_poly([flint.fmpq(v) / w]), flint.fmpq_poly([-x, 1]))
        for x, v, w in zip(nodes, values, weights, strict=True)
    ]
    while len(level) > 1:
        pairs = zip(level[::2], level[1::2], strict=False)
        level = [(f * q + g * p, p * q) for (f, p), (g, q) in pairs] + level[len(level) - len(level) % 2 :]
    return level[0][0]


def interpolated_columns(nodes: Sequence[int], table: Sequence[Sequence[Number]]) -> list[Univariate]:
    """The same for each column of a table with a row for each node, by one product of integer matrices."""
    inverse, below = flint.fmpq_mat([[x**k for k in range(len(nodes))] for x in nodes]).inv().numer_denom()
    values, scale = flint.fmpq_mat(table).numer_denom()
    return [flint.fmpq_poly(column, below * scale) for column in (inverse * values).transpose().tolist()]


def common_denominator(nodes: Sequence[int], values: Sequence[Number], spare: int) -> Univariate | None:
    """That of a rational function with these values, if one fits with `spare` values left over to confirm it.

    The degrees come from Euclid's algorithm modulo a prime, and the coefficients from a linear system.
    """
    f = interpolated(nodes, values).numer()
    vanishing = math.prod(
        (flint.nmod_poly([-x, 1], _PRIME) for x in nodes), start=flint.nmod_poly([1], _PRIME)
    )
    before, remainder, degree = vanishing, flint.nmod_poly(f, _PRIME), 0
    while before.degree() - remainder.degree() <= spare:
        if not remainder:
            return None
        degree += before.degree() - remainder.degree()
        before, remainder = remainder, before % remainder
    # The numerator has so low a degree that its divided differences over all nodes, times these powers, vanish.
    weighted = [v / math.prod(x - y for y in nodes if y != x) for x, v in zip(nodes, values, strict=True)]
    count = len(nodes) - remainder.degree() - 1
    moments = [sum(w * x**k for x, w in zip(nodes, weighted, strict=True)) for k in range(count + degree)]
    matrix, _ = flint.fmpq_mat([moments[k : k + degree + 1] for k in range(count)]).numer_denom()
    kernel, nullity = matrix.nullspace()
    found = flint.fmpz_poly([kernel[k, 0] for k in range(degree + 1)])
    return flint.fmpq_poly(found // found.content()) if nullity == 1 else None


def resultant(f: Bivariate, g: Bivariate, run: Run) -> Univariate:
    """The resultant by s, up to a constant: it vanishes at each t over which f and g have a common zero."""
    (m, a), (n, b) = (map(int, h.degrees()) for h in (f, g))
    if not m or not n:
        return rows_of(g if not n else f)[0]
    total = int(f.total_degree()) * n + int(g.total_degree()) * m - m * n
    first, second = (_integer_rows(h) for h in (f, g))
    usable = (x for x in small_integers() if first[-1](x) and second[-1](x))
    nodes, values = list(itertools.islice(usable, min(a * n + b * m, total) + 1)), []
    for x in nodes:
        run.check_time()
        p, q = (flint.fmpq_poly([row(x) for row in rows]) for rows in (first, second))
        # A remainder has the same values at the roots of p, and is much shorter.
        rest = q % p
        values.append(p.resultant(rest) * p.leading_coefficient() ** (n - rest.degree()) if rest else 0)
    return interpolated(nodes, values)


def _integer_rows(f: Bivariate) -> list[Any]:
    rows = rows_of(f)
    scale = math.lcm(*(int(row.denom()) for row in rows))
    return [(row * scale).numer() for row in rows]


def complex_roots(f: Univariate, bits: int, clustered: bool = False) -> list[Ball]:
    """Disjoint balls for the roots of a squarefree polynomial. The real ones come first, in rising order.

    FLINT's method is the quicker one for a low degree, unless the roots are `clustered`, as they may be with long
    coefficients.
    """
    integers = f.numer() if isinstance(f, flint.fmpq_poly) else f
    if integers.degree() <= (1 if integers.height_bits() > _LONG else 2 if clustered else 12):
        with precision(bits):
            roots = [z for z, _ in integers.complex_roots()]
    else:
        coefficients = [int(c) for c in integers.coeffs()]
        roots = [flint.acb(0)] * (not coefficients[0])
        roots += isolate(coefficients[len(roots) :], bits, "mirror")
    return sorted(roots, key=lambda z: (not z.imag.is_zero(), z.real.mid()))
