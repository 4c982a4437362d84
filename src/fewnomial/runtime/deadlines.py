"""How a time limit reaches every loop.

A loop that has a `Run` calls its `check_time`, and one that has none calls `check_time` here, which knows the
deadline of the public call that it runs in. A loop that does neither is interrupted shortly after the deadline by
an alarm signal, just as by Ctrl-C. The alarm needs a POSIX system, the main thread, and SIGALRM to be unused.
"""

from __future__ import annotations

import functools
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import CodeType, FrameType
from typing import Any, ParamSpec, TypeVar

from fewnomial.errors import UndecidedError

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")

_GRACE_SECONDS = 0.2
"""The alarm leaves this long to a loop that stops by itself, since that keeps more of its work. It then repeats."""
_LONGEST_ALARM = 1e8
_DEADLINE: ContextVar[float | None] = ContextVar("deadline", default=None)
_UNINTERRUPTIBLE: set[CodeType] = set()

STOP: ContextVar[Any] = ContextVar("stop", default=None)
"""In a worker thread, the flag by which the calling thread gives up on it."""


class OutOfTimeError(UndecidedError):
    """The time limit ran out."""

    def __init__(self, message: str = "the time limit ran out; raise it with --timeout") -> None:
        super().__init__(message)


def check_time() -> None:
    """Raise `OutOfTimeError` after the deadline, or in a worker whose result is no longer wanted."""
    deadline, stop = _DEADLINE.get(), STOP.get()
    if (deadline is not None and time.monotonic() > deadline) or (stop is not None and stop[0]):
        raise OutOfTimeError


def deadline_after(timeout: object) -> float | None:
    """None unless the timeout is a valid one; `Run.start` refuses the others."""
    return time.monotonic() + timeout if isinstance(timeout, int | float) and timeout > 0 else None


def time_left(deadline: float | None) -> float | None:
    """The timeout for an inner call. It stays above 0, so that the call ends as one that runs out of time."""
    return None if deadline is None else max(deadline - time.monotonic(), 1e-9)


@contextmanager
def until(deadline: float | None) -> Iterator[None]:
    """Hold the block to a deadline on the monotonic clock, as well as to that of an enclosing block."""
    if deadline is None:
        yield
        return
    token = _DEADLINE.set(min(deadline, _DEADLINE.get() or deadline))
    alarmed = _alarm_is_free()
    try:
        if alarmed:
            signal.signal(signal.SIGALRM, _on_alarm)
            left = min(max(deadline - time.monotonic(), 0), _LONGEST_ALARM)
            signal.setitimer(signal.ITIMER_REAL, left + _GRACE_SECONDS, _GRACE_SECONDS)
        yield
    finally:
        _DEADLINE.reset(token)
        if alarmed:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, signal.SIG_DFL)


def time_limited(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Hold all that a public function does to its keyword `timeout`."""

    @functools.wraps(function)
    def limited(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Value:
        with until(deadline_after(keywords.get("timeout", (function.__kwdefaults__ or {}).get("timeout")))):
            try:
                return function(*arguments, **keywords)
            except OutOfTimeError as error:
                # What an inner call had found belongs to another system.
                error.partial = None
                raise

    return limited


def uninterruptible(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """The alarm waits for this short function, which changes data that a partial result is made from."""
    _UNINTERRUPTIBLE.add(function.__code__)
    return function


def _alarm_is_free() -> bool:
    return (
        hasattr(signal, "setitimer")
        and threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
        and not signal.getitimer(signal.ITIMER_REAL)[0]
    )


def _on_alarm(_: int, frame: FrameType | None) -> None:
    # The alarm must not keep itself from being switched off.
    if frame is not None and frame.f_globals.get("__name__") in (__name__, "contextlib", "signal", "enum"):
        return
    # A library whose import is broken off may not import again.
    while frame is not None:
        if frame.f_code in _UNINTERRUPTIBLE or frame.f_code.co_filename.startswith("<frozen importlib"):
            return
        frame = frame.f_back
    raise OutOfTimeError
