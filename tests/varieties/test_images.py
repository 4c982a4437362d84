"""Images of maps whose dimensions and degrees are classical."""

import numpy as np
import pytest

import fewnomial as fn
from fewnomial.algebra.balls import precision

RANK_ONE = [f"u{i}*v{j}" for i in range(3) for j in range(3)]
TWISTED_CUBIC = ["y - x^2", "z - x^3"]


@pytest.mark.parametrize(
    ("coordinates", "source", "expected"),
    [
        (RANK_ONE, None, (5, 6, 1, 2)),
        (["s", "t", "s^2", "s*t", "t^2"], None, (2, 4, 0, 1)),
        (["(1 - t^2)/(1 + t^2)", "2*t/(1 + t^2)"], None, (1, 2, 0, 1)),
        (["t^3 + t^-3", "t^6"], None, (1, 3, 0, 3)),
        (["a + b + c", "a*b + b*c + c*a", "a*b*c"], None, (3, 1, 0, 6)),
        (["x", "y"], TWISTED_CUBIC, (1, 2, 0, 1)),
        (["y"], TWISTED_CUBIC, (1, 1, 0, 2)),
        (["x", "y"], fn.system(["x^2 + y^2 - 1"], variables="x y z"), (1, 2, 1, 1)),
        (["x^2 + y^2"], ["x^2 + y^2 - 1"], (0, 1, 1, 2)),
        (["x", "y^2"], ["(x^2 + y^2 - 1)^2"], (1, 2, 0, 2)),
    ],
)
def test_dimensions_and_degrees(coordinates, source, expected):
    image = fn.image(coordinates, source, seed=1, threads=1)
    assert (image.dimension, image.degree, image.fibre_dimension, image.fibre_degree) == expected


def test_samples_and_members_of_the_rank_one_matrices():
    image = fn.image(RANK_ONE, seed=1, threads=1)
    assert np.linalg.matrix_rank(image.sample(5, seed=1).reshape(5, 3, 3), rtol=1e-12).tolist() == [1] * 5
    (m,) = image.sample(digits=50, seed=1)
    with precision(200):
        assert abs(m[0] * m[4] - m[1] * m[3]) < 1e-48
    matrices = [np.outer([1, 2, 3], [4, 0, -1]), np.zeros((3, 3)), np.diag([1, 1, 0])]
    assert image.contains([m.ravel() for m in matrices], seed=1).tolist() == [True, True, False]


def test_the_closure_has_the_point_that_no_parameter_reaches():
    circle = fn.image({"x": "(1 - t^2)/(1 + t^2)", "y": "2*r*t/(1 + t^2)"}, values={"r": 1}, seed=1)
    assert circle.variables == ("x", "y")
    assert circle.contains([[-1, 0], [0, 0]], seed=1).tolist() == [True, False]
    assert abs(circle.tangent_space([0.6, 0.8], seed=1) @ [0.6, 0.8]) < 1e-12


@pytest.mark.parametrize(
    ("coordinates", "source", "message"),
    [
        ("x^2", None, "a list"),
        ([], None, "no coordinates"),
        (["q"], TWISTED_CUBIC, "not a variable of its source"),
        (["x"], ["x*y"], "2 components"),
        (["1/(y - x^2)"], TWISTED_CUBIC, "vanishes on the whole source"),
    ],
)
def test_bad_maps(coordinates, source, message):
    with pytest.raises(fn.InputError, match=message):
        fn.image(coordinates, source)


@pytest.mark.parametrize("whole", [False, True])
def test_a_saved_image_works_as_before(tmp_path, whole):
    cone = fn.image(["s^2/u", "s*t/u", "t^2/u"], seed=1)
    assert not whole or cone.degree == 2
    fn.save(cone, tmp_path / "cone.json")
    loaded = fn.load(tmp_path / "cone.json")
    assert (loaded.dimension, loaded.fibre_dimension, loaded.degree) == (2, 1, 2)
    assert loaded.contains([1, 2, 4]) and not loaded.contains([1, 2, 5])
