"""Where the points of a variety on a linear space go, as that space is stretched in a direction ω.

The space is z = B s - ρ in the rescaled coordinates z_i = u_i exp(-τ ω_i) y_i, and τ = log t grows. The points tend
to those of the initial variety. Each either tends to a coordinate hyperplane or to infinity, at a steady
exponential rate, or stays in the torus and comes to rest (Brysiewicz, "Newton polytopes and numerical algebraic
geometry", sections 7.1 and 7.3). For a hypersurface the space is a line, and B is a column of ones.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fewnomial.algebra.arrays import ComplexArray
from fewnomial.algebra.generic import random_units
from fewnomial.algebra.polynomial import Polynomial
from fewnomial.errors import UndecidedError
from fewnomial.evaluation.tape import compile_tape
from fewnomial.homotopies.sliced import arrived
from fewnomial.homotopies.slices import random_slices
from fewnomial.runtime import Run
from fewnomial.varieties.witness import Witness

_ATTEMPTS = 4


@dataclass(frozen=True, slots=True)
class Space:
    """The points on it are rows of the sliced system's variables, and then s."""

    u: ComplexArray
    rho: ComplexArray
    points: ComplexArray


class StretchedSlice:
    """A witness set on such a space. `tape` has u and ρ as parameters; `c` is the codimension in `n` coordinates."""

    def __init__(self, witness: Witness, run: Run) -> None:
        self.witness, self.run = witness, run
        self.degree = len(witness.complete(run))
        self.sliced = sliced = witness.sliced
        self.n = n = len(sliced.coordinates)
        self.c = c = n - sliced.dimension
        self.basis = (
            np.ones((n, 1), np.complex128) if c == 1 else np.round(64 * random_slices(run, n, c)) / 64
        )
        self.spacing = min(1.0, 2 * np.pi / n) if c == 1 else 0.02
        variable = Polynomial.variable
        along = [f"@s{k}" for k in range(c)]
        equations = [
            variable(f"@u{i}") * variable(f"@y{i}")
            + variable(f"@r{i}")
            - Polynomial.sum(variable(s) * b for s, b in zip(along, row, strict=True))
            for i, row in enumerate(self.basis.tolist())
        ]
        self.tape = compile_tape(
            [*equations, *sliced.system.equations],
            [*sliced.system.variables, *along],
            [f"@{kind}{i}" for kind in "ur" for i in range(n)],
            definitions={f"@y{i}": f for i, f in enumerate(sliced.scaled)},
        )
        self._spaces: dict[int, Space] = {}

    def space(self, number: int) -> Space:
        """One of a series of random spaces. The ρ_i are near the roots of unity, to be far from each other."""
        for _ in range(_ATTEMPTS):
            if number in self._spaces:
                break
            run, n = self.run, self.n
            u = random_units(run, n)
            rho = np.exp(2j * np.pi * (run.rng.permutation(n) + run.rng.uniform(-0.05, 0.05, n)) / n)
            normals = np.linalg.svd(self.basis.T)[2][self.c :].conj()
            (ends,) = self.witness.regular_ends(np.column_stack([normals @ rho, normals * u])[None], run)
            if arrived(ends).all():
                s = (self.sliced.values(ends, run) * u + rho) @ np.linalg.pinv(self.basis).T
                self._spaces[number] = Space(u, rho, np.hstack([ends[:, 0, :-1], s]))
        if number not in self._spaces:
            raise UndecidedError("the witness points could not be moved to a new linear space")
        return self._spaces[number]
