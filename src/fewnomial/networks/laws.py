"""Rate laws as they are written, whatever functions they use: as nodes of a graph, and as text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import pairwise

from fewnomial.algebra.numbers import Rational, format_number
from fewnomial.errors import InputError
from fewnomial.networks.evaluation import Evaluator
from fewnomial.networks.functions import MAX_CALLS, check_autonomous, constant_value, is_rounded
from fewnomial.networks.graph import Graph, Node
from fewnomial.networks.model import Call, Formula, Model

_MAX_INLINED = 3000
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}


class LawBuilder:
    """Makes nodes of a model's formulas, with the species as inputs. `parameters` collects those that were met."""

    def __init__(self, model: Model, given: Mapping[str, Rational]) -> None:
        self._model, self._evaluator = model, Evaluator(model, given, symbolic=False)
        self.graph = Graph(len(model.species))
        self._known = {name: k for k, name in enumerate(model.species)}
        self._open: set[str] = set()
        self._calls = 0
        self.parameters: set[str] = set()
        self.rounded = self._evaluator.rounded

    def node(self, formula: Formula, scope: Mapping[str, Node] | None = None) -> Node:
        if isinstance(formula, str):
            return scope[formula] if scope and formula in scope else self._name(formula)
        if not isinstance(formula, Call):
            return self.graph.number(formula)
        function = formula.function
        if function not in self._model.functions:
            check_autonomous(function, len(formula.arguments))
            if function == "piecewise":
                return self._piecewise(formula.arguments, scope)
            return self._applied(function, [self.node(a, scope) for a in formula.arguments])
        names, body = self._model.functions[function]
        self._calls += 1
        if len(names) != len(formula.arguments) or self._calls > MAX_CALLS:
            raise InputError(f"{function} is called with other arguments than it takes, or too often")
        return self.node(
            body, {x: self.node(a, scope) for x, a in zip(names, formula.arguments, strict=True)}
        )

    def _name(self, name: str) -> Node:
        if name in self._known:
            return self._known[name]
        if name in self._open:
            raise InputError(f"{name} is defined in terms of itself")
        self._open.add(name)
        if name in self._model.rules:
            node = self.node(self._model.rules[name])
        else:
            self.parameters.add(self._evaluator.symbols[name])
            value = self._evaluator.at_start(name)
            node = self._undefined() if value is None else self.graph.number(value)
        self._known[name] = node
        return node

    def _undefined(self) -> Node:
        """A node without a value, which equals no earlier one."""
        return self.graph.apply("ln", self.graph.number(-len(self.graph.nodes)))

    def _piecewise(self, arguments: Sequence[Formula], scope: Mapping[str, Node] | None) -> Node:
        """A branch that can't be taken is not looked at. Where no condition holds, the value is undefined."""
        graph = self.graph
        if len(arguments) < 2:
            return self.node(arguments[0], scope) if arguments else self._undefined()
        condition = self._truth(self.node(arguments[1], scope))
        then = graph.zero if condition == graph.zero else self.node(arguments[0], scope)
        otherwise = graph.zero if condition == graph.one else self._piecewise(arguments[2:], scope)
        return graph.choice(condition, then, otherwise)

    def _truth(self, a: Node) -> Node:
        return self._applied("neq", [a, self.graph.zero])

    def _applied(self, function: str, arguments: Sequence[Node]) -> Node:
        graph, apply, one = self.graph, self.graph.apply, self.graph.one
        numbers = [graph.numbers[a] for a in arguments if a in graph.numbers]
        algebraic = function in "+-*/" or (function == "^" and all(x.denominator == 1 for x in numbers[1:]))
        if len(numbers) == len(arguments) and not algebraic:
            self.rounded.update(["a power" if function == "^" else function] * is_rounded(function))
            return graph.number(constant_value(function, numbers))
        match function, arguments:
            case "+", _:
                return graph.sum(arguments)
            case "*", _:
                return graph.product(arguments)
            case "-", [a]:
                return apply("-", graph.zero, a)
            case "-" | "/", [a, b]:
                return apply(function, a, b)
            case "^", [a, b]:
                return graph.power(a, b)
            case "sqrt", [a]:
                return graph.power(a, graph.number(Fraction(1, 2)))
            case "root", [degree, a]:
                return graph.power(a, apply("/", one, degree))
            case "log", [a]:
                return apply("ln", a)
            case "log", [base, a]:
                return apply("/", apply("ln", a), apply("ln", base))
            case "log10" | "log2", [a]:
                return self._applied("log", [graph.number(int(function[3:])), a])
            case "tan", [a]:
                return apply("/", apply("sin", a), apply("cos", a))
            case "sinh" | "cosh", [a]:
                sign, rising = "-" if function == "sinh" else "+", apply("exp", a)
                return apply("/", apply(sign, rising, apply("/", one, rising)), graph.number(2))
            case "ceiling", [a]:
                return apply("-", graph.zero, apply("floor", apply("-", graph.zero, a)))
            case "abs", [a]:
                return graph.choice(apply("less", a, graph.zero), apply("-", graph.zero, a), a)
            case "min", _:
                return reduce(lambda a, b: graph.choice(apply("less", a, b), a, b), arguments)
            case "max", _:
                return reduce(lambda a, b: graph.choice(apply("less", a, b), b, a), arguments)
            case "lt" | "gt" | "leq" | "geq" | "eq" | "neq", _:
                return graph.product(self._comparison(function, a, b) for a, b in pairwise(arguments))
            case "not", [a]:
                return apply("-", one, self._truth(a))
            case "and", _:
                return graph.product(map(self._truth, arguments))
            case "or", _:
                return self._truth(graph.sum(map(self._truth, arguments)))
            case "xor", _:
                return reduce(lambda a, b: self._comparison("neq", a, b), map(self._truth, arguments))
        return apply(function, arguments[0])

    def _comparison(self, function: str, a: Node, b: Node) -> Node:
        graph = self.graph
        below, above = graph.apply("less", a, b), graph.apply("less", b, a)
        strict = {"lt": below, "gt": above, "neq": graph.apply("+", below, above)}
        if function in strict:
            return strict[function]
        return graph.apply("-", graph.one, strict[{"geq": "lt", "leq": "gt", "eq": "neq"}[function]])


class LawWriter:
    """Writes formulas with their rules and functions put in, unless one of those is very long."""

    def __init__(self, model: Model, symbols: Mapping[str, str]) -> None:
        self._model, self._symbols = model, symbols
        self._rules: dict[str, tuple[str, int]] = {}

    def factor(self, formula: Formula) -> str:
        """The text, in brackets if it is a sum."""
        return _bracketed(self._text(formula, {}), 2)

    def _text(self, formula: Formula, scope: Mapping[str, tuple[str, int]]) -> tuple[str, int]:
        """With the precedence of its outermost operation."""
        if isinstance(formula, str):
            return scope[formula] if formula in scope else self._name(formula)
        if not isinstance(formula, Call):
            text = number_text(formula)
            return text, 0 if formula < 0 else 2 if "/" in text else 4
        function, parts = formula.function, [self._text(a, scope) for a in formula.arguments]
        if function in self._model.functions and sum(len(text) for text, _ in parts) < _MAX_INLINED:
            names, body = self._model.functions[function]
            return self._text(body, dict(zip(names, parts, strict=False)))
        if function not in _PRECEDENCE:
            return f"{function}({', '.join(text for text, _ in parts)})", 4
        level = _PRECEDENCE[function]
        if len(parts) == 1:
            return (f"-{_bracketed(parts[0], 2)}", 1) if function == "-" else parts[0]
        if not parts:
            return str(int(function == "*")), 4
        texts = [_bracketed(parts[0], level + (function == "^"))]
        texts += [_bracketed(part, level + (function in "-/^")) for part in parts[1:]]
        text = (f" {function} " if level == 1 else function).join(texts)
        return text.replace(" + -", " - ").replace("*1/", "/"), level

    def _name(self, name: str) -> tuple[str, int]:
        if name not in self._rules:
            self._rules[name] = self._symbols[name], 4
            if name in self._model.rules:
                inlined = self._text(self._model.rules[name], {})
                if len(inlined[0]) < _MAX_INLINED:
                    self._rules[name] = inlined
        return self._rules[name]


def _bracketed(part: tuple[str, int], level: int) -> str:
    return part[0] if part[1] >= level else f"({part[0]})"


def number_text(value: Rational) -> str:
    """A decimal where a short one is exact."""
    decimal = Decimal(value.numerator) / Decimal(value.denominator)
    return f"{decimal:g}" if Fraction(decimal) == value else format_number(value)
