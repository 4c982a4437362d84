"""Diagrams that are known in closed form, and counts against those of `solve`."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import fewnomial as fn
from fewnomial.bifurcations.options import BifurcationOptions
from fewnomial.real_sets.options import RealOptions

LORENZ = ["10*(y - x)", "x*(a - z) - y", "x*y - 8/3*z"]
FITZHUGH = ["x - x^3/3 - y + a", "0.08*(x + 0.7 - 0.8*y)"]
# The trace 1 - x^2 - 0.064 vanishes.
FITZHUGH_HOPF = [x**3 / 3 - x + (x + 0.7) / 0.8 for x in (-(0.936**0.5), 0.936**0.5)]

DYNAMICS = [
    (["a*x - x^3"], (-1, 1), False, [(0, "branch")], [(1, 1), (3, 2)]),
    (["a*x - x^2"], (-1, 1), False, [(0, "branch")], [(2, 1)]),
    (["a*x - x^2"], (-1, 1), True, [(0, "boundary")], [(0, 0), (1, 1)]),
    (["a*x"], (-1, 1), False, [(0, "branch")], [(1, 1), (1, 0)]),
    (["a - x^3"], (-1, 1), False, [], [(1, 1)]),
    (["1 - a*x"], (-1, 2), False, [(0, "infinity")], [(1, 0), (1, 1)]),
    (["(x - a)/(x - 1)"], (-1, 2), False, [(1, "boundary")], [(1, 1), (1, 0)]),
    (["y", "a - sin(x) - y"], (-2, 2), False, [(-1, "fold"), (1, "fold")], [(0, 0), (2, 1), (0, 0)]),
    (["a - sqrt(x)"], (-2, 2), False, [(0, "boundary")], [(0, 0), (1, 1)]),
    (["a/(1 + y^2) - x", "a/(1 + x^2) - y"], (0, 5), True, [(2, "branch")], [(1, 1), (3, 2)]),
    (
        ["x*(1 - x/a) - x*y/(1 + x)", "y*(2*x/(1 + x) - 1)"],
        (0.5, 6),
        True,
        [(1, "boundary"), (3, "hopf")],
        [(0, 0), (1, 1), (1, 0)],
    ),
    (FITZHUGH, (0, 2), False, [(a, "hopf") for a in FITZHUGH_HOPF], [(1, 1), (1, 0), (1, 1)]),
    (LORENZ, (0.5, 30), False, [(1, "branch"), *[(470 / 19, "hopf")] * 2], [(1, 1), (3, 2), (3, 0)]),
]


def check(found, critical, counts, accuracy):
    assert [c.kind for c in found.critical] == [kind for _, kind in critical]
    assert [c.value for c in found.critical] == pytest.approx([value for value, _ in critical], abs=accuracy)
    assert [(i.count, i.stable) for i in found.intervals] == counts


@pytest.mark.parametrize(
    ("rates", "ends", "positive", "critical", "counts"), DYNAMICS, ids=lambda v: str(v)[:30]
)
def test_known_diagrams(rates, ends, positive, critical, counts):
    found = fn.bifurcation(rates, {"a": ends}, positive=positive, dynamics=True, seed=1)
    check(found, critical, counts, 1e-13)
    assert found.exhaustive and found.completeness == "expected"


@pytest.mark.parametrize("case", DYNAMICS[-2:], ids=["FitzHugh", "Lorenz"])
def test_hopf_points_by_following_the_branches(use, case):
    use(BifurcationOptions(max_hurwitz_size=1))
    found = fn.bifurcation(case[0], {"a": case[1]}, dynamics=True, seed=1)
    check(found, *case[3:], 1e-12)
    assert not found.exhaustive and "following each branch" in found.notes[0]


@pytest.mark.parametrize("case", [DYNAMICS[k] for k in (0, 2, 7, 11)], ids=lambda case: case[0][-1])
def test_a_scan_says_that_it_is_one(use, case):
    use(RealOptions(max_degree=0), BifurcationOptions(first_samples=8, scan_halvings=20))
    found = fn.bifurcation(case[0], {"a": case[1]}, positive=case[2], dynamics=True, seed=1)
    check(found, *case[3:], 1e-6)
    assert found.completeness == "incomplete" and "may be missed" in found.notes[0]


def test_rates_that_are_not_rational(use):
    """x' = k - x exp(-x) has a fold at k = 1/e."""
    pytest.importorskip("antimony")
    use(BifurcationOptions(first_samples=3, scan_halvings=16))
    found = fn.bifurcation(
        fn.network("model m()\nJ1: -> X; k\nJ2: X -> ; X*exp(-X)\nX = 1\nk = 0.2\nend"),
        {"k": (0.2, 0.5)},
        seed=1,
    )
    check(found, [(1 / np.e, "fold")], [(2, 1), (0, 0)], 1e-5)


def test_an_isolated_branch_that_doubles_cannot_resolve():
    found = fn.bifurcation(["(x^2 + (a - 5)^2 - 1e-40)*(x - 3)"], {"a": (0, 10)}, seed=1)
    assert [i.count for i in found.intervals] == [1, 3, 1]
    assert [Fraction(c.precise) - 5 for c in found.critical] == [Fraction(-1, 10**20), Fraction(1, 10**20)]


def test_a_centre_is_not_called_stable_or_unstable():
    found = fn.bifurcation(["x*(a - y)", "y*(x - 1)"], {"a": (1, 2)}, positive=True, dynamics=True, seed=1)
    assert [b.stable for b in found.branches] == [None] and "imaginary axis" in found.notes[0]


@pytest.mark.parametrize("seed", range(4))
def test_each_interval_has_the_count_of_solve(seed):
    rng, (x, y, a) = np.random.default_rng(seed), fn.variables("x y a")
    monomials = [1, x, y, a, x * y, x * x, y * y, a * x, a * y * y, x**3]
    equations = [
        sum(m * int(c) for m, c in zip(monomials, rng.integers(-5, 6, 10), strict=True)) for _ in "fg"
    ]
    system, positive = fn.system(equations, parameters="a"), bool(seed % 2)
    found = fn.bifurcation(system, {"a": (-4, 4)}, positive=positive, seed=seed)
    for interval in found.intervals:
        for value in rng.uniform(interval.lower, interval.upper, 3):
            solved = fn.solve(system, values={"a": value}, seed=seed)
            assert (solved.positive if positive else solved.real).sum() == interval.count
            assert sum(b.values[0] < value < b.values[-1] for b in found.branches) <= interval.count
    for branch in found.branches:
        k = len(branch.values) // 2
        residuals = system.evaluate(branch.points[k], values={"a": branch.values[k]})
        assert (np.diff(branch.values) >= 0).all()
        assert np.abs(residuals).max() < 1e-9 * max(1, np.abs(branch.points[k]).max()) ** 3


def test_a_networks_intervals_have_the_states_of_steady_states():
    network = fn.read_network(Path(__file__).parents[2] / "examples/double_phosphorylation.net")
    found = fn.bifurcation(network, {"total_E": (1, 25)}, seed=1)
    assert [c.kind for c in found.critical] == ["fold", "fold"]
    for i in found.intervals:
        for value in (i.lower + 1e-6, i.upper - 1e-6):
            states = fn.steady_states(network, values={"total_E": value}, seed=1)
            assert (len(states), sum(s.stable for s in states)) == (i.count, i.stable)


def test_the_cusp(use):
    use(BifurcationOptions(slices=6, slice_halvings=2))
    found = fn.bifurcation_map(["a + b*x - x^3"], {"a": (-3, 3), "b": (-1, 2)}, dynamics=True, seed=1)
    (curve,) = found.curves
    a, b = curve.values.T
    assert np.allclose(4 * b**3, 27 * a**2) and abs(np.sign(np.diff(a)).sum()) == len(a) - 1
    assert [(r.count, r.stable, 4 * r.point[1] ** 3 > 27 * r.point[0] ** 2) for r in found.regions] == [
        (1, 1, False),
        (3, 2, True),
    ]
    from matplotlib.figure import Figure

    assert [text.get_text() for text in fn.plot(found, Figure().add_subplot()).texts] == [
        "1 (1 stable)",
        "3 (2 stable)",
    ]


def test_the_command(command, tmp_path):
    table, picture, text = tmp_path / "b.csv", tmp_path / "b.svg", "parameters: a\na*x^2 = 1\ny^2 = 3 - a"
    status, output, _ = command(
        "bifurcate", "--vary", "a=-1:5", "--json", "--csv", table, "--plot", picture, text=text
    )
    found = json.loads(output)
    assert status == 0 and picture.stat().st_size
    assert [[*i.values()] for i in found["intervals"]] == [[-1, 0, 0, None], [0, 3, 4, None], [3, 5, 0, None]]
    assert [(c["kind"], c["polynomial"]) for c in found["critical"]] == [
        ("infinity", "a"),
        *[("fold", "a - 3")] * 2,
    ]
    rows = np.genfromtxt(table, delimiter=",", names=True)
    assert np.allclose(rows["a"] * rows["x"] ** 2, 1) and len(set(rows["branch"])) == 4


@pytest.mark.parametrize(
    ("flags", "text", "cause"),
    [
        ("--vary a=1", "x = a", "NAME=LO:HI"),
        ("--vary a=2:1", "x = a", "to a greater one"),
        ("--vary a=0:1e400", "x = a", "doubles hold"),
        ("--vary a=0:I", "x = a", "two real numbers"),
        ("--vary b=0:1", "parameters: a = 1\nx = a", "b is not a parameter"),
        ("--vary a=0:1", "parameters: a, b\nx = a*b", "b has no value"),
        ("--vary a=0:1 --set a=1", "parameters: a\nx = a", "both varies"),
        ("--vary a=0:1 --vary a=1:2", "x = a", "two different ones"),
        ("--vary a=0:1", "x + y = a", "infinitely many"),
        ("--vary a=0:1", "x = sin(a)", "is an angle"),
        ("--vary a=0:1 --dynamics", "x = a\nx^2 = a^2", "2 equations and 1 variables"),
    ],
)
def test_bad_input(command, flags, text, cause):
    status, _, errors = command("bifurcate", *flags.split(), text=text)
    assert status == 2 and cause in errors


def test_a_sweep_keeps_branches_in_their_columns_where_they_cross():
    system = fn.system(["(x - a)*(x + a - 1)*(x - a^2 + 3)"], parameters="a")
    a = np.linspace(-3, 3, 14)
    columns = fn.follow_branches(fn.family(system, seed=1).solve_many(a), system).points[:, :, 0].real.T
    assert all(any(np.allclose(column, branch) for column in columns) for branch in (a, 1 - a, a**2 - 3))


def test_a_sweep_follows_roots_around_a_branch_point():
    system, turns = fn.system(["x^5 = a"], parameters="a"), np.linspace(0, 2 * np.pi, 6)
    found = fn.follow_branches(fn.family(system, seed=1).solve_many(np.exp(1j * turns)), system)
    assert np.allclose(found.points[-1], found.points[0] * np.exp(2j * np.pi / 5))


def test_a_sweep_gives_the_stability_of_a_pendulum(command):
    text = "variables: t, v\nparameters: a\nv\na - sin(t) - v"
    status, output, _ = command("sweep", "--grid", "a=-0.5:0.5:4", "--dynamics", "--json", text=text)
    solutions = [s for instance in json.loads(output)["instances"] for s in instance["solutions"]]
    assert status == 0 and len(solutions) == 8
    assert all(s["stable"] == (np.cos(s["point"][0][0]) > 0) for s in solutions)
    assert len({(s["branch"], s["stable"]) for s in solutions}) == 2


def test_analyze_draws_the_diagram_of_one_free_parameter(command, tmp_path):
    page = tmp_path / "page.html"
    _, output, _ = command(
        "analyze", "--json", "--budget", "60", "--html", page, text="parameters: a\nx^3 - 3*x = a"
    )
    assert [c["value"] for c in json.loads(output)["bifurcate"]["critical"]] == [-2, 2]
    assert 'alt="The real solutions"' in page.read_text()
