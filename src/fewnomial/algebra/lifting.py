"""A system with angles, roots and functions of parameters, as a polynomial system in more unknowns."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cmp_to_key, reduce
from typing import TypeAlias

from fewnomial.algebra.elementary import inverse
from fewnomial.algebra.functions import Call, calls_in, cosine_and_sine
from fewnomial.algebra.limits import EXPONENT
from fewnomial.algebra.numbers import PI, Constant, Exact, is_real, nearest_double, sign
from fewnomial.algebra.polynomial import Inequality, Polynomial, written_sums
from fewnomial.algebra.system import System

_Rotation: TypeAlias = tuple[Polynomial, Polynomial]
"""A cosine and a sine."""
_BESIDE_AN_END = 1e-6


@dataclass(frozen=True, slots=True)
class Angle:
    """The unknown `name`. `cosine` and `sine` are the unknowns for those of `unit` times it.

    The system has the period `turns` times 2 pi in it.
    """

    name: str
    cosine: str
    sine: str
    unit: Fraction
    turns: Fraction
    middle: float = 0.0
    """That of the period in which it is given. Bounds on the angle move it."""


@dataclass(frozen=True, slots=True)
class Lifting:
    """`system` has no functions, and its inequalities have no negative powers.

    Its variables are those of `given` that are no angles, a cosine and a sine for each angle, and an unknown for
    each of the `roots` (which include absolute values) and for each reciprocal. It has the solutions on every branch
    of the roots. Its last parameters stand for the `derived` functions of the given ones. `extras` are further
    polynomials that were lifted along with it.
    """

    given: System
    system: System
    angles: tuple[Angle, ...]
    roots: dict[str, Call]
    derived: dict[str, Call]
    extras: tuple[Polynomial, ...]

    @classmethod
    def of(cls, given: System, extras: Sequence[Polynomial] = ()) -> Lifting:
        numbers = (c for f in written_sums(g.function for g in given.inequalities) for c in f.terms.values())
        if not all(map(is_real, numbers)):
            raise given.error("an inequality compares real numbers, so its coefficients must be real")
        bounded, angles = _with_arcs(given, _angles(given, extras))
        cleared, lifter = _cleared(bounded), _Lifter(given, angles)
        lifted, others = cleared.changed(lifter.lifted), tuple(map(lifter.lifted, extras))
        plain = (x for x in given.variables if x not in lifter.angles)
        pairs = [(angle.cosine, angle.sine) for angle in lifter.angles.values()]
        system = replace(
            lifted,
            equations=(*lifted.equations, *lifter.helpers.values(), *(circle(*pair) for pair in pairs)),
            variables=(*plain, *(name for pair in pairs for name in pair), *lifter.helpers),
            parameters={**given.parameters, **dict.fromkeys(lifter.derived)},
            objective=None,
            groups=() if pairs or lifter.helpers else given.groups,
        )
        return cls(given, system, tuple(lifter.angles.values()), lifter.roots, lifter.derived, others)

    @property
    def is_real_only(self) -> bool:
        """Whether only real solutions have a meaning."""
        return bool(self.given.inequalities) or any(call.function == "abs" for call in self.roots.values())

    def over_the_reals(self) -> System:
        """With inequalities for the roots, so that its real solutions are on the principal branches."""
        branches = (Inequality(Polynomial.variable(name), False) for name in self.roots)
        return replace(self.system, inequalities=(*self.system.inequalities, *branches))


def circle(cosine: str, sine: str) -> Polynomial:
    return Polynomial({((cosine, 2),): 1, ((sine, 2),): 1, (): -1})


def _cleared(given: System) -> System:
    """An inequality is multiplied by even powers, which keep its sign."""
    poles = [g.function.graph.poles for g in given.inequalities]
    inequalities = (
        Inequality(g.function.over(tuple((x, e - e % 2) for x, e in monomial)), g.strict)
        for g, monomial in zip(given.inequalities, poles, strict=True)
    )
    nonzero = (*given.nonzero, *(Polynomial.variable(x) for monomial in poles for x, _ in monomial))
    return replace(given, nonzero=tuple(dict.fromkeys(nonzero)), inequalities=tuple(inequalities)).cleared()


def _frequencies(call: Call, system: System) -> tuple[dict[str, Fraction], Polynomial]:
    """The rational factors of the unknowns in a sine or a cosine, and the rest of its argument."""
    unknowns = {x for x in call.argument.indeterminates if _has_unknown(x, system)}
    frequencies, rest = {}, Polynomial({})
    for monomial, f in call.argument.collect(unknowns).items():
        c = f.constant_term
        if not monomial:
            rest = f
        elif monomial[1:] or monomial[0][1] != 1 or isinstance(monomial[0][0], Call):
            raise system.error(f"{call[:80]} is not solved for: an angle must be linear in the unknowns")
        elif not f.is_constant or isinstance(c, Constant):
            cause = "the factor of an angle must be rational; make the product an unknown of its own"
            raise system.error(f"{call[:80]} is not solved for: {cause}")
        else:
            frequencies[monomial[0][0]] = Fraction(c)
    return frequencies, rest


def _has_unknown(name: str, system: System) -> bool:
    return any(x in system.variables for x in (name.names if isinstance(name, Call) else [name]))


def _angles(system: System, extras: Sequence[Polynomial]) -> dict[str, Angle]:
    found: dict[str, list[Fraction]] = {}
    for call in calls_in(*system.expressions, *extras):
        if call.function in ("sin", "cos"):
            for name, frequency in _frequencies(call, system)[0].items():
                found.setdefault(name, []).append(frequency)
    angles = {}
    for name in filter(found.__contains__, system.variables):
        below = math.lcm(*(q.denominator for q in found[name]))
        unit = Fraction(math.gcd(*(q.numerator for q in found[name])) if below > 1 else 1, below)
        turns = Fraction(1) if unit < 1 and _has_period_two_pi(system, name, extras) else 1 / unit
        angles[name] = Angle(name, f"@cos {name}", f"@sin {name}", unit, turns)
    return angles


def _has_period_two_pi(system: System, name: str, extras: Sequence[Polynomial]) -> bool:
    """True only if it has, as a system in half angles may."""
    shift = {name: Polynomial.variable(name) + 2 * PI}
    signed = (*(g.function for g in system.inequalities), *extras)
    return all(f.substitute(shift) == f for f in signed) and all(
        f.substitute(shift) in (f, -f) for f in system.equations + system.nonzero
    )


def _with_arcs(system: System, angles: dict[str, Angle]) -> tuple[System, dict[str, Angle]]:
    """Bounds a <= x <= b on an angle become one inequality for the arc. A missing one is -pi or pi.

    The others keep their places, as 1 >= 0.
    """
    inequalities, nonzero, angles = list(system.inequalities), list(system.nonzero), dict(angles)
    for name, angle in angles.items():
        x, bounds = Polynomial.variable(name), list[tuple[int, Exact, bool]]()
        places = [k for k, g in enumerate(inequalities) if is_bound(g, name) and angle.unit == 1]
        for k in places:
            g, inequalities[k] = inequalities[k], Inequality(Polynomial.constant(1), False)
            slope = g.function.derivative(name).constant_term
            bounds.append((sign(slope), -g.function.constant_term * inverse(slope), g.strict))
        if not bounds:
            continue
        (a, open_below), (b, open_above) = (
            _tightest(bounds, 1, (-PI, True)),
            _tightest(bounds, -1, (PI, False)),
        )
        if sign(b - a) <= 0:
            raise system.error(
                f"the bounds on the angle {name} leave no interval; a missing one is -pi or pi"
            )
        if (excess := sign(b - a - 2 * PI)) < 0:
            sines = (cosine_and_sine(u)[1] for u in (x - a, b - x, Polynomial.constant(a - b)))
            inequalities[places[0]] = Inequality(Polynomial.sum(sines), False)
        ends = [end for end, is_open in ((a, open_below), (b, open_above)) if is_open]
        if excess < 0 or (excess == 0 and len(ends) == 2):
            nonzero += [1 - cosine_and_sine(x - end)[0] for end in ends]
        # A whole turn is given from its lower end, if that belongs to it.
        middle = nearest_double(a + b).real / 2 if excess < 0 else nearest_double(a + PI).real
        angles[name] = replace(angle, middle=middle - _BESIDE_AN_END * (excess >= 0 and not open_below))
    return replace(system, inequalities=tuple(inequalities), nonzero=tuple(nonzero)), angles


def is_bound(g: Inequality, name: str) -> bool:
    """Whether it compares an unknown with a number."""
    return g.function.expands_cheaply and g.function.terms.keys() - {()} == {((name, 1),)}


def _tightest(
    bounds: Sequence[tuple[int, Exact, bool]], side: int, default: tuple[Exact, bool]
) -> tuple[Exact, bool]:
    """Of the lower (1) or the upper (-1) bounds, with whether it is strict."""
    order = cmp_to_key(lambda p, q: side * sign(p[0] - q[0]) or p[1] - q[1])  # type: ignore[index]
    return max(((end, strict) for its, end, strict in bounds if its == side), key=order, default=default)


class _Lifter:
    """Replaces the calls in polynomials, and collects the unknowns and parameters that this takes."""

    def __init__(self, given: System, angles: dict[str, Angle]) -> None:
        self.given, self.angles = given, angles
        self.helpers: dict[str, Polynomial] = {}
        self.roots: dict[str, Call] = {}
        self.derived: dict[str, Call] = {}
        self._replacement = cache(self._new_replacement)

    def lifted(self, f: Polynomial) -> Polynomial:
        if stray := sorted(self.angles.keys() & f.indeterminates):
            raise self.given.error(
                f"{stray[0]} occurs both inside and outside sin, cos or tan; that is not algebraic, "
                f"though bounds such as 0 <= {stray[0]} <= 1 are taken"
            )
        poles = tuple(item for item in f.graph.poles if isinstance(item[0], Call))
        f = f.over(poles)
        values = {call: self._replacement(call) for call in f.dependents if isinstance(call, Call)}
        inverses = (self._replacement(Call("reciprocal", Polynomial.variable(x))) ** -e for x, e in poles)
        return math.prod(inverses, start=f.substitute(values) if values else f)

    def _new_replacement(self, call: Call) -> Polynomial:
        if not _has_unknown(call, self.given):
            self.derived[name := f"@p{len(self.derived)}"] = call
            return Polynomial.variable(name)
        if call.function in ("sin", "cos"):
            return self._rotation(call)[call.function == "sin"]
        if call.function in ("exp", "log"):
            hint = "; log may stand in an objective, times a number" * (call.function == "log")
            raise self.given.error(f"{call[:80]} is not algebraic; make it an unknown of its own{hint}")
        u = self.lifted(call.argument)
        if call.function == "abs" and u != u.conjugate():
            raise self.given.error(f"{call[:80]} is not algebraic: abs takes a real expression")
        w = Polynomial.variable(name := f"@w{len(self.helpers)}")
        if call.function == "reciprocal":
            self.helpers[name] = w * u - 1
        else:
            self.helpers[name] = w**2 - u**2 if call.function == "abs" else w**call.order - u
            self.roots[name] = call
        return w

    def _rotation(self, call: Call) -> _Rotation:
        frequencies, rest = _frequencies(call, self.given)
        cosine, sine = map(self.lifted, cosine_and_sine(rest))
        turns = (
            _multiple(self.angles[name], int(q / self.angles[name].unit)) for name, q in frequencies.items()
        )
        return reduce(_composed, turns, (cosine, sine))


def _multiple(angle: Angle, times: int) -> _Rotation:
    EXPONENT.check(abs(times))
    one = Polynomial.variable(angle.cosine), Polynomial.variable(angle.sine) * (1 if times > 0 else -1)
    result = one
    for bit in bin(abs(times))[3:]:
        result = _composed(result, result)
        result = _composed(result, one) if bit == "1" else result
    return result


def _composed(a: _Rotation, b: _Rotation) -> _Rotation:
    return a[0] * b[0] - a[1] * b[1], a[1] * b[0] + a[0] * b[1]
