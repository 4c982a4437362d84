import json
import os
import pty
import signal
import subprocess
import sys

import pytest
from roots import katsura

import fewnomial as fn
from fewnomial.solving.options import SolverOptions
from fewnomial.tracking.paths import Settings

CONICS = "parameters: a = 1\nx^2 + y^2 = 5\nx*y = a\n"
PROGRAM = [sys.executable, "-m", "fewnomial"]


def test_json_has_the_fields_of_the_interface(command):
    status, out, _ = command("solve", "--json", "--set", "a=2", "--positive", "--seed", 9, text=CONICS)
    found = json.loads(out)
    assert (status, found["format"], found["seed"], found["variables"]) == (0, 1, 9, ["x", "y"])
    assert found["paths"] == {"tracked": 4, "finite": 4, "at_infinity": 0, "failed": 0}
    assert (found["completeness"], found["positive_dimensional"]) == ("proved", False)
    facts = {"multiplicity": 1, "real": True, "singular": False, "residual": 0.0, "certified": True}
    assert found["solutions"] == [{"point": [[1, 0], [2, 0]], **facts}, {"point": [[2, 0], [1, 0]], **facts}]


def test_a_long_table_is_cut_off_and_the_output_file_has_all(command, tmp_path):
    status, out, _ = command("solve", "--output", tmp_path / "all.json", text=str(katsura(7)))
    assert status == 0
    assert out.startswith("128 isolated solutions")
    assert "and 108 more" in out
    assert len(fn.load(tmp_path / "all.json")) == 128


def test_a_syntax_error_shows_its_place(command):
    status, out, err = command("solve", text="x + y\nx^2 + * y\n")
    assert (status, out) == (2, "")
    assert "system.poly:2:7: " in err
    assert err.endswith("    x^2 + * y\n          ^\n")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--set", "b=1"], "b is not a parameter"),
        (["--set", "a"], "NAME=VALUE"),
        (["--output", "no/such/file"], "no/such"),
    ],
)
def test_bad_flags(command, flags, message):
    status, out, err = command("solve", *flags, text=CONICS)
    assert (status, out) == (2, "")
    assert message in err


def test_lost_paths_are_never_silent(command, use):
    use(SolverOptions(tracking=Settings(depth=2), retracking=False))
    status, out, err = command("solve", "--json", "--method", "total-degree", text=CONICS)
    found = json.loads(out)
    assert (status, found["completeness"], found["paths"]["failed"]) == (3, "incomplete", 4)
    assert "could not be followed" in err


def test_a_small_system_loads_no_heavy_library():
    code = "import sys; from fewnomial.cli import main; main(['solve', '-']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], input=CONICS, text=True, capture_output=True).stdout
    assert "4 isolated solutions" in loaded
    assert not {"scipy", "flint", "rich", "sympy", "logging", "shutil"} & set(loaded.split())


def test_a_terminal_shows_progress_and_ctrl_c_stops_the_run(tmp_path):
    (tmp_path / "long.poly").write_text(str(katsura(18)))
    reader, terminal = pty.openpty()
    with subprocess.Popen(
        [*PROGRAM, "solve", tmp_path / "long.poly"],
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        # A test runner in the background may have been told to ignore the signal.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"262144" not in shown:
            shown += os.read(reader, 4096)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(reader, 4096)
    os.close(reader)
    assert process.returncode == 130
    assert b"Traceback" not in shown
