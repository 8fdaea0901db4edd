"""Proves that some runs never end, where their states go round in a circle."""

from __future__ import annotations

from collections.abc import Iterable

from surebound.code.values import Compound
from surebound.explore.state import State

_MAX_REMEMBERED = 10_000


class CycleWatch:
    """`exits` counts the times that runs left the waiting states with a chance of a result."""

    def __init__(self) -> None:
        self._barren: set[Compound] = set()  # swept since the last exit
        self._exits = 0

    def never_end(
        self, swept: list[State], waiting: Iterable[State], exits_before: int, exits: int
    ) -> bool:
        """Whether the waiting states have no variables and lead only to one another."""
        if self._exits != exits_before or len(self._barren) > _MAX_REMEMBERED:
            self._barren = set()
        self._exits = exits
        if exits != exits_before or not all(map(_is_told_by_root, swept)):
            self._barren = set()
            return False
        self._barren.update(state.root for state in swept)
        return all(state.root in self._barren for state in waiting)


def _is_told_by_root(state: State) -> bool:
    """A comparison of constants that could not be settled also steers later branches."""
    return not (state.root.symbolic or state.measure.variables or state.measure.constraints)
