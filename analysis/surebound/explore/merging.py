"""Adds up states whose futures are the same."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace

from surebound.code.values import map_reals, symbolic_reals
from surebound.explore.state import State
from surebound_solver.effort import TooLarge
from surebound_solver.expressions.graph import ZERO
from surebound_solver.integration.closed_factors import integrate_closed_factor
from surebound_solver.measures.addition import added, addition_key
from surebound_solver.measures.simplification import simplify

_PARTNERS_TRIED = 6
_MANY_SIBLINGS = 8


def simplified(state: State) -> State | None:
    """With every variable integrated out that its future does not need. None if it has no mass."""
    reals = symbolic_reals(state.root)
    try:
        found = simplify(state.measure, reals, [integrate_closed_factor])
    except TooLarge:
        return replace(state, measure=state.measure.settled())
    if found is None:
        return None
    measure, new_reals = found
    root = map_reals(state.root, dict(zip(reals, new_reals, strict=True)).__getitem__)
    return replace(state, root=root, measure=measure)


class Pool:
    """States, of which those that can be added are, if `merges`."""

    def __init__(self, merges: bool = True) -> None:
        self._merges = merges
        self._groups: dict[Hashable, list[State]] = {}
        self.size = 0  # of all its states

    def __iter__(self) -> Iterator[State]:
        return (state for group in self._groups.values() for state in group)

    def take_all(self) -> list[State]:
        states, self._groups, self.size = list(self), {}, 0
        return states

    def remove(self, states: set[State]) -> None:
        groups = (
            (key, [s for s in group if s not in states]) for key, group in self._groups.items()
        )
        self._groups = {key: group for key, group in groups if group}
        self.size = sum(state.size for state in self)

    def add(self, state: State) -> bool:
        """False if the state is found to have no mass."""
        ready = simplified(state) if self._merges else state
        if ready is not None:
            self.add_simplified(ready)
        return ready is not None

    def add_simplified(self, state: State) -> None:
        key = (state.root, addition_key(state.measure)) if self._merges else None
        group = self._groups.setdefault(key, [])
        for place in range(len(group))[-_PARTNERS_TRIED:] if self._merges else ():
            other = group[place]
            if (total := added(other.measure, state.measure)) is not None:
                group[place] = replace(
                    other, measure=total, functions=other.functions | state.functions
                )
                self.size += group[place].size - other.size
                return
        group.append(state)
        self.size += state.size


def merged_at_join(states: list[State]) -> list[State]:
    """Merges where that is cheap or needed. Few unlike states may as well wait for their loop."""
    by_root: dict[Hashable, list[State]] = {}
    for state in states:
        by_root.setdefault(state.root, []).append(state)
    by_shape: dict[Hashable, list[list[State]]] = {}
    for twins in by_root.values():
        shape = map_reals(twins[0].root, lambda _: ZERO) if len(states) > _MANY_SIBLINGS else None
        by_shape.setdefault(shape, []).append(twins)
    pool, untouched = Pool(), []
    for family in by_shape.values():
        crowded = sum(map(len, family)) > _MANY_SIBLINGS
        for twins in family:
            if crowded or len(twins) > 1 or not twins[0].root.symbolic:
                for state in twins:
                    pool.add(state)
            else:
                untouched += twins
    return [*pool, *untouched]
