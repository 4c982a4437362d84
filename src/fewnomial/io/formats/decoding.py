"""From the bytes of a file to text."""

from __future__ import annotations

import codecs
import re

from fewnomial.algebra.tokens import Source
from fewnomial.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"%PDF": "a PDF file",
    b"PK\x03\x04": "an archive, a workbook or a document",
    b"\xd0\xcf\x11\xe0": "a workbook or a document",
    b"\x1f\x8b": "compressed",
    b"{\\rtf": "rich text",
}
_STRAY = {0xDC00 + byte: "\ufffd" for byte in range(128, 256)}
_STRAY |= {0xDC00 + c.encode("cp1252")[0]: c for c in "\xa0¹²³·×÷–—µ"}


def decoded(data: bytes, name: str | None = None) -> tuple[Source, tuple[str, ...]]:
    """Unicode in any encoding, with plain line ends, and a note if bytes had to be guessed at.

    Of a legacy code page, the signs of arithmetic are read as Windows-1252 has them. Any other stray byte is
    harmless in a comment, and an error with its place elsewhere.
    """
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"this is {kind}; give plain text", source=name)
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in (head := data[:200]):
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    text = data.decode(encoding or "utf-8-sig", "replace" if encoding else "surrogateescape")
    if "\0" in text[:200]:
        raise InputError("this is not a text file", source=name)
    guessed = None
    if not text.isascii():
        if stray := re.search("[\udc80-\udcff]", text):
            guessed = next(
                (c for c in sorted(set(text[stray.start() :])) if _STRAY.get(ord(c), "\ufffd") != "\ufffd"),
                None,
            )
            text = text.translate(_STRAY)
        text = re.sub("[\x85\u2028\u2029]", "\n", text)
    source = Source(text.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", " "), name)
    if guessed is None:
        return source, ()
    sign = _STRAY[ord(guessed)]
    note = f"the file is not UTF-8; its byte {ord(guessed) & 255:#x} is read as {sign!r}, as in Windows-1252"
    return source, (source.remark(source.text.find(sign), note),)
