"""Plain-text tables of numbers."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence


def terminal_width(default: int) -> int:
    """As `shutil` finds it. Importing that loads three compression libraries, which every command would wait for."""
    columns = os.environ.get("COLUMNS", "")
    if columns.isdecimal() and int(columns):
        return int(columns)
    try:
        return os.get_terminal_size(sys.stdout.fileno()).columns or default
    except (AttributeError, ValueError, OSError):
        return default


def number_text(z: complex, digits: int = 10) -> str:
    """A complex number in the syntax of a system file."""
    if z.imag == 0:
        return f"{z.real + 0.0:.{digits}g}"
    digits = digits * 2 // 3
    return f"{z.imag:.{digits}g}*I" if z.real == 0 else f"{z.real:.{digits}g}{z.imag:+.{digits}g}*I"


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Right-aligned columns. Those that don't fit the terminal go on below, each part led by the first column."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    room = terminal_width(120)
    parts: list[list[int]] = [[0]]
    for j in range(1, len(header)):
        if len(parts[-1]) > 1 and sum(widths[k] + 2 for k in [*parts[-1], j]) - 2 > room:
            parts.append([0])
        parts[-1].append(j)
    return "\n\n".join(
        "\n".join("  ".join(row[j].rjust(widths[j]) for j in part).rstrip() for row in [header, *rows])
        for part in parts
    )
