"""What a picture is to show, and where."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fewnomial.algebra.arrays import RealArray
from fewnomial.algebra.building import Expression
from fewnomial.algebra.system import System
from fewnomial.errors import InputError
from fewnomial.families.sweep import Sweep
from fewnomial.implicitization.results import Implicitization
from fewnomial.optimization.result import Optimization
from fewnomial.runtime import Run
from fewnomial.solving.result import Solutions
from fewnomial.solving.solve import solve
from fewnomial.tropical.pretropisms import Convention

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Request:
    """`given` is the system that the result came from, if that is known. `figure` makes one, if `ax` is None."""

    kind: str
    result: object
    given: System | None
    coordinates: Sequence[str] | None
    box: ArrayLike | None
    direction: Sequence[Expression] | None
    positive: bool
    convention: Convention
    run: Run
    ax: Any
    figure: Callable[[], Figure]

    def error(self, cause: str) -> InputError:
        return InputError(
            f"the picture {self.kind!r} {cause}", source=self.given.source if self.given else None
        )

    @property
    def system(self) -> System:
        if self.given is None:
            raise self.error("takes a system, or a result together with system=...")
        return self.given

    @property
    def equations(self) -> System:
        """The system with its values put in, or for an image its equations."""
        if not isinstance(self.result, Implicitization):
            return self.system.substituted(keep_free=True)
        if not self.result.equations:
            raise self.error("takes the equation of the image, and this result has none")
        return System(self.result.equations, self.result.variables)

    @property
    def options(self) -> dict[str, Any]:
        return {"seed": self.run.seed, "threads": self.run.threads, "progress": self.run.progress}

    def solutions(self) -> Solutions:
        if isinstance(self.result, Optimization):
            return self.result.solutions
        if isinstance(self.result, Solutions):
            return self.result
        return solve(self.system, **self.options)

    def columns(self, names: Sequence[str], counts: Sequence[int], default: int | None = None) -> list[int]:
        """The places of the chosen coordinates, whose number is among `counts`. Else all, or the first `default`."""
        chosen = names[:default] if self.coordinates is None else self.coordinates
        if stray := [name for name in chosen if name not in names]:
            raise self.error(f"has no coordinate {stray[0]}; there are {', '.join(names)}")
        if len(chosen) not in counts:
            wanted = " or ".join(map(str, counts)) if len(counts) < 3 else f"at most {max(counts)}"
            hint = "; choose with --plot-coordinates (in Python, coordinates=...)" * (
                len(names) >= min(counts)
            )
            raise self.error(f"takes {wanted} coordinates, not {len(chosen)}{hint}")
        return [names.index(name) for name in chosen]

    def limits(self, count: int) -> RealArray | None:
        """The box, as a row (low, high) for each of so many coordinates."""
        if self.box is None:
            return None
        try:
            box = np.broadcast_to(np.array(self.box, np.float64).reshape(-1, 2), (count, 2))
        except (TypeError, ValueError):
            raise self.error(
                f"takes as its box one pair of numbers, low and high, or {count} pairs"
            ) from None
        if not (np.isfinite(box).all() and (box[:, 0] < box[:, 1]).all()):
            raise self.error("takes a box whose sides run from a finite number to a greater one")
        return box

    def axes(self, dimension: int = 2) -> Any:
        if self.ax is None:
            return self.figure().add_subplot(projection="3d" if dimension == 3 else None)
        if (getattr(self.ax, "name", None) == "3d") != (dimension == 3) or not hasattr(self.ax, "figure"):
            raise self.error("takes axes " + ("with projection='3d'" if dimension == 3 else "in the plane"))
        return self.ax


def varying(sweep: Sweep) -> list[int]:
    """The places of the parameters that take several values."""
    return np.flatnonzero(np.any(sweep.values != sweep.values[:1], axis=0)).tolist()
