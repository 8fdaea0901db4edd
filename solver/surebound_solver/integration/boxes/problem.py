"""An integral over a box, as plain data, and sets of sub-boxes."""

from __future__ import annotations

import itertools
import math
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mpoly

from surebound_solver.effort import TooLarge
from surebound_solver.expressions.functions import log
from surebound_solver.expressions.graph import Expr, combination, constant, product, variable
from surebound_solver.geometry.piecewise import Piecewise
from surebound_solver.geometry.polytope import Polytope
from surebound_solver.integration.grid import Grid
from surebound_solver.measures.blocks import Block
from surebound_solver.measures.families import Draw
from surebound_solver.measures.measure import Constraint, Measure
from surebound_solver.numbers.batch import Floats, Indices, Mask
from surebound_solver.numbers.interval import Interval

_MAX_PROBLEMS = 500


@dataclass(frozen=True)
class Axis:
    """A variable between two ends, with a draw's density or else a flat one."""

    index: int
    lower: fmpq | None
    upper: fmpq | None
    draw: Draw | None

    @cached_property
    def outer(self) -> tuple[float, float]:
        return Interval.between(self.lower, self.upper).floats()

    @cached_property
    def inner(self) -> tuple[float, float]:
        return (
            -math.inf if self.lower is None else Interval.of(self.lower).floats()[1],
            math.inf if self.upper is None else Interval.of(self.upper).floats()[0],
        )

    @cached_property
    def spread(self) -> float:
        return self.draw.spread() if self.draw else 1.0


@dataclass(frozen=True, eq=False)
class Problem:
    axes: tuple[Axis, ...]
    log_score: Expr
    constraints: tuple[Constraint, ...]
    result: Expr
    grid: Grid
    plain: bool  # interval arithmetic alone, as in the paper
    name: str = field(default_factory=lambda: uuid.uuid4().hex)  # survives pickling

    def __hash__(self) -> int:
        return hash(self.name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self.name == other.name

    @cached_property
    def alignment(self) -> tuple[int, int] | None:
        """The axis and the sign, where the result is a variable or its negative."""
        for place, axis in enumerate(self.axes):
            for sign in (1, -1):
                if self.result is variable(axis.index) * sign:
                    return place, sign
        return None


def problems(measure: Measure, result: Expr, grid: Grid, plain: bool) -> Iterator[Problem]:
    """One for each choice of a cell from each block. The measure's factor is left out."""
    choices = [
        [_on_cell(block, *cell) for cell in block.density.cells()] for block in measure.blocks
    ]
    if math.prod(map(len, choices)) > _MAX_PROBLEMS:
        raise TooLarge("a density has too many pieces")
    drawn = [Axis(index, draw.lower, draw.upper, draw) for index, draw in measure.draws.items()]
    for cells in itertools.product(*choices):
        axes = (*drawn, *(axis for own, _, _ in cells for axis in own))
        facets = (facet for _, own, _ in cells for facet in own)
        log_score = sum((log_density for _, _, log_density in cells), measure.log_weight)
        yield Problem(axes, log_score, (*measure.constraints, *facets), result, grid, plain)


def _on_cell(
    block: Block, shape: Polytope, polynomial: fmpq_mpoly
) -> tuple[list[Axis], list[Constraint], Expr]:
    box = Piecewise(shape.dimension, [(shape, polynomial)]).box
    axes = [Axis(index, *ends, None) for index, ends in zip(block.variables, box, strict=True)]
    variables = [variable(index) for index in block.variables]
    slanted = [
        Constraint(combination(zip(variables, map(fmpq, row[1:]), strict=True), fmpq(row[0])), True)
        for row in shape.facets
        if sum(map(bool, row[1:])) > 1
    ]
    # Factors, each about the cell's centre, cancel far less in intervals than the whole does.
    centre = [(lower + upper) / 2 for lower, upper in box]
    shifts = [x + c for x, c in zip(polynomial.context().gens(), centre, strict=True)]
    centred = [x - c for x, c in zip(variables, centre, strict=True)]
    content, factors = polynomial.factor()
    log_density = log(constant(abs(content)))
    for factor, power in factors:
        expression = combination(
            (product(zip(centred, map(fmpq, monomial), strict=True)), coefficient)
            for monomial, coefficient in factor.compose(*shifts).terms()
        )
        log_density += log(expression**2) * fmpq(int(power), 2)
    return axes, slanted, log_density


@dataclass(frozen=True)
class Boxes:
    """Arrays of axes by boxes; `splits` counts how often each side was halved."""

    lower: Floats
    upper: Floats
    splits: Indices

    def __len__(self) -> int:
        return int(self.lower.shape[1])

    def __getitem__(self, chosen: Mask | Indices | slice) -> Boxes:
        # Indexing the second axis would lay the result out by boxes, not by sides.
        places = np.arange(len(self))[chosen]
        lower, upper = self.lower.take(places, axis=1), self.upper.take(places, axis=1)
        return Boxes(lower, upper, self.splits.take(places, axis=1))

    @staticmethod
    def join(parts: Sequence[Boxes]) -> Boxes:
        return Boxes(
            np.hstack([part.lower for part in parts]),
            np.hstack([part.upper for part in parts]),
            np.hstack([part.splits for part in parts]),
        )

    @staticmethod
    def covering(problem: Problem) -> Boxes:
        """Cut at the result's edges. An edge that is no float gets a sliver of its own."""
        sides = []
        for place, axis in enumerate(problem.axes):
            points = np.array(axis.outer)
            if len(problem.axes) <= 4:
                points = np.append(points, axis.inner)
            if problem.alignment and problem.alignment[0] == place:
                edges = problem.grid.edges
                points = np.append(
                    points, problem.alignment[1] * np.append(edges.lower, edges.upper)
                )
            sides.append(np.unique(np.clip(points, *axis.outer)))
        lower = np.array([m.ravel() for m in np.meshgrid(*(side[:-1] for side in sides))])
        upper = np.array([m.ravel() for m in np.meshgrid(*(side[1:] for side in sides))])
        return Boxes(lower, upper, np.zeros(lower.shape, dtype=np.intp))

    def middles(self, problem: Problem) -> Floats:
        """Where each side would be cut. An unbounded side gives up a finite part that doubles."""
        middle = 0.5 * self.lower + 0.5 * self.upper
        if np.isfinite(middle).all():
            return middle
        spread = np.array([[axis.spread] for axis in problem.axes])
        from_lower = self.lower + np.maximum(spread, np.abs(self.lower))
        from_upper = self.upper - np.maximum(spread, np.abs(self.upper))
        middle = np.where(np.isinf(self.upper), from_lower, middle)
        middle = np.where(np.isinf(self.lower), from_upper, middle)
        return np.where(np.isinf(self.lower) & np.isinf(self.upper), 0.0, middle)

    def halved(self, problem: Problem, along: Indices) -> Boxes:
        cut = np.arange(len(problem.axes))[:, None] == along
        middle, splits = self.middles(problem), self.splits + cut
        return Boxes.join(
            [
                Boxes(self.lower, np.where(cut, middle, self.upper), splits),
                Boxes(np.where(cut, middle, self.lower), self.upper, splits),
            ]
        )
