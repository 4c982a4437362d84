"""Maps that take solutions to solutions in every member of a family."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.building import Expression, as_quotient
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.certification.krawczyk import Enclosures, certify_points
from fewnomial.evaluation.discs import enclose
from fewnomial.evaluation.scaling import shifted
from fewnomial.evaluation.square import SquareSystem
from fewnomial.evaluation.tape import compile_tape
from fewnomial.runtime import Run

_MAX_CORRECTION = 1e-6


class Symmetry:
    """A rational map in the user's variables and parameters. `given` has the values of the fixed parameters."""

    def __init__(
        self, images: Sequence[Expression], number: int, square: SquareSystem, given: System
    ) -> None:
        self.square, self.label, self.confirmed = square, f"symmetry {number}", False
        if len(images) != square.n:
            raise given.error(f"{self.label} has {len(images)} images, but there are {square.n} variables")
        fixed = {k: v for k, v in given.parameters.items() if v is not None and k not in square.parameters}
        parts: list[Polynomial] = []
        for image in images:
            quotient = as_quotient(image, self.label)
            pair = [f.substitute(fixed) for f in (quotient.numerator, quotient.denominator)]
            for f in pair[:]:
                poles = tuple(item for item in f.monomial_factor() if item[1] < 0)
                pair = [g.over(poles) for g in pair]
            parts += pair
        if stray := {name for f in parts for name in f.names} - {*given.variables, *square.parameters}:
            raise given.error(f"{min(stray)}, in {self.label}, is neither a variable nor a parameter")
        self.tape = compile_tape(parts, given.variables, square.parameters, jacobian=False)

    def images(self, points: ComplexArray, values: ComplexArray, run: Run) -> Enclosures:
        """The certified images, at a row of `values` each. A map that fails on all its first points is refused."""
        square = self.square
        unscaled = shifted(values, square.parameter_shifts)
        parts = enclose(self.tape, shifted(points, square.shifts), 0.0, run, unscaled).centres
        with np.errstate(all="ignore"):
            guesses = shifted(parts[:, ::2] / parts[:, 1::2], -square.shifts)
        found = certify_points(square.tape, guesses, run, values).near(guesses, _MAX_CORRECTION)
        self.confirmed |= bool(found.passed.any())
        if not self.confirmed:
            raise square.system.error(
                f"{self.label} doesn't take solutions to solutions for all values of the parameters "
                "(which are the coefficients, if the system declares none)"
            )
        return found
