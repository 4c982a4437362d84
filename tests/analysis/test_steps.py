import json
import math

import pytest
from roots import EXAMPLES

import fewnomial as fn
from fewnomial.analysis import components, points, reactions, shapes
from fewnomial.analysis.job import Job
from fewnomial.analysis.messages import plain
from fewnomial.runtime import using


def last(step, subject):
    """The fields and the words of a step's final finding."""
    job = Job(
        subject if isinstance(subject, fn.Network) else fn.system(subject), ["FILE"], 1, 1, None, math.inf
    )
    *_, finding = step(job)
    words = " ".join(
        " ".join([text, *formulas, command or ""]) for text, formulas, command in finding.passages
    )
    return json.loads(json.dumps(plain(finding.fields), allow_nan=False)), words


def test_scalings_keep_the_equations():
    system, s = fn.system(["x^3 - y^2 + z", "x*z^2 - y^4*x"]), fn.variables("s")[0]
    fields, words = last(shapes.structure, system)
    (weights,) = fields["scalings"]
    assert [abs(w) for w in weights] == [2, 3, 6] and "1 scaling" in words
    scaled = {name: s**w * fn.variables(name)[0] for name, w in zip(system.variables, weights, strict=True)}
    assert all(len(f.substitute(scaled).collect("s")) == 1 for f in system.equations)


def test_lacunary_and_triangular_systems():
    assert last(shapes.structure, fn.read(EXAMPLES / "lacunary.poly"))[0]["lacunary_index"] == 12
    assert last(shapes.structure, ["y^3 + x*y + 5", "x^2 + x - 1"])[0]["triangular_blocks"] == [[2], [1]]


def test_the_mixed_volume_is_not_passed_off_as_a_bound_on_all_solutions():
    # The four solutions have x and y in {0, 1}.
    _, words = last(shapes.counts, ["x^2 - x", "y^2 - y"])
    assert "At most 4 isolated solutions" in words and "at most 1 of them without a zero" in words


@pytest.mark.parametrize(
    ("equations", "sentence"),
    [
        (["x + y", "x + y - 1"], "There is no solution, and that is proved."),
        (["x*y", "x*y^2"], "infinitely many solutions"),
        (["(x - 1)^2*(x^2 + 1)"], "3 isolated solutions: 1 real, 1 positive, 1 of multiplicity above 1"),
    ],
)
def test_words_for_solutions(equations, sentence):
    assert sentence in last(points.solutions, equations)[1]


@using(points.ListOptions(coordinates=1))
def test_a_list_that_is_cut_short_says_so():
    fields, _ = last(points.solutions, ["x^12 + x + 1"])
    assert (fields["isolated"], len(fields["solutions"]), fields["omitted"]) == (12, 10, 2)


def test_a_billion_components_are_counted_and_not_listed():
    fields, words = last(components.components, ["x^1000 - 1", "y^1000 - 1", "z^1000 - 1"])
    assert "1,000,000,000 isolated points" in words
    assert len(fields["components"]) + fields["omitted"] == 10**9


def test_general_parameters_and_an_optimum():
    fields, words = last(points.general_member, fn.read(EXAMPLES / "three_quadrics.poly"))
    assert fields["degree"] == 8 and "fewnomial sweep FILE" in words
    dependent = fn.system(["a*x - y^2 + 1", "2*a*x - 2*y^2 + 2"], parameters="a")
    assert last(points.general_member, dependent)[0]["degree"] == 0
    fields, _ = last(points.optimum, fn.read(EXAMPLES / "nearest.poly"))
    x, y = fields["optimum"]["point"]
    assert x**4 + y**4 == pytest.approx(1) and (x - 2) * y**3 == pytest.approx((y - 1.4) * x**3)


def test_a_robust_species():
    fields, words = last(reactions.structure, fn.network("A + B -> 2B; k1\nB -> A; k2"))
    assert fields["robust"] == {"A": "k2/k1"} and "steady states? No" in words
