"""The operations of a text that is being read, each within the limits on input."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from fewnomial.algebra.expansion import Monomial, bit_bound, expanded, exponent_ranges
from fewnomial.algebra.limits import EXPONENT, NUMBER_BITS, allowance
from fewnomial.algebra.numbers import Constant, Exact, height, parse_integer, square_root, summands
from fewnomial.algebra.polynomial import Composition, Polynomial, Quotient, power_product
from fewnomial.errors import InputError
from fewnomial.runtime.lazy import entry

_SHORT = 2000
"""Numbers of fewer bits are not worth counting."""
_MAX_RADICAND_BITS = 8000


def literal(token: str) -> Exact:
    """The exact value of a number such as 1.5e-3."""
    mantissa, _, exponent = token.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    exponent = exponent[0].strip("0123456789") + exponent.lstrip("+-0").zfill(1) if exponent else "0"
    bits = 3.33 * (abs(float(exponent)) + len(mantissa))
    if bits > _SHORT:
        NUMBER_BITS.check(bits)
        allowance().spend(1, bits)
    shift, digits = int(exponent) - len(decimals), parse_integer(whole + decimals)
    value: Exact = digits * 10**shift if shift >= 0 else Fraction(digits, 10**-shift)
    return value


def root_of(value: Exact) -> Exact:
    """A square root. It takes factoring, unless the number is a square."""
    if (bits := height(value)) > _MAX_RADICAND_BITS:
        raise InputError("the number under sqrt is too large to be factored")
    allowance().spend(100 if bits < 40 else 2000 if bits < 70 else 100_000)
    return square_root(value)


def raise_to(base: Quotient, exponent: Exact) -> Quotient:
    if isinstance(exponent, Constant) or exponent.denominator != 1:
        raise InputError("an exponent must be a whole number")
    size = abs(int(exponent))
    EXPONENT.check(size)
    if exponent < 0:
        base = reciprocal(base)
    for f in (base.numerator, *base.factors):
        count = size * base.factors.get(f, 1) if base.factors else size
        _check_exponents(f, count)
    if size < 2 or isinstance(base.numerator, Composition) or len(base.numerator.terms) != 1:
        return base**size
    NUMBER_BITS.check(size * bit_bound(base.numerator.terms))
    factors = Counter({f: count * size for f, count in base.factors.items()})
    return Quotient(Polynomial(expanded([(base.numerator.terms, size)])), factors, base.excluded)


def general_power(base: Quotient, exponent: Quotient) -> Quotient:
    """With any exponent. Only one that is not a whole number loads the module of functions."""
    value = exponent.numerator.constant_term if exponent.numerator.is_constant else None
    if (
        isinstance(value, int | Fraction)
        and value.denominator == 1
        and not (exponent.factors or exponent.excluded)
    ):
        return raise_to(base, value)
    result: Quotient = entry("algebra.functions.power")(base, exponent)
    return result


def function_of(name: str, argument: Quotient) -> Quotient:
    result: Quotient = entry("algebra.functions.named")(name, argument)
    return result


def reciprocal(value: Quotient) -> Quotient:
    terms = value.numerator.terms if value.numerator.expands_cheaply else value.numerator.graph.terms
    # Rationalising a sum of roots multiplies all its conjugates.
    parts = min(max((len(summands(c)) for c in terms.values()), default=1), 30)
    allowance().spend(len(terms) * 4**parts, bit_bound(terms) * 2 ** (parts - 1))
    return value**-1


def product(factors: Sequence[Quotient]) -> Quotient:
    """All at once, so that a long product is seen to be better unexpanded before any of it is multiplied out."""
    if len(factors) == 1:
        return factors[0]
    work = allowance()
    exponents: Counter[str] = Counter()
    scale: Exact = 1
    long = []
    for f in (factor.numerator for factor in factors):
        if not isinstance(f, Composition) and len(f.terms) == 1:
            ((monomial, c),) = f.terms.items()
            if len(summands(c)) == 1:
                exponents.update(dict(monomial))
                scale = scale * c
                if (bits := height(scale)) > _SHORT:
                    NUMBER_BITS.check(bits)
                    work.spend(1, bits)
                continue
        long.append((f, 1))
    numerator = Polynomial({tuple(sorted(pair for pair in exponents.items() if pair[1])): scale})
    if long:
        rest = power_product(long) if len(long) > 1 else long[0][0]
        written = rest.graph.terms
        work.spend(len(written) * (1 + len(exponents) / 25), height(scale) + bit_bound(written))
        numerator = rest * numerator
    _check_exponents(numerator, 1)
    below: Counter[Polynomial] = Counter()
    for factor in factors:
        below.update(factor.factors)
    return Quotient(numerator, below, _excluded(factors))


def _excluded(parts: Sequence[Quotient]) -> tuple[Polynomial, ...]:
    listed = [g for part in parts for g in part.excluded]
    if listed:
        allowance().spend(sum(len(g.graph.terms) for g in listed) / 4)
    return tuple(dict.fromkeys(listed))


def _check_exponents(f: Polynomial, times: int) -> None:
    if isinstance(f, Composition):
        EXPONENT.check(times * f.graph.bounds.degree)
        return
    low, high = exponent_ranges(f.terms)
    EXPONENT.check(times * max((*high.values(), -min(low.values(), default=0))))


class Sum:
    """Adds in time linear in the number of terms."""

    def __init__(self) -> None:
        self._terms: dict[Monomial, Exact] = {}
        self._parts: list[Quotient] = []

    def add_term(self, monomial: Monomial, c: Exact) -> None:
        if monomial in self._terms:
            c = self._terms[monomial] + c
            if (bits := height(c)) > _SHORT or isinstance(c, Constant):
                allowance().spend(len(summands(c)) / 4, bits)
        self._terms[monomial] = c

    def add(self, part: Quotient, sign: int = 1) -> None:
        if isinstance(part.numerator, Composition):
            self._parts.append(part if sign > 0 else -part)
            return
        if len(part.numerator.terms) > 8:
            allowance().spend(len(part.numerator.terms) / 8)
        if part.factors:
            self._parts.append(part if sign > 0 else -part)
            return
        if part.excluded:
            self._parts.append(Quotient(Polynomial({}), part.factors, part.excluded))
        for monomial, c in part.numerator.terms.items():
            self.add_term(monomial, c if sign > 0 else -c)

    def total(self) -> Quotient:
        whole = Quotient(Polynomial(self._terms))
        if not self._parts:
            return whole
        allowance().spend(len(self._parts) * len({f for part in self._parts for f in part.factors}) / 4)
        return Quotient.sum([*self._parts, whole])
