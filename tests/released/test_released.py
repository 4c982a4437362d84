"""What the release stored still opens whole and can be used, and what it named still exists."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import release
from release import FILES

import fewnomial as fn

NAMES, FLAGS, FIELDS, CONTENTS = (
    json.loads((FILES / f"{name}.json").read_text(encoding="utf-8"))
    for name in ("names", "flags", "fields", "contents")
)


def assert_same(found, expected, place=""):
    """Floating-point numbers, which start with a tilde, may differ by rounding."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_same(found[key], value, f"{place}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for k, (one, other) in enumerate(zip(found, expected, strict=True)):
            assert_same(one, other, f"{place}[{k}]")
    elif isinstance(expected, str) and expected.startswith("~"):
        assert complex(found[1:]) == pytest.approx(complex(expected[1:]), 1e-9, 1e-13, nan_ok=True), place
    else:
        assert found == expected, place


def assert_points(found, expected):
    distances = np.abs(np.asarray(found)[:, None] - np.asarray(expected)).max(axis=2)
    assert len(found) == len(expected) and distances.min(axis=0).max() < 1e-9


@pytest.mark.parametrize("name", CONTENTS)
def test_a_stored_file_opens_whole_and_can_be_saved_again(name, tmp_path):
    result = fn.load(FILES / f"{name}.json")
    assert_same(release.contents(result, NAMES), CONTENTS[name])
    fn.save(result, tmp_path / "again.json")
    assert_same(release.contents(fn.load(tmp_path / "again.json"), NAMES), CONTENTS[name])


@pytest.mark.parametrize(
    ("name", "equations"),
    [
        ("witness", lambda x, y, z: [x * y - z + 1, x**2 + y**2 - z**2 - 3]),
        ("multiple", lambda x, y, z: [x**2 + y**2 - 1, z - x * y - 1]),
        ("isolated", lambda x, y, z: [(x**2 + y**2 + z**2 - 1) * f for f in (x - 2, y - 3, z**2 - 2)]),
        ("monomial", lambda w, x, y, z: [x**2 * z - 2 * y**2 * z, x * w - y * z]),
    ],
)
def test_stored_components_can_be_sampled_and_asked(name, equations):
    for component in fn.load(FILES / f"decomposition_{name}.json"):
        (point,) = component.sample(seed=3)
        assert np.abs(equations(*point)).max() < 1e-9 * (1 + np.abs(point).max()) ** 4
        assert component.contains(point, seed=4) and not component.contains(point + 0.3j, seed=4)
        assert len(component.witness_set(seed=5).points) == component.degree


CUBIC_ROOTS = [(x, sign * (x + 1 + 0j) ** 0.5) for x in (1, 2, -3) for sign in (1, -1)]


@pytest.mark.parametrize(
    ("name", "values", "points"),
    [
        ("family", {"a": -7, "b": 6}, CUBIC_ROOTS),
        ("family_monodromy", {"a": -7, "b": 6}, CUBIC_ROOTS),
        ("family_overdetermined", {"a": 4}, [(2, 8), (-2, -8)]),
        ("family_zero_coordinates", {"a": 3}, [(0, 0), (0, 1), (3, 0), (3, 4)]),
    ],
)
def test_a_stored_family_solves_its_members(name, values, points):
    family = fn.load(FILES / f"{name}.json")
    assert_points(family.solve(values, seed=2).points, points)
    assert_points(family.solve_many([[*values.values()]], seed=2)[0].points, points)


def test_a_stored_polytope_can_be_resumed():
    stored = fn.load(FILES / "implicitization_polytope.json")
    result = fn.implicitize({"x": "t^2", "y": "t^3 - t"}, polytope=True, resume=stored, seed=2)
    # The curve is y^2 = x*(x - 1)^2.
    assert set(result.polytope.vertices) == {(0, 2), (1, 0), (3, 0)}


def test_a_checkpoint_is_resumed_to_the_right_answer(tmp_path):
    file = shutil.copy(FILES / "checkpoint.sqlite", tmp_path)
    result = fn.solve(release.system(release.KATSURA), checkpoint=file, certify=True)
    assert (result.seed, len(result), len(result.real_points), result.completeness) == (7, 16, 12, "proved")


def test_every_name_member_and_argument_still_exists():
    today = release.public_names(Path(__file__).parents[2])
    assert NAMES.keys() <= today.keys()
    for name, then in NAMES.items():
        if then is None:
            assert today[name] is None or name in fn.__all__, name
            continue
        (before, after), (before_today, after_today) = (
            [part.split() for part in text.split("*", 1)] for text in (then, today[name])
        )
        assert before_today[: len(before)] == before, name
        assert set(after) <= {*before_today, *after_today}, name
        assert all("=" in word for word in {*before_today, *after_today} - {*before, *after}), name


@pytest.mark.parametrize("command", FLAGS)
def test_every_flag_still_exists(command):
    assert set(FLAGS[command]) <= set(release.flags(command))


@pytest.mark.parametrize("words", FIELDS)
def test_every_json_field_is_still_printed(words):
    assert set(FIELDS[words]) <= set(release.json_fields(words))


@pytest.mark.parametrize(
    ("key", "value"), [("store", "storage"), ("store", "..reading"), ("kind", "os.system")]
)
def test_a_stored_file_cannot_name_a_module(key, value, tmp_path):
    text = (FILES / "decomposition_witness.json").read_text(encoding="utf-8")
    (tmp_path / "changed.json").write_text(re.sub(rf'"{key}": "\w+"', f'"{key}": "{value}"', text))
    with pytest.raises(fn.InputError, match=re.escape(repr(value))):
        fn.load(tmp_path / "changed.json")
