"""A tape in Arb's ball arithmetic, at any precision."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Any

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball, BallMatrix, RealBall, to_ball
from fewnomial.evaluation.tape import Tape
from fewnomial.runtime import check_time
from fewnomial.runtime.lazy import flint

_KEPT_PRECISIONS = 16


class BallTape:
    """Evaluates at the precision in use. The inputs may be balls, or series of balls as in `series`."""

    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        operands, starts = tape.operands.tolist(), tape.starts.tolist()
        self._nodes = [
            (bool(kind), operands[starts[k] : starts[k + 1]]) for k, kind in enumerate(tape.linear)
        ]
        self._outputs: list[int] = tape.outputs.tolist()
        self._for_values = max(max(self._outputs, default=0) - tape.variable_count - tape.parameter_count, 0)
        self._constants: dict[int, list[Ball]] = {}
        self._parameters: list[Ball] = []

    def at(self, parameters: ComplexArray) -> BallTape:
        """The tape with exactly these values for its parameters, so that its inputs are the variables alone."""
        fixed = copy(self)
        fixed._parameters = [flint.acb(z) for z in parameters.ravel().tolist()]
        return fixed

    def values(self, inputs: Sequence[Any]) -> list[Any]:
        """An output that is constant comes back as a ball, whatever the inputs are."""
        return self.truncated_values(inputs, None)

    def truncated_values(self, inputs: Sequence[Any], length: int | None) -> list[Any]:
        """For inputs that are polynomials in t. The values are right modulo t^length."""
        registers = self._run(inputs, self._for_values, length)
        return [registers[r] for r in self._outputs]

    def exact_values(self, inputs: Sequence[Any]) -> list[Any]:
        """For exact numbers or polynomials, without any rounding."""
        registers = _executed(self._nodes[: self._for_values], self.tape.constants, [1, *inputs], 0, None)
        return [registers[r] for r in self._outputs]

    def linearised(self, inputs: Sequence[Ball]) -> tuple[list[Ball], BallMatrix]:
        """The values and the Jacobian."""
        registers = self._run(inputs, len(self._nodes))
        entries = [registers[r] for r in self.tape.jacobian.tolist()]
        return [registers[r] for r in self._outputs], flint.acb_mat(
            len(self._outputs), self.tape.variable_count, entries
        )

    def partials(
        self, inputs: Sequence[Any], length: int | None = None
    ) -> tuple[list[Any], dict[tuple[int, int], Any]]:
        """As `truncated_values`, and by row and column the entries of the Jacobian that are not identically 0."""
        registers = self._run(inputs, len(self._nodes), length)
        entries = {place: registers[r] for place, r in self._sparse_jacobian}
        return [registers[r] for r in self._outputs], entries

    @cached_property
    def _sparse_jacobian(self) -> list[tuple[tuple[int, int], int]]:
        n, first = self.tape.variable_count, 1 + self.tape.variable_count + self.tape.parameter_count
        entries = enumerate(self.tape.jacobian.tolist())
        return [(divmod(k, n), r) for k, r in entries if self._nodes[r - first][1]]

    def degrees(self) -> list[int]:
        """The outputs' degrees in the variables. They are upper bounds if terms of definitions cancel."""
        degrees = [0, *[1] * self.tape.variable_count, *[0] * self.tape.parameter_count]
        for linear, terms in self._nodes[: self._for_values]:
            degrees.append(max((degrees[b] + (0 if linear else degrees[a]) for a, b in terms), default=0))
        return [degrees[r] for r in self._outputs]

    def _run(self, inputs: Sequence[Any], count: int, length: int | None = None) -> list[Any]:
        if flint.ctx.prec not in self._constants:
            if len(self._constants) >= _KEPT_PRECISIONS:
                self._constants.clear()
            self._constants[flint.ctx.prec] = [to_ball(c) for c in self.tape.constants]
        constants = self._constants[flint.ctx.prec]
        return _executed(
            self._nodes[:count], constants, [flint.acb(1), *inputs, *self._parameters], flint.acb(0), length
        )


def _executed(
    nodes: Sequence[tuple[bool, list[list[int]]]],
    constants: Sequence[Any],
    registers: list[Any],
    zero: Any,
    length: int | None,
) -> list[Any]:
    """Append each node's value to the registers."""
    for linear, terms in nodes:
        left, total = constants if linear else registers, None
        for a, b in terms:
            if total is None:
                total = registers[b] * left[a]
            else:
                total += registers[b] * left[a]
        if length and total is not None and not linear and hasattr(total, "truncate"):
            total = total.truncate(length)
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
    if _takes_long(n):
        return _solved_by_rows(scaled, right.tolist())
    return flint.acb_mat(scaled).solve(right, algorithm="approx").mid()


def _takes_long(n: int) -> bool:
    """Whether FLINT would spend tenths of a second on matrices of this size, in one call that nothing can stop."""
    return bool(flint.ctx.prec > 10_000 and n**3 * flint.ctx.prec > 10**7)


def _solved_by_rows(left: list[list[Ball]], right: list[list[Ball]]) -> BallMatrix:
    """Gauss-Jordan elimination on midpoints, with partial pivoting."""
    n, rows = len(left), [a + b for a, b in zip(left, right, strict=True)]
    for k in range(n):
        best = max(range(k, n), key=lambda i: rows[i][k].abs_upper())
        rows[k], rows[best] = rows[best], rows[k]
        if rows[k][k].contains(0):
            raise ZeroDivisionError
        scale = (1 / rows[k][k]).mid()
        rows[k][k:] = pivots = [(entry * scale).mid() for entry in rows[k][k:]]
        for row in rows[:k] + rows[k + 1 :]:
            check_time()
            row[k:] = [(entry - row[k] * pivot).mid() for entry, pivot in zip(row[k:], pivots, strict=True)]
    return flint.acb_mat([row[n:] for row in rows])


def matrix_product(left: BallMatrix, right: BallMatrix) -> BallMatrix:
    """A row at a time where that takes long, so that a time limit is noticed."""
    if not _takes_long(left.nrows()):
        return left * right
    rows = []
    for row in left.tolist():
        check_time()
        rows.append((flint.acb_mat([row]) * right).entries())
    return flint.acb_mat(rows)


def times(matrix: BallMatrix, vector: Sequence[Ball]) -> list[Ball]:
    product: list[Ball] = (matrix * flint.acb_mat(len(vector), 1, vector)).entries()
    return product


def widened(centre: Ball, radius: RealBall) -> Ball:
    return flint.acb(flint.arb(centre.real, radius), flint.arb(centre.imag, radius))
