"""Solving a system that is mostly linear: the linear equations exactly, and the rest in the unknowns that are left.

Those are some of the coordinates, and the others are affine functions of them. So multiplicities and certificates
carry over, and nothing is ever done with a Jacobian of the whole system.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fewnomial.algebra.balls import Ball, precision, to_ball
from fewnomial.algebra.numbers import power_of_two
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.certification.prover import Prover
from fewnomial.certification.roots import Roots, Truth
from fewnomial.runtime.lazy import flint
from fewnomial.solving.isolated import isolated_roots
from fewnomial.solving.problem import Attempt, Problem
from fewnomial.solving.steps import Step

_SPARE_BITS = 64


def solve(problem: Problem, step: Step, best: None) -> Attempt | None:
    """The linear equations are real. None if a coordinate can't be had to enough bits."""
    piece = problem.nonlinear_part
    inner = replace(problem, given=piece.system, bits=problem.bits + _SPARE_BITS)
    found = isolated_roots(inner)
    parts = [Roots.none(len(piece.coordinates))]
    if found.roots.kept.any():
        lift = _Lift(piece.coordinates, inner, found)
        for row in np.flatnonzero(found.roots.kept).tolist():
            problem.run.check_time()
            if (root := lift.root(row, problem.bits)) is None:
                return None
            parts.append(root)
    roots = Roots.joined(parts)
    label = "expected" if found.completeness == "proved" and roots.undecided.any() else found.completeness
    return replace(
        found.with_roots(roots), completeness=label, reason=f"{step.reason}; {found.reason}", prover=None
    )


class _Lift:
    def __init__(self, coordinates: tuple[Polynomial, ...], inner: Problem, found: Attempt) -> None:
        self.inner, self.found = inner, found
        names = inner.given.variables
        shifts = [0] * len(names) if found.prover is None else found.prover.square.shifts.tolist()
        self.rows = [
            [
                f.constant_term,
                *(f.terms.get(((x, 1),), 0) * power_of_two(s) for x, s in zip(names, shifts, strict=True)),
            ]
            for f in coordinates
        ]
        self._matrices: dict[int, object] = {}

    def root(self, row: int, bits: int) -> Roots | None:
        roots, prover = self.found.roots, self.found.prover
        multiplicity, zeros, working = (
            int(roots.multiplicities[row]),
            Truth(roots.zeros[row]),
            bits + _SPARE_BITS,
        )
        box: list[Ball] | None = roots.as_balls(row)
        vanishing: set[int] = set()
        for _ in range(1 if prover is None else 5):
            if box is None or (box := self._sharper(box, row, working)) is None:
                break
            point = self._values(box, working)
            for j, x in enumerate(point):
                if prover is not None and j not in vanishing and x.contains(0) and not x.is_zero():
                    truth, _ = prover.vanishes(self._form(j, prover), roots, row)
                    if truth != Truth.NO:
                        vanishing.add(j)
                        zeros = min(zeros, truth)
            point = [flint.acb(0) if j in vanishing else x for j, x in enumerate(point)]
            if all(x.is_zero() or x.rel_accuracy_bits() >= bits for x in point):
                return Roots.one(
                    [flint.acb(x.real) for x in point] if roots.is_real[row] else point,
                    real=Truth(roots.real[row]),
                    multiplicity=multiplicity,
                    certified=bool(roots.certified[row]),
                    solves=Truth(roots.solves[row]),
                    zeros=zeros,
                )
            working *= 4
        return None

    def _sharper(self, box: list[Ball], row: int, bits: int) -> list[Ball] | None:
        roots, prover = self.found.roots, self.found.prover
        if prover is None:
            return box
        finer = prover.sharpened(box, 56, bits, int(roots.multiplicities[row]))
        return finer and [y if not x.is_zero() else x for x, y in zip(box, finer, strict=True)]

    def _values(self, box: list[Ball], bits: int) -> list[Ball]:
        with precision(bits + _SPARE_BITS):
            if bits not in self._matrices:
                self._matrices[bits] = flint.acb_mat([list(map(to_ball, row)) for row in self.rows])
            return list((self._matrices[bits] * flint.acb_mat([[1], *([x] for x in box)])).entries())

    def _form(self, j: int, prover: Prover) -> Polynomial:
        monomials = [(), *(((name, 1),) for name in prover.square.whole.variables)]
        return Polynomial(dict(zip(monomials, self.rows[j], strict=True)))
