"""Refinement by need: each round spends its work on the larger share of the gap."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace

from flint import arb

from surebound.bounding.bins import Question
from surebound.bounding.frontier import Frontier
from surebound.bounding.ledger import Entry
from surebound.bounding.method import Method
from surebound.bounding.snapshot import Obstacle, Snapshot, shortfall_of
from surebound.code.instructions import Program
from surebound.explore.explorer import Explorer
from surebound.explore.outlook import Prospect
from surebound_solver.effort import OutOfTime, checkpoint, seconds_left, time_limit
from surebound_solver.expressions.graph import Expr
from surebound_solver.integration.grid import Grid
from surebound_solver.integration.jobs import Job, refine_loosest
from surebound_solver.integration.planning import Planner, reach_of
from surebound_solver.integration.workers import Workers
from surebound_solver.measures.measure import Measure

_FIRST_WORK = 4000
_EXTRA_WORK = 4000  # on the evidence and on `outside`, once the gap is closed
_LOPSIDED = 8  # a share of the gap that is this much smaller than the other can wait
_MAX_THOROUGHNESS = 4
_EVIDENCE_ROUNDS = 6
_MOMENT_SECONDS = 0.4  # or a share of the time taken so far, if that is more
_MOMENT_SHARE = 0.25
_OPEN_SHARE = 0.5  # of the tolerance


class Auto(Method):
    def __init__(
        self,
        program: Program,
        question: Question,
        workers: Workers,
        tolerance: float,
        explorer: Explorer | None = None,
        thoroughness: int = 0,
    ) -> None:
        super().__init__(program, question, workers, explorer or Explorer(program, merging=True))
        self._tolerance = tolerance
        self._planner = Planner()
        self._frontier = Frontier(self, tolerance, thoroughness)
        self._thoroughness = thoroughness
        self._work = _FIRST_WORK
        self._strictness = 1.0  # on the open states' share of the tolerance
        self._is_whole = True  # whether every run is in the ledger or the frontier
        self._patience = _EVIDENCE_ROUNDS

    def job(self, measure: Measure, result: Expr, grid: Grid) -> Job:
        return self._planner.job(measure, result, grid)

    def snapshots(self) -> Iterator[Snapshot]:
        available = seconds_left()
        self._explore()
        while True:
            yield (snapshot := self._current())
            checkpoint()
            if snapshot.done and self._evidence_is_known(snapshot):
                break
            if self._dropped_too_much(snapshot):
                again = Auto(
                    self.program,
                    self.question,
                    self.workers,
                    self._tolerance,
                    None,
                    self._thoroughness + 1,
                )
                yield from again.snapshots()
                return
            try:
                if not self._round(snapshot):
                    break
            except OutOfTime:
                # Integrals keep what they have gained, but a round of exploring may be half done.
                if self._is_whole:
                    with time_limit(1.0, renewed=True):
                        snapshot = self._current()
                    yield snapshot
                return
        if snapshot.done and self._explore_outside():
            yield (snapshot := self._current())
        with time_limit(max(_MOMENT_SECONDS, (available - seconds_left()) * _MOMENT_SHARE)):
            moments = self.moments.integrate(
                map(Entry.of, self._frontier.prospects()), self._tolerance
            )
        yield replace(snapshot, moments=moments)

    def _dropped_too_much(self, snapshot: Snapshot) -> bool:
        """Tails that looked negligible can be favoured by later scores."""
        evidence = self.ledger.account().tally.total.upper if snapshot.conditioned else arb(1)
        frontier = self._frontier
        dropped, rest = frontier.total_cost(frontier.offcuts.dropped), frontier.explorable_cost()
        matters = dropped > rest and dropped > evidence * self._tolerance and dropped.is_finite()
        return bool(matters) and self._thoroughness < _MAX_THOROUGHNESS

    def _round(self, snapshot: Snapshot) -> bool:
        """False if there is nothing left to try."""
        can_explore = self._frontier.explorable_cost() > self._allowed_open_cost()
        integration_gap = self._integration_gap()
        open_gap = snapshot.shortfall - integration_gap
        can_integrate = bool(self.ledger.jobs) and integration_gap > 0
        if not can_explore and not can_integrate:
            # The estimate of the open states' part in the gap was too low.
            self._strictness /= 16
            return self._frontier.explorable_cost() > 0 and self._strictness > 1e-30
        if can_integrate and (not can_explore or integration_gap * _LOPSIDED > min(open_gap, 0.1)):
            self._integrate(integration_gap, open_gap)
            if not can_explore and open_gap > self._tolerance * 0.8:
                self._strictness /= 4
        if can_explore and (not can_integrate or open_gap * _LOPSIDED > min(integration_gap, 0.1)):
            self._explore()
        return True

    def interim(self) -> Snapshot | None:
        return self._current() if self._is_whole else None

    def _current(self) -> Snapshot:
        prospects = self._frontier.prospects()
        snapshot = self.snapshot(prospects)
        if snapshot.shortfall <= self._tolerance:
            return replace(snapshot, done=True)
        return replace(snapshot, obstacle=self._obstacle(snapshot, prospects))

    def _evidence_is_known(self, snapshot: Snapshot) -> bool:
        """A posterior can be tight, as when all its mass is in one bin, while Z is not."""
        evidence = snapshot.posterior.evidence
        if not self.program.conditioned or evidence.upper.is_zero() or self._patience <= 0:
            return True
        self._patience -= 1 if evidence.is_bounded() else 3
        return bool(evidence.upper < evidence.lower * (1 + 4 * self._tolerance))

    def _allowed_open_cost(self) -> arb:
        evidence = self.ledger.account().tally.total.lower if self.program.conditioned else arb(1)
        return (evidence * (self._tolerance * _OPEN_SHARE * self._strictness)).mid()

    def _integration_gap(self) -> float:
        tally = self.ledger.account().tally
        return max(
            shortfall_of(tally, self.question, self.program.conditioned), self._evidence_gap()
        )

    def _evidence_gap(self) -> float:
        total = self.ledger.account().tally.total
        if not self.program.conditioned or total.upper.is_zero():
            return 0.0
        return float(1 - total.lower / total.upper) / 4

    def _explore(self) -> None:
        self._is_whole = False
        self._frontier.explore(self._allowed_open_cost(), self._work)
        self._work = min(self._work * 3, 10**9)
        paths = self.explorer.finished.take_all()
        with contextlib.suppress(OutOfTime), time_limit(seconds_left() * 0.8):
            while paths:
                self.enter(paths[-1])
                paths.pop()
        for path in paths:
            checkpoint()
            result = path.root.items[0]
            reach = reach_of(path.measure, result, self.grid)
            self.add_entry(Entry(*reach, path.mass, path.measure.range_of(result)))
        self._is_whole = True
        with contextlib.suppress(OutOfTime), time_limit(seconds_left() * 0.3):
            self._frontier.integrate_costliest(self._allowed_open_cost())

    def _integrate(self, integration_gap: float, open_gap: float) -> None:
        wanted = max(self._tolerance - open_gap, self._tolerance * (1 - _OPEN_SHARE), open_gap / 30)
        gap = self.ledger.account().tally.gap()
        share = min(wanted / integration_gap, 0.7)
        refine_loosest(self.ledger.jobs, (gap * share).mid(), self.workers)

    def _explore_outside(self) -> bool:
        """Runs that end outside the bins are no part of the gap, but are often cheap to bound."""
        if self._frontier.offcuts.outside_counts:
            return False
        self._frontier.offcuts.outside_counts = True
        size = sum(prospect.state.size for prospect in self._frontier.prospects())
        if size > _EXTRA_WORK // 2 or self._frontier.explorable_cost() <= self._tolerance:
            return False
        self._work = _EXTRA_WORK
        self._explore()
        return True

    def _obstacle(self, snapshot: Snapshot, prospects: list[Prospect]) -> Obstacle:
        worst = max(prospects, key=self._frontier.cost, default=None)
        if worst is None or 2 * self._integration_gap() > snapshot.shortfall:
            return self._loosest_integral()
        reasons = dict(self.explorer.frozen)
        if reason := reasons.get(worst.state):
            return Obstacle(worst.state.place, f"runs cannot be followed past this place: {reason}")
        return Obstacle(
            worst.state.place,
            "most of the gap is runs that had not ended here when exploring stopped"
            + (f" ({self._frontier.blocked})" if self._frontier.blocked else "")
            + ". Allow more time, or check that they end; a bound on the number of turns helps",
        )

    def _loosest_integral(self) -> Obstacle:
        job = max(self.ledger.jobs, key=lambda job: job.tally.gap(), default=None)
        if job is None:
            return Obstacle(
                None,
                "more work would not help. The tolerance may be below what rounding allows, an "
                "irrational value may lie on a guard or a bin edge, or too many draws are linked",
            )
        place, draws = self.origins[job]
        return Obstacle(
            place,
            f"most of the gap is in an integral of this over {draws} "
            f"{'draw' if draws == 1 else 'draws'}. Allow more time or more jobs, use fewer bins, "
            "or fix one of the draws",
        )
