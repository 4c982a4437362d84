"""A system or a network with one parameter that varies, as a curve in the unknowns and that parameter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

from fewnomial.algebra.building import Expression, SystemLike, Values, as_any_system, as_name, as_number
from fewnomial.algebra.numbers import Constant, approximate, is_real
from fewnomial.algebra.polynomial import Inequality, Polynomial
from fewnomial.algebra.system import System
from fewnomial.bifurcations.stability import Linearization, declared_rates, linearization_entries
from fewnomial.errors import InputError
from fewnomial.networks.network import Network
from fewnomial.real_sets.options import RealOptions
from fewnomial.real_sets.rational import SemialgebraicSet
from fewnomial.runtime import Run

_LARGEST = 10**300

Ranges: TypeAlias = Mapping[Any, Sequence[Expression]]
"""For each parameter, by name or as a variable, its least and its greatest value."""


@dataclass(frozen=True, slots=True)
class Range:
    name: str
    low: Fraction
    high: Fraction

    def at(self, share: Fraction) -> Fraction:
        return self.low + share * (self.high - self.low)


def as_ranges(vary: Ranges, count: int, run: Run) -> list[Range]:
    """So many ranges. An end that is not rational is rounded."""
    if not isinstance(vary, Mapping) or len(vary) != count:
        example = ", ".join(f"{name!r}: (0, 1)" for name in "ab"[:count])
        raise InputError(
            f"vary takes {count} parameter{'s' * (count > 1)} with the ends of a range, as in {{{example}}}"
        )
    ranges, bits = [], run.options(RealOptions).constant_bits
    for key, given in vary.items():
        name, listed = as_name(key), not isinstance(given, str) and hasattr(given, "__len__")
        ends = [as_number(end) for end in given] if listed else []
        if len(ends) != 2 or not all(map(is_real, ends)):
            raise InputError(f"the range of {name} must be two real numbers, not {given!r}")
        low, high = (
            Fraction(approximate(end, bits)[0] if isinstance(end, Constant) else end) for end in ends
        )
        if not low < high:
            raise InputError(f"the range of {name} must run from a number to a greater one")
        if max(-low, high) > _LARGEST:
            raise InputError(f"the ends of the range of {name} must be of a size that doubles hold")
        ranges.append(Range(name, low, high))
    return ranges


@dataclass(frozen=True, slots=True)
class Model:
    """What a caller gave. Only positive solutions count if `positive`, and stability is asked for if `dynamics`."""

    source: System | Network
    positive: bool
    dynamics: bool

    @classmethod
    def of(
        cls,
        given: SystemLike | Network,
        values: Values | None,
        ranges: Sequence[Range],
        positive: bool,
        dynamics: bool,
    ) -> Model:
        if both := {as_name(name) for name in values or ()} & {r.name for r in ranges}:
            raise InputError(f"{min(both)} both varies and is given a value")
        if isinstance(given, Network):
            return cls(given.with_values(values), True, True)
        system = as_any_system(given, values)
        if system.projective:
            raise system.error("a bifurcation diagram takes affine unknowns, not projective ones")
        # In Python a name is an unknown unless it is declared, and to vary it declares it.
        varied = [r.name for r in ranges if r.name in system.variables]
        variables = tuple(name for name in system.variables if name not in varied)
        if not variables:
            raise system.error("there is no unknown to solve for")
        parameters = {**system.parameters, **dict.fromkeys(varied)}
        return cls(replace(system, variables=variables, parameters=parameters), positive, dynamics)

    @property
    def variables(self) -> tuple[str, ...]:
        return self.source.species if isinstance(self.source, Network) else self.source.variables

    def with_value(self, name: str, value: Fraction) -> Model:
        return replace(self, source=self.source.with_values({name: value}))

    def curve(self, varied: Range, run: Run) -> Curve:
        """For a network, the rates must be rational."""
        name, source = varied.name, self.with_value(varied.name, varied.high).source
        if isinstance(source, Network):
            system, rates, conserved = (
                source.system(),
                list(source.rates_of_change),
                len(source.conservation_laws),
            )
            if name not in system.parameters:
                raise source.error(f"{name} can't vary; the parameters are {', '.join(system.parameters)}")
            known = {**source.parameters, **system.parameters}
        else:
            system, rates, conserved = source, declared_rates(source) if self.dynamics else [], 0
            known = {**system.parameters}
        values = {x: value for x, value in known.items() if value is not None and x != name}
        fixed = {x: value for x, value in system.parameters.items() if x != name}
        signs = (Inequality(Polynomial.variable(x), True) for x in system.variables if self.positive)
        joint = replace(system, variables=(*system.variables, name), parameters=fixed).substituted()
        entries = [f.substitute(values) for f in linearization_entries(rates, system.variables)]
        subject = SemialgebraicSet.of(
            replace(joint, inequalities=(*joint.inequalities, *signs)), run, entries
        )
        if name not in subject.system.variables:
            raise system.error(f"{name} is an angle; make its sine or cosine the parameter that varies")
        linearization = Linearization(subject.extras, subject.system.variables, conserved)
        return Curve(subject, varied, linearization if self.dynamics else None)


@dataclass(frozen=True, slots=True)
class Curve:
    """The solutions over all values of the parameter, which is the last of the set's given unknowns."""

    subject: SemialgebraicSet
    varied: Range
    linearization: Linearization | None
