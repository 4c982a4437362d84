"""The program in the worker's process: it reads a subject, and then runs one step for each line that it is sent."""

from __future__ import annotations

import json
import math
import signal
import sys
import time
from typing import Any

from fewnomial.analysis.job import Job
from fewnomial.analysis.messages import decode_subject, plain
from fewnomial.errors import InputError, UndecidedError
from fewnomial.runtime.lazy import entry

_PROGRESS_SECONDS = 0.1
_ORPHAN_SECONDS = 10


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.set_int_max_str_digits(0)
    order = json.loads(sys.stdin.readline())
    if hasattr(signal, "alarm"):
        # If the caller is killed, nobody else would end a step that doesn't look at the clock.
        signal.alarm(math.ceil(order["seconds"]) + _ORPHAN_SECONDS)
    job = Job(decode_subject(order["subject"]), order["words"], order["seed"], order["threads"], _Reporter())
    _send("ready")
    for line in sys.stdin:
        step, seconds = json.loads(line)
        job.deadline = time.monotonic() + seconds
        _send("end", _attempt(step, job))


def _attempt(step: str, job: Job) -> str | None:
    """Sends each version of the step's finding, and gives the reason why the last is not final, if it isn't."""
    try:
        for finding in entry(f"analysis.{step}")(job):
            _send("finding", plain(finding))
    except InputError as error:
        return error.cause
    except UndecidedError as error:
        return str(error)
    except MemoryError:
        return "the memory ran out"
    except Exception as error:
        return f"a fault in fewnomial stopped it ({type(error).__name__}: {error})"
    return None


class _Reporter:
    def __init__(self) -> None:
        self._due = 0.0

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        if time.monotonic() > self._due:
            self._due = time.monotonic() + _PROGRESS_SECONDS
            _send("progress", plain([stage, done, total]))


def _send(kind: str, content: Any = None) -> None:
    sys.stdout.write(json.dumps([kind, content]) + "\n")
    sys.stdout.flush()


if __name__ == "__main__":
    main()
