"""Warnings that were once false, or missing."""

import pytest

from truth import analyse


def stuck_places(text):
    warnings = analyse(text, bins=(0, 2, 1), tolerance=0.01).warnings
    return [text[each.span.start : each.span.end] for each in warnings if each.kind == "stuck"]


@pytest.mark.parametrize(
    "text",
    [
        "let k = sample poisson(2) in sample bernoulli(k / (k + 1))",
        "letrec f n = if sample < 0.5 then sqrt(n * n - n) else f (n + 1) in f 0",
        "letrec f a b = if sample < 0.5 then sqrt(b - a) else f (a + 1) (b + 2) in f 0 0",
        "let x = sample in let y = sample in sample uniform(x * y, x)",
        "let x = sample in 1 / (exp(x) - 3 * x * x)",
        "let x = sample in observe 0 from geometric(min(2 * x, 1)); x",
    ],
)
def test_no_run_gets_stuck(text):
    assert stuck_places(text) == []


@pytest.mark.parametrize("place", ["1 / (k - 100)", "log(100 - k)"])
def test_a_run_gets_stuck_beyond_those_explored(place):
    assert stuck_places(f"let k = sample geometric(0.5) in {place}") == [place]
