"""Certifies in Arb the roots of a member that are too ill-conditioned for doubles."""

from __future__ import annotations

from collections.abc import Sequence

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.balls import Ball, BallMatrix
from fewnomial.certification.roots import Roots
from fewnomial.evaluation.ball_tape import BallTape, isolate
from fewnomial.evaluation.tape import Tape
from fewnomial.runtime.lazy import flint

_BITS, _MAX_CORRECTION = 96, -16


class _Member(BallTape):
    def __init__(self, tape: Tape, values: ComplexArray) -> None:
        super().__init__(tape)
        self._values = [flint.acb(z) for z in values.tolist()]

    def linearised(self, inputs: Sequence[Ball]) -> tuple[list[Ball], BallMatrix]:
        return super().linearised([*inputs, *self._values])


def isolated(tape: Tape, point: ComplexArray, values: ComplexArray) -> Roots | None:
    root = isolate(_Member(tape, values), [flint.acb(z) for z in point.tolist()], _BITS, _MAX_CORRECTION)
    return None if root is None else Roots.one(root, real=False)
