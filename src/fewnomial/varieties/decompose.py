"""Every irreducible component of a system."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from fewnomial.algebra.building import SystemLike, Values, as_system
from fewnomial.algebra.system import System
from fewnomial.errors import InputError
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.toric.incidence import is_mostly_binomial
from fewnomial.varieties.component import Decomposition


@dataclass(frozen=True, slots=True)
class Method:
    """A way to decompose. `auto` takes the first in `METHODS` that `suits` the system.

    Its module, in this package, is imported on first use. It has a function `decompose(system, dimension, run)`,
    which gets a system without parameters or negative powers, and the one dimension wanted or None.
    """

    module: str
    suits: Callable[[System], bool]


METHODS = {
    "binomial": Method(
        "monomial", lambda system: all(f.expands_cheaply and len(f.terms) <= 2 for f in system.equations)
    ),
    "sparse": Method("sparse", lambda system: system.expands_cheaply and is_mostly_binomial(system)),
    "witness": Method("numerical", lambda system: True),
}


@time_limited
def decompose(
    system: SystemLike,
    *,
    values: Values | None = None,
    method: str = "auto",
    torus: bool = False,
    dimension: int | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Decomposition:
    """Find every irreducible component of the complex solutions, with its dimension, degree and multiplicity.

    `values` sets parameters. `torus` leaves out the components on which a variable vanishes, and `dimension`
    those of any other dimension. After `timeout` seconds, `UndecidedError` is raised.

    >>> (curve,) = decompose(["y - x^2", "z - x*y"])
    >>> curve.dimension, curve.degree, curve.binomial
    (1, 3, True)
    """
    began = time.perf_counter()
    run = Run.start(seed, threads, progress, timeout)
    if method != "auto" and method not in METHODS:
        raise InputError(f"unknown method {method!r}; there are auto, {', '.join(METHODS)}")
    if dimension is not None and not (isinstance(dimension, int | np.integer) and dimension >= 0):
        raise InputError(f"the dimension must be a whole number from 0 up, not {dimension!r}")
    plain = as_system(system, values).substituted().cleared()
    if not plain.variables:
        raise plain.error("there is no unknown to solve for")
    problem = plain.on_torus() if torus else plain
    chosen = METHODS.get(method) or next(entry for entry in METHODS.values() if entry.suits(problem))
    module = import_module(f"fewnomial.varieties.{chosen.module}")
    result: Decomposition = module.decompose(problem, None if dimension is None else int(dimension), run)
    return replace(result, seconds=time.perf_counter() - began)
