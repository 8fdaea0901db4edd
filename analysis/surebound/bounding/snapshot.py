"""A sound view of an analysis at one moment."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from surebound.bounding.bins import Question
from surebound.bounding.ledger import Account
from surebound.bounding.moments import Moments
from surebound.bounding.posterior import Pair, Posterior
from surebound.code.instructions import Instruction
from surebound_solver.integration.tally import Tally


@dataclass(frozen=True)
class Obstacle:
    """What holds the gap open, and what the user can do."""

    place: Instruction | None
    message: str


@dataclass(frozen=True)
class Snapshot:
    question: Question
    account: Account
    conditioned: bool
    # Paths, by the functions that they entered.
    complete: Counter[int] = field(default_factory=Counter)
    pruned: Counter[int] = field(default_factory=Counter)
    open: Counter[int] = field(default_factory=Counter)
    marks: int = 0  # of the runs explored
    open_marks: int = 0  # of the runs that types stand in for
    obstacle: Obstacle | None = None
    moments: Moments | None = None
    done: bool = False  # whether the method reached what it was asked for

    @cached_property
    def posterior(self) -> Posterior:
        return Posterior(self.account.tally, self.conditioned, self.conditioned)

    @cached_property
    def groups(self) -> Pair:
        """Below the bins, each bin, and above the bins."""
        lower, upper = self.posterior.of_groups(self.question.starts)
        if not (lower <= upper).all():
            raise AssertionError("bounds crossed, so one of them is wrong")
        return lower, upper

    @cached_property
    def gap(self) -> float:
        lower, upper = self.groups
        return math.fsum([*upper[1:-1], *-lower[1:-1]])

    @cached_property
    def shortfall(self) -> float:
        """The gap, or the width of the event's bounds if that is larger."""
        lower, upper = self.posterior.of_cells(self.question.in_event)
        return max(self.gap, upper - lower)


def shortfall_of(tally: Tally, question: Question, conditioned: bool) -> float:
    return Snapshot(question, Account.of_tally(tally, tally.total), conditioned).shortfall
