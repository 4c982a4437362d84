"""`bifurcation`: every value of one parameter at which the solutions change in number or stability."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial

from fewnomial.algebra.building import SystemLike, Values
from fewnomial.bifurcations.exact import exact_diagram
from fewnomial.bifurcations.problem import Model, Range, Ranges, as_ranges
from fewnomial.bifurcations.result import Bifurcation, Diagram
from fewnomial.bifurcations.scan import of_network, on_curve, scanned_diagram
from fewnomial.networks.network import Network
from fewnomial.real_sets.plane_model import TooDearError
from fewnomial.runtime import Progress, Run, time_limited


@time_limited
def bifurcation(
    system: SystemLike | Network,
    vary: Ranges,
    *,
    positive: bool = False,
    dynamics: bool = False,
    values: Values | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Bifurcation:
    """Find where the number of real solutions changes as one parameter runs through a range, and their branches.

    With `positive` only the positive solutions count. With `dynamics`, equation i is the rate of change of variable i,
    and changes of stability are found too. A network has both. The critical values are solved for, so a narrow window
    or an isolated branch is not missed; where that is too dear they are searched for, and the result says so.

    >>> found = bifurcation(["a + 3*x - x^3"], {"a": (-5, 5)}, dynamics=True)
    >>> [(i.upper, i.count, i.stable) for i in found.intervals]
    [(-2.0, 1, 1), (2.0, 3, 2), (5.0, 1, 1)]
    """
    began, run = time.perf_counter(), Run.start(seed, threads, progress, timeout)
    (varied,) = as_ranges(vary, 1, run)
    model = Model.of(system, values, [varied], positive, dynamics)
    found = diagram_of(model, varied, run)
    return Bifurcation(
        varied.name,
        model.variables,
        model.positive,
        tuple(found.intervals),
        tuple(found.critical),
        tuple(found.branches),
        not (found.searched or found.gaps),
        "incomplete" if found.gaps else "expected",
        run.seed,
        time.perf_counter() - began,
        (*found.gaps, *found.searched, *found.notes),
    )


def diagram_of(model: Model, varied: Range, run: Run, *, with_branches: bool = True) -> Diagram:
    """By the exact route if that is open, and else by a scan."""
    source = model.source
    if isinstance(source, Network) and not source.rational:
        solved = partial(of_network, source, varied.name, run=run)
        return scanned_diagram(solved, varied, True, "the rates are not rational", run)
    curve = model.curve(varied, run)
    try:
        found = exact_diagram(curve, run, with_branches=with_branches)
    except TooDearError as error:
        solved = (
            partial(of_network, source, varied.name, run=run)
            if isinstance(source, Network)
            else partial(on_curve, curve, run=run)
        )
        found = scanned_diagram(solved, varied, model.dynamics, str(error), run)
    return replace(found, notes=(*found.notes, *curve.subject.notes))
