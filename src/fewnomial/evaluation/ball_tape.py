"""A tape in Arb's ball arithmetic, at any precision."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import Any

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball, BallMatrix, RealBall, to_ball
from fewnomial.evaluation.tape import Tape
from fewnomial.runtime.lazy import flint


class BallTape:
    """Evaluates at the precision in use. The inputs may be balls or power series of balls."""

    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        operands, starts = tape.operands.tolist(), tape.starts.tolist()
        self._nodes = [
            (bool(kind), operands[starts[k] : starts[k + 1]]) for k, kind in enumerate(tape.linear)
        ]
        self._outputs: list[int] = tape.outputs.tolist()
        self._for_values = max(self._outputs, default=0) - tape.variable_count - tape.parameter_count
        self._constants: dict[int, list[Ball]] = {}
        self._parameters: list[Ball] = []

    def at(self, parameters: ComplexArray) -> BallTape:
        """The tape with exactly these values for its parameters, so that its inputs are the variables alone."""
        fixed = copy(self)
        fixed._parameters = [flint.acb(z) for z in parameters.ravel().tolist()]
        return fixed

    def values(self, inputs: Sequence[Any]) -> list[Any]:
        registers = self._run(inputs, self._for_values)
        return [registers[r] for r in self._outputs]

    def linearised(self, inputs: Sequence[Ball]) -> tuple[list[Ball], BallMatrix]:
        """The values and the Jacobian."""
        registers = self._run(inputs, len(self._nodes))
        entries = [registers[r] for r in self.tape.jacobian.tolist()]
        return [registers[r] for r in self._outputs], flint.acb_mat(
            len(self._outputs), self.tape.variable_count, entries
        )

    def _run(self, inputs: Sequence[Any], count: int) -> list[Any]:
        if flint.ctx.prec not in self._constants:
            self._constants[flint.ctx.prec] = [to_ball(c) for c in self.tape.constants]
        constants, zero = self._constants[flint.ctx.prec], flint.acb(0)
        registers = [flint.acb(1), *inputs, *self._parameters]
        for linear, terms in self._nodes[: max(count, 0)]:
            left, total = constants if linear else registers, None
            for a, b in terms:
                total = registers[b] * left[a] if total is None else total + registers[b] * left[a]
            registers.append(zero if total is None else total)
        return registers


def rough_inverse(matrix: BallMatrix, weights: Sequence[Ball]) -> BallMatrix:
    """A floating-point inverse, with pivots chosen as if the unknowns had the sizes of `weights`.

    Raises ZeroDivisionError if the matrix is singular to the precision in use.
    """
    n, rows = matrix.nrows(), matrix.mid().tolist()
    scaled, right = [], flint.acb_mat(n, n)
    for i, row in enumerate(rows):
        size = sum((abs(entry * w) for entry, w in zip(row, weights, strict=True)), flint.arb(0))
        if not size > 0:
            raise ZeroDivisionError
        right[i, i] = scale = (1 / size).mid()
        scaled.append([entry * scale for entry in row])
    return flint.acb_mat(scaled).solve(right, algorithm="approx").mid()


def times(matrix: BallMatrix, vector: Sequence[Ball]) -> list[Ball]:
    product: list[Ball] = (matrix * flint.acb_mat(len(vector), 1, vector)).entries()
    return product


def widened(centre: Ball, radius: RealBall) -> Ball:
    return flint.acb(flint.arb(centre.real, radius), flint.arb(centre.imag, radius))
