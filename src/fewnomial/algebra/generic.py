"""Generic numbers, linear forms and systems."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.runtime import Run


def random_fraction(run: Run) -> Fraction:
    """A generic number of modest size. It is real, so that a real system stays real."""
    return Fraction(int(run.rng.integers(2**29, 2**31)) * int(run.rng.choice([-1, 1])), 2**31)


def random_units(run: Run, *shape: int) -> ComplexArray:
    units: ComplexArray = np.exp(2j * np.pi * run.rng.random(shape))
    return units


def random_form(names: Sequence[str], run: Run) -> Polynomial:
    return Polynomial.sum(Polynomial.variable(name) * random_fraction(run) for name in names)


def with_free_coefficients(system: System, supports: Sequence[IntArray]) -> System:
    """The family with a parameter c1_1, c1_2, ... for each exponent of each support, on the torus."""
    prefix = "c"
    while any(name.startswith(prefix) for name in system.variables):
        prefix += "c"
    names = [[f"{prefix}{i}_{k + 1}" for k in range(len(support))] for i, support in enumerate(supports, 1)]
    equations = tuple(
        Polynomial.sum(
            Polynomial.from_terms([*system.variables, name], [[*row, 1]], [1])
            for name, row in zip(coefficients, support.tolist(), strict=True)
        )
        for coefficients, support in zip(names, supports, strict=True)
    )
    parameters = dict.fromkeys(name for coefficients in names for name in coefficients)
    return System(equations, system.variables, parameters, source=system.source).on_torus()
