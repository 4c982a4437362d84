"""No label of `optimize` rests on a tolerance: gaps, coordinates and imaginary parts may be as small as they like."""

import math
from fractions import Fraction

import numpy as np
import pytest

import fewnomial as fn
from fewnomial.optimization.options import OptimizationOptions
from fewnomial.runtime import using

x, y = fn.variables("x y")
EXPONENTS = [10, 17, 40, 150, 330, 500]


def optimize(*arguments, seed=1, **options):
    return fn.optimize(*arguments, seed=seed, threads=1, **options)


def planted(exponent):
    """A tiny number of random sign, a prime, and a seed."""
    rng = np.random.default_rng(exponent)
    tiny = Fraction(int(rng.integers(1, 10) * rng.choice([-1, 1])), 10**exponent)
    return tiny, int(rng.choice([2, 3, 5, 7])), int(rng.integers(1000))


@pytest.mark.parametrize("exponent", EXPONENTS)
def test_a_near_tie_goes_to_the_lower_value(exponent):
    tiny, square, seed = planted(exponent)
    for tilt in (tiny, -tiny):
        result = optimize(minimize=1 + (x**2 - square) ** 2 + (y - x) ** 2 + tilt * y, seed=seed)
        best = result.optimum
        assert np.allclose(best.point, -math.sqrt(square) * (1 if tilt > 0 else -1)) and best.is_global
        assert np.array_equal(result.solutions.points[0], best.point)


@pytest.mark.parametrize("exponent", EXPONENTS[:2])
def test_an_infimum_barely_below_or_above_the_best_critical_value(exponent):
    tiny, _, seed = planted(exponent)
    for gap in (tiny, -tiny):
        # The value is 1 at 0, and tends to 1 + gap without ever reaching it.
        best = optimize(minimize=1 + x**2 / (1 + x**4) + gap * x**2 / (1 + x**2), seed=seed).optimum
        assert best.point.tolist() == [0] and best.is_global is (gap > 0)


@pytest.mark.parametrize("exponent", EXPONENTS[:3])
def test_a_saddle_that_is_barely_one(exponent):
    tiny, centre, seed = planted(exponent)
    for curvature in (tiny, -tiny):
        best = optimize(minimize=1 + (x - centre) ** 2 + curvature * y**2, seed=seed).optimum
        assert (best.value, best.point.tolist(), best.is_global) == (1, [centre, 0], curvature > 0)


@pytest.mark.parametrize("exponent", EXPONENTS)
def test_feasible_points_that_are_barely_complex_or_barely_real(exponent):
    tiny, centre, seed = planted(exponent)
    for square in (tiny**2, -(tiny**2)):
        # The points x = -centre +- sqrt(square) beat the point x = 1 if they are real.
        # For real points both links say y = x. The cubic one needs paths, which long coefficients make slow.
        link = y**3 + y - x - x**3 if exponent < 40 else y - x
        constraints = [((x + centre) ** 2 - square) * (x - 1), link]
        result = optimize(constraints, minimize=x + y, seed=seed)
        assert result.solutions.real.sum() == (3 if square > 0 else 1)
        assert np.isclose(result.optimum.value, -2 * centre if square > 0 else 2) and result.optimum.is_global


@pytest.mark.parametrize("exponent", EXPONENTS)
def test_a_tiny_coordinate_is_not_zero(exponent):
    tiny, square, seed = planted(exponent)
    result = optimize(x**2 + y**2 - square, minimize=(x - tiny) ** 2, seed=seed)
    assert result.solutions.real.sum() == 4 and result.solutions.positive.sum() == (tiny > 0)
    assert result.optimum.value == 0 and result.optimum.point[0] == pytest.approx(float(tiny), 1e-12, 0)
    assert result.optimum.is_global


@pytest.mark.parametrize("exponent", EXPONENTS)
def test_the_value_is_that_at_the_root_and_not_at_its_double(exponent):
    _, square, seed = planted(exponent)
    best = optimize(
        minimize=10 ** (2 * exponent) * (x**2 - square) ** 2 * (x - 1) ** 2 + x, seed=seed
    ).optimum
    assert best.value == pytest.approx(-math.sqrt(square), 1e-15) and best.is_global


@pytest.mark.parametrize(
    ("scale", "offset", "shift"), [(1, 0, 600), (Fraction(1, 10**10), -1, 0), (1, 10**30, 0), (10**40, 0, -3)]
)
def test_shifting_and_scaling_change_no_verdict(scale, offset, shift):
    u, v = x - shift, y - 2 * shift
    for f, is_global in ((u**2 + (u * v - 1) ** 2, False), (u**2 + (v - u**2) ** 2, True)):
        assert optimize(minimize=scale * (f + offset)).optimum.is_global is is_global


@pytest.mark.parametrize(("limit", "is_global"), [("0", True), ("1e-6", False)])
def test_an_irrational_value_is_compared_exactly(limit, is_global):
    # The value at y = 0 is the cube root of 2, and far out the values tend to that less the limit.
    assert (
        optimize("x^3 - 2", minimize=f"x + y^2/(1 + y^4) - {limit}*y^2/(1 + y^2)").optimum.is_global
        is is_global
    )


def test_an_exact_point_does_not_stand_in_for_its_close_neighbour():
    result = optimize(
        [(x - 1) * (x - 1 - Fraction(1, 10**500)) * (x**2 - 2), y - x],
        maximize=-(10**500) * (x - 1) ** 2 + 10**500 * (x - 1),
    )
    assert sorted(result.values.real)[1:3] == [0, 1]


def test_ties_are_proved_or_reported():
    # Both minima have the value 0, and no signed permutation exchanges them.
    lopsided = (x**4 - x - 1) ** 2
    assert optimize(minimize=lopsided).optimum.is_global
    with using(OptimizationOptions(elimination_work=0)):
        best = optimize(minimize=lopsided).optimum
        assert best.is_global is None and "can't be told" in best.reason
        assert optimize(minimize=x**4 + y**4 - 4 * x * y + x**2 * y**2 + x * y**3).optimum.is_global


def test_growth_is_read_from_exact_coefficients_and_the_sign_of_a_denominator():
    system = fn.system([], variables="x", parameters={"a": -3})
    assert optimize(system, minimize="x^2/(a + 1)").optimum.is_global is False
    # The leading form is a square, and the objective falls without bound where that vanishes.
    best = optimize(minimize="(sqrt(2)*x^2 - sqrt(3)*y^2)^2 - x^2").optimum
    assert best.is_global is False
