"""A generator feeds two loads over lossless lines. As the loads grow, the operating points meet and vanish."""

import numpy as np

import fewnomial as fn

NETWORK = fn.system(
    [
        "5*v2*sin(a2) + 4*v2*v3*sin(a2 - a3) = -load",
        "2*v3*sin(a3) + 4*v2*v3*sin(a3 - a2) = -0.6*load",
        "9*v2^2 - 5*v2*cos(a2) - 4*v2*v3*cos(a2 - a3) = -0.3*load",
        "6*v3^2 - 2*v3*cos(a3) - 4*v2*v3*cos(a3 - a2) = -0.2*load",
        "v2 > 0",
        "v3 > 0",
    ],
    parameters="load",
)
result = fn.family(NETWORK, seed=1).solve_many(np.linspace(0.05, 2, 40))


def draw(ax):
    ax.plot(result["load"].real, result["v3"].real, ".", color="C0")
    ax.set(title="Power flow: the nose curve", xlabel="load", ylabel="voltage at bus 3")


if __name__ == "__main__":
    print(result)
