"""The account of all the mass that has been bounded."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from surebound.explore.outlook import Prospect
from surebound_solver.integration.grid import Grid
from surebound_solver.integration.jobs import Job
from surebound_solver.integration.tally import Tally
from surebound_solver.numbers.batch import Floats
from surebound_solver.numbers.interval import Interval

_MAX_JOBS = 400  # kept for refinement, each with its boxes


@dataclass(frozen=True)
class Entry:
    """Mass that lies somewhere from one cell to another, at these values."""

    first: int
    last: int
    mass: Interval
    values: Interval

    @staticmethod
    def of(prospect: Prospect) -> Entry:
        return Entry(prospect.first, prospect.last, prospect.mass, prospect.values)


@dataclass(frozen=True)
class Account:
    tally: Tally
    least: Floats  # in each cell, a bound on the results with mass there; +inf if there are none
    greatest: Floats

    @staticmethod
    def of_entries(size: int, entries: Sequence[Entry]) -> Account:
        least, greatest = np.full(size, np.inf), np.full(size, -np.inf)
        for entry in entries:
            if entry.mass.upper > 0:
                cells, (lower, upper) = slice(entry.first, entry.last + 1), entry.values.floats()
                least[cells] = np.minimum(least[cells], lower)
                greatest[cells] = np.maximum(greatest[cells], upper)
        return Account(
            Tally.of(size, ((e.first, e.last, e.mass) for e in entries)), least, greatest
        )

    @staticmethod
    def of_tally(tally: Tally, values: Interval) -> Account:
        occupied, (lower, upper) = tally.upper.values[:-1] > 0, values.floats()
        return Account(tally, np.where(occupied, lower, np.inf), np.where(occupied, upper, -np.inf))

    @staticmethod
    def sum(parts: Sequence[Account]) -> Account:
        return Account(
            Tally.sum([part.tally for part in parts]),
            np.minimum.reduce([part.least for part in parts]),
            np.maximum.reduce([part.greatest for part in parts]),
        )


class Ledger:
    """Paths that need no more exploring: finished ones, and those that their types settle."""

    def __init__(self, grid: Grid) -> None:
        self._size = grid.size
        self._closed = Account.of_entries(grid.size, [])
        self._entries: list[Entry] = []
        self._jobs: list[tuple[Job, Interval]] = []

    @property
    def jobs(self) -> list[Job]:
        return [job for job, _ in self._jobs]

    def add_entry(self, entry: Entry) -> None:
        self._entries.append(entry)

    def add_job(self, job: Job, values: Interval) -> None:
        self._jobs.append((job, values))
        if len(self._jobs) > 2 * _MAX_JOBS:
            ranked = sorted(
                self._jobs, key=lambda pair: (not pair[0].exhausted, pair[0].tally.gap())
            )
            self._close(ranked[:-_MAX_JOBS])
            self._jobs = ranked[-_MAX_JOBS:]

    def _close(self, jobs: Iterable[tuple[Job, Interval]]) -> None:
        accounts = [Account.of_tally(job.tally, values) for job, values in jobs]
        if self._entries:
            accounts.append(Account.of_entries(self._size, self._entries))
        self._closed, self._entries = Account.sum([self._closed, *accounts]), []

    def account(self) -> Account:
        self._close(pair for pair in self._jobs if pair[0].exhausted)
        self._jobs = [pair for pair in self._jobs if not pair[0].exhausted]
        accounts = (Account.of_tally(job.tally, values) for job, values in self._jobs)
        return Account.sum([self._closed, *accounts])
