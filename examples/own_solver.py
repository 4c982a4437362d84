"""A total-degree solver on the public interface, as a pattern for algorithms of your own."""

import itertools

import numpy as np

import fewnomial as fn


def solve(system, seed=1):
    """The regular solutions of a square system, a row each."""
    unknowns, (t,) = fn.variables(" ".join(system.variables)), fn.variables("t")
    degrees = [f.degree() for f in system.equations]

    # With a random complex factor, no two paths meet before their end.
    gamma = np.exp(2j * np.pi * np.random.default_rng(seed).random())
    start = np.array([x**d - 1 for x, d in zip(unknowns, degrees, strict=True)])
    homotopy = fn.homotopy(
        t * gamma * start + (1 - t) * np.array(system.equations), time=t, variables=unknowns
    )

    roots_of_unity = [np.exp(2j * np.pi * np.arange(d) / d) for d in degrees]
    paths = fn.track(homotopy, list(itertools.product(*roots_of_unity)), start=1, end=0)
    if "failed" in paths.status:
        raise RuntimeError(f"solutions may be missing: {paths}")
    return paths.points[paths.certified]


if __name__ == "__main__":
    print(solve(fn.system(["x^2 + y^2 = 5", "x*y = 2"])).real)
