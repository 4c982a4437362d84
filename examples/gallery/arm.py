"""The inverse kinematics of a general 6R arm, from its Denavit-Hartenberg table."""

import numpy as np

import fewnomial as fn

# For each joint: the link's length, its offset and its twist.
TABLE = [
    (0.3, 0.0, 1.57),
    (1.0, 0.1, 0.2),
    (0.2, 0.2, 1.4),
    (1.5, 0.3, 0.3),
    (0.1, 0.2, 1.6),
    (0.2, 0.4, 0.5),
]
TAUGHT = np.array([0.4, -1.1, 0.8, 2.0, -0.6, 1.3])


def frames(angles, cos=np.cos, sin=np.sin):
    frame = np.eye(4)
    yield frame
    for angle, (a, d, twist) in zip(angles, TABLE, strict=True):
        c, s, ct, st = cos(angle), sin(angle), np.cos(twist), np.sin(twist)
        frame = frame @ [
            [c, -s * ct, s * st, a * c],
            [s, c * ct, -c * st, a * s],
            [0, st, ct, d],
            [0, 0, 0, 1],
        ]
        yield frame


*_, hand = frames(fn.variable_array("theta", 6), fn.cos, fn.sin)
*_, pose = frames(TAUGHT)
# Twelve equations in six angles, with rounded numbers: they agree only up to a tolerance.
result = fn.solve(hand[:3] - pose[:3], tolerance=1e-9, seed=1)


def draw(ax):
    for angles in result.real_points:
        ax.plot(*np.array([frame[[0, 2], 3] for frame in frames(angles)]).T, "o-")
    ax.set(title=f"6R arm: {result.real.sum()} real postures of {len(result)}", xlabel="x", ylabel="z")


if __name__ == "__main__":
    print(result, result.real_points, sep="\n")
