"""Equations with short coefficients whose solution hides a tiny number: e = 1 + 2^-(4^(steps + 1))."""

import itertools
from fractions import Fraction


def tiny_names(steps):
    return [*(f"e{k}" for k in range(steps + 1)), "e"]


def tiny(steps):
    names = tiny_names(steps)
    return ["2*e0 - 3", *(f"{b} - 1 - ({a} - 1)^4" for a, b in itertools.pairwise(names))]


def tiny_value(steps):
    """e - 1."""
    return Fraction(1, 2 ** (4 ** (steps + 1)))
