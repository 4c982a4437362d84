"""Start pairs: a solution together with parameter values, found by Newton's method on both."""

from __future__ import annotations

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray
from fewnomial.algebra.building import Values, as_name, as_number
from fewnomial.algebra.generic import random_units
from fewnomial.algebra.numbers import nearest_double
from fewnomial.algebra.system import System
from fewnomial.certification.krawczyk import certify_points
from fewnomial.evaluation.scaling import shifted
from fewnomial.evaluation.square import SquareSystem
from fewnomial.runtime import Run

_ITERATIONS = 60
_MAX_CORRECTION = 2.0**-6


class PairFinder:
    """A pair is a row with the variables and then the parameters, in the square's scale."""

    def __init__(self, square: SquareSystem, run: Run) -> None:
        self.square, self.run = square, run
        self.names = (*square.system.variables, *square.parameters)
        equations = square.system.equations
        self._exponents = [f.support(self.names).astype(np.float64) for f in equations]
        self._coefficients = [np.array([nearest_double(c) for c in f.terms.values()]) for f in equations]

    def random(self, tries: int) -> ComplexArray:
        """Regular pairs, from random points.

        Moving only the parameters finds the component on which the variables are free; moving everything, or only
        the variables, also finds components that lie over a subvariety of them.
        """
        size, n = len(self.names), self.square.n
        guesses = random_units(self.run, 3 * tries, size) * self.run.rng.uniform(0.9, 1.1, (3 * tries, size))
        parameter = np.arange(size) >= n
        moving = np.repeat([parameter, np.ones(size, bool), ~parameter], tries, axis=0)
        return self._regular(self._newton(guesses, moving))

    def given(self, start: Values, system: System) -> ComplexArray:
        """The caller's pair, polished. Parameters that have no value there or in the system are solved for."""
        square = self.square
        known = {as_name(name): as_number(value) for name, value in start.items()}
        if stray := known.keys() - set(self.names):
            raise system.error(
                f"{min(stray)}, in the start pair, is neither a variable nor a parameter that varies"
            )
        if missing := [name for name in square.system.variables if name not in known]:
            raise system.error(f"the start pair has no value for {missing[0]}")
        known = {name: v for name, v in system.parameters.items() if v is not None} | known
        moving = np.array([[name not in known for name in self.names]])
        values = np.array([[nearest_double(known.get(name, 0)) for name in self.names]])
        guess = shifted(values, -np.concatenate([square.shifts, square.parameter_shifts]))
        guess[moving] = random_units(self.run, int(moving.sum()))
        guess = self._newton(guess, moving)
        pair = self._regular(self._newton(guess, np.arange(len(self.names))[None] < square.n))
        if not len(pair) or (np.abs(pair - guess) > _MAX_CORRECTION * np.maximum(np.abs(guess), 1)).any():
            raise system.error("the start pair is not near a regular solution")
        return pair

    def _regular(self, pairs: ComplexArray) -> ComplexArray:
        n = self.square.n
        found = certify_points(self.square.tape, pairs[:, :n], self.run, pairs[:, n:])
        allowed = self.square.sides(found.points, found.radii, pairs[:, n:])[1]
        return np.hstack([found.points, pairs[:, n:]])[found.passed & allowed]

    def _newton(self, guesses: ComplexArray, moving: BoolArray) -> ComplexArray:
        """Least-norm steps in the coordinates that may move, none longer than the point."""
        pairs, rows = guesses.copy(), np.flatnonzero(moving.any(axis=1))
        for _ in range(_ITERATIONS):
            self.run.check_time()
            with np.errstate(all="ignore"):
                table = self._linearized(pairs[rows])
                table[..., 1:] *= moving[rows, None]
                table /= np.abs(table).max(axis=2, keepdims=True) + 1e-300
            finite = np.isfinite(table).all(axis=(1, 2))
            rows, table = rows[finite], table[finite]
            if not len(rows):
                break
            steps = (np.linalg.pinv(table[..., 1:], rtol=1e-12) @ table[..., :1])[..., 0]
            lengths = np.abs(steps).max(axis=1) / np.maximum(np.abs(pairs[rows]).max(axis=1), 1)
            pairs[rows] -= steps / np.maximum(lengths, 1)[:, None]
            rows = rows[lengths > 1e-12]
        return pairs

    def _linearized(self, pairs: ComplexArray) -> ComplexArray:
        """For each pair and each equation, the value and then the gradient."""
        pairs = np.where(np.abs(pairs) < 1e-100, 1e-100, pairs)
        logs, rows = np.log(pairs), []
        for exponents, coefficients in zip(self._exponents, self._coefficients, strict=True):
            terms = coefficients * np.exp(logs @ exponents.T)
            rows.append(np.column_stack([terms.sum(axis=1), terms @ exponents / pairs]))
        return np.stack(rows, axis=1)
