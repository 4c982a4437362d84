"""A tape in Arb's ball arithmetic: evaluation, Newton's method and Krawczyk's test at any precision."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from fewnomial.algebra.balls import Ball, BallMatrix, RealBall, log2_size, precision, to_ball
from fewnomial.evaluation.tape import Tape
from fewnomial.runtime.lazy import flint

_NEWTON_STEPS = 24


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
        registers = [flint.acb(1), *inputs]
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


def isolate(
    tape: BallTape, guess: Sequence[Ball], bits: int, max_correction: float = -8
) -> list[Ball] | None:
    """Boxes proved to hold exactly one root, a regular one, or None if Newton's method finds none.

    Each box is within 2^-bits of max(1, |x|). The root lies within 2^max_correction of the guess on the same scale.
    If the system is real and the boxes meet the real space, the root is real.
    """
    point = [x.mid() for x in guess]
    scales = [max(0.0, log2_size(x)) for x in point]
    for working in (bits + 64, 2 * bits + 128, 4 * bits + 256):
        with precision(working):
            try:
                point = _newton(tape, point, scales, working)
                if any(
                    log2_size(x - y) > s + max_correction
                    for x, y, s in zip(point, guess, scales, strict=True)
                ):
                    return None
                radii = _krawczyk(tape, point)
            except ZeroDivisionError:
                return None
            if radii is not None and all(log2_size(r) < s - bits for r, s in zip(radii, scales, strict=True)):
                return [widened(x, r) for x, r in zip(point, radii, strict=True)]
    return None


def widened(centre: Ball, radius: RealBall) -> Ball:
    return flint.acb(flint.arb(centre.real, radius), flint.arb(centre.imag, radius))


def _weights(point: Sequence[Ball]) -> list[RealBall]:
    floor = flint.arb(2) ** (-flint.ctx.prec // 2)
    return [abs(x) + floor for x in point]


def _newton(tape: BallTape, point: list[Ball], scales: list[float], bits: int) -> list[Ball]:
    """Iterate until the updates are rounding noise. Raises ZeroDivisionError where they shrink too slowly."""
    previous = steepness = math.inf
    for _ in range(_NEWTON_STEPS):
        values, jacobian = tape.linearised(point)
        inverse = rough_inverse(jacobian, _weights(point))
        # Onto a curve of solutions the iteration converges quickly too, but the inverse explodes.
        before, steepness = steepness, log2_size(sum(abs(entry) for entry in inverse.entries()))
        if steepness > before + 8:
            raise ZeroDivisionError
        update = times(inverse, values)
        point = [(x - d).mid() for x, d in zip(point, update, strict=True)]
        size = max(log2_size(d) - s for d, s in zip(update, scales, strict=True))
        if size < 16 - bits or all(d.contains(0) for d in update):
            break
        if size > previous - 1.5:
            if size > -bits / 2:
                raise ZeroDivisionError
            break
        previous = size
    return point


def _krawczyk(tape: BallTape, point: list[Ball]) -> list[RealBall] | None:
    """The kernel's test, with the same margin: the radii of the small discs, if it passes."""
    n = len(point)
    values, jacobian = tape.linearised(point)
    inverse = rough_inverse(jacobian, _weights(point))
    shift = [d.abs_upper() for d in times(inverse, values)]
    unit = flint.arb(2) ** -flint.ctx.prec
    outer = [(16 * d + unit * abs(x) + unit**64).upper() for d, x in zip(shift, point, strict=True)]
    for _ in range(4):
        product = inverse * tape.linearised([widened(x, r) for x, r in zip(point, outer, strict=True)])[1]
        inner = [
            sum(((product[i, j] - int(i == j)).abs_upper() * outer[j] for j in range(n)), shift[i]).upper()
            for i in range(n)
        ]
        if all(4 * k <= r for k, r in zip(inner, outer, strict=True)):
            return inner
        outer = [r.max(16 * k).upper() for k, r in zip(inner, outer, strict=True)]
    return None
