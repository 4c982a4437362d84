"""The functions that a rate law may use, by their names in MathML, and their values at numbers."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise

from fewnomial.algebra.numbers import Rational
from fewnomial.errors import InputError

MAX_CALLS = 100_000
"""Functions that call one another can take exponentially many calls to expand."""


def _chained(compare: Callable[[Rational, Rational], bool]) -> Callable[..., int]:
    return lambda *numbers: int(all(compare(a, b) for a, b in pairwise(numbers)))


_COMPARISONS = {"lt": "lt", "leq": "le", "gt": "gt", "geq": "ge", "eq": "eq", "neq": "ne"}
_EXACT: dict[str, Callable[..., Rational]] = {
    "abs": abs,
    "floor": math.floor,
    "ceiling": math.ceil,
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "true": lambda: 1,
    "false": lambda: 0,
    "not": lambda x: int(not x),
    "and": lambda *truths: int(all(truths)),
    "or": lambda *truths: int(any(truths)),
    "xor": lambda *truths: sum(map(bool, truths)) % 2,
    **{name: _chained(getattr(operator, own)) for name, own in _COMPARISONS.items()},
}
_OF_ONE_NUMBER = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "log10", "log2", "sqrt")
_ROUNDED: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in _OF_ONE_NUMBER},
    "arctan": math.atan,
    "ln": math.log,
    "log": lambda *arguments: math.log(*reversed(arguments)),
    "root": lambda degree, x: math.pow(x, 1 / degree),
    "^": math.pow,
    "pi": lambda: math.pi,
    "exponentiale": lambda: math.e,
}
_ARITIES = {
    **dict.fromkeys([*_OF_ONE_NUMBER, "arctan", "ln", "abs", "floor", "ceiling", "not"], (1, 1)),
    **dict.fromkeys(["true", "false", "pi", "exponentiale"], (0, 0)),
    **dict.fromkeys(["+", "*", "and", "or", "xor"], (0, math.inf)),
    **dict.fromkeys(["min", "max", "piecewise"], (1, math.inf)),
    **dict.fromkeys(_COMPARISONS, (2, math.inf)),
    **dict.fromkeys(["/", "^", "root"], (2, 2)),
    **dict.fromkeys(["-", "log"], (1, 2)),
}
_NEVER_STEADY = {"time": "depends on time", "delay": "has a delay"}


def check_autonomous(function: str, count: int) -> None:
    """Refuse a call with so many arguments, unless it is of a known function of the present state."""
    if function in _NEVER_STEADY:
        raise InputError(f"it {_NEVER_STEADY[function]}")
    if function == "tuple":
        raise InputError("it has a list where a number is needed")
    if function not in _ARITIES:
        raise InputError(f"it uses the function {function}, which is neither defined nor known")
    if not _ARITIES[function][0] <= count <= _ARITIES[function][1]:
        raise InputError(f"{function} can't take {count} argument{'s' * (count != 1)}")


def is_rounded(function: str) -> bool:
    return function in _ROUNDED


def constant_value(function: str, numbers: Sequence[Rational]) -> Rational:
    """Exact if the function allows it, and otherwise the shortest decimal of a double."""
    try:
        if function in _EXACT:
            return _EXACT[function](*numbers)
        return Fraction(repr(_ROUNDED[function](*map(float, numbers))))
    except (ArithmeticError, ValueError):
        shown = ", ".join(f"{float(max(min(x, 10**300), -(10**300))):g}" for x in numbers)
        raise InputError(f"{function} has no real value at ({shown})") from None
