"""Columns of numbers from files as people have them, for samples and for a model's data."""

from __future__ import annotations

import os

from flint import fmpq

from surebound.tables.files import read_table


def read_exact_column(path: str | os.PathLike[str], column: str | int | None = None) -> list[fmpq]:
    """The numbers of one column, exactly as written. Raises `DataError`.

    `column` is a name, or a position counted from 1; a file with one column of numbers needs none.
    """
    table = read_table(path, has_columns=column is not None)
    return table.exact(table.choose(column))
