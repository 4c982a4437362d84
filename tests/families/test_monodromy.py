"""Solving by monodromy, and Galois groups that are known."""

import math
import runpy

import numpy as np
import pytest
from roots import EXAMPLES, assert_same_points, katsura

import fewnomial as fn
from fewnomial.branched_covers.options import LoopOptions
from fewnomial.branched_covers.orbits import whole_fibre
from fewnomial.branched_covers.search import log10_chance_of_missing
from fewnomial.runtime import Run
from fewnomial.solving.options import SolverOptions

LINES = fn.read(EXAMPLES / "cubic_lines.poly")
CIRCLES = fn.system(["x^2 + y^2 + a*x + b", "x^2 + y^2 + c*y + d"], parameters="a b c d")


def by_loops(system, seed=1, **options):
    return fn.family(system, monodromy=fn.MonodromyOptions(**options), seed=seed, threads=1)


def paths_of(family):
    return int(family.reason.split(" loops and ")[1].split()[0].replace(",", ""))


@pytest.fixture
def no_modular_count(use):
    """As for a system that is too large for one."""
    use(SolverOptions(modular_counts=False))


def test_the_group_of_the_27_lines_is_the_weyl_group_of_e6():
    group = fn.monodromy(LINES, seed=1, threads=1)
    assert (group.degree, group.order, group.primitive, group.lower_bound) == (27, 51840, True, True)
    # Each line meets ten others, and every loop keeps that.
    a1, a2, b1, b2 = (column[:, None] - column for column in group.points.T)
    meet = np.abs(a1 * b2 - a2 * b1) <= 1e-9 * np.abs(a1 * b2)
    assert (meet.sum(axis=1) == 11).all()
    assert all((meet[np.ix_(g, g)] == meet).all() for g in group.generators)


@pytest.mark.parametrize(
    ("equations", "parameters", "order", "blocks", "orbits"),
    [
        ("x^5 - x - a", "a", 120, 0, 1),
        ("x^7 - a", "a", 7, 0, 1),
        ("16*x^5 - 20*x^3 + 5*x - a", "a", 10, 0, 1),
        ("x^3 - a*x^2 - (a + 3)*x - 1", "a", 3, 0, 1),
        ("a*x^2 - 1e9", "a", 2, 0, 1),
        (["y^3 + a*y + b", "x^3 + c*x - y"], "a b c", 6**4, 3, 1),
        ("(x^2 - a)*(x^3 - b)", "a b", 6, 0, 2),
        ("x - a", "a", 1, 0, 1),
        pytest.param("x^3 - 300*x^2 + x - a", "a", 6, 0, 1, id="a branch point far off"),
        pytest.param("x^2 - (a - 1000)*(a - 1001)", "a", 2, 0, 1, id="branch points close together"),
        pytest.param("(a - 1000)*(a - 1001)*x^2 - 1", "a", 2, 0, 1, id="poles close together"),
        ("x^6 + 2*x^3 + 5", "", 18, 2, 1),
    ],
)
def test_known_groups(equations, parameters, order, blocks, orbits):
    group = fn.monodromy(fn.system(equations, parameters=parameters), seed=2, threads=1)
    assert (group.order, len(group.blocks), len(group.orbits)) == (order, blocks, orbits)
    assert group.lower_bound == (order != math.factorial(group.degree)) == ("lower bound" in repr(group))


def test_a_group_is_saved_whole(tmp_path):
    group = fn.monodromy(fn.family(fn.system("x^4 + a*x^2 + b", parameters="a b"), seed=1), seed=1)
    fn.save(group, tmp_path / "group.json")
    again = fn.load(tmp_path / "group.json")
    assert (again.order, again.blocks) == (8, group.blocks)
    assert np.array_equal(again.generators, group.generators)


@pytest.mark.parametrize(
    "system",
    [
        katsura(4),
        ["x^2*(x - 1)", "y^2 = x*y + 2"],
        ["x^2 = 1", "y^2 = 4", "x*y = 2"],
        ["x*y = 1", "x*y = 2 + x"],
    ],
)
def test_free_coefficients_give_what_the_other_methods_do(system):
    result, expected = fn.solve(system, method="monodromy", seed=1), fn.solve(system, seed=1)
    assert_same_points(result.points, expected.points)
    assert sorted(result.multiplicities) == sorted(expected.multiplicities)
    assert (result.method, result.completeness != "incomplete") == ("monodromy", True)


def test_the_27_lines_of_a_given_surface():
    values = dict(zip(LINES.parameters, np.random.default_rng(0).integers(-9, 10, 20), strict=True))
    result = fn.solve(LINES, values=values, monodromy=fn.MonodromyOptions(count=27), seed=1, threads=1)
    assert (len(result), result.certified.sum(), result.paths.tracked) == (27, 27, 27)
    assert result.real.sum() in (3, 7, 15, 27)
    assert "the given count" in result.reason


@pytest.mark.usefixtures("no_modular_count")
def test_each_way_to_stop_is_named():
    traced, stagnant, counted = by_loops(CIRCLES), by_loops(CIRCLES, trace=False), by_loops(CIRCLES, count=2)
    assert [family.degree for family in (traced, stagnant, counted)] == [2, 2, 2]
    assert ("trace test" in traced.reason, traced.completeness) == (True, "expected")
    assert ("stagnation" in stagnant.reason, stagnant.completeness) == (True, "incomplete")
    assert "odds of 1 in 1e12" in stagnant.notes[0]
    assert ("given count" in counted.reason, "on trust" in counted.notes[0]) == (True, True)
    assert "root bound" in by_loops(fn.system("x^3 + a*x + b", parameters="a b")).reason


@pytest.mark.usefixtures("no_modular_count")
def test_the_trace_test_gives_up_and_says_so(use):
    use(LoopOptions(trace_paths=-(10**6)))
    family = by_loops(fn.system(["x^2 + y^2 + a*x + b", "x^2 + y^2 + y"], parameters="a b"))
    assert (family.degree, family.completeness) == (2, "incomplete")
    assert "did not pass" in family.notes[0]


def test_the_trace_test_finds_the_rest_of_a_fibre():
    generic = fn.family(LINES, seed=1)._generic
    points = generic.roots.points[generic.kept]
    found, _ = whole_fibre(generic.square, generic.values, points[:20], 10**5, Run.start(2, 1))
    assert_same_points(found, points)


def test_a_wrong_count_is_not_believed():
    assert by_loops(LINES, count=5).degree == 27
    assert "a count of 3 was given" in by_loops(CIRCLES, count=3).notes[0]


def test_what_loops_can_not_reach_is_reported_or_found_another_way():
    system = fn.system(["x^2*(x - a)", "y^2 - x - 1"], parameters={"a": 3})
    family = by_loops(system, trace=False)
    assert (family.degree, family.completeness) == (2, "incomplete")
    assert family.solve().completeness == family.solve_many([2]).completeness == "incomplete"
    assert sorted(fn.solve(system, method="monodromy", seed=1).multiplicities) == [1, 1, 2, 2]


def test_symmetries_save_paths():
    system = fn.system(["x^4 + y^4 + a*x*y + b", "x^2*y^2 + c*(x^2 + y^2) + d"], parameters="a b c d")
    plain, folded = by_loops(system), by_loops(system, symmetries=[["y", "x"], ["-x", "-y"]])
    assert plain.degree == folded.degree == 16
    assert paths_of(folded) < paths_of(plain) / 1.5


def test_a_start_pair_is_used():
    system = fn.system(["x^2 + y^2 = a", "x*y = b"], parameters={"a": 13, "b": 6})
    options = fn.MonodromyOptions(start={"x": 1, "y": 2, "a": 5, "b": 2})
    assert fn.solve(system, monodromy=options, seed=1).real_points.tolist() == [
        [-3, -2],
        [-2, -3],
        [2, 3],
        [3, 2],
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": {"x": 5, "y": 5, "a": 1, "b": 1, "c": 2, "d": 1}}, "not near a regular solution"),
        ({"start": {"x": 1}}, "no value for y"),
        ({"start": {"x": 1, "y": 1, "z": 1}}, "z, in the start pair"),
        ({"symmetries": [["y", "x"]]}, "doesn't take solutions to solutions"),
        ({"symmetries": [["y"]]}, "1 images"),
        ({"count": 0}, "from 1 up"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(fn.InputError, match=message):
        by_loops(CIRCLES, **options)


def test_the_odds_are_those_of_table_6_3_of_brysiewicz():
    found = [int(1000 * (1 + 1e-12 - 10 ** log10_chance_of_missing(d, 2))) for d in (2, 3, 4, 5, 10, 20, 30)]
    assert found == [750, 722, 739, 768, 881, 946, 965]


def test_the_example_of_the_quintic_builds_the_cubic_too():
    lines_on_hypersurface = runpy.run_path(EXAMPLES / "quintic_lines.py")["lines_on_hypersurface"]
    assert set(lines_on_hypersurface(3, 3).equations) == set(LINES.equations)
