"""The phase-locked states of five coupled oscillators, with the last one's phase as the reference."""

import numpy as np

import fewnomial as fn

FREQUENCIES = [0.12, -0.31, 0.27, 0.05]
phases = np.append(fn.variable_array("phi", 4), 0)
result = fn.solve([w - fn.sin(phases[k] - phases).sum() for k, w in enumerate(FREQUENCIES)], seed=1)


def draw(ax):
    ax.plot(*result.real_points[:, :2].T, "o")
    ax.set(title=f"Kuramoto: {result.real.sum()} locked states", xlabel="first phase", ylabel="second phase")


if __name__ == "__main__":
    print(result)
