"""Advances sets of states by one turn of their loops, and keeps what they leave."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Iterable

from surebound.code.instructions import Program
from surebound.code.values import AFFINE, HALT, compound
from surebound.explore.guards import Undecided
from surebound.explore.machine import Machine
from surebound.explore.merging import Pool, merged_at_join
from surebound.explore.state import State
from surebound_solver.effort import TooLarge
from surebound_solver.measures.measure import Measure

MAX_SIZE = 2_000_000  # of the states held between sweeps; twice this is still well under 1 GB
TOO_MANY_PATHS = "there are too many paths to hold in memory"
_ORDERED_FRAMES = 24

_Order = tuple[tuple[int, int], ...]


class Explorer:
    """Every run is in `finished`, `waiting` or `frozen`, or in the caller's hands."""

    def __init__(self, program: Program, merging: bool) -> None:
        self._merging = merging
        self._machine = Machine(program, merging)
        self.start = State(compound(program.entry, HALT), Measure())
        self.finished = Pool(merging)
        self.waiting = Pool(merging)
        self.waiting.add_simplified(self.start)
        self.frozen: list[tuple[State, str]] = []  # cannot go on, and why
        self.complete: Counter[int] = Counter()  # paths, by the functions that they entered
        self.pruned: Counter[int] = Counter()
        self.marks = 0
        self.work = 0

    @property
    def size(self) -> int:
        return self.finished.size + self.waiting.size

    def sweep(self, states: Iterable[State]) -> None:
        """Runs each state until it ends or loops. If this raises, some of their runs are lost."""
        ready = list(states)
        groups: dict[tuple[_Order, int], list[State]] = {}
        queue: list[tuple[_Order, int]] = []
        size = 0
        while ready or queue:
            if not ready:
                group = groups.pop(heapq.heappop(queue))
                size -= sum(state.size for state in group)
                ready = merged_at_join(group)
                continue
            state = ready.pop()
            if size + self.size > 2 * MAX_SIZE:
                self.frozen.append((state, TOO_MANY_PATHS))
                continue
            for joining in self._run(state, alone=not (ready or queue) or not self._merging):
                if not self._merging:
                    ready.append(joining)
                    continue
                key = _order(joining), joining.place.number
                if key not in groups:
                    heapq.heappush(queue, key)
                groups.setdefault(key, []).append(joining)
                size += joining.size

    def _run(self, state: State, alone: bool) -> list[State]:
        try:
            progress = self._machine.run(state, alone)
        except TooLarge as error:
            self.frozen.append((state, str(error)))
            return []
        except Undecided:
            self.frozen.append((state, "it is not known whether a value is an integer"))
            return []
        self.marks |= progress.marks
        self.work += progress.work + state.size // 3
        self.pruned.update(progress.pruned)
        for finished in progress.finished:
            (self.complete if self.finished.add(finished) else self.pruned)[finished.functions] += 1
        for looping in progress.looping:
            if not self.waiting.add(looping):
                self.pruned[looping.functions] += 1
        return progress.joining


def _order(state: State) -> _Order:
    """Earlier for a state that the program's control flow reaches earlier."""
    frame = state.root.items[-1]
    places = [(0, state.place.place)]
    if frame.length > _ORDERED_FRAMES:
        return ((-frame.length, state.place.place),)
    while frame is not HALT:
        if frame.tag != AFFINE:
            places.append((0, frame.tag.place))
        frame = frame.items[-1]
    return tuple(reversed(places))
