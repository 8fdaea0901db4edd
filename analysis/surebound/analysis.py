"""`analyse`: the one door to the pipeline."""

from __future__ import annotations

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace

from surebound import options
from surebound.bounding.automatic_bins import Survey
from surebound.bounding.bins import Question, even_edges
from surebound.bounding.findings import Findings
from surebound.bounding.method import Method
from surebound.bounding.paper import PaperMethod
from surebound.bounding.snapshot import Snapshot
from surebound.code.instructions import Observe, Program, Weigh
from surebound.code.lowering import UNKNOWN, lower
from surebound.code.values import HALT, compound
from surebound.errors import ImpossibleEvidenceError, UsageError
from surebound.explore.outlook import Outlook
from surebound.language.model import Model, Settings
from surebound.result import ModelWarning, Result
from surebound.source import Span
from surebound.types.lattice import as_range
from surebound.types.outcome import Outcome
from surebound_solver.effort import Deadline, OutOfTime, TooLarge, seconds_left, time_limit
from surebound_solver.geometry.linear_ranges import Ends
from surebound_solver.integration.grid import WHOLE_LINE
from surebound_solver.integration.workers import Workers
from surebound_solver.numbers.interval import NONNEGATIVE, working_precision

_HEARTBEAT_SECONDS = 1.0
_ONE_AT_A_TIME = threading.RLock()  # Z3's context and Arb's precision belong to the process


def analyse(
    model: Model,
    *,
    bins: Sequence[object] | None = None,
    tolerance: float = 1e-4,
    timeout: float = 60.0,
    method: str | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    probability: Sequence[object] | None = None,
    on_progress: Callable[[Result], object] | None = None,
) -> Result:
    """Guaranteed bounds on a model's posterior.

    `bins` is `(left, right, step)`, and `probability` is the `(left, right)` of one more event.
    The method `auto` refines until the gap is at most `tolerance`. After `timeout` seconds, or
    Ctrl-C, the bounds reached so far are returned; `on_progress` gets such bounds on the way.
    Heavy integrals go to `jobs` processes, to `executor`, or to the Dask scheduler at an address.
    """
    started = time.monotonic()
    if not isinstance(model, Model):
        raise UsageError("analyse needs a model: use surebound.load(path) or surebound.parse(text)")
    settings = options.settings(model.settings, bins, method)
    event = options.event(probability)
    tolerance, timeout = (
        options.positive("tolerance", tolerance),
        options.positive("timeout", timeout),
    )
    with contextlib.ExitStack() as stack:
        stack.enter_context(_ONE_AT_A_TIME)
        stack.enter_context(working_precision())
        deadline = stack.enter_context(time_limit(timeout))
        interrupts = stack.enter_context(_catching_interrupts(deadline))
        workers = stack.enter_context(options.workers(jobs, executor, scheduler))
        program = lower(model)
        engine = _method(program, settings, event, workers, tolerance)
        findings = Findings(model, program, settings.method)
        best = _Best(engine, findings, on_progress, started).search()
        if best.conditioned and best.posterior.evidence.upper.is_zero():
            raise _impossible(model, program)
        if not best.posterior.evidence.is_bounded():
            whole = _whole_type(program)
            findings = replace(
                findings, program_marks=0 if whole.ceiling.is_finite() else whole.marks
            )
        result = findings.result(best, time.monotonic() - started, final=not interrupts)
    if workers.lost_units:
        message = "a worker was lost, and its work was done again here"
        lost = ModelWarning.at(model.source, Span(0, 0), "worker", message)
        result = replace(result, warnings=(*result.warnings, lost))
    return replace(result, interrupted=bool(interrupts))


class _Best:
    """Keeps the best snapshot so far, and tells the caller of each better one."""

    def __init__(
        self,
        method: Method,
        findings: Findings,
        tell: Callable[[Result], object] | None,
        start: float,
    ) -> None:
        self._method, self._findings, self._tell = method, findings, tell
        self._start = self._last_told = start
        self._best = method.ignorance()
        if tell is not None:
            method.workers.heartbeat = self._look_in

    def search(self) -> Snapshot:
        with contextlib.suppress(OutOfTime, TooLarge):
            for snapshot in self._method.snapshots():
                self._offer(snapshot)
        return replace(self._best, marks=self._best.marks | self._method.explorer.marks)

    def _look_in(self) -> None:
        if time.monotonic() > self._last_told + _HEARTBEAT_SECONDS:
            self._offer(self._method.interim() or self._best)

    def _offer(self, snapshot: Snapshot) -> None:
        if snapshot.done or snapshot.shortfall <= self._best.shortfall * 1.001:
            self._best = snapshot
            if self._tell is not None and not snapshot.done:
                self._last_told = time.monotonic()
                self._tell(
                    self._findings.result(snapshot, self._last_told - self._start, final=False)
                )


def _whole_type(program: Program) -> Outcome:
    share = seconds_left() / 4
    with contextlib.suppress(OutOfTime), time_limit(max(share, 0.3), renewed=share < 0.3):
        return Outlook(program, WHOLE_LINE).outcome_on(compound(program.entry, HALT), {})
    return Outcome(UNKNOWN, NONNEGATIVE)


def _method(
    program: Program, settings: Settings, event: Ends | None, workers: Workers, tolerance: float
) -> Method:
    survey = Survey(program, tolerance)
    if settings.bins:
        question = Question(even_edges(*settings.bins), event)
    else:
        question = Question(survey.pick_edges(as_range(_whole_type(program).value)), event)
    if settings.method == "auto":
        return survey.continued(question, workers)
    return PaperMethod(program, question, workers, settings)


def _impossible(model: Model, program: Program) -> ImpossibleEvidenceError:
    last = [i for i in program.instructions if isinstance(i, Weigh | Observe)][-1]
    message = (
        "the evidence is impossible: no run ends with a weight above 0, so there is no posterior"
    )
    return ImpossibleEvidenceError(message, model.source, last.node.span)


@contextlib.contextmanager
def _catching_interrupts(deadline: Deadline) -> Iterator[list[int]]:
    """Turns a first Ctrl-C into a time-out, which leaves every tally whole. A second one raises."""
    caught: list[int] = []
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield caught
        return

    def handle(number: int, _frame: object) -> None:
        caught.append(number)
        deadline.expire()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, handle)
    try:
        yield caught
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
