"""Linear slices, and the tapes that have them as parameters.

A slice is an array with a row (c, a_1, ..., a_N) for each hyperplane c + a . x = 0. Slices are the parameters of
one tape, so any number of moves, each with a slice of its own, make one batch.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray
from fewnomial.algebra.numbers import from_double
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.evaluation.ball_tape import BallTape
from fewnomial.evaluation.tape import Tape, compile_tape
from fewnomial.runtime import Run
from fewnomial.tracking.homotopy import ParameterPath

_GRID = 2.0**20


def gridded(values: ComplexArray) -> ComplexArray:
    """Rounded to numbers short enough that their sums are exact, and that exact systems can hold them."""
    return np.round(values * _GRID) / _GRID


def random_slices(run: Run, *shape: int) -> ComplexArray:
    return gridded(run.rng.uniform(0.5, 1, shape) * np.exp(2j * np.pi * run.rng.random(shape)))


def hyperplanes(rows: ComplexArray, coordinates: Sequence[Polynomial]) -> tuple[Polynomial, ...]:
    """A slice as exact equations."""
    terms = [Polynomial.constant(1), *coordinates]

    def multiple(f: Polynomial, c: complex) -> Polynomial:
        exact = from_double(c)
        return Polynomial({m: exact if a == 1 else exact * a for m, a in f.terms.items()})

    return tuple(Polynomial.sum(map(multiple, terms, row)) for row in rows.tolist())


def rows_of(slices: ComplexArray, rows: IntArray) -> ComplexArray:
    """Of one slice, or a stack of them."""
    return slices if slices.ndim == 2 else slices[rows]


def between(start: ComplexArray, target: ComplexArray) -> ParameterPath:
    size = start.shape[-2] * start.shape[-1]
    return ParameterPath.between(*(s.reshape(len(s) if s.ndim == 3 else 1, size) for s in (start, target)))


def key_weights(count: int) -> ComplexArray:
    # Square roots of distinct numbers have no small relation for symmetric points to satisfy.
    return gridded(np.exp(100j * np.sqrt(np.arange(count) * np.pi + 2)))


class Tapes:
    """Those of a variety's equations and scaled coordinates, each compiled when it is first needed."""

    def __init__(
        self, equations: Sequence[Polynomial], variables: Sequence[str], scaled: Sequence[Polynomial]
    ) -> None:
        self._equations, self._unknowns, self._scaled = equations, [*variables, "@key"], scaled

    @cached_property
    def sliced(self) -> Tape:
        scaled, dimension = self._scaled, len(self._unknowns) - 1 - len(self._equations)
        definitions = {f"@x{j}": f for j, f in enumerate(scaled) if len(f.terms) > 1}
        short = [Polynomial.variable(f"@x{j}") if len(f.terms) > 1 else f for j, f in enumerate(scaled)]
        names = [[f"@{i},{j}" for j in range(len(short) + 1)] for i in range(dimension)]
        terms = [Polynomial.constant(1), *short]
        planes = [
            Polynomial.sum(Polynomial.variable(p) * f for p, f in zip(row, terms, strict=True) if f)
            for row in names
        ]
        (key,) = hyperplanes(np.append(0, key_weights(len(short)))[None], short)
        return compile_tape(
            [*planes, *self._equations, key - Polynomial.variable("@key")],
            self._unknowns,
            [name for row in names for name in row],
            definitions=definitions,
        )

    def towards(self, start: ComplexArray, target: ComplexArray) -> tuple[Tape, IntArray, IntArray]:
        """The homotopy in t between two slices, for an endgame. It has no key, but an unknown for each coordinate.

        Also gives those unknowns' columns, and which of the coordinates were added since they are no variables.
        """
        variables, t = self._unknowns[:-1], Polynomial.variable("@t")
        own = {Polynomial.variable(name): name for name in variables}
        names = [own.get(f, f"@x{j}") for j, f in enumerate(self._scaled)]
        added = [j for j, f in enumerate(self._scaled) if f not in own]
        coordinates, unknowns = [*map(Polynomial.variable, names)], [*variables, *(names[j] for j in added)]
        ends = zip(hyperplanes(start, coordinates), hyperplanes(target, coordinates), strict=True)
        planes = [t * first + Polynomial.variable("@1-t") * last for first, last in ends]
        graph = [self._scaled[j] - coordinates[j] for j in added]
        tape = compile_tape(
            [*planes, *self._equations, *graph], unknowns, ["@t"], definitions={"@1-t": 1 - t}
        )
        return tape, np.array([*map(unknowns.index, names)]), np.array(added, np.int64)

    @cached_property
    def coordinates(self) -> Tape:
        return compile_tape(self._scaled, self._unknowns)

    @cached_property
    def sliced_balls(self) -> BallTape:
        return BallTape(self.sliced)

    @cached_property
    def coordinate_balls(self) -> BallTape:
        return BallTape(self.coordinates)


tapes_of = lru_cache(maxsize=256)(Tapes)
"""Sliced systems that differ only in the units of their coordinates share these."""
