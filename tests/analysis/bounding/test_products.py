"""Products of many draws, against the gamma, Poisson and normal laws of their logarithms."""

import math

import numpy as np
import pytest
from scipy import stats

from truth import analyse, assert_contains, check, from_cdf, from_masses

COUNTS = np.arange(200)
TENTHS = (0, 1, 0.1)


def below(shape, x):
    """That a product of this many uniform draws is below x."""
    return stats.gamma.sf(-math.log(x), shape) if x > 0 else 0.0 * shape


@pytest.mark.parametrize(
    ("start", "step", "ends", "mean"),
    [
        (1, "x * sample", "y < exp(-2)", 2),
        (1, "x * sample", "y < 0.3", -math.log(0.3)),
        (6, "sample uniform(0, x)", "y <= 2", math.log(3)),
        (-1, "x * (1 - sample beta(1, 3))", "y > -0.5", 3 * math.log(2)),
        (1, "x / sample", "y > 4", math.log(4)),
        (0, "x - log(sample) / 2", "y > 0.75", 1.5),
    ],
)
def test_the_number_of_factors_before_a_level_is_poisson(start, step, ends, mean):
    text = f"letrec go x n = let y = {step} in if {ends} then n else go y (n + 1) in go ({start}) 0"
    check(text, (-0.5, 6.5, 1), from_masses(stats.poisson.pmf(COUNTS, mean)), 1e-4)


def test_a_stick_broken_a_geometric_number_of_times():
    text = "letrec go x = if sample < 0.6 then x else go (x * sample) in go (sample)"
    check(text, TENTHS, from_cdf(lambda x: 0.6 * 0.4**COUNTS @ below(COUNTS + 1, x)), 1e-4)


def test_three_nested_supports():
    text = "sample uniform(0, sample uniform(0, sample))"
    check(text, TENTHS, from_cdf(lambda x: below(3, x)), 1e-7)


@pytest.mark.usefixtures("time_for_moments")
def test_the_mean_of_a_product_far_outside_the_bins():
    mean = analyse("sample * sample * sample * 1e12", bins=TENTHS).summary.mean
    assert_contains(mean, 1e12 / 8)
    assert mean.upper - mean.lower < 1e8


def test_a_score_on_the_product():
    # Each factor then has the density 2u, so its square is uniform.
    text = "let x = sample * sample * sample * sample in score(16 * x); x"
    check(text, TENTHS, from_cdf(lambda x: below(4, max(x, 0) ** 2)), 1e-7)


def test_a_factor_that_is_also_used_by_itself():
    text = "let u = sample in let x = u * sample * sample in condition(u < 0.5); x"
    check(text, TENTHS, from_cdf(lambda x: below(3, 2 * x) / 2), 1e-3)


def test_factors_of_either_sign_stay_as_they_are():
    text = "sample uniform(-1, 1) * sample * sample"
    truth = from_cdf(lambda x: (1 + math.copysign(below(3, abs(x)), x)) / 2)
    check(text, (-1, 1, 0.25), truth, 1e-4)


def test_geometric_growth_with_normal_noise():
    text = """letrec go x n = if n then x else go (x * exp(sample normal(0.1, 0.2))) (n - 1) in
        go 0.5 9"""
    check(text, (0, 3, 0.25), from_cdf(stats.lognorm(0.6, scale=0.5 * math.exp(0.9)).cdf), 1e-6)
