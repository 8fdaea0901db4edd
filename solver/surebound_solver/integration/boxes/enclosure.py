"""What each box of a batch gives to each cell, and along which side to halve it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from surebound_solver.expressions.algebra import derivatives, has_no_atoms
from surebound_solver.expressions.evaluation import BatchProgram
from surebound_solver.integration.boxes.masses import MAX_SLOPED_AXES, Frame, MassEnclosure, Masses
from surebound_solver.integration.boxes.problem import Boxes, Problem
from surebound_solver.integration.boxes.shares import Linearised
from surebound_solver.integration.tally import Scaled, Tally, spread_over, widened
from surebound_solver.numbers.batch import ROUNDING, Batch, Floats, Indices, Mask

_MAX_SHARED_CELLS = 6  # a box that meets more gives its upper bound to each
_LOG_LIMIT = 1e9
_MARGIN = 2.0**-46


@dataclass(frozen=True)
class _Entries:
    """Box `owners[k]` gives cell `cells[k]` these shares of its lower and its upper bound."""

    owners: Indices
    cells: Indices
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Enclosed:
    log_lower: Floats
    log_upper: Floats
    entries: list[_Entries]  # the first has each box's total, as the cell after the last
    vague: tuple[Indices, Indices, Indices]  # boxes, and the first and last cell of each
    log_gap: Floats
    along: Indices  # the side to halve, or -1 where none can be

    def tally(self, size: int, chosen: Mask | None = None) -> Tally:
        totals, sides = self.entries[0], []
        counted = totals.upper > 0 if chosen is None else chosen & (totals.upper > 0)
        for up, logs in ((False, self.log_lower), (True, self.log_upper)):
            largest = logs.max(where=counted & np.isfinite(logs), initial=-_LOG_LIMIT)
            exponent = math.ceil(largest / math.log(2))
            shift = exponent * math.log(2)
            error = np.where(np.isfinite(logs), (np.abs(logs) + abs(shift)) * 2 * ROUNDING, 0.0)
            masses = np.exp(logs - shift + (error if up else -error))
            masses = np.where(counted, np.maximum(masses, 1e-290) if up else masses, 0.0)
            sums = np.zeros(size + 1)
            for entry in self.entries:
                shares, whole = entry.upper if up else entry.lower, masses[entry.owners]
                sums += np.bincount(
                    entry.cells, np.where(shares > 0, whole * shares, 0.0), size + 1
                )
            if up and len(self.vague[0]):
                owners, first, last = self.vague
                sums += spread_over(first, last, masses[owners] * totals.upper[owners], size + 1)
            sides.append(Scaled(widened(sums, _MARGIN + len(logs) * ROUNDING, up), exponent, up))
        return Tally(*sides)


class Enclosure:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._masses = MassEnclosure(problem)
        self._edges = [constraint.margin for constraint in problem.constraints]
        if problem.alignment is None and problem.grid.cuts:
            self._edges.append(problem.result)
        axes = problem.axes if len(problem.axes) <= MAX_SLOPED_AXES else ()
        slopes = [slope for axis in axes for slope in derivatives(self._edges, axis.index)]
        self._over_box = BatchProgram([*self._edges, *slopes], watched=self._edges)
        self._at_centre = BatchProgram(self._edges)

    def __call__(self, boxes: Boxes) -> Enclosed:
        problem, frame = self._problem, Frame.of(self._problem, boxes)
        masses = self._masses(frame)
        edges = self._linearised_edges(frame)
        cutting = np.zeros_like(frame.half_widths)
        inside = self._share_inside(frame, edges, cutting, masses)
        everyone = np.arange(len(boxes))
        kept = _weighted(masses, everyone, *inside)
        entries = [_Entries(everyone, np.full(len(boxes), problem.grid.size), *kept)]

        first, last = self._reach(frame, edges)
        spans = np.where(inside[1] > 0, last - first + 1, 0)
        single = np.flatnonzero(spans == 1)
        entries.append(_Entries(single, first[single], kept[0][single], kept[1][single]))
        shared = np.zeros(len(boxes), dtype=bool)
        if len(edges) > len(problem.constraints):
            self._blame_cut(cutting, edges[-1][1], masses, spans > 1)
            if not problem.plain:
                shared = (spans > 1) & (spans <= _MAX_SHARED_CELLS)
                entries += self._shared_cells(edges[-1][1], masses, inside, first, spans * shared)
        vague = np.flatnonzero((spans > 1) & ~shared)

        log_upper = np.where(masses.total.upper > _LOG_LIMIT, np.inf, masses.total.upper)
        log_upper = np.maximum(log_upper, -_LOG_LIMIT)
        log_lower = np.minimum(masses.total.lower, _LOG_LIMIT)
        log_lower = np.where(log_lower < -_LOG_LIMIT, -np.inf, log_lower)
        ratio = np.exp(log_lower - log_upper)
        gap = np.bincount(vague, spans[vague] * kept[1][vague], len(boxes)).astype(float)
        for entry in entries[1:]:
            widths = entry.upper - entry.lower * ratio[entry.owners]
            gap += np.bincount(entry.owners, widths, len(boxes))
        log_gap = np.where(gap > 0, log_upper + np.log(gap), -np.inf)
        along = self._side_to_halve(frame, masses.blame + cutting)
        return Enclosed(
            log_lower, log_upper, entries, (vague, first[vague], last[vague]), log_gap, along
        )

    def _linearised_edges(self, frame: Frame) -> list[tuple[Batch, Linearised]]:
        """The range and the linear form of each constraint's margin, and then of the result."""
        count = len(self._edges)
        if not count:
            return []
        values, regular = self._over_box(frame.sides)
        centres, _ = self._at_centre(frame.centres)
        edges = []
        for number in range(count):
            slopes = values[count + number :: count]
            usable = regular[number] & frame.bounded & bool(slopes)
            form = Linearised.of(centres[number], slopes, frame.half_widths, usable)
            for place, axis in enumerate(self._problem.axes):
                if not self._edges[number].variables >> axis.index & 1:
                    form.errors[place] = 0.0
            anything = Batch(np.full(len(frame.boxes), -np.inf), np.full(len(frame.boxes), np.inf))
            sharp = values[number].meet(anything if self._problem.plain else form.values())
            edges.append((sharp, form))
        return edges

    def _share_inside(
        self, frame: Frame, edges: list[tuple[Batch, Linearised]], cutting: Floats, masses: Masses
    ) -> tuple[Floats, Floats]:
        """Bounds on the share of each box's volume on which all constraints hold."""
        boxes = frame.boxes
        missing, upper = np.zeros(len(boxes)), np.ones(len(boxes))
        for place, axis in enumerate(self._problem.axes):
            sticks_out = (boxes.lower[place] < axis.inner[0]) | (boxes.upper[place] > axis.inner[1])
            missing += sticks_out
            cutting[place] += sticks_out * 1e3
        for constraint, (margin, form) in zip(self._problem.constraints, edges, strict=False):
            holds = margin.lower > 0 if constraint.strict else margin.lower >= 0
            upper[margin.upper <= 0 if constraint.strict else margin.upper < 0] = 0.0
            undecided = ~holds & (upper > 0)
            self._blame_cut(cutting, form, masses, undecided)
            if self._problem.plain:
                missing += undecided
            elif len(chosen := np.flatnonzero(undecided)):
                least, most = form.share_below(Batch(0.0, 0.0), chosen)
                missing[chosen] += most + ROUNDING
                upper[chosen] = np.minimum(upper[chosen], 1 - least + ROUNDING)
        return np.clip(1 - missing * (1 + _MARGIN), 0.0, upper), upper

    def _reach(
        self, frame: Frame, edges: list[tuple[Batch, Linearised]]
    ) -> tuple[Indices, Indices]:
        problem = self._problem
        if not problem.grid.cuts:
            return (np.zeros(len(frame.boxes), dtype=np.intp),) * 2
        if problem.alignment is None:
            return problem.grid.reach_of_batch(edges[-1][0], not has_no_atoms(problem.result))
        place, sign = problem.alignment
        side = frame.sides[problem.axes[place].index]
        return problem.grid.reach_of_batch(side if sign > 0 else -side, has_atoms=False)

    def _shared_cells(
        self,
        form: Linearised,
        masses: Masses,
        inside: tuple[Floats, Floats],
        first: Indices,
        spans: Indices,
    ) -> list[_Entries]:
        entries = []
        before = np.zeros((2, len(first)))
        for step in range(spans.max()):
            owners = np.flatnonzero(spans > step)
            below = np.ones((2, len(first)))
            if len(inner := np.flatnonzero(spans > step + 1)):
                level = self._problem.grid.edges.select(first[inner] + step)
                below[:, inner] = form.share_below(level, inner)
            least = below[0, owners] - before[1, owners] - (1 - inside[0][owners]) - 4 * ROUNDING
            most = np.minimum(below[1, owners] - before[0, owners] + ROUNDING, inside[1][owners])
            shares = _weighted(masses, owners, np.maximum(least, 0.0), most)
            entries.append(_Entries(owners, first[owners] + step, *shares))
            before = below
        return entries

    def _blame_cut(self, cutting: Floats, form: Linearised, masses: Masses, cut: Mask) -> None:
        """A cut box is loose by the weight's variation and the cut's bend, and thins across it."""
        if len(chosen := np.flatnonzero(cut)):
            extents = form.extents[:, chosen]
            steepness = extents.sum(axis=0) + 1e-300
            own = np.minimum(masses.variation[:, chosen], 1.0) + form.errors[:, chosen] / steepness
            # Without shares, all of a cut box's mass is in doubt.
            across = np.minimum(own, 1.0).sum(axis=0) + (1.0 if self._problem.plain else 1e-3)
            cutting[:, chosen] += own + across * extents / steepness

    def _side_to_halve(self, frame: Frame, blame: Floats) -> Indices:
        boxes = frame.boxes
        freshness = 1.0 / (1 + boxes.splits)
        endless = ~(blame < 1e100) | np.isinf(frame.half_widths)
        # An axis can stay singular however often it is halved, and must not starve the others.
        others_turn = endless.any(axis=0) & (boxes.splits.sum(axis=0) % 4 == 3)
        priority = np.where(endless | others_turn, 1e200 * freshness, blame + 1e-100 * freshness)
        middles = boxes.middles(self._problem)
        can_halve = (boxes.lower < middles) & (middles < boxes.upper) & (boxes.splits < 400)
        return np.where(can_halve.any(axis=0), np.where(can_halve, priority, -1).argmax(axis=0), -1)


def _weighted(
    masses: Masses, owners: Indices, least: Floats, most: Floats
) -> tuple[Floats, Floats]:
    """From shares of volume to shares of the bounds on mass, by the part and by its complement."""
    lower, upper = (least >= 1).astype(float), (most > 0).astype(float)
    if len(partial := np.flatnonzero((most > 0) & (least < 1))):
        least, most = least[partial], most[partial]
        total, even = masses.total.select(owners[partial]), masses.even.select(owners[partial])
        to_lower = (even - Batch(total.lower, total.lower)).exp()
        to_upper = (even - Batch(total.upper, total.upper)).exp()
        # Where the integrand is undefined, the complement has no mass to subtract.
        regular = masses.regular[owners[partial]]
        rest_at_most = np.where(regular, (1 - least + _MARGIN) * to_lower.upper, 1.0)
        rest_at_least = np.where(regular, (1 - most - _MARGIN) * to_upper.lower, 0.0)
        from_below = np.fmax(least * to_lower.lower, 1 - rest_at_most)
        from_above = np.fmin(most * to_upper.upper, 1 - rest_at_least)
        lower[partial] = np.clip(np.fmax(from_below, 0.0) * (1 - _MARGIN) - _MARGIN, 0.0, 1.0)
        upper[partial] = np.clip(np.fmin(from_above, 1.0) * (1 + _MARGIN) + _MARGIN, _MARGIN, 1.0)
    return lower, upper


@lru_cache(maxsize=8)
def enclosure_of(problem: Problem) -> Enclosure:
    """Cached, because a worker receives the same problem again and again."""
    return Enclosure(problem)
