"""`fewnomial monodromy`"""

from __future__ import annotations

import argparse
import sys

from fewnomial.algebra.system import System
from fewnomial.cli.family_flags import add_family_arguments, family_options, read_family, settings
from fewnomial.cli.long_flags import long_run_from
from fewnomial.cli.shared import conclude
from fewnomial.errors import InputError
from fewnomial.families.group import monodromy
from fewnomial.io.stored.families import encode_group
from fewnomial.io.stored.storage import document
from fewnomial.report.groups import group_text
from fewnomial.report.progress import progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_family_arguments(parser)
    parser.add_argument(
        "--vary", metavar="A,B,...", help="the parameters that vary (default: all without --set)"
    )


def run(arguments: argparse.Namespace) -> int:
    source, vary = read_family(arguments), arguments.vary
    if isinstance(source, System) and vary is None:
        vary = [name for name in source.parameters if name not in settings(arguments)]
    elif not isinstance(source, System) and arguments.set:
        raise InputError("the family is solved already, so its parameters can't be fixed")
    system = source if isinstance(source, System) else source.system
    with long_run_from(arguments, system), progress_bar() as progress:
        group = monodromy(source, vary=vary, progress=progress, **family_options(arguments))
    if arguments.json:
        sys.stdout.writelines(document("group", encode_group(group)))
    else:
        print(group_text(group))
    return conclude(arguments, group)
