import itertools
import math

import pytest
from flint import arb, fmpq

from enclosures import batch_of, rational
from surebound_solver.integration.grid import Cut, Grid
from surebound_solver.numbers.interval import Interval

HAIR = fmpq(1, 10**60)
GRIDS = {
    "floats": [Cut(fmpq(0)), Cut(fmpq(1)), Cut(fmpq(1), closes=True)],
    "tenths": [Cut(fmpq(1, 10)), Cut(fmpq(3, 10), closes=True)],
    "a hair from floats": [Cut(-HAIR - 1), Cut(1 - HAIR), Cut(1 + HAIR)],
    "beyond floats": [Cut(fmpq(s * 10**400) ** p) for s in (1, -1) for p in (1, -1)],
}
POINTS = sorted(
    near
    for x in (-1.0, 0.0, 0.1, 0.3, 1.0, 1e308)
    for near in (math.nextafter(x, -math.inf), x, math.nextafter(x, math.inf))
)
SPANS = list(itertools.combinations_with_replacement(POINTS, 2))


def cell_by_definition(cuts, value):
    return sum(value > cut.value or (value == cut.value and not cut.closes) for cut in cuts)


@pytest.mark.parametrize("cuts", GRIDS.values(), ids=GRIDS)
def test_intervals_and_batches_reach_exactly_the_cells_of_their_ends(cuts):
    grid = Grid(cuts)
    batched = zip(*grid.reach_of_batch(batch_of(SPANS), has_atoms=True), strict=True)
    for span, in_batch in zip(SPANS, batched, strict=True):
        expected = tuple(cell_by_definition(cuts, rational(end)) for end in span)
        assert grid.reach(Interval.between(*span)) == in_batch == expected, span


@pytest.mark.parametrize("cuts", GRIDS.values(), ids=GRIDS)
def test_without_atoms_only_the_inside_counts(cuts):
    spans, inward = [span for span in SPANS if span[0] < span[1]], fmpq(1, 10**500)
    batched = zip(*Grid(cuts).reach_of_batch(batch_of(spans), has_atoms=False), strict=True)
    for (lower, upper), in_batch in zip(spans, batched, strict=True):
        inside = rational(lower) + inward, rational(upper) - inward
        assert in_batch == tuple(cell_by_definition(cuts, end) for end in inside), (lower, upper)


def test_ends_of_astronomical_size():
    grid, tiny, huge = Grid(GRIDS["floats"]), arb((1, -(1 << 62))), arb((1, 1 << 62))
    assert grid.reach(Interval(-tiny, tiny)) == (0, 1)
    assert grid.reach(Interval(-huge, huge)) == grid.reach(Interval.between(None, None)) == (0, 3)


def test_a_grid_pulled_back_gives_the_same_cells():
    grid = Grid(GRIDS["tenths"])
    pulled = grid.pulled_back(fmpq(-1, 10), fmpq(2))
    for x in (fmpq(k, 20) for k in range(6)):
        assert pulled.cell_of(x) == cell_by_definition(grid.cuts, 2 * x - fmpq(1, 10))
