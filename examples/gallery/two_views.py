"""The relative pose of two calibrated cameras from five points, and a sixth point triangulated from noisy images."""

import numpy as np

import fewnomial as fn

rng = np.random.default_rng(3)
ROTATION = np.array([[0.96, 0, 0.28], [0, 1, 0], [-0.28, 0, 0.96]])
SHIFT = np.array([-1.0, 0.2, 0.3])
scene = rng.uniform(-1, 1, (6, 3)) + np.array([0, 0, 4])


def images(point):
    return [seen / seen[2] for seen in (point, ROTATION @ point + SHIFT)]


# An essential matrix, which is known only up to a factor.
E = fn.variable_array("e", (3, 3))
epipolar = [second @ E @ first for first, second in map(images, scene[:5])]
result = fn.solve([epipolar, 2 * E @ E.T @ E - np.trace(E @ E.T) * E, fn.det(E), E[2, 1] - 1], seed=1)

X = fn.variable_array("X", 3)
noisy = np.round(np.array(images(scene[5])) + rng.normal(0, 0.002, (2, 3)), 4)
misses = (np.array(images(X)) - noisy)[:, :2]
triangulated = fn.optimize(minimize=(misses**2).sum(), seed=1).optimum


def draw(ax):
    ax.plot(*scene[:, [0, 2]].T, "o", label="scene")
    ax.plot(*triangulated.point[[0, 2]], "x", markersize=12, label="triangulated")
    ax.plot(*np.array([[0, 0, 0], -ROTATION.T @ SHIFT])[:, [0, 2]].T, "^", label="cameras")
    ax.set(title=f"Two views: {len(result)} essential matrices", xlabel="x", ylabel="z")
    ax.legend()


if __name__ == "__main__":
    print(result, triangulated, sep="\n")
