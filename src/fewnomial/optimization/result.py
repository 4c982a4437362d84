"""The result of `optimize`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from fewnomial.algebra.arrays import BoolArray, ComplexArray, RealArray
from fewnomial.certification.completeness import Completeness
from fewnomial.solving.result import Solutions


@dataclass(frozen=True, slots=True, eq=False)
class Optimum:
    """The best real critical point. `is_global` is None if that is not known, and `reason` says why.

    `active` has the inequalities that hold with equality there, each as text with its multiplier: the rate at which
    the optimum improves as that inequality is relaxed. It is NaN where there is none, as at a cusp.
    """

    value: float
    point: RealArray
    is_global: bool | None
    reason: str
    active: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Optimization:
    """The isolated critical points, the real ones first and from best to worst, without their multipliers.

    `values` has the objective at each, and `constraints_singular` marks those where the constraints' gradients
    have less than their usual rank. `optimum` is None if no critical point is real; it may lie on a curve of
    critical points, and is then not among `solutions`. `distance_degree` comes with `nearest`.
    """

    sense: Literal["minimize", "maximize"]
    solutions: Solutions
    values: ComplexArray
    constraints_singular: BoolArray
    optimum: Optimum | None
    distance_degree: int | None
    completeness: Completeness
    notes: tuple[str, ...]
    seed: int

    def __repr__(self) -> str:
        found, best = self.solutions, self.optimum
        extreme = "minimum" if self.sense == "minimize" else "maximum"
        if best is None:
            lines = ["No real critical point was found."]
            if self.completeness != "incomplete":
                lines = [f"No critical point is real, so there is no {extreme}."]
        else:
            where = ", ".join(
                f"{x} = {v:.10g}" for x, v in zip(found.variables, best.point.tolist(), strict=True)
            )
            verdict = {True: "This is", False: "This is NOT", None: "This is not known to be"}[best.is_global]
            lines = [
                f"Best critical value {best.value:.10g} at {where}",
                f"{verdict} the global {extreme}: {best.reason}.",
                *(f"Active: {text}, with the multiplier {x:.8g}" for text, x in best.active.items()),
            ]
        singular = int(self.constraints_singular.sum())
        lines.append(
            f"{len(found):,} isolated critical point{'s' * (len(found) != 1)}: {found.real.sum():,} real"
            + f", {singular:,} where the constraints are singular" * bool(singular)
        )
        if found.positive_dimensional:
            lines.append("There are also infinitely many critical points, on curves or surfaces.")
        if self.distance_degree is not None:
            lines.append(f"Euclidean distance degree {self.distance_degree:,}; values are squared distances")
        whole = "INCOMPLETE: critical points may be missing"
        if self.completeness != "incomplete":
            whole = "Complete with probability one"
        lines.append(f"{whole}; {found.seconds:.3g} s, seed {self.seed}")
        return "\n".join([*lines, *(f"Note: {note}." for note in self.notes)])
