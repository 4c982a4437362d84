"""What the methods have found so far. They add to it, so that nothing is lost if one is cut short."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress

import numpy as np

from fewnomial.algebra.arrays import RealArray
from fewnomial.algebra.balls import RealBall, precision
from fewnomial.certification.completeness import Completeness
from fewnomial.networks.kinetics import Kinetics
from fewnomial.networks.stability import Linearization
from fewnomial.networks.states import Continuum, SteadyState

_RANKS: tuple[Completeness, ...] = ("incomplete", "expected", "proved")
# Routh's table loses digits with every row.
_DIGITS, _DIGITS_PER_SPECIES = 40, 6


@dataclass
class Findings:
    """`balls` hold the `states`. `searching` says that no complete method has finished, so a search is called for."""

    kinetics: Kinetics
    states: list[SteadyState] = field(default_factory=list)
    balls: list[Sequence[RealBall]] = field(default_factory=list)
    continua: list[Continuum] = field(default_factory=list)
    completeness: Completeness = "proved"
    searching: bool = False
    unknowns: tuple[str, ...] = ()
    paths: int = 0
    notes: list[str] = field(default_factory=list)

    @cached_property
    def linearization(self) -> Linearization:
        return Linearization(self.kinetics)

    @property
    def digits(self) -> int:
        return _DIGITS + _DIGITS_PER_SPECIES * len(self.kinetics.species)

    def at_most(self, completeness: Completeness, *notes: str) -> None:
        self.completeness = min(self.completeness, completeness, key=_RANKS.index)
        self.notes += [note for note in notes if note not in self.notes]

    def add_state(
        self, balls: Sequence[RealBall], stable: bool | None, certified: bool, multiplicity: int
    ) -> None:
        doubles, zero = np.array([float(x) for x in balls]), np.array([x.is_zero() for x in balls])
        capped = np.where(zero, 0, doubles.clip(1e-300, 1e300))
        if beyond := np.flatnonzero(doubles != capped).tolist():
            values = (f"{self.kinetics.species[k]} = {balls[k].str(17, radius=False)}" for k in beyond)
            self.notes.append(f"{', '.join(values)} is beyond doubles, and is capped")
        self.states.append(SteadyState(capped, stable, certified, multiplicity))
        self.balls.append(balls)

    def add_continuum(
        self, point: RealArray, dimension: int, certified: bool, equations: Sequence[str] = ()
    ) -> None:
        """`point` has only the zeros that all its points have."""
        vanishing = tuple(name for name, x in zip(self.kinetics.species, point, strict=True) if not x)
        attracting = self.linearization.attracts(point.tolist(), dimension)
        self.continua.append(Continuum(vanishing, dimension, tuple(equations), point, certified, attracting))

    def keep_states(self, wanted: Sequence[bool]) -> None:
        self.states, self.balls = list(compress(self.states, wanted)), list(compress(self.balls, wanted))

    def drop_ends_of_continua(self) -> None:
        """A state on the edge of a continuum's face is a part of it, unless it is proved to be isolated."""
        wanted = []
        for state, balls in zip(self.states, self.balls, strict=True):
            zeros = state.point == 0
            inside = any(c.point[zeros].any() and c.point[~zeros].all() for c in self.continua)
            with precision(bits_for(self.digits)):
                wanted.append(not inside or self.linearization.is_regular(balls))
        self.keep_states(wanted)

    def continuum_with(self, zero: Collection[int]) -> int | None:
        """The last of the listed continua that hold every steady state at which these species vanish."""
        names = {self.kinetics.species[k] for k in zero}
        return max((k for k, c in enumerate(self.continua) if names >= {*c.vanishing}), default=None)


def bits_for(digits: int) -> int:
    return math.ceil(digits * math.log2(10)) + 32
