import math
from fractions import Fraction

import numpy as np
import pytest
from tiny_numbers import tiny, tiny_names, tiny_value

import fewnomial as fn
from fewnomial.certification.alpha import AlphaOptions
from fewnomial.runtime import using


def test_a_square_root_by_hand():
    found = fn.alpha_test(["x^2 - 2"], ["1.4"])
    exact = (Fraction(1, 196), Fraction(1, 70), Fraction(5, 14))
    for bound, value in zip((found.alpha, found.beta, found.gamma), exact, strict=True):
        assert value <= Fraction(bound) <= value * (1 + Fraction(1, 10**15))


def test_the_threshold():
    # alpha = a / (4 x^2) - 1/4 for x^2 - a, and the constant is 0.1576707...
    assert fn.alpha_test(["x^2 - 1.630683"], [1]).approximate_zero
    assert not fn.alpha_test(["x^2 - 1.630684"], [1]).approximate_zero


@pytest.mark.parametrize("taylor_terms", [0, 10**6])
@pytest.mark.parametrize("seed", range(8))
def test_gamma_bounds_the_derivatives_in_every_direction(seed, taylor_terms):
    rng = np.random.default_rng(seed)
    system = fn.system(
        [fn.Polynomial.from_terms("xy", rng.integers(0, 4, (6, 2)), range(1, 7)) - 3 for _ in range(2)]
    )
    x, y = point = rng.normal(size=2).round(3).tolist()
    with using(AlphaOptions(max_taylor_terms=taylor_terms)):
        found = fn.alpha_test(system, point)
    (t,) = fn.variables("t")

    def series(u, v):
        lines = [f.substitute({"x": x + u * t, "y": y + v * t}) for f in system.equations]
        return np.array(
            [[complex(f.terms.get((("t", k),) if k else (), 0)) for f in lines] for k in range(7)]
        )

    inverse = np.linalg.inv(np.transpose([series(1, 0)[1], series(0, 1)[1]]))
    assert found.beta == pytest.approx(np.linalg.norm(inverse @ series(0, 0)[0]))
    lower = max(
        np.linalg.norm(inverse @ row) ** (1 / k)
        for angle in np.linspace(0, np.pi, 12)
        for k, row in enumerate(series(math.cos(angle), math.sin(angle))[2:], 1)
    )
    assert lower <= found.gamma
    assert not taylor_terms or found.gamma < 3 * lower


def test_singular_linear_and_exact_points():
    assert fn.alpha_test(["x^2"], [0]) == fn.AlphaTest(math.inf, math.inf, math.inf, False)
    assert fn.alpha_test(["x - 1"], [5]) == fn.AlphaTest(0, 4, 0, True)
    assert fn.alpha_test(["x^2 - 2"], ["sqrt(2)"]).beta == 0


def test_beyond_the_range_of_doubles():
    assert fn.alpha_test(["x^2 - 2e-1000"], ["1.41e-500"]).approximate_zero
    assert fn.alpha_test(["(x - 1)^2 - 1e-600"], ["1 + 1.01e-300"]).approximate_zero
    assert not fn.alpha_test(["(x - 1)^2 + 1e-600"], ["1 + 1.01e-300"]).approximate_zero


def test_the_system_must_be_square():
    with pytest.raises(fn.InputError, match="as many equations as variables"):
        fn.alpha_test(["x*y - 1"], [1, 1])


def test_a_tiny_residual_is_not_0():
    """The point solves all but the last equation, which it misses by 2^-1024."""
    point = [1 + tiny_value(k) for k in range(-1, 5)]
    found = fn.alpha_test(fn.system([*tiny(4), "x - e"], variables=[*tiny_names(4), "x"]), [*point, 1])
    assert found.approximate_zero and tiny_value(4) <= found.beta < 2 * tiny_value(4)


def test_a_point_between_two_close_roots_is_no_approximate_zero():
    point = [1 + tiny_value(k) for k in range(-1, 5)]
    system = fn.system([*tiny(4), "x^2 - e + 1"], variables=[*tiny_names(4), "x"])
    assert not any(fn.alpha_test(system, [*point, x]).approximate_zero for x in (0, "1e-100", "1e-200"))
