"""The result's first two moments, integrated path by path, which is far tighter than by bins."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass

from flint import arb, fmpq

from surebound.bounding.ledger import Entry
from surebound.explore.explorer import MAX_SIZE
from surebound.explore.state import State
from surebound_solver.effort import OutOfTime, seconds_left, time_limit
from surebound_solver.expressions.graph import ZERO
from surebound_solver.integration.grid import WHOLE_LINE
from surebound_solver.integration.jobs import Job, Known, Sum
from surebound_solver.integration.planning import Planner
from surebound_solver.integration.tally import Tally
from surebound_solver.integration.workers import Workers
from surebound_solver.numbers import interval as intervals
from surebound_solver.numbers.interval import Interval

_ROUNDS = 3


@dataclass(frozen=True)
class Moments:
    """Unnormalised integrals of `result - centre` and of its square."""

    centre: fmpq
    first: Interval = intervals.ZERO
    second: Interval = intervals.ZERO

    def plus(self, first: Interval, second: Interval) -> Moments:
        return Moments(self.centre, self.first + first, self.second + second)

    def with_entry(self, entry: Entry) -> Moments:
        offsets = entry.values - Interval.of(self.centre)
        return self.plus(entry.mass * offsets, entry.mass * offsets.power(fmpq(2)))

    def mean_and_deviation(self, mass: Interval) -> tuple[Interval, Interval]:
        shift = self.first / mass
        variance = self.second / mass - shift.power(fmpq(2))
        return shift + Interval.of(self.centre), variance.power(fmpq(1, 2))


class MomentLedger:
    """Moments are taken about the middle of the bins, where they cancel least."""

    def __init__(self, left: fmpq, right: fmpq) -> None:
        self._known = Moments((left + right) / 2)
        self._reach = (right - left) / 4
        self._paths: list[State] = []
        self._size = 0

    def add_entry(self, entry: Entry) -> None:
        self._known = self._known.with_entry(entry)

    def add_path(self, path: State) -> None:
        self._size += path.size
        if self._size <= MAX_SIZE // 4:
            self._paths.append(path)

    def integrate(self, open_entries: Iterable[Entry], goal: float) -> Moments | None:
        """With a modest effort. None if the paths were too many to keep."""
        if self._size > MAX_SIZE // 4:
            return None
        moments, planner = self._known, Planner()
        for entry in open_entries:
            moments = moments.with_entry(entry)
        if not (self._paths and moments.second.is_bounded()):
            return None if self._paths else moments
        # A score cannot be negative, but the first moment is a difference of two squares.
        seconds = seconds_left() / 4
        second = self._square_about(moments.centre, planner, goal, seconds)
        reach = self._reach_for(second)
        left, right = (
            self._square_about(moments.centre + shift, planner, goal, seconds)
            for shift in (-reach, reach)
        )
        return moments.plus((left - right) / Interval.of(4 * reach), second)

    def _reach_for(self, second: Interval) -> fmpq:
        """The two squares cancel unless their centres are about as far apart as the results."""
        mass = sum((path.mass.upper for path in self._paths), arb(0))
        spread = (second.lower / mass).sqrt().mid()
        return intervals.to_rational(spread) if 1e300 > spread > 4 * self._reach else self._reach

    def _square_about(self, point: fmpq, planner: Planner, goal: float, seconds: float) -> Interval:
        jobs: list[Job] = [Known(Tally.of(1))]
        for path in self._paths:
            if scored := path.measure.scored((path.root.items[0] - point) ** 2):
                jobs.append(planner.job(scored, ZERO, WHOLE_LINE))
        total = Sum(jobs)
        with contextlib.suppress(OutOfTime), time_limit(seconds):
            for _ in range(_ROUNDS):
                if not total.exhausted and total.tally.looseness() > goal:
                    total.refine(goal, Workers())
        return total.tally.total
