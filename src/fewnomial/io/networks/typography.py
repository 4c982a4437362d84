"""The signs of a reaction list that was typed in a word processor, or copied from a paper."""

from __future__ import annotations

import re
from dataclasses import replace

from fewnomial.algebra.parsing import Source
from fewnomial.io.networks.recognition import DASHES

_PLAIN_SIGNS = str.maketrans(dict.fromkeys(f"{DASHES}₋", "-") | dict.fromkeys("×·⋅∗", "*") | {"′": "'"})
_NEGATIVE_INDEX = re.compile(r"(?<![\w.])([^\W\d]\w*+)-([0-9₀-₉]++[^\W\d]*+)(?![\w.])")


def with_text(source: Source, text: str) -> Source:
    """For a text of the same length. Errors go on showing the original."""
    return replace(source, text=text, original=source.original or source.text)


def blanked(text: str) -> str:
    return re.sub(r"[^\n]", " ", text)


def with_plain_signs(source: Source) -> Source:
    return with_text(source, source.text.translate(_PLAIN_SIGNS))


def with_reverse_constants(source: Source, notes: list[str]) -> Source:
    """Chemists call the reverse of k1 `k-1`, which becomes the name `km1`. Either reading of it gets a note.

    It is a name if it is given a value, or if it starts with k and that part is no name on its own.
    """
    rest = set(re.findall(r"\w+", _NEGATIVE_INDEX.sub(" ", source.text)))
    matches = list(_NEGATIVE_INDEX.finditer(source.text))
    assigned = {m[0] for m in matches if re.compile(r"[ \t]*=(?![=>])").match(source.text, m.end())}
    names: dict[str, str] = {}
    for match in matches:
        typed, stem, name = match[0], match[1], f"{match[1]}m{match[2]}"
        if typed in names or not (typed in assigned or stem[0] in "kK"):
            continue
        line = source.error(match.start(), "").line
        if typed not in assigned and stem in rest:
            names[typed] = typed
            notes.append(f"{typed} (line {line}) is read as {stem} minus {match[2]}, not as a name")
        elif name in rest:
            raise source.error(match.start(), f"{typed} can't be a name, and {name} is taken; rename it")
        else:
            names[typed] = name
            notes.append(f"{typed} (line {line}) is read as the name of a constant, and is called {name}")
    return with_text(source, _NEGATIVE_INDEX.sub(lambda match: names.get(match[0], match[0]), source.text))
