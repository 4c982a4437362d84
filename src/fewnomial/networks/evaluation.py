"""From a model's formulas to quotients of polynomials, or to the reason why they are none."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from fewnomial.algebra.arithmetic import Sum, product, raise_to, reciprocal
from fewnomial.algebra.numbers import Exact, Rational
from fewnomial.algebra.parsing import CONSTANTS
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.errors import InputError
from fewnomial.networks.model import Call, Formula, Model, names_in, unused

_MAX_CALLS = 100_000
_NUMERICAL: dict[str, Callable[..., float]] = {
    **{
        name: getattr(math, name)
        for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "log10", "sqrt")
    },
    "ln": math.log,
    "log": lambda *arguments: math.log(*reversed(arguments)),
    "root": lambda degree, x: math.pow(x, 1 / degree),
    "^": math.pow,
    "pi": lambda: math.pi,
    "exponentiale": lambda: math.e,
}
_EXACT: dict[str, Callable[..., Rational]] = {
    "abs": abs,
    "floor": math.floor,
    "ceiling": math.ceil,
    "min": min,
    "max": max,
}
_NEVER_CONSTANT = {"time": "depends on time", "delay": "has a delay", "piecewise": "is defined piecewise"}


class NoValueError(InputError):
    """A number is needed for a name that has none."""


class Evaluator:
    """Expands rules and functions. A parameter in an exponent or in a function such as exp gets its value.

    Such parameters are collected in `fixed`, and must be given that value wherever else they occur.
    """

    def __init__(self, model: Model, given: Mapping[str, Rational]) -> None:
        self._model, self._given = model, given
        self._species = set(model.species)
        names = model.names()
        reserved = {*CONSTANTS, "sqrt"}
        self.symbols = {n: unused(n, {*names, *reserved}) if n in reserved else n for n in names}
        self._ids = {symbol: name for name, symbol in self.symbols.items()}
        self._known: dict[tuple[str, bool], Quotient] = {}
        self._open: list[tuple[str, bool]] = []
        self._calls = 0
        self.fixed: dict[str, Rational] = {}
        self.rounded: set[str] = set()

    def quotient(self, formula: Formula) -> Quotient:
        return self._value(formula, {}, False)

    def constant(self, formula: Formula, what: str) -> Rational:
        """The value of something that must not vary."""
        return self._number(self.quotient(formula), f"{what} varies with")

    def at_start(self, name: str) -> Rational | None:
        """The value of a parameter, or a species' concentration, at time 0."""
        try:
            return self._number(self._name(name, True), "")
        except NoValueError:
            return None

    def _value(self, formula: Formula, scope: Mapping[str, Quotient], start: bool) -> Quotient:
        if isinstance(formula, str):
            return scope[formula] if formula in scope else self._name(formula, start)
        if not isinstance(formula, Call):
            return Quotient.of(formula)
        function = formula.function
        if function == "time" and start:
            return Quotient.of(0)
        if function in _NEVER_CONSTANT:
            raise InputError(f"it {_NEVER_CONSTANT[function]}")
        arguments = [self._value(argument, scope, start) for argument in formula.arguments]
        if function not in self._model.functions:
            return self._applied(function, arguments)
        names, body = self._model.functions[function]
        if len(names) != len(arguments):
            raise InputError(f"{function} takes {len(names)} arguments, not {len(arguments)}")
        self._calls += 1
        if self._calls > _MAX_CALLS:
            raise InputError(f"expanding the functions takes more than {_MAX_CALLS:,} calls")
        return self._inside(f"{function}()", start, body, dict(zip(names, arguments, strict=True)))

    def _inside(self, name: str, start: bool, formula: Formula, scope: Mapping[str, Quotient]) -> Quotient:
        if (name, start) in self._open:
            raise InputError(f"{name} is defined in terms of itself")
        self._open.append((name, start))
        try:
            return self._value(formula, scope, start)
        finally:
            self._open.pop()

    def _name(self, name: str, start: bool) -> Quotient:
        if (name, start) not in self._known:
            self._known[name, start] = self._meaning(name, start)
        return self._known[name, start]

    def _meaning(self, name: str, start: bool) -> Quotient:
        model = self._model
        if name in model.rules:
            return self._inside(name, start, model.rules[name], {})
        if start or name in model.sizes:
            if name in self._given:
                return Quotient.of(self._given[name])
            if name not in model.initial:
                raise NoValueError(f"{name} has no value; give one with --set {name}=VALUE")
            return self._inside(name, True, model.initial[name], {})
        if name not in self._species and name not in self._given and self._follows_parameters(name):
            return self._inside(name, False, model.initial[name], {})
        return Quotient(Polynomial.variable(self.symbols[name]))

    def _follows_parameters(self, name: str) -> bool:
        """Whether a parameter is set from others alone, so that it moves when they are varied."""
        names = set(names_in(self._model.initial.get(name, 0))) - self._model.sizes
        return bool(names) and not names & (self._species | self._model.rules.keys())

    def _applied(self, function: str, arguments: Sequence[Quotient]) -> Quotient:
        match function, arguments:
            case "+", _:
                total = Sum()
                for argument in arguments:
                    total.add(argument)
                return total.total()
            case "*", _:
                return product(arguments or [Quotient.of(1)])
            case "-", [a]:
                return -a
            case "-", [a, b]:
                return self._applied("+", [a, -b])
            case "/", [a, b]:
                return product([a, reciprocal(b)])
            case "^", [a, b]:
                exponent = self._number(b, "an exponent depends on")
                if exponent.denominator == 1:
                    return raise_to(a, exponent)
                complaint = f"it takes the power {float(exponent):g} of"
            case _:
                complaint = f"it takes {'a root' if function in ('root', 'sqrt') else function} of"
        if function not in _EXACT and function not in _NUMERICAL:
            raise InputError(f"it uses the function {function}, which is neither defined nor algebraic")
        numbers = [self._number(argument, complaint) for argument in arguments]
        try:
            if function in _EXACT:
                return Quotient.of(_EXACT[function](*numbers))
            self.rounded.add("a power" if function == "^" else function)
            return Quotient.of(_NUMERICAL[function](*map(float, numbers)))
        except (ArithmeticError, TypeError, ValueError):
            raise InputError(f"{function} has no real value at ({', '.join(map(str, numbers))})") from None

    def _number(self, value: Quotient, complaint: str) -> Rational:
        symbols = {symbol: None for f in [value.numerator, *value.factors] for symbol in f.names}
        for symbol in symbols:
            if self._ids[symbol] in self._species:
                raise InputError(f"{complaint} the species {self._ids[symbol]}")
        for symbol in symbols:
            self.fixed[symbol] = self._number(self._name(self._ids[symbol], True), "")
        return rational(with_values(value, self.fixed).numerator.constant_term)


def with_values(value: Quotient, values: Mapping[str, Exact]) -> Quotient:
    """Raises `InputError` if a denominator becomes 0."""
    excluded = [f.substitute(values) for f in value.excluded]
    for before, after in zip(value.excluded, excluded, strict=True):
        if not after:
            raise InputError(f"it divides by {before}, which these values make 0")
    result = Quotient(
        value.numerator.substitute(values), excluded=tuple(f for f in excluded if not f.is_constant)
    )
    for factor, count in value.factors.items():
        result = result * Quotient(factor.substitute(values)) ** -count
    return result


def rational(value: Exact) -> Rational:
    if not isinstance(value, int | Fraction):
        raise InputError(f"the numbers of a network are rational, and {value} is not; write it as a decimal")
    return value
