"""Implicit equations by interpolation: on a Newton polytope for a hypersurface, and degree by degree otherwise."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from fewnomial.algebra.arrays import IntArray
from fewnomial.algebra.balls import Ball, midpoint, precision
from fewnomial.algebra.numbers import Constant, Exact, gaussian, parts_of
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.recovery import exact_in
from fewnomial.errors import UndecidedError
from fewnomial.ideals.shape import modular_shape
from fewnomial.implicitization.ball_samples import all_relations, only_relation, vanishes
from fewnomial.implicitization.lattice_points import lattice_points
from fewnomial.implicitization.modular_samples import RationalMap
from fewnomial.implicitization.newton import PolytopeSearch
from fewnomial.implicitization.results import Verification
from fewnomial.polytopes.cones import Vector
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.expansions import equations_of
from fewnomial.singularities.ranks import NoGapError
from fewnomial.tropical.oracle import Oracle
from fewnomial.tropical.projection import Projection
from fewnomial.varieties.witness import Witness

_DOUBLINGS = 4
_STRENGTH: tuple[Verification, ...] = ("none", "numerical", "modulo a prime", "random points", "substitution")

_Terms = dict[Vector, Ball]


@dataclass(frozen=True, slots=True)
class InterpolationOptions:
    """Numbers of monomials: first for samples in Arb, and then for the far cheaper ones modulo primes."""

    hypersurface: tuple[int, int] = (600, 4000)
    """The most in a hypersurface's equation. The linear algebra is dense."""
    low_degrees: tuple[int, int] = (130, 1500)
    """The most in one degree for another variety, where a whole null space is needed."""
    without_polytope: tuple[int, int] = (40, 500)
    """With so few, interpolation takes less time than finding the Newton polytope would."""
    max_vertices: int = 400
    """A polytope with more vertices has too many lattice points anyway."""
    verification_work: int = 2_000_000
    """For the Gröbner bases that check the equations, in units of about a microsecond."""
    elimination_work: int = 200_000
    """For the one that checks a degree, face or polytope. Where it would take longer, paths are the only way."""


@dataclass(frozen=True, slots=True)
class Found:
    """`degree` is that up to which the polynomials generate all that vanish."""

    polynomials: tuple[Polynomial, ...]
    verification: Verification
    degree: int


class Interpolation:
    def __init__(self, projection: Projection) -> None:
        self.projection, self.run, self.variables = projection, projection.run, projection.variables
        self.n, self.options = len(self.variables), self.run.options(InterpolationOptions)
        parts = (f for q in projection.coordinates for f in (q.numerator, q.denominator))
        self.modular = projection.is_parametrized and all(map(_is_rational, parts))
        self.map = RationalMap(projection.coordinates, self.run)

    def hypersurface(self, symmetries: Sequence[Vector] = (), limit: int | None = None) -> Found:
        """The product of the largest pieces' equations. `limit` lowers the bound on the number of monomials."""
        pieces = self.projection.largest
        for trusting in (True, False):
            supports = [
                self._candidates(p, symmetries if len(pieces) == 1 else (), limit, trusting) for p in pieces
            ]
            found = self._modular(supports[0]) if self.modular else self._numerical(pieces, supports)
            if found and found.degree == sum(len(piece.points) for piece in pieces):
                return found
        raise UndecidedError("no polynomial of the degree that the witness set shows vanishes on the image")

    def without_degree(self) -> Found:
        """The equation of a rational map's image, by trying one degree after another."""
        degree = 1
        while self.modular and (monomials := self._all(degree, self.options.low_degrees[True])) is not None:
            if found := self._modular(monomials):
                return found
            degree += 1
        raise UndecidedError("the image has no equation of low degree")

    def _all(self, degree: int, limit: int) -> IntArray | None:
        if math.comb(self.n + degree, degree) > 20 * limit:
            return None
        return lattice_points(self.n, degree, (), (), limit, self.run)

    def _candidates(
        self, piece: Witness, symmetries: Sequence[Vector], limit: int | None, trusting: bool
    ) -> IntArray:
        """The lattice points of the Newton polytope, or unless `trusting` of a bound on it that is surer."""
        degree, most = len(piece.points), limit or self.options.hypersurface[self.modular]
        oracle = Oracle([piece], self.projection.homogeneities, self.run)
        points = lattice_points(self.n, degree, (), oracle.equations, most, self.run)
        # Long coefficients make the oracle slow.
        few = self.options.without_polytope[self.modular] * (
            1 if piece.sliced.coefficient_height <= 30 else 8
        )
        if trusting and limit is None and (points is None or len(points) > few):
            polytope = PolytopeSearch(oracle, symmetries, most_vertices=self.options.max_vertices).finish()
            self.run.check_time()
            points = lattice_points(self.n, degree, polytope.bounds, polytope.equations, most, self.run)
        if points is None:
            raise UndecidedError(
                f"the equation may have more than {most:,} terms, which is too many to interpolate"
            )
        return points

    def _modular(self, monomials: IntArray) -> Found | None:
        for _ in range(3):
            if not (relations := self.map.relations(monomials)):
                return None
            f = self._polynomial(monomials, relations[0])
            if verification := self.map.check(f, self.variables):
                return Found((f,), verification, f.degree())
        return None

    def _precisions(self, pieces: Sequence[Witness], degree: int) -> Iterator[int]:
        bits = max(piece.sliced.bits for piece in pieces) + 8 * degree
        bits = max(bits, equations_of(self.projection.system).separation_precision(self.run) + 8 * degree)
        return (bits << doubling for doubling in range(_DOUBLINGS))

    def _numerical(self, pieces: Sequence[Witness], supports: Sequence[IntArray]) -> Found | None:
        """Factors that are conjugate over the rationals are recognised as one product."""
        product, left = Polynomial.constant(1), list(zip(pieces, supports, strict=True))
        degree, rest = sum(len(piece.points) for piece in pieces), None
        for bits in self._precisions(pieces, degree):
            rest, unknown = {(0,) * self.n: flint.acb(1)}, []
            for piece, monomials in left:
                values = only_relation(piece, monomials, bits, self.run)
                terms = values and {
                    tuple(m): c for m, c in zip(monomials.tolist(), values, strict=True) if not c.is_zero()
                }
                if terms and (f := self._recognised(terms, [piece], bits)) and _is_rational(f):
                    product *= f
                    continue
                unknown.append((piece, monomials))
                with precision(bits):
                    rest = _times(rest, terms) if rest and terms else None
            left = unknown
            if rest and (f := self._recognised(rest, [piece for piece, _ in left], bits)):
                whole = _primitive(product * f)
                return Found((whole,), self._verification([whole], pieces), whole.degree())
        if rest is None or max(map(sum, rest)) + product.degree() != degree:
            return None
        return Found((product * self._rounded(rest),), "none", degree)

    def _recognised(self, terms: _Terms, pieces: Sequence[Witness], bits: int) -> Polynomial | None:
        coefficients = []
        with precision(bits):
            for value in terms.values():
                if (c := exact_in(value)) is None:
                    return None
                coefficients.append(c)
        f = Polynomial.from_terms(self.variables, terms, coefficients)
        return f if vanishes(f, self.variables, pieces, bits, self.run) else None

    def _rounded(self, terms: _Terms) -> Polynomial:
        def short(x: Fraction) -> Fraction:
            return Fraction(f"{Decimal(x.numerator) / x.denominator:.16e}")

        parts = (
            (
                0 if part.contains(0) else short(x)
                for part, x in zip((c.real, c.imag), midpoint(c), strict=True)
            )
            for c in terms.values()
        )
        return Polynomial.from_terms(self.variables, terms, (gaussian(*pair) for pair in parts))

    def _verification(self, polynomials: Sequence[Polynomial], pieces: Sequence[Witness]) -> Verification:
        """Those that vanish on all pieces do so where the system holds, which a Gröbner basis shows or refutes."""
        system = self.projection.system
        for f in polynomials:
            shape = modular_shape(
                replace(system, nonzero=(*system.nonzero, f)),
                self.run.quiet(),
                budget=self.options.verification_work // len(polynomials),
            )
            if shape is None or shape.dimension >= 0:
                return "none" if shape and len(pieces) == len(self.projection.pieces) else "numerical"
        return "modulo a prime"

    def _polynomial(self, monomials: IntArray, coefficients: Mapping[int, Exact]) -> Polynomial:
        return _primitive(
            Polynomial.from_terms(
                self.variables, monomials[list(coefficients)].tolist(), coefficients.values()
            )
        )

    def low_degrees(self) -> Found:
        """The reduced Gröbner basis in graded reverse lexicographic order, up to some degree.

        A variety is cut out by equations of at most its degree, so that is where this stops at the latest.
        """
        pieces, most = self.projection.pieces, self.options.low_degrees[self.modular]
        found: list[Polynomial] = []
        checks: list[Verification] = []
        leads = np.zeros((0, self.n), np.int64)
        reached = 0
        for degree in range(1, sum(len(piece.points) for piece in pieces) + 1):
            if (monomials := self._all(degree, 20 * most)) is None:
                break
            for lead in leads:
                monomials = monomials[~np.all(monomials >= lead, axis=1)]
            if len(monomials) > most:
                break
            for last, f, check in self._relations(monomials, degree):
                leads = np.vstack([leads, monomials[last]])
                found.append(f)
                checks.append(check)
            reached = degree
        weakest = _STRENGTH[min(map(_STRENGTH.index, checks), default=-1)]
        return Found(
            tuple(found), self._verification(found, pieces) if weakest == "numerical" else weakest, reached
        )

    def _relations(self, monomials: IntArray, degree: int) -> list[tuple[int, Polynomial, Verification]]:
        """Each relation's last monomial, itself, and how it was checked."""
        pieces = self.projection.pieces
        results: list[tuple[int, Polynomial, Verification]] | None = None
        for bits in self._precisions(pieces, degree):
            if self.modular:
                exactly = [
                    (max(row), self._polynomial(monomials, row)) for row in self.map.relations(monomials)
                ]
                checked = [
                    (last, f, check) for last, f in exactly if (check := self.map.check(f, self.variables))
                ]
                if len(checked) == len(exactly):
                    return checked
                continue
            try:
                relations = all_relations(pieces, monomials, bits, self.run)
            except NoGapError:
                continue
            results = []
            for row in relations:
                terms = {tuple(monomials[j].tolist()): c for j, c in row.items()}
                f = self._recognised(terms, pieces, bits)
                results.append(
                    (max(row), _primitive(f), "numerical") if f else (max(row), self._rounded(terms), "none")
                )
            if all(check != "none" for _, _, check in results):
                break
        if results is None:
            raise UndecidedError(f"the number of equations of degree {degree} stayed unclear")
        return results


def _is_rational(f: Polynomial) -> bool:
    return not any(isinstance(c, Constant) for c in f.terms.values())


def _times(left: _Terms, right: _Terms) -> _Terms:
    product: _Terms = {}
    for a, x in left.items():
        for b, y in right.items():
            key = tuple(i + j for i, j in zip(a, b, strict=True))
            product[key] = product[key] + x * y if key in product else x * y
    return {key: c for key, c in product.items() if not c.contains(0)}


def _primitive(f: Polynomial) -> Polynomial:
    """The multiple whose coefficients are made of coprime whole numbers."""
    parts = [Fraction(v) for c in f.terms.values() for v in parts_of(c).values()]
    return f * Fraction(math.lcm(*(v.denominator for v in parts)), math.gcd(*(v.numerator for v in parts)))
