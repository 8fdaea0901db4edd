"""The paper's linear method (section 6.4): exact volumes, and a constant enclosure a chunk."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from flint import fmpq

from surebound_solver.effort import TooLarge, checkpoint
from surebound_solver.expressions.evaluation import BatchProgram, enclose
from surebound_solver.expressions.graph import ZERO, Expr, variable
from surebound_solver.expressions.log_weights import with_peaks
from surebound_solver.geometry.linear_ranges import Ends, linear_range
from surebound_solver.geometry.piecewise import Piecewise
from surebound_solver.integration.grid import Grid
from surebound_solver.integration.jobs import Job
from surebound_solver.integration.planning import reach_of
from surebound_solver.integration.tally import Scaled, Tally, widened
from surebound_solver.integration.workers import Workers
from surebound_solver.measures.blocks import Block
from surebound_solver.measures.forms import independent, linear_parts
from surebound_solver.measures.measure import Measure
from surebound_solver.measures.projection import project
from surebound_solver.numbers import interval as intervals
from surebound_solver.numbers.batch import ROUNDING, Batch, Floats
from surebound_solver.numbers.interval import Interval

_MAX_CHUNKS = 1 << 21
_MAX_CHUNKS_A_SIDE = 1 << 15
_TAIL_MASS = fmpq(
    1, 10**10
)  # of an unbounded draw, on each side; it goes to the upper bounds alone
_COARSENINGS = (16, 1)  # so that a time-out finds something


def range_by_lp(measure: Measure, form: Expr) -> Ends:
    linear = [c.margin for c in measure.constraints if c.margin.linear]
    return linear_range(form, linear, measure.box())


def weight_by_lp(measure: Measure) -> Interval:
    """The range of a settled measure's scores, from that of each linear sub-expression."""
    forms = set(linear_parts([measure.log_weight], -1))

    def known(node: Expr) -> Interval:
        return Interval.between(
            *(range_by_lp(measure, node) if node in forms else measure.exact_range(node))
        )

    return enclose(with_peaks(measure.log_weight), known).exp()


@dataclass(frozen=True)
class _Side:
    """A linear form that the weight depends on: its range, and the widest chunk of it."""

    lower: fmpq
    upper: fmpq
    chunk: float

    def chunks(self, coarsening: int) -> float:
        length = float(min(self.upper - self.lower, fmpq(10) ** 300))
        return min(length / self.chunk, _MAX_CHUNKS_A_SIDE) / coarsening


class Chunks(Job):
    """For linear constraints and a linear result. Raises TooLarge where it does not apply."""

    def __init__(
        self, measure: Measure, result: Expr, grid: Grid, score_chunk: float, draw_chunk: float
    ) -> None:
        self._grid = grid
        flat, tails = _flattened(measure)
        self._tails = Tally.of(grid.size, [(*reach_of(measure, result, grid), tails)])
        scored = independent(linear_parts([flat.log_weight], -1))
        forms = independent([result, *scored])

        def widest(form: Expr) -> float:
            if form.index not in measure.draws:
                return score_chunk
            scores_it = form.variables & measure.log_weight.variables
            return min(score_chunk, draw_chunk) if scores_it else draw_chunk

        sides = [
            _Side(
                *_finite(range_by_lp(flat, form)),
                widest(form),
            )
            for form in (forms if scored else [])
        ]
        projected = project(flat, [result, *forms], change_basis=True)
        self._passes = list(_COARSENINGS if scored else (1,)) if projected else []
        self._tally = self._tails
        if projected:
            self._measure, (self._result, *axes) = projected
            if self._measure.constraints or any(axis.index < 0 for axis in axes):
                raise TooLarge("too many linked variables")
            self._sides = {axis.index: side for axis, side in zip(axes, sides, strict=False)}
            self._tally = self._next_pass()

    @property
    def tally(self) -> Tally:
        return self._tally

    @property
    def exhausted(self) -> bool:
        return not self._passes

    def refine(self, goal: float, workers: Workers) -> None:
        self._tally = self._tally.meet(self._next_pass())

    def _next_pass(self) -> Tally:
        measure, edges = self._measure, self._edges(self._passes[0])
        order = [index for block in measure.blocks for index in block.variables]
        volumes = Batch(np.float64(1), np.float64(1), True)
        factor = measure.factor
        for block in measure.blocks:
            part, scale = _volumes(block.density, [edges[index] for index in block.variables])
            outer = Batch(
                volumes.lower[(..., *[None] * part.ndim)],
                volumes.upper[(..., *[None] * part.ndim)],
                True,
            )
            volumes = outer * Batch(
                widened(part, ROUNDING, False), widened(part, ROUNDING, True), True
            )
            volumes.upper[(outer.upper == 0) | (part == 0)] = 0.0
            factor *= Interval.of(scale)
        with np.errstate(all="ignore"):
            core = self._weighted(volumes, order, edges)
        self._passes.pop(0)
        return Tally.sum([core.times(factor), self._tails])

    def _edges(self, coarsening: int) -> dict[int, list[fmpq]]:
        box, scored = self._measure.box(), self._measure.log_weight.variables
        sides = {index: side for index, side in self._sides.items() if scored >> index & 1}
        wanted = {index: side.chunks(coarsening) for index, side in sides.items()}
        cells = self._grid.size if self._result.variables & ~scored else 1
        counts = _within_budget(wanted, _MAX_CHUNKS / cells)
        edges = {}
        for index, ends in box.items():
            lower, upper = _finite(ends)
            points = [cut.value for cut in self._grid.cuts] if index == self._result.index else []
            if side := sides.get(index):
                checkpoint()
                count = counts[index]
                points += [side.lower + (side.upper - side.lower) * k / count for k in range(count)]
            inner = sorted(point for point in points if lower < point < upper)
            edges[index] = [lower, *(b for a, b in pairwise([lower, *inner]) if a < b), upper]
        return edges

    def _weighted(self, volumes: Batch, order: list[int], edges: dict[int, list[fmpq]]) -> Tally:
        sides = {}
        for place, index in enumerate(order):
            ends = np.array([Interval.of(edge).floats() for edge in edges[index]])
            shape = [-1 if other == place else 1 for other in range(len(order))]
            sides[index] = Batch(ends[:-1, 0].reshape(shape), ends[1:, 1].reshape(shape))
        [log_weight], _ = BatchProgram([with_peaks(self._measure.log_weight)])(sides)
        if self._result.variables:
            index, grid = self._result.index, self._grid
            own = np.array([grid.cell_of((a + b) / 2) for a, b in pairwise(edges[index])])
            cells = own.reshape(sides[index].lower.shape)
        else:
            cells = np.array(self._grid.cell_of(self._result.offset))
        cells = np.broadcast_to(cells, np.shape(volumes.upper)).ravel()
        occupied = volumes.upper > 0
        scaled = []
        for up, logs, amounts in (
            (False, log_weight.lower, volumes.lower),
            (True, log_weight.upper, volumes.upper),
        ):
            logs = np.broadcast_to(logs, np.shape(amounts))
            largest = logs.max(where=occupied & np.isfinite(logs), initial=-1e9)
            exponent = math.ceil(min(largest, 1e9) / math.log(2))
            weights = (
                Batch(logs, logs) - Batch.repeat(Interval.of(exponent) * Interval.of(2).log())
            ).exp()
            weighted = Batch(amounts, amounts, True) * weights
            masses = np.where(occupied, weighted.upper if up else weighted.lower, 0.0).ravel()
            sums = np.append(np.bincount(cells, masses, self._grid.size), masses.sum()).astype(
                float
            )
            scaled.append(Scaled(widened(sums, len(masses) * ROUNDING, up), exponent, up))
        return Tally(*scaled)


def _within_budget(wanted: dict[int, float], budget: float) -> dict[int, int]:
    """Shrinks all sides alike. What a short side cannot give up, the longer ones do."""
    counts: dict[int, int] = {}
    left = sorted(wanted, key=wanted.__getitem__)
    while left:
        excess = math.prod(max(wanted[index], 1.0) for index in left) / budget
        shrink, index = max(excess, 1.0) ** (1 / len(left)), left.pop(0)
        counts[index] = max(math.ceil(wanted[index] / shrink), 1)
        budget /= counts[index]
    return counts


def _finite(ends: Ends) -> tuple[fmpq, fmpq]:
    assert ends[0] is not None and ends[1] is not None
    return ends[0], ends[1]


def _flattened(measure: Measure) -> tuple[Measure, Interval]:
    """Each draw as a flat variable scored by its density, and the mass that this cuts off."""
    flat, outside = replace(measure, draws={}), intervals.ZERO
    for index, draw in measure.draws.items():
        if draw.parents:
            raise TooLarge("a draw's family depends on another draw")
        feasible = draw.restricted(*range_by_lp(measure, variable(index))) or draw
        lower, upper = draw.core(feasible.lower, feasible.upper, _TAIL_MASS)
        for ends in ((feasible.lower, lower), (upper, feasible.upper)):
            outside += draw.mass(*ends) if None in ends else intervals.ZERO
        flat = replace(flat, blocks=(*flat.blocks, Block((index,), Piecewise.flat(lower, upper))))
        flat = flat.scored(draw.density(variable(index))) or flat
    if outside.upper > 0:
        outside *= replace(measure, draws={}, constraints=(), log_weight=ZERO).mass_ceiling()
        outside *= weight_by_lp(measure)
    return flat.settled(), intervals.ZERO.hull(outside)


def _volumes(density: Piecewise, edges: list[list[fmpq]]) -> tuple[Floats, fmpq]:
    """The exact mass of each chunk as a share of the whole, rounded; and the whole."""
    whole = density.mass or fmpq(1)

    def shares(part: Piecewise, edges: list[list[fmpq]]) -> Floats:
        checkpoint()
        if not part.pieces:
            return np.zeros([len(side) - 1 for side in edges])
        if len(edges) == 1:
            masses = (b - a for a, b in pairwise(part.cumulative(edges[0])))
            return np.array([max(float(mass / whole), 1e-300) if mass else 0.0 for mass in masses])
        rest = range(1, len(edges))
        slices = (part.between(0, *ends).marginal(rest) for ends in pairwise(edges[0]))
        return np.array([shares(piece, edges[1:]) for piece in slices])

    return shares(density, edges), whole
