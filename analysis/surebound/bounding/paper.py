"""The paper's two methods: paths up to a depth, no merging, and a fixed effort for each."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from flint import arb, fmpq

from surebound.bounding.bins import Question
from surebound.bounding.ledger import Account, Entry
from surebound.bounding.method import Method
from surebound.bounding.snapshot import Obstacle, Snapshot
from surebound.code.instructions import Draw, Program
from surebound.code.values import symbolic_reals
from surebound.explore.explorer import MAX_SIZE, TOO_MANY_PATHS, Explorer
from surebound.explore.outlook import Prospect, mass_ahead, runs_ahead
from surebound.explore.state import State
from surebound.language.model import Settings
from surebound_solver.effort import OutOfTime, TooLarge, checkpoint, seconds_left, time_limit
from surebound_solver.expressions.graph import ZERO, Expr
from surebound_solver.integration.chunks import Chunks, range_by_lp
from surebound_solver.integration.grid import Cut, Grid
from surebound_solver.integration.jobs import Job, Product
from surebound_solver.integration.planning import box_job, undecided_factor, unit_job
from surebound_solver.integration.workers import Workers
from surebound_solver.measures.elimination import drop_unused
from surebound_solver.measures.measure import Measure
from surebound_solver.measures.simplification import factor_on
from surebound_solver.numbers.interval import Interval

_EXPLORING_SHARE = 0.3  # of the time
_OUT_OF_TIME = "time ran out"
_SLICES = 32  # of an open path, along the live value that its type depends on most


class PaperMethod(Method):
    def __init__(self, program: Program, question: Question, workers: Workers, settings: Settings):
        super().__init__(program, question, workers, Explorer(program, merging=False))
        self._settings = settings
        self._cut_short: str | None = None  # why

    def job(self, measure: Measure, result: Expr, grid: Grid) -> Job:
        settings = self._settings
        measure = drop_unused(measure.settled(), [result])
        if not measure.variables:
            return Product(unit_job(result, grid), undecided_factor(measure))
        linear = result.linear and all(c.margin.linear for c in measure.constraints)
        if settings.method == "polytopes" and linear:
            with contextlib.suppress(TooLarge):
                return Chunks(measure, result, grid, settings.epsilon_score, settings.epsilon_var)
        boxes = box_job(factor_on(measure, -1), result, grid, plain=True, limit=settings.splits)
        return Product(boxes, undecided_factor(measure))

    def snapshots(self) -> Iterator[Snapshot]:
        lost = self._explore()
        self._cut_short = next((why for _, why in self.explorer.frozen), self._cut_short)
        paths = self.explorer.finished.take_all()
        states = [*self.explorer.waiting, *(state for state, _ in self.explorer.frozen)]
        opened = Counter(state.functions for state in [*states, *lost])
        # Until every path is accounted for, the whole program's type stands in for the rest.
        everything = [self.outlook.prospect(self.explorer.start).unsure()]
        prospects: list[Prospect] = everything
        others: list[Account] = []
        try:
            with time_limit(seconds_left() * 0.9):
                for path in paths:
                    checkpoint()
                    self.enter(path)
                prospects = [self.outlook.prospect(state).unsure() for state in [*states, *lost]]
            yield self._snapshot(prospects, others, opened)
            with time_limit(seconds_left() * 0.5):
                self._refine_once()
            prospects.sort(key=lambda prospect: prospect.mass.upper)
            while prospects:
                others = [Account.sum([*others, self._closed_off(prospects[-1])])]
                self.settled_marks |= prospects.pop().outcome.marks
            while self.ledger.jobs:
                yield self._snapshot(prospects, others, opened)
                self._refine_once()
        except OutOfTime:
            self._cut_short = _OUT_OF_TIME
        yield replace(self._snapshot(prospects, others, opened), done=not self._cut_short)

    def _snapshot(
        self, prospects: list[Prospect], others: list[Account], opened: Counter[int]
    ) -> Snapshot:
        obstacle = Obstacle(
            None, f"{self._cut_short or _OUT_OF_TIME}. The method `auto` may do better"
        )
        return replace(self.snapshot(prospects, others, obstacle), open=opened)

    def _explore(self) -> list[State]:
        """Returns the states of a sweep that did not end."""
        explorer, states = self.explorer, []
        try:
            with time_limit(seconds_left() * _EXPLORING_SHARE):
                while states := [s for s in explorer.waiting if self._goes_on(s)]:
                    if explorer.size > MAX_SIZE:
                        self._cut_short = TOO_MANY_PATHS
                        return []
                    explorer.waiting.remove(set(states))
                    explorer.sweep(states)
        except OutOfTime:
            self._cut_short = _OUT_OF_TIME
        return states

    def _goes_on(self, state: State) -> bool:
        spent = isinstance(state.place, Draw) and mass_ahead(state).upper < state.mass.upper * 1e-20
        return state.steps <= self._settings.depth and not spent

    def _refine_once(self) -> None:
        for job in sorted(self.ledger.jobs, key=lambda job: job.tally.gap(), reverse=True):
            if not job.exhausted:
                job.refine(0.0, self.workers)

    def _closed_off(self, prospect: Prospect) -> Account:
        """An open path's mass in slices, each times the type of the runs in that slice."""
        measure = runs_ahead(prospect.state)
        if measure is None or prospect.mass.upper.is_zero():
            return Account.of_entries(self.grid.size, [])
        real = self._most_telling(prospect)
        lower, upper = range_by_lp(measure, real) if real.variables else (None, None)
        cuts = []
        if lower is not None and upper is not None and lower < upper:
            cuts = [Cut(lower + (upper - lower) * fmpq(k, _SLICES)) for k in range(1, _SLICES)]
        slices = Grid(cuts)
        job = self.job(measure, real if cuts else ZERO, slices)
        if not job.exhausted:
            job.refine(0.0, self.workers)
        entries, tally = [], job.tally
        for cell in range(slices.size):
            if tally.cell(cell).upper > 0:
                part = self._slice(prospect, real, Interval.between(*slices.ends(cell)))
                part = replace(part, prior_mass=tally.cell(cell)).unsure()
                entries.append(Entry.of(part))
        whole = replace(prospect, prior_mass=tally.total.clamp(prospect.prior_mass)).unsure()
        account = Account.of_entries(self.grid.size, entries)
        capped = Account.of_entries(self.grid.size, [Entry.of(whole)])
        return replace(account, tally=account.tally.meet(capped.tally))

    def _slice(self, prospect: Prospect, real: Expr, span: Interval) -> Prospect:
        """The prospect of the runs in which one live value lies in a span, but for their mass."""
        measure = prospect.state.measure

        def range_of(other: Expr) -> Interval:
            return measure.range_of(other).clamp(span) if other is real else measure.range_of(other)

        outcome = self.outlook.outcome(prospect.state.root, range_of)
        return Prospect(prospect.state, outcome, *self.outlook.reach(outcome), prospect.prior_mass)

    def _most_telling(self, prospect: Prospect) -> Expr:
        """The live linear value at whose ends the type is best; 0 if none makes a difference."""

        def cost(part: Prospect) -> arb:
            cells = self.question.cells_asked(part.first, part.last) + self.program.conditioned
            return (part.weight.upper * cells).mid() if cells else arb(0)

        best, least = ZERO, cost(prospect)
        for real in symbolic_reals(prospect.state.root)[:8]:
            values = prospect.state.measure.range_of(real)
            if real.linear and values.is_bounded():
                for end in (values.lower, values.upper):
                    if (found := cost(self._slice(prospect, real, Interval(end, end)))) < least:
                        best, least = real, found
        return best
