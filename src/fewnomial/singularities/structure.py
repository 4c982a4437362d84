"""Everything about one solution: its local dimension, multiplicity, dual space and deflation sequence."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from fewnomial.algebra.balls import Ball, RealBall, log2_size, precision
from fewnomial.algebra.building import SystemLike, Values, as_system
from fewnomial.evaluation.series import Exponents
from fewnomial.runtime import Run, time_limited
from fewnomial.singularities.dimension import isolating_slice
from fewnomial.singularities.expansions import Equations
from fewnomial.singularities.isosingular import SeriesTooLongError, deflation_sequence
from fewnomial.singularities.points import GivenPoint, PointLike, exact_root, nearby_root
from fewnomial.singularities.ranks import with_clear_gap

_DIGITS = 40
_SHOWN_FUNCTIONALS = 40
_SHOWN_TERMS = 8


@dataclass(frozen=True, slots=True)
class LocalStructure:
    """The solution set near one of its points, as `local` finds it.

    Where the dimension is positive, the multiplicity, Hilbert function and dual basis are those of the point
    on that many random hyperplanes. At a general point of a component, the multiplicity is the component's.
    """

    variables: tuple[str, ...]
    point: tuple[complex, ...]
    """The solution. A part beyond the range of doubles is the largest double."""
    precise: tuple[tuple[str, str], ...]
    """Its real and imaginary parts, to 40 digits of each coordinate's modulus."""
    exact: bool
    """Whether the point as given is a solution; if not, `point` is the solution near it."""
    dimension: int
    multiplicity: int
    hilbert_function: tuple[int, ...]
    """How many functionals of the dual basis have order 0, 1, 2, ..."""
    dual_basis: tuple[Mapping[tuple[int, ...], complex], ...] | None
    """{a: c, ...} takes a polynomial to the sum of c times its Taylor coefficient a. None if too large."""
    deflation_sequence: tuple[int, ...] | None
    """The Jacobian matrix's corank after 0, 1, ... deflations, up to its limit. None if too much work."""
    seed: int

    def __str__(self) -> str:
        point = ", ".join(f"{x} = {_number(z, 15)}" for x, z in zip(self.variables, self.point, strict=True))
        sequence = self.deflation_sequence
        cut = f", on {self.dimension} random hyperplane{'s' * (self.dimension > 1)}" if self.dimension else ""
        rows = {
            "point": point + ("" if self.exact else " (refined)"),
            "local dimension": f"{self.dimension}{'' if self.dimension else ' (isolated)'}",
            "multiplicity": f"{self.multiplicity}{cut}",
            "Hilbert function": ", ".join(map(str, self.hilbert_function)),
            "deflation sequence": ", ".join(map(str, sequence)) if sequence else "undecided: too much work",
            "seed": self.seed,
        }
        lines = [f"{label:<20}{value}" for label, value in rows.items()]
        if self.dual_basis is None:
            return "\n".join([*lines, "the dual basis has too many terms to be written out"])
        lines.append("dual basis, where D[m] takes the Taylor coefficient of the monomial m:")
        lines += [f"  {self._functional(terms)}" for terms in self.dual_basis[:_SHOWN_FUNCTIONALS]]
        if self.multiplicity > _SHOWN_FUNCTIONALS:
            lines.append(f"  and {self.multiplicity - _SHOWN_FUNCTIONALS} more")
        return "\n".join(lines)

    def _functional(self, terms: Mapping[Exponents, complex]) -> str:
        pieces = []
        for exponents, c in list(terms.items())[:_SHOWN_TERMS]:
            factors = [
                x if e == 1 else f"{x}^{e}" for x, e in zip(self.variables, exponents, strict=True) if e
            ]
            number = f"({_number(c, 6)})" if c.real and c.imag else _number(c, 6)
            factor = {"1": "", "-1": "-"}.get(number, f"{number}*")
            pieces.append(f"{factor}D[{'*'.join(factors) or 1}]")
        if len(terms) > _SHOWN_TERMS:
            pieces.append(f"{len(terms) - _SHOWN_TERMS} more")
        return " + ".join(pieces).replace("+ -", "- ")


def _number(z: complex, digits: int) -> str:
    if not z.imag:
        return f"{z.real:.{digits}g}"
    return f"{z.real:.{digits}g}{z.imag:+.{digits}g}*I" if z.real else f"{z.imag:.{digits}g}*I"


@time_limited
def local(
    system: SystemLike,
    point: PointLike,
    *,
    values: Values | None = None,
    timeout: float | None = None,
    seed: int | None = None,
) -> LocalStructure:
    """The local dimension, multiplicity, dual space and deflation sequence at a solution.

    The coordinates are numbers or strings such as "1/3", "sqrt(2)" or "1.41421". A point with decimals that
    is not exactly a solution stands for the solution with those digits. Raises InputError if there is none,
    and UndecidedError if a rank or the dimension stays unclear, or the time runs out.

    >>> found = local(["x^2 - y^2", "x^3 + x*y^2 + y^3"], [0, 0])
    >>> found.dimension, found.multiplicity, found.hilbert_function
    (0, 6, (1, 2, 2, 1))
    >>> local(["(x^2 + y^2 - 2)^3"], ["1.1", "0.8888"]).multiplicity
    3
    """
    cleared = as_system(system, values).substituted().cleared()
    run = Run.start(seed, timeout=timeout)
    given = GivenPoint.of(point, cleared)
    equations = Equations(cleared)
    exact = given.solves(equations)
    root = exact_root(equations, given, run) if exact else nearby_root(equations, given, run)

    def describe(solution: list[Ball], gap: int) -> LocalStructure:
        _refuse_excluded(equations, solution)
        dimension, space = isolating_slice(root, solution, gap, run)
        basis, sequence = space.basis(), None
        with suppress(SeriesTooLongError):
            sequence = tuple(deflation_sequence(equations, solution, gap, len(root.jet.free), run))
        return LocalStructure(
            variables=cleared.variables,
            point=tuple(complex(_double(x.real), _double(x.imag)) for x in solution),
            precise=tuple((_decimal(x.real), _decimal(x.imag)) for x in solution),
            exact=exact,
            dimension=dimension,
            multiplicity=space.dimension,
            hilbert_function=tuple(space.hilbert_function),
            dual_basis=None if basis is None else tuple(map(_in_doubles, basis)),
            deflation_sequence=sequence,
            seed=run.seed,
        )

    bits = max(root.bits, equations.separation_precision(run))
    return with_clear_gap(given.balls if exact else root.enclosure, bits, describe)


def _refuse_excluded(equations: Equations, solution: list[Ball]) -> None:
    system = equations.system
    values = equations.with_equations(system.nonzero).values(solution)
    for f, value in zip(system.nonzero, values, strict=True):
        if value.contains(0):
            raise system.error(
                f"the point is not a solution: {f} is a denominator or nonzero, but is 0 there"
            )


def _double(x: RealBall) -> float:
    return 0.0 if x.contains(0) else max(-sys.float_info.max, min(float(x), sys.float_info.max))


def _decimal(x: RealBall) -> str:
    return "0" if x.contains(0) else str(x.mid().str(_DIGITS, radius=False))


def _in_doubles(functional: dict[Exponents, Ball]) -> dict[Exponents, complex]:
    """The highest order first. A functional too large for doubles is scaled down."""
    largest = max(functional.values(), key=log2_size)
    with precision(64):
        scale = abs(largest) if log2_size(largest) > 1000 else 1
        terms = sorted(functional.items(), key=lambda term: (sum(term[0]), term[0]), reverse=True)
        return {u: complex(_double(c.real / scale), _double(c.imag / scale)) for u, c in terms}
