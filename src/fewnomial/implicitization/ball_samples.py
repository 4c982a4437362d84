"""Linear relations among monomials on irreducible varieties, from samples in ball arithmetic."""

from __future__ import annotations

import math
from collections.abc import Sequence

from fewnomial.algebra.arrays import IntArray
from fewnomial.algebra.balls import Ball, precision
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.evaluation.ball_tape import BallTape
from fewnomial.evaluation.tape import compile_tape
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.ranks import clear_entries, null_space
from fewnomial.varieties.witness import Witness

_SPARE_SAMPLES = 2


def _table(points: Sequence[Sequence[Ball]], monomials: IntArray) -> list[list[Ball]]:
    factors = [[(j, e) for j, e in enumerate(row) if e] for row in monomials.tolist()]
    needed = {pair for row in factors for pair in row}
    rows = []
    for point in points:
        powers = {(j, e): point[j] ** e for j, e in needed}
        rows.append([math.prod((powers[pair] for pair in row), start=flint.acb(1)) for row in factors])
    return rows


def only_relation(piece: Witness, monomials: IntArray, bits: int, run: Run) -> list[Ball] | None:
    """The coefficients of a hypersurface whose equation has no other monomials, with the last that isn't 0 as 1.

    None if the precision is too low. A general linear condition stands in for that last coefficient.
    """
    size = len(monomials)
    points = piece.precise_sample(size - 1, bits, run)
    with precision(bits):
        # In the sliced system's units the columns have like sizes.
        units = [flint.acb(2) ** int(k) for k in monomials @ piece.sliced.shifts]
        rows = [[x / unit for x, unit in zip(row, units, strict=True)] for row in _table(points, monomials)]
        rows.append([flint.acb(x) for x in run.rng.standard_normal(size).tolist()])
        try:
            solved = flint.acb_mat(rows).solve(flint.acb_mat(size, 1, [0] * (size - 1) + [1])).entries()
        except ZeroDivisionError:
            return None
        values = [x / unit for x, unit in zip(solved, units, strict=True)]
        nonzero = [x for x in values if not x.contains(0)]
        if not nonzero or min(x.rel_accuracy_bits() for x in nonzero) < bits // 3:
            return None
        return [flint.acb(0) if x.contains(0) else x / nonzero[-1] for x in values]


def all_relations(
    pieces: Sequence[Witness], monomials: IntArray, bits: int, run: Run
) -> list[dict[int, Ball]]:
    """A basis, in which each has a last monomial that the others lack. Raises `NoGapError` if a rank is unclear."""
    degree = int(monomials.sum(axis=1).max())
    points = []
    for piece in pieces:
        # This bounds the Hilbert function.
        enough = len(piece.points) * math.comb(degree + piece.sliced.dimension, degree)
        points += piece.precise_sample(min(len(monomials), enough) + _SPARE_SAMPLES, bits, run)
    with precision(bits):
        rows = (clear_entries(enumerate(row), bits // 3) for row in _table(points, monomials))
        return [dict(row) for row in null_space(rows, len(monomials), bits // 3).values()]


def vanishes(f: Polynomial, variables: Sequence[str], pieces: Sequence[Witness], bits: int, run: Run) -> bool:
    """At fresh points of each piece."""
    points = [point for piece in pieces for point in piece.precise_sample(_SPARE_SAMPLES, bits, run)]
    tape = BallTape(compile_tape([f], variables, jacobian=False))
    with precision(bits):
        return all(tape.values(point)[0].contains(0) for point in points)
