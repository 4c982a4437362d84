"""Runs that outlast a process or outgrow a machine."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any

from fewnomial.algebra.building import SystemLike, as_system
from fewnomial.runtime import ROUTE, Run
from fewnomial.runtime.checkpoints import Checkpoint
from fewnomial.runtime.cluster import Cluster, ClusterOptions, connected


@contextmanager
def long_run(
    system: SystemLike,
    *,
    checkpoint: str | os.PathLike[str] | None = None,
    executor: Any = None,
    seed: int | None = None,
) -> Iterator[None]:
    """Within this block, keep finished paths in a `checkpoint` file, or track them on a Dask `executor`, or both.

    Any function that tracks paths takes part. Run again after an interruption, the same calls go on where they
    stopped, and end with the same result. The checkpoint belongs to `system` and keeps a seed, which is the
    default for calls in the block. The executor is a Dask client or a scheduler's address.
    """
    with ExitStack() as stack:
        route = ROUTE.get()
        if executor is not None:
            route = Cluster(stack.enter_context(connected(executor)), Run.start().options(ClusterOptions))
        if checkpoint is not None:
            file = Checkpoint(
                checkpoint, str(as_system(system)), Run.start(seed).seed, seed is not None, route
            )
            route = stack.enter_context(closing(file))
        stack.callback(ROUTE.reset, ROUTE.set(route))
        yield
