"""What the three methods share: exploring, closing off, and sound snapshots on the way."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from weakref import WeakKeyDictionary

from surebound.bounding.bins import Question
from surebound.bounding.ledger import Account, Entry, Ledger
from surebound.bounding.moments import MomentLedger
from surebound.bounding.snapshot import Obstacle, Snapshot
from surebound.code.instructions import Instruction, Program
from surebound.explore.explorer import Explorer
from surebound.explore.outlook import Outlook, Prospect
from surebound.explore.state import State
from surebound_solver.expressions.graph import Expr
from surebound_solver.integration.grid import Grid
from surebound_solver.integration.jobs import Job
from surebound_solver.integration.planning import reach_of
from surebound_solver.integration.workers import Workers
from surebound_solver.measures.measure import Measure
from surebound_solver.numbers.interval import NONNEGATIVE, REALS


class Method(ABC):
    def __init__(self, program: Program, question: Question, workers: Workers, explorer: Explorer):
        self.program = program
        self.question = question
        self.grid = question.grid
        self.workers = workers
        self.explorer = explorer
        self.outlook = Outlook(program, self.grid)
        self.ledger = Ledger(self.grid)
        self.moments = MomentLedger(question.edges[0], question.edges[-1])
        self.settled_marks = 0  # of the states that went to the ledger by their types
        # For each path's job: the last score or curved guard, and the number of draws.
        self.origins: WeakKeyDictionary[Job, tuple[Instruction | None, int]] = WeakKeyDictionary()

    @abstractmethod
    def snapshots(self) -> Iterator[Snapshot]:
        """Ever better bounds, until there is no more to do or time runs out."""

    @abstractmethod
    def job(self, measure: Measure, result: Expr, grid: Grid) -> Job:
        """The method's way to integrate a path."""

    def interim(self) -> Snapshot | None:
        """The bounds in the middle of a round of integration, where the method can tell."""
        return None

    def ignorance(self) -> Snapshot:
        """What holds of any program."""
        anything = Entry(0, self.grid.size - 1, NONNEGATIVE, REALS)
        account = Account.of_entries(self.grid.size, [anything])
        return Snapshot(
            self.question, account, self.program.conditioned, open=Counter([0]), open_marks=-1
        )

    def add_entry(self, entry: Entry) -> None:
        self.ledger.add_entry(entry)
        self.moments.add_entry(entry)

    def enter(self, path: State) -> None:
        """Puts a finished path in the ledger."""
        measure, result = path.measure, path.root.items[0]
        values = measure.range_of(result)
        if measure.is_polynomial and not result.variables:
            self.add_entry(Entry(*reach_of(measure, result, self.grid), path.mass, values))
        else:
            job = self.job(measure, result, self.grid)
            self.origins[job] = path.last_curve, len(measure.variables)
            self.ledger.add_job(job, values)
            self.moments.add_path(path)

    def snapshot(
        self,
        prospects: Sequence[Prospect],
        others: Iterable[Account] = (),
        obstacle: Obstacle | None = None,
    ) -> Snapshot:
        """The ledger, with the prospects and `others` for all the runs that it lacks."""
        entries = [Entry.of(prospect) for prospect in prospects]
        marks = self.settled_marks
        for prospect in prospects:
            marks |= prospect.outcome.marks
        parts = [self.ledger.account(), Account.of_entries(self.grid.size, entries), *others]
        return Snapshot(
            self.question,
            Account.sum(parts),
            self.program.conditioned,
            Counter(self.explorer.complete),
            Counter(self.explorer.pruned),
            Counter(prospect.state.functions for prospect in prospects),
            self.explorer.marks,
            marks,
            obstacle,
        )
