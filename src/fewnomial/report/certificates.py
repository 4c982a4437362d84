"""Certificates as text for a terminal."""

from __future__ import annotations

import numpy as np

from fewnomial.solving.certify import Certificates

_SHOWN = 20


def certificates_text(result: Certificates) -> str:
    """Points are numbered from 1, as they stand in the file."""
    failed = np.flatnonzero(~result.certified).tolist()
    repeats = np.flatnonzero(result.certified & (result.first != np.arange(len(result.first)))).tolist()
    lines = [f"{result!r}."]
    if not result.complete:
        lines.append("It is not proved that there is no other isolated solution.")
    if failed:
        lines.append(
            f"Not certified, so singular, excluded or too far from a solution: {_listed([str(k + 1) for k in failed])}."
        )
    if repeats:
        lines.append(
            f"May repeat an earlier point: {_listed([f'{k + 1} (as {result.first[k] + 1})' for k in repeats])}."
        )
    return "\n".join(lines)


def _listed(items: list[str]) -> str:
    return ", ".join(items[:_SHOWN]) + f" and {len(items) - _SHOWN:,} more" * (len(items) > _SHOWN)
