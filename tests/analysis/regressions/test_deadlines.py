"""Whenever the deadline passes, no run is lost and none is counted twice in a lower bound."""

import itertools
import math
from types import SimpleNamespace

import pytest
from scipy import stats

from surebound_solver import effort
from truth import analyse, assert_contains

# With the unnormalised masses of the results 0, 1, 2 and so on.
MODELS = [
    (
        "letrec f n = if sample < 0.5 then 0 else (score(0.5); 1 + f n) in f 0",
        [0.5 / 4**k for k in range(40)],
    ),
    (
        "letrec f s = if s > 1 then 0 else 1 + f (s + sample) in f 0",
        [0] + [(k - 1) / math.factorial(k) for k in range(1, 40)],
    ),
    (
        "if sample binomial(100, 0.2) < 20 then 0 else 1",
        [stats.binom(100, 0.2).cdf(19), stats.binom(100, 0.2).sf(19), 0, 0],
    ),
]


@pytest.mark.parametrize("method", ["auto", "polytopes", "boxes"])
@pytest.mark.parametrize(("text", "masses"), MODELS, ids=["scored loop", "sum", "long draw"])
def test_every_result_on_the_way_is_sound(monkeypatch, text, masses, method):
    results, evidence = [], sum(masses)
    mean = sum(k * mass for k, mass in enumerate(masses)) / evidence
    for readings in (round(1.8**power) for power in range(1, 13)):
        # On this clock, each look at it takes one second.
        monkeypatch.setattr(effort, "time", SimpleNamespace(monotonic=itertools.count().__next__))
        options = {"timeout": readings, "method": method, "on_progress": results.append}
        results.append(analyse("# splits 100\n" + text, bins=(-0.5, 3.5, 1), **options))
    for result in results:
        for each, mass in zip(result.bins, masses, strict=False):
            assert_contains(each, mass / evidence)
        assert_contains(result.log_evidence, math.log(evidence))
        assert_contains(result.summary.mean, mean)
        assert result.coverage.untaken_branches == ()
    assert results[-1].gap < results[0].gap
