"""Opening a table. Its first bytes tell its format, whatever its name."""

from __future__ import annotations

import os
from pathlib import Path

from surebound.errors import DataError
from surebound.tables.delimited import DelimitedTable
from surebound.tables.table import Table
from surebound.text import decode

_NUMPY = (b"\x93NUMPY", b"PK\x03\x04")
_NETCDF = b"\x89HDF"
_UNREADABLE = {
    b"\x1f\x8b": "it is compressed; unpack it first",
    b"\xd0\xcf\x11\xe0": "it is a workbook; save the table as CSV",
    b"PAR1\x15": "it is a Parquet file; save the table as CSV",
    b"CDF\x01": "it is classic NetCDF; save it as NetCDF 4, as ArviZ does",
    b"CDF\x02": "it is classic NetCDF; save it as NetCDF 4, as ArviZ does",
}


def read_table(path: str | os.PathLike[str], *, has_columns: bool = False) -> Table:
    """`has_columns` says that an array's last axis counts columns, even where it is long."""
    name = os.fspath(path)
    try:
        raw = Path(path).read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise DataError(f"{name}: cannot read it: {reason}") from None
    return parse_table(name, raw, has_columns=has_columns)


def parse_table(name: str, raw: bytes, *, has_columns: bool = False) -> Table:
    if raw.startswith((*_NUMPY, _NETCDF)):
        from surebound.tables import arrays  # a model with data in text needs no NumPy

        if raw.startswith(_NETCDF):
            return arrays.read_netcdf(name, raw)
        return arrays.read_numpy(name, raw, has_columns=has_columns)
    for start, reason in _UNREADABLE.items():
        if raw.startswith(start):
            raise DataError(f"{name}: cannot read it: {reason}")
    text = decode(raw)
    if "\0" in text:
        raise DataError(f"{name}: cannot read it: it is neither text, .npy nor NetCDF")
    return DelimitedTable(name, text)
