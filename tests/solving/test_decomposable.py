import subprocess
import sys

import numpy as np
import pytest
from roots import EXAMPLES, assert_same_points, cyclic, katsura, unknowns

import fewnomial as fn
from fewnomial.polytopes.decomposition import splits_usefully


def split(system, **options):
    return fn.solve(system, method="decomposable", seed=1, threads=1, **options)


def test_a_lacunary_system_says_what_it_saved():
    result = fn.solve(fn.read(EXAMPLES / "lacunary.poly"), seed=0)
    assert result.reason == "lacunary of index 12: 10 paths instead of 120"
    assert (len(result), result.certified.sum(), result.paths.tracked) == (120, 120, 10)
    assert result.completeness == "proved" and result.positive_dimensional is False


def test_cyclic_roots_are_known_to_lie_in_the_torus():
    result = fn.solve(cyclic(6), seed=0)
    assert (len(result), len(result.real_points), result.paths.tracked) == (156, 24, 26)


def test_a_chain_against_nested_square_roots():
    x = unknowns(7)
    result = fn.solve([x[0] ** 2 - 3, *(x[k + 1] ** 2 - x[k] - 5 for k in range(6))], seed=0)
    points = [[3**0.5], [-(3**0.5)]]
    for _ in range(6):
        points = [[*p, sign * (p[-1] + 5) ** 0.5] for p in points for sign in (1, -1)]
    assert result.method == "decomposable" and result.real.all()
    assert_same_points(result.points, points)


@pytest.mark.parametrize("seed", range(18))
def test_random_systems_agree_with_the_total_degree_homotopy(seed):
    """Tiny coefficients and missing constants give singular roots, zero coordinates and curves."""
    rng = np.random.default_rng(seed)
    stretch = np.diag(rng.permutation([1, 1, 1 + seed % 2]))
    equations = []
    for used in (1 + seed % 3 // 2, 2, 3):
        support = rng.integers(0, 3 if used < 3 else 2, (4, 3)) * (np.arange(3) < used) @ stretch
        support[0] *= rng.random() < 0.3
        equations.append(fn.Polynomial.from_terms("xyz", support, rng.choice([-2, -1, 1, 1, 3], 4).tolist()))
    system, torus = fn.system(equations, variables="x y z"), seed % 4 == 0
    ours, theirs = split(system, torus=torus), fn.solve(system, method="total-degree", torus=torus, seed=2)
    assert ours.completeness != "incomplete"
    assert_same_points(ours.points, theirs.points, 1e-8)
    assert sorted(ours.multiplicities) == sorted(theirs.multiplicities)
    assert ours.positive_dimensional == theirs.positive_dimensional


def test_a_singular_root_in_a_fibre():
    result = split(["x^2 - 3*x + 2", "y^2 - 2*y + x"])
    assert result.method == "decomposable"
    assert_same_points(result.points, [[1, 1], [2, 1 + 1j], [2, 1 - 1j]])
    assert result.multiplicities.tolist() == [2, 1, 1]


def test_a_fibre_that_is_a_line_or_loses_a_root():
    line = split(["x^2 - 3*x + 2", "(x - 1)*(y^2 + y - 6)"])
    assert line.positive_dimensional
    assert_same_points(line.points, [[2, 2], [2, -3]])
    short = split(["x^2 - 3*x + 2", "(x - 1)*y^2 + y - 6"])
    assert_same_points(short.points, [[1, 6], [2, 2], [2, -3]])


def test_special_coefficients_take_one_path_in_each_orbit():
    """In u = x^2 and v = y^3 these are two conics with two common points at infinity, or a common line."""
    circles = ["x^4 + y^6 - 5", "x^4 + y^6 + x^2 - y^3 - 4"]
    result = split(circles, torus=True)
    assert (len(result), result.certified.sum(), result.paths.tracked) == (12, 12, 4)
    assert_same_points(result.points, fn.solve(circles, method="total-degree").points)
    assert not len(split(["x^4 + y^6 - 5", "x^4 + y^6 - 4"], torus=True))
    line = split(["(x^2 + y^3 - 1)*(x^2 - 2)", "(x^2 + y^3 - 1)*(y^3 - 5)"], torus=True)
    assert len(line) == 6 and line.positive_dimensional


def test_roots_off_the_torus():
    system = ["x^3 - 4*x", "y^2 + x*y - x - 2*y"]
    assert len(split(system)) == 6 and len(split(system, torus=True)) == 4


def test_roots_whose_powers_leave_the_range_of_doubles():
    result = split(["x^2 - 1e60*x + 1", "y^3 - x^3*y + 1"])
    assert len(result) == 6 and result.certified.all() and result.paths.tracked == 0


def test_side_conditions_and_extra_equations():
    result = split(fn.system(["x^4 - 1", "y^2 - x - 3"], nonzero=["y - 2"]))
    assert len(result) == 7
    assert_same_points(
        split(["x^4 - 1", "y^4 - x^2", "x^2 + y^2 - 2"]).points, [[a, b] for a in (1, -1) for b in (1, -1)]
    )


def test_the_vertices_give_a_start_system():
    """Brysiewicz, Example 8.4.1."""
    support = [(0, 0), (0, 2), (1, 0), (1, 1), (2, 3), (3, 0), (3, 1), (3, 4), (4, 2), (5, 3), (5, 4), (6, 4)]
    rows = np.random.default_rng(0).integers(1, 99, (2, 12)).tolist()
    result = split([fn.Polynomial.from_terms("xy", support, row) for row in rows])
    assert len(result) == 30 and result.reason == "from a start system that is lacunary of index 6"


def test_systems_that_do_not_split_go_to_another_method():
    result = split(["x*y + x + y + 2", "x*y + 2*x + 5*y + 1"])
    assert len(result) == 2 and result.reason.startswith("no decomposition applies")
    assert not splits_usefully(katsura(6).supports())
    assert not splits_usefully(
        fn.system(["x*y - 1", "x + y*z + w + 1", "z*w + x + z + 2", "w^2 + z + 1"]).supports()
    )


def test_threads_do_not_change_the_result():
    one, three = (fn.solve(cyclic(6), seed=3, threads=threads) for threads in (1, 3))
    assert np.array_equal(one.points, three.points)


def test_small_systems_import_nothing_for_it():
    script = "import sys, fewnomial; fewnomial.solve(['x^2 + y^2 - 1', '4*x*y - 1']); print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert "decomposable" not in modules
