"""What every irreducible component answers to, however it was found, and a list of them."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fewnomial.algebra.arrays import BoolArray, ComplexArray, RealArray
from fewnomial.algebra.building import Expression
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.certification.completeness import Completeness
from fewnomial.display import Displayed
from fewnomial.errors import InputError
from fewnomial.homotopies.sliced import zero_bits
from fewnomial.runtime import Progress, Run, time_limited
from fewnomial.varieties import slicing
from fewnomial.varieties.binomials import BinomialSystem, binomial_system
from fewnomial.varieties.deflated import witness_through
from fewnomial.varieties.multiplicity import coefficient_height_of, vanish_at
from fewnomial.varieties.slicing import WitnessSet
from fewnomial.varieties.witness import Witness

MAX_DIGITS = 100_000


class Component(ABC):
    """An irreducible component, over the complex numbers, of the solutions of `system`.

    A kind of component supplies the abstract members. The public methods check their arguments, once for all.
    """

    system: System

    @property
    def variables(self) -> tuple[str, ...]:
        return self.system.variables

    @property
    @abstractmethod
    def dimension(self) -> int: ...

    @property
    @abstractmethod
    def degree(self) -> int:
        """The number of its points on a general linear space of complementary dimension."""

    @property
    @abstractmethod
    def multiplicity(self) -> int | None:
        """The multiplicity of each of those points as a solution; None if undecided."""

    @property
    @abstractmethod
    def binomial(self) -> bool | None:
        """Whether binomials and variables cut it out; None if undecided."""

    @property
    @abstractmethod
    def zero_coordinates(self) -> tuple[str, ...]:
        """The variables that vanish on all of it."""

    @property
    @abstractmethod
    def parametrization(self) -> tuple[str, ...] | None:
        """If it is binomial, each coordinate as a monomial in t1, t2, ..., in the syntax of a system file."""

    @property
    def exact_parametrization(self) -> tuple[str, ...] | None:
        """`parametrization`, with the roots that a system file has no syntax for where they are known."""
        return self.parametrization

    def details(self) -> dict[str, object]:
        """What `--json` says of this kind of component only."""
        return {}

    @abstractmethod
    def _sample(self, count: int, run: Run) -> ComplexArray:
        """Independent general points, a row each."""

    @abstractmethod
    def _precise_sample(self, count: int, bits: int, run: Run) -> list[list[Any]]:
        """Independent general points, with coordinates right to about so many bits."""

    @abstractmethod
    def _contains(self, points: ComplexArray, tolerance: float, run: Run) -> BoolArray:
        """For each row, whether it lies on the closure. Raises `UndecidedError` rather than guess."""

    @abstractmethod
    def _tangent_space(self, point: ComplexArray, run: Run) -> ComplexArray:
        """Orthonormal rows. Raises `InputError` at a point that is not a smooth point of the component."""

    @abstractmethod
    def _cut(self, f: Polynomial, run: Run) -> tuple[list[Component], list[str]]:
        """The parts on which f vanishes, and what went wrong. It does not vanish on the whole component."""

    def _lies_in(self, f: Polynomial, bits: int, run: Run) -> bool:
        system = System((f,), self.variables)
        return vanish_at(system, lambda accuracy: self._precise_sample(1, accuracy, run)[0], bits)

    def _witness(self, run: Run) -> Witness:
        """A witness set, which the operations below work on. By default it grows from one sample."""
        if "_grown" not in vars(self):
            self._grown = witness_through(
                self.system, lambda bits: self._precise_sample(1, bits, run)[0], self.dimension, run
            )
        return self._grown

    def sample(self, count: int = 1, *, digits: int | None = None, seed: int | None = None) -> NDArray[Any]:
        """Random points on it, a row each: complex doubles, or with `digits` numbers of type `flint.acb`."""
        return sample_points(self, len(self.variables), count, digits, seed)

    def contains(self, point: ArrayLike, *, tolerance: float = 1e-8, seed: int | None = None) -> Any:
        """Whether the point lies on it, to a relative `tolerance`. Rows of points give an array of answers."""
        points = as_points(point, self.variables)
        inside = self._contains(points, checked_tolerance(tolerance), Run.start(seed))
        return inside if np.ndim(point) == 2 else bool(inside[0])

    def tangent_space(self, point: ArrayLike, *, seed: int | None = None) -> ComplexArray:
        """Orthonormal rows that span the tangent directions at a smooth point, multiplicity aside."""
        return self._tangent_space(as_point(point, self.variables), Run.start(seed))

    def binomial_system(self, *, seed: int | None = None) -> BinomialSystem | None:
        """Binomials that give each coordinate from the first independent ones; None if it is not binomial."""
        run = Run.start(seed)
        return binomial_system(self._witness(run), self.variables, run)

    def witness_set(
        self, hyperplanes: Iterable[Expression] | None = None, *, seed: int | None = None
    ) -> WitnessSet:
        """Its points on a general slice, or their limits as that moves to the given hyperplanes.

        Points that meet on the way are repeated, and those that go to infinity are left out.
        """
        planes, run = slicing.given_slice(hyperplanes, self.variables, self.dimension), Run.start(seed)
        if not self.dimension:
            return WitnessSet((), self._sample(1, run))
        return slicing.witness_set(self._witness(run), self.variables, planes, run)

    @time_limited
    def intersect(
        self,
        hypersurface: Expression,
        *,
        timeout: float | None = None,
        seed: int | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Decomposition:
        """The irreducible parts of it on which a polynomial vanishes, or itself if that vanishes on all of it.

        A part's multiplicity is that of the intersection, with this component counted once.
        """
        f = slicing.polynomial_in(self.variables, hypersurface, "the hypersurface")
        began, run = time.perf_counter(), Run.start(seed, threads, progress, timeout)
        system = replace(self.system, equations=(*self.system.equations, f))
        bits = zero_bits(coefficient_height_of(system))
        found: list[Component] = []
        notes: list[str] = []
        if self._lies_in(f, bits, run):
            found = [self]
        elif self.dimension and not f.is_constant:
            parts, notes = self._cut(f, run)
            found = [part for part in parts if not any(part._lies_in(g, bits, run) for g in system.nonzero)]
        completeness: Completeness = "incomplete" if notes else "expected"
        seconds = time.perf_counter() - began
        return Decomposition(
            system, in_order(found), completeness, "witness", run.seed, seconds, tuple(notes)
        )

    def trace_curve(self, form: Expression, values: ArrayLike, *, seed: int | None = None) -> ComplexArray:
        """For a curve, the centroid of its points where a linear form has each of the values; NaN at a pole.

        For a general form they lie on a line (Brysiewicz, "Newton polytopes and numerical algebraic geometry",
        section 5.1.4).
        """
        run = Run.start(seed)
        return slicing.trace_curve(self._curve_witness(run), self.variables, form, values, run)

    def real_points(
        self, box: ArrayLike = (-5, 5), count: int = 200, *, seed: int | None = None
    ) -> RealArray:
        """For plotting a curve: its real points in a box, on `count` hyperplanes in each of three directions.

        `box` is (low, high), for all variables or for each. An oval between two hyperplanes is missed.
        """
        run = Run.start(seed)
        return slicing.real_points(self._curve_witness(run), box, count, run)

    def _curve_witness(self, run: Run) -> Witness:
        if self.dimension != 1:
            raise InputError(f"this is for curves, and the component has dimension {self.dimension}")
        return self._witness(run)

    def __repr__(self) -> str:
        facts = [f"dimension {self.dimension}", f"degree {self.degree}"]
        facts += [f"multiplicity {self.multiplicity or 'undecided'}"] * (self.multiplicity != 1)
        facts += ["binomial"] * bool(self.binomial)
        facts += [" = ".join([*self.zero_coordinates, "0"])] * bool(self.zero_coordinates)
        return f"<component: {', '.join(facts)}>"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Decomposition(Displayed, Sequence[Component]):
    """The irreducible components, by falling dimension and then degree. An isolated point is one of them.

    `completeness` is "proved", "expected" (true with probability one) or "incomplete", and `notes` says what
    went wrong or stayed open.
    """

    system: System
    components: Sequence[Component]
    completeness: Completeness
    method: str
    seed: int
    seconds: float = 0.0
    notes: tuple[str, ...] = ()

    @property
    def variables(self) -> tuple[str, ...]:
        return self.system.variables

    def groups(self) -> Iterator[tuple[Component, int]]:
        """Each component with the number 1; or where they are too many to list, one with the number like it."""
        grouped = getattr(self.components, "groups", None)
        yield from grouped() if grouped else ((component, 1) for component in self.components)

    @property
    def total(self) -> int:
        """The number of components, even if it is too large for `len`."""
        return sum(count for _, count in self.groups())

    def __len__(self) -> int:
        return len(self.components)

    @overload
    def __getitem__(self, k: int) -> Component: ...
    @overload
    def __getitem__(self, k: slice) -> Sequence[Component]: ...
    def __getitem__(self, k: int | slice) -> Component | Sequence[Component]:
        return self.components[k]

    def __repr__(self) -> str:
        degrees: dict[int, dict[int, int]] = {}
        for component, count in self.groups():
            counts = degrees.setdefault(component.dimension, {})
            counts[component.degree] = counts.get(component.degree, 0) + count
        lines = [f"{self.total:,} irreducible component{'s' * (self.total != 1)}"]
        for dimension, counts in degrees.items():
            listed = ", ".join(f"{count:,} of degree {degree:,}" for degree, count in counts.items())
            points = f"{counts.get(1, 0):,} isolated point{'s' * (counts.get(1) != 1)}"
            lines.append(f"  dimension {dimension}: {listed if dimension else points}")
        lines.append(_COMPLETENESS[self.completeness])
        lines.append(f"Method: {self.method}; {self.seconds:.3g} s, seed {self.seed}")
        return "\n".join([*lines, *(f"Note: {note}." for note in self.notes)])


_COMPLETENESS = {
    "proved": "Proved complete: there is no other component.",
    "expected": "Complete with probability one, but not proved.",
    "incomplete": "INCOMPLETE: components may be missing, or split wrongly.",
}


def in_order(components: Sequence[Component]) -> tuple[Component, ...]:
    """The order of a `Decomposition`."""
    return tuple(sorted(components, key=lambda c: (-c.dimension, -c.degree, c.zero_coordinates)))


def sample_points(source: Any, width: int, count: int, digits: int | None, seed: int | None) -> NDArray[Any]:
    """The public `sample` of anything that has `_sample` and `_precise_sample`."""
    if not isinstance(count, int | np.integer) or count < 0:
        raise InputError(f"the number of points must be a whole number from 0 up, not {count!r}")
    if digits is None:
        return np.asarray(source._sample(int(count), Run.start(seed)))
    if not (isinstance(digits, int | np.integer) and 1 <= digits <= MAX_DIGITS):
        raise InputError(f"digits must be a whole number from 1 to {MAX_DIGITS:,}, not {digits!r}")
    points = np.empty((count, width), object)
    bits = math.ceil(digits * math.log2(10)) + 16
    for k, row in enumerate(source._precise_sample(int(count), bits, Run.start(seed))):
        points[k] = row
    return points


def as_points(given: ArrayLike, variables: Sequence[str]) -> ComplexArray:
    """A point, or rows of points, as rows."""
    try:
        points = np.array(given, np.complex128, ndmin=2)
    except (TypeError, ValueError, OverflowError):
        raise InputError("a point is a list of numbers") from None
    if points.ndim != 2 or points.shape[1] != len(variables):
        raise InputError(f"a point has one coordinate for each of {', '.join(variables)}")
    if not np.isfinite(points).all():
        raise InputError("a point's coordinates must be finite")
    return points


def as_point(given: ArrayLike, variables: Sequence[str]) -> ComplexArray:
    points = as_points(given, variables)
    if len(points) != 1:
        raise InputError(f"give one point, not {len(points)}")
    return points.ravel()


def checked_tolerance(tolerance: float) -> float:
    if not (isinstance(tolerance, int | float) and 0 < tolerance < 1):
        raise InputError(f"the tolerance must lie between 0 and 1, not {tolerance!r}")
    return tolerance
