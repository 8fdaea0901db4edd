"""MODEL and `--data`, which every command takes."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

import surebound
from surebound.errors import UsageError

if TYPE_CHECKING:
    from flint import fmpq

    from surebound.language.model import Model


def add_model_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a .spcf file, or - for standard input")
    parser.add_argument(
        "--data",
        metavar="NAME=FILE[:COLUMN]",
        type=_data_binding,
        action="append",
        default=[],
        help="bind NAME to the list of numbers in a column of a table; may be repeated",
    )


def read_model(options: Namespace) -> Model:
    data = _read_data(options.data)
    if options.model != "-":
        return surebound.load(options.model, data=data)
    from surebound.limits import MAX_MODEL_BYTES
    from surebound.text import decode

    if sys.stdin is None:
        raise UsageError("standard input is closed, so there is no model to read")
    raw = sys.stdin.buffer.read(MAX_MODEL_BYTES + 1)
    if len(raw) > MAX_MODEL_BYTES:
        raise UsageError(f"the model is longer than the limit of {MAX_MODEL_BYTES:,} bytes")
    return surebound.parse(decode(raw), name="<stdin>", data=data)


def input_files(options: Namespace) -> list[str]:
    return [options.model, *(path for _, path, _ in options.data)]


def _data_binding(text: str) -> tuple[str, str, str | None]:
    name, _, place = text.partition("=")
    if not name or not place:
        raise ArgumentTypeError(f"expected NAME=FILE or NAME=FILE:COLUMN, not '{text}'")
    from surebound.language.data import split_file_and_column

    return name, *split_file_and_column(place)


def _read_data(bindings: list[tuple[str, str, str | None]]) -> dict[str, list[fmpq]] | None:
    if not bindings:
        return None
    from surebound.tables import read_exact_column

    data: dict[str, list[fmpq]] = {}
    for name, path, column in bindings:
        if name in data:
            raise UsageError(f"--data binds `{name}` twice")
        data[name] = read_exact_column(path, column)
    return data
