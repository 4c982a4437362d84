"""Real plane curves, as the places where an equation's factors change sign, and their intersections."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from contourpy import contour_generator

from fewnomial.algebra.arrays import RealArray
from fewnomial.algebra.factoring import factors
from fewnomial.algebra.numbers import approximate
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.analysis.words import counted
from fewnomial.implicitization.results import Implicitization
from fewnomial.optimization.result import Optimization
from fewnomial.report.plots.request import Request
from fewnomial.report.plots.style import INK, box_around, colour, drawable, equation_label, finish
from fewnomial.solving.result import Solutions

_SAMPLES = 700
# The search for a window covers the sizes from about 1e-3 to 1e4.
_WIDE = 0.01 * np.sinh(np.linspace(-14.5, 14.51, 500))
_REACH = 3


def curves(request: Request) -> Any:
    system = request.equations.substituted().cleared()
    if len(system.variables) != 2 or not system.is_real:
        raise request.error("takes equations in two unknowns, with real coefficients")
    columns, points, title = request.columns(system.variables, [2]), np.zeros((0, 2)), "Real points"
    image = isinstance(request.result, Implicitization)
    if isinstance(request.result, Solutions | Optimization) or (len(system.equations) > 1 and not image):
        found = request.solutions()
        if found.variables != system.variables:
            raise request.error("takes solutions in the same unknowns as the system")
        noun = "critical point" if isinstance(request.result, Optimization) else "isolated solution"
        points, title = found.real_points[:, columns], counted(int(found.real.sum()), f"real {noun}")
        title += f" of {len(found):,}" * (len(points) < len(found))
        title += " (INCOMPLETE)" * (found.completeness == "incomplete")
    system = System(system.equations, tuple(system.variables[j] for j in columns))
    ax = request.axes()
    if isinstance(request.result, Optimization) and request.result.optimum is not None:
        best = request.result.optimum.point[columns]
        ax.plot(*best, "*", color=colour(1), markersize=16, zorder=4, label="best")
    return draw_curves(ax, system, points, title, request.limits(2))


def draw_curves(ax: Any, system: System, points: RealArray, title: str, box: RealArray | None = None) -> Any:
    """A repeated factor doesn't change sign, so each factor is drawn by itself."""
    parts = [[f] if f.dependents else [g for g, _ in factors(f)] if f else [] for f in system.equations]
    points = drawable(points)
    if box is None:
        box = _window([g for gs in parts for g in gs if not g.dependents], system.variables, points)
    xs, ys = (np.linspace(low, high, _SAMPLES) for low, high in box)
    for k, (f, gs) in enumerate(zip(system.equations, parts, strict=True)):
        lines = [line for g in gs for line in _zero_lines(g, system.variables, xs, ys)]
        joined = np.concatenate([np.zeros((0, 2)), *(np.vstack([line, [np.nan] * 2]) for line in lines)])
        ax.plot(*joined.T, color=colour(k), linewidth=1.6, label=equation_label(f, k + 1))
    ax.plot(*points.T, "o", color=INK, markeredgecolor="white", markersize=7, zorder=3)
    ax.set_box_aspect(1)
    return finish(ax, title, system.variables, box, 2)


def _window(polynomials: Sequence[Polynomial], names: Sequence[str], points: RealArray) -> RealArray:
    """Holds the points, and those ovals and bends of the curves that are not far from them."""
    marks = [np.zeros((0, 2))]
    for line in (line for g in polynomials for line in _zero_lines(g, names, _WIDE, _WIDE)):
        if (line[0] == line[-1]).all():
            marks.append(line)
        else:
            steps = np.diff(line, axis=0)
            turns = np.any(steps[1:] * steps[:-1] < 0, axis=1) & (np.abs(line[1:-1]).max(axis=1) < 100)
            marks += [line[1:-1][turns], line[[np.hypot(*line.T).argmin()]]]
    landmarks = np.concatenate(marks)
    if len(points):
        near = box_around(points, _REACH)
        landmarks = landmarks[np.all((near[:, 0] < landmarks) & (landmarks < near[:, 1]), axis=1)]
    everything = np.concatenate([points, landmarks])
    # A single mark that is almost the origin says nothing about the scale.
    tiny = not len(points) and np.abs(everything).max(initial=0) < 0.01
    return box_around(everything[:0] if tiny else everything, 0.25 if len(points) else 0.9)


def _zero_lines(f: Polynomial, names: Sequence[str], xs: RealArray, ys: RealArray) -> list[Any]:
    with np.errstate(all="ignore"):
        if f.dependents:
            grid = np.stack(np.meshgrid(xs, ys), axis=2)
            found = System((f,), tuple(names)).evaluate(grid.reshape(-1, 2)).reshape(grid.shape[:2])
            values = np.where(found.imag == 0, found.real, np.nan)
        else:
            exact = [Fraction(approximate(c, 64)[0]) for c in f.terms.values()]
            largest = max(map(abs, exact))
            coefficients, (i, j) = np.array([float(c / largest) for c in exact]), f.support(names).T
            values = (ys[:, None] ** j * coefficients) @ (xs[:, None] ** i).T
    return list(contour_generator(xs, ys, np.ma.masked_invalid(values), line_type="Separate").lines(0.0))
