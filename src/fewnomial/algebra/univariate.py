"""The common roots of polynomials in one unknown, with multiplicities that are exact."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from fewnomial.algebra.aberth import Evaluator
from fewnomial.algebra.balls import Ball, precision, to_ball
from fewnomial.algebra.isolation import isolate
from fewnomial.algebra.numbers import PI, Constant, Exact, conjugate, is_real, parts_of, power
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.runtime.lazy import flint

Dense: TypeAlias = list[Exact]
"""Coefficients from the constant term up; neither the first nor the last is 0."""

_PRIME = 2**61 - 1
_IMAGE_OF_PI = 314159265358979323


@dataclass(frozen=True, slots=True)
class UnivariateRoot:
    """A ball that holds this root and none of the others. A real root's imaginary part is exactly 0."""

    value: Ball
    multiplicity: int
    real: bool | None


def univariate_roots(
    polynomials: Sequence[Polynomial], name: str, *, excluded: Sequence[Polynomial] = (), bits: int = 64
) -> list[UnivariateRoot]:
    """The common roots of nonzero polynomials at which nothing in `excluded` vanishes, by real part.

    Each has `bits` bits of relative accuracy or more, and the root 0 is exact. A negative power excludes 0.

    >>> x = Polynomial.variable("x")
    >>> [(complex(r.value), r.multiplicity) for r in univariate_roots([x**2 * (2 * x - 1) ** 3], "x")]
    [(0j, 2), ((0.5+0j), 3)]
    """
    if not polynomials or not all(polynomials):
        raise ValueError("univariate_roots takes one or more nonzero polynomials")
    if not all(excluded):
        return []
    orders, wanted = zip(*(_dense(f, name) for f in polynomials), strict=True)
    shunned = [_dense(f, name) for f in excluded]
    unwanted = [f for _, f in shunned if len(f) > 1]
    if any(isinstance(c, Constant) for f in [*wanted, *unwanted] for c in f):
        found = _irrational_roots(wanted, unwanted, bits)
    else:
        found = _rational_roots(wanted, unwanted, bits)
    if min(orders) > 0 and not any(order for order, _ in shunned):
        found.append((flint.acb(0), min(orders)))
    found.sort(key=lambda pair: (pair[0].real.mid(), pair[0].imag.mid()))
    return [UnivariateRoot(value, multiplicity, value.imag.is_zero()) for value, multiplicity in found]


def _dense(f: Polynomial, name: str) -> tuple[int, Dense]:
    """The least exponent, and the coefficients from there on."""
    terms = dict(zip(f.support([name])[:, 0].tolist(), f.terms.values(), strict=True))
    return min(terms), [terms.get(k, 0) for k in range(min(terms), max(terms) + 1)]


def _fmpq(value: Any) -> Any:
    return flint.fmpq(value.numerator, value.denominator)


def _fraction(value: Any) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _rational_roots(wanted: Sequence[Dense], unwanted: Sequence[Dense], bits: int) -> list[tuple[Ball, int]]:
    common = functools.reduce(flint.fmpq_poly.gcd, (flint.fmpq_poly([*map(_fmpq, f)]) for f in wanted))
    factors = []
    for factor, multiplicity in common.numer().factor_squarefree()[1]:
        for f in unwanted:
            factor //= factor.gcd(flint.fmpq_poly([*map(_fmpq, f)]).numer())
        if factor.degree() > 0:
            factors.append(([int(c) for c in factor.coeffs()], multiplicity))
    while True:
        groups = [[(z, multiplicity) for z in isolate(f, bits, "mirror")] for f, multiplicity in factors]
        pairs = (
            (a, b) for k, group in enumerate(groups) for other in groups[:k] for a in group for b in other
        )
        if not any(a[0].overlaps(b[0]) for a, b in pairs):
            return [pair for group in groups for pair in group]
        bits = 2 * max(bits, 32)


def _irrational_roots(
    wanted: Sequence[Dense], unwanted: Sequence[Dense], bits: int
) -> list[tuple[Ball, int]]:
    """Most polynomials are squarefree and coprime, which their images in a finite field prove."""
    if any(len(f) == 1 for f in wanted) or (len(wanted) > 1 and _surely_coprime(wanted)):
        return []
    unwanted = [g for g in unwanted if not _surely_coprime([*wanted, g])]
    f = wanted[0]
    if len(wanted) == 1 and not unwanted and _surely_coprime([f, [c * k for k, c in enumerate(f)][1:]]):
        turned = [c * conjugate(f[-1]) for c in f]
        if all(map(is_real, turned)):
            return [(z, 1) for z in isolate(f, bits, "mirror")]
        if _surely_coprime([f, [*map(conjugate, f)]]):
            return [(z, 1) for z in isolate(f, bits, "empty")]
    candidates = _squarefree_norm([*wanted, *unwanted])
    while True:
        roots = isolate(candidates, bits, "mirror")
        with precision(bits + 64):
            orders = [_orders(g, roots) for g in [*wanted, *unwanted]]
        # Each order is an upper bound, and all the roots are there: if the sum is right, so is each order.
        if all(sum(row) == len(g) - 1 for row, g in zip(orders, [*wanted, *unwanted], strict=True)):
            rows = zip(roots, zip(*orders, strict=True), strict=True)
            return [
                (z, m) for z, row in rows if (m := min(row[: len(wanted)])) and not any(row[len(wanted) :])
            ]
        bits = 2 * max(bits, 32)


def _orders(f: Dense, points: Sequence[Ball]) -> list[int]:
    """For each ball, the first derivative that surely has no zero in it; cut short if the sum is too high."""
    orders = [0] * len(points)
    derivative, unsure = flint.acb_poly([*map(to_ball, f)]), list(range(len(points)))
    while unsure and sum(orders) < len(f):
        evaluate = Evaluator(derivative.coeffs())
        unsure = [k for k in unsure if evaluate(points[k])[0].contains(0)]
        for k in unsure:
            orders[k] += 1
        derivative = derivative.derivative()
    return orders


def _radicals(polynomials: Iterable[Dense]) -> list[int]:
    """-1 and pairwise coprime numbers, such that each radicand is a product of some of them."""
    base: list[int] = []
    for radicand in sorted({abs(r) for f in polynomials for c in f for r, _ in parts_of(c)}):
        split = [part for q in base for part in (math.gcd(q, radicand), q // math.gcd(q, radicand))]
        base = [q for q in [*split, radicand // math.gcd(radicand, math.prod(base))] if q > 1]
    return [-1, *base]


def _has_radical(radicand: int, q: int) -> bool:
    return radicand < 0 if q < 0 else radicand % q == 0


def _surely_coprime(polynomials: Sequence[Dense]) -> bool:
    """Whether the images in a finite field with all square roots keep their degrees and are coprime."""
    field = flint.fq_default_ctx(_PRIME, 2)
    roots = {q: field(q).sqrt() for q in _radicals(polynomials)}

    @functools.cache
    def unit(radicand: int, k: int) -> Any:
        start = field(pow(_IMAGE_OF_PI, k, _PRIME))
        return math.prod((root for q, root in roots.items() if _has_radical(radicand, q)), start=start)

    def image(c: Exact) -> Any:
        parts = parts_of(c).items()
        return sum(unit(*u) * (v.numerator * pow(v.denominator, -1, _PRIME) % _PRIME) for u, v in parts)

    if any(v.denominator % _PRIME == 0 for f in polynomials for c in f for v in parts_of(c).values()):
        return False
    images = [flint.fq_default_poly_ctx(field)([*map(image, f)]) for f in polynomials]
    kept = all(g.degree() == len(f) - 1 for f, g in zip(polynomials, images, strict=True))
    return kept and functools.reduce(lambda f, g: f.gcd(g), images).degree() == 0


def _squarefree_norm(polynomials: Sequence[Dense]) -> Dense:
    """A squarefree polynomial over the rationals and pi, whose roots include those of all the given ones."""
    ring = flint.fmpq_mpoly_ctx.get(("x", "pi"), "lex")
    total = ring.constant(1)
    for f in polynomials:
        least = min(k for c in f for _, k in parts_of(c))
        terms: dict[int, dict[tuple[int, int], Any]] = {}
        for degree, c in enumerate(f):
            for (radicand, k), v in parts_of(c).items():
                terms.setdefault(radicand, {})[degree, k - least] = _fmpq(v)
        parts = {radicand: ring.from_dict(part) for radicand, part in terms.items()}
        for q in _radicals([f]):
            parts = _times_conjugate(parts, q)
        total *= parts[1]
    total //= total.gcd(total.derivative("x"))
    coefficients: Dense = [0] * (total.degrees()[0] + 1)
    for (degree, k), v in total.terms():
        coefficients[degree] += _fraction(v) * power(PI, int(k))
    return coefficients


def _times_conjugate(parts: dict[int, Any], q: int) -> dict[int, Any]:
    """Remove sqrt(q) from a sum of polynomials times square roots: (a + b)(a - b), where b has sqrt(q)."""
    if not any(_has_radical(r, q) and part for r, part in parts.items()):
        return {r: part for r, part in parts.items() if part}
    # A factor of all the parts would only be squared.
    common = functools.reduce(lambda f, g: f.gcd(g), parts.values())
    product: dict[int, Any] = {}
    for r, f in parts.items():
        for s, g in parts.items():
            if _has_radical(r, q) == _has_radical(s, q):
                shared = math.gcd(r, s)
                sign = (-1 if r < 0 and s < 0 else 1) * (-1 if _has_radical(r, q) else 1)
                product[r * s // shared**2] = product.get(r * s // shared**2, 0) + f * (g // common) * (
                    sign * shared
                )
    return product
