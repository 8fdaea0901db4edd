"""Tables whose columns are arrays: from Python, `.npy`, `.npz` and ArviZ's NetCDF."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surebound.errors import DataError
from surebound.tables.table import Table


class ArrayTable(Table):
    """Each column has the shape (draws,) or (chains, draws)."""

    def __init__(self, name: str, columns: Sequence[tuple[str, NDArray[Any]]]):
        self.name = name
        self.headers = [header for header, _ in columns]
        self._arrays = [array for _, array in columns]
        self.numeric = [i for i, array in enumerate(self._arrays) if array.dtype.kind in "biufO"]

    def floats(self, column: int) -> NDArray[Any]:
        return as_floats(self._arrays[column], f"{self.name}: {self.title(column)}")

    def written(self, column: int) -> Sequence[Any]:
        array = self._arrays[column]
        return list((array if array.dtype.kind in "iuf" else self.floats(column)).ravel())

    def labels(self, column: int) -> Sequence[Any]:
        return [str(label) for label in self._arrays[column].ravel().tolist()]

    def error_at(self, column: int, entry: int, message: str) -> DataError:
        index = np.unravel_index(entry, self._arrays[column].shape)
        return DataError(f"{self.name}, at index {', '.join(map(str, index))}: {message}")


def as_array(values: Any, name: str) -> NDArray[Any]:
    if np.ma.is_masked(values):
        return np.where(values.mask, np.nan, values.data)
    try:
        return np.asarray(values)
    except (TypeError, ValueError, RuntimeError) as error:
        raise DataError(f"{name}: not an array of numbers ({error})") from None


def as_floats(array: NDArray[Any], name: str) -> NDArray[np.float64]:
    try:
        if array.dtype.kind in "biufO":
            with np.errstate(all="ignore"):
                return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise DataError(f"{name} does not hold real numbers")


def from_array(name: str, array: NDArray[Any], *, has_columns: bool = False) -> ArrayTable:
    """Two axes are (chains, draws), unless the array is tall or is said to have columns."""
    if array.dtype.names:
        return from_variables(name, {field: array[field] for field in array.dtype.names})
    if not 1 <= array.ndim <= 3 or not array.size:
        raise DataError(f"{name}: expected an array of numbers, but its shape is {array.shape}")
    if array.ndim == 3 or (array.ndim == 2 and (has_columns or len(array) > array.shape[1])):
        return ArrayTable(name, [("", array[..., i]) for i in range(array.shape[-1])])
    return ArrayTable(name, [("", array)])


def from_variables(name: str, variables: Mapping[Any, Any], *, chained: bool = False) -> ArrayTable:
    """A vector `mu` gives the columns `mu[0]`, `mu[1]` and so on."""
    columns = []
    for key, values in variables.items():
        array = as_array(values, f"{name}: {key!r}")
        if not array.ndim or not array.size:
            continue
        axes = 2 if array.ndim > 1 and (chained or len(array) <= array.shape[1]) else 1
        for index in np.ndindex(array.shape[axes:]):
            suffix = f"[{','.join(map(str, index))}]" if index else ""
            columns.append((f"{key}{suffix}", array[(..., *index)]))
    return ArrayTable(name, columns)


def read_numpy(name: str, raw: bytes, *, has_columns: bool) -> ArrayTable:
    try:
        loaded = np.load(io.BytesIO(raw), allow_pickle=False)
        variables = None if isinstance(loaded, np.ndarray) else dict(loaded)
    except Exception as error:  # NumPy's header parser and zipfile raise a dozen kinds
        raise DataError(f"{name}: cannot read it as a NumPy file ({error})") from None
    if variables is None:
        return from_array(name, loaded, has_columns=has_columns)
    if not all(isinstance(array, np.ndarray) for array in variables.values()):
        raise DataError(f"{name}: cannot read a workbook or an archive; save the table as CSV")
    return from_variables(name, variables)


def read_netcdf(name: str, raw: bytes) -> ArrayTable:
    try:
        import h5netcdf
        import h5py  # noqa: F401  (h5netcdf would miss it only later)
    except ImportError:
        raise DataError(
            f"{name}: reading NetCDF needs an extra: pip install 'surebound[netcdf]'"
        ) from None
    try:
        with h5netcdf.File(io.BytesIO(raw), "r") as file:
            group = file.groups.get("posterior", file)
            variables = {
                key: _chains_first(variable[...], variable.dimensions)
                for key, variable in group.variables.items()
                if {"chain", "draw"} <= set(variable.dimensions)
            }
    except Exception as error:  # HDF5 reports damage in as many ways
        raise DataError(f"{name}: cannot read it as NetCDF ({error})") from None
    if not variables:
        raise DataError(f"{name}: found no posterior variable with the axes 'chain' and 'draw'")
    return from_variables(name, variables, chained=True)


def from_dataset(name: str, dataset: Any) -> ArrayTable:
    """From xarray, whose axes have names."""
    variables = {
        key: _chains_first(variable.values, variable.dims)
        for key, variable in dataset.data_vars.items()
        if {"chain", "draw"} <= set(variable.dims)
    }
    if not variables:
        return from_variables(name, dataset.data_vars)
    return from_variables(name, variables, chained=True)


def _chains_first(array: NDArray[Any], axes: Sequence[str]) -> NDArray[Any]:
    return np.moveaxis(array, (axes.index("chain"), axes.index("draw")), (0, 1))
