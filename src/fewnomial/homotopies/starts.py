"""StartSystem systems from degrees alone, and the straight-line homotopy from a start system to the target."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from fewnomial.algebra.arrays import ComplexArray, IntArray, RealArray
from fewnomial.algebra.limits import PATHS
from fewnomial.algebra.numbers import from_double
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.evaluation.tape import Tape, compile_tape
from fewnomial.runtime import Run


@dataclass(frozen=True, slots=True)
class StartSystem:
    """A homotopy in one parameter t, which is the target at t = 0, and its solutions at t = 1.

    `points` gives them by number. `bound` is a proved bound on the target's isolated roots, if one is known,
    in the torus if `torus`, and else in the whole space. It is at least the mixed volume of the supports, with
    the origin added unless `torus`. By a symmetry, each path may stand for several `sheets`.
    """

    tape: Tape
    count: int
    points: Callable[[IntArray], ComplexArray]
    method: str
    bound: int | None
    torus: bool = False
    reason: str = ""
    sheets: int = 1


def check_path_count(system: System, count: int) -> None:
    if count > PATHS.value:
        shown = f"{count:,}" if count < 10**15 else f"about 1e{math.log10(count):.0f}"
        raise system.error(f"this takes {shown} paths (see `fewnomial count`), and {PATHS.error().cause}")


def random_units(run: Run, *shape: int) -> ComplexArray:
    return _unit(run.rng.random(shape))


def _unit(turns: RealArray) -> ComplexArray:
    units: ComplexArray = np.exp(2j * np.pi * turns)
    return units


def straight_line(
    start: Sequence[Polynomial], target: System, definitions: Mapping[str, Polynomial] | None = None
) -> Tape:
    """t * start + (1 - t) * target. The start system's random complex coefficients are the gamma trick."""
    t, rest = Polynomial.variable("@t"), Polynomial.variable("@1-t")
    homotopy = [t * g + rest * f for g, f in zip(start, target.equations, strict=True)]
    return compile_tape(
        homotopy, target.variables, ["@t"], definitions={"@1-t": 1 - t, **(definitions or {})}
    )


def digits_of(numbers: IntArray, bases: IntArray) -> IntArray:
    """Numbers in mixed radix. `bases` has one row for all, or one for each."""
    places = np.cumprod(bases, axis=-1) // bases
    digits: IntArray = numbers[:, None] // places % bases
    return digits


def total_degree_start(target: System, run: Run) -> StartSystem:
    """gamma_i (x_i^d_i - 1), with d_i the degree of equation i."""
    degrees = [f.degree() for f in target.equations]
    check_path_count(target, count := math.prod(degrees))
    factors = zip(target.variables, degrees, random_units(run, len(degrees)).tolist(), strict=True)
    start = [(Polynomial.variable(name) ** d - 1) * from_double(gamma) for name, d, gamma in factors]

    def points(rows: IntArray) -> ComplexArray:
        return _unit(digits_of(rows, np.array(degrees)) / np.array(degrees))

    return StartSystem(straight_line(start, target), count, points, "total-degree", count)


def multihomogeneous_start(target: System, run: Run) -> StartSystem:
    """Equation i is the product over the groups g of l^d - 1, with l a random linear form in g of its own."""
    from fewnomial.polytopes.bezout import best_grouping, group_degrees

    groups, count = best_grouping(target.supports())
    check_path_count(target, count)
    degrees = group_degrees(target.supports(), groups)
    n = len(target.variables)
    forms = np.zeros((n, len(groups), n), np.complex128)
    start = [Polynomial.constant(from_double(gamma)) for gamma in random_units(run, n).tolist()]
    definitions = {}
    for i, g in np.argwhere(degrees).tolist():
        group = list(groups[g])
        forms[i, g, group] = (
            random_units(run, len(group)) * run.rng.uniform(0.7, 1.3, len(group)) / len(group) ** 0.5
        )
        coefficients = map(from_double, forms[i, g].tolist())
        definitions[f"@l{i},{g}"] = Polynomial.from_terms(
            target.variables, np.eye(n, dtype=int), coefficients
        )
        definitions[f"@f{i},{g}"] = Polynomial.variable(f"@l{i},{g}") ** int(degrees[i, g]) - 1
        start[i] *= Polynomial.variable(f"@f{i},{g}")
    choices = np.array(list(_assignments(degrees, tuple(map(len, groups)))), np.int64).reshape(-1, n)
    orders = degrees[np.arange(n), choices]
    firsts = np.cumsum(orders.prod(axis=1)) - orders.prod(axis=1)

    def points(rows: IntArray) -> ComplexArray:
        which = np.searchsorted(firsts, rows, side="right") - 1
        values = _unit(digits_of(rows - firsts[which], orders[which]) / orders[which])
        solved = np.linalg.solve(forms[np.arange(n), choices[which]], values[..., None])
        return np.asarray(solved[..., 0], np.complex128)

    reason = "groups " + " ".join(
        "{" + ", ".join(target.variables[j] for j in group) + "}" for group in groups
    )
    return StartSystem(
        straight_line(start, target, definitions), count, points, "multihomogeneous", count, reason=reason
    )


def _assignments(degrees: IntArray, sizes: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Every way to give each group as many equations as it has variables, each of positive degree in it."""

    @cache
    def options(room: tuple[int, ...]) -> list[tuple[int, tuple[int, ...]]]:
        """The groups that the next equation can take without leading to a dead end."""
        usable = (g for g, left in enumerate(room) if left and degrees[len(degrees) - sum(room), g])
        moves = ((g, (*room[:g], room[g] - 1, *room[g + 1 :])) for g in usable)
        return [(g, after) for g, after in moves if not any(after) or options(after)]

    def extend(chosen: tuple[int, ...], room: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        if not any(room):
            yield chosen
        for g, after in options(room):
            yield from extend((*chosen, g), after)

    return extend((), sizes)
