"""Rates that are no quotients of polynomials, or too long to be written as such."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import brentq

import fewnomial as fn
from fewnomial.networks.graph import Jacobian
from fewnomial.networks.kinetics import kinetics_of
from fewnomial.networks.options import NetworkOptions
from fewnomial.runtime import using


def sign_changes(f):
    grid = np.geomspace(1e-6, 1e3, 4001)
    return [(brentq(f, a, b, xtol=1e-15), f(a) > 0) for a, b in pairwise(grid) if f(a) * f(b) < 0]


@pytest.mark.parametrize(
    ("law", "f", "completeness"),
    [
        ("0.1 + 4*X^2.5/(1 + X^2.5)", lambda x: 0.1 + 4 * x**2.5 / (1 + x**2.5), "proved"),
        ("sqrt(1 + X)", lambda x: math.sqrt(1 + x), "proved"),
        ("0.1 + 5*X^8.257/(1 + X^8.257)", lambda x: 0.1 + 5 * x**8.257 / (1 + x**8.257), "incomplete"),
        ("0.01 + 6/(1 + exp(7 - 5*X))", lambda x: 0.01 + 6 / (1 + math.exp(7 - 5 * x)), "incomplete"),
        ("min(1.5^X, 90)", lambda x: min(1.5**x, 90), "incomplete"),
        (
            "piecewise(1.1, X < 1, 2.2*X - 1.1, X < 7, 14.3)",
            lambda x: min(max(2.2 * x - 1.1, 1.1), 14.3),
            "incomplete",
        ),
        ("7 + 6*sin(3*X)", lambda x: 7 + 6 * math.sin(3 * x), "incomplete"),
    ],
)
def test_one_species_against_bisection(law, f, completeness):
    found = fn.steady_states(fn.network(f"-> X; {law}\nX -> ; 2*X\nX = 1"), seed=1)
    expected = sign_changes(lambda x: f(x) - 2 * x)
    assert [(pytest.approx(s.point[0], rel=1e-10), s.stable) for s in found] == expected
    assert found.completeness == completeness and all(state.certified for state in found)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_what_the_complete_method_does(seed):
    # Two coupled switches; 1^X is 1, but hides that the rates are rational.
    lines = [
        f"-> {x}; 6 + 6*{x}^2*hidden + {y}/100\n{x} -> ; 11*{x} + {x}^3"
        for x, y in zip("XY", "YX", strict=True)
    ]
    lines += ["X + E <-> C; E*X - C", "E = 2, X = 1, Y = 1"]
    exact, searched = (
        fn.steady_states(fn.network("\n".join([*lines, f"hidden := {h}"])), seed=seed) for h in ("1", "1^X")
    )
    assert (len(exact), searched.completeness) == (9, "incomplete")
    assert searched.points == pytest.approx(exact.points)
    assert [s.stable for s in searched] == [s.stable for s in exact]


def test_boundary_states_of_the_ricker_model():
    found = fn.steady_states(
        fn.network("-> N; 3*N*exp(-N)\nN -> ; N\nN = 5"), nonnegative=True, flow=True, seed=1
    )
    assert found.points[:, 0] == pytest.approx([0, math.log(3)]) and found.flow.state == 1
    assert [(s.stable, s.certified) for s in found] == [(False, True), (True, True)]


def test_a_root_of_a_negative_number_gives_no_state():
    found = fn.steady_states(fn.network("-> X; 2 + (1 - X)^0.777\nX -> ; X\nX = 0.5"), seed=1)
    assert not found


def test_denominators_as_unknowns_give_the_same_states():
    network = fn.network("-> u; 10/(1 + v^2)\nu -> ; u\n-> v; 10/(1 + u^2)\nv -> ; v + v/(2 + v)")
    with using(NetworkOptions(common_denominator_terms=1)):
        apart = fn.steady_states(network, seed=1)
    assert len(apart) == 3 and apart.points == pytest.approx(fn.steady_states(network, seed=1).points)


def test_an_oscillation_is_not_taken_to_settle():
    with using(NetworkOptions(flow_work=100_000)):
        found = fn.steady_states(fn.network("0 <-> X; 1, 1\n2X + Y -> 3X; 1\nX -> Y; 3\nX = 2"), flow=True)
    assert (found.flow.outcome, found.flow.state, found[0].stable) == ("keeps moving", None, False)


@pytest.mark.parametrize(
    "law",
    [
        "A^B*ln(B) - log(2, A)/log10(B)",
        "tan(A) + cos(A*B)*sinh(B) - cosh(A)*tanh(B) + atan(A/B)",
        "abs(A - B)*max(A, B, 1) - root(3, A)*ceil(B) - floor(B)*A",
        "ifelse(A >= 1 || (B != 2 && B > A), A/(B - A)^-2, B)",
    ],
)
def test_a_law_its_text_and_its_derivatives(law):
    network = fn.network(f"A -> B; {law}\nA = 1")
    again = fn.network(f"A -> B; {network.equations[1]}\nA = 1")
    point, h = np.array([[0.7, 2.3]]), 1e-6
    rates = [Jacobian(k.graph, k.rates) for k in map(kinetics_of, (network, again))]
    value, slopes = rates[0].in_doubles(point)
    assert rates[1].in_doubles(point)[0] == pytest.approx(value)
    ahead, behind = (rates[0].in_doubles(point + sign * h * np.eye(2))[0] for sign in (1, -1))
    assert slopes.ravel() == pytest.approx((ahead - behind).ravel() / (2 * h), rel=1e-6)
    a, b = point[0]
    expected = {
        "A": a**b * math.log(b) - math.log2(a) / math.log10(b),
        "t": np.tan(a) + np.cos(a * b) * np.sinh(b) - np.cosh(a) * np.tanh(b) + np.arctan(a / b),
        "a": (b - a) * b - a ** (1 / 3) * 3 - 2 * a,
        "i": a * (b - a) ** 2,
    }
    assert value.item() == pytest.approx(expected[law[0]])
