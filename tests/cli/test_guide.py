"""Help, examples and completion."""

import shlex
import shutil
import subprocess
import sys

import pytest
from roots import EXAMPLES

import fewnomial as fn
from fewnomial.cli import COMMANDS, guide, main


def test_the_help_groups_every_command_with_an_example(capsys):
    assert guide.EXAMPLES.keys() == COMMANDS.keys()
    for words in [[], *([name] for name in COMMANDS)]:
        with pytest.raises(SystemExit, match="0"):
            main([*words, "--help"])
        out = capsys.readouterr().out
        assert all(f"{guide.EXAMPLES[name]}\n" in out for name in words or COMMANDS)


@pytest.mark.parametrize("name", guide.EXAMPLES)
def test_the_examples_in_the_help_run(command, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "system.poly").write_text("x^2 - 4")
    (tmp_path / "solutions.csv").write_text("x\n2\n-2\n")
    for stage in guide.EXAMPLES[name].split(" | "):
        words = ["piped" if word == "-" else word for word in shlex.split(stage)[1:]]
        status, out, _ = command(*words, *["--budget", 600] * (words[0] == "analyze"))
        assert status == 0 and out
        (tmp_path / "piped").write_text(out, encoding="utf-8")
    assert words[0] == name


@pytest.mark.parametrize(
    ("name", "count"),
    [("cyclic-5", 70), ("katsura-4", 16), ("noon-3", 21), ("eco6", 16), ("two-cubics", 7), ("robot-arm", 2)],
)
def test_the_classic_systems_have_their_known_counts(name, count):
    assert len(fn.solve(fn.example(name))) == count


def test_other_classic_systems():
    assert fn.example("clebsch") == fn.read(EXAMPLES / "clebsch.poly")
    assert [len(fn.decompose(fn.example(f"minors-{n}"))) for n in range(2, 8)] == [1, 2, 3, 5, 8, 13]


@pytest.mark.parametrize("name", ["cyclic", "cyclic-0", "katsura-1000", "lorenz-3", ""])
def test_unknown_examples(command, name):
    status, out, err = command("example", name)
    assert (status, out) == (2, "") and "-N" in err


def completed(command, tmp_path, shell, lines):
    if shutil.which(shell) is None:
        pytest.skip(f"there is no {shell}")
    (script := tmp_path / "script").write_text(command("completion", shell)[1] + lines, encoding="utf-8")
    environment = {"HOME": str(tmp_path), "PATH": "/usr/bin:/bin"}
    return subprocess.run(
        [shutil.which(shell), script], capture_output=True, text=True, check=True, env=environment
    ).stdout


COMPLETIONS = [
    ("dec", "decompose"),
    ("solve f --cert", "--certify"),
    ("solve f --method pol", "polyhedral"),
    ("example cle", "clebsch"),
]


def test_completion_in_bash(command, tmp_path):
    ask = 'COMP_WORDS=(fewnomial {}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _fewnomial; echo "${{COMPREPLY[*]}}"\n'
    out = completed(command, tmp_path, "bash", "".join(ask.format(typed) for typed, _ in COMPLETIONS))
    assert out.splitlines() == [word for _, word in COMPLETIONS]


def test_completion_in_fish(command, tmp_path):
    out = completed(
        command, tmp_path, "fish", "".join(f"complete -C 'fewnomial {typed}'\n" for typed, _ in COMPLETIONS)
    )
    assert [line.split("\t")[0] for line in out.splitlines()] == [word for _, word in COMPLETIONS]


def test_starting_a_command_imports_no_picture():
    code = "import sys; from fewnomial.cli import main; main(['solve', '-']); print(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", code], input="x - 1", capture_output=True, text=True, check=True
    )
    assert not {"matplotlib", "fewnomial.report.plots.choice", "fewnomial.report.notebook"} & set(
        done.stderr.split()
    )
