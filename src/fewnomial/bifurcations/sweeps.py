"""A sweep along a path of parameters, with each branch in its own column and its stability."""

from __future__ import annotations

import itertools
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray
from fewnomial.algebra.building import SystemLike, Values, as_any_system
from fewnomial.algebra.system import System
from fewnomial.bifurcations.matching import distances, matched, usual_sizes
from fewnomial.bifurcations.result import Branches
from fewnomial.bifurcations.stability import Linearization, declared_rates, linearization_entries
from fewnomial.errors import InputError
from fewnomial.families.sweep import Sweep
from fewnomial.homotopies.user import track
from fewnomial.networks.network import Network
from fewnomial.runtime.lazy import flint

# A point that is this many times nearer to its predecessor than to any other continues it, without tracking.
_CLEAR = 4
# The relative error that is allowed for in a sweep's doubles, which are certified to about 1e-14.
_ERROR = 1e-12


def follow_branches(
    sweep: Sweep,
    system: SystemLike | Network,
    *,
    dynamics: bool = False,
    positive: bool = False,
    values: Values | None = None,
) -> Branches:
    """Put the solutions of a sweep along a path in columns, so that each column follows one branch.

    `system` and `values` are those that the family was made from. With `dynamics`, equation i is the rate of change
    of variable i, and the stability of each real solution is found. That of a network always is. `positive` leaves
    out all but the positive solutions.

    >>> import fewnomial as fn
    >>> crossing = fn.system(["(x - a)*(1 - x)"], parameters="a")
    >>> found = follow_branches(fn.family(crossing).solve_many([0, 0.4, 0.8, 1.2]), crossing, dynamics=True)
    >>> found.points[:, 0, 0].real.round(9).tolist(), found.stable[:, 0].tolist()
    ([0.0, 0.4, 0.8, 1.2], [False, False, False, True])
    """
    if not isinstance(sweep, Sweep):
        raise InputError("follow_branches takes a sweep, as `Family.solve_many` gives it")
    source = system.with_values(values) if isinstance(system, Network) else as_any_system(system, values)
    equations = source.system() if isinstance(source, Network) else source
    if sweep.variables != equations.variables or not equations.parameters.keys() >= set(sweep.parameters):
        raise equations.error("the sweep has other variables or parameters than this system")
    follower = _Follower(equations)
    places = [follower.step(sweep, k) for k in range(len(sweep))]
    points = np.full((len(sweep), len(follower.last), len(sweep.variables)), complex(np.nan, np.nan))
    real, stable = np.zeros(points.shape[:2], bool), None
    wanted = sweep.positive if positive else sweep.multiplicities > 0
    for k, columns in enumerate(places):
        listed = np.flatnonzero(wanted[k])
        points[k, columns[listed]] = sweep.points[k, listed]
        real[k, columns[listed]] = sweep.real[k, listed]
    if dynamics or isinstance(source, Network):
        stable = _stabilities(_linearization(source, equations, sweep.parameters), sweep.values, points, real)
    return Branches(sweep.parameters, sweep.variables, sweep.values, points, real, stable)


class _Follower:
    """Keeps the last point of each column. Where it is not plain which solution continues it, the path is tracked."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.last: ComplexArray = np.zeros((0, len(system.variables)), np.complex128)
        self._values: ComplexArray | None = None
        self._velocity: tuple[ComplexArray, ComplexArray] | None = None

    def step(self, part: Sweep, k: int) -> IntArray:
        """The column of each solution of the next instance."""
        points, values = part.points[k][part.multiplicities[k] > 0], part.values[k]
        sizes = usual_sizes(np.concatenate([points, self.last]))
        costs = distances(points, self._expected(values), sizes)
        if self._values is not None and not _is_clear(costs) and self._system.is_polynomial:
            start, end = (
                dict(zip(part.parameters, row.tolist(), strict=True)) for row in (self._values, values)
            )
            # Where two real branches cross or fold the tracker fails, and the straight line is left to decide.
            with suppress(InputError):
                ends = track(self._system, self.last, start=start, end=end, seed=part.seed, threads=1).points
                arrived = np.isfinite(ends).all(axis=1)
                costs[:, arrived] = distances(points, ends[arrived], sizes)
        pairs, new = matched(costs), itertools.count(len(self.last))
        columns = np.array([pairs[j] if j in pairs else next(new) for j in range(len(points))], np.int64)
        before = np.concatenate([self.last, points[columns >= len(self.last)]])
        self.last = before.copy()
        self.last[columns] = points
        if self._values is not None:
            self._velocity = self.last - before, values - self._values
        self._values = values
        return columns

    def _expected(self, values: ComplexArray) -> ComplexArray:
        """Along the straight line through the last two points, as far as the parameters keep their direction."""
        if self._velocity is None or self._values is None or not (step := self._velocity[1]).any():
            return self.last
        share = np.vdot(step, values - self._values) / np.vdot(step, step)
        return np.asarray(self.last + self._velocity[0] * share)


def _is_clear(costs: NDArray[Any]) -> bool:
    if min(costs.shape) < 2:
        return True
    nearest = np.sort(costs, axis=1)
    return bool(
        (_CLEAR * nearest[:, 0] < nearest[:, 1]).all() and len(set(costs.argmin(axis=1))) == len(costs)
    )


def _linearization(source: System | Network, system: System, varied: tuple[str, ...]) -> Linearization:
    """In the variables, and then the parameters that vary."""
    rates = source.rates_of_change if isinstance(source, Network) else declared_rates(source)
    known = {**source.parameters, **system.parameters}
    fixed = {name: value for name, value in known.items() if value is not None and name not in varied}
    entries = tuple(f.substitute(fixed) for f in linearization_entries(rates, system.variables))
    conserved = len(source.conservation_laws) if isinstance(source, Network) else 0
    return Linearization(entries, (*system.variables, *varied), conserved)


def _stabilities(
    linearization: Linearization, values: ComplexArray, points: ComplexArray, real: BoolArray
) -> NDArray[Any]:
    stable = np.full(real.shape, None)
    for k, column in np.argwhere(real & np.all(values.imag == 0, axis=1, keepdims=True)).tolist():
        coordinates = [*points[k, column].real.tolist(), *values[k].real.tolist()]
        box = [flint.acb(flint.arb(x, _ERROR * abs(x))) for x in coordinates]
        stable[k, column] = linearization.at(box, 64).stable
    return stable
