import random
from pathlib import Path

import pytest

import fewnomial as fn
from fewnomial.runtime import Run, using
from fewnomial.toric.binomiality import fields
from fewnomial.toric.binomiality.rows import Split
from fewnomial.toric.binomiality.steps import STEPS, truncation

EXAMPLES = Path(__file__).parents[2] / "examples"
VARIABLES = fn.variables("w x y z")


def basis(polynomials, names):
    return set(fn.Ideal(fn.system(list(polynomials), variables=names), seed=0).groebner_basis())


def check(equations, result):
    """The verdict is that of a reduced basis, and the polynomials returned generate the same ideal."""
    truth = basis(equations, result.variables)
    assert result.binomial == all(len(f.terms) <= 2 for f in truth)
    assert basis(result.generators + result.remaining, result.variables) == truth
    assert all(len(f.terms) <= 2 for f in result.generators)
    assert bool(result.remaining) != result.binomial


@pytest.mark.parametrize(
    ("equations", "answer", "method"),
    [
        (["x*y - 1", "z^2"], True, "input"),
        (["a*b - x", "a*b - y", "x + y + 1"], True, "row reduction"),  # Example 4.1
        (["a*b - x*z", "a*b - y*z", "x + y + z"], False, "homogeneous"),
        (["x - y", "z - w", "x^2 - x*y + x*z - x*w"], True, "homogeneous"),  # Example 2.6
        (["x - y + x^2 + y^2 + z^2", "x^2 + y^2 + z^2"], True, "homogeneous"),  # Example 2.8
        (["x^2 + y^2 + z^2"], False, "homogeneous"),
        (["x^3 + x*y^2 + y^3", "x^2 - y^2"], True, "homogeneous"),  # Example 3.1
        (["x^2 - 2*y^2", "x^2*y - 3*x*y^2", "x^4 + y^2*z^2 + z^4 + w^4"], False, "homogeneous"),
        (["x - 2", "x*y + y + z^2"], True, "homogenization"),
        (["x*y - z", "x*y*w + z*w + 1"], True, "homogenization"),
        (["x^2 + x + 1", "x^2 + y^3 + y"], False, "groebner"),
        (["x^2 + x + 1", "x^3 + x + 5"], True, "multiples"),
        (["x - I*y", "x^2 + y^2 + sqrt(2)*z^2 + w^2"], True, "homogeneous"),
    ],
)
def test_small_ideals(equations, answer, method):
    result = fn.binomial(equations, seed=1)
    assert (result.binomial, result.method, result.proved) == (answer, method, True)
    check(equations, result)


def random_term(rng, degree=None):
    term = rng.choice([-3, -2, -1, 1, 2, 5]) * VARIABLES[0] ** 0
    for _ in range(rng.randint(0, 2) if degree is None else degree):
        term *= rng.choice(VARIABLES)
    return term


@pytest.mark.parametrize("graded", [False, True])
def test_hidden_binomial_ideals_are_found(graded):
    rng, methods = random.Random(5), set()
    for seed in range(30):
        degrees = [rng.randint(1, 3) if graded else None for _ in range(3)]
        equations = [random_term(rng, d) + random_term(rng, d) for d in degrees]
        for _ in range(rng.randint(1, 4)):
            i, j = rng.sample(range(3), 2)
            if not graded or degrees[i] >= degrees[j]:
                equations[i] += random_term(rng, degrees[i] - degrees[j] if graded else None) * equations[j]
        result = fn.binomial(fn.system(equations, variables=VARIABLES), seed=seed)
        assert result.binomial is True
        check(equations, result)
        methods.add(result.method)
    assert "groebner" not in methods if graded else len(methods) >= 5


@pytest.mark.parametrize("degree", [None, 2])
def test_random_ideals_agree_with_a_reduced_basis(degree):
    rng, answers = random.Random(7), set()
    for seed in range(30):
        equations = [sum(random_term(rng, degree) for _ in range(size)) for size in (2, 2, 3)]
        equations[2] *= random_term(rng, rng.randint(0, 1))
        system = fn.system(equations, variables=VARIABLES)
        result = fn.binomial(system, seed=seed)
        check(equations, result)
        answers.add(result.binomial)
        field = fields.RationalFunctions(system)
        split = Split.of([field.row(f) for f in equations])
        verdicts = [step(split, field.one, Run.start(0))[0] for step in STEPS.values() if split.rest]
        assert {*verdicts, truncation(split, Run.start(0))} <= {None, result.binomial}
    assert answers == {True, False}


def test_truncation_refutes():
    system = fn.system(["x + y + z + x*y*z"])
    field = fields.RationalFunctions(system)
    assert truncation(Split.of([field.row(f) for f in system.equations]), Run.start(0)) is False


def test_erk_is_reduced_to_twenty_binomials_and_two_trinomials():
    result = fn.binomial(fn.read(EXAMPLES / "erk.poly"), seed=1)
    assert (result.binomial, len(result.generators), len(result.parameters)) == (False, 20, 46)
    assert [len(f.collect(result.variables)) for f in result.remaining] == [3, 3]
    assert not result.proved and "high probability" in repr(result)


@pytest.mark.parametrize(
    "equations", [["a*x - y", "x - b*y", "x + z^2 + w"], ["x^2 + x + a", "(a - b)*x^3 + x + 1"]]
)
def test_what_was_assumed_nonzero_is_enough(equations):
    system = fn.system(equations, parameters="a b")
    result = fn.binomial(system, seed=1)
    assert result.binomial and result.proved
    special = 0
    for values in ({"a": a, "b": b} for a in range(-2, 3) for b in range(-2, 3)):
        given, found = (
            basis([f.substitute(values) for f in group], system.variables)
            for group in (system.equations, result.generators)
        )
        special += given != found
        assert given == found or not all(f.substitute(values) for f in result.assumed_nonzero)
    assert special


def test_coefficients_that_grow_too_large_are_taken_modulo_a_prime():
    equations = [" + ".join(f"k{i}{j}*x{j}" for j in range(6)) for i in range(5)]
    names = [f"k{i}{j}" for i in range(5) for j in range(6)]
    with using(fields.BinomialityOptions(coefficient_products=100)):
        result = fn.binomial(fn.system(equations, parameters=names), seed=1)
    assert (result.binomial, result.proved, len(result.generators)) == (True, False, 5)
    ideal = fn.Ideal(fn.system(equations, parameters=result.values), modulus=result.modulus)
    assert all(f in ideal for f in result.generators)


@pytest.mark.parametrize(
    ("equations", "nonzero", "answer"),
    [
        (["x^3 - 1"], ["x - 1"], False),
        (["(x - y)*(x + y + 1)"], ["x + y + 1"], True),
        (["x*(x + y + 1)", "x*y"], ["x"], True),
        (["x + y + z"], ["x"], False),
        (["x + pi*y", "x*z + y*z + w^2/pi"], [], True),
    ],
)
def test_saturation_and_constants(equations, nonzero, answer):
    assert fn.binomial(fn.system(equations, nonzero=nonzero), seed=1).binomial is answer


def test_running_out_of_time_is_no_answer():
    result = fn.binomial(fn.read(EXAMPLES / "erk.poly"), timeout=1e-9)
    assert (result.binomial, result.method) == (None, "none")
    assert "time limit" in result.notes[0]
