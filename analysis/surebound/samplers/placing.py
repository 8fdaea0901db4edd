"""The cell of each draw, where rounding may have moved it across an edge."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_RELATIVE_ROUNDING = 5e-6  # six printed digits, as CmdStan's; single precision is finer
_MOST_OF_A_BIN = 1e-3


def place(values: Floats, edges: Floats) -> tuple[Indices, Indices]:
    """Each draw's cell, and its half-cell: 2c if surely in cell c, 2c + 1 if in c or c + 1."""
    last = len(edges) - 1
    cells = np.searchsorted(edges, values, side="right") - (values == edges[last])
    if np.all(values == np.rint(values)):
        return cells, 2 * cells
    nearest = np.searchsorted(edges[:-1] / 2 + edges[1:] / 2, values)
    reach = min(_RELATIVE_ROUNDING * np.abs(edges).max(), _MOST_OF_A_BIN * np.diff(edges).max())
    is_near = np.abs(values - edges[nearest]) <= max(reach, 4 * np.spacing(np.abs(edges).max()))

    # An edge belongs to one of its cells. A draw on that side is taken for an atom on the edge,
    # unless the other cell holds a spread of values, of which it may be a rounded one.
    across = np.where(nearest == last, last + 1, nearest)
    is_doubtful = is_near & ((cells == across) | _is_spread(values, cells, last + 2)[across])
    return cells, np.where(is_doubtful, 2 * nearest + 1, 2 * cells)


def _is_spread(values: Floats, cells: Indices, cell_count: int) -> NDArray[np.bool_]:
    """Whether each cell holds more than one value."""
    example = np.zeros(cell_count)
    example[cells] = values
    return np.bincount(cells[values != example[cells]], minlength=cell_count) > 0
