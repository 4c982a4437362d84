"""Systems as data for the kernel: sums of products, with every monomial computed once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.graph import Node, parts_under
from fewnomial.algebra.numbers import Exact, Rational, approximate
from fewnomial.algebra.polynomial import Polynomial

_Powers: TypeAlias = tuple[tuple[int, int], ...]
"""A monomial, as (register, exponent) in rising order of the registers."""

_Terms: TypeAlias = dict[tuple[_Powers, _Powers], Exact]
"""Coefficients by the monomial in the variables and the monomial in the parameters."""


@dataclass(frozen=True, eq=False)
class Tape:
    """Register 0 holds 1; the variables, the parameters and the nodes follow.

    Node k is the sum of the products `operands[starts[k]:starts[k + 1]]`, each of two registers or, if
    `linear[k]`, of a constant and a register. `doubles` has the constants as double-doubles.
    """

    variable_count: int
    parameter_count: int
    linear: NDArray[np.int32]
    starts: NDArray[np.int32]
    operands: NDArray[np.int32]
    outputs: NDArray[np.int32]
    jacobian: NDArray[np.int32]
    constants: tuple[Exact, ...] = field(compare=False)
    doubles: ComplexArray

    @cached_property
    def tails(self) -> ComplexArray:
        """Three more doubles for each constant. The tape keeps the array alive for the kernel."""
        pairs = zip(self.constants, self.doubles.tolist(), strict=True)
        return np.array([further_parts(value, known, 3) for value, known in pairs], np.complex128)

    @property
    def cost(self) -> int:
        """Roughly the multiplications in one step of Newton's method."""
        return len(self.operands) + self.variable_count**3 // 3 + 100


def compile_tape(
    polynomials: Sequence[Polynomial],
    variables: Sequence[str],
    parameters: Sequence[str] = (),
    *,
    definitions: Mapping[str, Polynomial] | None = None,
    jacobian: bool = True,
) -> Tape:
    """A tape for polynomials without negative powers.

    `definitions` gives further names as polynomials in the variables, the parameters and the names before them.
    Neither they nor the polynomials' own subexpressions are expanded, so a composed map keeps its short form.
    """
    builder = _Builder(variables, parameters, jacobian)
    for name, definition in (definitions or {}).items():
        builder.define(name, builder.terms(definition))
    equations = [builder.terms(f) for f in polynomials]
    builder.prepare(equations)
    outputs = [builder.result(terms) for terms in equations]
    entries = [entry for terms in equations for entry in builder.gradient(terms)] if jacobian else []
    builder.prepare(entries)
    derivatives = [builder.result(terms) for terms in entries]
    doubles = [_double_double(c) for c in builder.constants]
    return Tape(
        len(variables),
        len(parameters),
        np.array(builder.linear, np.int32),
        np.array(builder.starts, np.int32),
        np.array(builder.operands, np.int32).reshape(-1, 2),
        np.array(outputs, np.int32),
        np.array(derivatives, np.int32),
        tuple(builder.constants),
        np.array(doubles, np.complex128).reshape(-1, 2),
    )


class _Builder:
    def __init__(self, variables: Sequence[str], parameters: Sequence[str], jacobian: bool) -> None:
        self._with_jacobian = jacobian
        self.registers = {name: k for k, name in enumerate([*variables, *parameters], 1)}
        self.linear: list[bool] = []
        self.starts = [0]
        self.operands: list[tuple[int, int]] = []
        self.constants: dict[Exact, int] = {}
        self._variable_count = len(variables)
        self._moving = set(range(1, 1 + len(variables)))
        self._defined: dict[int, _Terms] = {}
        self._slopes: dict[int, list[tuple[int, Exact, int]]] = {k: [(k - 1, 1, 0)] for k in self._moving}
        self._input_count = 1 + len(self.registers)
        self._monomials: dict[_Powers, int] = {(): 0}
        self._combinations: dict[tuple[tuple[int, int], ...], int] = {}

    def terms(self, polynomial: Polynomial) -> _Terms:
        """Its subexpressions are defined first, each once."""
        graph = polynomial.simplest().graph
        for name, part in parts_under([graph]).items():
            if name not in self.registers:
                self.define(name, self._in_registers(part))
                if self._with_jacobian and self.registers[name] in self._moving:
                    # Made now, from the parts' derivatives, this doesn't recurse through a deep graph.
                    self._slopes_of(self.registers[name])
        return self._in_registers(graph)

    def _in_registers(self, node: Node) -> _Terms:
        terms: _Terms = {}
        for monomial, coefficient in node.terms.items():
            powers = sorted((self.registers[name], e) for name, e in monomial)
            if any(e < 0 for _, e in powers):
                raise ValueError("a tape has no negative powers")
            moving = tuple(power for power in powers if power[0] in self._moving)
            terms[moving, tuple(power for power in powers if power[0] not in self._moving)] = coefficient
        return terms

    def define(self, name: str, terms: _Terms) -> None:
        self.registers[name] = register = self.result(terms)
        if any(moving for moving, _ in terms):
            self._moving.add(register)
            self._defined[register] = terms

    def gradient(self, terms: _Terms) -> list[_Terms]:
        gradient: list[_Terms] = [{} for _ in range(self._variable_count)]
        for (moving, fixed), coefficient in terms.items():
            for k, (register, e) in enumerate(moving):
                lowered = _lowered(moving, k)
                for j, factor, slope in self._slopes_of(register):
                    key = (tuple(sorted([*lowered, (slope, 1)])) if slope else lowered, fixed)
                    value = coefficient if e == factor == 1 else coefficient * (e * factor)
                    gradient[j][key] = gradient[j][key] + value if key in gradient[j] else value
        return gradient

    def _slopes_of(self, register: int) -> list[tuple[int, Exact, int]]:
        """A register's nonzero derivatives, each as the variable, a constant, and a register to multiply."""
        if register not in self._slopes:
            self._slopes[register] = [
                (j, terms[(), ()], 0) if terms.keys() == {((), ())} else (j, 1, self.result(terms))
                for j, terms in enumerate(self.gradient(self._defined[register]))
                if terms
            ]
        return self._slopes[register]

    def prepare(self, polynomials: Iterable[_Terms]) -> None:
        """Make the monomials by rising degree, so that each finds its factors ready."""
        wanted = {powers: None for terms in polynomials for pair in terms for powers in pair}
        for powers in sorted(wanted, key=lambda powers: sum(e for _, e in powers)):
            self._monomial(powers)

    def result(self, terms: _Terms) -> int:
        """A new node for a polynomial, grouped by parameters or by variables, whichever has fewer products."""
        by_parameters: dict[int, list[tuple[Exact, int]]] = {}
        by_variables: dict[int, list[tuple[Exact, int]]] = {}
        for (moving, fixed), coefficient in terms.items():
            x, p = self._monomial(moving), self._monomial(fixed)
            by_parameters.setdefault(p, []).append((coefficient, x))
            by_variables.setdefault(x, []).append((coefficient, p))
        for groups in (by_parameters, by_variables):
            if groups.keys() <= {0}:
                return self._node(True, self._multiples(groups.get(0, [])))
        groups = by_parameters if len(by_parameters) <= len(by_variables) else by_variables
        products = []
        for shared, group in groups.items():
            if groups is by_parameters and len(group) == 1:
                # On the parameters' side, the constant is multiplied in once for each step.
                shared, group = group[0][1], [(group[0][0], shared)]
            products.append((shared, self._combination(group)))
        return self._node(False, products)

    def _node(self, linear: bool, operands: Iterable[tuple[int, int]]) -> int:
        self.linear.append(linear)
        self.operands.extend(operands)
        self.starts.append(len(self.operands))
        return self._input_count + len(self.linear) - 1

    def _multiples(self, group: list[tuple[Exact, int]]) -> tuple[tuple[int, int], ...]:
        return tuple((self.constants.setdefault(c, len(self.constants)), register) for c, register in group)

    def _combination(self, group: list[tuple[Exact, int]]) -> int:
        if len(group) == 1 and group[0][0] == 1:
            return group[0][1]
        multiples = self._multiples(group)
        if multiples not in self._combinations:
            self._combinations[multiples] = self._node(True, multiples)
        return self._combinations[multiples]

    def _monomial(self, powers: _Powers) -> int:
        if powers not in self._monomials:
            if len(powers) == 1 and powers[0][1] == 1:
                return powers[0][0]
            left, right = self._factors(powers)
            self._monomials[powers] = self._node(False, [(self._monomial(left), self._monomial(right))])
        return self._monomials[powers]

    def _factors(self, powers: _Powers) -> tuple[_Powers, _Powers]:
        for k, (register, _) in enumerate(powers):
            if (lowered := _lowered(powers, k)) in self._monomials:
                return lowered, ((register, 1),)
        for k in range(2, len(powers) - 1):
            if powers[:k] in self._monomials and powers[k:] in self._monomials:
                return powers[:k], powers[k:]
        if len(powers) > 1:
            return powers[: len(powers) // 2], powers[len(powers) // 2 :]
        ((register, e),) = powers
        return ((register, e // 2),), ((register, e - e // 2),)


def _lowered(powers: _Powers, k: int) -> _Powers:
    register, e = powers[k]
    return (*powers[:k], (register, e - 1), *powers[k + 1 :]) if e > 1 else powers[:k] + powers[k + 1 :]


def _double_double(value: Exact) -> tuple[complex, complex]:
    (re, re_low), (im, im_low) = map(_split, approximate(value, 120))
    return complex(re, im), complex(re_low, im_low)


def further_parts(value: Exact, known: Sequence[complex], count: int) -> list[complex]:
    """So many doubles that, added to the known ones, come ever closer to a number."""
    if not np.isfinite(known).all():
        return [0j] * count
    columns = []
    for part, firsts in zip(
        approximate(value, 300), np.array([np.real(known), np.imag(known)]).tolist(), strict=True
    ):
        rest, column = part - sum(map(Fraction, filter(None, firsts))), []
        for _ in range(count):
            column.append(nearest := float(rest))
            rest = rest - Fraction(nearest) if nearest else 0
        columns.append(column)
    return list(map(complex, *columns))


def _split(value: Rational) -> tuple[float, float]:
    try:
        high = float(value)
    except OverflowError:
        return float("nan"), 0.0
    return high, 0.0 if high.as_integer_ratio() == value.as_integer_ratio() else float(value - Fraction(high))
