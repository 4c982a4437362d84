"""Draws the last three pictures of docs/gallery.md into docs/images, or into the folder given."""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fewnomial as fn

EXAMPLES = Path(__file__).parents[1]


def four_bar(ax):
    """Each circuit of the linkage is a connected piece of its real curve."""
    linkage = fn.real_set(fn.read(EXAMPLES / "four_bar.poly"), seed=1)
    fn.plot(linkage, ax, coordinates="x y", box=[(-45, 115), (-40, 120)])
    x, y, crank_x, crank_y, rocker_x, rocker_y = linkage.points[0]
    ax.fill([crank_x, rocker_x, x], [crank_y, rocker_y, y], color="0.9", edgecolor="0.4", zorder=0)
    ax.plot([0, crank_x, rocker_x, 90], [0, crank_y, rocker_y, 0], "o-", color="0.4", markerfacecolor="white")
    ax.plot([0, 90], [0, 0], "^", color="0.1", markersize=9)
    ax.set_title(f"A four-bar's coupler curve has {linkage.connected} circuits", fontsize="medium")


def duffing(ax):
    """The amplitude is a function of the unknowns, so the branches are drawn from their points."""
    found = fn.bifurcation(fn.read(EXAMPLES / "duffing.poly"), {"w": (0.8, 1.7)}, dynamics=True, seed=1)
    for branch in found.branches:
        amplitude = np.hypot(branch.points[:, 0], branch.points[:, 1])
        ax.plot(branch.values, amplitude, "-" if branch.stable else "--", color="0.1")
    for critical in found.critical:
        ax.plot(critical.value, np.hypot(*critical.point[:2]), "o", color="#d55e00", markeredgecolor="white")
    ax.set(xlabel="driving frequency w", ylabel="amplitude of the first oscillator", xlim=(0.8, 1.7), ylim=0)
    ax.set_title("Two coupled Duffing oscillators: stable (solid), unstable (dashed)", fontsize="medium")
    ax.spines[["top", "right"]].set_visible(False)


def double_phosphorylation(ax):
    network = fn.read_network(EXAMPLES / "double_phosphorylation.net")
    fn.plot(fn.bifurcation_map(network, {"total_E": (1, 9), "total_S0": (5, 40)}, seed=1), ax)
    ax.set(xlabel="total kinase", ylabel="total substrate")
    ax.set_title("Where the double phosphorylation is bistable", fontsize="medium")


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else EXAMPLES.parent / "docs/images"
    for draw in (four_bar, duffing, double_phosphorylation):
        figure = Figure(figsize=(6, 4.8))
        draw(figure.add_subplot())
        figure.savefig(folder / f"{draw.__name__}.png", dpi=90, bbox_inches="tight")
