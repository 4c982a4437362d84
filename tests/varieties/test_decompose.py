"""The method `witness`, against planted components, known varieties and Hilbert series."""

import itertools
import json
import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import fewnomial as fn
from fewnomial.algebra.balls import precision
from fewnomial.branched_covers.options import LoopOptions
from fewnomial.runtime import using
from fewnomial.singularities.deflation import DeflationOptions

EXAMPLES = Path(__file__).parents[2] / "examples"
x, y, z, w = fn.variables("x y z w")


def decompose(system, seed=1, **options):
    return fn.decompose(system, method="witness", seed=seed, threads=1, **options)


def shape(system, seed=1, **options):
    """The dimension, degree and multiplicity of each component."""
    result = decompose(system, seed, **options)
    assert result.completeness == "expected", result.notes
    return sorted(((c.dimension, c.degree, c.multiplicity) for c in result), reverse=True)


def dense(rng, unknowns, degree):
    monomials = itertools.combinations_with_replacement([1, *unknowns], degree)
    return sum(int(rng.integers(1, 20) * rng.choice([-1, 1])) * math.prod(m) for m in monomials)


def product(*ideals):
    return [math.prod(choice) for choice in itertools.product(*ideals)]


def test_cyclic_4_is_two_conics():
    result = decompose(
        [x + y + z + w, x * y + y * z + z * w + w * x, "x*y*z + y*z*w + z*w*x + w*x*y", "x*y*z*w - 1"]
    )
    assert [(c.dimension, c.degree, c.binomial) for c in result] == [(1, 2, True)] * 2
    assert {c.parametrization for c in result} == {
        ("t1", "t1^-1", "-t1", "-t1^-1"),
        ("t1", "-t1^-1", "-t1", "t1^-1"),
    }


def test_planted_components_give_the_maximal_ones():
    sphere = [x**2 + y**2 + z**2 - 9]
    doubled_conic = [(x + y + z - 1) ** 2, x * y - z - 5]
    alone, on_the_sphere = [x - 2, y + 3, z - 1], [x - 1, y - 2, z - 2]
    assert shape(product(sphere, doubled_conic, alone, on_the_sphere)) == [(2, 2, 1), (1, 2, 2), (0, 1, 1)]


def test_a_double_curve_is_kept_when_nothing_factors():
    rng = np.random.default_rng(0)
    equations = product([(x + y + z - 1) ** 2, x * y - z - 5], [x - 2, y + 3, z - 1])
    mixed = [sum(int(rng.integers(1, 50)) * f for f in equations) for _ in range(5)]
    assert shape(mixed) == [(1, 2, 2), (0, 1, 1)]


def test_a_point_on_a_curve_is_dropped_when_nothing_factors():
    rng = np.random.default_rng(1)
    equations = product([y - x**2, z - x * y], [x - 2, y - 4, z - 8], [x - 1, y + 1, z])
    mixed = [sum(int(rng.integers(1, 50)) * f for f in equations) for _ in range(5)]
    curve, point = decompose(mixed)
    assert (curve.dimension, curve.degree) == (1, 3)
    assert point.sample()[0] == pytest.approx([1, -1, 0])
    assert point.zero_coordinates == ("z",)


def test_rank_one_matrices():
    pairs = list(itertools.combinations(range(3), 2))
    minors = [f"m{i}{k}*m{j}{n} - m{i}{n}*m{j}{k}" for i, j in pairs for k, n in pairs]
    assert shape(minors) == [(5, 6, 1)]


@pytest.mark.parametrize("seed", range(6))
def test_degrees_agree_with_the_hilbert_series(seed):
    rng, unknowns = np.random.default_rng(seed), [x, y, z, w][: 3 + seed % 2]
    if seed < 3:
        # The minors of a general 2 by 3 matrix: radical and of codimension 2, but no complete intersection.
        top, bottom = ([dense(rng, unknowns, d) for _ in range(3)] for d in (1, 1 + seed % 3 // 2 + seed % 2))
        equations = [top[i] * bottom[j] - top[j] * bottom[i] for i, j in itertools.combinations(range(3), 2)]
    else:
        equations = [dense(rng, unknowns, 1) * dense(rng, unknowns, 2), dense(rng, unknowns, seed - 2)]
    series = fn.Ideal(equations).hilbert_series()
    found = shape(equations, seed)
    assert {(dimension, multiplicity) for dimension, _, multiplicity in found} == {(series.dimension, 1)}
    assert sum(degree for _, degree, _ in found) == sum(series.numerator)
    assert len(found) == (1 if seed < 3 else 2)


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (["x^2 - 2*y^2"], [(1, 1, 1)] * 2),
        (["(x^2 + I*y^2 - 1)^2*(x - sqrt(2)*y)"], [(1, 2, 2), (1, 1, 1)]),
        (["x^2", "x*y"], [(1, 1, 1)]),
        (fn.system(["x^2", "x*y", "y^2"], variables="x y z"), [(1, 1, 3)]),
        (["x^2 + y^2 - 1", "z^2 + w^2 - 1", "x*z + y*w - 1"], [(1, 2, 2)]),
        (["x^2 + y^2 - 1", "z^2 + w^2 - 1", "x*z + y*w"], [(1, 2, 1)] * 2),
        (["x^2 + y*z", "x*y + y*w", "z*x + w*z", "z*y + w^2"], [(2, 2, 1)]),
        (["x^2 - 1", "(y - x)^3*(y - 2)"], [(0, 1, 3)] * 2 + [(0, 1, 1)] * 2),
        (fn.system([], variables="x y"), [(2, 1, 1)]),
        (["x*y - 1", "x*y - 2"], []),
        (["x*(y - 1)*(x - y)/(x - y)"], [(1, 1, 1)] * 2),
        (["1e50*x^2 + y^2 - 1e-50*z^2 - 1", "x*y*z - 1e20"], [(1, 6, 1)]),
        (["x^2 - 1e400", "y*z - x"], [(1, 2, 1)] * 2),
    ],
)
def test_known_varieties(system, expected):
    assert shape(system) == expected


@pytest.mark.parametrize(
    ("curve", "degree"),
    [
        ("(x - 1)^2 - (y - 1)^2 - 1e-30", 2),
        ("(1e-6*x - 1)*(x^6 + 2*y^6 + x*y - 3) + 1", 7),
        ("(x + y - 1/5)*(x + 3*y - 1) + x^40", 40),
    ],
)
def test_a_curve_that_is_nearly_reducible_is_not_split(curve, degree):
    assert shape([curve]) == [(1, degree, 1)]


def test_components_that_differ_in_the_sign_of_a_tiny_coordinate_are_not_joined():
    """Adrovic and Verschelde's Example 2.2, whose saturation has the degree 226."""
    assert shape(["x1^80 - x2^21*x3^2", "x1^54 - x2^15*x4^2"], torus=True) == [(2, 113, 1)] * 2


def test_one_dimension_at_a_time_gives_the_same():
    system = fn.system(product([x**2 + y**2 + z**2 - 9], [x - y**2, z - 1], [x - 1, y - 2, z - 2]))
    assert [shape(system, dimension=d) for d in range(4)] == [[], [(1, 2, 1)], [(2, 2, 1)], []]


def test_adjacent_minors_have_a_fibonacci_number_of_components():
    result = decompose([f"a{j}*b{j + 1} - a{j + 1}*b{j}" for j in range(5)])
    assert Counter(c.degree for c in result) == {6: 3, 4: 2, 2: 3}


def test_the_torus_leaves_out_the_boundary():
    system = fn.read(EXAMPLES / "nine_species.poly")
    assert [len(c.zero_coordinates) for c in decompose(system)] == [0, 7, 7]
    assert shape(system, torus=True) == [(2, 2, 1)]


def test_a_failed_trace_test_makes_the_result_incomplete(command):
    with using(LoopOptions(idle_rounds=1, max_trace_bits=100)):
        status, out, _ = command("decompose", text="(x - 1)^2 - (y - 1)^2 - 1e-30")
    assert status == 3
    assert "INCOMPLETE" in out
    assert "trace test fails" in out


def test_a_deflation_that_is_given_up_makes_the_result_incomplete():
    with using(DeflationOptions(max_unknowns=0)):
        result = decompose(["x^2 + y^2 - 1", "z^2 + w^2 - 1", "x*z + y*w - 1"])
    assert result.completeness == "incomplete"
    assert "a singular witness point is left out" in result.notes[0]


def test_a_seed_repeats_a_run_on_any_number_of_threads():
    system = ["x^3 + y^3 + z^3 - 1", "x*y + y*z + 2*z*x - 3"]
    first, second = (fn.decompose(system, seed=5, threads=k)[0].witness_set().points for k in (1, 2))
    assert (first == second).all()


def test_a_checkpoint_repeats_a_run(command, tmp_path):
    words = ("decompose", "--checkpoint", tmp_path / "run.db", "--json")
    first, second = (
        json.loads(command(*words, text="x^3 + y^3 + z^3 - 1\nx*y + z^2 - 3")[1]) for _ in range(2)
    )
    assert first["seed"] == second["seed"]
    assert [(c["dimension"], c["degree"]) for c in second["components"]] == [(1, 6)]


@pytest.mark.parametrize("exponent", [8, 15, 100])
@pytest.mark.parametrize(
    ("equations", "degrees"),
    [
        ("(x + y - 1)^2 + 1e-{0}^2", [1, 1]),
        ("(x + y - 1)^3 - 2*1e-{0}^3", [1, 1, 1]),
        ("(x^2 + y^2 - 1)^2 + 1e-{0}^2", [2, 2]),
        ("(x^3 + y^2 - x - 1)^2 - 2*1e-{0}^2*x^2", [3, 3]),
        pytest.param("(x + y - 1)^2 - 1e-{0}^2*x", [2], id="a narrow parabola"),
        pytest.param("(x^2 + y^2 - 1)^2 + 1e-{0}^2*(x - 3)", [4], id="a quartic"),
    ],
)
def test_sheets_that_are_very_close_are_sorted_into_their_components(equations, degrees, exponent):
    """g^m = c h^m splits into the m curves g = c^(1/m) h, while g^2 = c h is irreducible for a linear h."""
    assert shape([equations.format(exponent)], seed=exponent) == [(1, degree, 1) for degree in degrees]


def test_close_components_are_sampled_apart_and_saved_whole(tmp_path):
    fn.save(decompose(["(x^2 + y^2 - 1)^2 + 1e-50"]), tmp_path / "close.json")
    offsets = []
    for circle in fn.load(tmp_path / "close.json"):
        ((a, b),) = circle.sample(digits=80, seed=1)
        with precision(400):
            offsets.append(complex((a**2 + b**2 - 1) * 10**25))
    assert sorted(offsets, key=lambda z: z.imag) == pytest.approx([-1j, 1j])


def test_close_space_curves():
    assert shape(["(x^2 + y^2 + z^2 - 1)^2 + 1e-60", "x*y + y*z + z^2 - 2"]) == [(1, 4, 1)] * 2
    assert shape(["(x + y - 1)^2 + 1e-30", "z - x*y"]) == [(1, 2, 1)] * 2


@pytest.mark.parametrize("power", [60, 260])
def test_a_high_power_of_a_small_number_is_not_taken_for_zero(power):
    """One root of x^2 - 2x - 1 is 1 - sqrt(2), whose 260th power is about 1e-100."""
    root = "x^2 - 2*x - 1"
    curves = decompose([root, f"y - 1 - x^{power}", "z - y + 1", "a^2 + b^2 - x"])
    assert [c.zero_coordinates for c in curves] == [(), ()]
    assert shape(fn.system([root, f"y^2 + y - 2 - x^{power}"], nonzero=["y - 1"])) == [(0, 1, 1)] * 4
    small = min(decompose([root, "y^2 + y - 2"]), key=lambda c: np.abs(c.point).sum())
    assert len(small.intersect(f"y - 1 + x^{power}")) == 0
    assert len(small.intersect("y - 1")) == 1


@pytest.mark.parametrize("exponent", [10, 25, 40])
def test_an_irrational_coefficient_near_a_fraction_is_not_called_exact(exponent):
    """Each root of the cubic has degree 3, since it is irreducible; one is within 10^-exponent of 1."""
    curves = decompose([f"(y*z)^3 + y*z - 2 - 1e-{exponent}"])
    assert [c.binomial_system(seed=1).exact for c in curves] == [False] * 3


@pytest.mark.parametrize(("constant", "power"), [(5, 40), (2, 300)])
def test_conics_of_very_different_sizes_are_neither_joined_nor_split(constant, power):
    """There is a conic over each of the 2 * 2 * 3 values of (x, y, z). Beside the large y, it is nearly two lines."""
    system = ["x^2 - 2*x - 1", f"y^2 + y - {constant} - x^{power}", "z^3 + z - y + 1", "a^2 + b^2 - x"]
    assert shape(system) == [(1, 2, 1)] * 12
