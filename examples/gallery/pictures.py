"""Draws the pictures of this folder's examples side by side: python pictures.py FILE.png"""

import runpy
import sys
from pathlib import Path

from matplotlib.figure import Figure

NAMES = ["arm", "two_views", "power_flow", "kuramoto", "positioning", "speciation", "likelihood", "nash"]

if __name__ == "__main__":
    figure = Figure(figsize=(15, 7), layout="constrained")
    for name, ax in zip(NAMES, figure.subplots(2, 4).flat, strict=True):
        runpy.run_path(str(Path(__file__).with_name(f"{name}.py")))["draw"](ax)
    figure.savefig(sys.argv[1], dpi=70)
