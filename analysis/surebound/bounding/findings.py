"""What a snapshot means to the user: the result, with its warnings."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from surebound.bounding.snapshot import Obstacle, Snapshot
from surebound.bounding.summaries import summarise
from surebound.code import instructions as ops
from surebound.code.instructions import Instruction, Program
from surebound.language import syntax
from surebound.language.model import Model
from surebound.result import (
    Bin,
    Bounds,
    Coverage,
    Event,
    ModelWarning,
    PathCounts,
    Result,
    WarningKind,
)
from surebound.source import Span
from surebound.types.annotation import untaken_branches
from surebound.types.outcome import Mark
from surebound_solver.numbers.interval import NONNEGATIVE, ZERO, Interval

_MISSED_SHARE = 0.5  # of the posterior, outside the bins


@dataclass(frozen=True)
class Findings:
    model: Model
    program: Program
    method: str
    program_marks: int = 0  # of the whole program's type

    def result(self, snapshot: Snapshot, seconds: float, final: bool) -> Result:
        question, posterior = snapshot.question, snapshot.posterior
        groups = [
            Bounds(*pair) for pair in zip(*(side.tolist() for side in snapshot.groups), strict=True)
        ]
        edges = [float(edge) for edge in question.edges]
        outside = Bounds(*posterior.of_cells(~question.in_bins))
        event = None
        if question.event is not None:
            left, right = (
                sign * math.inf if end is None else float(end)
                for end, sign in zip(question.event, (-1, 1), strict=True)
            )
            event = Event(left, right, *posterior.of_cells(question.in_event))
        return Result(
            name=self.model.source.name,
            method=self.method,
            conditioned=snapshot.conditioned,
            bins=tuple(
                Bin(edges[k], edges[k + 1], b.lower, b.upper) for k, b in enumerate(groups[1:-1])
            ),
            outside=outside,
            below=groups[0],
            above=groups[-1],
            log_evidence=_logarithm(posterior.evidence),
            log_masses=_log_masses(snapshot, [*groups[1:-1], outside]),
            gap=math.nextafter(snapshot.gap, math.inf) if snapshot.gap else 0.0,
            converged=snapshot.done,
            seconds=seconds,
            paths=_paths(snapshot, 0),
            warnings=(*self.model.warnings, *self._warnings(snapshot, outside, final)),
            summary=summarise(
                snapshot.account, question.grid, snapshot.conditioned, snapshot.moments
            ),
            probability=event,
            coverage=self._coverage(snapshot),
        )

    def _coverage(self, snapshot: Snapshot) -> Coverage:
        counts = {
            code.node.span: _paths(snapshot, 1 << code.number) for code in self.program.codes[1:]
        }
        return Coverage(
            {span: count for span, count in counts.items() if count != PathCounts()},
            untaken_branches(self.program, snapshot.marks | snapshot.open_marks),
        )

    def _warnings(self, snapshot: Snapshot, outside: Bounds, final: bool) -> list[ModelWarning]:
        found: list[tuple[Span, WarningKind, str]] = []
        guessed = snapshot.open_marks if final and snapshot.open_marks >= 0 else 0
        for place in Mark.STUCK.places(snapshot.marks | guessed, self.program):
            verb = "can" if snapshot.marks & Mark.STUCK.at(place) else "may"
            message = f"a run {verb} get stuck here, and then has no result: {_requirement(place)}"
            found.append((place.node.span, "stuck", message))
        unbounded = final and not snapshot.posterior.evidence.is_bounded()
        if unbounded and (score := self._heaviest()):
            message = "no finite bound on this score's weight was found, so the lower bounds stay 0"
            found.append((score.node.span, "unbounded-weight", message))
        elif final and not snapshot.done:
            obstacle = snapshot.obstacle or Obstacle(
                None, "time ran out, or a number grew too long, before any were found"
            )
            span = _span_of(obstacle.place) if obstacle.place else self._result_span()
            found.append((span, "loose", f"the bounds stayed loose: {obstacle.message}"))
        # One bin, or bins around single values, ask about those and miss the rest on purpose.
        atoms = snapshot.account.least[1:-1] >= snapshot.account.greatest[1:-1] - 1e-9
        on_purpose = len(atoms) == 1 or (atoms.all() and outside.lower < 0.999)
        if outside.lower > _MISSED_SHARE and not on_purpose:
            share = math.floor(outside.lower * 100)
            message = f"at least {share}% of the results lie outside the bins"
            found.append((self._result_span(), "missed-mass", message))
        return [ModelWarning.at(self.model.source, *warning) for warning in found]

    def _heaviest(self) -> Instruction | None:
        """The score most likely to be without a bound: by itself, or by being repeated."""
        if self.program_marks < 0:
            return None
        unbounded = Mark.UNBOUNDED.places(self.program_marks, self.program)
        heavy = Mark.HEAVY.places(self.program_marks, self.program)
        return next(iter(unbounded + [place for place in heavy if place.code.number]), None)

    def _result_span(self) -> Span:
        return syntax.last_expression(self.model.program).span


def _span_of(place: Instruction) -> Span:
    node = place.node
    return node.name.span if isinstance(node, syntax.Fix) else node.span


def _requirement(place: Instruction) -> str:
    if isinstance(place, ops.Compute):
        return place.function.stuck_reason
    if isinstance(place, ops.Draw | ops.Observe):
        return place.distribution.stuck_reason
    return ops.NEGATIVE_SCORE


def _paths(snapshot: Snapshot, through: int) -> PathCounts:
    def count(paths: Counter[int]) -> int:
        return sum(number for functions, number in paths.items() if functions & through == through)

    return PathCounts(count(snapshot.complete), count(snapshot.pruned), count(snapshot.open))


def _logarithm(mass: Interval) -> Bounds:
    return Bounds(-math.inf, -math.inf) if mass.upper.is_zero() else Bounds(*mass.log().floats())


def _log_masses(snapshot: Snapshot, probabilities: list[Bounds]) -> tuple[Bounds, ...]:
    if not snapshot.conditioned:
        return tuple(_logarithm(Interval.between(p.lower, p.upper)) for p in probabilities)
    tally, question = snapshot.account.tally, snapshot.question
    groups = np.searchsorted(question.starts, np.arange(question.grid.size), side="right") - 2
    masses = [ZERO] * len(probabilities)
    for cell, group in enumerate(groups):  # below and above the bins both come to the last
        masses[group] += tally.cell(cell)
    ceiling = Interval(NONNEGATIVE.lower, tally.total.upper)
    return tuple(_logarithm(mass.clamp(ceiling)) for mass in masses)
