"""A loop whose scores exceed 1 has a finite evidence if it ends fast enough."""

import math

import pytest

from truth import analyse, assert_contains, assert_matches, from_masses

FLIP = "let flip = \\p. if sample <= p then 1 else 0 in "
LOOP = FLIP + "letrec go n = if {} then n else (score({}); go (n + 1)) in go 0"


@pytest.mark.parametrize(
    "stops",
    [
        "sample < 0.6",
        "0.4 < sample",
        "sample uniform(-3, 2)",
        "sample bernoulli(0.6) == 1",
        "flip 0.6 > 0.5",
        "not (flip 0.4 == 1)",
    ],
)
def test_a_guard_on_a_fresh_value_bounds_the_evidence(stops):
    result = analyse(LOOP.format(stops, 2), bins=(-0.5, 3.5, 1), tolerance=1e-6)
    assert_matches(result, from_masses([0.6 * 0.8**n for n in range(200)]), 1e-6)


@pytest.mark.parametrize(
    "text",
    [
        LOOP.format("sample < 0.5", 2),
        # Each stops with probability 0.4, though the draw alone would suggest 0.6 or more.
        FLIP
        + "letrec go n = let u = sample in if u < 1.2 - 2 * u then n else (score(2); go n) in go 0",
        FLIP + "letrec go n = let u = sample in if u < 0.8 and u < 0.4 then n "
        "else (score(2); go n) in go 0",
        # One draw decides every turn.
        "let u = sample in letrec go n = if u < 0.9 then 0 else if sample < 0.1 then n "
        "else (score(2); go n) in go 0",
    ],
)
def test_an_infinite_evidence_is_never_bounded(text):
    assert analyse(text, bins=(0, 1, 1), timeout=0.3).log_evidence.upper == math.inf


def test_a_score_on_the_tested_draw_is_allowed_for():
    text = """letrec go n = let u = sample in score(2 * u);
        if u < 0.6 then n else go (n + 1) in go 0"""
    result = analyse(text, bins=(-0.5, 0.5, 1), timeout=0.3)
    assert_contains(result.bins[0], 0.36)
    assert_contains(result.log_evidence, 0)
