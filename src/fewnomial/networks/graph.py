"""Formulas as a graph of shared operations, with derivatives, evaluated in doubles or in balls."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from fewnomial.algebra.arrays import RealArray
from fewnomial.algebra.balls import Ball, to_ball
from fewnomial.algebra.numbers import Rational, height
from fewnomial.errors import InputError
from fewnomial.runtime.lazy import flint

Node: TypeAlias = int
_Operation: TypeAlias = Callable[[Any, Any], Any]

_ARITHMETIC: dict[str, _Operation] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_MAX_FOLDED_BITS = 20_000


class Graph:
    """A node is a number, an input, or an operation on two earlier nodes. Equal nodes are made once.

    Besides + - * / there are `power` for a whole exponent, `^` for any other, `less` (1 or 0), `when` (the second node
    if the first is not 0, else 0) and some functions of the first node alone.
    """

    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self.nodes: list[tuple[str, Node, Node]] = [("input", k, k) for k in range(inputs)]
        self.numbers: dict[Node, Rational] = {}
        self.reads: list[frozenset[int]] = [frozenset([k]) for k in range(inputs)]
        """The inputs that each node depends on."""
        self._made: dict[object, Node] = {}
        self._slopes: dict[Node, dict[int, Node]] = {}
        self.zero, self.one = self.number(0), self.number(1)

    def number(self, value: Rational) -> Node:
        if value not in self._made:
            self._made[value] = node = len(self.nodes)
            self.nodes.append(("number", node, node))
            self.reads.append(frozenset())
            self.numbers[node] = value
        return self._made[value]

    def apply(self, operation: str, a: Node, b: Node | None = None) -> Node:
        b = a if b is None else b
        if (simpler := self._simplified(operation, a, b)) is not None:
            return simpler
        if (key := (operation, a, b)) not in self._made:
            self._made[key] = len(self.nodes)
            self.nodes.append(key)
            self.reads.append(self.reads[a] | self.reads[b])
        return self._made[key]

    def sum(self, terms: Iterable[Node]) -> Node:
        return reduce(lambda a, b: self.apply("+", a, b), terms, self.zero)

    def product(self, factors: Iterable[Node]) -> Node:
        return reduce(lambda a, b: self.apply("*", a, b), factors, self.one)

    def combination(self, weights: Sequence[Rational], terms: Sequence[Node]) -> Node:
        pairs = zip(weights, terms, strict=True)
        return self.sum(self.apply("*", self.number(weight), term) for weight, term in pairs if weight)

    def copied(self, source: Graph, outputs: Sequence[Node], inputs: Mapping[Node, Node]) -> list[Node]:
        """Nodes of a graph, which may be this one, with some inputs replaced. A division by 0 is an `InputError`."""
        made: dict[Node, Node] = {}
        for node in source.needed(outputs):
            operation, a, b = source.nodes[node]
            if operation == "input":
                made[node] = inputs.get(node, node)
            elif operation == "number":
                made[node] = self.number(source.numbers[node])
            else:
                made[node] = self.apply(operation, made[a], made[b])
        return [made[node] for node in outputs]

    def power(self, base: Node, exponent: Node) -> Node:
        whole = exponent in self.numbers and self.numbers[exponent].denominator == 1
        return self.apply("power" if whole else "^", base, exponent)

    def choice(self, condition: Node, then: Node, otherwise: Node) -> Node:
        """For a condition that is 1 or 0."""
        if then == otherwise:
            return then
        opposite = self.apply("-", self.one, condition)
        return self.apply("+", self.apply("when", condition, then), self.apply("when", opposite, otherwise))

    def _simplified(self, operation: str, a: Node, b: Node) -> Node | None:
        x, y = self.numbers.get(a), self.numbers.get(b)
        if (operation == "/" and y == 0) or (
            operation in ("power", "^") and x == 0 and y is not None and y < 0
        ):
            raise InputError("division by zero")
        if x is not None and y is not None:
            if operation in _ARITHMETIC and height(x) + height(y) < _MAX_FOLDED_BITS:
                return self.number(_ARITHMETIC[operation](Fraction(x), y))
            if operation == "power" and height(x) * abs(int(y)) < _MAX_FOLDED_BITS:
                return self.number(Fraction(x) ** int(y))
            if operation == "less":
                return self.number(int(x < y))
        match operation, x, y:
            case ("+" | "-", _, 0) | ("*" | "/" | "power", _, 1) | ("*" | "/" | "when", 0, _):
                return a
            case ("+", 0, _) | ("*", 1, _) | ("*" | "when", _, 0) | ("when", 1, _):
                return b
            case "^", 0, _ if y is not None and y > 0:
                return a
            case "power", _, 0:
                return self.one
            case "-" | "less", _, _ if a == b:
                return self.zero
        return None

    def needed(self, outputs: Iterable[Node]) -> list[Node]:
        """The nodes that these are computed from, each after its operands."""
        found, pending = set(), list(outputs)
        while pending:
            if (node := pending.pop()) not in found:
                found.add(node)
                pending += self.nodes[node][1:]
        return sorted(found)

    def gradients(self, outputs: Sequence[Node]) -> list[dict[int, Node]]:
        """For each output, its derivatives by the inputs that it depends on."""
        for node in self.needed(outputs):
            if node not in self._slopes:
                self._slopes[node] = self._gradient(node)
        return [self._slopes[node] for node in outputs]

    def _gradient(self, node: Node) -> dict[int, Node]:
        operation, a, b = self.nodes[node]
        if operation == "input":
            return {a: self.one}
        if not self.reads[node] or operation in ("less", "floor"):
            return {}
        if operation == "when":
            return {k: self.apply("when", a, slope) for k, slope in self._slopes[b].items()}
        gradient: dict[int, Node] = {}
        for operand, partial in self._partials(node):
            for k, slope in self._slopes[operand].items():
                gradient[k] = self.apply("+", gradient.get(k, self.zero), self.apply("*", partial, slope))
        return gradient

    def _partials(self, node: Node) -> list[tuple[Node, Node]]:
        (operation, a, b), apply, one, minus = self.nodes[node], self.apply, self.one, self.number(-1)
        match operation:
            case "+" | "-":
                return [(a, one), (b, one if operation == "+" else minus)]
            case "*":
                return [(a, b), (b, a)]
            case "/":
                return [(a, apply("/", one, b)), (b, apply("/", apply("*", minus, node), b))]
            case "power" | "^":
                by_base = (a, apply("*", b, self.power(a, apply("-", b, one)))) if self.reads[a] else (a, one)
                return [by_base, (b, apply("*", node, apply("ln", a)))] if self.reads[b] else [by_base]
            case "exp":
                return [(a, node)]
            case "ln":
                return [(a, apply("/", one, a))]
            case "sin":
                return [(a, apply("cos", a))]
            case "cos":
                return [(a, apply("*", minus, apply("sin", a)))]
            case "tanh":
                return [(a, apply("-", one, apply("*", node, node)))]
        return [(a, apply("/", one, apply("+", one, apply("*", a, a))))]


class Program:
    """Computes some nodes of a graph. `cost` is the number of operations."""

    def __init__(self, graph: Graph, outputs: Sequence[Node]) -> None:
        needed = graph.needed(outputs)
        numbers = [node for node in needed if node in graph.numbers]
        steps = [node for node in needed if node >= graph.inputs and node not in graph.numbers]
        place = {node: k for k, node in enumerate([*range(graph.inputs), *numbers, *steps])}
        code = [(name, place[a], place[b]) for name, a, b in map(graph.nodes.__getitem__, steps)]
        self._numbers = [graph.numbers[node] for node in numbers]
        self._doubles = [np.float64(as_double(x)) for x in self._numbers]
        self._in_doubles = [(_DOUBLES[name], a, b) for name, a, b in code]
        self._in_balls = [(_BALLS[name], a, b) for name, a, b in code]
        self._outputs = [place[node] for node in outputs]
        self.cost = len(code)

    def in_doubles(self, inputs: Iterable[Any]) -> list[Any]:
        """For NumPy's doubles or arrays of them. What is undefined is NaN, with NumPy's usual warning."""
        return self._run(self._in_doubles, [*inputs, *self._doubles])

    def in_balls(self, inputs: Iterable[Ball]) -> list[Ball]:
        """On complex balls. A value is NaN unless the formula is analytic there, and real on the real points."""
        return self._run(self._in_balls, [*inputs, *map(to_ball, self._numbers)])

    def _run(self, code: Sequence[tuple[_Operation, int, int]], registers: list[Any]) -> list[Any]:
        append = registers.append
        for operation, a, b in code:
            append(operation(registers[a], registers[b]))
        return [registers[k] for k in self._outputs]


class Jacobian:
    """Computes `size` nodes of a graph together with their derivatives."""

    def __init__(self, graph: Graph, outputs: Sequence[Node]) -> None:
        entries = {(i, j): node for i, row in enumerate(graph.gradients(outputs)) for j, node in row.items()}
        self.size, self._places = len(outputs), list(entries)
        self._program = Program(graph, [*outputs, *entries.values()])
        self.cost = self._program.cost + len(entries)

    def in_doubles(self, points: RealArray) -> tuple[RealArray, RealArray]:
        """For each row of inputs, the values and the matrix of derivatives."""
        results = self._program.in_doubles(points[0] if len(points) == 1 else points.T)
        values, matrices = np.empty((self.size, len(points))), np.zeros((self.size, *points.T.shape))
        for i in range(self.size):
            values[i] = results[i]
        for place, result in zip(self._places, results[self.size :], strict=True):
            matrices[place] = result
        return values.T, matrices.transpose(2, 0, 1)

    def in_balls(self, point: Iterable[Ball]) -> tuple[list[Ball], dict[tuple[int, int], Ball]]:
        """The values, and by row and column the derivatives that are not identically 0."""
        results = self._program.in_balls(point)
        return results[: self.size], dict(zip(self._places, results[self.size :], strict=True))


def as_double(value: Rational) -> float:
    """Infinite beyond the range of doubles."""
    return float(value) if -(10**308) < value < 10**308 else math.inf if value > 0 else -math.inf


def _undefined() -> Ball:
    return flint.acb(flint.arb.nan())


def _ball_power(base: Ball, exponent: Ball) -> Ball:
    if base.is_zero() and exponent.real > 0:
        return base
    return base**exponent if base.real > 0 else _undefined()


def _ball_less(a: Ball, b: Ball) -> Ball:
    if a.real < b.real or a.real >= b.real:
        return flint.acb(int(a.real < b.real))
    return _undefined()


def _ball_when(condition: Ball, value: Ball) -> Ball:
    return condition if condition.is_zero() or not condition.is_finite() else value


def _ball_floor(a: Ball, _: Ball) -> Ball:
    return flint.acb(floor) if (floor := a.real.floor()).is_exact() else _undefined()


_DOUBLES: Mapping[str, _Operation] = {
    **_ARITHMETIC,
    "power": operator.pow,
    # An integrator steps a little below 0 on its way there.
    "^": lambda a, b: (a * (a > 0)) ** b,
    "less": lambda a, b: (a < b) * np.float64(1),
    "when": lambda a, b: np.where(a, b, 0.0)[()],
    "floor": lambda a, _: np.floor(a),
    "exp": lambda a, _: np.exp(a),
    "ln": lambda a, _: np.log(a),
    "sin": lambda a, _: np.sin(a),
    "cos": lambda a, _: np.cos(a),
    "tanh": lambda a, _: np.tanh(a),
    "arctan": lambda a, _: np.arctan(a),
}
_BALLS: Mapping[str, _Operation] = {
    **_ARITHMETIC,
    "power": operator.pow,
    "^": _ball_power,
    "less": _ball_less,
    "when": _ball_when,
    "floor": _ball_floor,
    "exp": lambda a, _: a.exp(),
    "ln": lambda a, _: a.log() if a.real > 0 else _undefined(),
    "sin": lambda a, _: a.sin(),
    "cos": lambda a, _: a.cos(),
    "tanh": lambda a, _: a.tanh(),
    "arctan": lambda a, _: a.atan() if abs(a.imag) < 1 else _undefined(),
}
