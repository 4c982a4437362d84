"""`--plot`, for the commands that have pictures. Nothing that draws is imported unless it is given."""

from __future__ import annotations

import argparse
import sys
from typing import Any

from fewnomial.algebra.system import System
from fewnomial.errors import InputError
from fewnomial.io.atomic import check_writable, replacing
from fewnomial.report.plots.kinds import MISSING, WRITERS, can_draw, format_of
from fewnomial.runtime.lazy import entry


def add_plot_arguments(parser: argparse.ArgumentParser, *kinds: str) -> None:
    group = parser.add_argument_group("a picture")
    group.add_argument("--plot", metavar="FILE", help="draw the result into a .png, .svg or .pdf file")
    group.add_argument("--plot-kind", choices=kinds, help="default: the one that suits the result")
    group.add_argument("--plot-coordinates", metavar="X,Y,...", help="the unknowns to show")
    group.add_argument("--plot-box", metavar="LO,HI,...", help="the range of all axes, or of each in turn")


def check_plot(arguments: argparse.Namespace, unless: str | None = None) -> None:
    """Refuse before the work what would fail after it. `unless` names what leaves nothing to draw."""
    if arguments.plot is None:
        if arguments.plot_kind or arguments.plot_coordinates or arguments.plot_box:
            raise InputError("--plot-kind, --plot-coordinates and --plot-box go with --plot FILE")
        return
    if unless:
        raise InputError(f"there is no picture with {unless}")
    format_of(arguments.plot)
    check_writable(arguments.plot)
    _box(arguments)
    if not can_draw():
        raise InputError(MISSING)


def write_plot(
    arguments: argparse.Namespace, result: object, system: System | None = None, **options: Any
) -> None:
    """Call this after the result is printed, so that a picture that can't be drawn loses nothing."""
    if arguments.plot is None:
        return
    sys.stdout.flush()
    options |= {
        "kind": arguments.plot_kind,
        "coordinates": arguments.plot_coordinates,
        "box": _box(arguments),
        "seed": getattr(result, "seed", arguments.seed),
        "threads": arguments.threads,
    }
    picture = entry(WRITERS["file"])(result, system, format_of(arguments.plot), **options)
    with replacing(arguments.plot) as file:
        file.buffer.write(picture)


def _box(arguments: argparse.Namespace) -> list[float] | None:
    try:
        return None if arguments.plot_box is None else [*map(float, arguments.plot_box.split(","))]
    except ValueError:
        raise InputError(f"--plot-box takes numbers such as -2,2, not {arguments.plot_box!r}") from None
