"""The diagram from the cells of the solution curve over the parameter, so that no critical value can be missed."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache

from fewnomial.algebra.balls import log2_size, precision
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.bifurcations.options import BifurcationOptions
from fewnomial.bifurcations.problem import Curve
from fewnomial.bifurcations.result import Branch, CriticalValue, Diagram, Interval, Kind, merged
from fewnomial.bifurcations.stability import Linearization, Stability
from fewnomial.real_sets.arcs import Sampler, admissible_ends, chains, doubles
from fewnomial.real_sets.bivariate import Number, as_number
from fewnomial.real_sets.cells import Cells, Cut, Segment, Vertex, binary
from fewnomial.real_sets.options import RealOptions
from fewnomial.real_sets.plane_model import PlaneComponent, fibre_shape, plane_model
from fewnomial.runtime import Run
from fewnomial.runtime.lazy import flint

UNDECIDED = "on some branches an eigenvalue stays on the imaginary axis; they don't count as stable"

_SEARCHED = (
    "Hopf points were too dear to solve for, so their list rests on following each branch in adaptive steps"
)
_DIGITS = 30
_BISECTIONS = 56


def exact_diagram(curve: Curve, run: Run, *, with_branches: bool = True) -> Diagram:
    """Raises `TooDearError` for a curve of too high a degree."""
    subject, linearization, varied = curve.subject, curve.linearization, curve.varied
    window = as_number(varied.low), as_number(varied.high)
    cells, located, searched = Cells(_components(curve, run), subject, run, window), [], False
    if linearization is not None:
        solved = []
        for component in dict.fromkeys(s.component for s in _admissible(cells)):
            if (crossings := linearization.crossings(component, run)) is not None:
                solved += crossings
                continue
            own = (s for s in _admissible(cells) if s.component is component)
            located += [flint.fmpq_poly([-t, 1]) for s in own for t in _changes(s, cells, linearization)]
            searched = True
        cells = cells.refined([*solved, *located])

    @cache
    def stability(segment: Segment) -> Stability:
        return (
            Stability(None, None)
            if linearization is None
            else _stability(segment, segment.middle, linearization, run)
        )

    def kind(vertex: Vertex) -> Kind | None:
        if not (ends := admissible_ends(vertex)):
            return None
        if not vertex.admissible or len(ends) < len(vertex.left) + len(vertex.right):
            return "boundary"
        if len(vertex.left) != 1 or len(vertex.right) != 1:
            return "fold" if len(ends) == 2 else "branch"
        before, after = stability(vertex.left[0]), stability(vertex.right[0])
        if linearization is None or before == after:
            return None
        if before.unstable is None or after.unstable is None:
            return "other"
        singular = linearization.characteristic(vertex.box, 256)[-1].contains(0)
        return "branch" if singular or (after.unstable - before.unstable) % 2 else "hopf"

    def critical_value(cut: Cut, found: Kind, vertex: Vertex | None) -> CriticalValue:
        point = None if vertex is None else subject.given_points(doubles(vertex.box))[0, :-1]
        if any(f(cut.value) == 0 for f in located):
            return CriticalValue(float(cut.value), found, point)
        coefficients = [*map(int, cut.polynomial.coeffs())]
        polynomial = Polynomial.from_terms(
            [varied.name], [[e] for e in range(len(coefficients))], coefficients
        )
        precise = _decimal(cut)
        return CriticalValue(float(precise), found, point, polynomial, precise)

    inner, critical = cells.cuts[1:-1], []
    kinds = {vertex: kind(vertex) for vertex in cells.vertices if vertex.cut in inner}
    for k, cut in enumerate(inner, 1):
        critical += [critical_value(cut, found, v) for v, found in kinds.items() if v.cut is cut and found]
        escapes = [s.end for s in cells.segments[k] if s.admissible]
        escapes += [s.start for s in cells.segments[k + 1] if s.admissible]
        if None in escapes:
            critical.append(critical_value(cut, "infinity", None))
    intervals = []
    for (lower, upper), segments in zip(itertools.pairwise(cells.cuts), cells.segments[1:-1], strict=True):
        verdicts = [stability(s).stable for s in segments if s.admissible]
        stable = None if linearization is None else verdicts.count(True)
        intervals.append(Interval(float(_decimal(lower)), float(_decimal(upper)), len(verdicts), stable))
    sampler, branches = Sampler(cells, *window), []
    for chain in (
        chains(cells, lambda v: kinds.get(v, "end") is None and bool(admissible_ends(v))) * with_branches
    ):
        points = subject.given_points(sampler.points(chain), along_arc=True)
        branches.append(Branch(points[:, -1], points[:, :-1], stability(chain.links[0][0]).stable))
    undecided = linearization is not None and any(stability(s).stable is None for s in _admissible(cells))
    return Diagram(
        merged(intervals), critical, branches, (_SEARCHED,) * searched, notes=(UNDECIDED,) * undecided
    )


def _components(curve: Curve, run: Run) -> list[PlaneComponent]:
    system, name = curve.subject.system, curve.varied.name
    base = Polynomial.variable(name)
    if fibre_shape(system, base, run).dimension > 0:
        # Those that are not isolated may lie where a strict inequality fails, as on the boundary of a network.
        system = replace(system, nonzero=tuple(c.function for c in curve.subject.conditions if c.is_open))
    if fibre_shape(system, base, run).dimension > 0:
        raise system.error(
            f"for a general {name} there are infinitely many complex solutions, so they can't be counted; "
            "add equations, such as conservation laws, or use `real`"
        )
    return plane_model([system], base, run)


def _admissible(cells: Cells) -> list[Segment]:
    return [s for group in cells.segments for s in group if s.admissible]


def _stability(segment: Segment, t: Number, linearization: Linearization, run: Run) -> Stability:
    bits = 64
    while True:
        found = linearization.at(segment.at(t, bits), bits)
        if found.unstable is not None or bits >= run.options(RealOptions).sign_bits:
            return found
        bits *= 4


def _changes(segment: Segment, cells: Cells, linearization: Linearization) -> Iterator[Number]:
    """The values at which the number of unstable eigenvalues changes, as far as adaptive steps show them."""
    run, options = cells.run, cells.run.options(BifurcationOptions)
    span = cells.cuts[segment.interval - 1].value, cells.cuts[segment.interval].value

    def value(share: Fraction) -> Number:
        # Steps crowd at the ends, where folds are. This is the smooth step 3u² - 2u³.
        return span[0] + (span[1] - span[0]) * as_number(share**2 * (3 - 2 * share))

    @cache
    def unstable(share: Fraction) -> int | None:
        run.check_time()
        return _stability(segment, value(share), linearization, run).unstable

    @cache
    def damping(share: Fraction) -> float:
        return linearization.damping(segment.at(value(share), 64))

    def search(low: Fraction, high: Fraction, depth: int) -> Iterator[Number]:
        if None in (unstable(low), unstable(high)):
            return
        if unstable(low) == unstable(high):
            nearing = min(damping(low), damping(high)) < 2 * abs(damping(low) - damping(high))
            if depth >= options.hopf_halvings or not nearing:
                return
        elif depth == _BISECTIONS:
            yield value(low)
            return
        yield from search(low, (low + high) / 2, depth + 1)
        yield from search((low + high) / 2, high, depth + 1)

    # An odd offset keeps the steps off the simple fractions at which examples have their Hopf points.
    steps = options.first_samples
    inner = [Fraction(1000 * k + 487, 1000 * steps) for k in range(steps)]
    for low, high in itertools.pairwise([Fraction(1, 10**5), *inner, 1 - Fraction(1, 10**5)]):
        yield from search(low, high, 0)


def _decimal(cut: Cut) -> str:
    """With enough digits to tell it from the other critical values."""
    if not cut.value:
        return "0"
    size = log2_size(flint.arb(cut.value))
    digits = max(_DIGITS, math.ceil(0.302 * (size - log2_size(flint.arb(cut.gap)))) + 5)
    value = cut.within(binary(size - 4 * digits))
    with precision(4 * digits):
        return str(flint.arb(value).str(digits, radius=False))
