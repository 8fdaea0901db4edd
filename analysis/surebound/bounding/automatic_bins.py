"""Picks bins for a model that names none, by rough analyses on ever narrower grids."""

from __future__ import annotations

import contextlib

from flint import fmpq

from surebound.bounding.auto import Auto
from surebound.bounding.bins import Question, round_edges
from surebound.code.instructions import Program
from surebound.types.lattice import Range
from surebound_solver.effort import OutOfTime, seconds_left, time_limit
from surebound_solver.integration.grid import Grid
from surebound_solver.integration.location import locate
from surebound_solver.integration.tally import Tally
from surebound_solver.integration.workers import Workers

_TAIL = 1e-4  # the share of the posterior that may lie beyond each end
_ROUGH_TOLERANCE = 2e-3
_PASS_SHARE = 0.08  # of the time
_MAX_PASS_SECONDS = 1.5
_FEW_INTEGERS = 40


def pick_edges(program: Program, result: Range) -> list[fmpq]:
    least, greatest = result.values.floats()
    if result.integer and greatest - least < _FEW_INTEGERS:
        return round_edges(least, greatest, integer=True)
    seconds = min(seconds_left() * _PASS_SHARE, _MAX_PASS_SECONDS)

    def tally_on(grid: Grid) -> Tally:
        tally = Tally.of(grid.size)
        if grid.cuts:
            method = Auto(program, Question.everything(grid), Workers(), _ROUGH_TOLERANCE)
            with contextlib.suppress(OutOfTime), time_limit(seconds):
                for snapshot in method.snapshots():
                    tally = snapshot.account.tally
        return tally

    lower, upper = locate(tally_on, result.values, _TAIL)
    if upper - lower > 1e17:  # nothing was found
        lower = least if abs(least) < 1e17 else min(-10.0, greatest - 20)
        upper = greatest if abs(greatest) < 1e17 else lower + 20
    # An end of the type's range that is near makes a better edge than a quantile does.
    near = (upper - lower) / 4
    lower = least if lower - least <= near else lower
    upper = greatest if greatest - upper <= near else upper
    return round_edges(lower, upper, result.integer)
