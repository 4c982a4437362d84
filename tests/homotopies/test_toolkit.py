"""The parts that users build their own algorithms from, on problems with answers in closed form."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import fewnomial as fn

x, y, t, p, q = fn.variables("x y t p q")


def test_each_kind_of_end():
    homotopy = fn.homotopy([(x**3 - t) * (t * x - 2) * (x + 3 + t)], time=t)
    paths = fn.track(homotopy, [[1], [2], [-4], [0.4j], [np.nan]], seed=1)
    assert paths.status == ("singular", "at_infinity", "regular", "bad_start", "bad_start")
    assert (paths.winding_numbers[0], paths.certified.tolist()) == (3, [False, False, True, False, False])
    assert np.allclose(paths.points[[0, 2], 0], [0, -3], atol=1e-10)


def test_points_along_the_way():
    paths = fn.track(fn.homotopy([x**2 - (1 + 3 * t)], time=t), [1, -1], start=0, end=1, samples=4)
    assert np.allclose(paths.trajectories[..., 0], np.outer([1, -1], np.sqrt([1, 2, 3, 4])))


def test_following_my_solutions_to_other_parameters():
    system = fn.system([x**2 - p, x * y - q], parameters={"p": None, "q": 3})
    mine = fn.solve(system, values={p: 4}, positive=True)
    assert np.allclose(fn.track(system, mine, start={p: 4}, end={p: 9, q: 6}).points, [[3, 2]])


def test_a_fold_on_the_way_is_reported_and_a_complex_value_avoids_it():
    system = fn.system([x**2 - p], parameters=[p])
    paths = fn.track(system, [[1]], start=1, end=-3)
    assert paths.status == ("failed",)
    assert np.isclose(paths.remaining[0], 0.75, atol=1e-3)
    halfway = fn.track(system, [[1]], start=1, end=1j)
    assert np.allclose(fn.track(system, halfway, start=1j, end=-4).points, 2j)


def test_values_jacobians_and_conditions_with_parameters_and_poles():
    system = fn.system([p * x**2 - y**-2, x * y], parameters=[p])
    assert np.allclose(system.evaluate([[1, 2], [3, 1]], values={"p": 2}), [[1.75, 2], [17, 3]])
    assert np.allclose(system.jacobian([0, 2], values={"p": 2}), [[0, 0.25], [2, 0]])
    assert np.allclose(fn.system([x + y, x - y]).condition_numbers([[0, 0]]), 1)
    with pytest.raises(fn.InputError, match="p has no value"):
        system.evaluate([[1, 2]])
    with pytest.raises(fn.InputError, match="2 coordinates"):
        system.evaluate([[1, 2, 3]], values={"p": 2})


def test_refinement_says_which_points_converge():
    found = fn.refine([x**2 - 2, y - x, x * y - 2], [[1.3, 1.5], [0, 50]], digits=40)
    assert found.converged.tolist() == [True, False]
    assert found.precise[0][1] == ("1.414213562373095048801688724209698078570", "0")


def test_the_interface_on_square_roots_of_a_matrix():
    """det X = 2 picks ±diag(1, 2) among the square roots of diag(1, p^2)."""
    m = fn.variable_array("x", (2, 2))
    system = fn.system([m @ m - np.diag([1, p**2]), fn.det(m) - p], parameters=[p])
    result = fn.solve(system, values={"p": 2}, seed=1)
    assert np.allclose(result["x"], [-np.diag([1, 2]), np.diag([1, 2])])
    assert np.allclose(result.sensitivities[..., 0], [[0, 0, 0, -1], [0, 0, 0, 1]])
    assert (len(result[:1]), len(result[result.real]), len(result[[]])) == (1, 2, 0)
    assert result[1:].paths[int(np.flatnonzero(result.paths._solutions == 1)[0])].solution == 0
    assert result.to_frame()["x_1_1"].tolist() == [-2, 2]


def test_a_sweep_by_name_slice_and_frame():
    sweep = fn.family(fn.system([x**2 - p, y - 2 * x], parameters=[p]), seed=1).solve_many([4, 0, -1])
    assert np.allclose(sweep.real_points[..., 1], [[-4, 4], [0, np.nan], [np.nan, np.nan]], equal_nan=True)
    assert (sweep[p].tolist(), sweep["y"][0].tolist()) == ([4, 0, -1], [-4, 4])
    assert sweep[1:][0].multiplicities.tolist() == [2]
    assert sweep.to_frame()["instance"].tolist() == [0, 0, 1, 2, 2]


def test_the_example_of_a_solver_of_ones_own():
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "own_solver.py"))
    system = fn.system([x**3 + y - 2, x * y - 1])
    found = example["solve"](system)
    assert np.allclose(
        np.sort_complex(found[:, 0].round(9)), np.sort_complex(np.roots([1, 0, 0, -2, 1]).round(9))
    )


def test_surplus_equations_put_no_singular_point_on_a_real_path():
    matrix, (p,) = fn.variable_array("x", (2, 2)), fn.variables("p")
    system = fn.system([matrix @ matrix - np.diag([1, p**2]), fn.det(matrix) - p], parameters=[p])
    for seed in range(30):
        paths = fn.track(system, [[1, 0, 0, 2]], start=2, end=5, seed=seed)
        assert paths.points[0] == pytest.approx([1, 0, 0, 5])
