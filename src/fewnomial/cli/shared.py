"""What the commands have in common: their flags, reading the system, and printing."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

from fewnomial.algebra.numbers import Exact
from fewnomial.algebra.parsing import Parser, Source, parse_number
from fewnomial.algebra.system import System
from fewnomial.cli import DONE, INCOMPLETE
from fewnomial.cli.plot_flags import write_plot
from fewnomial.errors import InputError
from fewnomial.io.atomic import replacing
from fewnomial.io.formats.reading import PLAIN, Reading
from fewnomial.io.reading import contents, in_field, read_source, reading_of
from fewnomial.runtime.deadlines import deadline_after, time_left, until

if TYPE_CHECKING:
    from fewnomial.networks.network import Network

FORMAT = 1
_WRITE_DATA = ("convert", "groebner", "sweep")


def add_common_arguments(parser: argparse.ArgumentParser, *, idle: Container[str] = ()) -> None:
    """Every command takes these, so that a script can give them to any. Help says which are `idle` in this one."""
    parser.add_argument(
        "file", metavar="FILE", help="a system or a reaction network, or - for standard input"
    )
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="set a parameter")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    for flag, summary in (
        ("--seed", "repeat the random choices of an earlier run"),
        ("--threads", "how many threads (default: every core)"),
    ):
        parser.add_argument(
            flag, type=int, metavar="N", help="has no effect on this command" if flag in idle else summary
        )


def add_tolerance_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tolerance",
        type=float,
        metavar="EPS",
        help="the coefficients are measured: list the least-squares points with a residual up to EPS",
    )


def add_timeout_argument(parser: argparse.ArgumentParser, summary: str = "give up after this long") -> None:
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help=summary)


@contextmanager
def within_timeout(arguments: argparse.Namespace) -> Iterator[None]:
    """Hold the reading of the input to --timeout, and leave the rest of that time to the command."""
    deadline = deadline_after(getattr(arguments, "timeout", None))
    with until(deadline):
        yield
    if deadline is not None:
        arguments.timeout = time_left(deadline)


def read_system(arguments: argparse.Namespace) -> System:
    """The system in the file, with the values from --set."""
    return in_field(_reading(arguments), None)


def _reading(arguments: argparse.Namespace) -> Reading:
    with within_timeout(arguments):
        return shown(reading_of(read_source(arguments.file), parse_values(arguments.set)), arguments)


def read_subject(arguments: argparse.Namespace) -> System | Network:
    """The system or the network in the file, with the values from --set."""
    with within_timeout(arguments):
        found = contents(read_source(arguments.file), parse_values(arguments.set))
    return in_field(shown(found, arguments), None) if isinstance(found, Reading) else found


def shown(reading: Reading, arguments: argparse.Namespace) -> Reading:
    """Say what was read, unless it was plain .poly. Output that other programs read is kept free of it."""
    if reading.dialect != PLAIN and not arguments.json:
        is_data = arguments.command in _WRITE_DATA or getattr(arguments, "to", None)
        print(reading.summary(), file=sys.stderr if is_data else sys.stdout, flush=True)
    return reading


def read_with_modulus(arguments: argparse.Namespace) -> tuple[System, int | None]:
    """The system, and the prime that --modulus or the file gives."""
    reading = _reading(arguments)
    if arguments.modulus is None:
        return reading.system, reading.modulus
    return in_field(reading, arguments.modulus), arguments.modulus


def parse_values(settings: Iterable[str]) -> dict[str, Exact]:
    """The values of --set."""
    values = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, not {setting!r}")
        values[name.strip()] = parse_number(value, f"--set {name}")
    return values


def parse_point(text: str, flag: str) -> list[Exact]:
    """The numbers in a flag's value such as `1/2,-3+I`."""
    parser = Parser(Source(text, flag))
    point = [parser.number()]
    while parser.accept(","):
        point.append(parser.number())
    parser.finish()
    return point


def print_json(fields: Mapping[str, object]) -> None:
    print(json.dumps({"format": FORMAT, **fields}, allow_nan=False))


def write_output(pieces: Iterable[str], path: str | None) -> None:
    """To a file, whole or not at all, or else to standard output."""
    with nullcontext(sys.stdout) if path is None else replacing(path) as file:
        file.writelines(pieces)


def warn(message: str) -> None:
    print(f"fewnomial: warning: {message}", file=sys.stderr)


def keywords(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """The values of these flags and of --timeout, --seed and --threads, for the function that a command calls."""
    return {name: getattr(arguments, name) for name in (*names, "timeout", "seed", "threads")}


def conclude(arguments: argparse.Namespace, result: Any, system: System | None = None) -> int:
    """After a result is printed: warn of the notes that JSON would hide, draw any picture, and give the exit status."""
    for note in result.notes if arguments.json else ():
        warn(note)
    if hasattr(arguments, "plot"):
        write_plot(arguments, result, system)
    return INCOMPLETE if result.completeness == "incomplete" else DONE
