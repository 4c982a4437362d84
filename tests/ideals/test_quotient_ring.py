"""Multiplication matrices, border bases and radicals."""

import json

import numpy as np
import pytest
import sympy

import fewnomial as fn
from fewnomial.cli import main

CURVES = ["x^2 + y^2 - 2", "3*x^2 - y^2 - 2"]
"""The system of Telen's example of a Macaulay matrix, with the solutions (±1, ±1)."""


@pytest.mark.parametrize("equations", [CURVES, ["x^2*y - 3*y + 1", "y^2 + x*y - x - 2"]])
@pytest.mark.parametrize("order", ["grevlex", "lex"])
def test_the_basis_at_a_solution_is_a_joint_eigenvector(equations, order):
    ideal = fn.Ideal(equations, seed=1)
    basis = fn.System(tuple(ideal.standard_monomials(order)), ideal.variables)
    matrices = ideal.multiplication_matrices(order)
    for point in fn.solve(equations, seed=1).points:
        vector = basis.evaluate(point)
        for value, rows in zip(point, matrices.values(), strict=True):
            matrix = np.array([[complex(entry.constant_term) for entry in row] for row in rows])
            assert np.allclose(matrix @ vector, value * vector)


def test_matrices_and_borders_with_a_parameter():
    ideal = fn.Ideal(fn.system(["a*x^2 - y", "(a + 1)*y^2 - x - 1"], parameters=["a"]), seed=1)
    x, y = (
        sympy.Matrix([[f.to_sympy() for f in row] for row in m])
        for m in ideal.multiplication_matrices().values()
    )
    assert sympy.simplify(x * y - y * x).is_zero_matrix
    assert sympy.simplify(sympy.Symbol("a") * x * x - y).is_zero_matrix
    border = ideal.border_basis()
    assert len(border) == 4 and all(f in ideal for f in border)


@pytest.mark.parametrize(
    ("equations", "modulus", "expected"),
    [
        (["x^2", "y^2"], None, ["x", "y"]),
        (["(x - sqrt(2))^2", "(y - I*x)^3"], None, ["x - sqrt(2)", "y - sqrt(2)*I"]),
        (["x^3 - 2", "y^2"], 3, ["x + 1", "y"]),
        (["x^2*(x - 1)^2", "(y - 1/x)^2"], None, ["x - 1", "y - 1"]),
        (["x", "x - 1"], None, ["1"]),
    ],
)
def test_radicals(equations, modulus, expected):
    radical = fn.Ideal(equations, modulus=modulus, seed=1).radical()
    assert set(radical.groebner_basis()) == set(fn.system(expected, variables=radical.variables).equations)


def test_a_curve_is_refused():
    with pytest.raises(fn.InputError, match="finitely many"):
        fn.Ideal(["x*y"]).radical()


def test_the_command(tmp_path, capsys):
    (file := tmp_path / "in.poly").write_text("(x^2 - 2)^2\n")
    assert (
        main(["groebner", str(file), "--radical", "--border-basis", "--multiplication-matrices", "--json"])
        == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert found["basis"] == found["border_basis"] == ["x^2 - 2"]
    assert found["multiplication_matrices"] == {"x": [["0", "1"], ["2", "0"]]}
