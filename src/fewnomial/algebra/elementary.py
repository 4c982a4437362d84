"""Constants such as cos(pi/7), 10^-9.26 and log(2), which are known to any precision.

They are polynomials in real symbols. The common relations between symbols are applied as they are multiplied:
sin^2 + cos^2 = 1, the laws of powers, and those of logarithms of rationals. A sum that these don't make 0 is
proved not to be 0 by an enclosure. If it can't be, as with a relation that is not known here, that is an error.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

from fewnomial.algebra.arithmetic import raise_to, root_of
from fewnomial.algebra.balls import Ball, log2_size, precision, to_ball
from fewnomial.algebra.limits import EXPONENT, NUMBER_BITS, allowance
from fewnomial.algebra.numbers import (
    PI,
    Constant,
    Exact,
    I,
    Rational,
    format_number,
    height,
    is_invertible,
    is_real,
    parts_of,
    power,
    real_part,
    reciprocal,
    sign,
    square_root,
    summands,
)
from fewnomial.algebra.polynomial import Quotient
from fewnomial.errors import InputError, UndecidedError, UndefinedError
from fewnomial.runtime.lazy import flint

_HALF = Fraction(1, 2)
_LONGEST_TEXT = 100_000
_FACTORED_BITS = 2000


@dataclass(frozen=True, slots=True, order=True)
class Symbol:
    """A function's real, nonzero value. Its `order`-th power, if it has one, is the simpler number `power`.

    The function "" is the identity, for a base with a fractional exponent, and "1/" is the reciprocal.
    """

    text: str
    function: str = field(compare=False)
    argument: Exact = field(compare=False)
    order: Rational = field(default=0, compare=False)
    power: Exact = field(default=1, compare=False)

    @property
    def is_invertible(self) -> bool:
        return self.function == "exp" or (not self.function and is_invertible(self.power))


Product: TypeAlias = tuple[tuple[Symbol, Rational], ...]


class Elementary(Constant):
    """A nonzero sum of products of symbols, with coefficients that are free of symbols."""

    __slots__ = ("terms",)

    def __init__(self, terms: Mapping[Product, Exact]) -> None:
        self.terms = dict(terms)

    def __getattr__(self, name: str) -> Any:
        if name != "parts":
            raise AttributeError(name)
        symbol = next(symbol for product in self.terms for symbol, _ in product)
        shown = symbol.text[:60] if symbol.function else f"roots of {symbol.text[:60]}"
        raise InputError(f"exact computations don't take {shown}; put a parameter or a decimal in its place")

    def __reduce__(self) -> tuple[Any, ...]:
        return Elementary, (self.terms,)

    def __add__(self, other: Exact) -> Exact:
        if not isinstance(other, int | Fraction | Constant):
            return NotImplemented
        return _checked(_sum([*self.terms.items(), *_terms(other)])) if other else self

    def __radd__(self, other: Exact) -> Exact:
        return self.__add__(other)

    def __neg__(self) -> Constant:
        return Elementary({product: -c for product, c in self.terms.items()})

    def __mul__(self, other: Exact) -> Exact:
        if not isinstance(other, int | Fraction | Constant):
            return NotImplemented
        if not isinstance(other, Elementary):
            return _sum((product, c * other) for product, c in self.terms.items())
        allowance().spend(10 * len(self.terms) * len(other.terms), height(self) + height(other))
        pairs = ((p + q, a * b) for p, a in self.terms.items() for q, b in other.terms.items())
        return _sum(term for factors, c in pairs for term in _terms(_product(factors, c)))

    def __rmul__(self, other: Exact) -> Exact:
        return self.__mul__(other)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Elementary) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    @property
    def coefficients(self) -> Iterable[Exact]:
        return self.terms.values()

    def mapped(self, change: Callable[[Exact], Exact]) -> Exact:
        return _checked(_sum((product, change(c)) for product, c in self.terms.items()))

    def enclosure(self) -> Ball:
        bits = flint.ctx.prec
        return sum(
            math.prod((_enclosure(symbol, e, bits) for symbol, e in product), start=to_ball(c))
            for product, c in self.terms.items()
        )

    @property
    def is_invertible(self) -> bool:
        (product, c), *others = self.terms.items()
        return not others and is_invertible(c) and all(symbol.is_invertible for symbol, _ in product)

    def inverse(self) -> Exact:
        if not self.is_invertible:
            return inverse(self)
        ((product, c),) = self.terms.items()
        return _product([(symbol, -e) for symbol, e in product], reciprocal(c))

    def text(self, decimals: bool) -> str:
        text = ""
        for product, c in sorted(self.terms.items(), key=lambda term: term[0]):
            number = format_number(c, decimals)
            number = f"({number})" if len(parts_of(c)) > 1 else number
            size = number.removeprefix("-")
            factors = [_power_text(symbol, e) for symbol, e in product]
            text += (" + " if size == number else " - ") + "*".join(
                factors if factors and size == "1" else [size, *factors]
            )
        return text[3:] if text[1] == "+" else "-" + text[3:]


def _power_text(symbol: Symbol, e: Rational) -> str:
    text = format_number(e)
    if symbol.text == "exp(1)":
        return f"exp({text})"
    return symbol.text + ("" if e == 1 else f"^{text}" if e.denominator == 1 else f"^({text})")


def _terms(value: Exact) -> Iterable[tuple[Product, Exact]]:
    return value.terms.items() if isinstance(value, Elementary) else [((), value)]


def _sum(terms: Iterable[tuple[Product, Exact]]) -> Exact:
    total: dict[Product, Exact] = {}
    for product, c in terms:
        total[product] = total[product] + c if product in total else c
    total = {product: c for product, c in total.items() if c}
    return Elementary(total) if any(total) else total.get((), 0)


def _product(factors: Iterable[tuple[Symbol, Rational]], c: Exact = 1) -> Exact:
    """With each exponent below its symbol's order."""
    exponents: dict[Symbol, Rational] = {}
    for symbol, e in factors:
        exponents[symbol] = exponents.get(symbol, 0) + e
    carried: Exact = 1
    for symbol, e in exponents.items():
        if symbol.order:
            times, exponents[symbol] = divmod(e, symbol.order)
            carried *= power(symbol.power, times)
        elif (size := max(e, -e)) > 8:
            NUMBER_BITS.check(min(size, Fraction(2**60)) * abs(log2_size(_enclosure(symbol, 1, 64))))
    return _sum([(tuple(sorted(item for item in exponents.items() if item[1])), c)]) * carried


def _checked(value: Exact) -> Exact:
    """The value, once an enclosure has shown that it is not 0. Numbers of b bits rarely agree to more than 4b."""
    if not isinstance(value, Elementary) or len(value.terms) == 1:
        return value
    bits = 128
    while True:
        with precision(bits):
            if not value.enclosure().contains(0):
                return value
        inner = (symbol.argument for product in value.terms for symbol, _ in product)
        if bits > 2000 + 8 * max(map(height, (value, *inner))):
            raise UndecidedError(
                f"the number {format_number(value)[:200]} can't be told from 0, and no identity that is known "
                "here makes it 0; write the constants in terms of fewer of them"
            )
        bits *= 4


@lru_cache(maxsize=4096)
def _enclosure(symbol: Symbol, exponent: Rational, bits: int) -> Ball:
    with precision(bits):
        x = to_ball(symbol.argument).real
        value = (
            x if not symbol.function else 1 / x if symbol.function == "1/" else getattr(x, symbol.function)()
        )
        return flint.acb(value ** flint.fmpq(exponent.numerator, exponent.denominator))


def _symbol(function: str, argument: Exact, order: Rational = 0, power: Exact = 1) -> Symbol:
    text = format_number(argument)
    if len(text) > _LONGEST_TEXT:
        raise InputError("this constant is nested too deeply")
    text = text if text.isdigit() and not function else f"{function}({text})"
    return Symbol(f"({text})" if function == "1/" else text, function, argument, order, power)


def _value(function: str, argument: Exact) -> Exact:
    return _product([(_symbol(function, argument), 1)])


def inverse(value: Exact) -> Exact:
    """The reciprocal of any nonzero number, as a new symbol if need be."""
    if not value:
        raise UndefinedError("division by zero")
    if is_invertible(value):
        return reciprocal(value)
    if is_real(value):
        return _value("1/", value)
    re, im = _real_and_imaginary(value)
    return (re - I * im) * inverse(re * re + im * im)


def _real_and_imaginary(value: Exact) -> tuple[Exact, Exact]:
    return real_part(value), real_part(-I * value)


def split_turns(angle: Exact) -> tuple[Exact, Fraction]:
    """(a, q) such that the angle is a + q pi, and a has no rational multiple of pi as a term."""
    plain = dict(_terms(angle)).get((), 0)
    multiple = Fraction(parts_of(plain).get((1, 1), 0))
    return angle - multiple * PI, multiple


def turned(cosine: Any, sine: Any, quarters: int) -> tuple[Any, Any]:
    """The cosine and sine of the angle that is so many right angles greater."""
    return ((cosine, sine), (-sine, cosine), (-cosine, -sine), (sine, -cosine))[quarters % 4]


@lru_cache(maxsize=256)
def cosine_and_sine(angle: Exact) -> tuple[Exact, Exact]:
    """Angles that differ by sign or by right angles share their symbols.

    >>> cosine_and_sine(PI / 3), cosine_and_sine(PI - 1)
    ((Fraction(1, 2), 1/2*sqrt(3)), (-cos(1), sin(1)))
    """
    if not is_real(angle):
        up, down = exponential(I * angle), exponential(-I * angle)
        return (up + down) * _HALF, (down - up) * I * _HALF
    rest, multiple = split_turns(angle)
    quarters, multiple = divmod(multiple, _HALF)
    if sign(rest) < 0 or (not rest and multiple > _HALF / 2):
        cosine, sine = cosine_and_sine(-angle)
        return cosine, -sine
    known_cosine, known_sine = (None, None) if rest else _known_values(multiple)
    reduced = rest + multiple * PI

    def from_other(function: str, other: Exact) -> Exact:
        return _product([(_symbol(function, reduced, 2, 1 - other * other), 1)])

    if known_cosine is None:
        known_cosine = _value("cos", reduced) if known_sine is None else from_other("cos", known_sine)
    cosine, sine = known_cosine, from_other("sin", known_cosine) if known_sine is None else known_sine
    return turned(cosine, sine, quarters)


def _known_values(multiple: Fraction) -> tuple[Exact | None, Exact | None]:
    """The cosine and sine of a multiple of pi up to 1/4, where square roots of rationals give them."""
    two, three, five, six = (square_root(Fraction(k, 16)) for k in (2, 3, 5, 6))
    table: dict[Rational, tuple[Exact | None, Exact | None]] = {
        0: (1, 0),
        Fraction(1, 12): (six + two, six - two),
        Fraction(1, 10): (None, five - _HALF / 2),
        Fraction(1, 6): (2 * three, _HALF),
        Fraction(1, 5): (five + _HALF / 2, None),
        Fraction(1, 4): (2 * two, 2 * two),
    }
    return table.get(multiple, (None, None))


def exponential(value: Exact) -> Exact:
    re, im = _real_and_imaginary(value)
    NUMBER_BITS.check(2 ** min(log2_size(to_ball(re)) + 1, 60))
    cosine, sine = cosine_and_sine(im) if im else (1, 0)
    result: Exact = cosine + I * sine
    for product, c in _terms(re):
        if [(symbol.function, e) for symbol, e in product] == [("log", 1)] and not isinstance(c, Constant):
            result *= rational_power(product[0][0].argument, Fraction(c))
        elif not product and not isinstance(c, Constant):
            result *= _product([(_symbol("exp", 1), c)])
        else:
            direction = sign(term := _sum([(product, c)]))
            result *= _product([(_symbol("exp", term * direction), direction)])
    return result


def logarithm(value: Exact) -> Exact:
    """On the principal branch."""
    if not value:
        raise UndefinedError("the logarithm of 0 is undefined")
    re, im = _real_and_imaginary(value)
    if im or sign(re) < 0:
        return (logarithm(re * re + im * im) * _HALF if im else logarithm(-re)) + I * _phase(re, im)
    if not isinstance(value, Constant):
        return sum(count * _value("log", p) for p, count in _factors(value))
    (product, c), *others = _terms(value)
    if not others and product and all(symbol.function in ("", "exp") for symbol, _ in product):
        logs = (
            e * (symbol.argument if symbol.function else logarithm(symbol.argument)) for symbol, e in product
        )
        return sum(logs, logarithm(c))
    if not others and not isinstance(square := value * value, Constant):
        return logarithm(square) * _HALF
    return _value("log", value) if value - 1 else 0


def _phase(re: Exact, im: Exact) -> Exact:
    if not re:
        return PI * _HALF * sign(im)
    return arctangent(im * inverse(re)) + (PI * (sign(im) or 1) if sign(re) < 0 else 0)


def arctangent(value: Exact) -> Exact:
    if not is_real(value):
        raise InputError("an inverse trigonometric function takes a real number")
    if sign(value) < 0:
        return -arctangent(-value)
    known: dict[Exact, Rational] = {
        0: 0,
        square_root(Fraction(1, 3)): Fraction(1, 6),
        1: _HALF / 2,
        square_root(3): Fraction(1, 3),
    }
    return PI * known[value] if value in known else _value("atan", value)


def arccosine(value: Exact) -> Exact:
    if not is_real(value) or sign(square := 1 - value * value) < 0:
        raise UndefinedError("asin and acos take a real number from -1 to 1")
    return _phase(value, rational_power(square, _HALF))


def rational_power(base: Exact, exponent: Fraction) -> Exact:
    """On the principal branch.

    >>> rational_power(10, Fraction(-926, 100)) ** 50 == Fraction(1, 10**463)
    True
    """
    if not base or exponent.denominator == 1:
        return _whole_power(base, exponent.numerator) if exponent else 1
    if exponent.denominator == 2 and not isinstance(base, Constant):
        return _whole_power(root_of(base), exponent.numerator)
    re, im = _real_and_imaginary(base)
    if im or sign(re) < 0:
        size = rational_power(re * re + im * im, exponent / 2) if im else rational_power(-re, exponent)
        return size * exponential(I * _phase(re, im) * exponent)
    if not isinstance(base, Constant):
        return math.prod((_positive_power(p, count * exponent) for p, count in _factors(base)), start=1)
    if len(summands(base)) == 1 and not isinstance(square := base * base, Constant):
        return rational_power(square, exponent / 2)
    return _positive_power(base, exponent)


def _positive_power(base: Exact, exponent: Fraction) -> Exact:
    whole, fraction = divmod(exponent, 1)
    is_small = isinstance(base, int) and base.bit_length() < 64
    symbol = _symbol("", base, _HALF, square_root(base)) if is_small else _symbol("", base, 1, base)
    return _whole_power(base, whole) * _product([(symbol, fraction)])


def _whole_power(base: Exact, exponent: int) -> Exact:
    """Within the limits on input."""
    EXPONENT.check(abs(exponent))
    return raise_to(
        Quotient.of(inverse(base) if exponent < 0 else base), abs(exponent)
    ).numerator.constant_term


def _factors(value: Rational) -> list[tuple[int, int]]:
    """Primes with their exponents. A large factor may be left composite."""
    return [
        (int(p), int(count) * direction)
        for part, direction in ((value.numerator, 1), (value.denominator, -1))
        for p, count in (
            flint.fmpz(part).factor_smooth(20) if part.bit_length() < _FACTORED_BITS else [(part, 1)]
        )
    ]
