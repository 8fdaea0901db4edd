"""Simulated runs as counts, from which come confidence intervals that rest on no approximation.

A run is accepted with probability min(weight, 1). Where no weight exceeds 1, accepted runs are
independent draws of the posterior. Elsewhere they only show that a mass is at least so much,
however heavy the weights' tail. A run that was given up counts for whichever side is safe.
"""

import math
import random
from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.special import betaincinv

import surebound
from surebound.result import Bounds

from .concrete import MAX_CALLS, ROUNDING, run_once

LEVEL = 1e-10  # for each end of each interval
SURPRISE = -math.log(LEVEL)
CALLS_IN_A_RUN = 6  # a program that makes more gets fewer runs


@dataclass(frozen=True)
class Tally:
    name: str
    runs: int
    values: np.ndarray  # of the accepted runs
    first_cell: np.ndarray  # each lies in this cell or the next; cell 0 is below the bins
    last_cell: np.ndarray
    unknown: int  # runs that might have been accepted, with any value
    misled: int  # at most so many runs took another course because of rounding
    stuck: int
    is_complete: bool  # no weight exceeds 1

    def in_cells(self, cells):
        """How many accepted runs are surely in these cells, and how many may be."""
        first, last = np.isin(self.first_cell, cells), np.isin(self.last_cell, cells)
        return int(np.sum(first & last)), int(np.sum(first | last))

    def mass(self, sure, possible):
        lower = least_share(sure - self.misled, self.runs)
        misses = self.runs - possible - self.unknown - self.misled
        return Bounds(lower, 1 - least_share(misses, self.runs) if self.is_complete else math.inf)

    def probability(self, sure, possible):
        """Among the accepted runs."""
        if not self.is_complete:
            return Bounds(0, 1)
        most = len(self.values) + self.unknown + self.misled
        misses = len(self.values) - possible - self.misled
        return Bounds(least_share(sure - self.misled, most), 1 - least_share(misses, most))


def least_share(hits, trials):
    return float(betaincinv(hits, trials - hits + 1, LEVEL)) if hits > 0 else 0.0


def edges_of(model):
    left, right, step = (Fraction(int(x.p), int(x.q)) for x in model.settings.bins)
    return [left + i * step for i in range(math.ceil((right - left) / step))] + [right]


def cell_of(value, edges):
    return bisect_right(edges, value) - (value == edges[-1])


def tallies(model, weights_are_at_most_one, *, runs, vector_runs):
    """Of the plain interpreter, and of `surebound.simulate`."""
    edges, coins = edges_of(model), random.Random(-1)
    calls = sum(run_once(model, coins).calls for _ in range(10)) / 10
    runs = int(runs * min(1, CALLS_IN_A_RUN / (calls + 1)))
    values, first, last = [], [], []
    unknown = stuck = fragile = 0
    for seed in range(2, runs + 2):
        outcome = run_once(model, random.Random(seed))
        rounded = run_once(model, random.Random(seed), exact=False)
        fragile += is_fragile(outcome, rounded)
        stuck += outcome.fate == "stuck"
        weights_are_at_most_one &= outcome.weight <= 1 + ROUNDING
        if outcome.fate in ("ended", "unknown") and coins.random() < outcome.weight:
            if outcome.fate == "unknown" or abs(outcome.value) > 1e300:
                unknown += 1
                continue
            reach = ROUNDING if isinstance(outcome.value, float) else 0
            values.append(float(outcome.value))
            first.append(cell_of(outcome.value - reach, edges))
            last.append(cell_of(outcome.value + reach, edges))
    arrays = map(np.array, (values, first, last))
    plain = Tally(
        "the plain interpreter", runs, *arrays, unknown, 0, stuck, weights_are_at_most_one
    )
    misled = math.ceil(vector_runs * (1 - least_share(runs - fragile, runs)))
    return [plain, *vector_tally(model, edges, vector_runs, misled, weights_are_at_most_one)]


def is_fragile(exact, rounded):
    """Whether floats may not do for this run. Long runs are left to the step cap."""
    if exact.fate != rounded.fate or not math.isclose(exact.weight, rounded.weight, abs_tol=1e-6):
        return True
    return exact.fate == "ended" and not (
        abs(exact.value) < 1e300 and math.isclose(exact.value, rounded.value, abs_tol=ROUNDING)
    )


def vector_tally(model, edges, runs, misled, is_complete):
    try:
        found = surebound.simulate(model, runs=runs, max_steps=MAX_CALLS)
    except surebound.ModelError:  # a count too large to draw
        return []
    coins = np.random.default_rng(1).exponential(size=len(found.values))
    values = found.values[-coins < found.log_weights]
    cells = (np.searchsorted(np.array(edges, float), values + r) for r in (-ROUNDING, ROUNDING))
    # It calls a run stuck after an overflow too, so `stuck` is left to the plain interpreter.
    return [Tally("simulate", runs, values, *cells, found.capped, misled, 0, is_complete)]
