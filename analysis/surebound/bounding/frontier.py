"""The states that `auto` has yet to explore, and the choice of which to explore next."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from flint import arb

from surebound.bounding.ledger import Entry
from surebound.bounding.method import Method
from surebound.bounding.offcuts import Offcuts
from surebound.code.instructions import Draw
from surebound.code.values import Compound
from surebound.explore.cycles import CycleWatch
from surebound.explore.explorer import MAX_SIZE, TOO_MANY_PATHS
from surebound.explore.outlook import Prospect, mass_ahead, runs_ahead
from surebound.explore.state import State
from surebound_solver.effort import OutOfTime, TooLarge, seconds_left, time_limit
from surebound_solver.expressions.graph import ZERO
from surebound_solver.integration.grid import WHOLE_LINE

_SWEEP_SHARE = 0.75  # of the time left, so that what a sweep has found can still be bounded
_ROUND_SHARE = 0.35
_WORK_A_STATE = 1500  # about what typing one costs, and then some
_RECENT_SWEEPS = 8
_INTEGRATED_STATES = 12  # in each round
_LONG_LIST = 50
_EXACT = 1e-20  # a relative width that is only rounding
_DWARFED = 1e12  # a state can wait while another costs this many times more


class Frontier:
    def __init__(self, method: Method, tolerance: float, thoroughness: int) -> None:
        self._method = method
        self._explorer, self._outlook = method.explorer, method.outlook
        self._prospects: dict[State, Prospect] = {}
        self._parked: set[State] = set()
        self._integrated: set[State] = set()
        self._lost: list[Prospect] = []  # states whose sweep did not end
        self._sweeps = 0
        self._cycles = CycleWatch()
        self._recent: dict[Compound, tuple[int, Prospect]] = {}
        self.offcuts = Offcuts(method.outlook, method.question, tolerance, thoroughness)
        self.offcuts.outside_counts = method.program.conditioned
        self.settles = True
        self.blocked: str | None = None  # why no more can be explored

    def cost(self, prospect: Prospect) -> arb:
        """About its part in the gap, times the evidence."""
        cells = self._method.question.cells_asked(prospect.first, prospect.last)
        cells += self.offcuts.outside_counts
        return (prospect.mass.upper * cells).mid() if cells else arb(0)

    def total_cost(self, prospects: Iterable[Prospect]) -> arb:
        return sum(map(self.cost, prospects), arb(0)).mid()

    def prospects(self) -> list[Prospect]:
        """Of every run that is neither finished nor in the ledger."""
        frozen = (self._prospect(state) for state, _ in self._explorer.frozen)
        return [*self._waiting(), *self.offcuts.aside, *self.offcuts.dropped, *self._lost, *frozen]

    def explorable_cost(self) -> arb:
        return self.total_cost([] if self.blocked else [*self._waiting(), *self.offcuts.aside])

    def _prospect(self, state: State) -> Prospect:
        if state not in self._prospects:
            self._prospects[state] = self._outlook.prospect(state)
        return self._prospects[state]

    def _waiting(self) -> list[Prospect]:
        prospects = [self._prospect(state) for state in self._explorer.waiting]
        settled = self._settle(prospects)
        return [prospect for prospect in prospects if prospect.state not in settled]

    def _settle(self, prospects: list[Prospect]) -> set[State]:
        """Moves the waiting states whose types say all there is to know to the ledger."""
        explorer, method = self._explorer, self._method
        settled = [prospect for prospect in prospects if self._is_settled(prospect)]
        for prospect in settled:
            counts = explorer.pruned if prospect.outcome.value is None else explorer.complete
            counts[prospect.state.functions] += 1
            method.settled_marks |= prospect.outcome.marks
            method.add_entry(Entry.of(prospect))
        states = {prospect.state for prospect in settled}
        if states:
            explorer.waiting.remove(states)
        return states

    def _is_settled(self, prospect: Prospect) -> bool:
        if prospect.state is self._explorer.start or not self.settles:
            return False  # only exploring finds where a run gets stuck, and why
        mass, values = prospect.mass, prospect.values
        exact = mass.is_bounded() and mass.upper - mass.lower <= mass.upper * _EXACT
        # A discrete state is cheap to follow, and its exact results make the summaries tight.
        described = prospect.state.root.symbolic or values.upper - values.lower < _EXACT
        return mass.upper.is_zero() or (exact and described and prospect.first == prospect.last)

    def explore(self, allowed: arb, work: int) -> None:
        """Sweeps until the cost of the waiting states is within `allowed`, or `work` is done."""
        explorer, pause = self._explorer, seconds_left() * (1 - _ROUND_SHARE)
        start = explorer.work
        if allowed > 0 and (aside := self.total_cost(self.offcuts.aside)) > allowed / 2:
            self.offcuts.take_back(explorer.waiting, aside / allowed)
        while not self.blocked and seconds_left() >= pause:
            states = list(explorer.waiting)
            # A snapshot types every waiting state, which must not outweigh the exploring.
            if explorer.work - start >= max(work, min(len(states) * _WORK_A_STATE, 3 * work)):
                return
            if explorer.size > MAX_SIZE:
                full = not explorer.finished.size  # else bounding the finished paths makes room
                self.blocked = TOO_MANY_PATHS if full else None
                return
            going = [s for s in states if s not in self._parked and not isinstance(s.place, Draw)]
            if not going or self._is_time_to_choose(going):
                going = self._worth_exploring(allowed)
                self._parked = set(states).difference(going)
            if not going:
                return
            self._sweep(going)

    def _is_time_to_choose(self, states: list[State]) -> bool:
        """Typing costs more than a turn of a small loop, or a whole pass over a list of data."""
        if not all(state.is_small for state in states):
            return True
        if len(states) == 1 and self._sweeps <= 2:
            return (
                len(states[0].measure.variables) > 2
                and self._method.program.longest_list < _LONG_LIST
            )
        return self._sweeps % (1 + self._sweeps // 16 + min(len(states) // 16, 24)) == 0

    def _estimate(self, state: State) -> Prospect:
        """Good enough to choose by: a recent state's type stands in for one of the same shape."""
        sweep, recent = self._recent.get(state.root, (-_RECENT_SWEEPS, None))
        if recent and self._sweeps - sweep < _RECENT_SWEEPS and state not in self._prospects:
            return replace(recent, state=state, prior_mass=mass_ahead(state))
        self._recent[state.root] = self._sweeps, self._prospect(state).without_state()
        return self._prospect(state)

    def _worth_exploring(self, allowed: arb) -> list[State]:
        """All but the cheapest, which together use up a part of what is allowed."""
        estimates = [self._estimate(state) for state in self._explorer.waiting]
        settled = self._settle([p for p in estimates if p.state in self._prospects])
        ranked = [(self.cost(p), p.state) for p in estimates if p.state not in settled]
        ranked.sort(key=lambda pair: pair[0])
        self._prospects = {s: self._prospects[s] for _, s in ranked if s in self._prospects}
        self._recent = {p.state.root: self._recent[p.state.root] for p in estimates}
        if sum((cost for cost, _ in ranked), arb(0)) <= allowed:
            return []
        parked, chosen = arb(0), []
        for cost, state in ranked:
            parked += cost
            dwarfed = ranked[-1][0].is_finite() and parked * _DWARFED < ranked[-1][0]
            if not (dwarfed or parked <= allowed / 4):
                chosen.append(state)
        return chosen

    def _sweep(self, states: list[State]) -> None:
        explorer = self._explorer
        self._sweeps += 1
        ready = self.offcuts.shrink(states)
        explorer.waiting.remove(set(states))
        exits = self._exits()
        try:
            with time_limit(seconds_left() * _SWEEP_SHARE):
                explorer.sweep(ready)
        except OutOfTime:
            self.blocked = "time ran out"
            self._lost += [self._outlook.hasty_prospect(state) for state in ready]
            return
        if self._cycles.never_end(states, explorer.waiting, exits, self._exits()):
            explorer.pruned.update(state.functions for state in explorer.waiting.take_all())

    def _exits(self) -> int:
        return self._explorer.complete.total() + len(self._explorer.frozen)

    def integrate_costliest(self, allowed: arb) -> None:
        """For states with scores or curved guards, whose quick ceiling can be far too high."""
        ranked = sorted(self._waiting(), key=self.cost, reverse=True)
        for prospect in ranked[:_INTEGRATED_STATES]:
            state, measure = prospect.state, runs_ahead(prospect.state)
            if self.cost(prospect) <= allowed / len(ranked) or state in self._integrated:
                continue
            if measure and not measure.is_polynomial and prospect.weight.is_bounded():
                try:
                    job = self._method.job(measure, ZERO, WHOLE_LINE)
                except TooLarge:
                    continue
                job.refine(0.5, self._method.workers)
                mass = job.tally.total.clamp(prospect.prior_mass)
                self._prospects[state] = replace(prospect, prior_mass=mass)
                self._integrated.add(state)
        self._integrated.intersection_update(self._prospects)
