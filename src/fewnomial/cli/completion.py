"""`fewnomial completion`: a shell's script, made from the commands' own parsers."""

from __future__ import annotations

import argparse
import importlib
import shlex
from collections.abc import Iterator
from typing import NamedTuple

from fewnomial.cli import COMMANDS, DONE
from fewnomial.io.examples import SERIES, SINGLES


class _Flag(NamedTuple):
    name: str
    summary: str
    takes_value: bool
    takes_file: bool
    choices: tuple[str, ...]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=list(_SCRIPTS))
    parser.epilog = (
        'In ~/.bashrc, or in ~/.zshrc after compinit, write eval "$(fewnomial completion SHELL)"; it starts faster '
        "to save the script and source that. For fish, save it as ~/.config/fish/completions/fewnomial.fish."
    )


def run(arguments: argparse.Namespace) -> int:
    print("\n".join(_SCRIPTS[arguments.shell]()))
    return DONE


def _flags(command: str) -> list[_Flag]:
    parser = argparse.ArgumentParser()
    importlib.import_module(f"{__package__}.{command}").add_arguments(parser)
    return [
        _Flag(
            action.option_strings[-1],
            (action.help or "") % vars(action),
            action.nargs != 0,
            str(action.metavar).startswith("FILE"),
            tuple(action.choices or ()),
        )
        for action in parser._actions
        if action.option_strings
    ]


def _words(command: str) -> str:
    """What a command takes in place of files, if anything."""
    examples = [*(f"{name}-5" for name in SERIES), *SINGLES]
    return " ".join({"example": examples, "completion": list(_SCRIPTS)}.get(command, []))


def _bash() -> Iterator[str]:
    yield "_fewnomial() {"
    yield "  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD-1]} flags= words="
    yield f'  if ((COMP_CWORD == 1)); then words="{" ".join(COMMANDS)}" flags="--help --version"; else'
    yield "    case ${COMP_WORDS[1]} in"
    for command in COMMANDS:
        flags = _flags(command)
        yield f'      {command}) flags="{" ".join(flag.name for flag in flags)}" words="{_words(command)}"'
        for flag in flags:
            if flag.choices:
                yield f'        [[ $before == {flag.name} ]] && words="{" ".join(flag.choices)}"'
        yield "        ;;"
    yield "    esac"
    yield "  fi"
    yield "  [[ $word == -* ]] && words=$flags"
    yield '  COMPREPLY=($(compgen -W "$words" -- "$word"))'
    yield "}"
    yield "complete -o default -F _fewnomial fewnomial"


def _zsh() -> Iterator[str]:
    yield "#compdef fewnomial"
    yield "_fewnomial() {"
    yield f"  local -a tasks=({' '.join(shlex.quote(':'.join(item)) for item in COMMANDS.items())})"
    yield "  if ((CURRENT == 2)); then _describe command tasks; return; fi"
    yield "  shift words; ((CURRENT--))"
    yield "  case $words[1] in"
    for command in COMMANDS:
        specs = [f"1:name:({words})" if (words := _words(command)) else "*:file:_files"]
        for flag in _flags(command):
            summary = flag.summary.replace("[", r"\[").replace("]", r"\]")
            action = f"({' '.join(flag.choices)})" if flag.choices else "_files" if flag.takes_file else " "
            specs.append(f"*{flag.name}[{summary}]" + f":value:{action}" * flag.takes_value)
        yield f"    {command}) _arguments {shlex.join(specs)} ;;"
    yield "  esac"
    yield "}"
    yield "compdef _fewnomial fewnomial"


def _fish() -> Iterator[str]:
    for command, summary in COMMANDS.items():
        yield f"complete -c fewnomial -n __fish_use_subcommand -f -a {command} -d {shlex.quote(summary)}"
        start = f"complete -c fewnomial -n '__fish_seen_subcommand_from {command}'"
        if words := _words(command):
            yield f"{start} -f -a '{words}'"
        for flag in _flags(command):
            value = " -r" if flag.takes_file else " -x" * flag.takes_value
            choices = f" -a '{' '.join(flag.choices)}'" * bool(flag.choices)
            yield f"{start} -l {flag.name[2:]}{value}{choices} -d {shlex.quote(flag.summary)}"


_SCRIPTS = {"bash": _bash, "zsh": _zsh, "fish": _fish}
