"""A pool of threads. That of `concurrent.futures` imports `logging`, which takes as long as a small solve."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Task(Generic[Value]):
    """A call that some thread will make."""

    def __init__(self, call: Callable[[], Value]) -> None:
        self.done = threading.Event()
        self._call = call
        self._error: BaseException | None = None

    def run(self) -> None:
        try:
            self._value = self._call()
        except BaseException as error:
            self._error = error
        del self._call
        self.done.set()

    def result(self) -> Value:
        """What the finished call returned or raised."""
        if self._error is not None:
            raise self._error
        return self._value


class Pool(Generic[Value]):
    """Begins tasks in order, on at most `size` threads. A thread ends when it finds none, so none is left at exit."""

    def __init__(self, size: int) -> None:
        self._waiting: deque[Task[Value]] = deque()
        self._threads: list[threading.Thread] = []
        self._free, self._lock = size, threading.RLock()

    def submit(self, call: Callable[[], Value]) -> Task[Value]:
        task = Task(call)
        with self._lock:
            self._waiting.append(task)
            if self._free:
                self._free -= 1
                (thread := threading.Thread(target=self._serve)).start()
                self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
        return task

    def close(self) -> None:
        """Drop the tasks that have not begun, and wait for the others."""
        with self._lock:
            self._waiting.clear()
        # The garbage collector may close an abandoned pool from one of its own threads.
        for thread in set(self._threads) - {threading.current_thread()}:
            thread.join()

    def _serve(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._free += 1
                    return
                task = self._waiting.popleft()
            task.run()
