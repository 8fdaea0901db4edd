"""Halves boxes where the gap is.

First best-first and in memory, to find the mass. Then in shards, each searched depth-first down to
a threshold and afresh in every round, so that memory stays small and a shard can go to any worker.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

import numpy as np

from surebound_solver.effort import checkpoint
from surebound_solver.integration.boxes.enclosure import Enclosure, enclosure_of
from surebound_solver.integration.boxes.problem import Boxes, Problem
from surebound_solver.integration.jobs import Job
from surebound_solver.integration.tally import Tally
from surebound_solver.integration.workers import Workers
from surebound_solver.numbers.batch import Floats, Indices

_BATCH = 4096  # boxes; its arrays stay in the processor's cache
_SEED_ENTRIES = 48_000  # boxes times axes, from which on shards take over
_SMALLEST_WAVE = 128
_MIN_SHARDS = 12
_MAX_GROWTH = 64.0  # of the threshold's inverse, in one round


@dataclass(frozen=True)
class _Leaves:
    boxes: Boxes
    log_gap: Floats
    log_lower: Floats
    along: Indices


@dataclass
class _Shard:
    seeds: Boxes
    tally: Tally
    evaluated: int


class BoxJob(Job):
    """`limit` caps the number of boxes, for the paper's method."""

    def __init__(self, problem: Problem, limit: int | None = None) -> None:
        self._problem = problem
        self._enclosure = Enclosure(problem)
        self._limit = limit
        self._shards: list[_Shard] = []
        self._threshold = math.inf
        self._seconds = 0.0
        self._idle_rounds = 0
        with np.errstate(all="ignore"):
            boxes = Boxes.covering(problem)
            self._leaves = self._assess(boxes)
            self._tally = self._tally_of(boxes)

    @property
    def tally(self) -> Tally:
        if self._shards:
            return self._tally.meet(Tally.sum([shard.tally for shard in self._shards]))
        return self._tally

    @property
    def exhausted(self) -> bool:
        return self._idle_rounds >= 2

    def refine(self, goal: float, workers: Workers) -> None:
        before = self.tally
        seeds = _SEED_ENTRIES // len(self._problem.axes) + 4 * self._problem.grid.size
        room = self._limit or seeds
        with np.errstate(all="ignore"):
            if len(self._leaves.boxes) < room:
                target = min(room, max(4 * len(self._leaves.boxes), 2048))
                if not self._grow(target, goal):
                    self._idle_rounds = 2
                self._tally = self._tally.meet(self._tally_of(self._leaves.boxes))
            elif self._limit or not before.gap().is_finite():
                self._idle_rounds = 2
            else:
                self._search_shards(before.looseness() / max(goal, 1e-14), workers)
                progress = self.tally.gap() < before.gap() * 0.97
                self._idle_rounds = 0 if progress else self._idle_rounds + 1

    def _batches(self, boxes: Boxes) -> list[Boxes]:
        return [boxes[start : start + _BATCH] for start in range(0, len(boxes), _BATCH)]

    def _assess(self, boxes: Boxes) -> _Leaves:
        columns = []
        for batch in self._batches(boxes):
            found = self._enclosure(batch)
            log_lower = found.log_lower + np.log(found.entries[0].lower)
            columns.append((found.log_gap, log_lower, found.along))
        return _Leaves(boxes, *map(np.concatenate, zip(*columns, strict=True)))

    def _tally_of(self, boxes: Boxes) -> Tally:
        size = self._problem.grid.size
        return Tally.sum([self._enclosure(batch).tally(size) for batch in self._batches(boxes)])

    def _grow(self, target: int, goal: float) -> bool:
        """Halves the loosest boxes, wave by wave. False if none could be halved."""
        start = len(self._leaves.boxes)
        while (count := len(self._leaves.boxes)) < target:
            leaves = self._leaves
            gap, mass = (np.logaddexp.reduce(logs) for logs in (leaves.log_gap, leaves.log_lower))
            if count > start and gap < mass + math.log(max(goal, 1e-300)):
                break
            open_gap = np.where(leaves.along >= 0, leaves.log_gap, -np.inf)
            # Of boxes with no upper bound, the largest go first.
            order = np.lexsort((leaves.boxes.splits.sum(axis=0), -open_gap))
            near_worst = int((open_gap >= open_gap.max() - math.log(8)).sum())
            wave = min(max(near_worst, count // 8, _SMALLEST_WAVE), target - count)
            wave = min(wave, int((open_gap > -np.inf).sum()))
            if not wave:
                return count > start
            chosen, others = order[:wave], order[wave:]
            halves = self._assess(self._divided(leaves.boxes[chosen], leaves.along[chosen]))
            self._leaves = _Leaves(
                Boxes.join([leaves.boxes[others], halves.boxes]),
                np.append(leaves.log_gap[others], halves.log_gap),
                np.append(leaves.log_lower[others], halves.log_lower),
                np.append(leaves.along[others], halves.along),
            )
        return True

    def _divided(self, boxes: Boxes, along: Indices) -> Boxes:
        """Halved; on a line, several times over, as a small batch costs as much as a full one."""
        boxes = boxes.halved(self._problem, along)
        while len(self._problem.axes) == 1 and len(boxes) < 4 * _SMALLEST_WAVE and not self._limit:
            middles = boxes.middles(self._problem)
            if not ((boxes.lower < middles) & (middles < boxes.upper)).all():
                break
            boxes = boxes.halved(self._problem, np.zeros(len(boxes), dtype=np.intp))
        return boxes

    def _search_shards(self, excess: float, workers: Workers) -> None:
        if not self._shards:
            leaves, count = self._leaves, max(_MIN_SHARDS, 2 * workers.width)
            order = np.argsort(leaves.log_gap)
            started = time.monotonic()
            seeds = [leaves.boxes[order[number::count]] for number in range(min(count, len(order)))]
            self._shards = [_Shard(part, self._tally_of(part), len(part)) for part in seeds]
            self._seconds = time.monotonic() - started
            self._threshold = float(leaves.log_gap.max(where=leaves.along >= 0, initial=-1e9))
        # With error of order p in d dimensions, the gap goes as the threshold to the p / (p + d).
        order_of_error = 2.5
        exponent = 1 + len(self._problem.axes) / order_of_error
        growth = min(max(min(excess, 1e6) ** exponent, 3.0), _MAX_GROWTH)
        threshold = self._threshold - math.log(growth)
        units = [
            (self._problem, shard.seeds, threshold, shard.evaluated * int(4 * growth))
            for shard in self._shards
        ]
        expected, self._seconds = self._seconds * growth ** (1 - 1 / exponent), 0.0
        for number, (tally, evaluated, seconds) in workers.run(search_shard, units, expected):
            shard = self._shards[number]
            shard.tally, shard.evaluated = shard.tally.meet(tally), evaluated
            self._seconds += seconds
            workers.heartbeat()
        self._threshold = threshold


def search_shard(
    problem: Problem, seeds: Boxes, threshold: float, budget: int
) -> tuple[Tally, int, float]:
    """The seeds' tally once no log gap is above `threshold`; the boxes and the seconds it took."""
    started = time.monotonic()
    enclosure, size = enclosure_of(problem), problem.grid.size
    stack, tallies, evaluated = [seeds], [], 0
    with np.errstate(all="ignore"):
        while stack:
            checkpoint()
            boxes = stack.pop()
            while stack and len(boxes) < _BATCH // 2:
                boxes = Boxes.join([stack.pop(), boxes])
            if len(boxes) > _BATCH:
                stack.append(boxes[:-_BATCH])
                boxes = boxes[-_BATCH:]
            found = enclosure(boxes)
            evaluated += len(boxes)
            loose = (found.log_gap > threshold) & (found.along >= 0) & (evaluated < budget)
            tallies.append(found.tally(size, ~loose))
            if len(tallies) > 64:
                tallies = [Tally.sum(tallies)]
            if loose.any():
                stack.append(boxes[loose].halved(problem, found.along[loose]))
    return Tally.sum(tallies), evaluated, time.monotonic() - started
