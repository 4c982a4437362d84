"""Active sets, against closed forms and against SciPy from many starts."""

import math

import numpy as np
import pytest
import sympy
from scipy.optimize import minimize

import fewnomial as fn


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("objective", "inequalities"),
    [
        ("{0}*x^4 + {1}*x*y^2 + {2}*x*y + {3}*y", ["x + 1", "1 - x", "y + 1", "1 - y", "1 - x - y"]),
        ("{0}*x^3 + {1}*x*y + {2}*y^2 + {3}*x", ["4 - x^2 - 2*y^2", "y - x^2 + 1"]),
        ("{0}*sin(x) + {1}*cos(x - y) + {2}*sin(y)", ["cos(x) + {3}/4"]),
        ("{0}*sqrt(1 + x^2 + y^2) + {1}*x + {2}*y^2 + {3}*y", ["4 - x^2 - y^2"]),
    ],
)
def test_the_optimum_is_the_best_of_many_local_searches(objective, inequalities, seed):
    rng = np.random.default_rng(seed)
    numbers = [f"({c})" for c in rng.uniform(-2, 2, 4).round(2)]
    objective, *inequalities = (text.format(*numbers) for text in (objective, *inequalities))
    f, *gs = (
        sympy.lambdify([sympy.symbols("x y")], sympy.sympify(text)) for text in (objective, *inequalities)
    )
    searches = [
        minimize(f, start, method="SLSQP", constraints=[{"type": "ineq", "fun": g} for g in gs], tol=1e-12)
        for start in rng.uniform(-2, 2, (25, 2))
    ]
    truth = min(search.fun for search in searches if min(g(search.x) for g in gs) > -1e-9)
    best = fn.optimize(
        fn.system([f"{g} >= 0" for g in inequalities], variables="x y"), minimize=objective, seed=seed
    ).optimum
    assert best.value == pytest.approx(truth, abs=1e-6) == f(best.point) and best.is_global
    assert min(g(best.point) for g in gs) > -1e-12


def test_multipliers_are_the_shadow_prices_of_a_linear_program():
    best = fn.optimize(
        ["x <= 4", "2*y <= 12", "3*x + 2*y <= 18", "x >= 0", "y >= 0"], maximize="3*x + 5*y"
    ).optimum
    assert (best.value, best.point.tolist(), best.is_global) == (36, [2, 6], True)
    assert best.active == pytest.approx({"-2*y + 12 >= 0": 1.5, "-3*x - 2*y + 18 >= 0": 1})


def test_only_the_faces_of_a_cube_are_searched():
    x, counts = fn.variable_array("x", 3), []
    bounds = [bound for v in x for bound in (v >= -1, v <= 2)]
    result = fn.optimize(
        bounds, maximize=(x**2).sum(), progress=lambda stage, done, _: counts.append((stage, done))
    )
    assert max(done for stage, done in counts if stage == "faces") == len(result.solutions) == 27
    assert result.optimum.value == 12


@pytest.mark.parametrize(
    ("constraints", "objective", "value", "is_global"),
    [
        (["x >= 0"], "x", 0, True),
        (["x >= 0"], "x^2 - x^3", 0, False),
        (["x > -1", "x <= 1"], "x", 1, False),
        (["x > -1", "x <= 1"], "-x", -1, True),
        (["x^2 <= 2"], "-x^2", -2, True),
        (["x >= 1e-40"], "x^2", 1e-80, True),
        (["x^2 + y^2 <= 1"], "(x - y)^2", 0, True),
        (["x^2 <= 4"], "abs(x - 1) + x/2", 0.5, True),
        (["x + y = 1"], "-3*log(x) - log(y)", -3 * math.log(0.75) - math.log(0.25), True),
        (["x <= 3"], "-log(x) - 1/x", -math.log(3) - 1 / 3, None),
        (["0 <= x <= 1"], "-log10(x) - log10(1 - x)", math.log10(4), True),
        (["0 <= x <= 1"], "-sin(x)", -math.sin(1), True),
        (["x <= 2"], "-log(x)", -math.log(2), True),
    ],
)
def test_verdicts(constraints, objective, value, is_global):
    best = fn.optimize(constraints, minimize=objective, seed=1).optimum
    assert best.value == pytest.approx(value, rel=1e-12, abs=1e-100) and best.is_global is is_global


def test_a_cusp_has_no_multipliers():
    best = fn.optimize(["y >= 0", "y <= x^3", "x <= 1"], minimize="x").optimum
    assert best.value == 0 and len(best.active) == 2 and all(map(math.isnan, best.active.values()))


def test_nothing_feasible_has_no_optimum():
    assert fn.optimize(["x^2 + y^2 <= 1", "x + y >= 2"], minimize="x").optimum is None
