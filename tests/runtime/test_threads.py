import threading

import pytest

from fewnomial.runtime import Run


def test_results_come_in_order_from_as_many_threads_as_were_asked_for():
    barrier, lock, busy, most = threading.Barrier(3, timeout=60), threading.Lock(), set(), []

    def work(k, stop):
        with lock:
            busy.add(k)
            most.append(len(busy))
        barrier.wait()
        with lock:
            busy.remove(k)
        return k * k

    assert list(Run.start(0, 3).map(work, range(90))) == [k * k for k in range(90)]
    assert max(most) == 3


def test_an_error_reaches_the_caller_and_ends_all_work():
    before, begun = threading.active_count(), []

    def work(k, stop):
        begun.append(k)
        return 1 // (k - 5)

    with pytest.raises(ZeroDivisionError):
        list(Run.start(0, 2).map(work, range(1000)))
    assert len(begun) < 20 and threading.active_count() <= before
