import json

import numpy as np
import pytest
from roots import assert_same_points

import fewnomial as fn


def optimize(*arguments, **options):
    return fn.optimize(*arguments, seed=1, threads=1, **options)


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5])
def test_a_general_plane_curve_has_distance_degree_d_squared(degree):
    rng = np.random.default_rng(degree)
    support = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    curve = fn.Polynomial.from_terms("xy", support, rng.integers(1, 1000, len(support)).tolist())
    result = optimize(curve, nearest=["1/3", "-2/7"])
    assert result.distance_degree == len(result.solutions) == degree**2


@pytest.mark.parametrize(
    ("constraints", "point", "degree"),
    [
        ("x^2 + y^2 = 1", [0, 0], 2),
        ("y = x^2", [0, 0], 3),
        ("y^2 = x^3", [1, 2], 4),
        (["y - x^2", "z - x*y", "x*z - y^2"], [1, 2, 1], 5),
        ("(x^2 + 4*y^2 - 1)^2", [1, 1], 4),
    ],
)
def test_distance_degrees_do_not_depend_on_the_point_or_the_equations(constraints, point, degree):
    assert optimize(constraints, nearest=point).distance_degree == degree


def test_the_rayleigh_quotient_has_the_eigenvalues_as_critical_values():
    matrix = np.array([[2, 1, 0], [1, -3, 4], [0, 4, 1]])
    x = fn.variables("x y z")
    form = sum(int(matrix[i, j]) * x[i] * x[j] for i in range(3) for j in range(3))
    result = optimize("x^2 + y^2 + z^2 = 1", maximize=form)
    assert np.allclose(result.values, np.repeat(np.linalg.eigvalsh(matrix)[::-1], 2))
    assert result.optimum.is_global and result.optimum.value == result.values[0]


def test_the_nearest_matrix_of_rank_one_is_eckart_and_youngs():
    result = optimize("a*d - b*c", nearest=[3, 1, -2, 5])
    assert result.distance_degree == 2 and result.constraints_singular.tolist() == [False, False, True]
    assert np.isclose(result.optimum.value, np.linalg.svd([[3, 1], [-2, 5]])[1][1] ** 2)


def test_optima_that_lagranges_equations_miss():
    cusp = optimize("y^2 = x^3", minimize="x")
    assert cusp.optimum.point.tolist() == [0, 0] and cusp.optimum.is_global
    handle = optimize("x^2 = y^2*z", nearest=["1/10", 0, -2])
    assert_same_points([handle.optimum.point], [[0, 0, -2]])
    point_and_plane = optimize(["x*z", "y*z", "z^2 - 3*z"], nearest=[1, 1, 3])
    assert point_and_plane.optimum.value == 2


def test_an_optimum_on_a_curve_of_critical_points():
    result = optimize("x^2 + y^2 = 4", nearest=[0, 0])
    assert result.solutions.positive_dimensional and not len(result.solutions)
    assert np.isclose(result.optimum.value, 4) and result.optimum.is_global


@pytest.mark.parametrize(
    ("objective", "value", "is_global"),
    [
        ("x^4 + y^4 - 4*x*y", -2, True),
        ("(x - 1)^2 + 100*(y - x^2)^2", 0, True),
        ("x/(1 + x^2)", -0.5, True),
        ("x^3 - 3*x", -2, False),
        ("x^2 + (x*y - 1)^2", 1, False),
        ("2*x + x^-2", 3, False),
        ("x^4 - 3*x^2*y^2 + y^4", 0, False),
        ("x^2 + 3*x*y + y^2", 0, False),
    ],
)
def test_whether_the_best_critical_value_is_the_infimum(objective, value, is_global):
    best = optimize(minimize=objective).optimum
    assert np.isclose(best.value, value) and best.is_global is is_global


def test_an_excluded_point_spoils_compactness():
    best = optimize(fn.system("x^2 + y^2 = 1", nonzero=["x + 1"]), minimize="x").optimum
    assert (best.value, best.is_global) == (1, False)


def test_no_optimum():
    for constraints in ("x*y = 1", "x^2 + y^2 = -1", ["x = 1", "x = 2"]):
        result = optimize(constraints, minimize="x")
        assert result.optimum is None and result.completeness == "expected"


def test_a_part_that_is_not_searched_is_reported():
    result = optimize(["x*z", "y*z"], nearest=["1/10", "1/5", 3])
    assert result.completeness == "incomplete" and result.optimum.is_global is None


def test_the_command(command):
    text = "parameters: r\nmaximize: r*x + y\nx^2 + y^2 = r^2 + 1\n"
    status, out, _ = command("optimize", "--set", "r=2", "--json", text=text)
    fields = json.loads(out)
    assert status == 0 and (fields["optimum"]["value"], fields["optimum"]["point"]) == (5, [2, 1])
    assert fields["variables"] == ["x", "y"] and len(fields["solutions"][0]["point"]) == 2
    assert "This is the global maximum" in command("optimize", "--set", "r=2", text=text)[1]


@pytest.mark.parametrize(
    ("words", "text", "cause"),
    [
        ((), "x*y - 1", "no objective"),
        (("--nearest", "1"), "x*y - 1", "a coordinate for each of x, y"),
        (("--nearest", "I,0"), "x*y - 1", "must be real"),
        (("--minimize", "x +"), "x*y - 1", "minimize"),
        ((), "parameters: a\nminimize: a*x\nx^2 - 1", "a has no value"),
    ],
)
def test_bad_input(command, words, text, cause):
    status, _, err = command("optimize", *words, text=text)
    assert status == 2 and cause in err
