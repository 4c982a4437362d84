"""Systems and lists of solutions, written for other programs and read back."""

import json
import shutil
import subprocess

import pytest
from roots import assert_same_points

import fewnomial as fn
from fewnomial.algebra.tokens import Source
from fewnomial.io.formats.point_lists import read_points

CIRCLE = "variables: y, x\nx^2 + y^2 = 5\nx*y = 2\nparameters: a = 1\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="file"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize("to", ["poly", "phc", "bertini", "msolve"])
def test_a_system_survives_the_round_trip_exactly(saved, to):
    unit = "1" if to == "msolve" else "(2 - I/3)"
    equations = [f"-x^2/7 + {unit}*f1 - 1e-30", f"{3**200}*x*f1 + 1/{7**30} - 0.123456789012345678", "0"]
    system = fn.system(equations, variables="unused f1 x")
    assert fn.read(saved(fn.convert(system, to))) == system


@pytest.mark.parametrize(
    ("to", "names"), [("phc", "ve vi alpha"), ("bertini", "ve vi alpha"), ("msolve", "e i alpha")]
)
def test_forbidden_names_are_changed_with_a_warning(saved, to, names):
    with pytest.warns(UserWarning, match="α is alpha"):
        text = fn.convert(["e + 2*i + 3*α"], to)
    e, i, alpha = fn.variables(names)
    assert fn.read(saved(text)) == fn.system([e + 2 * i + 3 * alpha], variables=names)


@pytest.mark.parametrize(
    ("text", "to", "cause"),
    [
        ("x - I", "msolve", "coefficient"),
        ("x - sqrt(2)", "phc", "coefficient"),
        ("x - 1/x", "bertini", "nonzero"),
        ("minimize: x\nx^2 = 1", "phc", "objective"),
        ("parameters: a\nx - a", "msolve", "no value"),
        ("x\n7\nx - 1", "poly", "characteristic"),
        ("x - 1", "csv", "a system is written as"),
    ],
)
def test_what_a_format_cannot_express_is_refused(command, text, to, cause):
    status, output, errors = command("convert", "--to", to, text=text)
    assert (status, output) == (2, "")
    assert cause in errors


def test_the_characteristic_of_a_file_is_the_modulus(command):
    text = "x,y\n7\nx^2-2,\nx*y-1\n"
    assert command("convert", "--to", "msolve", text=text)[1] == "x,y\n7\nx^2+5,\nx*y+6\n"
    assert json.loads(command("groebner", "--json", text=text)[1])["modulus"] == 7
    assert json.loads(command("solve", "--json", text=text)[1])["solutions"][0]["point"] == [3, 5]
    assert command("count", text=text)[0] == command("solve", "--modulus", "5", text=text)[0] == 2


@pytest.mark.parametrize("digits", [None, 40])
@pytest.mark.parametrize("to", ["json", "csv", "phc", "bertini"])
def test_solutions_survive_the_round_trip(saved, to, digits):
    system = fn.system(["e^2 + 2", "1e-5*x^2 - 3e90*e^2*(1 + I)"], variables="x e")
    result = fn.solve(system, digits=digits, seed=0)
    points = fn.read_solutions(saved(fn.convert(result, to)), system)
    certificates = fn.certify(system, points)
    assert certificates.complete
    assert_same_points(certificates.points, result.points, 1e-14)
    assert all(isinstance(point[0], tuple if digits else complex) for point in points)


def test_bertini_lists_a_multiple_root_repeatedly():
    lines = fn.convert(fn.solve(["(x - 0.25)^2"], seed=0), "bertini").split("\n")
    assert lines == ["2", *["", "2.50000000000000e-01 0.00000000000000e+00"] * 2, ""]


@pytest.mark.parametrize(
    "text",
    [
        "Roots of May\n\nx;y;note\n2,0;1,0;first\n-1;-2;\n",
        "1 2\n-2 -1\n",
        "1,0,2,0\n-2,0,-1,0\n",
        'y,x\n"(1+0j)",2\n-2 + 0*I,-1e0\n',
        "2   \n\n1.0e0 0.0e0;\n2.0e0 0.0e0;\n\n-2 0\n-1 0\n\n",
    ],
)
def test_tables_as_people_save_them(saved, text):
    assert fn.read_solutions(saved(text), fn.read(saved(CIRCLE, "system"))) == [[1, 2], [-2, -1]]


@pytest.mark.parametrize("to", ["json", "phc", "bertini"])
def test_a_list_that_is_cut_short_is_refused(saved, to):
    system = fn.read(saved(CIRCLE, "system"))
    text = fn.convert(fn.solve(system, seed=0), to)
    for share in (0.3, 0.5, 0.8):
        with pytest.raises(fn.InputError):
            fn.read_solutions(saved(text[: int(share * len(text))]), system)


def test_certify_reports_each_point(command, saved):
    status, output, _ = command("certify", saved("y,x\n1,2\n5,5\n1.0001,2\n"), "--json", text=CIRCLE)
    result = json.loads(output)
    assert (status, result["certified"], result["distinct"], result["complete"]) == (3, 2, 1, False)
    assert [point["first"] for point in result["points"]] == [0, None, 0]
    assert "3 (as 1)" in command("certify", saved("y,x\n1,2\n5,5\n1.0001,2\n"), text=CIRCLE)[1]


def test_solve_writes_a_list_that_certify_accepts(command, tmp_path):
    assert command("solve", "--to", "phc", "--output", tmp_path / "list", text=CIRCLE)[0] == 0
    status, output, _ = command("certify", tmp_path / "list", text=CIRCLE)
    assert status == 0
    assert "4 distinct solutions" in output


@pytest.mark.skipif(not shutil.which("phc"), reason="PHCpack is not installed")
def test_phcpack_solves_what_convert_writes(saved, tmp_path):
    system = fn.system(["x^2 + y^2*(1 + 1/3000000000001) - 5", "1e12*(x*y - 2 + I/8)"], variables="y x")
    path = saved(fn.convert(system, "phc"))
    subprocess.run(["phc", "-b", path, tmp_path / "out"], check=True, timeout=60, stdin=subprocess.DEVNULL)
    for listed in (path, tmp_path / "out"):
        assert fn.certify(system, fn.read_solutions(listed, system)).complete


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("#DIV/0!,1\n1,2", "DIV/0"), ("(1),2", "negative"), (",2", "empty"), ("", "no points")],
)
def test_a_bad_cell_is_named(saved, rows, cause):
    with pytest.raises(fn.InputError, match=cause):
        fn.read_solutions(saved(f"X,Y\n{rows}\n"), "x + y")


@pytest.mark.parametrize("space", ["\x1f", "\x0c", "\n"])
def test_any_white_space_may_follow_the_count_of_an_empty_list(space):
    assert read_points(Source(f"0{space}"), ["x"]) == []
