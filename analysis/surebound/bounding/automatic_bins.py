"""Picks bins for a model that names none, by rough analyses on ever narrower grids."""

from __future__ import annotations

import contextlib

from flint import arb, fmpq

from surebound.bounding.auto import Auto
from surebound.bounding.bins import Question, round_edges
from surebound.code.instructions import Program
from surebound.explore.state import State
from surebound.types.lattice import Range
from surebound_solver.effort import OutOfTime, TooLarge, checkpoint, seconds_left, time_limit
from surebound_solver.integration.grid import Grid
from surebound_solver.integration.jobs import Job, Known, Sum
from surebound_solver.integration.location import FAR, locate
from surebound_solver.integration.tally import Tally
from surebound_solver.integration.workers import Workers

_TAIL = 1e-4  # the share of the posterior that may lie beyond each end
_ROUGH_TOLERANCE = 1e-3
_ENOUGH_WORK = 300_000
_PASS_SECONDS = 2.0
_ROUNDS_A_PASS = 4
_FEW_INTEGERS = 40


class Survey(Auto):
    """Explores once, and keeps the paths, to tally them on any grid."""

    def __init__(self, program: Program, tolerance: float) -> None:
        everything = Question([fmpq(0), fmpq(1)], (None, None))
        super().__init__(program, everything, Workers(), tolerance)
        self._paths: list[State] = []
        self._frontier.settles = False
        self._frontier.offcuts.outside_counts = True

    def pick_edges(self, result: Range) -> list[fmpq]:
        least, greatest = (min(max(end, -FAR), FAR) for end in result.values.floats())
        if result.integer and greatest - least < _FEW_INTEGERS:
            return round_edges(least, greatest, integer=True)
        self._explore_most()
        lower, upper = locate(self._tally_on, result.values, _TAIL)
        if max(-lower, upper) >= FAR:  # nothing was found, or a tail is too heavy
            lower = lower if abs(lower) < FAR else min(-10.0, upper - 20) if upper < FAR else -10.0
            upper = upper if abs(upper) < FAR else max(lower + 20, lower + abs(lower) / 8)
        # An end of the type's range that is near makes a better edge than a quantile does.
        near = (upper - lower) / 4
        lower = least if lower - least <= near else lower
        upper = greatest if greatest - upper <= near else upper
        return round_edges(lower, upper, result.integer)

    def continued(self, question: Question, workers: Workers) -> Auto:
        """The analysis proper, which goes on from this exploration unless some of it was lost."""
        if not self._is_whole or self._frontier.blocked:
            return Auto(self.program, question, workers, self._tolerance)
        for path in self._paths:
            self.explorer.finished.add_simplified(path)
        method = Auto(self.program, question, workers, self._tolerance, self.explorer)
        method._frontier.offcuts.adopt(self._frontier.offcuts)
        return method

    def _explore_most(self) -> None:
        with time_limit(seconds_left() / 2), contextlib.suppress(OutOfTime, TooLarge):
            while not (self._paths and self.explorer.work > _ENOUGH_WORK):
                checkpoint()
                self._explore()
                if not self._frontier.explorable_cost() > self._allowed_open_cost():
                    return

    def enter(self, path: State) -> None:
        self._paths.append(path)

    def _allowed_open_cost(self) -> arb:
        return sum((path.mass.upper for path in self._paths), arb(0)).mid() * _TAIL / 10

    def _tally_on(self, grid: Grid) -> Tally:
        jobs: list[Job] = [Known(Tally.of(grid.size))]
        with (
            contextlib.suppress(OutOfTime, TooLarge),
            time_limit(min(_PASS_SECONDS, seconds_left() / 10)),
        ):
            # The heaviest first, as time may run out before the rest.
            for path in sorted(self._paths, key=_weight_of, reverse=True):
                checkpoint()
                jobs.append(self.job(path.measure, path.root.items[0], grid))
            for _ in range(_ROUNDS_A_PASS):
                if not (total := Sum(jobs)).exhausted and total.tally.looseness() > 0.05:
                    total.refine(_ROUGH_TOLERANCE, self.workers)
        return Sum(jobs).tally


def _weight_of(path: State) -> arb:
    checkpoint()
    return path.mass.upper
