"""What passes between an analysis and its worker: plain JSON, with exact numbers as text."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from fewnomial.algebra.parsing import Source
from fewnomial.algebra.system import System
from fewnomial.analysis.result import Finding, Passage
from fewnomial.io.formats.poly import read_poly
from fewnomial.networks.model import Call, Model, Step
from fewnomial.networks.network import Network, built

_RECORDS: dict[str, Any] = {kind.__name__: kind for kind in (Call, Model, Step)}
_COLLECTIONS: dict[str, Any] = {kind.__name__: kind for kind in (list, tuple, set)}


def plain(value: Any) -> Any:
    """A result as the commands' JSON has it: public fields, [re, im], and polynomials as text.

    >>> plain({"point": np.array([1 + 2j]), "value": Fraction(1, 3)})
    {'point': [[1.0, 2.0]], 'value': '1/3'}
    """
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, float):
        return None if math.isnan(value) else value
    if isinstance(value, complex):
        return [plain(value.real), plain(value.imag)]
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    if is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in fields(value) if not f.name.startswith("_")}
    return str(value)


def decode_finding(message: list[Any]) -> Finding:
    command, title, passages, members = message
    return Finding(command, title, tuple(Passage(a, tuple(b), c) for a, b, c in passages), members)


def encode_subject(subject: System | Network) -> Any:
    return str(subject) if isinstance(subject, System) else _tagged((subject._model, dict(subject._given)))


def decode_subject(message: Any) -> System | Network:
    if isinstance(message, str):
        return read_poly(Source(message))
    return built(*_untagged(message))


def _tagged(value: Any) -> Any:
    """A part of a network's model, with the name of its type in front."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, int | Fraction):
        return ["number", hex(value.numerator), hex(value.denominator)]
    if isinstance(value, dict):
        return {name: _tagged(item) for name, item in value.items()}
    parts = [getattr(value, f.name) for f in fields(value)] if is_dataclass(value) else value
    return [type(value).__name__, *map(_tagged, parts)]


def _untagged(message: Any) -> Any:
    if isinstance(message, dict):
        return {name: _untagged(item) for name, item in message.items()}
    if not isinstance(message, list):
        return message
    tag, *parts = message
    if tag == "number":
        top, bottom = (int(part, 16) for part in parts)
        return top if bottom == 1 else Fraction(top, bottom)
    items = map(_untagged, parts)
    return _RECORDS[tag](*items) if tag in _RECORDS else _COLLECTIONS[tag](items)
