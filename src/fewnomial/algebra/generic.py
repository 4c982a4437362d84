"""Random numbers and linear forms, which stand for generic ones."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.runtime import Run


def random_fraction(run: Run) -> Fraction:
    """A generic number of modest size. It is real, so that a real system stays real."""
    return Fraction(int(run.rng.integers(2**29, 2**31)) * int(run.rng.choice([-1, 1])), 2**31)


def random_units(run: Run, *shape: int) -> ComplexArray:
    units: ComplexArray = np.exp(2j * np.pi * run.rng.random(shape))
    return units


def random_form(names: Sequence[str], run: Run) -> Polynomial:
    return Polynomial.sum(Polynomial.variable(name) * random_fraction(run) for name in names)
