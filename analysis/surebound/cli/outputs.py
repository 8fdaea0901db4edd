"""The files that a command is asked to write, tried before its work starts."""

from __future__ import annotations

import os
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterable

from surebound.errors import UsageError
from surebound.report.files import require_writable
from surebound.report.plots import plot_format


def add_plot_argument(parser: ArgumentParser, what: str) -> None:
    parser.add_argument(
        "--plot",
        metavar="FILE",
        type=_plot_file,
        help=f"draw {what} in a .png, .svg, .pdf or .html",
    )


def require_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    """Refuse a file that cannot be written, or whose writing would destroy another of the run's."""
    read = {os.path.realpath(path) for path in inputs if path is not None}
    written = set()
    for path in outputs:
        if path is None or path == "-":
            continue
        target = os.path.realpath(path)
        if target in read:
            raise UsageError(f"cannot write {path}: it is one of this run's inputs")
        if target in written:
            raise UsageError(f"cannot write {path}: two outputs have that name")
        require_writable(path)
        written.add(target)


def _plot_file(path: str) -> str:
    try:
        plot_format(path)
    except UsageError as error:
        raise ArgumentTypeError(str(error)) from error
    return path
