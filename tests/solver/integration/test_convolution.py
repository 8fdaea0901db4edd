import pytest
from flint import fmpq
from scipy import special

from enclosures import assert_encloses
from known_integrals import Case, measure_of, normal
from surebound_solver.expressions.functions import exp
from surebound_solver.expressions.graph import combination, variable
from surebound_solver.integration.convolution import Convolution, Summand
from surebound_solver.integration.grid import Cut, Grid
from surebound_solver.integration.jobs import Known
from surebound_solver.integration.planning import Planner
from surebound_solver.integration.tally import Tally
from surebound_solver.integration.workers import Workers
from surebound_solver.numbers.interval import NONNEGATIVE, ONE, UNIT, Interval


def unplaced(grid):
    return Tally.of(grid.size, [(0, grid.size - 1, NONNEGATIVE)])


def test_a_sum_of_squared_normals_is_a_chi_square():
    result = combination([(variable(k) ** 2, fmpq(1)) for k in range(4)], fmpq(-1, 3))
    measure = measure_of(*[normal()] * 4, scores=[exp(-(variable(k) ** 2) / 2) for k in range(4)])
    grid = Grid(Cut(fmpq(k, 2)) for k in (2, 3, 7))
    job = Planner().job(measure, result, grid)
    assert isinstance(job.parts[0], Convolution)
    Case(measure, result, grid, lambda t: special.gammainc(2, t + 1 / 3) / 4).check(job, 0.1)


@pytest.mark.parametrize("closes", [False, True])
def test_atoms_that_add_up_to_an_edge(closes):
    def coin(strips):
        cells = [strips.cell_of(fmpq(side)) for side in (0, 1)]
        return Known(Tally.of(strips.size, [(cell, cell, Interval.of(0.5)) for cell in cells]))

    grid = Grid(Cut(fmpq(k), closes) for k in (1, 2))
    job = Convolution([Summand(coin, UNIT)] * 2, fmpq(0), grid, unplaced(grid))
    job.refine(0.01, Workers())
    for cell, mass in enumerate([0.75, 0.25, 0] if closes else [0.25, 0.5, 0.25]):
        assert_encloses(job.tally.cell(cell), mass, cell)
    assert job.tally.total.floats() == pytest.approx((1, 1))


def test_many_vague_parts_do_not_overflow_into_nothing():
    def somewhere(strips):
        return Known(Tally.of(strips.size, [(*strips.reach(Interval.between(0, 0.9)), ONE)]))

    grid = Grid([Cut(fmpq(100)), Cut(100 + fmpq(1, 16))])
    job = Convolution([Summand(somewhere, UNIT)] * 200, fmpq(0), grid, unplaced(grid))
    job.refine(0.01, Workers())
    assert all(job.tally.cell(cell).upper >= 1 for cell in range(grid.size + 1))
