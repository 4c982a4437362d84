"""Every Nash equilibrium, pure or mixed, of a game of three players with two strategies each."""

import numpy as np

import fewnomial as fn

# What each player gains by the first strategy over the second, for each pair of choices of the other two.
GAINS = np.array([[[3, -1], [1, -2]], [[2, -3], [1, -1]], [[4, -1], [-2, -3]]])

p = fn.variable_array("p", 3)
conditions = []
for k, gain in enumerate(GAINS):
    a, b = np.delete(p, k)
    advantage = np.array([a, 1 - a]) @ gain @ [b, 1 - b]
    conditions += [p[k] * (1 - p[k]) * advantage, p[k] >= 0, p[k] <= 1]
    conditions += [p[k] * advantage >= 0, (1 - p[k]) * advantage <= 0]
result = fn.solve(conditions, seed=1)


def draw(ax):
    ax.plot([1, 2, 3], result.real_points.T, "o-")
    ax.set(
        title=f"{len(result)} Nash equilibria",
        xlabel="player",
        ylabel="chance of strategy 1",
        xticks=[1, 2, 3],
    )


if __name__ == "__main__":
    print(result, result.real_points, sep="\n")
