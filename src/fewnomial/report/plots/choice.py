"""`plot`: which picture suits a result."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from fewnomial.algebra.building import Expression, Names, SystemLike, Values, as_any_system, as_names
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.algebra.system import System
from fewnomial.bifurcations.result import Bifurcation, BifurcationMap
from fewnomial.errors import InputError
from fewnomial.families.sweep import Sweep
from fewnomial.implicitization.results import Implicitization
from fewnomial.networks.network import Network
from fewnomial.networks.states import SteadyStates
from fewnomial.networks.steady import steady_states
from fewnomial.optimization.result import Optimization
from fewnomial.real_sets.result import RealSet
from fewnomial.report.plots.kinds import KINDS, MISSING, can_draw
from fewnomial.report.plots.request import Request, varying
from fewnomial.report.plots.style import SIZE, new_figure, rendered
from fewnomial.runtime import Progress, Run
from fewnomial.runtime.lazy import entry
from fewnomial.solving.counting import RootCounts
from fewnomial.solving.result import Solutions
from fewnomial.tropical.pretropisms import Convention, Prevariety
from fewnomial.varieties.component import Component, Decomposition

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Up to here a curve is decomposed in a few seconds. Beyond, its points are sampled.
_DEGREE_DECOMPOSED = 12

_USUAL: dict[type, str] = {
    Bifurcation: "bifurcation",
    BifurcationMap: "map",
    RealSet: "real",
    Component: "components",
    Decomposition: "components",
    Prevariety: "fan",
    RootCounts: "subdivision",
    SteadyStates: "states",
}


def plot(
    result: Any,
    ax: Axes | None = None,
    *,
    kind: str | None = None,
    system: SystemLike | None = None,
    coordinates: Names | None = None,
    box: ArrayLike | None = None,
    direction: Iterable[Expression] | None = None,
    positive: bool = False,
    convention: Convention = "min",
    values: Values | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Axes:
    """Draw a result, a system or a network on `ax`, or in a new figure, and return the axes.

    `kind` is one of complex, curves, real, components, paths, polytopes, subdivision, tropical, fan, oracle,
    bifurcation, map and states; by default the one that suits. A result doesn't keep its equations, so give them as
    `system` to have them drawn. `coordinates` names the unknowns to show, and `box` is (low, high), for all axes or
    for each. `direction` is for the oracle, `positive` for sweeps, and `convention` for tropical pictures.

    >>> plot(["x^2 + y^2 = 5", "x*y = 2"]).get_title()
    '4 real isolated solutions'
    """
    options = {"seed": seed, "threads": threads, "progress": progress}
    if isinstance(result, Network):
        result = steady_states(result, values=values, seed=seed, threads=threads, progress=progress)
    elif isinstance(result, System | Polynomial | Quotient) or not type(result).__module__.startswith(
        "fewnomial."
    ):
        result = system = as_any_system(result, values)
    elif system is not None:
        system = as_any_system(system, values)
    return draw(
        result, system, _pyplot_figure, ax, kind, coordinates, box, direction, positive, convention, **options
    )


def picture(result: object, system: System | None, suffix: str, **options: Any) -> bytes:
    """The contents of a png, svg or pdf file, drawn without a window system."""
    axes: Any = draw(result, system, new_figure, **options)
    return rendered(axes.figure, suffix)


def draw(
    result: object,
    system: Any,
    figure: Callable[[], Figure],
    ax: Axes | None = None,
    kind: str | None = None,
    coordinates: Names | None = None,
    box: ArrayLike | None = None,
    direction: Iterable[Expression] | None = None,
    positive: bool = False,
    convention: Convention = "min",
    **options: Any,
) -> Axes:
    if not can_draw():
        raise InputError(MISSING)
    if kind is None:
        kind = "oracle" if direction is not None else _usual_kind(result, system)
    if kind not in KINDS:
        raise InputError(f"unknown kind of picture {kind!r}; there are {', '.join(KINDS)}")
    names = None if coordinates is None else as_names(coordinates)
    weights = (
        None if direction is None else direction.split(",") if isinstance(direction, str) else [*direction]
    )
    run = Run.start(**options)
    request = Request(kind, result, system, names, box, weights, positive, convention, run, ax, figure)
    axes: Axes = entry(f"report.plots.{KINDS[kind]}")(request)
    return axes


def _usual_kind(result: object, system: System | None) -> str:
    for kind, name in _USUAL.items():
        if isinstance(result, kind):
            return name
    if isinstance(result, Sweep):
        return "map" if len(varying(result)) > 1 else "bifurcation"
    if isinstance(result, Implicitization):
        if result.face is not None and system is not None:
            return "oracle"
        return "curves" if len(result.variables) == 2 and result.polytope is None else "polytopes"
    if not isinstance(result, System | Solutions | Optimization):
        raise InputError(f"there is no picture of a {type(result).__name__}")
    if isinstance(result, System) and _is_real_set(result):
        return "real"
    if system is not None and len(system.variables) == 2 and system.substituted().is_real:
        return "curves"
    return (
        "components"
        if isinstance(result, System) and len(result.equations) < len(result.variables)
        else "complex"
    )


def _is_real_set(system: System) -> bool:
    """A real curve of a modest degree, or anything that only real points can solve."""
    is_curve = len(system.equations) == len(system.variables) - 1 and system.substituted().is_real
    degree = math.prod(f.degree(system.variables) for f in system.equations)
    return not system.is_polynomial or (is_curve and degree <= _DEGREE_DECOMPOSED)


def _pyplot_figure() -> Figure:
    from matplotlib import pyplot

    return pyplot.figure(figsize=SIZE, layout="constrained")
