"""From a model's formulas to quotients of polynomials, or to the reason why they are none."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from fewnomial.algebra.arithmetic import Sum, product, raise_to, reciprocal
from fewnomial.algebra.numbers import Exact, Rational
from fewnomial.algebra.parsing import CONSTANTS
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.errors import InputError
from fewnomial.networks.functions import MAX_CALLS, check_autonomous, constant_value, is_rounded
from fewnomial.networks.model import Call, Formula, Model, unused


class NoValueError(InputError):
    """A number is needed for a name that has none."""


class NotRationalError(InputError):
    """A formula has a meaning, but is no quotient of polynomials in the species."""


@dataclass(frozen=True, slots=True)
class _Argument:
    """An argument of a function, which is expanded when and as its use requires."""

    formula: Formula
    scope: _Scope
    values: dict[tuple[bool, bool], Quotient] = field(default_factory=dict)


_Scope: TypeAlias = Mapping[str, _Argument]


class Evaluator:
    """Expands rules and functions. Unless it is `symbolic`, it puts in the values of all parameters.

    A parameter in an exponent, a condition or a function such as exp always gets its value. Such parameters are
    collected in `fixed`, and must be given that value wherever else they occur. If `roots` is given, a fractional power
    of a species is allowed: the d-th root of a base becomes an unknown, whose name is entered there with base and d.
    """

    def __init__(
        self,
        model: Model,
        given: Mapping[str, Rational],
        symbolic: bool = True,
        roots: dict[str, tuple[Quotient, int]] | None = None,
    ) -> None:
        self._model, self._given, self._symbolic, self._roots = model, given, symbolic, roots
        self._species = set(model.species)
        self._numeric: Evaluator = Evaluator(model, given, False) if symbolic else self
        self.symbols: dict[str, str] = self._numeric.symbols if symbolic else symbols_of(model)
        self._known: dict[tuple[str, bool], Quotient] = {}
        self._open: list[tuple[str, bool]] = []
        self._calls = 0
        self.fixed: dict[str, Rational] = self._numeric.fixed if symbolic else {}
        self.rounded: set[str] = self._numeric.rounded if symbolic else set()

    def quotient(self, formula: Formula, start: bool = False) -> Quotient:
        """The value at any time, or at time 0."""
        return self._value(formula, {}, start)

    def constant(self, formula: Formula, what: str) -> Rational:
        """The value of something that must not vary."""
        try:
            return self._number(formula, {}, False, f"{what} varies with")
        except NotRationalError as error:
            raise InputError(error.cause) from None

    def at_start(self, name: str) -> Rational | None:
        """The value of a parameter, or a species' concentration, at time 0."""
        try:
            return self._number(name, {}, True, "")
        except NoValueError:
            return None

    def _value(self, formula: Formula, scope: _Scope, start: bool) -> Quotient:
        if isinstance(formula, str):
            return self._argument(scope[formula], start) if formula in scope else self._name(formula, start)
        if not isinstance(formula, Call):
            return Quotient.of(formula)
        function, arguments = formula.function, formula.arguments
        if function in self._model.functions:
            return self._called(function, arguments, scope, start)
        if function == "time" and start:
            return Quotient.of(0)
        if function == "delay" and start and arguments:
            return self._value(arguments[0], scope, start)
        check_autonomous(function, len(arguments))
        match function, arguments:
            case "+" | "-" | "*" | "/", _:
                return _arithmetic(function, [self._value(a, scope, start) for a in arguments])
            case "piecewise", _:
                for value, condition in zip(arguments[::2], arguments[1::2], strict=False):
                    if self._number(condition, scope, start, "it is defined piecewise in"):
                        return self._value(value, scope, start)
                if len(arguments) % 2 == 0:
                    raise InputError("none of the conditions of piecewise holds")
                return self._value(arguments[-1], scope, start)
            case "^", (base, power):
                exponent = self._number(power, scope, start, "an exponent depends on")
                return self._power(base, exponent, scope, start)
            case "sqrt", (base,):
                return self._power(base, Fraction(1, 2), scope, start)
            case "root", (degree, base) if d := self._number(degree, scope, start, "an exponent depends on"):
                return self._power(base, 1 / Fraction(d), scope, start)
        compares = function in ("lt", "leq", "gt", "geq", "eq", "neq")
        complaint = "it is defined piecewise in" if compares else f"it takes {function} of"
        return self._applied(function, [self._number(a, scope, start, complaint) for a in arguments])

    def _applied(self, function: str, numbers: Sequence[Rational]) -> Quotient:
        if is_rounded(function):
            self.rounded.add("a power" if function == "^" else function)
        return Quotient.of(constant_value(function, numbers))

    def _power(self, base: Formula, exponent: Rational, scope: _Scope, start: bool) -> Quotient:
        if exponent.denominator == 1:
            return raise_to(self._value(base, scope, start), exponent)
        if self._roots is not None and _names(value := self._value(base, scope, start)):
            root = (value, exponent.denominator)
            name = next((name for name, known in self._roots.items() if repr(known) == repr(root)), None)
            self._roots[name := name or unused(f"root{len(self._roots) + 1}", self.symbols)] = root
            return raise_to(Quotient(Polynomial.variable(name)), exponent.numerator)
        kind = "a root" if exponent == Fraction(1, 2) else f"the power {float(min(exponent, 10**300)):g}"
        return self._applied("^", [self._number(base, scope, start, f"it takes {kind} of"), exponent])

    def _called(self, function: str, arguments: Sequence[Formula], scope: _Scope, start: bool) -> Quotient:
        names, body = self._model.functions[function]
        if len(names) != len(arguments):
            raise InputError(f"{function} takes {len(names)} arguments, not {len(arguments)}")
        self._calls += 1
        if self._calls > MAX_CALLS:
            raise InputError(f"expanding the functions takes more than {MAX_CALLS:,} calls")
        inner = {name: _Argument(a, scope) for name, a in zip(names, arguments, strict=True)}
        return self._value(body, inner, start)

    def _argument(self, argument: _Argument, start: bool) -> Quotient:
        if (key := (self._symbolic, start)) not in argument.values:
            argument.values[key] = self._value(argument.formula, argument.scope, start)
        return argument.values[key]

    def _name(self, name: str, start: bool) -> Quotient:
        if (name, start) not in self._known:
            if (name, start) in self._open:
                raise InputError(f"{name} is defined in terms of itself")
            self._open.append((name, start))
            try:
                self._known[name, start] = self._meaning(name, start)
            finally:
                self._open.pop()
        return self._known[name, start]

    def _meaning(self, name: str, start: bool) -> Quotient:
        model, variable = self._model, Quotient(Polynomial.variable(self.symbols[name]))
        if name in model.rules:
            return self._value(model.rules[name], {}, start)
        if name in self._species and not start:
            return variable
        parameter = name not in self._species and name not in model.sizes
        try:
            if name not in self._given and name not in model.initial:
                raise NoValueError(f"{name} has no value; give one with --set {name}=VALUE")
            value = self._value(self._given[name] if name in self._given else model.initial[name], {}, True)
        except NoValueError:
            if parameter and self._symbolic:
                return variable
            raise
        if parameter and not self._symbolic:
            self.fixed[self.symbols[name]] = rational(value.numerator.constant_term)
        # A parameter that is set from others is replaced by them, so that it moves when they are varied.
        return variable if parameter and self._symbolic and not _names(value) else value

    def _number(self, formula: Formula, scope: _Scope, start: bool, complaint: str) -> Rational:
        value = self._numeric._value(formula, scope, start)
        if names := _names(value):
            raise NotRationalError(f"{complaint} the species {names[0]}")
        return rational(value.numerator.constant_term)


def symbols_of(model: Model) -> dict[str, str]:
    """For each name of the model, one that the syntax of a system file leaves free."""
    names, reserved = model.names(), {*CONSTANTS, "sqrt"}
    return {name: unused(name, {*names, *reserved}) if name in reserved else name for name in names}


def _names(value: Quotient) -> list[str]:
    return [name for f in (value.numerator, *value.factors) for name in f.names]


def _arithmetic(function: str, arguments: Sequence[Quotient]) -> Quotient:
    match function, arguments:
        case "*", _:
            return product(arguments or [Quotient.of(1)])
        case "/", [a, b]:
            return product([a, reciprocal(b)])
        case "-", [a]:
            return -a
        case "-", [a, b]:
            arguments = [a, -b]
    total = Sum()
    for argument in arguments:
        total.add(argument)
    return total.total()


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
