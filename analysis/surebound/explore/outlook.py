"""What interval types say of a state's future, and which part of a state cannot matter."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from flint import fmpq

from surebound.code.instructions import Draw, Program
from surebound.code.values import Compound, map_reals
from surebound.explore.machine import still_to_draw
from surebound.explore.state import State
from surebound.types.inference import Inference
from surebound.types.lattice import Range, as_range
from surebound.types.outcome import Outcome
from surebound_solver.effort import OutOfTime, TooLarge, checkpoint
from surebound_solver.expressions.evaluation import enclose_on
from surebound_solver.expressions.graph import ONE, Expr, variable
from surebound_solver.integration.grid import Grid
from surebound_solver.measures.measure import Measure
from surebound_solver.numbers.interval import NONNEGATIVE, REALS, UNIT, ZERO, Interval

_CALLS_FOLLOWED = 64  # and one for each item of the longest list


@dataclass(frozen=True)
class Prospect:
    """A state closed off by its type: at most `mass`, somewhere from cell `first` to `last`."""

    state: State
    outcome: Outcome
    first: int
    last: int
    prior_mass: Interval  # of the runs so far

    @cached_property
    def weight(self) -> Interval:
        """What the future multiplies the mass by. Runs that do not end count as 0."""
        if self.outcome.value is None:
            return ZERO
        sure = self.outcome.certain and not isinstance(self.state.place, Draw)
        return Interval(self.outcome.weight.lower if sure else ZERO.lower, self.outcome.ceiling)

    @cached_property
    def mass(self) -> Interval:
        return self.prior_mass * self.weight

    @property
    def values(self) -> Interval:
        return as_range(self.outcome.value).values

    def unsure(self) -> Prospect:
        """For when some of its runs may be counted elsewhere too."""
        return replace(self, prior_mass=self.prior_mass * UNIT)

    def without_state(self) -> Prospect:
        """The same bounds in little memory."""
        return replace(self.unsure(), state=replace(self.state, measure=Measure()))


def runs_ahead(state: State) -> Measure | None:
    """At least the measure of the runs that a state still stands for."""
    return state.measure.scored(still_to_draw(state))


def mass_ahead(state: State) -> Interval:
    if still_to_draw(state) is ONE:
        return state.mass
    measure = runs_ahead(state)
    return measure.mass_ceiling() if measure else ZERO


class Outlook:
    def __init__(self, program: Program, grid: Grid) -> None:
        self._inference = Inference(program, _CALLS_FOLLOWED + program.longest_list)
        self._grid = grid

    def outcome(self, root: Compound, range_of: Callable[[Expr], Interval]) -> Outcome:
        try:
            return self._inference.outcome(map_reals(root, lambda real: Range(range_of(real))))
        except TooLarge:
            return self._inference.anything

    def outcome_on(self, root: Compound, ranges: Mapping[int, Interval]) -> Outcome:
        return self.outcome(root, lambda real: enclose_on(real, ranges))

    def reach(self, outcome: Outcome) -> tuple[int, int]:
        if type(outcome.value) is Expr:
            return (self._grid.cell_of(outcome.value.offset),) * 2
        return self._grid.reach(as_range(outcome.value).values)

    def prospect(self, state: State, prior_mass: Interval | None = None) -> Prospect:
        checkpoint()
        outcome = self.outcome(state.root, state.measure.range_of)
        if prior_mass is None:
            prior_mass = ZERO if outcome.value is None else mass_ahead(state)
        return Prospect(state, outcome, *self.reach(outcome), prior_mass)

    def hasty_prospect(self, state: State) -> Prospect:
        """One that is ready however little time is left, with an upper bound only."""
        try:
            return self.prospect(state).unsure()
        except OutOfTime:
            return Prospect(state, self._inference.anything, 0, self._grid.size - 1, NONNEGATIVE)


class Trimmer:
    """Cuts a state at a round value of one variable, beyond which `is_negligible` holds.

    That is given the outcome beyond the cut and the outcome of the whole. Any cut is sound; these
    are the same at every turn of a loop, so that the same polytopes come back and can be added.
    """

    def __init__(self, outlook: Outlook, is_negligible: Callable[[Outcome, Outcome], bool]) -> None:
        self._outlook = outlook
        self._is_negligible = is_negligible
        self._cuts: dict[tuple[Compound, int, int], fmpq | None] = {}

    def trim(self, state: State) -> tuple[State | None, list[State]]:
        """What is left of a simplified state, and the parts cut off."""
        kept: Measure | None = state.measure
        parts = []
        for block in state.measure.blocks:
            for index, ends in zip(block.variables, block.density.box, strict=True):
                for sign in (1, -1):
                    cut = self._cut(state, index, sign, *sorted(sign * end for end in ends))
                    if kept and cut is not None:
                        blocks, margin = kept.blocks_of(1 << index), variable(index) * sign - cut
                        beyond = kept.cut(blocks, [margin])
                        parts += [replace(state, measure=beyond)] if beyond else []
                        kept = kept.cut(blocks, [-margin])
        if kept is None or not parts:
            return (state if kept else None), parts
        return replace(state, measure=kept), parts

    def _cut(self, state: State, index: int, sign: int, lower: fmpq, upper: fmpq) -> fmpq | None:
        """A value of `sign * x`, which lies between `lower` and `upper`."""
        key = state.root, index, sign
        if key not in self._cuts:
            anywhere = dict.fromkeys(state.measure.variables, REALS)
            whole = self._outlook.outcome_on(state.root, anywhere)

            def is_negligible(start: fmpq) -> bool:
                span = Interval.between(start, None)
                ranges = anywhere | {index: span if sign > 0 else -span}
                return self._is_negligible(self._outlook.outcome_on(state.root, ranges), whole)

            step = _round_step(max(abs(lower), abs(upper)))
            low, high = (lower / step).floor(), (upper / step).ceil()
            if len(self._cuts) > 10_000:
                self._cuts.clear()
            if self._is_negligible(whole, whole) or not is_negligible(step * 10**9):
                return self._cuts.setdefault(key)
            if not is_negligible(step * high):
                return None
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if is_negligible(step * middle) else (middle, high)
            self._cuts[key] = step * high
        cut = self._cuts[key]
        return cut if cut is not None and cut < upper else None


def _round_step(size: fmpq) -> fmpq:
    """1, 2 or 5 times a power of ten: a small part of `size`."""
    decades = math.log10(int(size.p)) - math.log10(int(size.q)) - 1.2
    power = math.floor(decades)
    digit = max(d for d in (1, 2, 5) if math.log10(d) <= decades - power)
    return fmpq(10) ** power * digit
