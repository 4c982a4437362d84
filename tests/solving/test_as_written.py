"""Systems that are solved without being expanded, and groups of variables."""

import math

import numpy as np
import pytest

import fewnomial as fn

x, y = fn.variables("x y")


def test_the_periodic_points_of_a_chebyshev_map():
    """With x = 2 cos(a), the map doubles a."""
    f = x
    for _ in range(10):
        f = f**2 - 2
    result = fn.solve([f - x], seed=1)
    angles = [2 * math.pi * k / 1023 for k in range(512)] + [2 * math.pi * k / 1025 for k in range(1, 513)]
    assert result.completeness == "proved"
    assert np.allclose(result.real_points[:, 0], sorted(2 * np.cos(angles)), atol=1e-12)
    assert len(fn.solve([f - x], positive=True, seed=1)) == (np.cos(angles) > 0).sum()


def test_a_large_determinant_on_a_line():
    rng, v = np.random.default_rng(1), fn.variable_array("v", 20)
    forms, (base, direction) = rng.integers(-9, 10, (12, 12, 20)), rng.integers(1, 9, (2, 20))
    line = (v[1:] - base[1:]) * direction[0] - (v[0] - base[0]) * direction[1:]
    result = fn.solve([fn.det(forms @ v), line], seed=1)
    steps = -np.linalg.eigvals(np.linalg.solve(forms @ direction, forms @ base))
    assert (len(result), result.certified.all()) == (12, True)
    assert np.allclose(
        np.sort_complex(result[v[0]].round(8)), np.sort_complex((base[0] + steps * direction[0]).round(8))
    )


def test_two_determinants_are_tracked_as_they_are():
    rng, v = np.random.default_rng(2), fn.variable_array("v", 9)
    forms, planes = rng.integers(-9, 10, (2, 7, 7, 9)), rng.integers(-9, 10, (7, 9))
    result = fn.solve([fn.det(forms[0] @ v), fn.det(forms[1] @ v + np.eye(7)), planes @ v - 1], seed=1)
    assert (len(result), result.completeness) == (49, "proved")
    assert all(np.linalg.cond(forms[0] @ point) > 1e10 for point in result.points)


def test_a_determinantal_hypersurface_has_a_witness_set():
    rng, v = np.random.default_rng(3), fn.variable_array("v", 10)
    (component,) = fn.decompose([fn.det(rng.integers(-9, 10, (6, 6, 10)) @ v + np.eye(6))], seed=1)
    assert (component.dimension, component.degree, component.multiplicity) == (9, 6, 1)


def test_a_singular_root_of_a_composition():
    f = (x + y + 1) ** 90
    local = fn.local([(f - 1) ** 2, x - 2 * y], [0, 0])
    assert (local.dimension, local.multiplicity) == (0, 2)


def test_denominators_stay_apart():
    """Varchenko: m general lines in the plane give C(m - 1, 2) critical points, all real."""
    rng = np.random.default_rng(4)
    lines = rng.integers(-90, 90, (8, 3))
    equations = [sum(w * int(row[j]) / (row @ [x, y, 1]) for w, row in enumerate(lines, 1)) for j in (0, 1)]
    result = fn.solve(equations, seed=1)
    assert (len(result), result.real.all(), result.variables) == (21, True, ("x", "y"))
    assert result.paths.tracked <= 28
    assert "reciprocals" in str(fn.explain(equations))


def test_eigenvectors_as_projective_points():
    a, v, (value,) = np.array([[2, 1, 0], [1, 3, 1], [0, 1, 5]]), fn.variable_array("v", 3), fn.variables("a")
    system = fn.system(a @ v - value * v, projective=[v])
    result = fn.solve(system, seed=1, digits=30)
    assert (result.paths.tracked, result.completeness) == (3, "proved")
    values, vectors = np.linalg.eigh(a)
    assert np.allclose(result[value], values)
    assert np.allclose(result[v].T, vectors / vectors[np.abs(vectors).argmax(axis=0), range(3)])
    assert np.allclose([[float(re) for re, _ in s.precise] for s in result], result.real_points)


def test_groups_choose_the_homotopy_and_are_checked():
    assert fn.solve(fn.system([x * y - 2, x * y + x - 3], groups=["x", "y"])).method == "multihomogeneous"
    with pytest.raises(fn.InputError, match="equation 1 is not homogeneous"):
        fn.system([x**2 - y], projective=["x y"])
    with pytest.raises(fn.InputError, match="in two groups"):
        fn.system([x, y], groups=["x y", "y"])


@pytest.mark.parametrize(
    "text",
    [
        "projective: x, y | a, b\n2*a*x + a*y - b*x\n3*a*y - b*y\n",
        "hom_variable_group x, y; hom_variable_group a, b; function f, g; f = 2*a*x + a*y - b*x; g = 3*a*y - b*y;",
    ],
)
def test_projective_groups_in_files(tmp_path, text):
    """The eigenvalues b / a are 2 and 3, and at a = 0 only the excluded x = y = 0 is left."""
    (tmp_path / "in").write_text(text)
    system = fn.read(tmp_path / "in")
    (tmp_path / "again").write_text(str(system))
    assert fn.read(tmp_path / "again") == system
    result = fn.solve(system, seed=1)
    assert np.allclose(
        sorted(result[["x", "y", "a", "b"]].real.tolist()), [[1, 0, 1 / 2, 1], [1, 1, 1 / 3, 1]]
    )


def test_a_bertini_user_homotopy(tmp_path):
    (tmp_path / "input").write_text(
        "CONFIG\nUserHomotopy: 1;\nEND;\nINPUT\nvariable x;\nfunction H;\npathvariable t;\nparameter s;\n"
        "s = 4 - 3*t;\nH = x^2 - s;\nEND;\n"
    )
    assert np.allclose(fn.track(fn.read(tmp_path / "input"), [[-1]]).points, -2)
