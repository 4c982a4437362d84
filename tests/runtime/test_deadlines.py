"""A time limit reaches every loop, and leaves what was found. The clock is moved by hand, so nothing here is timed."""

import json
import signal
import time
from decimal import Decimal, localcontext

import numpy as np
import pytest
from roots import katsura

import fewnomial as fn
from fewnomial.algebra.isolation import isolate
from fewnomial.runtime import OutOfTimeError, Run, check_time
from fewnomial.runtime.deadlines import until


@pytest.fixture
def expire(monkeypatch):
    """Calling it moves the clock on by a day."""
    clock = time.monotonic
    return lambda *_: monkeypatch.setattr(time, "monotonic", lambda: clock() + 86400)


def test_root_isolation_notices_the_deadline_of_its_caller():
    with pytest.raises(OutOfTimeError), until(time.monotonic() - 1):
        isolate([1, 2, 3, 4], 64, "mirror")


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="the alarm needs POSIX")
def test_a_loop_that_never_looks_is_interrupted_and_the_alarm_is_given_back():
    with pytest.raises(OutOfTimeError), until(time.monotonic()):
        for _ in range(10**9):
            time.sleep(0.001)
    assert signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


def test_a_python_loop_in_a_worker_ends_when_its_caller_gives_up():
    def work(item, _):
        while item:
            check_time()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(Run.start(0, 2).map(work, [False, True]))


def test_solve_leaves_the_solutions_that_it_has_found(expire):
    whole = fn.solve(katsura(7), seed=0)
    with pytest.raises(fn.UndecidedError, match="time limit") as caught:
        fn.solve(
            katsura(7), timeout=999, threads=2, progress=lambda stage, *_: stage == "tracking" and expire()
        )
    partial = caught.value.partial
    assert partial.completeness == "incomplete"
    assert 0 < len(partial) < len(whole)
    assert partial.certified.all()
    assert np.abs(partial.points[:, None] - whole.points).max(axis=2).min(axis=1).max() < 1e-10


def test_the_command_prints_roots_that_it_had_no_time_to_refine(command, monkeypatch, expire):
    monkeypatch.setattr("fewnomial.solving.presentation.bits_for", lambda digits: expire() or 4 * digits)
    words = ("solve", "--digits", "1000", "--timeout", "999", "--json")
    status, output, errors = command(*words, text="x^2 + y^2 = 5\nx*y = 2")
    result = json.loads(output)
    assert (status, result["completeness"], len(result["solutions"])) == (3, "incomplete", 4)
    assert "without 1000 digits" in errors


def test_solve_many_leaves_the_first_instances(expire, tmp_path):
    family, values = fn.family(fn.system("x^2 - a", parameters="a")), np.arange(1.0, 9000)
    with pytest.raises(fn.UndecidedError) as caught:
        family.solve_many(values, timeout=999, progress=expire)
    partial = caught.value.partial
    assert 0 < len(partial) < len(values)
    assert np.allclose(partial.points[:, 1, 0], np.sqrt(values[: len(partial)]))
    fn.save(partial, tmp_path / "partial.json")
    assert partial.completeness == fn.load(tmp_path / "partial.json").completeness == "incomplete"


def test_the_linear_algebra_that_can_be_interrupted_gives_the_right_digits():
    result = fn.solve(
        ["y*z - 2*w", "x - y", "z - x", "w*x*y - 2"], digits=50_000, positive=True, method="total-degree"
    )
    with localcontext(prec=50_010):
        assert abs(Decimal(result[0].precise[1][0]) ** 2 - 2) < Decimal("1e-49990")
