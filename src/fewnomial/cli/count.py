"""`fewnomial count`: bounds on the number of isolated solutions."""

from __future__ import annotations

import argparse

from fewnomial.cli import DONE
from fewnomial.cli.plot_flags import add_plot_arguments, check_plot, write_plot
from fewnomial.cli.shared import (
    add_common_arguments,
    add_timeout_argument,
    keywords,
    print_json,
    read_system,
)
from fewnomial.report.progress import progress_bar
from fewnomial.solving.counting import CHOICES, FIGURES, count


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    parser.add_argument(
        "--only",
        action="append",
        type=lambda name: name.replace("-", "_"),
        choices=CHOICES,
        metavar="NAME",
        help=f"compute just this, however long it takes; may be repeated ({', '.join(CHOICES)})",
    )
    add_timeout_argument(parser)
    add_plot_arguments(parser, "subdivision", "polytopes")


def run(arguments: argparse.Namespace) -> int:
    check_plot(arguments)
    system = read_system(arguments)
    with progress_bar() as progress:
        counts = count(system, only=arguments.only, progress=progress, **keywords(arguments))
    if arguments.json:
        terms = counts.redundant_terms
        print_json(
            {
                **{name: getattr(counts, name) for name in (*FIGURES, "groups", "notes", "seed")},
                "redundant_terms": None if terms is None else [list(map(str, row)) for row in terms],
            }
        )
    else:
        print(counts)
    write_plot(arguments, counts, system)
    return DONE
