"""Keeps states small before each turn of a loop, and keeps account of what that cuts off."""

from __future__ import annotations

import math

from flint import arb, fmpq

from surebound.bounding.bins import Question
from surebound.explore.explorer import MAX_SIZE
from surebound.explore.merging import Pool
from surebound.explore.outlook import Outlook, Prospect, Trimmer, mass_ahead
from surebound.explore.rounding import rounded_state
from surebound.explore.state import State
from surebound.types.outcome import Outcome
from surebound_solver.approximation.measures import Accuracy
from surebound_solver.numbers.interval import UNIT

# How far below the tolerance each kind of loss starts, since it recurs at every turn.
_TRIMMED_SHARE = 1e-4
_FIT_BITS = 10
_TAIL_BITS = 18


class Offcuts:
    """Each step of `thoroughness` squares the share of a tail that may be dropped."""

    def __init__(
        self, outlook: Outlook, question: Question, tolerance: float, thoroughness: int
    ) -> None:
        self._outlook, self._question = outlook, question
        tolerance = min(max(tolerance, 1e-12), 1e-3)
        bits = math.ceil(-math.log2(tolerance))
        tail_bits = (bits + _TAIL_BITS) << thoroughness
        self._accuracy = Accuracy(fmpq(1, 2 ** (bits + _FIT_BITS)), fmpq(1, 2**tail_bits))
        self._negligible = arb(tolerance * _TRIMMED_SHARE)
        self._trimmer = Trimmer(outlook, self._is_negligible)
        self.outside_counts = False  # whether mass that ends outside the bins matters
        self.aside: list[Prospect] = []  # can be taken back
        self.dropped: list[Prospect] = []  # left out by rounding, or for lack of memory

    def _is_negligible(self, part: Outcome, whole: Outcome) -> bool:
        if part.value is None:
            return True
        if not (self.outside_counts or self._question.cells_asked(*self._outlook.reach(part))):
            return True
        return whole.ceiling.is_finite() and part.ceiling < whole.ceiling * self._negligible

    def shrink(self, states: list[State]) -> Pool:
        """What is left of the states, to stand in their place. If this raises, nothing changed."""
        kept, aside, dropped = Pool(), [], []
        for state in states:
            smaller, left_out = rounded_state(state, self._accuracy)
            if left_out.upper > 0:
                dropped.append(self._outlook.prospect(state, left_out).without_state())
            if smaller is not None:
                rest, parts = (smaller, []) if smaller.is_small else self._trimmer.trim(smaller)
                # The whole state's mass stands in for a part's, which would cost as much as a step.
                aside += [self._outlook.prospect(p, mass_ahead(smaller) * UNIT) for p in parts]
                if rest is not None:
                    kept.add_simplified(rest)
        self.aside += aside
        self.dropped += dropped
        if sum(prospect.state.size for prospect in self.aside) > MAX_SIZE // 4:
            self.dropped += [prospect.without_state() for prospect in self.aside]
            self.aside = []
        return kept

    def take_back(self, waiting: Pool, excess: arb) -> None:
        """For when what lies aside costs `excess` times too much. Later cuts are further out."""
        self._negligible *= (1 / excess / 1000).mid() if excess.is_finite() else 0
        self._trimmer = Trimmer(self._outlook, self._is_negligible)
        while self.aside:
            waiting.add_simplified(self.aside[-1].state)
            self.aside.pop()

    def adopt(self, other: Offcuts) -> None:
        """Takes over what was cut off from the same explorer's states, on another grid."""
        self.aside, self.dropped = (
            [
                Prospect(p.state, p.outcome, *self._outlook.reach(p.outcome), p.prior_mass)
                for p in side
            ]
            for side in (other.aside, other.dropped)
        )
