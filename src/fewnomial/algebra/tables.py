"""Columns by name: looking them up in a result, and handing them to pandas."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from fewnomial.algebra.arrays import IntArray
from fewnomial.algebra.polynomial import name_of
from fewnomial.errors import InputError


def columns_of(key: Any, variables: Sequence[str]) -> IntArray:
    """The place of a variable, or the places of an array of them, in its shape. An array may be given by its name."""
    places = {name: j for j, name in enumerate(variables)}
    if isinstance(key, str) and key not in places:
        found = [name for name in variables if re.fullmatch(re.escape(key) + r"(_\d+)+", name)]
        indices = [tuple(map(int, name[len(key) + 1 :].split("_"))) for name in found]
        if len({len(index) for index in indices}) == 1 and np.prod(
            shape := np.ptp(indices, axis=0) + 1
        ) == len(found):
            return np.array([places[name] for _, name in sorted(zip(indices, found, strict=True))]).reshape(
                shape
            )
    keys = np.array(key, object)
    names = [*map(name_of, keys.flat)]
    if unknown := [name for name in names if name not in places]:
        raise InputError(f"{unknown[0]} is not a variable; there are {', '.join(variables)}")
    return np.array([places[name] for name in names]).reshape(keys.shape)


def data_frame(columns: Iterable[tuple[str, Any]]) -> Any:
    """A title that is taken already gets an underscore."""
    try:
        import pandas
    except ImportError:
        raise InputError(
            "a data frame takes pandas: in fewnomial's folder, pip install '.[pandas]'"
        ) from None
    table: dict[str, Any] = {}
    for title, column in columns:
        while title in table:
            title += "_"
        table[title] = column
    return pandas.DataFrame(table)
