"""Each analysis starts a process, so these are few. The steps' words are tested without one, in test_steps.py."""

import json
import shlex
import signal
import sys
import time

import pytest
from roots import EXAMPLES

import fewnomial as fn
from fewnomial.analysis import schedule
from fewnomial.analysis.messages import decode_subject, encode_subject
from fewnomial.analysis.process import Worker

AMPLE = 600


def test_a_circle_and_a_point(command):
    text = "(x^2 + y^2 - 4)*(x - 2)\n(x^2 + y^2 - 4)*(y - 3)"
    status, out, _ = command("analyze", "--json", "--budget", AMPLE, text=text)
    found = json.loads(out)
    assert (status, found["format"], found["unfinished"]) == (0, 1, [])
    assert [s["point"] for s in found["solve"]["solutions"]] == [[[2, 0], [3, 0]]]
    assert [(c["dimension"], c["degree"]) for c in found["decompose"]["components"]] == [(1, 2), (0, 1)]
    assert found["relations"]["components"][0]["relations"][0]["polynomial"] == "x^2 + y^2 - 4"
    assert (found["count"]["bezout"], found["binomial"]["binomial"]) == (9, False)


def test_a_solution_beyond_doubles_is_still_json(command):
    out = command("analyze", "--json", "--budget", AMPLE, text="Infinity + 1e400")[1]
    found = json.loads(out, parse_constant=pytest.fail)["solve"]
    assert found["variables"] == ["Infinity"] and found["solutions"][0]["point"] == [[-float("inf"), 0]]


def test_a_network_with_the_steady_states_1_2_and_3():
    result = fn.analyze(fn.example("schloegl"), budget=AMPLE)
    states = [(state["point"], state["stable"]) for state in result["network"]["steady_states"]]
    assert states == [([1], True), ([2], False), ([3], True)]
    assert list(result) == ["size", "network", "bifurcate"]
    assert "3 positive steady states: 2 stable" in repr(result)


def test_what_does_not_fit_is_named_with_a_command_that_runs(command, tmp_path):
    path = tmp_path / "two words.poly"
    path.write_text("parameters: a\nx^2 + y^2 = a\nx*y = 2")
    status, out, _ = command("analyze", path, "--set", "a=5", "--budget", 1e-9)
    assert status == 3 and "2 equations in 2 unknowns" in out and "\x1b" not in out
    line = out.split("The isolated solutions: there was not enough time.\n")[1].splitlines()[0]
    assert "4 isolated solutions" in command(*shlex.split(line)[2:])[1]


def watch_workers(monkeypatch, step, accident):
    """Calls `accident(worker)` just before a worker is given the step. Gives the list of all workers."""
    workers = []

    class Watched(Worker):
        def send(self, message):
            if isinstance(message, dict):
                workers.append(self)
            elif message[0] == step:
                accident(self)
            super().send(message)

    monkeypatch.setattr(schedule, "Worker", Watched)
    return workers


@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGSTOP")
def test_a_step_that_never_looks_at_the_clock_is_ended_and_the_others_go_on(monkeypatch):
    def freeze(worker):
        worker._process.send_signal(signal.SIGSTOP)
        # The deadline is brought forward, so that the other steps can have ample time on a busy machine.
        worker.receive = lambda deadline: Worker.receive(worker, time.monotonic() + 0.05)

    workers = watch_workers(monkeypatch, "shapes.counts", freeze)
    result = fn.analyze(["x^2 + y^2 = 5", "x*y = 2"], budget=AMPLE)
    assert result.unfinished == (("Some root counts", "there was not enough time", "fewnomial count FILE"),)
    assert result["solve"]["isolated"] == 4 and result.completeness == "incomplete"
    assert all(worker._process.poll() is not None for worker in workers)


def test_a_worker_that_dies_is_reported(monkeypatch):
    watch_workers(monkeypatch, "points.solutions", lambda worker: worker._process.kill())
    ((what, why, _),) = fn.analyze(["x^2 + x = 1"], budget=AMPLE).unfinished
    assert what == "The isolated solutions" and "process ended" in why


def test_ctrl_c_keeps_what_is_finished(monkeypatch, command):
    def interrupt(worker):
        raise KeyboardInterrupt

    workers = watch_workers(monkeypatch, "shapes.counts", interrupt)
    status, out, _ = command("analyze", "--budget", AMPLE, text="x^2 + y^2 = 5\nx*y = 2")
    assert (
        status == 130
        and "2 scalings by roots of unity" in out
        and "The isolated solutions: interrupted" in out
    )
    assert workers[0]._process.poll() is not None


@pytest.mark.parametrize("budget", [0, -1, float("nan"), float("inf"), "soon"])
def test_bad_budgets(budget):
    with pytest.raises(fn.InputError, match="budget"):
        fn.analyze("x - 1", budget=budget)


def test_the_worker_gets_the_subject_exactly():
    def passed(subject):
        return decode_subject(json.loads(json.dumps(encode_subject(subject))))

    system = fn.system(
        ["sqrt(2)*x^-2 + 1e-400*a*I = pi", "y/(x - 1)"], variables="y x z", parameters={"a": "1/3"}
    )
    assert passed(system) == system
    network = fn.read_network(EXAMPLES / "double_phosphorylation.net", values={"a1": "1e-5000", "E": "1/3"})
    assert passed(network).system() == network.system()
