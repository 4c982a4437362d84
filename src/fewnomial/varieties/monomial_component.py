"""A component that is known exactly, as a monomial map."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray
from fewnomial.algebra.balls import Ball
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.runtime import Run, time_limited
from fewnomial.toric import points
from fewnomial.toric.maps import Binomial, MonomialMap
from fewnomial.toric.strata import Stratum
from fewnomial.varieties.chain import Described
from fewnomial.varieties.component import Component
from fewnomial.varieties.witnessed import WitnessComponent


class MonomialComponent(Component):
    """The closure of the points x_j = coefficients[j] * t^exponents[j], for t in a torus.

    `stratum` describes it together with the components that differ from it by roots of unity.
    """

    def __init__(self, system: System, image: MonomialMap, stratum: Stratum) -> None:
        self.system, self.image, self.stratum = system, image, stratum

    @property
    def dimension(self) -> int:
        return self.image.dimension

    @property
    def degree(self) -> int:
        return self.stratum.degree

    @property
    def multiplicity(self) -> int | None:
        return self.stratum.multiplicity

    @property
    def binomial(self) -> bool:
        return True

    @cached_property
    def zero_coordinates(self) -> tuple[str, ...]:
        return tuple(
            name for name, c in zip(self.variables, self.image.coefficients, strict=True) if c is None
        )

    @property
    def exponents(self) -> tuple[tuple[int, ...], ...]:
        """A row for each variable, and a column for each parameter. Different t give different points."""
        return self.image.exponents

    @property
    def coefficients(self) -> ComplexArray:
        return np.array([complex(c or 0) for c in self.image.coefficients], np.complex128)

    @property
    def exact_coefficients(self) -> tuple[str, ...]:
        """Such as 2^(1/3)*exp(2*pi*I/5). A fractional power is the principal one."""
        return tuple(repr(c or 0) for c in self.image.coefficients)

    @property
    def parametrization(self) -> tuple[str, ...]:
        return self.image.strings(exact=False)

    @property
    def exact_parametrization(self) -> tuple[str, ...]:
        return self.image.strings()

    @time_limited
    def circuits(self, *, timeout: float | None = None) -> list[Binomial]:
        """The variables that vanish, and the binomials in minimal sets of the others. Together they cut it out."""
        return self.image.circuits(Run.start(0, 1, None, timeout))

    @time_limited
    def prime_ideal(self, *, timeout: float | None = None) -> list[Binomial]:
        """Generators of the ideal of all polynomials that vanish on it."""
        return self.image.prime_ideal(Run.start(0, 1, None, timeout))

    def details(self) -> dict[str, object]:
        return {
            "exact_parametrization": self.exact_parametrization,
            "coefficients": [[z.real, z.imag] for z in self.coefficients.tolist()],
        }

    def _cut(self, f: Polynomial, run: Run) -> tuple[list[Component], list[str]]:
        return WitnessComponent(self.system, self._witness(run), self.multiplicity, run)._cut(f, run)

    def _sample(self, count: int, run: Run) -> ComplexArray:
        return points.sample(self.image, count, run)

    def _precise_sample(self, count: int, bits: int, run: Run) -> list[list[Ball]]:
        return points.precise_sample(self.image, count, bits, run)

    def _contains(self, given: ComplexArray, tolerance: float, run: Run) -> BoolArray:
        return points.contains(self.image, given, tolerance, run)

    def _tangent_space(self, point: ComplexArray, run: Run) -> ComplexArray:
        return points.tangent_space(self.image, point, run)


class Translates(Described):
    """The components of a stratum."""

    def __init__(self, system: System, stratum: Stratum) -> None:
        self.system, self.stratum, self.total = system, stratum, stratum.family.count

    def __iter__(self) -> Iterator[Component]:
        return (MonomialComponent(self.system, image, self.stratum) for image in self.stratum.family)

    def _item(self, k: int) -> Component:
        return MonomialComponent(self.system, self.stratum.family.member(k), self.stratum)
