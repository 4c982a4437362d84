"""What the commands print fits the schema that the package ships."""

import json
from importlib.resources import files

import pytest

jsonschema = pytest.importorskip("jsonschema")

SCHEMA = json.loads((files("fewnomial") / "results.schema.json").read_text())
POINTS, CURVE, FAMILY = "x^2 + y^2 = 5\nx*(y - 1)^2", "x^2 - y", "parameters: a\nx^2 - a"


def check(result, name):
    jsonschema.Draft202012Validator({**SCHEMA, "anyOf": [{"$ref": f"#/$defs/{name}"}]}).validate(result)


def test_the_schema_is_one():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("solve --digits 20 --at-infinity", POINTS),
        ("solve --modulus 7", POINTS),
        ("count", POINTS),
        ("count --only bezout", POINTS),
        ("local --at 2,1", POINTS),
        ("groebner", POINTS),
        ("convert", POINTS),
        ("analyze --budget 600", CURVE),
        ("decompose", "x*(x + y - 1)"),
        ("relations --degree 2 --terms 2", CURVE),
        ("binomial", CURVE),
        ("tropical --series", CURVE),
        ("tropical --contains 1,2", CURVE),
        ("implicitize --onto x,y", "x = t^2\ny = t^3"),
        ("sweep --grid a=-1:1:3", FAMILY),
        ("monodromy", FAMILY),
        ("optimize --nearest 2,0", "x^2 + y^2 = 1"),
        ("network", "2A <-> B; k, r\nk = 1\nr = 2\nA = 1\nB = 1"),
    ],
)
def test_a_result_fits_its_definition(command, words, text):
    status, output, _ = command(*words.split(), "--json", "--seed", "0", text=text)
    assert status == 0
    check(json.loads(output), "solve_modulo" if "modulus" in words else words.split()[0])


def test_certificates_fit_and_a_wrong_result_does_not(command, tmp_path):
    (tmp_path / "roots").write_text(solved := command("solve", "--json", text=POINTS)[1])
    check(json.loads(command("certify", tmp_path / "roots", "--json", text=POINTS)[1]), "certify")
    for old, new in (('"format": 1', '"format": 2'), ('"multiplicity":2', '"multiplicity":"2"')):
        with pytest.raises(jsonschema.ValidationError):
            check(json.loads(solved.replace(old, new)), "solve")
