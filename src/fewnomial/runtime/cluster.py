"""Batches on the workers of a Dask cluster. Dask itself repeats those of a worker that dies."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, is_dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fewnomial.errors import InputError, UndecidedError
from fewnomial.runtime.lazy import futures
from fewnomial.runtime.run import StopFlag

_CONNECT_SECONDS = 10


class ClusterOptions(NamedTuple):
    """A batch below `least_cost` takes no longer to compute here than to send."""

    least_cost: int = 10_000_000
    poll_seconds: float = 0.25


@contextmanager
def connected(executor: Any) -> Iterator[Any]:
    """A Dask client: the one given, or a new one for a scheduler's address."""
    if not isinstance(executor, str):
        if not hasattr(executor, "nthreads"):
            raise InputError(f"the executor must be a Dask client or a scheduler's address, not {executor!r}")
        yield executor
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a cluster takes Dask: in fewnomial's folder, pip install '.[cluster]'") from None
    try:
        client = Client(executor, timeout=_CONNECT_SECONDS, set_as_default=False, direct_to_workers=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"can't reach a scheduler at {executor}: {error}") from None
    with client:
        yield client


class Cluster:
    seed = None

    def __init__(self, client: Any, options: ClusterOptions) -> None:
        from importlib import metadata

        self._client, self._options = client, options
        self._version = installed_version()
        for address, found in client.run(metadata.version, "fewnomial", on_error="return").items():
            _check_version(address, found if isinstance(found, str) else None, self._version)
        cores = sum(client.nthreads().values())
        if not cores:
            warnings.warn("the scheduler has no worker yet; the run waits for one", stacklevel=2)
        # A thread waits for each batch. With two for each core, a worker always has its next one at hand.
        self.threads = max(2 * cores + 1, 4)

    def run(
        self,
        work: Callable[..., None],
        inputs: tuple[Any, ...],
        outputs: Sequence[NDArray[Any]],
        cost: int,
        stop: StopFlag,
    ) -> None:
        if cost < self._options.least_cost:
            work(*inputs, outputs, stop)
            return
        from distributed import KilledWorker

        light = tuple(map(_without_exact_data, inputs))
        shapes = [(array.shape, array.dtype.str) for array in outputs]
        try:
            future = self._client.submit(
                _Batch(self._version, work, light, shapes), key=f"fewnomial-{os.urandom(16).hex()}"
            )
            # Dask's own time limit on a result would cut its transfer short, so another thread waits for it.
            with futures.ThreadPoolExecutor(1) as waiter:
                results = waiter.submit(future.result)
                while not futures.wait([results], self._options.poll_seconds).done:
                    if stop[0]:
                        future.cancel()
                        return
            for array, result in zip(outputs, results.result(), strict=True):
                array[...] = result
        except (OSError, futures.CancelledError, KilledWorker) as error:
            raise UndecidedError(f"the cluster was lost, or keeps losing a batch: {error}") from None


class _Batch:
    """One opaque object, so that Dask doesn't search the inputs for tasks of its own."""

    def __init__(
        self,
        version: str,
        work: Callable[..., None],
        inputs: tuple[Any, ...],
        shapes: list[tuple[tuple[int, ...], str]],
    ) -> None:
        self.version, self.work, self.inputs, self.shapes = version, work, inputs, shapes

    def __call__(self) -> list[NDArray[Any]]:
        from distributed import get_worker

        # A worker may have joined since the run began.
        _check_version(get_worker().address, installed_version(), self.version)
        outputs = [np.empty(shape, kind) for shape, kind in self.shapes]
        self.work(*self.inputs, outputs, np.zeros(1, np.int32))
        return outputs


def _without_exact_data(item: Any) -> Any:
    """A field that takes no part in comparisons, such as a tape's exact constants, is not read by the kernel."""
    if not is_dataclass(item) or isinstance(item, type):
        return item
    return replace(item, **{f.name: () for f in fields(item) if not f.compare})


@cache
def installed_version() -> str:
    from importlib import metadata

    return metadata.version("fewnomial")


def _check_version(address: str, found: str | None, wanted: str) -> None:
    if found != wanted:
        has = "no fewnomial" if found is None else f"fewnomial {found}"
        raise InputError(f"the worker at {address} has {has}, but this is version {wanted}")
