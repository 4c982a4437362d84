"""The JSON form of certificates."""

from __future__ import annotations

import numpy as np

from fewnomial.io.stored.solutions import pairs
from fewnomial.solving.certify import Certificates


def certificate_fields(result: Certificates) -> dict[str, object]:
    """An entry for each point given. What is not proved, or is beyond the range of doubles, is null."""
    entries = []
    for k, certified in enumerate(result.certified.tolist()):
        point, radii = result.points[k], result.radii[k]
        entries.append(
            {
                "point": pairs(point) if np.isfinite(point).all() else None,
                "radii": radii.tolist() if np.isfinite(radii).all() else None,
                "certified": certified,
                "real": True if result.real[k] else False if result.nonreal[k] else None,
                "positive": bool(result.positive[k]),
                "first": int(result.first[k]) if certified else None,
            }
        )
    counts = {"certified": int(result.certified.sum()), "distinct": result.distinct}
    return {**counts, "complete": bool(result.complete), "points": entries}
