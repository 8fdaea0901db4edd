"""Models that once raised an internal error, or took exponential time."""

import math

import pytest

import surebound
from surebound.types import infer_types
from surebound_solver.effort import time_limit
from truth import analyse, assert_contains

TINY = "let a = pow(3, -40000) in let b = pow(7, -30000) in "
COMPOSING = (
    "let compose f g = \\x. f (g x) in "
    "letrec go f = if sample < 0.5 then f 0 else go (compose f f) in go (\\x. x + 1)"
)
TOWER = "".join(f"let {name} f x = f (f x) in " for name in "abcde") + "a b c d e (\\x. x + 1) 0"
NESTED_LOOPS = (
    "let f0 x = x in "
    + "".join(
        f"letrec f{k + 1} x = if sample < 0.5 then x else f{k + 1} (f{k} x + 1) in "
        for k in range(12)
    )
    + "f12 0"
)


@pytest.mark.parametrize(
    ("text", "a_result"),
    [
        (COMPOSING, 4),
        (TOWER, math.inf),
        (NESTED_LOOPS, 3),
        (TINY + "sample uniform(b, a); 1", 1),
        (TINY + "observe 0 from uniform(-a, b); 1", 1),
    ],
    ids=["composing", "tower", "nested loops", "long draw", "long observation"],
)
def test_types_are_found(text, a_result):
    model = surebound.parse(text)
    with time_limit(60):  # in place of a hang
        found = infer_types(model).types[model.program].value
    assert getattr(found, "lower", -math.inf) <= a_result <= getattr(found, "upper", math.inf)


def test_closures_that_double_are_bounded():
    result = analyse(COMPOSING, bins=(0.5, 4.5, 1), tolerance=0.1, timeout=20)
    for each, probability in zip(result.bins, [1 / 2, 1 / 4, 0, 1 / 8], strict=True):
        assert_contains(each, probability)
    assert result.converged


def test_lists_of_closures_that_hold_lists_nest_deeply():
    result = analyse(
        "letrec f n l m = let first q = \\x. match q | [] -> 1 | [g | r] -> g x in "
        "if n > 400 and sample < 0.5 then first l 0 "
        "else f (n + 1) [first l, first m] [first m, first l, first l] in f 0 [] []",
        bins=(0, 2, 1),
        tolerance=1.5,
        timeout=3,
    )
    assert_contains(result.bins[1], 1)


@pytest.mark.parametrize("text", ["1e-400", "1e300 / 1e20", "-1e300 / 1e20", "1e17"])
def test_automatic_bins_hold_an_extreme_constant(text):
    assert analyse(text).outside.upper == 0


@pytest.mark.parametrize("text", ["1e400", "exp(1000)", "pow(2, 1e30)", "exp(exp(exp(exp(10))))"])
def test_a_result_beyond_the_floats_lies_above_the_automatic_bins(text):
    assert analyse(text).above.lower == pytest.approx(1)


def test_scores_whose_exact_product_is_too_long():
    scores = "observe x * a from normal(b, a); observe x * b from normal(a, b); "
    result = analyse(TINY + "let x = sample in " + scores + "x", bins=(0, 2, 2), timeout=0.5)
    assert_contains(result.bins[0], 1)


def test_a_score_that_cancels_to_zero_is_impossible_evidence():
    with pytest.raises(surebound.ImpossibleEvidenceError):
        analyse("let x = sample in score((x + 1) * (x + 1) - x * x - 2 * x - 1); x", bins=(0, 1, 1))


@pytest.mark.parametrize("size", ["1e12", "1e400"])
def test_one_vast_side_gets_no_more_than_its_share_of_chunks(size):
    text = f"let s = sample in score(sample uniform(1, {size})); score(s); s"
    result = analyse(text, bins=(0, 1, 0.5), method="polytopes")
    assert_contains(result.bins[0], 0.25)
    assert_contains(result.log_evidence, int(size[2:]) * math.log(10) - math.log(4), 1e-9)


def test_an_event_narrower_than_any_float_is_convolved():
    text = " + ".join(["exp(sample)"] * 4)
    result = analyse(text, bins=(0, 5, 5), probability=("0", "1e-400"), tolerance=1e-3)
    # The integral of 1 / (x1 x2 x3 x4) where each x is above 1 and their sum below 5.
    assert_contains(result.bins[0], 0.020987465, 1e-8)
    assert result.converged
