from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from flint import acb, arb
from tiny_numbers import tiny, tiny_names, tiny_value

import fewnomial as fn
from fewnomial.algebra.system import System
from fewnomial.runtime import Run
from fewnomial.singularities.deflation import find_root
from fewnomial.singularities.dimension import isolating_slice
from fewnomial.singularities.expansions import Equations
from fewnomial.singularities.isosingular import deflated_system
from fewnomial.singularities.points import GivenPoint
from fewnomial.singularities.ranks import with_clear_gap

UMBRELLA = ["x^2 - y^2*z"]


@pytest.mark.parametrize(
    ("equations", "point", "dimension", "hilbert_function", "sequence"),
    [
        (UMBRELLA, "1,1,1", 2, (1,), (2,)),
        (UMBRELLA, "0,0,1", 2, (1, 1), (3, 1)),
        (UMBRELLA, "0,0,0", 2, (1, 1), (3, 2, 0)),
        (["x^4", "y^2"], "0,0", 0, (1, 2, 2, 2, 1), (2, 1, 1, 0)),
        (["x^2 - y", "y^2"], "0,0", 0, (1, 1, 1, 1), (1, 1, 1, 0)),
        (["y^2 - x^3"], "0,0", 1, (1, 1), (2, 1, 0)),
        (["(x - y)^3", "z - x^2"], "2,2,4", 1, (1, 1, 1), (2, 2, 1)),
        (["x*y", "x*z", "y*z"], "0,0,0", 1, (1, 2), (3, 0)),
        (["x*y", "x*z"], "0,0,0", 2, (1, 1), (3, 0)),
        (["(x - 1e400)^2", "(y - 1e-400)^2*x"], "1e400,1e-400", 0, (1, 2, 1), (2, 0)),
    ],
)
def test_structure_worked_by_hand(equations, point, dimension, hilbert_function, sequence):
    found = fn.local(equations, point, seed=1)
    assert (found.dimension, found.hilbert_function) == (dimension, hilbert_function)
    assert (found.multiplicity, found.deflation_sequence) == (sum(hilbert_function), sequence)
    assert found.exact


def test_a_singular_point_of_a_curve_far_below_the_bezout_bound():
    units = ["(y^2 - x^3)*(1 + x^9)", "(z - x*y)^2*(2 + z^8)", "(y^2 - x^3)*(x + z^7)"]
    found = fn.local(units, [0, 0, 0], seed=0)
    assert (found.dimension, found.multiplicity) == (1, 4)


def test_the_dual_basis_annihilates_the_ideal():
    system = fn.system(["x^3 - y*z + x*y*z", "y^3 - x*z", "z^3 - x*y + 2*x^4"])
    basis = fn.local(system, [0, 0, 0], seed=0).dual_basis
    monomials = sorted({u for functional in basis for u in functional})
    assert np.linalg.matrix_rank([[functional.get(u, 0) for u in monomials] for functional in basis]) == 11
    for f in system.equations:
        for shift in monomials:
            terms = list(zip((f.support("xyz") + shift).tolist(), f.terms.values(), strict=True))
            for functional in basis:
                assert abs(sum(c * functional.get(tuple(u), 0) for u, c in terms)) < 1e-12


@pytest.mark.parametrize("x", ["1.4", "1.41", "1.41421356237309504880168872", "sqrt(2)", 2**0.5 + 3e-9])
def test_any_number_of_digits(x):
    found = fn.local(["(x^2 - 2)^3", "y - 1/2"], [x, "0.5"], seed=0)
    assert (found.multiplicity, found.exact) == (3, x == "sqrt(2)")
    assert found.precise[0] == ("1.414213562373095048801688724209698078570", "0")


def test_noise_in_place_of_zeros():
    assert fn.local(["x^3", "y^2"], np.array([1e-9, 3e-17j]), seed=0).point == (0, 0)


def test_digits_choose_between_a_surface_and_a_point_beside_it():
    equations = ["(z - x*y)*(x - 1)", "(z - x*y)*(y - 1)", "(z - x*y)*(z^2 - 1.00000001)"]
    assert fn.local(equations, "1,1,1.000000005", seed=0).dimension == 0
    assert fn.local(equations, "1,1,1", seed=0).dimension == 2


@pytest.mark.parametrize(
    ("equations", "point", "message"),
    [
        (UMBRELLA, "2,1,1", "not a solution: equation 1 is off by 3"),
        (["x^2 - 2"], "1.4152", "not a solution"),
        (["x - 1", "x - 1 - 1e-30"], "1.000", "equation 2 is off"),
        (["x^2/x"], [0], "denominator"),
        (UMBRELLA, [0, 0], r"\(x, y, z\), but has 2"),
        (["x"], [float("nan")], "not a finite number"),
    ],
)
def test_refusals(equations, point, message):
    with pytest.raises(fn.InputError, match=message):
        fn.local(equations, point, seed=0)


def test_parameters():
    system = fn.system(["x^2 - 2*x + a"], parameters="a")
    assert fn.local(system, [1], values={"a": 1}).multiplicity == 2


@pytest.mark.parametrize(
    ("equations", "point", "dimension"),
    [
        (["(x^2 + y^2 - 25)^3"], "3,4", 1),
        (["(y - x^2)^2", "(z - x*y)^3 + (y - x^2)^2*z"], "2,4,8", 1),
        (["(x*y*z - 6)^2"], "1,2,3", 2),
        (["x^3", "y^2 - x^2"], "0,0", 0),
    ],
)
def test_the_deflated_system_is_reduced(equations, point, dimension):
    system = fn.system(equations)
    start = GivenPoint.of(point, system).balls(200)
    deflated = deflated_system(find_root(Equations(system), start, [arb(1)] * len(start), 60, Run.start(0)))
    names = deflated.system.variables
    assert names[: len(start)] == system.variables
    assert len(names) - len(deflated.system.equations) == deflated.dimension == dimension
    # Leave the point, and come back to the deflated system by plain least squares in doubles.
    z = np.array([complex(v) for v in deflated.point]) + 1e-3 * np.random.default_rng(0).normal(
        size=len(names)
    )

    def value(f):
        return np.prod(z ** f.support(names), axis=1) @ np.array([complex(c) for c in f.terms.values()])

    for _ in range(8):
        jacobian = [[value(f.derivative(name)) for name in names] for f in deflated.system.equations]
        step, _, rank, _ = np.linalg.lstsq(jacobian, [value(f) for f in deflated.system.equations])
        z -= step
    assert rank == len(jacobian)
    assert abs(step).max() < 1e-7
    assert all(abs(value(f)) < 1e-8 for f in system.equations)


def near_one(steps):
    """Digits for `tiny`'s unknowns."""
    return ["1.5", "1.0625", "1.0000152587890625", *["1.0000000000000000"] * (steps - 1)]


@pytest.mark.parametrize("steps", [3, 4])
@pytest.mark.parametrize("last", [["x^2 - e + 1"], ["x", "e - 1"], ["x^2 - (e - 1)*x + (e - 1)^2"]])
def test_a_near_miss_or_a_cluster_is_no_solution(steps, last):
    system = fn.system([*tiny(steps), *last], variables=[*tiny_names(steps), "x"])
    with pytest.raises(fn.InputError, match="not a solution"):
        fn.local(system, [*near_one(steps), "0.000"], seed=0)


def test_a_tiny_coordinate_is_not_0():
    system = fn.system([*tiny(4), "(x - e + 1)^2"], variables=[*tiny_names(4), "x"])
    found = fn.local(system, [*near_one(4), "0.000"], seed=0)
    assert found.multiplicity == 2
    assert abs(Fraction(found.precise[-1][0]) / tiny_value(4) - 1) < 1e-30


def test_deflation_works_on_unexpanded_definitions():
    """(x + y - 1)^3 and (x - y)^2 meet with multiplicity 6, also if the first is written as a product."""
    x, y, p, q = fn.variables("x y p q")
    equations = Equations(System((p * q, (x - y) ** 2), ("x", "y")), {"p": x + y - 1, "q": p**2})
    run = Run.start(0)
    root = find_root(equations, [acb(0.5 + 1e-9), acb(0.5)], [arb(1)] * 2, 28, run)
    dimension, space = with_clear_gap(root.enclosure, root.bits, partial(isolating_slice, root, run=run))
    assert equations.degrees == [3, 2] and (dimension, space.dimension) == (0, 6)
    assert all((2 * z).contains(1) for z in root.enclosure(200))
