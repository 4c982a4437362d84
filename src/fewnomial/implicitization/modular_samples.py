"""Linear relations among monomials in a rational map's coordinates, from exact samples modulo primes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from fewnomial.algebra.arrays import IntArray
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.errors import UndecidedError
from fewnomial.ideals.lifting import ChineseRemainders
from fewnomial.ideals.modular import Work
from fewnomial.ideals.primes import random_images
from fewnomial.implicitization.results import Verification
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint

_SPARE_SAMPLES = 8
_MAX_PRIMES = 4000
_TERMS_TO_SUBSTITUTE = 2e7


class RationalMap:
    """All coefficients are rational."""

    def __init__(self, coordinates: Sequence[Quotient], run: Run) -> None:
        self.run = run
        self.parts = [f for q in coordinates for f in _without_negative_powers(q)]
        self.names = sorted({name for f in self.parts for name in f.names})

    def relations(self, monomials: IntArray) -> list[dict[int, Fraction]]:
        """A basis of the combinations that vanish. Each has a last monomial, with factor 1, that the others lack."""
        prime, kernel = self._kernel(monomials)
        if not len(kernel):
            return []
        # Later primes need only the monomials that occur; one that was 0 by chance shows as a lost relation.
        used = np.flatnonzero(kernel.any(axis=0))
        shape, images, tried = _lasts(kernel[:, used]), {prime: kernel[:, used]}, 0
        for count in range(1, _MAX_PRIMES):
            if 8 * count > 9 * tried:
                tried, remainders = count, ChineseRemainders(list(images), Work(self.run))
                rows = [remainders.recognise(table, 1) for table in np.stack([*images.values()], axis=2)]
                if all(rows):
                    return [
                        {int(j): Fraction(int(c), int(bottom)) for j, c in zip(used, tops, strict=True) if c}
                        for tops, bottom in filter(None, rows)
                    ]
            self.run.report("primes", count)
            prime, images[prime] = self._kernel(monomials[used])
            if _lasts(images[prime]) != shape:
                return self.relations(monomials)
        raise UndecidedError(f"the coefficients have more than {15 * _MAX_PRIMES:,} bits")

    def _kernel(self, monomials: IntArray) -> tuple[int, IntArray]:
        self.run.check_time()
        size = len(monomials)
        prime, points = self._samples(size + _SPARE_SAMPLES)
        table = flint.nmod_mat(
            len(points), size, _monomial_values(points, monomials, prime).ravel().tolist(), prime
        )
        reduced, rank = table.rref()
        pivots: list[int] = []
        for j in range(size):
            if len(pivots) < rank and int(reduced[len(pivots), j]):
                pivots.append(j)
        free = sorted(set(range(size)) - set(pivots))
        kernel = np.zeros((len(free), size), np.int64)
        for row, j in zip(kernel, free, strict=True):
            row[pivots], row[j] = [-int(reduced[i, j]) % prime for i in range(rank)], 1
        return prime, kernel

    def _samples(self, count: int) -> tuple[int, IntArray]:
        images = random_images([c for f in self.parts for c in f.terms.values()], self.run.rng)
        assert images is not None
        prime, residues = images[0], iter(images[1])
        source = self.run.rng.integers(1, prime, (count, len(self.names)))
        values = [
            (
                _monomial_values(source, f.support(self.names), prime)
                * [next(residues) for _ in f.terms]
                % prime
            ).sum(axis=1)
            for f in self.parts
        ]
        tops, bottoms = (np.array(values[k::2], np.int64).T % prime for k in (0, 1))
        if not bottoms.all():
            return self._samples(count)
        inverses = np.array([pow(x, -1, prime) for x in bottoms.ravel().tolist()]).reshape(bottoms.shape)
        return prime, tops * inverses % prime

    def check(self, f: Polynomial, variables: Sequence[str]) -> Verification | None:
        """How f was found to vanish on the image, or None if it doesn't."""
        ring = flint.fmpq_mpoly_ctx.get(("t", max(len(self.names), 1)), "lex")
        parts = [
            ring.from_dict(
                {
                    (*row, 0)[: ring.nvars()]: _fmpq(c)
                    for row, c in zip(g.support(self.names).tolist(), g.terms.values(), strict=True)
                }
            )
            for g in self.parts
        ]
        # Each variable gets a partner for its denominator, and f becomes homogeneous in every pair.
        support = f.support(variables)
        paired = np.stack([support, support.max(axis=0) - support], axis=2).reshape(len(support), -1)
        form = flint.fmpq_mpoly_ctx.get(("y", len(parts)), "lex").from_dict(
            dict(zip(map(tuple, paired.tolist()), map(_fmpq, f.terms.values()), strict=True))
        )
        if self._size(paired) <= _TERMS_TO_SUBSTITUTE:
            return "substitution" if form.compose(*parts, ctx=ring).is_zero() else None
        for point in self.run.rng.integers(-(2**62), 2**62, (4, ring.nvars())).tolist():
            if form(*(g(*map(flint.fmpq, point)) for g in parts)) != 0:
                return None
        return "random points"

    def _size(self, exponents: IntArray) -> float:
        """A bound on the sum of the terms of the monomials, once they are expanded."""
        lengths, degrees = np.array([(max(len(g.terms), 1), max(g.degree(), 0)) for g in self.parts]).T
        return sum(
            min(
                math.prod(math.comb(int(k + e - 1), int(e)) for k, e in zip(lengths, row, strict=True)),
                math.comb(int(row @ degrees) + len(self.names), len(self.names)),
            )
            for row in exponents
        )


def _fmpq(value: object) -> Any:
    assert isinstance(value, int | Fraction)
    return flint.fmpq(value.numerator, value.denominator)


def _without_negative_powers(q: Quotient) -> tuple[Polynomial, Polynomial]:
    negative = tuple(item for item in q.numerator.monomial_factor() if item[1] < 0)
    return q.numerator.over(negative), q.denominator.over(negative)


def _monomial_values(points: IntArray, exponents: IntArray, prime: int) -> IntArray:
    """A row for each point and a column for each monomial."""
    table = np.ones((len(points), len(exponents)), np.int64)
    for column, wanted in zip(points.T, exponents.T, strict=True):
        distinct, places = np.unique(wanted, return_inverse=True)
        powers, square = np.ones((len(points), len(distinct)), np.int64), column[:, None]
        for bit in range(int(distinct.max(initial=0)).bit_length()):
            powers = np.where(distinct >> bit & 1, powers * square % prime, powers)
            square = square * square % prime
        table = table * powers[:, places] % prime
    return table


def _lasts(kernel: IntArray) -> list[int]:
    return [int(np.flatnonzero(row)[-1]) for row in kernel]
