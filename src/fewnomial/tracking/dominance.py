"""Has a path settled into its final course, or is a term that is small now about to take over?

A path can grow like a power of t over a hundred orders of magnitude and still turn back, when a term with a tiny
coefficient catches up. That shows long before: the term grows faster than the largest one in its equation.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from fewnomial.algebra.arrays import BoolArray, RealArray
from fewnomial.algebra.numbers import log2_modulus
from fewnomial.evaluation.tape import Tape

# Growth rates are exponents of t, so two that differ do so by at least one over a winding number.
_RATE_TOLERANCE = 0.01
# As powers of two. A size below _NOTHING stands for 0.
_LEAST_DOUBLE, _BITS_THAT_MATTER, _NOTHING = -1022.0, 70, -1e8


class Dominance:
    """A homotopy's tape in max-plus arithmetic."""

    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        self._logs = np.array([log2_modulus(c) if c else -np.inf for c in tape.constants])

    def takeover_ahead(self, log_sizes: RealArray, growth: RealArray, depths: RealArray) -> BoolArray:
        """For each path, from log2 |x| and its increase with the depth -log2 t."""
        _, leading, fastest, _ = self._outputs(log_sizes, growth, depths)
        ahead: BoolArray = np.any(fastest > leading + _RATE_TOLERANCE, axis=0)
        return ahead

    def underflows(self, log_sizes: RealArray, depths: RealArray) -> BoolArray:
        """Whether terms that matter are too small for doubles. The tracker would then follow another system."""
        real = np.where(log_sizes > _NOTHING, np.abs(log_sizes), 0)
        result: BoolArray = self._degree * real.max(axis=1, initial=0) + depths > -_LEAST_DOUBLE / 2
        if result.any():
            size, _, _, lost = self._outputs(log_sizes[result], 0 * log_sizes[result], depths[result])
            result[result] = np.any((size > _NOTHING) & (lost > size - _BITS_THAT_MATTER), axis=0)
        return result

    @cached_property
    def _degree(self) -> float:
        ones = np.ones((1, self.tape.variable_count))
        return float(self._outputs(ones, ones, np.zeros(1))[2].max()) + 1

    def _outputs(self, log_sizes: RealArray, growth: RealArray, depths: RealArray) -> RealArray:
        """By equation and path: the largest term, its growth, the fastest growth, and what underflow can cost."""
        tape, count = self.tape, len(depths)
        inputs = 2 + tape.variable_count
        registers = max(int(tape.outputs.max()) + 1, inputs)
        state = np.zeros((registers, 4, count))
        state[1:inputs, 0] = np.vstack([log_sizes.T, -depths])
        state[1:inputs, 1] = state[1:inputs, 2] = np.vstack([growth.T, -np.ones(count)])
        state[:, 3] = _LEAST_DOUBLE
        paths = np.arange(count)
        for node in range(registers - inputs):
            left, right = tape.operands[tape.starts[node] : tape.starts[node + 1]].T
            terms = state[right]
            if tape.linear[node]:
                terms[:, ::3] += self._logs[left, None, None]
            else:
                terms[:, 3] = np.maximum(terms[:, 3] + state[left, 0], terms[:, 0] + state[left, 3])
                terms[:, :3] += state[left, :3]
            if len(terms):
                state[inputs + node, :2] = terms[terms[:, 0].argmax(axis=0), :2, paths].T
            state[inputs + node, 2] = terms[:, 2].max(axis=0, initial=-np.inf)
            state[inputs + node, 3] = terms[:, 3].max(axis=0, initial=_LEAST_DOUBLE)
        return state[tape.outputs].transpose(1, 0, 2)
