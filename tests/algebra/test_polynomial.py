"""Exact arithmetic and reading, against SymPy."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

import fewnomial as fn


def random_expression(rng, depth):
    if depth == 0:
        return str(rng.choice(["x", "y", "z", "2", "1/3", "I", "sqrt(2)", "sqrt(6)", "pi", "x^-1"]))
    left, right = random_expression(rng, depth - 1), random_expression(rng, depth - 1)
    return str(rng.choice([f"({left} + {right})", f"({left} - {right})", f"{left}*{right}", f"(-{left})^2"]))


@pytest.mark.parametrize("seed", range(25))
def test_text_and_sympy_give_the_expansion_that_sympy_finds(seed):
    text = random_expression(np.random.default_rng(seed), 3)
    truth = sympy.expand(sympy.sympify(text))
    (f,) = fn.system([text]).equations
    assert sympy.expand(sympy.sympify(str(f)) - truth) == 0
    assert fn.system([truth]).equations == fn.system([str(f)]).equations == (f,)


def test_operators_strings_and_sympy_agree():
    x, y = fn.variables("x y")
    a, b = sympy.symbols("x y")
    built = fn.system([(x - 0.5 * y) ** 2 - Fraction(1, 3)])
    assert built == fn.system(["(x - y/2)**2 = 1/3"])
    assert built == fn.system([sympy.Eq((a - b / 2) ** 2, sympy.Rational(1, 3))])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1", Fraction(1, 10)),
        ("1e-30", Fraction(1, 10**30)),
        ("1" + "0" * 5000, 10**5000),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2^-1*4", 2),
        ("1/2/4", Fraction(1, 8)),
        ("sqrt(8)*sqrt(2)", 4),
        ("(1 + I)/(1 - I)*I", -1),
    ],
    ids=lambda item: item[:20] if isinstance(item, str) else "",
)
def test_numbers_are_exact_and_operators_bind_as_usual(text, value):
    assert fn.system([f"x + {text}"]).equations[0].constant_term == value


def test_a_denominator_is_cleared_and_excluded():
    system = fn.system(["1/(x - 1) + 1/y = 2"])
    x, y = fn.variables("x y")
    assert x - 1 in system.nonzero
    assert "y" in system.nonzero_variables
    assert system.cleared().equations == (y + (x - 1) - 2 * y * (x - 1),)


def test_variables_are_in_natural_order():
    assert fn.system(["x10 + x2 + a"]).variables == ("a", "x2", "x10")


@pytest.mark.parametrize(
    ("equations", "options", "message"),
    [
        (["x/0"], {}, "zero"),
        (["floor(x)"], {}, "floor"),
        (["x + y"], {"variables": "x"}, "y is neither"),
        (["x"], {"variables": "x", "parameters": "x"}, "both"),
        ([True], {}, "== compares"),
        ([sympy.gamma(sympy.Symbol("x"))], {}, "not a polynomial"),
        (["__import__('os')"], {}, "not polynomial"),
    ],
)
def test_bad_input_is_refused_with_its_cause(equations, options, message):
    with pytest.raises(fn.InputError, match=message):
        fn.system(equations, **options)
