"""One call that explains a system or a network."""

from __future__ import annotations

import os
import time

from fewnomial.algebra.building import SystemLike, Values, as_any_system, as_number
from fewnomial.algebra.numbers import format_number
from fewnomial.algebra.system import System
from fewnomial.analysis.job import Job
from fewnomial.analysis.result import Analysis
from fewnomial.analysis.schedule import Schedule
from fewnomial.errors import InputError
from fewnomial.networks.network import Network
from fewnomial.runtime import Progress, Run

BUDGET = 10.0
_MAX_BUDGET = 1_000_000


def analyze(
    system: SystemLike | Network,
    *,
    values: Values | None = None,
    budget: float = BUDGET,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Run what applies to a system or a network, cheapest first, and tell it in plain words.

    The work is done in a second process, which is stopped after `budget` seconds whatever it is doing. What
    didn't fit is listed in the result's `unfinished`, with the command that would go on.

    >>> result = analyze(["x^2 + y^2 = 5", "x*y = 2"], budget=60)
    >>> result["count"]["mixed_volume"], result["solve"]["positive"], result.unfinished
    (4, 2, ())
    """
    began = time.monotonic()
    subject = system.with_values(values) if isinstance(system, Network) else as_any_system(system, values)
    schedule = scheduled(subject, values, budget, Run.start(seed, threads, progress), began)
    schedule.finish()
    return schedule.result()


def scheduled(
    subject: System | Network, values: Values | None, budget: float, run: Run, began: float
) -> Schedule:
    """`subject` has the values already; they are repeated in the commands that the analysis suggests."""
    if not (isinstance(budget, int | float) and 0 < budget <= _MAX_BUDGET):
        raise InputError(f"the budget must be above 0 and at most {_MAX_BUDGET:,} seconds, not {budget!r}")
    if isinstance(subject, System) and not subject.variables:
        raise subject.error("there is no unknown to solve for")
    source = subject.source if isinstance(subject, System) else subject._model.source
    words = [
        "FILE"
        if source is None or source == "<stdin>"
        else os.path.join(".", source)
        if source[:1] == "-"
        else source
    ]
    for name, value in (values or {}).items():
        words += ["--set", f"{name}={format_number(as_number(value))}"]
    return Schedule(Job(subject, words, run.seed, run.threads, run.progress), source, budget, began)
