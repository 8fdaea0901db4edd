"""Exact row reduction on sparse rows."""

from __future__ import annotations

from collections.abc import Mapping

from flint import fmpq

SparseRow = Mapping[int, fmpq]


def add_multiple(target: dict[int, fmpq], scale: fmpq, row: SparseRow) -> None:
    for place, entry in row.items():
        if total := target[place] + scale * entry if place in target else scale * entry:
            target[place] = total
        else:
            target.pop(place, None)


class Span:
    """The space spanned by the rows given so far, whose basis is the independent ones."""

    def __init__(self) -> None:
        self.basis: list[SparseRow] = []
        self.pivots: list[int] = []
        # For each pivot, a row that is 0 at the earlier pivots, and its coordinates in the basis.
        self._reduced: list[tuple[dict[int, fmpq], dict[int, fmpq]]] = []

    def add(self, row: SparseRow) -> dict[int, fmpq]:
        """Takes in a row, and returns its coordinates in the basis."""
        rest = dict(row)
        coordinates: dict[int, fmpq] = {}
        for pivot, (reduced, recipe) in zip(self.pivots, self._reduced, strict=True):
            if pivot in rest:
                scale = rest[pivot] / reduced[pivot]
                add_multiple(rest, -scale, reduced)
                add_multiple(coordinates, scale, recipe)
        if not rest:
            return coordinates
        place = len(self.basis)
        self.basis.append(row)
        self.pivots.append(min(rest))
        self._reduced.append((rest, {**{k: -c for k, c in coordinates.items()}, place: fmpq(1)}))
        return {place: fmpq(1)}

    def right_inverse(self) -> dict[int, dict[int, fmpq]]:
        """For each pivot column, its value as a combination of the basis rows' values, when
        every other column is 0.
        """
        solved: dict[int, dict[int, fmpq]] = {}
        for pivot, (reduced, recipe) in zip(self.pivots[::-1], self._reduced[::-1], strict=True):
            value = dict(recipe)
            for column, entry in reduced.items():
                if column in solved:
                    add_multiple(value, -entry, solved[column])
            solved[pivot] = {place: entry / reduced[pivot] for place, entry in value.items()}
        return solved
