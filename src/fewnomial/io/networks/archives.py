"""COMBINE archives (.omex), which are zip files with a manifest."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from html import unescape

from fewnomial.algebra.limits import FILE_BYTES
from fewnomial.errors import InputError


def model_in_archive(data: bytes, name: str) -> tuple[bytes, str] | None:
    """The archive's SBML model and a name for it; None if the data is no COMBINE archive. Nothing goes to the disk.

    Of several models, it is the one that the manifest marks as the master.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {posixpath.normpath(item.filename): item for item in archive.infolist()}

            def contents(place: str) -> bytes:
                if place not in members:
                    raise InputError(f"the manifest lists {place}, which is not in the archive", source=name)
                FILE_BYTES.check(members[place].file_size, name)
                with archive.open(members[place]) as file:
                    return file.read(members[place].file_size + 1)

            if "manifest.xml" not in members:
                return None
            place = _master(contents("manifest.xml").decode(errors="replace"), name)
            return contents(place), f"{name}/{place}"
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise InputError(f"this archive can't be read: {error}", source=name) from None


def _master(manifest: str, name: str) -> str:
    models: dict[str, bool] = {}
    for tag in re.findall(r"<(?:\w+:)?content\s[^<>]*>", re.sub(r"(?s)<!--.*?(?:-->|\Z)", "", manifest)):
        fields = {
            key: unescape(value) for key, _, value in re.findall(r"""\b(\w+)\s*=\s*(["'])(.*?)\2""", tag)
        }
        if re.search(r"specifications/sbml\b|sbml\+xml", fields.get("format", "")):
            models[posixpath.normpath(fields.get("location", "")).lstrip("/")] = fields.get("master") in (
                "true",
                "1",
            )
    chosen = [place for place, master in models.items() if master] or list(models)
    if len(chosen) != 1:
        several = f"has several SBML models and no single master: {', '.join(chosen)}; unzip it and give one"
        raise InputError(f"the archive {several if chosen else 'lists no SBML model'}", source=name)
    return chosen[0]
