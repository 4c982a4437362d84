import itertools
import json

import pytest

import fewnomial as fn
from fewnomial.runtime import Run, using
from fewnomial.tropical.initial_ideals import is_tropism
from fewnomial.tropical.options import TropicalOptions

CUBE = list(itertools.product((1, -1), repeat=3))


def contains(*arguments, **options):
    """The answer, on which the paths and the initial ideal must agree."""
    with using(TropicalOptions(membership_work=0, system_work=0)):
        by_paths = fn.tropical_contains(*arguments, seed=1, threads=1, **options)
    assert by_paths == fn.tropical_contains(*arguments, seed=1, threads=1, **options)
    return by_paths


def test_a_curve_whose_coordinate_projections_all_give_false_positives():
    """Brysiewicz, Example 5.2.3."""
    curve = ["x*z + 4*y*z - z^2 + 3*x - 12*y + 5*z", "x*y - 4*y^2 + y*z + x + 2*y - z"]
    assert [contains(curve, w) for w in CUBE] == [w[0] * w[1] * w[2] > 0 for w in CUBE]


@pytest.mark.parametrize(
    "weight", [(0, 0, 1), (1, 0, 0), (0, 1, 0), (-1, -1, 0), (-1, -1, -1), (-2, -2, -1), (0, 0, 0)]
)
def test_against_the_initial_ideal(weight):
    system = fn.system(["x + y + z^2 + 1", "x + y + 2*z + 3*x*z"])
    assert contains(system, weight) == is_tropism(system, system.variables, weight, Run.start(0))


def test_a_rational_curve_has_the_orders_at_its_zeros_and_poles():
    curve = {"x": "t^2*(t - 1)", "y": "(t + 1)/t", "z": "(t - 1)^2"}
    rays = [(2, -1, 0), (1, 0, 2), (0, 1, 0), (-3, 0, -2)]
    assert all(contains(curve, w) for w in rays)
    assert not any(contains(curve, w, convention="max") for w in rays)


def test_images_that_are_hypersurfaces_points_or_off_the_torus():
    assert contains({"x": "t", "y": "t + 1"}, [-1, -1]) and not contains({"x": "t", "y": "t + 1"}, [1, 1])
    assert contains({"x": 1, "y": 2}, [0, 0]) and not contains({"x": 1, "y": 2}, [1, 0])
    assert not contains({"x": 0, "y": "t"}, [0, 1])


def test_the_command(command):
    text = "x = t\ny = t + 1\n"
    status, out, _ = command(
        "tropical", "--contains", "1/2,1/2", "--onto", "x,y", "--max", "--json", text=text
    )
    assert status == 0 and json.loads(out)["contains"] is True
    assert command("tropical", "--contains", "1,1", text=text)[0] == 2


@pytest.mark.parametrize("onto", [None, "x y"])
def test_a_point_that_stays_very_near_a_hyperplane(onto):
    """For a = sqrt(2) - 1, the line meets x = 0 at y = 1e-392, and not at the origin."""
    chain = ["a^2 + 2*a - 1", "u - a^2", "v - u^8", "w - v^16"]
    system = fn.system([*chain, "y - x - w^4"], variables="x y a u v w")
    rest = [] if onto else [0] * 4
    answers = [fn.tropical_contains(system, [1, k, *rest], onto=onto, seed=1) for k in (0, 1)]
    assert answers == [True, False]


def test_a_near_tie_on_an_image():
    parabola = {"x": "t", "y": "t^2 + t"}
    assert not fn.tropical_contains(parabola, [1, "1.000000001"], seed=1)


@pytest.mark.parametrize(("weight", "inside"), [((1, 1, 1), False), ((1, 1, -1), True), ((-1, -1, 1), False)])
def test_projections_and_stretching_agree_where_coordinate_projections_mislead(weight, inside):
    """The ideal I_1 of Example 7.4.7 of the thesis."""
    ideal = ["x*z + 4*y*z - z^2 + 3*x - 12*y + 5*z", "x*y - 4*y^2 + y*z + x + 2*y - z"]
    assert fn.tropical_contains(ideal, weight, convention="max", method="projections", seed=1) is inside
