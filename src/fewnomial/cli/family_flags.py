"""What `sweep` and `monodromy` have in common: a system or a saved family, and how to solve its generic member."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import Any, get_args

from fewnomial.algebra.parsing import parse_number
from fewnomial.algebra.system import System
from fewnomial.cli.long_flags import add_long_run_arguments
from fewnomial.cli.loop_flags import add_loop_arguments, loop_options
from fewnomial.cli.shared import add_common_arguments, add_timeout_argument, keywords, read_system
from fewnomial.errors import InputError
from fewnomial.families.family import Family
from fewnomial.io.stored.storage import is_stored, load
from fewnomial.solving.steps import Method


def add_family_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    parser.epilog = "FILE may also be a family that `sweep --save-family` or fewnomial.save wrote."
    parser.add_argument("--method", choices=get_args(Method), default="auto", help="for the generic member")
    parser.add_argument("--torus", action="store_true", help="only solutions with no zero coordinate")
    add_timeout_argument(parser)
    add_loop_arguments(parser)
    add_long_run_arguments(parser)


def family_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `fewnomial.family`."""
    options = keywords(arguments, "method", "torus")
    return {**options, "monodromy": loop_options(arguments)}


def settings(arguments: argparse.Namespace) -> dict[str, str]:
    """The texts of --set, by name."""
    return {name.strip(): value for name, _, value in (setting.partition("=") for setting in arguments.set)}


def read_family(arguments: argparse.Namespace) -> System | Family:
    """In a saved family, --set gives values to the parameters that vary there."""
    if not is_stored(arguments.file):
        return read_system(arguments)
    saved = load(arguments.file)
    if not isinstance(saved, Family):
        raise InputError("this is a saved result, but neither a system nor a family", source=arguments.file)
    if arguments.method != "auto" or arguments.torus or loop_options(arguments):
        raise InputError("the family is solved already, so --method, --torus and the like don't apply")
    values = {name: parse_number(text, f"--set {name}") for name, text in settings(arguments).items()}
    return replace(saved, system=replace(saved.system, source=arguments.file).with_values(values))
