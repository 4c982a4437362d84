from collections import Counter
from itertools import combinations, combinations_with_replacement
from pathlib import Path

import flint
import numpy as np
import pytest

import fewnomial as fn
from fewnomial.algebra.parsing import parse_equation
from fewnomial.runtime import Run
from fewnomial.sparse_relations.relaxation import sparse_supports

EXAMPLES = Path(__file__).parents[2] / "examples"
TWISTED_CUBIC = ["y - x^2", "z - x*y"]


def component(equations):
    return fn.decompose(equations, seed=1)[0]


def same(found, expected):
    """Up to signs, and all exact."""
    polynomials = [parse_equation(text).numerator for text in expected]
    signed = {frozenset([f, -f]) for f in polynomials}
    return all(r.exact for r in found) and {frozenset([r.polynomial, -r.polynomial]) for r in found} == signed


@pytest.fixture(scope="module")
def quartic():
    return component(fn.read(EXAMPLES / "twelve_bar_quartic.poly"))


def test_the_twelve_linear_binomials_of_the_twelve_bar_curve(quartic):
    x4, y4, z4, x5, y5, z5 = quartic.sample(1, seed=1)[0]
    point = [x4, y4, z4, -1, -1, -1, x5, y5, z5, x4, y4, z4, x5, y5, z5, -1, 1, -1]
    curve = fn.component_through(fn.read(EXAMPLES / "twelve_bar.poly"), point, seed=1)
    pairs = [f"{c}{a} - {c}{b}" for c in "xyz" for a, b in ((1, 4), (3, 5))]
    expected = [*pairs, "x2 + 1", "y2 + 1", "z2 + 1", "x6 + 1", "y6 - 1", "z6 + 1"]
    assert same(fn.relations(curve, degree=1, terms=2, seed=1), expected)


def test_the_quadratic_relations_of_the_twelve_bar_curve(quartic):
    assert same(fn.relations(quartic, degree=2, terms=2, all=True, seed=1), ["z4*z5 - x4*x5"])
    products = [f"{a}*{b}" for a, b in combinations_with_replacement(["1", *quartic.variables], 2)]
    products.remove("z4*z5")
    found = fn.relations(quartic, monomials=products, terms=4, all=True, seed=1)
    assert Counter(r.terms for r in found) == {3: 9, 4: 61} and found.exhaustive
    ideal = fn.Ideal(fn.read(EXAMPLES / "twelve_bar_quartic.poly"), seed=1)
    assert all(r.exact and r.polynomial in ideal for r in found)
    short = fn.relations(quartic, degree=2, terms=4, seed=1)
    generated = fn.Ideal([r.polynomial for r in short], seed=1)
    assert len(short) == 10 and all(r.polynomial in generated for r in found)


def test_table_3():
    curve = component(["2*x*y - 2*y^2 + z^2 + 2*x - y - 1", "x^2 - y^2 + z^2 + 2*x - y - 1"])
    assert same(fn.relations(curve, degree=2, terms=3, seed=1), ["x - y", "z^2 + y - 1"])
    assert same(fn.relations(curve, degree=2, terms=3, with_multiplicity=True, seed=1), ["(x - y)^2"])


def test_monomials_and_points_with_multiplicity():
    point = component(["x^2", "y - 3*x - 1"])
    assert same(fn.relations(point, degree=2, terms=3, seed=1), ["x", "y - 1"])
    found = fn.relations(point, degree=2, terms=3, with_multiplicity=True, seed=1)
    assert found[0].text == "x^2" and all(r.polynomial in fn.Ideal(["x^2", "y - 3*x - 1"]) for r in found)
    assert "y - 3*x - 1" in fn.Ideal([r.polynomial for r in found])


@pytest.mark.parametrize("scale", ["1", "1e-30"])
def test_every_minor_finds_the_same(scale):
    """With the small scale, y and x^2 differ by less than doubles can show."""
    curve = component([f"y - x^2 - {scale}*x", "z - x*y - 2"])
    exponents = [e for e in np.ndindex(3, 3, 3) if sum(e) <= 2]
    t, c = flint.fmpq_poly([0, 1]), parse_equation(scale).numerator.constant_term
    y = t * t + flint.fmpq(c.numerator, c.denominator) * t
    columns = {e: [(t ** e[0] * y ** e[1] * (t * y + 2) ** e[2])[k] for k in range(7)] for e in exponents}
    circuits = []
    for size in range(1, 6):
        for support in map(set, combinations(exponents, size)):
            if (
                not any(c <= support for c in circuits)
                and flint.fmpq_mat([columns[e] for e in support]).rank() < size
            ):
                circuits.append(support)
    found = fn.relations(curve, degree=2, terms=5, all=True, seed=2)
    supports = [sorted(map(tuple, r.polynomial.support("xyz").tolist())) for r in found]
    assert sorted(supports) == sorted(map(sorted, circuits)) and all(r.exact for r in found)


@pytest.mark.parametrize(
    "equation",
    [
        "1609277*x - 2729124*y",
        "(3^70 + I)*x - 7^50*y",
        "x - (1 + sqrt(5))*y + sqrt(2) + sqrt(3)",
        "x - (2 + pi)*y + 1",
    ],
)
def test_coefficients_are_recovered(equation):
    (found,) = fn.relations(component([equation]), degree=1, terms=3, seed=1)
    f, x = parse_equation(equation).numerator, (("x", 1),)
    assert found.exact and found.polynomial * f.terms[x] == f * found.polynomial.terms[x]


def test_other_algebraic_numbers_are_rounded_and_named():
    (found,) = fn.relations(component(["x^3 - 2*y^3"]), degree=1, terms=2, seed=1)
    assert not found.exact and str(found.minimal_polynomials[1]) == "c^3 + 2"
    assert abs(complex(found.polynomial.terms[(("y", 1),)])) == pytest.approx(2 ** (1 / 3), 1e-14)


def test_the_relaxation_finds_a_binomial_where_table_1_has_57_of_100():
    rng, hits = np.random.default_rng(1), 0
    powers = [a + 2 * b + 3 * c for a, b, c in np.ndindex(3, 3, 3) if a + b + c <= 2]
    for seed in range(20):
        matrix = (rng.normal(size=(7, 2)) @ [1, 1j])[:, None] ** powers
        supports = sparse_supports(matrix, 1e-12, 1, Run.start(seed))
        hits += any(len(s) == 2 and powers[s[0]] == powers[s[1]] for s in supports)
    assert hits == 20


def test_a_relaxed_search_says_so(quartic):
    every = fn.relations(quartic, degree=2, terms=4, all=True, seed=1)
    found = fn.relations(quartic, degree=2, terms=4, all=True, method="l1", restarts=10, seed=1)
    assert (found.exhaustive, found.exhaustive_terms) == (False, 2)
    assert len(found) > 5 and {r.text for r in found} < {r.text for r in every}


def test_a_search_that_is_cut_short_says_so(quartic):
    found = fn.relations(quartic, degree=3, terms=5, timeout=1e-9)
    assert not found.exhaustive and "time limit" in found.notes[0]


def test_arrays(quartic):
    t = np.linspace(0.1, 2, 9)
    points = np.column_stack([t, 1e6 * t**2, t**3 / 7, 0 * t])
    found = fn.relations(points, degree=2, terms=2, variables="x y z w", seed=1)
    assert [r.text for r in found if r.exact][:1] == ["w"] and len(found) == 4
    found = fn.relations(quartic.sample(12, seed=1), degree=2, terms=4, all=True, seed=1)
    assert Counter(r.terms for r in found if r.exact) == {2: 1, 3: 10, 4: 79}


def test_a_close_fraction_or_noisy_points_are_not_exact():
    rng = np.random.default_rng(1)
    x = rng.uniform(1, 2, 30)
    (found,) = fn.relations(np.column_stack([x, x * 2729124 / 1609277]), degree=1, terms=2, seed=1)
    assert not found.exact
    noisy = np.column_stack([x, 2 * x + 1]) * (1 + 1e-7 * rng.uniform(-1, 1, (30, 2)))
    assert not fn.relations(noisy, degree=1, terms=3, seed=1)
    (found,) = fn.relations(noisy, degree=1, terms=3, tolerance=1e-6, seed=1)
    assert (found.exact, found.text) == (False, "x1 - 0.5*x2 + 0.5")


def test_the_points_kept_back_refute():
    x = np.arange(1.0, 10)
    assert not fn.relations(np.column_stack([x, 2 * x + (x == 1)]), degree=1, terms=2, seed=1)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (np.ones((2, 2)), {"degree": 1}, "distinct points"),
        (TWISTED_CUBIC, {"degree": 1}, "one component"),
        (np.eye(9), {}, "degree"),
        (np.eye(9), {"degree": 0}, "from 1 up"),
        (np.eye(9), {"degree": 99}, "monomials"),
        (np.eye(9), {"monomials": ["x1 + 1"]}, "not a monomial"),
        (np.eye(9), {"monomials": ["q"]}, "not among"),
        (np.eye(9) * np.nan, {"degree": 1}, "finite"),
    ],
)
def test_bad_input(source, options, message):
    with pytest.raises(fn.InputError, match=message):
        fn.relations(source, terms=2, **options)


def test_a_tiny_term_makes_a_relation_longer():
    """The term is (a - 1)^256, which is 1e-214 on one line; no coefficient is long, and no coordinate is small."""
    chain = ["a^2 - 3*a + 9/4 - 1/8", "u - 1 - (a - 1)^4", "v - 1 - (u - 1)^4", "w - 1 - (v - 1)^4"]
    system = fn.system([*chain, "y - x - (w - 1)^4"], variables="x y a u v w")
    components = fn.decompose(system, seed=1)
    assert len(components) == 2
    for component in components:
        assert [r.terms for r in fn.relations(component, monomials="x, y, 1", terms=3, seed=1)] == [3]


@pytest.mark.parametrize(
    ("equations", "count"),
    [
        (["y - x^2", "z - x*y"], 3),
        (["x - y - z", "x^2 + 123456789*y^2 + z - 1"], 5),
        (["x - 2", "y^2", "z - 1/3"], 9),
    ],
)
def test_integer_relations_are_the_quadrics_of_the_prime_ideal(equations, count):
    (component,) = fn.decompose(equations, seed=1)
    found = fn.integer_relations(component, degree=2, seed=1)
    assert found.exhaustive and len(found) == count
    assert all(fn.Ideal(equations).radical_contains(relation.polynomial) for relation in found)


def test_integer_relations_of_an_irrational_component_are_not_called_exhaustive():
    line, _ = fn.decompose(["x^2 - 2*y^2"], seed=1)
    found = fn.integer_relations(line, degree=2, seed=1)
    assert list(map(str, found)) == ["x^2 - 2*y^2"] and not found.exhaustive
