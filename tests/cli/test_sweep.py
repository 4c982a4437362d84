import csv
import json
import signal

import pytest
from roots import EXAMPLES

import fewnomial as fn
from fewnomial.io.stored import sweeps
from fewnomial.io.value_tables import value_table

CIRCLE = EXAMPLES / "circle_hyperbola.poly"


def rows_of(text):
    return list(csv.DictReader(text.splitlines()))


def read_table(tmp_path, data):
    (tmp_path / "values.csv").write_bytes(data.encode() if isinstance(data, str) else data)
    with value_table(str(tmp_path / "values.csv"), fn.read(CIRCLE)) as table:
        (part,) = table.parts(10)
        rows = [dict(zip(table.names, map(str, part.exact(k)), strict=True)) for k in range(table.count)]
        assert part.values.tolist() == [[complex(v) for v in part.exact(k)] for k in range(table.count)]
        return rows, " ".join(table.notes)


def test_a_grid_meets_the_discriminant_exactly(command):
    status, out, _ = command("sweep", CIRCLE, "--grid", "r=1/3:1:2", "--grid", "a=0:1/9:3", "--seed", 1)
    counts = [
        [int(row[name]) for name in ("solutions", "real", "positive", "singular")] for row in rows_of(out)
    ]
    assert status == 0
    assert counts == [[4, 4, 0, 0], [2, 2, 1, 2], [4, 0, 0, 0], [4, 4, 0, 0], [4, 4, 2, 0], [4, 4, 2, 0]]


def test_json_has_the_solutions_of_solve(command):
    found = json.loads(command("sweep", CIRCLE, "--grid", "a=12:25/2:2", "--set", "r=5", "--json")[1])
    assert [instance["parameters"] for instance in found["instances"]] == [{"a": 12}, {"a": 12.5}]
    for instance, a in zip(found["instances"], ["12", "25/2"], strict=True):
        alone = json.loads(command("solve", CIRCLE, "--set", f"a={a}", "--set", "r=5", "--json")[1])
        for solution, expected in zip(instance["solutions"], alone["solutions"], strict=True):
            assert {**solution, "residual": 0} == {**expected, "residual": 0}


def test_only_the_positive_solutions(command):
    words = ("sweep", CIRCLE, "--grid", "a=12:13:3", "--set", "r=5", "--positive")
    rows = [(row["instance"], row["x.re"][:4], row["multiplicity"]) for row in rows_of(command(*words)[1])]
    assert rows == [("1", "3.0", "1"), ("1", "4.0", "1"), ("2", "3.53", "2")]
    instances = json.loads(command(*words, "--json")[1])["instances"]
    assert [(i["count"], len(i["solutions"])) for i in instances] == [(4, 2), (2, 1), (4, 0)]


def test_a_saved_family_takes_the_place_of_the_system(command, tmp_path):
    saved, output = tmp_path / "family.json", tmp_path / "sweep.json"
    command("sweep", CIRCLE, "--grid", "a=1:1:1", "--grid", "r=1:1:1", "--save-family", saved)
    assert command("sweep", saved, "--grid", "a=0.1:10:3:log", "--set", "r=2", "--output", output)[0] == 0
    assert fn.load(output).values.tolist() == [[0.1, 2], [1, 2], [10, 2]]
    assert fn.load(output).real_counts.tolist() == [4, 4, 0]
    assert json.loads(command("monodromy", saved, "--json")[1])["order"] == 4


def test_ctrl_c_leaves_a_whole_file_with_the_finished_instances(command, tmp_path, monkeypatch):
    def interrupted(*arguments, original=sweeps._instances):
        signal.raise_signal(signal.SIGINT)
        return original(*arguments)

    monkeypatch.setattr(sweeps, "_instances", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        status, _, err = command(
            "sweep", CIRCLE, "--grid", "a=1:2:1000000", "--output", tmp_path / "out.json"
        )
    finally:
        signal.signal(signal.SIGINT, previous)
    kept = fn.load(tmp_path / "out.json")
    assert (status, kept.counts.min()) == (130, 4)
    assert f"the first {len(kept):,} of the 1,000,000" in err
    assert "stopped" in kept.notes[0]


def test_an_incomplete_sweep_says_so(command):
    text = "parameters: a\nx^2*(x - a)\n"
    status, out, err = command("sweep", "--grid", "a=1:2:2", "--no-trace", "--seed", 1, text=text)
    assert (status, rows_of(out)[0]["completeness"]) == (3, "incomplete")
    assert "may be missing in 2 of the 2" in err


@pytest.mark.parametrize(
    "data",
    [
        "a,r\n0.25,1\n-1.5,2\n",
        "\ufeffa,r\r\n0.25,1\r\n-1.5,2",
        "a\tr\r\n0.25\t1\r\n-1.5\t2\r\n".encode("utf-16"),
        "a,r\n0.25,1\n-1.5,2\n".encode("utf-16-le"),
        "Messreihe für a und r;;\n\nr;a;\n1;0,25;\n2,0;-1,5E+00;\n;;\n".encode("cp1252"),
        "sep=;\ra;r\r0,25;1\r−1,5;2\r",
        '"a","r"\n"0,25",1\n"-1,5",2\n',
        ',label,a,r\n0,a,1/4,1\n1,"r, again",-3/2,2\n',
        "# a r\n2.500000000000000000e-01 1.0e+00\n  -1.5   2\n# the end\n",
        "# a, r\n .25 , 1\n(-1.5+0j), 2.\n",
        "0.25,1\n-1.5,2\n",
        "A,R\n0.25,1\n-1.5,2\n",
    ],
)
def test_tables_as_people_save_them(tmp_path, data):
    assert read_table(tmp_path, data)[0] == [{"a": "1/4", "r": "1"}, {"a": "-3/2", "r": "2"}]


def test_what_is_guessed_or_left_out_is_noted(tmp_path):
    assert read_table(tmp_path, "a\n0,5\n") == (
        [{"a": "1/2"}],
        "the commas in the table, as in 0,5, are read as decimal marks",
    )
    assert "'radius'" in read_table(tmp_path, "a,radius\n1,2\n")[1]
    assert "no header" in read_table(tmp_path, "1\n2\n")[1]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("a,r\n1,2\n1,x\n", "csv:3: the value of r is 'x'"),
        ("a,r\n1,2\n#N/A,2\n", "csv:3: the value of a is '#N/A'"),
        ("a,r\n1\n", "csv:2: the value of r is missing"),
        ("a,r\n0,5,1,5\n", "decimal commas need semicolons"),
        ('a,r\n"1,000",1\n', "decimals or thousands"),
        ("a;r\n1.000;0,5\n", "mix commas and points"),
        ("a\n2024-01-02\n", "looks like a date"),
        ("a\nnan\n", "not a number"),
        ("a,r\n(3.25),2\n", "may mean a negative"),
        ("a,a\n1,2\n", "two columns for a"),
        ("b,c\n1,2\n", "no row names a parameter"),
        ("a,r\n", "no values"),
        ("", "no values"),
        (b"PK\x03\x04....", "workbook"),
    ],
)
def test_bad_tables(tmp_path, data, message):
    with pytest.raises(fn.InputError, match=message):
        read_table(tmp_path, data)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--grid", "a=0:1"], "NAME=LO:HI:N"),
        (["--grid", "a=0:1:1"], "at least 2 points"),
        (["--grid", "a=0:1:3:log"], "of one sign"),
        (["--grid", "x=0:1:2"], "x is not a parameter"),
        (["--grid", "r=0:1:2"], "a neither varies nor has a value"),
        (["--grid", "a=0:1:2", "--set", "a=1"], "both swept and"),
        (["--values", "no such file.csv"], "can't read"),
    ],
)
def test_bad_flags(command, words, message):
    status, out, err = command("sweep", CIRCLE, *words)
    assert (status, out) == (2, "")
    assert message in err


def test_the_monodromy_command(command):
    text = "parameters: a, b\nx^4 + a*x^2 + b\n"
    found = json.loads(command("monodromy", "--json", "--seed", 1, text=text)[1])
    assert [found[name] for name in ("degree", "order", "primitive", "lower_bound")] == [4, 8, False, True]
    assert all(found["points"][i][0] == [-part for part in found["points"][j][0]] for i, j in found["blocks"])
    assert "order 4 on 4" in command("monodromy", "--set", "b=1", "--seed", 1, text=text)[1]
