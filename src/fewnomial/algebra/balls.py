"""Exact numbers as Arb balls, and back."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, Protocol, TypeAlias

from fewnomial.runtime.lazy import flint

Ball: TypeAlias = Any
"""A complex ball, `flint.acb`."""

RealBall: TypeAlias = Any
"""A real ball, `flint.arb`."""

BallMatrix: TypeAlias = Any
"""A matrix of complex balls, `flint.acb_mat`."""


class _Irrational(Protocol):
    """The `Constant` of `numbers`, which builds on this module."""

    def enclosure(self) -> Ball: ...


# python-flint keeps one precision for the whole process.
_PRECISION_LOCK = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Do ball arithmetic with this many bits."""
    with _PRECISION_LOCK:
        before = flint.ctx.prec
        flint.ctx.prec = bits
        try:
            yield
        finally:
            flint.ctx.prec = before


def to_ball(value: int | Fraction | _Irrational) -> Ball:
    """Enclose a number, accurate to the precision in use even if its parts nearly cancel."""
    if isinstance(value, int | Fraction):
        return flint.acb(flint.fmpq(value.numerator, value.denominator))
    wanted, bits = flint.ctx.prec, flint.ctx.prec + 16
    while True:
        with precision(bits):
            ball = value.enclosure()
        if flint.acb(ball).rel_accuracy_bits() >= wanted:
            return ball
        bits *= 2


def to_fraction(value: RealBall) -> Fraction:
    """The exact midpoint of a real ball."""
    mantissa, exponent = value.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def midpoint(value: Ball) -> tuple[Fraction, Fraction]:
    """The exact real and imaginary parts of a ball's midpoint."""
    return to_fraction(value.real), to_fraction(value.imag)


def log2_size(value: Ball | RealBall) -> float:
    """log2 of the modulus of a ball's midpoint, at any size: -inf for 0, and inf if it is not finite."""
    size = abs(value.mid()).mid()
    if not size.is_finite():
        return math.inf
    mantissa, exponent = size.man_exp()
    return math.log2(int(mantissa)) + int(exponent) if mantissa else -math.inf


def to_double(value: Ball) -> complex:
    """The nearest complex double, with each part capped at 1e300 so that arithmetic on it stays finite."""
    z = complex(value.mid())
    return complex(max(min(z.real, 1e300), -1e300), max(min(z.imag, 1e300), -1e300))
