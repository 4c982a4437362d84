"""The frequencies of the alleles A, B and O that make counts of the four blood groups most likely."""

import numpy as np

import fewnomial as fn

COUNTS = {"A": 182, "B": 60, "AB": 17, "O": 176}


def likelihood(p, q, log):
    r = 1 - p - q
    chances = {"A": (p, p + 2 * r), "B": (q, q + 2 * r), "AB": (2 * p, q), "O": (r, r)}
    return sum(COUNTS[group] * log(factor) for group, factors in chances.items() for factor in factors)


result = fn.optimize(maximize=likelihood(*fn.variables("p q"), fn.log), seed=1)


def draw(ax):
    p, q = np.meshgrid(np.linspace(0.1, 0.5, 60), np.linspace(0.01, 0.3, 60))
    ax.contour(p, q, likelihood(p, q, np.log), 25, linewidths=0.7)
    ax.plot(*result.optimum.point, "*", color="C1", markersize=14)
    ax.set(title="Blood groups: the likelihood", xlabel="allele A", ylabel="allele B")


if __name__ == "__main__":
    print(result)
