"""What the commands say of their input, and what they write for others to read."""

import json
import os
import subprocess
import sys

import pytest

import fewnomial as fn
from fewnomial.ideals.modular import memory_limit

PASTED = "syms x y a\nsolve([x^2 == a, y == x], [x y])"
SUMMARY = "Read as MATLAB: 2 equations in 2 unknowns (x, y), with 1 parameter (a).\n"


def test_what_was_read_is_shown_unless_it_was_plain(command):
    assert command("solve", "--set", "a=4", text=PASTED)[1].startswith(SUMMARY)
    assert command("convert", text=PASTED)[2] == SUMMARY
    assert len(json.loads(command("solve", "--set", "a=4", "--json", text=PASTED)[1])["solutions"]) == 2
    assert "Read as" not in "".join(command("solve", text="variables: x\nx^2 = 4")[1:])


@pytest.mark.parametrize(
    "text",
    ["x^2 = 1\n\n2", "parameters: a = 3\nx\na - 1", "2\nx;\nx - x + 2;", "x\n0\n2,x", "x\n\ng := 2"],
)
def test_a_constant_equation_is_named_by_its_line(command, text):
    status, _, errors = command("solve", text=text)
    assert status == 0
    assert ":3: this has no unknown" in errors
    assert "2 = 0" in errors


def test_msolve_gets_residues():
    assert fn.convert([f"x/2 - {7**30 + 3}*y + 14"], "msolve", modulus=7) == "x,y\n7\n4*x+4*y\n"


def test_a_stored_result_that_was_changed_is_refused(tmp_path):
    file = tmp_path / "result.json"
    fn.save(fn.solve(["x^2 = 9", "y^2 = 49"]), file)
    text = file.read_text()
    file.write_bytes(text.replace("\n", "\r\n").encode())
    assert len(fn.load(file)) == 4
    lines = text.splitlines()
    changed = [text.replace("7.0", "8.0", 1), text.replace('"proved"', '"expected"')]
    for damaged in changed + ["\n".join(lines[:k] + lines[k + 1 :]) for k in range(len(lines))]:
        file.write_text(damaged)
        with pytest.raises(fn.InputError):
            fn.load(file)


def test_a_greek_name_survives_a_legacy_code_page():
    words = [sys.executable, "-m", "fewnomial", "solve", "-"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(words, input="α^2 = 4".encode(), capture_output=True, env=environment)
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"\u03b1" in done.stdout


def test_there_is_a_memory_limit_without_sysconf(monkeypatch):
    monkeypatch.delattr(os, "sysconf")
    assert memory_limit.__wrapped__() > 10**8
