"""Integrating the rate equations, to see where they lead."""

from __future__ import annotations

import warnings

import numpy as np

from fewnomial.algebra.arrays import RealArray
from fewnomial.networks.graph import Jacobian, Program, as_double
from fewnomial.networks.kinetics import Kinetics
from fewnomial.networks.options import NetworkOptions
from fewnomial.networks.states import Flow
from fewnomial.runtime import Run

# The cost of a step of the integrator and of an operation of a rate, in about microseconds.
_STEP_WORK, _OPERATION_WORK = 25, 0.15


def integrated(kinetics: Kinetics, run: Run) -> Flow | None:
    """The flow from the initial state, if that is known. A species that seems to die out is exactly 0 at its end."""
    from scipy.integrate import LSODA

    if kinetics.initial is None:
        return None
    options, start = run.options(NetworkOptions), np.array([as_double(x) for x in kinetics.initial])
    if not np.isfinite(start).all():
        return None
    field, jacobian = (
        Program(kinetics.graph, kinetics.rates_of_change),
        Jacobian(kinetics.graph, kinetics.rates_of_change),
    )
    sizes = np.abs(start[start != 0]) if start.any() else np.ones(1)
    noise, work = options.flow_tolerance * 1e-4 * min(sizes.min(), 1), 0.0

    def slopes(point: RealArray) -> RealArray:
        matrix = jacobian.in_doubles(point[None])[1][0]
        return np.where(np.isfinite(matrix), matrix, 0)

    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if not np.isfinite(field.in_doubles(start)).all():
            # A law such as V/(1 + K/S) has only a limit at 0.
            start = np.where(start == 0, noise, start)
        solver = LSODA(
            lambda _, x: field.in_doubles(x),
            0,
            start,
            10 * options.flow_horizon**1.25,
            rtol=options.flow_tolerance,
            atol=noise,
            jac=lambda _, x: slopes(x),
        )
        marks, peaks, now = [(0.0, start)], np.abs(start), (0.0, start)
        steps, finished = 0, False
        while not finished and work < options.flow_work:
            run.check_time()
            solver.step()
            if solver.status == "failed" or not np.isfinite(solver.y).all():
                break
            now, peaks, steps = (solver.t, solver.y), np.maximum(peaks, np.abs(solver.y)), steps + 1
            work = (
                steps * _STEP_WORK
                + (solver.nfev * field.cost + 10 * solver.njev * jacobian.cost) * _OPERATION_WORK
            )
            finished = solver.status == "finished" or peaks.max() > 1e30 * sizes.max()
            if solver.t > 2 * marks[-1][0]:
                marks.append(now)
                finished |= solver.t * np.abs(np.diag(slopes(solver.y))).max() > options.flow_horizon
    time, end = now
    earlier = next(x for t, x in reversed(marks) if t <= time / 10)
    dying = (np.abs(end) < 1e3 * noise) | ((np.abs(end) < np.abs(earlier) / 2) & (np.abs(end) < 1e-5 * peaks))
    late = np.array([earlier, *(x for t, x in marks if t > time / 10)])
    steady = dying | (np.abs(late - end) <= options.flow_agreement * np.abs(end)).all(axis=0)
    if steady.all() and (finished or len(marks) > 20):
        return Flow("settles", np.where(dying, 0, end), float(time))
    growing = (np.abs(end) > 2 * np.abs(earlier)) & (np.abs(end) > 0.9 * peaks) & ~dying
    if growing.any() and (finished or np.abs(end[growing]).max() > 1e6 * sizes.max()):
        return Flow("grows", end, float(time), growing=tuple(np.array(kinetics.species)[growing].tolist()))
    return Flow("keeps moving" if finished or work >= options.flow_work else "fails", end, float(time))
