"""Integrals that can be bounded ever more tightly, and ways to combine them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

from flint import arb

from surebound_solver.integration.tally import Tally
from surebound_solver.integration.workers import Workers
from surebound_solver.numbers.interval import Interval


class Job(ABC):
    """`tally` is sound at every moment, also after `refine` has run out of time."""

    @property
    @abstractmethod
    def tally(self) -> Tally: ...

    @property
    @abstractmethod
    def exhausted(self) -> bool:
        """Whether more work would not help."""

    @abstractmethod
    def refine(self, goal: float, workers: Workers) -> None:
        """One round of work towards a tally whose looseness is at most `goal`."""


class Known(Job):
    def __init__(self, tally: Tally) -> None:
        self._tally = tally

    @property
    def tally(self) -> Tally:
        return self._tally

    @property
    def exhausted(self) -> bool:
        return True

    def refine(self, goal: float, workers: Workers) -> None:
        """There is nothing to do."""


class Combined(Job):
    def __init__(self, parts: Sequence[Job]) -> None:
        self.parts = parts

    @property
    def exhausted(self) -> bool:
        return all(part.exhausted for part in self.parts)


class Product(Combined):
    """A job over cells, times a factor and the totals of independent jobs."""

    def __init__(self, cells: Job, factor: Interval, totals: Sequence[Job] = ()) -> None:
        super().__init__([cells, *totals])
        self._factor = factor

    @property
    def tally(self) -> Tally:
        factor = self._factor
        for part in self.parts[1:]:
            factor *= part.tally.total
        return self.parts[0].tally.times(factor)

    def refine(self, goal: float, workers: Workers) -> None:
        inexact = [part for part in self.parts if not part.exhausted]
        loosest = max(inexact, key=lambda part: part.tally.looseness(), default=None)
        for part in inexact:
            if part is loosest or part.tally.looseness() > goal / len(inexact):
                part.refine(goal / len(inexact), workers)


class Sum(Combined):
    """Jobs on one grid. There must be at least one."""

    @property
    def tally(self) -> Tally:
        return Tally.sum([part.tally for part in self.parts])

    def refine(self, goal: float, workers: Workers) -> None:
        refine_loosest(self.parts, self.tally.total.upper * goal, workers)


def refine_loosest(jobs: Sequence[Job], allowed: arb, workers: Workers) -> None:
    """One round on the jobs that hold most of the gap, aiming at a sum of gaps of `allowed`."""
    open_jobs = [(job.tally, job) for job in jobs if not job.exhausted]
    gaps = sorted(((t.gap(), t, job) for t, job in open_jobs), key=lambda e: e[0], reverse=True)
    if not gaps:
        return
    total = sum((gap for gap, _, _ in gaps), arb(0))
    shrink = min(float(allowed / total), 0.5) if total.is_finite() and total > 0 else 0.0
    shrink = shrink if shrink > 0 else 1e-3
    rest = total
    for number, (gap, tally, job) in enumerate(gaps):
        if number and (gap * 64 < gaps[0][0] or rest < allowed / 4):
            break
        job.refine(min(tally.looseness(), 1.0) * shrink * 0.7, workers)
        rest = rest - gap if rest.is_finite() else rest
