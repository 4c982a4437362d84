"""The coefficients of monomial maps: products of rational powers of exact numbers, times a root of unity."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache

from fewnomial.algebra.balls import Ball, precision, to_ball, to_fraction
from fewnomial.algebra.numbers import (
    PI,
    Constant,
    Exact,
    I,
    format_number,
    height,
    is_invertible,
    log2_modulus,
    parts_of,
    power,
    square_root,
)
from fewnomial.errors import UndecidedError
from fewnomial.runtime.lazy import flint

_ORDER = 24
"""The order of a root of unity that is made of square roots divides this."""
_TRIAL_DIVISORS = 1000
_MAX_FACTORED_BITS = 4000
_MAX_WRITTEN_BITS = 20_000
_MAX_COMPARED_BITS = 4_000_000


@dataclass(frozen=True, slots=True)
class Radical:
    """exp(2 pi I turn) times the principal powers. The bases are primes and pi, as far as they can be found.

    >>> root = Radical.of(-16).root(3)
    >>> root, root**3
    (2*2^(1/3)*exp(2*pi*I/6), -16)
    """

    powers: frozenset[tuple[Exact, Fraction]] = frozenset()
    turn: Fraction = Fraction(0)

    @staticmethod
    def of(value: Exact) -> Radical:
        """A nonzero number."""
        return ONE if value == 1 else _factored(value)

    @staticmethod
    def product(factors: Iterable[tuple[Radical, int | Fraction]]) -> Radical:
        """The product of the powers. A fractional one is some root, always the same."""
        powers: dict[Exact, Fraction] = {}
        turn: Fraction | int = 0
        for factor, exponent in factors:
            if factor is not ONE:
                turn += factor.turn * exponent
                for base, e in factor.powers:
                    powers[base] = powers.get(base, 0) + e * exponent
        return _radical(powers, turn)

    def __mul__(self, other: Radical) -> Radical:
        return Radical.product([(self, 1), (other, 1)])

    def __truediv__(self, other: Radical) -> Radical:
        return Radical.product([(self, 1), (other, -1)])

    def __pow__(self, exponent: int) -> Radical:
        return Radical.product([(self, exponent)])

    def root(self, order: int) -> Radical:
        return Radical.product([(self, Fraction(1, order))])

    def turned(self, by: Fraction | int) -> Radical:
        return _radical(dict(self.powers), self.turn + by)

    @property
    def is_one(self) -> bool:
        return self is ONE or self.as_turn() == 0

    def as_turn(self) -> Fraction | None:
        """If it is a root of unity, its angle in turns."""
        if not self.powers:
            return self.turn
        if all(
            base == PI or (isinstance(base, int) and base < _TRIAL_DIVISORS**2) for base, _ in self.powers
        ):
            return None
        return self._hidden_turn()

    def _hidden_turn(self) -> Fraction | None:
        """Bases that were not factored may cancel, which an exact power shows."""
        order = math.lcm(*(e.denominator for _, e in self.powers))
        order *= _ORDER if any(isinstance(base, Constant) for base, _ in self.powers) else 1
        with precision(256 + order.bit_length()):
            logarithm = Radical(self.powers).logarithm()
            if not logarithm.real.contains(0):
                return None
            steps = round(to_fraction(logarithm.imag * order / (2 * logarithm.real.pi())))
        if sum(abs(e) * order * (height(base) + 1) for base, e in self.powers) > _MAX_COMPARED_BITS:
            raise UndecidedError("powers of the coefficients are too large to be compared exactly")
        above, below = (
            math.prod(power(base, int(sign * e * order)) for base, e in self.powers if sign * e > 0)
            for sign in (1, -1)
        )
        return (self.turn + Fraction(steps, order)) % 1 if above == below else None

    def exact(self) -> Exact | None:
        """The same number, if the syntax of a system file can write it in reasonable room."""
        if self is ONE:
            return 1
        if _ORDER % self.turn.denominator or self._bits() > _MAX_WRITTEN_BITS:
            return None
        value = _root_of_unity(int(self.turn * _ORDER))
        for base, e in self.powers:
            small = isinstance(base, int) and base.bit_length() <= 64
            if e.denominator > 1 + small or (e < 0 and not is_invertible(base)):
                return None
            value *= power(base, math.floor(e)) * (square_root(base) if e.denominator == 2 else 1)
        return value

    def _bits(self) -> Fraction | int:
        return sum(abs(e) * height(base) for base, e in self.powers)

    def log2_modulus(self) -> float:
        return sum(float(e) * log2_modulus(base) for base, e in self.powers)

    def logarithm(self) -> Ball:
        """At the precision in use, however large the exponents are."""

        with precision(flint.ctx.prec + int(self._bits()).bit_length() + 16):
            angle = 2j * flint.acb.pi() * to_ball(self.turn)
            return sum((to_ball(base).log() * to_ball(e) for base, e in self.powers), angle)

    def ball(self) -> Ball:
        return self.logarithm().exp()

    def direction(self) -> complex:
        """The number over its modulus."""
        if any(isinstance(base, Constant) and base != PI for base, _ in self.powers):
            with precision(80):
                logarithm = self.logarithm()
                return complex((logarithm - logarithm.real.mid()).exp())
        quarters = self.turn * 4
        whole = quarters.denominator == 1
        return complex(1j ** int(quarters)) + 0 if whole else cmath.rect(1, 2 * math.pi * self.turn)

    def __complex__(self) -> complex:
        """The modulus is capped at 1e300."""
        if not self.powers:
            return self.direction()
        with precision(80):
            return min(float(self.logarithm().real.exp()), 1e300) * self.direction()

    def decimal(self) -> str:
        """17 digits, in the syntax of a system file."""
        with precision(96):
            z = self.ball()
            parts = [(x, unit) for x, unit in [(z.real, ""), (z.imag, "*I")] if not x.contains(0)]
            return " + ".join(x.str(17, radius=False) + unit for x, unit in parts).replace("+ -", "- ")

    def __repr__(self) -> str:
        if (value := self.exact()) is not None:
            return format_number(value)
        rational: Exact = -1 if self.turn * 2 == 1 else 1
        factors = []
        for base, e in sorted(self.powers, key=lambda item: format_number(item[0]).rjust(30)):
            if isinstance(base, int) and self._bits() <= _MAX_WRITTEN_BITS:
                rational, e = rational * power(base, int(e)), e - int(e)
            text = format_number(base) if len(parts_of(base)) == 1 else f"({format_number(base)})"
            factors += [text if e == 1 else f"{text}^({format_number(e)})"] * (e != 0)
        if self.turn.denominator > 2:
            times = f"*{self.turn.numerator}" * (self.turn.numerator > 1)
            factors.append(f"exp(2*pi*I{times}/{self.turn.denominator})")
        lead = {"1": "", "-1": "-"}.get(number := format_number(rational), f"{number}*")
        return lead + "*".join(factors) if factors else number


ONE = Radical()


def _radical(powers: Mapping[Exact, Fraction], turn: Fraction | int) -> Radical:
    kept = frozenset(item for item in powers.items() if item[1])
    return Radical(kept, Fraction(turn % 1)) if kept or turn % 1 else ONE


@cache
def _root_of_unity(steps: int) -> Exact:
    first = (square_root(6) * (1 + I) + square_root(2) * (1 - I)) * Fraction(1, 4)
    return power(first, steps)


@lru_cache(maxsize=4096)
def _factored(value: Exact) -> Radical:
    if not isinstance(value, Constant):
        powers = _prime_powers(abs(value.numerator), 1) | _prime_powers(value.denominator, -1)
        return _radical(powers, Fraction(value < 0, 2))
    if len(value.parts) == 1:
        (((radicand, k), factor),) = value.parts.items()
        return _factored(factor) * _factored(radicand).root(2) * _radical({PI: Fraction(k)}, 0)
    # Some sums, such as 1 + I, are roots of rationals.
    if len(value.parts) <= 4 and not isinstance(whole := power(value, _ORDER), Constant):
        size = _factored(whole).root(_ORDER)
        angle = cmath.phase(complex(value * power(2, -round(log2_modulus(value)))))
        return size.turned(Fraction(round((angle / (2 * math.pi) - size.turn) * _ORDER), _ORDER))
    return _radical({value: Fraction(1)}, 0)


def _prime_powers(number: int, sign: int) -> dict[Exact, Fraction]:
    """Every base below a million is a prime."""
    found: dict[Exact, Fraction] = {}
    for divisor in range(2, min(math.isqrt(number) + 1, _TRIAL_DIVISORS)):
        while number % divisor == 0:
            factor, times = divisor, 1
            while number % (factor * factor) == 0:
                factor, times = factor * factor, 2 * times
            number //= factor
            found[divisor] = found.get(divisor, Fraction(0)) + sign * times
    rest = [(number, 1)] * (number > 1)
    if number >= _TRIAL_DIVISORS**2 and number.bit_length() <= _MAX_FACTORED_BITS:
        rest = flint.fmpz(number).factor_smooth(16)
    for base, times in rest:
        found[int(base)] = found.get(int(base), Fraction(0)) + sign * int(times)
    return found
