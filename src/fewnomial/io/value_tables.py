"""Tables of parameter values, as spreadsheets and scripts save them."""

from __future__ import annotations

import codecs
import csv
import io
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import islice, takewhile
from typing import IO, TextIO

import numpy as np

from fewnomial.algebra.numbers import Exact, nearest_double
from fewnomial.algebra.parsing import parse_number
from fewnomial.algebra.system import System
from fewnomial.errors import InputError
from fewnomial.families.members import Members, Table
from fewnomial.runtime.lazy import pattern

_DELIMITERS = ";\t, "
_LINES_BEFORE_THE_HEADER = 100
# Numbers that a double can't lose; any other goes through the exact parser.
_PLAIN = pattern(r"[-+]?(\d{1,40}(\.\d{0,40})?|\.\d{1,40})([eE][-+]?\d{1,2})?", re.ASCII)
# Differences of whole numbers and fractions with a leading zero are dates or ranges, and never values.
_DATE = pattern(r"\d{1,4}([-/])\d{1,2}\1\d{1,4}|[\d.,]+ *[-–] *[\d.,]+|0\d/\d+|\d+/0\d|(?:19|20)\d\d/1[012]")
_SUMMARY = pattern(
    r"(?i)(?:(?:grand|sub|column)[- ]?)?(?:totals?|sums?|summe|gesamt|somme|totale|suma|Σ|average|mean|median)\W*"
)
_MAY_GROUP_THOUSANDS = pattern(r"[-+]?[1-9]\d{0,2}([,.]\d{3})")


@contextmanager
def value_table(path: str, system: System) -> Iterator[ValueTable]:
    """The values of a system's parameters in a CSV file, which is checked to its end. "-" is standard input."""
    name = "<stdin>" if path == "-" else path
    with ExitStack() as stack:
        try:
            file: IO[bytes] = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            if path == "-" or not file.seekable():
                shutil.copyfileobj(file, spool := stack.enter_context(tempfile.TemporaryFile()))
                file = spool
            file.seek(0)
            start = file.read(4)
        except OSError as error:
            raise InputError(f"can't read the file: {error.strerror}", source=name) from None
        if start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
            raise InputError("this is a workbook or an archive; save the table as CSV", source=name)
        text = stack.enter_context(io.TextIOWrapper(file, _encoding(start), errors="replace"))
        yield ValueTable(text, name, system)


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-16-le" if start[1:2] == b"\0" else "utf-16-be" if start[:1] == b"\0" else "utf-8-sig"


class ValueTable(Table):
    """The header is the row that names the most parameters; what is above it is a title.

    Without a header, the columns are all parameters, or all without a value, in the system's order. `notes` says
    what was left out or had to be guessed.
    """

    def __init__(self, file: TextIO, source: str, system: System) -> None:
        self._file, self._source = file, source
        self.notes: list[str] = []
        self._header: list[str] = []
        self._left_out: dict[str, int] = {}
        self._read_header(system)
        self.count = self._check()
        self.notes += [
            f"a row that {kind} is left out, first in line {k}" for kind, k in self._left_out.items()
        ]

    def parts(self, size: int) -> Iterator[Members]:
        rows = self._rows()
        return map(self._members, iter(lambda: list(islice(rows, size)), []))

    def _members(self, rows: Sequence[tuple[int, list[str]]]) -> Members:
        def exact(k: int) -> list[Exact]:
            return [self._number(rows[k][0], j, cell) for j, cell in enumerate(rows[k][1])]

        values = [[self._double(line, j, cell) for j, cell in enumerate(cells)] for line, cells in rows]
        return Members(np.array(values, np.complex128), exact)

    def _double(self, line: int, j: int, cell: str) -> complex:
        text = cell.replace(",", ".")
        return float(text) if _PLAIN.fullmatch(text) else nearest_double(self._number(line, j, cell))

    def _number(self, line: int, j: int, cell: str) -> Exact:
        if cell[:1] + cell[-1:] == "()" and _PLAIN.fullmatch(cell[1:-1].strip().replace(",", ".")):
            raise self._error(
                line, f"the value of {self.names[j]} is {cell}, which may mean a negative number"
            )
        if _DATE.fullmatch(cell):
            raise self._error(
                line, f"the value of {self.names[j]} is {cell}, which looks like a date or a range"
            )
        try:
            return parse_number(_normalized(cell))
        except InputError as error:
            cause = f"is {cell[:40]!r}, which is not a number: {error.cause}" if cell else "is missing"
            raise self._error(line, f"the value of {self.names[j]} {cause}") from None

    def _error(self, line: int, cause: str) -> InputError:
        return InputError(cause, source=self._source, line=line)

    def _lines(self, delimiter: str) -> Iterator[tuple[int, list[str]]]:
        """The rows that aren't blank, with their line numbers, and without empty cells at their end."""
        self._file.seek(0)
        lines = map(str.lstrip, self._file) if delimiter == " " else self._file
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            for row in reader:
                cells = [cell.strip() for cell in row]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield reader.line_num, cells
        except (csv.Error, UnicodeError) as error:
            raise self._error(reader.line_num, f"this is not a CSV file: {error}") from None

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        for line, cells in self._lines(self._delimiter):
            self._check_quotes(line, cells)
            if line <= self._header_line or _is_comment(cells):
                continue
            if cells == self._header or any(map(_SUMMARY.fullmatch, cells)):
                kind = "repeats the header" if cells == self._header else "sums up others"
                self._left_out.setdefault(kind, line)
                continue
            if len(cells) > self._width:
                hint = "; decimal commas need semicolons between the cells" * (self._delimiter == ",")
                raise self._error(
                    line, f"this row has {len(cells)} cells, but the first has {self._width}{hint}"
                )
            yield line, [cells[j] if j < len(cells) else "" for j in self._columns]

    def _check_quotes(self, line: int, cells: list[str]) -> None:
        """A quoted cell may have several lines, but not such as are rows of the table."""
        for cell in cells:
            swallowed = cell.split("\n")[1:] if "\n" in cell else []
            if any(self._holds_values(text.split(self._delimiter)) for text in swallowed):
                cause = "a quote in this row is not closed, so that the rows below it would be lost"
                raise self._error(line - sum(cell.count("\n") for cell in cells), cause)

    def _holds_values(self, cells: list[str]) -> bool:
        return all(j < len(cells) and _is_number(cells[j].strip(' "')) for j in self._columns)

    def _read_header(self, system: System) -> None:
        candidates = []
        for delimiter in _DELIMITERS:
            for line, cells in islice(self._lines(delimiter), _LINES_BEFORE_THE_HEADER):
                if cells[0] == "#" and delimiter == " ":
                    del cells[0]
                titles = _as_declared([cell.lstrip("# ") for cell in cells], system)
                if named := len(system.parameters.keys() & titles):
                    rank = (
                        delimiter != " ",
                        named,
                        not any(map(_PLAIN.fullmatch, titles)),
                        line,
                        -_DELIMITERS.index(delimiter),
                    )
                    candidates.append((rank, delimiter, line, titles))
        if not candidates:
            self._without_header(system)
            return
        _, self._delimiter, self._header_line, titles = max(candidates)
        self._width = len(titles)
        self._columns = [j for j, title in enumerate(titles) if title in system.parameters]
        self.names = tuple(titles[j] for j in self._columns)
        self._check_above_header()
        if twice := [name for name in self.names if self.names.count(name) > 1]:
            raise self._error(self._header_line, f"there are two columns for {twice[0]}")
        if others := [title for title in titles if title and title not in system.parameters]:
            self.notes.append(f"columns that name no parameter are left out: {', '.join(map(repr, others))}")

    def _check_above_header(self) -> None:
        """The first of equal headers counts, and what is above it must not be values."""
        rows = list(takewhile(lambda row: row[0] <= self._header_line, self._lines(self._delimiter)))
        self._header = rows[-1][1]
        self._header_line = next(line for line, cells in rows if cells == self._header)
        for line, cells in rows:
            if line < self._header_line and not _is_comment(cells) and self._holds_values(cells):
                raise self._error(
                    line, f"this row has values, but the header is below it, in line {self._header_line}"
                )

    def _without_header(self, system: System) -> None:
        everything = tuple(system.parameters)
        unset = tuple(name for name in everything if system.parameters[name] is None)
        for delimiter in _DELIMITERS:
            first = next((row for row in self._lines(delimiter) if not _is_comment(row[1])), None)
            if first is None:
                raise self._error(0, "there are no values")
            line, cells = first
            names = everything if len(cells) == len(everything) else unset
            # 1,5 may be two values as well as one.
            doubtful = len(cells) == 1 and "," in cells[0] and len(everything) == 2
            if len(cells) == len(names) and all(map(_is_number, cells)) and not doubtful:
                self._delimiter, self._header_line, self._width = delimiter, 0, len(cells)
                self.names, self._columns = names, list(range(len(names)))
                self.notes.append(f"the table has no header, so its columns are taken as {', '.join(names)}")
                return
        raise self._error(line, f"no row names a parameter; the parameters are {', '.join(everything)}")

    def _check(self) -> int:
        """Read every cell, and refuse a file in which commas or points may group thousands."""
        count = 0
        first: dict[str, tuple[int, str]] = {}
        telling: set[str] = set()
        sums, last = [0j] * len(self.names), [0j] * len(self.names)
        for line, cells in self._rows():
            count += 1
            for j, cell in enumerate(cells):
                sums[j], last[j] = sums[j] + last[j], self._double(line, j, cell)
                for mark in ",.":
                    if mark in cell:
                        first.setdefault(mark, (line, cell))
                        if mark not in telling and not _MAY_GROUP_THOUSANDS.fullmatch(cell):
                            telling.add(mark)
        if not count:
            raise self._error(self._header_line, "there are no values below the header")
        if count * len(last) > 5 and count > 2 and any(last) and np.allclose(sums, last, rtol=1e-9, atol=0):
            self.notes.append("the last row is the sum of those above it, but is read as values")
        if len(first) == 2:
            (_, one), (line, other) = first.values()
            raise self._error(
                line, f"{other} and {one} mix commas and points; write numbers without separators"
            )
        if "," in first and "," not in telling and (self._delimiter != ";" or self._width == 1):
            line, cell = first[","]
            raise self._error(
                line, f"the comma in {cell} may mark decimals or thousands; write a point, or nothing"
            )
        if "." in first and "." not in telling and self._delimiter == ";" and self._width > 1:
            self.notes.append(f"the points in the table, as in {first['.'][1]}, are read as decimal marks")
        if "," in first and self._width == 1:
            self.notes.append(f"the commas in the table, as in {first[','][1]}, are read as decimal marks")
        return count


def _as_declared(titles: list[str], system: System) -> list[str]:
    """A title may differ in case from a parameter, if that has no column and no other name is as near."""
    by_letters: dict[str, list[str]] = {}
    for name in (*system.parameters, *system.variables):
        by_letters.setdefault(name.lower(), []).append(name)
    open_names = system.parameters.keys() - titles
    unique = {
        key: names[0] for key, names in by_letters.items() if len(names) == 1 and names[0] in open_names
    }
    return [unique.get(title.lower(), title) for title in titles]


def _is_comment(cells: list[str]) -> bool:
    """Unlike a spreadsheet's #N/A."""
    return cells[0] == "#" or cells[0].startswith(("# ", "##"))


def _is_number(cell: str) -> bool:
    try:
        parse_number(_normalized(cell))
    except InputError:
        return False
    return True


def _normalized(cell: str) -> str:
    """A number as a system file has it, from decimal commas, a true minus sign, or the 2j of Python."""
    return re.sub(r"(?<=[\d.])[ij]\b", "*I", cell.replace(",", ".").replace("−", "-"))
