"""From an estimate of a solution, however singular, to a regular system for it and any number of digits.

The ranks chosen here are guesses, since the point is rough. What counts is the check afterwards: Newton's
method converges fast, and the system's own equations vanish at the limit.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fewnomial.algebra.balls import Ball, RealBall, log2_size, precision
from fewnomial.errors import UndecidedError
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint
from fewnomial.singularities.expansions import Equations
from fewnomial.singularities.jets import Chart, Jet
from fewnomial.singularities.ranks import NoGapError, steady_pivots

_GUARD = 64
_LEAST_BITS = 192
_WIDENINGS = (2, 10, 20, -1, -4, -8, -24)
"""log2 of the factors on the estimate's stated error that are tried, in turn."""
_REACH = 8
"""log2 of how far beyond the assumed error a solution may lie."""


@dataclass(frozen=True, slots=True)
class DeflationOptions:
    """Where deflation gives up."""

    max_order: int = 255
    """The highest order of vanishing that is looked for, unless an equation's degree is higher still."""
    max_unknowns: int = 600
    """The most further unknowns in a deflated system, whose dense linear algebra is done in Arb."""
    power_bits: int = 2048
    """Ranks allow for powers of a coefficient, as sources of tiny differences, up to this length."""


class NoSolutionError(UndecidedError):
    """The deflated system has no solution near the estimate."""


@dataclass(slots=True)
class Root:
    """A solution, with a regular system for it. It is not isolated if `jet.free` has any unknowns."""

    jet: Jet
    bits: int
    """The precision at which it was checked to be a solution."""
    _best: tuple[int, list[Ball]] = field(default=(0, []), init=False)

    def enclosure(self, bits: int) -> list[Ball]:
        """Balls of that relative accuracy, or exactly 0. The radii are estimates, from one more step."""
        if bits <= self._best[0]:
            return self._best[1]
        working = bits + _GUARD
        # Each step doubles the correct bits, so the early ones need few.
        for halvings in reversed(range((bits // self._best[0]).bit_length() - 1 if self._best[0] else 0)):
            with precision((3 * bits // 4 >> halvings) + _GUARD):
                self.jet = self.jet.step()[0]
        for _ in range(5):
            with precision(working):
                jet = self.jet.converged()
            if jet is not None:
                with precision(working + _GUARD):
                    self.jet = jet.step()[0]
                    pairs = zip(self.jet.point, jet.point, strict=True)
                    balls = [
                        x + _disc(4 * abs(x - y) + abs(x) * flint.arb(2) ** -(bits + 8)) for x, y in pairs
                    ]
                    point = [flint.acb(0) if x.contains(0) else _centred(x) for x in balls]
                    if all(x.rel_accuracy_bits() >= bits for x in point):
                        if _vanishes(jet.chart.equations, point):
                            self._best = bits, point
                            return point
                        if not _vanishes(jet.chart.equations, balls):
                            raise NoSolutionError("the equations don't vanish at the deflated solution")
            working *= 2
        raise NoGapError("the solution could not be refined")


def _disc(radius: RealBall) -> Ball:
    return flint.acb(flint.arb(0, radius.upper()), flint.arb(0, radius.upper()))


def _centred(x: Ball) -> Ball:
    """Put a real or imaginary part that may be 0 around 0."""
    return flint.acb(
        *(flint.arb(0, part.abs_upper()) if part.contains(0) else part for part in (x.real, x.imag))
    )


def _vanishes(equations: Equations, point: Sequence[Ball]) -> bool:
    return all(value.contains(0) for value in equations.values(point))


def _phase(run: Run) -> Ball:
    """A random number of modulus near 1, short enough to stand in an exact system."""
    z = cmath.rect(2**20, run.rng.uniform(0, 2 * math.pi))
    return flint.acb(round(z.real) / 2**20, round(z.imag) / 2**20)


def find_root(
    equations: Equations,
    point: Sequence[Ball],
    units: Sequence[RealBall],
    error_bits: float,
    run: Run,
    *,
    within: Sequence[RealBall] | None = None,
    max_order: int | None = None,
) -> Root:
    """The solution from which each coordinate is off by about 2**-error_bits times its unit.

    The error may be understated, unless `within` gives a firm limit for each coordinate. Raises
    NoSolutionError if there is no solution, or only a cluster, and UndecidedError if nothing is clear.
    Equations that vanish to more than `max_order` are given up.
    """
    units = [flint.arb(2) ** round(log2_size(u)) for u in units]
    start = Jet(Chart(equations, units, tuple(range(equations.unknowns))), [[x.mid() for x in point]])
    options, height = run.options(DeflationOptions), equations.height(run)
    powers = min(height * max(equations.degrees, default=0), options.power_bits)
    bits = 64 * math.ceil((max(_LEAST_BITS, 3 * error_bits) + max(2 * height, powers)) / 64)
    failure = UndecidedError("deflation found no regular system for the solution")
    max_order = min(equations.bezout(), max_order or max([options.max_order, *equations.degrees]))
    assumed = dict.fromkeys(max(round(error_bits) - widening, 4) for widening in _WIDENINGS)
    for attempt, correct in enumerate(assumed):
        reach = flint.arb(2) ** -max(min(correct, round(error_bits)) - _REACH, 2)
        limits = within or [reach * unit for unit in units]
        try:
            with precision(bits * (2 if attempt else 1)):
                root = Root(_deflate(start, flint.arb(2) ** -correct, limits, max_order, run), bits)
            root.enclosure(bits)
            if not _is_near(root.jet, start, limits):
                raise NoSolutionError("the nearest solution found is too far away")
            # A near miss, or a cluster of solutions, can pass for a solution to very many digits. Between
            # two close solutions, the residual is the square of their distance.
            root.enclosure(equations.separation_precision(run, 2) + _GUARD)
        except NoSolutionError as error:
            failure = error
        except (NoGapError, ZeroDivisionError):
            continue
        else:
            return root
    raise failure


def _is_near(jet: Jet, start: Jet, limits: Sequence[RealBall]) -> bool:
    return all(abs(x - y) <= limit for x, y, limit in zip(jet.point, start.point, limits, strict=True))


def _deflate(start: Jet, radius: RealBall, limits: Sequence[RealBall], max_order: int, run: Run) -> Jet:
    """Add regular equations until they leave a point, or a manifold of solutions."""
    jet = start
    while jet.free:
        deeper = _next_level(jet, radius, max_order, run)
        if deeper is None:
            break
        converged = deeper.converged()
        if converged is None:
            if not deeper.free and not _is_near(deeper.step()[0], start, limits):
                raise NoSolutionError("Newton's method leads away from the point")
            raise NoGapError("Newton's method did not converge on the deflated system")
        jet = converged
    return jet


def _next_level(jet: Jet, radius: RealBall, max_order: int, run: Run) -> Jet | None:
    """The shortest jet with more regular equations, or None if the manifold consists of solutions."""
    here = jet.flattened()
    chart = here.chart
    equations, units = chart.equations, chart.units
    if len(chart.columns) > (most := run.options(DeflationOptions).max_unknowns) + equations.unknowns:
        raise UndecidedError(f"the deflated system has more than {most} further unknowns")
    # The perturbed jet differs by the point's uncertainty and by more rounding, so that no accident is in both.
    rough = flint.ctx.prec - _GUARD // 2
    with precision(rough):
        neighbour = jet.moved({k: radius * units[k] * _phase(run) for k in jet.free}).converged()
    if neighbour is None:
        raise NoGapError("the regular equations are not regular all around the point")
    noise = {k: flint.arb(2) ** -rough * units[k % len(units)] * _phase(run) for k in chart.columns}
    perturbed = neighbour.flattened().moved(noise)
    # Beside an isolated solution the residual is no less than about the distance to the power of the order.
    # A point further off would tell with fewer bits, but Newton's method might land on another component.
    residual_bits = flint.ctx.prec + round(-log2_size(radius)) * (max_order + 1)
    zero = [flint.acb(0)] * len(here.curve[0])
    direction = [units[k] * _phase(run) if k in chart.free else z for k, z in enumerate(zero)]
    others = sorted(set(range(math.prod(chart.lengths) * equations.count)) - set(chart.rows))

    def lengthened(jet: Jet, length: int) -> tuple[Jet, list[list[list[Ball]]]]:
        """One step doubles the correct terms. Also the other equations' derivatives on the manifold."""
        added = [direction if i == 1 else zero for i in range(len(jet.curve), length)]
        jet = replace(jet, curve=[*jet.curve, *added])
        jet = jet.step()[0] if chart.rows else jet
        residuals = chart.linearize(jet.curve)[1]
        return jet, [[[r[i, j] for j in range(len(chart.free))] for i in others] for r in residuals[done:]]

    if not others:
        return None
    done = 1 if chart.rows else 0
    while done <= max_order:
        run.check_time()
        if done == 2 and _is_solution(neighbour, residual_bits):
            return None
        length = max(1, 2 * done)
        here, slopes = lengthened(here, length)
        with precision(rough):
            perturbed, perturbed_slopes = lengthened(perturbed, length)
        for order, (matrix, moved) in enumerate(zip(slopes, perturbed_slopes, strict=True), done):
            if pivots := steady_pivots(matrix, moved, [units[k] for k in chart.free]):
                return Jet(chart, here.curve[: order + 1], [(others[i], j) for i, j in pivots])
        done = length
    if done <= 2 and _is_solution(neighbour, residual_bits):
        return None
    if equations.bezout() < done:
        raise NoSolutionError("the equations are all but constant near the point, and not 0")
    raise NoGapError(f"the equations seem to vanish to an order above {done} at the point")


def _is_solution(jet: Jet, bits: int) -> bool:
    """Whether the equations vanish at the jet's point to that many bits. Most that don't show it early."""
    root, accuracy = Root(jet, bits), flint.ctx.prec
    try:
        while accuracy < bits:
            root.enclosure(accuracy)
            accuracy *= 3
        root.enclosure(bits)
    except NoSolutionError:
        return False
    return True
