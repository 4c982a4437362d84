"""Rounding a special system's coefficients brings in huge roots, whose paths seem to diverge for a long time."""

import numpy as np
import pytest

import fewnomial as fn
from fewnomial.solving.options import SolverOptions
from fewnomial.solving.retracking import RetrackingOrder


@pytest.mark.parametrize("unit", ["1", "I"])
@pytest.mark.parametrize("method", ["auto", "polyhedral"])
def test_two_circles_of_which_one_is_slightly_off(method, unit, use):
    """Their difference gives y^2 = (2 - x) / e, so that x^2 - x / e + 2 / e = 1: x is near 2 or near 1 / e."""
    use(SolverOptions(confirming_work=0, triple_work=0))
    result = fn.solve(["x^2 + y^2 = 1", f"x^2 + (1 + 1e-40*{unit})*y^2 + x = 3"], method=method, seed=1)
    assert (result.method == "groebner") == (method == "auto")
    assert result.completeness != "incomplete"
    assert result.certified.all()
    huge = 1e40 if unit == "1" else -1e40j
    x = result.points[:, 0]
    assert np.allclose(x[np.argsort(abs(x))], [2, 2, huge, huge], rtol=1e-12)


def test_a_proof_that_is_too_dear_is_given_up_and_not_claimed(use):
    circles = ["x^2 + y^2 = 1", "x^2 + (1 + 1e-200)*y^2 + x = 3"]
    assert fn.solve(circles, certify=True, seed=1).completeness == "proved"
    use(SolverOptions(proof_work=0))
    result = fn.solve(circles, certify=True, seed=1)
    assert (len(result), result.completeness, result.certified.all()) == (4, "expected", True)


def test_the_kind_of_path_that_turned_back_is_followed_first():
    valuations = np.array([[-0.5, 0]] * 4 + [[-1, -1]] * 3)
    suspects, order = RetrackingOrder(np.arange(7), valuations), []
    for (row,) in suspects:
        order.append(row)
        if row >= 4:
            suspects.confirm()
    assert order == [0, 4, 5, 6, 1, 2, 3]
