"""From a method's answer to the caller's result: unscaled, filtered, sorted, and in enough digits."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fewnomial.algebra.arrays import (
    BoolArray,
    ComplexArray,
    IntArray,
    RealArray,
    dictionary_order,
    row_blocks,
)
from fewnomial.algebra.system import System
from fewnomial.certification.roots import Roots
from fewnomial.evaluation.discs import enclose, overlapping_pairs
from fewnomial.evaluation.scaling import shifted
from fewnomial.evaluation.tape import Tape, compile_tape
from fewnomial.runtime import Run
from fewnomial.solving.answer import Answer
from fewnomial.solving.result import PathSummary, Precise, Solutions
from fewnomial.solving.target import Target
from fewnomial.tracking.results import Ledger, PathStatus

# Solutions that agree this closely in every coordinate get more digits.
_ALIKE = 1e-11
_DIGITS_OF_A_DOUBLE = 17
# A stray that satisfies the other equations this well, beside the size of their terms, is worth a mention.
_NEAR_MISS = 1e-5


@dataclass(frozen=True, slots=True)
class Request:
    real: bool = False
    positive: bool = False
    digits: int | None = None


def present(answer: Answer, system: System, request: Request, run: Run, *, spend: bool = False) -> Solutions:
    """The system has no parameters and no negative powers. The time is left at 0.

    With `spend`, the result takes over the memory of the answer's roots, which are then of no further use.
    """
    variables, target = system.variables, answer.target
    if target is not None and not target.extra:
        tape = target.tape
    else:
        tape = compile_tape(
            (system if target is None else target.system).equations, variables, jacobian=False
        )
    roots, notes = answer.roots, list(answer.notes)
    positive = roots.real & (roots.points.real > 0).all(axis=1)
    for row in np.flatnonzero(roots.real & ~positive & (roots.points.real >= 0).all(axis=1)).tolist():
        positive[row] = roots.balls[row] is not None and all(x.real > 0 for x in roots.balls[row])
    wanted = positive if request.positive else roots.real if request.real else roots.kept
    listed = roots.kept & (wanted | roots.undecided)
    order = dictionary_order([~roots.real, *roots.points.real.T, *roots.points.imag.T])
    rows = order[listed[order]]
    shifts = np.zeros(len(variables), np.int64) if target is None else target.shifts
    precise, short = _decimals(roots, listed, target, shifts, request.digits)
    undecided = roots.undecided[rows]
    completeness = answer.completeness
    if completeness == "proved" and request.positive and (roots.assumed & roots.real & ~positive).any():
        completeness = "expected"
    if short:
        completeness = "incomplete"
        notes.append(f"{short} solutions could not be refined to {request.digits} digits")
    if undecided.any():
        notes.append(
            f"in {undecided.sum()} solutions, a coordinate or an imaginary part is too small to be told "
            "from 0 at the precision limit; whether they are real, positive or in the torus is undecided"
        )
    if target is not None and target.extra:
        notes += _near_misses(roots, target, tape, run)
    errors = np.concatenate(
        [residuals(tape, roots.points[rows[part]], run) for part in row_blocks(len(rows))]
    )
    points = roots.points[: len(rows)] if spend else np.empty((len(rows), len(variables)), np.complex128)
    for j in range(len(variables)):
        points[:, j] = shifted(roots.points[rows, j], shifts[j : j + 1])
    places = np.full(len(roots) + 1, -1)
    places[rows] = np.arange(len(rows))
    for row, (point, _) in precise.items():
        points[places[row]] = point
    return Solutions(
        variables=variables,
        points=points,
        multiplicities=roots.multiplicities[rows],
        real=roots.real[rows],
        positive=positive[rows],
        residuals=errors,
        certified=roots.isolated[rows] & (target is None or not target.extra),
        completeness=completeness,
        positive_dimensional=answer.curves,
        paths=_path_summary(answer.ledger or Ledger(0, len(variables)), roots.kept, places),
        method=answer.method,
        reason=answer.reason,
        seed=run.seed,
        seconds=0.0,
        notes=tuple(notes),
        _precise={int(places[row]): text for row, (_, text) in precise.items()},
        _undecided=frozenset(np.flatnonzero(undecided).tolist()),
    )


def residuals(tape: Tape, points: ComplexArray, run: Run) -> RealArray:
    """The largest value of an equation over the size of its terms; 0 where doubles can't hold the terms."""
    values = enclose(tape, points, 0.0, run)
    with np.errstate(all="ignore"):
        ratios = np.abs(values.centres) / values.scales
    largest: RealArray = np.where(np.isfinite(ratios) & (values.scales > 1e-250), ratios, 0).max(
        axis=1, initial=0
    )
    return largest


def _decimals(
    roots: Roots, listed: BoolArray, target: Target | None, shifts: IntArray, digits: int | None
) -> tuple[dict[int, tuple[list[complex], Precise]], int]:
    """By row, the unscaled roots that need decimal strings, with those; and how many fall short of `digits`."""
    alike = overlapping_pairs(roots.points, _ALIKE)
    alike = alike[np.all(listed[alike], axis=1)]
    needed = np.full(len(roots), digits is not None)
    needed[alike] = True
    # Doubles hold a part if its exponent is within range both with the shift and without.
    lowest, highest = np.repeat([-996 + np.maximum(-shifts, 0), 996 - np.maximum(shifts, 0)], 2, axis=1)
    for block in row_blocks(len(roots)):
        mantissas, exponents = np.frexp(np.ascontiguousarray(roots.points[block]).view(np.float64))
        needed[block] |= ((mantissas != 0) & ((exponents < lowest) | (exponents > highest))).any(axis=1)
    for row in np.flatnonzero(roots.refined).tolist():
        needed[row] |= any(
            z == 0 and not x.is_zero() for z, x in zip(roots.points[row], roots.balls[row], strict=True)
        )
    needed &= listed
    if not needed.any():
        return {}, 0

    from fewnomial.solving import digits as many

    least = digits or _DIGITS_OF_A_DOUBLE
    lengths = dict.fromkeys(np.flatnonzero(needed).tolist(), least)
    balls = {row: many.sharpened(roots, row, target, many.bits_for(least)) for row in lengths}
    for pair in alike.tolist():
        shared = many.separating_digits(*(balls[row] for row in pair))
        lengths.update({row: max(lengths[row], shared + _DIGITS_OF_A_DOUBLE) for row in pair})
    precise, short = {}, 0
    for row, length in lengths.items():
        point = balls[row] if length == least else many.sharpened(roots, row, target, many.bits_for(length))
        short += digits is not None and many.accuracy(point) < digits * math.log2(10)
        point = many.unscaled(point, shifts)
        precise[row] = [complex(x.mid()) for x in point], many.as_decimals(point, length)
    return precise, short


def _near_misses(roots: Roots, target: Target, tape: Tape, run: Run) -> list[str]:
    strays = roots.points[~roots.kept]
    strays = strays[~target.may_be_excluded(strays, roots.radii[~roots.kept])]
    misses = residuals(tape, strays, run)
    near = np.flatnonzero((misses < _NEAR_MISS) & (np.abs(strays) < 1e6).all(axis=1))
    if not len(near):
        return []
    best = near[np.argmin(misses[near])]
    point = shifted(strays[best], target.shifts).tolist()
    shown = ", ".join(
        f"{z.real:.8g}" if abs(z.imag) <= 1e-12 * abs(z) else f"{z.real:.8g}{z.imag:+.8g}*I" for z in point
    )
    return [
        f"the point ({shown}) is no exact solution, but satisfies the equations to within "
        f"{max(misses[best], 1e-16):.0e}{f', and so nearly do {len(near) - 1} more' * (len(near) > 1)}; "
        "numbers are taken as exact, so rounded data may need fewer equations"
    ]


def _path_summary(ledger: Ledger, kept: BoolArray, places: IntArray) -> PathSummary:
    fates = np.where(np.append(kept, True)[ledger.owner], ledger.fate, PathStatus.EXCLUDED).astype(np.int64)
    return PathSummary(
        fates, places[ledger.owner], ledger.steps, ledger.accuracy, ledger.winding, ledger.bits
    )
