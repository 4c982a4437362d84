"""The kinds of picture, and the checks that can be made before any work. This imports nothing heavy."""

from __future__ import annotations

import os
from importlib.util import find_spec

from fewnomial.errors import InputError

KINDS = {
    "complex": "points.complex_plane",
    "curves": "curves.curves",
    "components": "components.components",
    "real": "real_sets.real",
    "paths": "trails.paths",
    "polytopes": "polytopes.polytopes",
    "subdivision": "polytopes.subdivision",
    "tropical": "tropical.curves",
    "fan": "tropical.fan",
    "oracle": "trails.oracle",
    "bifurcation": "sweeps.bifurcation",
    "map": "sweeps.count_map",
    "states": "points.states",
}
"""For each, the function in this package that takes a `Request` and gives the axes."""

WRITERS = {"file": "report.plots.choice.picture", "page": "report.plots.analyses.pictures_html"}
"""For each place that pictures go to, the function that makes them. Like the kinds, it is imported on use."""

FORMATS = ("png", "svg", "pdf")
MISSING = "pictures take matplotlib: in fewnomial's folder, pip install '.[plot]'"


def can_draw() -> bool:
    return find_spec("matplotlib") is not None


def format_of(path: str | os.PathLike[str]) -> str:
    suffix = os.path.splitext(path)[1][1:].lower()
    if suffix not in FORMATS:
        raise InputError("a picture's name must end in .png, .svg or .pdf", source=os.fspath(path))
    return suffix
