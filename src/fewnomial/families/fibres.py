"""Measured families F(x) = c in which only the right sides vary, such as the poses of an arm.

Consistent right sides are in the image of F, and a general one has some number d of preimages. Combinations R F of the
equations have many more roots, which fall into groups of d with one value of F. Any path of the combinations' right
sides keeps a group together. So single paths are followed from known groups until one ends on a point that fits, and
then only the rest of that group.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fewnomial.algebra.arrays import BoolArray, ComplexArray, IntArray, RealArray
from fewnomial.algebra.lifting import Lifting
from fewnomial.algebra.numbers import exact
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.algebra.system import System
from fewnomial.evaluation.clusters import coinciding
from fewnomial.evaluation.points import Evaluator
from fewnomial.evaluation.square import SquareSystem
from fewnomial.homotopies.parameter import follow
from fewnomial.runtime import Run
from fewnomial.solving.isolated import isolated_roots
from fewnomial.solving.measured import Measured
from fewnomial.solving.presentation import present
from fewnomial.solving.result import PathSummary, Solutions
from fewnomial.tracking.paths import Settings

_GROUPS = 192
_STEPS = 10
_TRIES_AT_ONCE = 16
_ROUNDING = 1e-9
_AMPLIFICATION = 30
_APART = 1e-7
_SETTINGS = Settings(steps=300, rough=True)
_NOTE = (
    "these are as many points as general consistent data have; data that fit in two unrelated ways have more"
)


@dataclass(frozen=True, eq=False)
class Fibres:
    """`groups` are roots of the `square` family at the right `sides`."""

    form: Measured
    square: SquareSystem
    sides: ComplexArray
    groups: ComplexArray
    _right_sides: Evaluator
    _general: Solutions
    _sizes: RealArray
    """Those of the equations' terms at real data. Far out the terms are so large that any group seems to fit."""

    @classmethod
    def of(cls, lifting: Lifting, tolerance: float, run: Run) -> Fibres | None:
        """None unless the parameters are all in the constant terms, and there is no root or exclusion."""
        given, variables = lifting.given, set(lifting.given.variables)
        parts = [_varying(f, variables) for f in given.equations] if given.expands_cheaply else []
        if not parts or lifting.roots or given.nonzero or any(set(f.names) - variables for f in parts):
            return None
        images = System(tuple(parts), given.variables)
        values = images.evaluate(run.rng.uniform(-1.5, 1.5, (1, len(variables))))[0].tolist()
        member = replace(
            images, equations=tuple(f - exact(c) for f, c in zip(images.equations, values, strict=True))
        )
        base = Measured.of(Lifting.of(member), _ROUNDING, run)
        problem = base.problem(base.system, run)
        found, none = present(isolated_roots(problem), problem), np.empty(0, np.complex128)
        general = base.mapped_back(found, none, run)
        _, residuals, determined = base.examined(found.points, none)
        group = found.points[(residuals <= _ROUNDING) & determined]
        group = group[np.abs(np.log(np.abs(group) + 1e-300)).max(axis=1).argsort()]
        if general.completeness == "incomplete" or not 0 < len(general) == len(group):
            return None

        ones = np.ones((1, len(variables)))
        sizes = Evaluator(member).linearised(ones.astype(np.complex128), none, (), ones)[2]
        form = Measured.of(lifting, tolerance, run, separate=False)
        names = [f"@b{k}" for k in range(len(form.system.equations))]
        varying = [_varying(f, set(form.system.variables)) for f in form.system.equations]
        equations = (f - Polynomial.variable(b) for f, b in zip(varying, names, strict=True))
        family = replace(form.system, equations=tuple(equations), parameters=dict.fromkeys(names))
        square, combinations = (
            SquareSystem.unscaled(family.cleared()),
            Evaluator(replace(family, equations=tuple(varying), parameters={})),
        )
        groups, sides = _other_groups(square, combinations, group, run)
        whole = _is_whole(groups)
        constants = replace(
            form.system, equations=tuple(f - g for f, g in zip(varying, form.system.equations, strict=True))
        )
        return cls(form, square, sides[whole], groups[whole], Evaluator(constants), general, sizes[0])

    def solutions(self, values: ComplexArray, run: Run) -> list[Solutions | None]:
        """For each row of the lifted parameters. None where no whole group fits."""
        size, n = self.groups.shape[1:]
        targets = np.concatenate(
            [self._right_sides.linearised(np.ones((1, n), complex), row, ())[0] for row in values]
        )
        orders = np.linalg.norm(targets[:, None] - self.sides, axis=2).argsort(axis=1)
        results: list[Solutions | None] = [None] * len(values)
        left = np.arange(len(values))
        for first in range(0, len(self.groups), _TRIES_AT_ONCE):
            if not len(left):
                break
            tried = orders[left, first : first + _TRIES_AT_ONCE]
            probes = self._followed(tried.ravel(), slice(1), targets[np.repeat(left, tried.shape[1])], run)
            fits = np.array(
                [
                    self._fits(ends, values[k])
                    for k, ends in zip(left, probes.reshape(len(left), -1, n), strict=True)
                ]
            )
            lucky = fits.any(axis=1)
            groups = self._followed(
                tried[lucky, fits[lucky].argmax(axis=1)], slice(size), targets[left[lucky]], run
            )
            for k, group, whole in zip(left[lucky].tolist(), groups, _is_whole(groups), strict=True):
                if whole and self._fits(group, values[k]).all():
                    paths = PathSummary.regular(size, size)
                    found = replace(
                        self._general,
                        points=group,
                        paths=paths,
                        method="parameter homotopy",
                        reason="",
                        notes=(_NOTE,),
                    )
                    results[k] = self.form.mapped_back(found, values[k], run)
            left = left[[results[k] is None for k in left]]
        return results

    def _followed(self, groups: IntArray, places: slice, targets: ComplexArray, run: Run) -> ComplexArray:
        starts = self.groups[groups, places]
        if not len(starts):
            return starts
        sides, ends = (np.repeat(a, starts.shape[1], axis=0) for a in (self.sides[groups], targets))
        paths = follow(
            self.square, starts.reshape(-1, starts.shape[2]), sides, ends, run, _SETTINGS, finer_steps=10
        )
        return paths.ends.reshape(starts.shape)

    def _fits(self, points: ComplexArray, values: ComplexArray) -> BoolArray:
        limit = min(_AMPLIFICATION * max(self.form.tolerance, _ROUNDING), 0.01)
        return np.asarray((self.form.errors(points, values) <= limit * self._sizes).all(axis=1))


def _other_groups(
    square: SquareSystem, combinations: Evaluator, group: ComplexArray, run: Run
) -> tuple[ComplexArray, ComplexArray]:
    """Groups of moderate size, and their right sides. These are complex, so that paths to real data are regular."""
    shape, none = (_GROUPS, group.shape[1]), np.empty(0, np.complex128)
    turns = 1j * run.rng.uniform(-np.pi, np.pi, shape) + run.rng.normal(0, 0.1, shape)
    groups = np.tile(group, (_GROUPS, 1, 1))
    sides = combinations.linearised(groups[:, 0], none, ())[0]
    # Short steps keep the first point on its way, and so the group from growing.
    for share in np.linspace(0, 1, _STEPS + 1)[1:]:
        last, sides = sides, combinations.linearised(group[0] * np.exp(share * turns), none, ())[0]
        ends = (np.repeat(a, len(group), axis=0) for a in (last, sides))
        groups = follow(square, groups.reshape(-1, shape[1]), next(ends), next(ends), run).ends.reshape(
            groups.shape
        )
    return groups, sides


def _varying(f: Polynomial, variables: set[str]) -> Polynomial:
    """The terms with one of the variables."""
    inside = {x for x in f.indeterminates if variables.intersection(Polynomial.variable(x).names)}
    return Polynomial({m: c for m, c in f.terms.items() if any(x in inside for x, _ in m)})


def _is_whole(groups: ComplexArray) -> BoolArray:
    """Whether all paths of a group have arrived, each at a point of its own."""
    count, size, n = groups.shape
    points = groups.reshape(-1, n)
    lost = ~np.isfinite(points).all(axis=1) | coinciding(
        points, _APART * np.abs(points), np.arange(len(points)) // size
    )
    return np.asarray(~lost.reshape(count, size).any(axis=1))
