from fractions import Fraction

import pytest

import fewnomial as fn

POLY = """
# Two curves.
variables: y, x   # in this order
parameters: a = 1/2, b
nonzero: x, y - 1
minimize: x + y
x^2 +
  y**2 = 1
(x*y
  - a*b)
"""


def test_a_poly_file_with_every_header(read):
    system = read(POLY)
    x, y, a, b = fn.variables("x y a b")
    assert (system.variables, system.parameters) == (("y", "x"), {"a": Fraction(1, 2), "b": None})
    assert (system.equations, system.nonzero) == ((x**2 + y**2 - 1, x * y - a * b), (x, y - 1))
    assert system.objective.sense == "minimize"
    assert str(read(str(system))) == str(system)


def test_a_phcpack_file(read):
    system = read("2\n z**2 + (1.5E+00 + 2*i)*a\n - 1;\n a*z - 3/4;\n\nTITLE : x + ; free text\n")
    assert system == fn.system(["z^2 + (3/2 + 2*I)*a - 1", "a*z - 3/4"], variables="z a")


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("x + 1\ny * * 2\n", 2, 5, "expected a number"),
        ("x + (y\n\n", 1, 5, "never closed"),
        ("x + y)\n", 1, 6, "never opened"),
        ("variables: x\nx + y\n", 2, 5, "y is not listed"),
        ("variables: x, x\nx\n", 1, 15, "declared twice"),
        ("unknowns: x\nx\n", 1, 1, "unknown header"),
        ("3\nx + y;\nx - y;\n", 1, 1, "only 2"),
    ],
)
def test_an_error_has_its_place(read, text, line, column, cause):
    with pytest.raises(fn.InputError, match=cause) as caught:
        read(text)
    assert (caught.value.line, caught.value.column) == (line, column)
