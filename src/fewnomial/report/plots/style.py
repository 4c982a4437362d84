"""The look that the pictures share. Nothing here touches matplotlib's global settings."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fewnomial.algebra.arrays import RealArray
from fewnomial.algebra.polynomial import Polynomial

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which most kinds of colour vision tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
INK, GREY = "#1a1a1a", "#a6a6a6"
SIZE = (6.0, 4.8)
MANY = 3000
"""More marks than this go into a vector file as one image."""

_LONGEST_LABEL = 32


def new_figure() -> Figure:
    """One that pyplot doesn't know, so that no window system is loaded."""
    from matplotlib.figure import Figure

    return Figure(SIZE)


def rendered(figure: Figure, suffix: str, dpi: int = 150) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=suffix, dpi=dpi, bbox_inches="tight", pad_inches=0.25)
    return file.getvalue()


def colour(k: int) -> str:
    return COLOURS[k % len(COLOURS)]


def equation_label(f: Polynomial, number: int) -> str:
    return text if len(f.terms) < 9 and len(text := str(f)) <= _LONGEST_LABEL else f"equation {number}"


def finish(ax: Any, title: str, labels: Sequence[str], box: RealArray | None = None, columns: int = 3) -> Any:
    """The legend goes below the axes, where it hides nothing."""
    ax.set_title(title, fontsize="medium")
    for k, (axis, label) in enumerate(zip("xyz", labels, strict=False)):
        ax.set(**{f"{axis}label": label}, **({} if box is None else {f"{axis}lim": tuple(box[k])}))
    if ax.name != "3d":
        ax.spines[["top", "right"]].set_visible(False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=4.3,
            ncols=columns,
            frameon=False,
            fontsize="small",
        )
    return ax


def box_around(points: RealArray, margin: float = 0.2) -> RealArray:
    """A row (low, high) for each coordinate. The sides are equal, unless the coordinates differ much in size."""
    low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros((2, points.shape[1]))
    middle, half = low / 2 + high / 2, high / 2 - low / 2
    flat = half <= 1e-9 * np.abs(middle)
    if flat.all():
        half = np.where(middle == 0, np.abs(middle).max() or 1.5, np.abs(middle))
    elif half.max() < 8 * half[~flat].min():
        half = np.full_like(half, half.max())
    else:
        half = np.where(flat, half.max(), half)
    half = np.maximum(half * (1 + margin), 1e-9 * np.abs(middle))
    return np.column_stack([middle - half, middle + half])


def drawable(points: Any) -> Any:
    """The rows that are of a size that axes can hold."""
    return points[np.all(np.abs(points) < 1e150, axis=1)]
