"""`count`, from Python and from the command line."""

import json

import pytest

import fewnomial as fn
from fewnomial.cli import main
from fewnomial.solving import counting
from fewnomial.solving.options import SolverOptions

CYCLIC = ["a+b+c+d+e", "a*b+b*c+c*d+d*e+e*a", "a*b*c+b*c*d+c*d*e+d*e*a+e*a*b"]
CYCLIC += ["a*b*c*d+b*c*d*e+c*d*e*a+d*e*a*b+e*a*b*c", "a*b*c*d*e-1"]


def figures(counts):
    return [getattr(counts, name) for name in counting.FIGURES]


def test_cyclic_roots_are_lacunary_and_triangular():
    counts = fn.count(CYCLIC, seed=0)
    assert (counts.bezout, counts.mixed_volume, counts.stable_mixed_volume) == (120, 70, 70)
    assert "by 5" in str(counts)
    assert "{5} {1, 2, 3, 4}" in str(counts)


def test_an_eigenvalue_problem_has_as_many_roots_as_rows():
    counts = fn.count(["x+2*y+3*z-t*x", "4*x-y+z-t*y", "x+y+7*z-t*z", "x+y+z-1"])
    assert (counts.bezout, counts.multihomogeneous, counts.mixed_volume) == (8, 3, 3)
    assert set(counts.groups) == {("t",), ("x", "y", "z")}


def test_parameters_are_generic_until_they_have_values():
    system = fn.system(["a*x^3 + x - 1"], parameters=["a"])
    assert figures(fn.count(system)) == [3] * 5
    assert figures(fn.count(system, values={"a": 0})) == [1] * 5


def test_laurent_equations():
    assert figures(fn.count(["x + 1/x - 3"])) == [2] * 5
    counts = fn.count(["x + 1/x - 3", "y^2 - x*y"])
    assert (counts.mixed_volume, counts.stable_mixed_volume) == (2, 4)


@pytest.mark.parametrize(
    ("equations", "reason"),
    [
        (["x + y + z - 1", "x^2 - 1", "x^3 - x + 1"], "equations 2, 3 depend only on x."),
        (["x*y - 1", "x^3*y^2 + x", "z - x"], "equations 1, 2 depend only on 1 monomial in x, y."),
        (["x + y - 1", "x*y"], "equation 2 has a single term"),
        (["x + y - 1", "0"], "Equation 2 is 0 = 0"),
        (["x + y - 1", "5"], "there is no solution"),
    ],
)
def test_a_mixed_volume_of_zero_is_explained(equations, reason):
    counts = fn.count(equations)
    assert counts.mixed_volume == 0
    assert reason in str(counts)


def test_redundant_terms():
    counts = fn.count(["x^2 + x + 1", "x*y + y + x + 1"], only="redundant_terms")
    assert [set(map(str, terms)) for terms in counts.redundant_terms] == [{"x"}, {"x*y", "y", "x", "1"}]
    assert figures(counts) == [None] * 5


def test_a_long_figure_is_left_out_unless_it_is_asked_for(use):
    use(SolverOptions(counting_work=1))
    counts = fn.count(CYCLIC)
    assert (counts.bezout, counts.mixed_volume, counts.kushnirenko) == (120, None, None)
    assert "--only mixed_volume" in str(counts)
    assert fn.count(CYCLIC, only="mixed_volume").mixed_volume == 70


def test_overflow_is_reported():
    equations = [f"{v}^1000 + a + b + c + d + e + f + 1" for v in "abcdef"]
    counts = fn.count(equations)
    assert (counts.bezout, counts.kushnirenko) == (10**18, None)
    assert "too large" in str(counts)
    with pytest.raises(fn.UndecidedError):
        fn.count(equations, only="kushnirenko")


def test_bad_requests():
    with pytest.raises(fn.InputError, match="1 equation and 2 variables"):
        fn.count(["x + y"])
    with pytest.raises(fn.InputError, match="choose from"):
        fn.count(["x"], only="volume")


def test_the_command(tmp_path, capsys):
    path = tmp_path / "system.poly"
    path.write_text("x^2*(x^3 - 2)\ny^4*(y - 3)\n")
    assert (
        main(["count", str(path), "--json", "--only", "mixed_volume", "--only", "stable_mixed_volume"]) == 0
    )
    printed = json.loads(capsys.readouterr().out)
    assert (printed["mixed_volume"], printed["stable_mixed_volume"], printed["bezout"]) == (3, 25, None)
    assert main(["count", str(path)]) == 0
    assert "Bézout number" in capsys.readouterr().out
    path.write_text("x + y\n")
    assert main(["count", str(path)]) == 2
    assert str(path) in capsys.readouterr().err
