"""An ideal as one step of a longer computation."""

from __future__ import annotations

import time

from fewnomial.algebra.system import System
from fewnomial.ideals.ideal import Ideal
from fewnomial.runtime import Run


def ideal_within(system: System, run: Run, modulus: int | None = None, *, certify: bool = False) -> Ideal:
    """With the run's threads, and the time that it has left."""
    left = None if run.deadline is None else max(run.deadline - time.monotonic(), 1e-9)
    seed = int(run.rng.integers(2**31))
    return Ideal(system, modulus=modulus, certify=certify, timeout=left, seed=seed, threads=run.threads)
