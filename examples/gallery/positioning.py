"""A position from six measured ranges, each a few millimetres off."""

import numpy as np

import fewnomial as fn

BEACONS = np.array([[0, 0, 3], [10, 0, 2.5], [10, 8, 3], [0, 8, 0.5], [5, -2, 0], [4, 9, 4]])
RANGES = [5.527, 6.709, 7.808, 6.493, 5.300, 6.530]

position = fn.variable_array("p", 3)
result = fn.solve(fn.sqrt(((position - BEACONS) ** 2).sum(axis=1)) - RANGES, tolerance=0.002, seed=1)


def draw(ax):
    for beacon in BEACONS:
        ax.plot(*np.array([beacon, result.real_points[0]])[:, :2].T, "^-", color="C0", markevery=[0])
    ax.plot(*result.real_points[0, :2], "o", color="C1")
    ax.set(title="Positioning from six ranges", xlabel="x", ylabel="y")


if __name__ == "__main__":
    print(result, result.real_points, result.residuals, sep="\n")
