import json

import numpy as np
import pytest

import fewnomial as fn


@pytest.mark.parametrize(
    ("equations", "options"),
    [
        (["(x - 1)^2*(x^2 + 1)", "x*y^2 - y"], {}),
        (["x^2 + y^2 - 3", "x^2 + y^2 - x*y - 1"], {"digits": 30, "at_infinity": True}),
        (["x^2 - 1e800", "x*y - 1"], {}),
        (["x*y - 1", "x*y - 2"], {}),
    ],
)
def test_a_saved_result_comes_back_whole(tmp_path, equations, options):
    result = fn.solve(equations, seed=1, **options)
    fn.save(result, tmp_path / "saved.json")
    loaded = fn.load(tmp_path / "saved.json")
    assert repr(loaded) == repr(result)
    assert list(loaded.paths) == list(result.paths)
    assert [s.precise for s in loaded] == [s.precise for s in result]
    for name in ("points", "multiplicities", "real", "positive", "residuals", "certified", "at_infinity"):
        assert np.array_equal(getattr(loaded, name), getattr(result, name))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: json.dumps({**json.loads(text), "format": 99}), "later version"),
        (lambda text: text.replace('"multiplicity"', '"m"'), "damaged"),
        (lambda text: "[1, 2]", "not a result"),
    ],
)
def test_a_spoilt_file_gets_a_clear_message(tmp_path, spoil, message):
    path = tmp_path / "saved.json"
    fn.save(fn.solve(["x^2 - 2"]), path)
    path.write_text(spoil(path.read_text()))
    with pytest.raises(fn.InputError, match=message):
        fn.load(path)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "saved.json"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(fn.InputError, match="No space left"):
        fn.save(fn.solve(["x^2 - 2"]), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
