"""The command line's grammar. Each command's module adds its own part."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NoReturn

from surebound.cli import analyse, check, console, simulate, types
from surebound.errors import UsageError

_EXAMPLES = """\
examples:
  surebound analyse model.spcf                  bounds on the posterior, as a table
  surebound analyse model.spcf --plot out.png   and as a picture
  surebound check model.spcf draws.csv          is my sampler right?
  surebound COMMAND --help                      a command's options

exit status:
  0 done, 1 samples refuted, 2 a fault in the model, the samples or the call,
  3 check cannot tell, 130 interrupted
"""
_NEGATIVE_NUMBER = re.compile(r"-([\d.][\d.,_/]*(e[-+]?\d+)?|inf|infinity|∞|nan)", re.IGNORECASE)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any):
        # An abbreviation that works today would break when a flag is added.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(**options, allow_abbrev=False, formatter_class=formatter)

    def print_help(self, file: Any = None) -> None:
        console.print_result(self.format_help())

    def error(self, message: str) -> NoReturn:
        message = message.replace("' -", "'-").replace("  -", " -")
        raise UsageError(f"{message}\nSee `{self.prog} --help`.")


class _Version(argparse.Action):
    def __call__(self, *_: Any, **__: Any) -> NoReturn:
        from importlib.metadata import version

        console.print_result(f"surebound {version('surebound')}\n")
        sys.exit(0)


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="surebound",
        description="Guaranteed bounds on the posterior of a probabilistic program.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module, name, aliases in [
        (analyse, "analyse", ["analyze"]),
        (types, "types", []),
        (simulate, "simulate", []),
        (check, "check", []),
    ]:
        command = commands.add_parser(
            name,
            aliases=aliases,
            help=module.__doc__,
            description=module.__doc__,
            epilog=module.EXAMPLES,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    if not arguments:
        console.print_note(parser.format_help())
        parser.error("name a command")
    return parser.parse_args([_unambiguous(*pair) for pair in pairwise([*arguments, ""])])


def _unambiguous(word: str, following: str) -> str:
    # argparse takes `-1e-3` and `-inf` for flags, but no word that starts with a space.
    if _NEGATIVE_NUMBER.fullmatch(word):
        return " " + word
    # In `--csv model.spcf` the name is the model's.
    if word == "--csv" and following.lower().endswith(".spcf"):
        return "--csv=-"
    return word
