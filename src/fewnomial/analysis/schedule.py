"""Deals the budget out to the steps, and stops a worker that overruns its time."""

from __future__ import annotations

import time
from typing import Any

from fewnomial.algebra.system import System
from fewnomial.analysis.job import Job
from fewnomial.analysis.messages import decode_finding, encode_subject
from fewnomial.analysis.plan import FOR_GENERAL_SYSTEMS, FOR_NETWORKS, FOR_SYSTEMS, Step
from fewnomial.analysis.process import Worker
from fewnomial.analysis.result import Analysis, Finding, Unfinished
from fewnomial.analysis.sizes import network_size, system_size

_LEAST_SECONDS = 0.4
"""A shorter turn would go on imports."""
_GRACE_SECONDS = 0.3
"""For a step to notice that its time is up, and to send what it has."""
_LATE = "there was not enough time"


class Schedule:
    """`result()` is what is known at any moment, so an interrupted analysis loses nothing."""

    def __init__(self, job: Job, source: str | None, budget: float, began: float) -> None:
        self._job, self._source, self._budget, self._began = job, source, budget, began
        is_system = isinstance(job.subject, System)
        self._steps: tuple[Step, ...] = FOR_SYSTEMS if is_system else FOR_NETWORKS
        if is_system and not job.system.is_polynomial:
            self._steps = FOR_GENERAL_SYSTEMS
        size = system_size(job) if is_system else network_size(job)
        self._findings: dict[str, Finding] = {size.title: size}
        self._outcomes: dict[Step, str | None] = {}
        self._had: dict[Step, float] = {}
        self._worker: Worker | None = None

    def finish(self) -> None:
        try:
            while (left := self._left()) > 0 and (turn := self._next(left)):
                self._outcomes[turn[0]] = self._take(*turn)
        finally:
            self._stop()

    def result(self) -> Analysis:
        unfinished = [
            Unfinished(step.what, why, self._job.command(step.words))
            for step in self._due()
            if step.words and (why := self._outcomes.get(step, _LATE if self._left() <= 0 else "interrupted"))
        ]
        return self._analysis(tuple(unfinished))

    def _analysis(self, unfinished: tuple[Unfinished, ...] = ()) -> Analysis:
        job, findings, seconds = self._job, tuple(self._findings.values()), time.monotonic() - self._began
        return Analysis(job.subject, self._source, findings, unfinished, self._budget, job.seed, seconds)

    def _left(self) -> float:
        return self._began + self._budget - time.monotonic()

    def _due(self) -> list[Step]:
        known = self._analysis()
        return [step for step in self._steps if step.applies(known)]

    def _next(self, left: float) -> tuple[Step, float] | None:
        """Each step has one turn. One that ran out of time then has another, if that can be twice as long."""
        due = self._due()
        if fresh := [step for step in due if step not in self._outcomes]:
            return fresh[0], fresh[0].share
        late = [s for s in due if s.words and self._outcomes[s] == _LATE and left > 2 * self._had[s]]
        return (late[0], max(1 / len(late), 2 * self._had[late[0]] / left)) if late else None

    def _take(self, step: Step, share: float) -> str | None:
        """Why the step is unfinished, if it is."""
        self._had[step] = self._budget
        try:
            worker, left = self._ready(), self._left()
            self._had[step] = seconds = min(left, max(share * left, _LEAST_SECONDS))
            deadline = time.monotonic() + seconds
            worker.send([step.function, seconds])
            while (message := worker.receive(deadline + _GRACE_SECONDS))[0] != "end":
                self._accept(*message)
        except TimeoutError:
            self._stop()
            return _LATE
        except EOFError:
            return f"its process ended with status {self._stop()}, perhaps for lack of memory"
        return _LATE if message[1] and time.monotonic() >= deadline else message[1] or None

    def _accept(self, kind: str, content: Any) -> None:
        if kind == "finding":
            finding = decode_finding(content)
            self._findings[finding.title] = finding
        elif self._job.progress is not None:
            self._job.progress(*content)

    def _ready(self) -> Worker:
        if self._worker is None:
            self._worker = Worker()
            order = {name: getattr(self._job, name) for name in ("words", "seed", "threads")}
            self._worker.send(order | {"subject": encode_subject(self._job.subject), "seconds": self._budget})
            self._worker.receive(self._began + self._budget)
        return self._worker

    def _stop(self) -> int | None:
        worker, self._worker = self._worker, None
        return worker.stop() if worker else None
