"""Chooses how to integrate: exactly, by CDFs, by quadrature, and only then by boxes."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from itertools import pairwise

from flint import fmpq

from surebound_solver.effort import TooLarge
from surebound_solver.expressions.algebra import kinks
from surebound_solver.expressions.graph import ZERO, Expr, combination, ordered
from surebound_solver.integration.boxes.problem import problems
from surebound_solver.integration.boxes.refinement import BoxJob
from surebound_solver.integration.convolution import Convolution, Summand
from surebound_solver.integration.grid import WHOLE_LINE, Grid
from surebound_solver.integration.jobs import Job, Known, Product, Sum
from surebound_solver.integration.quadrature import (
    Quadrature,
    Stretch,
    is_one_dimensional,
    stretches,
)
from surebound_solver.integration.tally import Tally
from surebound_solver.measures.addition import addition_key
from surebound_solver.measures.measure import Constraint, Measure
from surebound_solver.measures.simplification import (
    factor_on,
    independent_groups,
    renamed,
    simplify,
)
from surebound_solver.numbers.interval import ONE, UNIT, Interval

_MAX_JOINT_VARIABLES = 3  # beyond, independent parts of a sum are integrated apart
_MAX_BOX_VARIABLES = 30
_MAX_QUADRATURE_NODES = 600
_MAX_CACHED = 2000


def crude_job(measure: Measure, result: Expr, grid: Grid) -> Job:
    """All the mass, somewhere in the result's range."""
    mass = measure.mass_ceiling()
    return Known(Tally.of(grid.size, [(*reach_of(measure, result, grid), mass)]))


def reach_of(measure: Measure, result: Expr, grid: Grid) -> tuple[int, int]:
    if result.rational is not None:
        return (grid.cell_of(result.rational),) * 2
    return grid.reach(measure.range_of(result))


def unit_job(result: Expr, grid: Grid) -> Job:
    """Mass 1 at a constant."""
    return Known(Tally.of(grid.size, [(*reach_of(Measure(), result, grid), ONE)]))


def undecided_factor(measure: Measure) -> Interval:
    """The measure's factor, allowing for comparisons of constants that Arb could not settle."""
    settled = all(constraint.margin.variables for constraint in measure.constraints)
    return measure.factor if settled else measure.factor * UNIT


def aligned(result: Expr, grid: Grid) -> tuple[Expr, Grid]:
    """A result that is linear in one variable, as that variable or its negative."""
    if not (result.linear and result.variables.bit_count() == 1):
        return result, grid
    [(atom, slope)] = result.terms()
    return atom if slope > 0 else -atom, grid.pulled_back(result.offset, abs(slope))


def box_job(
    measure: Measure, result: Expr, grid: Grid, plain: bool = False, limit: int | None = None
) -> Job:
    """For a measure without a factor, which has variables."""
    if grid.cuts and not result.variables:  # placed exactly, even on an edge that is no float
        return Product(
            unit_job(result, grid), ONE, [box_job(measure, ZERO, WHOLE_LINE, plain, limit)]
        )
    if len(measure.variables) <= _MAX_BOX_VARIABLES:
        try:
            parts = [BoxJob(p, limit) for p in problems(measure, *aligned(result, grid), plain)]
            return parts[0] if len(parts) == 1 else Sum(parts)
        except TooLarge:
            pass
    return crude_job(measure, result, grid)


class Planner:
    """Equal factors of different paths share one job."""

    def __init__(self) -> None:
        self._jobs: dict[Hashable, Job] = {}

    def job(self, measure: Measure, result: Expr, grid: Grid) -> Job:
        try:
            simplified = simplify(measure, [result])
        except TooLarge:
            return crude_job(measure, result, grid)
        if simplified is None:
            return Known(Tally.of(grid.size))
        measure, [result] = simplified
        groups = independent_groups(measure)
        totals = [
            self._shared(factor_on(measure, group), ZERO, WHOLE_LINE)
            for group in groups
            if not group & result.variables
        ]
        used = [group for group in groups if group & result.variables]
        if not used:
            cells = unit_job(result, grid)
        elif summands := self._summands(measure, result, used):
            start = crude_job(factor_on(measure, sum(used)), result, grid).tally
            cells = Convolution(summands, result.offset, grid, start)
        else:
            cells = self._shared(factor_on(measure, sum(used)), result, grid)
        return Product(cells, undecided_factor(measure), totals)

    def _summands(self, measure: Measure, result: Expr, groups: list[int]) -> list[Summand]:
        terms = list(result.terms())
        separable = all(sum(bool(atom.variables & g) for g in groups) == 1 for atom, _ in terms)
        if len(groups) < 2 or sum(groups).bit_count() <= _MAX_JOINT_VARIABLES or not separable:
            return []
        parts = [combination(t for t in terms if t[0].variables & group) for group in groups]
        return [
            Summand(partial(self._shared, factor_on(measure, group), part), measure.range_of(part))
            for group, part in zip(groups, parts, strict=True)
        ]

    def _shared(self, measure: Measure, result: Expr, grid: Grid) -> Job:
        measure, [result] = renamed(measure, [result])
        if any(block.density.size > 200 for block in measure.blocks):
            return _connected_job(measure, result, grid)
        densities = tuple(
            (
                block.variables,
                frozenset((shape, str(p)) for shape, p in block.density.pieces.items()),
            )
            for block in measure.blocks
        )
        key = (densities, addition_key(measure), measure.log_weight, result, grid)
        if key not in self._jobs:
            if len(self._jobs) > _MAX_CACHED:
                self._jobs.clear()
            self._jobs[key] = _connected_job(measure, result, grid)
        return self._jobs[key]


def _connected_job(measure: Measure, result: Expr, grid: Grid) -> Job:
    if measure.is_polynomial and result.index >= 0 and is_one_dimensional(measure):
        density = measure.blocks[0].density
        below = [fmpq(0), *density.cumulative([cut.value for cut in grid.cuts]), density.mass]
        masses = ((k, k, Interval.of(b - a)) for k, (a, b) in enumerate(pairwise(below)) if a != b)
        return Known(Tally.of(grid.size, masses))
    if is_one_dimensional(measure) and result.linear and _suits_quadrature(measure):
        signed, own_grid = aligned(result, grid)
        sign = 1 if signed.index >= 0 or not signed.variables else -1
        return Quadrature(grid.size, list(stretches(measure, own_grid, sign)))
    if measure.is_polynomial and not result.variables:
        return crude_job(measure, result, grid)
    try:
        return _cell_by_cell(measure, result, grid) or box_job(measure, result, grid)
    except TooLarge:
        return box_job(measure, result, grid)


def _suits_quadrature(measure: Measure) -> bool:
    """Arb takes one point at a time, so a long smooth sum is quicker in batches of boxes."""
    is_short = len(ordered([measure.log_weight])) <= _MAX_QUADRATURE_NODES
    return (
        is_short
        or bool(kinks(measure.log_weight))
        or any(len(b.density.pieces) > 4 for b in measure.blocks)
    )


def _cell_by_cell(measure: Measure, result: Expr, grid: Grid) -> Job | None:
    """Where fixing the result's cell leaves an integral in one variable at most."""
    if not result.variables or not _suits_quadrature(measure):
        return None
    first, last = reach_of(measure, result, grid)
    parts: list[Stretch] = []
    known = []
    # The middle cells come first, as the outer ones can be simpler than the rest.
    for cell in sorted(range(first, last + 1), key=lambda cell: abs(2 * cell - first - last)):
        limits = []
        if cell > first:
            limits.append(
                Constraint(result - grid.cuts[cell - 1].value, grid.cuts[cell - 1].closes)
            )
        if cell < last:
            limits.append(Constraint(-(result - grid.cuts[cell].value), not grid.cuts[cell].closes))
        simplified = simplify(replace(measure, constraints=(*measure.constraints, *limits)), [])
        if simplified is None:
            continue
        part = simplified[0]
        if is_one_dimensional(part):
            parts += stretches(part, WHOLE_LINE, first_cell=cell)
        elif part.variables:
            return None
        else:
            known.append((cell, cell, undecided_factor(part)))
    return Quadrature(grid.size, parts, known)
