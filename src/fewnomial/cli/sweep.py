"""`fewnomial sweep`"""

from __future__ import annotations

import argparse
import itertools
import re
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack

from fewnomial.algebra.parsing import parse_number
from fewnomial.algebra.system import System
from fewnomial.cli import DONE, INCOMPLETE
from fewnomial.cli.branch_flags import add_branch_arguments, branch_pieces, read_swept
from fewnomial.cli.family_flags import add_family_arguments, family_options, settings
from fewnomial.cli.interrupts import uninterrupted
from fewnomial.cli.long_flags import long_run_from
from fewnomial.cli.plot_flags import add_plot_arguments, check_plot, write_plot
from fewnomial.cli.shared import add_tolerance_argument, warn, within_timeout
from fewnomial.errors import InputError, UndecidedError
from fewnomial.families.family import family
from fewnomial.families.grids import Axis, Grid
from fewnomial.families.members import Table
from fewnomial.families.sweep import Sweep, joined
from fewnomial.io.atomic import check_writable, replacing
from fewnomial.io.stored.storage import document, save
from fewnomial.io.stored.sweeps import Listed, counts_csv, csv_header, encode_parts, points_csv
from fewnomial.io.value_tables import value_table
from fewnomial.report.progress import progress_bar
from fewnomial.runtime.deadlines import deadline_after, time_left

_INSTANCE_NOTES_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_family_arguments(parser)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "--values", metavar="FILE.csv", help="a row for each instance, under the parameters' names"
    )
    source.add_argument(
        "--grid",
        action="append",
        metavar="NAME=LO:HI:N[:log]",
        help="N values from LO to HI; several grids give all combinations",
    )
    parser.add_argument(
        "--points", action="store_true", help="in CSV, a row for each solution in place of the counts"
    )
    parser.add_argument("--real", action="store_true", help="list only the real solutions")
    parser.add_argument("--positive", action="store_true", help="list only the positive solutions")
    parser.add_argument(
        "--curves", action="store_true", help="examine every instance for curves of solutions"
    )
    parser.add_argument(
        "--output", metavar="FILE", help="write here: CSV, or JSON for --json or a name in .json"
    )
    parser.add_argument(
        "--save-family", metavar="FILE", help="save the solved family, to be used as FILE later"
    )
    add_tolerance_argument(parser)
    add_branch_arguments(parser)
    add_plot_arguments(parser, "bifurcation", "map")


def run(arguments: argparse.Namespace) -> int:
    check_plot(arguments)
    deadline = deadline_after(arguments.timeout)
    if arguments.file == arguments.values == "-":
        raise InputError("the system and the values can't both come from standard input")
    source, followed = read_swept(arguments)
    system = source if isinstance(source, System) else source.system
    if not system.parameters:
        raise system.error("there is no parameter to sweep; declare one with a line 'parameters: a'")
    for path in (arguments.output, arguments.save_family):
        if path is not None:
            check_writable(path)
    with long_run_from(arguments, system), ExitStack() as stack:
        table: Table
        if arguments.grid:
            table = Grid([*map(_axis, arguments.grid)])
        else:
            with within_timeout(arguments):
                table = stack.enter_context(value_table(arguments.values, system))
        for note in table.notes:
            warn(note)
        if both := settings(arguments).keys() & table.names:
            raise InputError(f"{min(both)} is both swept and given a value by --set")
        if isinstance(source, System):
            with progress_bar() as progress:
                options = family_options(arguments)
                source = family(
                    source, vary=table.names, tolerance=arguments.tolerance, progress=progress, **options
                )
        elif arguments.tolerance is not None:
            raise InputError("--tolerance takes the file of the equations, not a saved family")
        if arguments.save_family is not None:
            save(source, arguments.save_family)
        # A bar would be drawn across rows that go to the same terminal.
        on_screen = arguments.output is None and sys.stdout.isatty()
        parts = source.stream(
            table,
            curves=arguments.curves,
            timeout=arguments.timeout if deadline is None else time_left(deadline),
            seed=arguments.seed,
            threads=arguments.threads,
            progress=None if on_screen else stack.enter_context(progress_bar()),
        )
        watch = _Watch(parts, keep=arguments.plot is not None)
        file = sys.stdout if arguments.output is None else stack.enter_context(replacing(arguments.output))
        for piece in branch_pieces(watch, followed, arguments) if followed else _pieces(watch, arguments):
            file.write(piece)
            file.flush()
    watch.conclude(table.count)
    if watch.kept:
        write_plot(arguments, joined(watch.kept), positive=arguments.positive)
    return INCOMPLETE if watch.incomplete else DONE


class _Watch:
    """Passes the parts on, and warns of their notes. Ctrl-C or the time limit only ends them, so that what is
    finished makes a whole file."""

    def __init__(self, parts: Iterator[Sweep], keep: bool) -> None:
        self._keep, self.kept = keep, list[Sweep]()
        self._parts = itertools.chain([next(parts)], parts)
        self.stopped: BaseException | None = None
        self.done = self.incomplete = self._noted = 0

    def __iter__(self) -> Iterator[Sweep]:
        try:
            for part in self._parts:
                with uninterrupted():
                    self._read(part)
                    yield part
        except (KeyboardInterrupt, UndecidedError) as cause:
            self.stopped = cause

    def _read(self, part: Sweep) -> None:
        for note in part.notes * (self.done == 0):
            warn(note)
        verdicts = Counter({part._usual.completeness: len(part) - len(part._special)})
        for k, result in part._special.items():
            verdicts[result.completeness] += 1
            notes = [note for note in result.notes if note not in part.notes]
            self._noted += bool(notes)
            for note in notes if self._noted <= _INSTANCE_NOTES_SHOWN else ():
                warn(f"instance {self.done + k + 1}: {note}")
        self.done += len(part)
        self.kept += [part] * self._keep
        self.incomplete += verdicts["incomplete"]

    def conclude(self, total: int) -> None:
        if self._noted > _INSTANCE_NOTES_SHOWN:
            warn(f"{self._noted - _INSTANCE_NOTES_SHOWN:,} more instances have notes, which --json gives")
        if self.incomplete:
            warn(f"solutions may be missing in {self.incomplete:,} of the {self.done:,} instances")
        if self.stopped is not None:
            warn(f"the first {self.done:,} of the {total:,} instances are written")
            raise self.stopped


def _pieces(watch: _Watch, arguments: argparse.Namespace) -> Iterator[str]:
    listed: Listed = "positive" if arguments.positive else "real" if arguments.real else "all"
    if arguments.json or (arguments.output or "").lower().endswith(".json"):
        ending = (', "stopped": true' * (watch.stopped is not None) for _ in range(1))
        members = itertools.chain(encode_parts(watch, listed), ending)
        yield from document("sweep", members, stored=arguments.output is not None)
        return
    points = arguments.points or listed != "all"
    for part in watch:
        first = watch.done - len(part) + 1
        rows = points_csv(part, first, listed) if points else counts_csv(part)
        yield csv_header(part.parameters, part.variables, points) * (first == 1) + "".join(rows)


def _axis(text: str) -> Axis:
    if not (found := re.fullmatch(r"([^=]+)=([^:]+):([^:]+):\s*([0-9]{1,18})\s*(:log)?", text)):
        raise InputError(
            f"--grid takes NAME=LO:HI:N or NAME=LO:HI:N:log, with a whole number N, not {text!r}"
        )
    name = found[1].strip()
    low, high = (parse_number(end, f"--grid {name}") for end in found.group(2, 3))
    return Axis(name, low, high, int(found[4]), found[5] is not None)
