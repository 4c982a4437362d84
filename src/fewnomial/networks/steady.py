"""All positive steady states of a compatibility class."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, overload

import numpy as np

from fewnomial.algebra.arrays import RealArray
from fewnomial.algebra.balls import RealBall, precision
from fewnomial.algebra.building import Values
from fewnomial.algebra.system import System
from fewnomial.certification.completeness import Completeness
from fewnomial.display import Displayed
from fewnomial.ideals.modular import Work
from fewnomial.ideals.values import eliminant
from fewnomial.networks.elimination import reduced
from fewnomial.networks.network import Network
from fewnomial.networks.options import NetworkOptions
from fewnomial.networks.stability import Linearization, value_at
from fewnomial.networks.structure import checked
from fewnomial.networks.subspaces import has_no_positive_zero
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.runtime.lazy import flint
from fewnomial.solving.result import Precise, Solutions
from fewnomial.solving.solve import solve

# Routh's table loses digits with every row.
_DIGITS, _DIGITS_PER_SPECIES, _RETRY_FACTOR = 40, 6, 8


@dataclass(frozen=True, slots=True, eq=False)
class SteadyState:
    """The concentrations, in the order of the species. `certified` says that it is proved to exist and be simple.

    `stable` is proved from the eigenvalues within the class; it is None if they may lie on the imaginary axis.
    """

    point: RealArray
    stable: bool | None
    certified: bool
    multiplicity: int


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class SteadyStates(Displayed, Sequence[SteadyState]):
    """The isolated steady states with every concentration above 0.

    `completeness` is as in `Solutions`. `unknowns` were left after elimination, and took so many `paths`. The
    species in `robust` are proved to have one value in all these states and in those of a random class nearby.
    """

    species: tuple[str, ...]
    states: tuple[SteadyState, ...]
    completeness: Completeness
    robust: tuple[str, ...]
    unknowns: tuple[str, ...]
    paths: int
    seed: int
    seconds: float
    notes: tuple[str, ...] = ()

    @property
    def points(self) -> RealArray:
        return np.array([state.point for state in self.states]).reshape(len(self), len(self.species))

    def __len__(self) -> int:
        return len(self.states)

    @overload
    def __getitem__(self, k: int) -> SteadyState: ...
    @overload
    def __getitem__(self, k: slice) -> Sequence[SteadyState]: ...
    def __getitem__(self, k: int | slice) -> SteadyState | Sequence[SteadyState]:
        return self.states[k]

    def __repr__(self) -> str:
        stable, certified = sum(bool(s.stable) for s in self), sum(s.certified for s in self)
        counts = f": {stable} stable, {certified} certified" * bool(self.states)
        lines = [
            f"{len(self)} positive steady state{'s' * (len(self) != 1)}{counts}",
            _COMPLETENESS[self.completeness],
        ]
        lines.append(
            f"{len(self.unknowns)} of {len(self.species)} unknowns left after elimination, {self.paths:,} paths; "
            f"{self.seconds:.3g} s, seed {self.seed}"
        )
        return "\n".join([*lines, *(f"Note: {note}." for note in self.notes)])


_COMPLETENESS = {
    "proved": "Proved complete: there is no other in this compatibility class.",
    "expected": "Complete with probability one, but not proved.",
    "incomplete": "INCOMPLETE: steady states may be missing.",
}


class _Found(NamedTuple):
    points: list[dict[str, RealBall]]
    states: list[SteadyState]
    completeness: Completeness = "proved"
    unknowns: tuple[str, ...] = ()
    paths: int = 0
    notes: tuple[str, ...] = ()


@time_limited
def steady_states(
    network: Network,
    *,
    values: Values | None = None,
    certify: bool = False,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> SteadyStates:
    """Find every strictly positive steady state with the conserved totals of the initial state.

    `values` sets parameters, initial concentrations or totals. Simple steady states are always certified;
    `certify` also spends time on proving that none is missing.

    >>> import fewnomial as fn
    >>> schloegl = fn.network("2X <-> 3X; 6, 1\\n0 <-> X; 6, 11")
    >>> [(state.point.tolist(), state.stable) for state in steady_states(schloegl)]
    [([1.0], True), ([2.0], False), ([3.0], True)]
    """
    began, run = time.perf_counter(), Run.start(seed, threads, progress, timeout)
    network = checked(network).with_values(values)
    digits = _DIGITS + _DIGITS_PER_SPECIES * len(network.species)
    system = network.system()
    found = _states(network, system, digits, certify, run)
    if any(state.stable is None and state.certified for state in found.states):
        found = _states(network, system, digits := _RETRY_FACTOR * digits, certify, run)
    notes = found.notes
    if unclear := sum(state.stable is None for state in found.states):
        notes += (
            f"in {unclear} of them an eigenvalue can't be told from the imaginary axis, so stability is open",
        )
    states = tuple(sorted(found.states, key=lambda state: state.point.tolist()))
    verdicts = _robust(network, system, found, digits, run)
    robust = tuple(name for name, proved in verdicts.items() if proved)
    notes += tuple(
        f"{name} seems not to change with the totals, to {digits - 2} digits, but that is not proved"
        for name in verdicts
        if name not in robust
    )
    seconds = time.perf_counter() - began
    return SteadyStates(
        network.species,
        states,
        found.completeness,
        robust,
        found.unknowns,
        found.paths,
        run.seed,
        seconds,
        notes,
    )


def _states(network: Network, system: System, digits: int, certify: bool, run: Run) -> _Found:
    full = system.substituted().cleared()
    if (small := reduced(full, run)) is None:
        return _Found([], [])
    found = _Found([], [], unknowns=small.system.variables)
    roots: list[tuple[Precise, bool, int]] = [((), True, 1)]
    if small.system.variables:
        solutions = _solutions(small.system, digits, certify, run)
        if solutions.positive_dimensional and any(
            has_no_positive_zero(s.equations) for s in (full, small.system)
        ):
            return found
        found = found._replace(
            completeness=solutions.completeness, paths=len(solutions.paths), notes=solutions.notes
        )
        if solutions.positive_dimensional:
            note = "infinitely many complex steady states lie in the class; only isolated positive ones are listed"
            found = found._replace(completeness="incomplete", notes=(*found.notes, note))
        roots = [(s.precise or (), s.certified, s.multiplicity) for s in solutions]
    linearization = Linearization(network)
    with precision(_bits(digits)):
        blur = flint.arb(1, flint.arb(10) ** (2 - digits))
        for decimals, certified, multiplicity in roots:
            point = {
                name: flint.arb(re) * blur for name, (re, _) in zip(found.unknowns, decimals, strict=True)
            }
            for name, value in reversed(small.solved):
                point[name] = value_at(value, point)
            doubles = np.array([float(point[name]) for name in network.species])
            if (doubles != (capped := doubles.clip(1e-300, 1e300))).any():
                outside = (
                    f"{name} = {point[name].str(17, radius=False)}"
                    for name in np.array(network.species)[doubles != capped]
                )
                found = found._replace(
                    notes=(*found.notes, f"{', '.join(outside)} is beyond doubles, and is capped")
                )
            found.points.append(point)
            found.states.append(SteadyState(capped, linearization.stable(point), certified, multiplicity))
    return found


def _bits(digits: int) -> int:
    return math.ceil(digits * math.log2(10)) + 32


def _solutions(system: System, digits: int, certify: bool, run: Run) -> Solutions:
    return solve(
        system,
        torus=True,
        positive=True,
        certify=certify,
        digits=digits,
        timeout=None if run.deadline is None else max(run.deadline - time.monotonic(), 1e-3),
        seed=int(run.rng.integers(1 << 31)),
        threads=run.threads,
        progress=run.progress,
    )


def _robust(network: Network, system: System, found: _Found, digits: int, run: Run) -> dict[str, bool]:
    """A derivative that isn't 0 rules a species out. The others are looked at in a second class.

    Gives those whose values agree, with whether that is proved: by a polynomial in that species alone that vanishes at
    the steady states of all classes.
    """
    if not found.points or not network.conservation_laws:
        return {}
    with precision(_bits(digits)):
        candidates = set.intersection(*map(Linearization(network).insensitive, found.points))
    if not candidates:
        return {}
    draws = run.rng.integers(1, 10**6, len(network.conservation_laws)).tolist()
    totals = {
        law.name: (law.total or 0) + (law.total or 1) * Fraction(draw, 10**9)
        for law, draw in zip(network.conservation_laws, draws, strict=True)
    }
    nearby = _states(network, system.with_values(totals), digits, False, run.quiet()).points
    states = found.points + nearby
    same = [
        name
        for name in network.species
        if name in candidates and nearby and all(states[0][name].overlaps(point[name]) for point in states)
    ]
    if not same or (small := reduced(network.rate_system().substituted().cleared(), run)) is None:
        return {}
    functions, verdicts = small.species(), {}
    for name in same:
        function, work = (
            functions[name],
            Work.within(run.quiet(), run.options(NetworkOptions).robustness_work),
        )
        nonzero = (*small.system.nonzero, *function.excluded)
        values = eliminant(replace(small.system, nonzero=nonzero).on_torus(), function, work)
        balls = [flint.acb(point[name]) for point in states]
        verdicts[name] = bool(values and values.are_equal(balls, _bits(digits)))
    return verdicts
