"""Models whose bounds once missed the true answer, or said nothing."""

import math

import pytest
from scipy import stats

from truth import analyse, assert_contains, assert_matches, from_masses

METHODS = ["auto", "polytopes", "boxes"]
# x is at least 0 only because y is; and y is integrated out before the score is.
BELOW_X = "let x = sample uniform(-1, 1) in condition(sample exponential(1) < x); score(x); "


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("draw", "law"),
    [
        ("binomial(100, 0.1)", stats.binom(100, 0.1)),
        ("binomial(100, sample)", stats.randint(0, 101)),
        ("uniformint(0, 99)", stats.randint(0, 100)),
        ("poisson(12)", stats.poisson(12)),
        ("geometric(0.1)", stats.geom(0.1, loc=-1)),
    ],
)
def test_a_paused_draw_stands_only_for_the_values_still_to_come(draw, law, method):
    text = f"# depth 2\nif sample {draw} < 12 then 0 else 1"
    result = analyse(text, bins=(0, 2, 1), method=method)
    gap = 1e-4 if method == "auto" else 2
    assert_matches(result, from_masses([law.cdf(11), law.sf(11)]), gap)


def test_a_binomials_tail_need_not_be_enumerated():
    result = analyse("sample binomial(1e9, 2e-9)", bins=(0, 4, 1), timeout=10)
    assert result.converged
    assert_contains(result.bins[1], stats.binom(10**9, 2e-9).pmf(1))


def moment(power):
    """The integral of x^power (1 - e^-x) / 2 from 0 to 1."""
    return (1 / (power + 1) - math.factorial(power) * stats.gamma(power + 1).cdf(1)) / 2


def test_a_score_that_is_negative_where_there_is_no_mass_leaves_the_evidence():
    assert_matches(analyse(BELOW_X + "1", bins=(0, 2, 1)), from_masses([0, moment(1)]), 1e-4)


def test_a_score_that_is_negative_where_there_is_no_mass_leaves_the_moments():
    summary = analyse(BELOW_X + "x", bins=(-1, 1, 0.5)).summary
    mean = moment(2) / moment(1)
    assert_contains(summary.mean, mean)
    assert_contains(summary.standard_deviation, math.sqrt(moment(3) / moment(1) - mean**2))


@pytest.mark.parametrize(
    ("square", "value"),
    [
        ("-n * n", lambda n: -n * n),
        ("-(n - 1) * (n - 1) / 2", lambda n: -((n - 1) ** 2) / 2),
        ("n / 4 * (-2 * n)", lambda n: -n * n / 2),
    ],
)
def test_a_square_in_an_open_runs_score_has_a_sign(square, value):
    result = analyse(
        f"letrec f n = if sample < 0.5 then (score(exp({square})); n) else f (if sample < 0.5 "
        "then n + 1 else n - 1) in abs(f 0)",
        bins=(-0.5, 3.5, 1),
        timeout=10,
    )
    ratio = 2 - math.sqrt(3)  # the walk ends at n with probability ratio^|n| / sqrt(3)
    masses = [sum(ratio**k * math.exp(value(n)) for n in {k, -k}) / 3**0.5 for k in range(40)]
    assert_matches(result, from_masses(masses), 1e-4)


@pytest.mark.parametrize(
    ("body", "masses"),
    [
        ("observe 0 from gamma(max(2 * x, 1), 1); x", [0.5, 0]),
        ("observe 1 from beta(3, max(2 * x, 1)); x", [1.5, 0]),
        ("score(if max(x, 0.5) <= 0.5 then 1 else 2); x", [0.5, 1]),
        ("observe (if min(x, 0.5) == 0.5 then 1 else 0) from bernoulli(0.2); x", [0.4, 0.1]),
        ("observe max(x - 0.5, 0) from bernoulli(0.2); x", [0.4, 0]),
        ("score(min(x, 0.5))", [0.125, 0.25]),
        ("let n = score(min(200 * x, 100)) in sample binomial(n, 1) / 200", [0, 50]),
        ("score(max(0.5 - x, 0)); if x < 0.5 then 0 else 1", [0.125, 0]),
    ],
)
def test_the_flat_side_of_a_kink_in_a_score_is_an_atom(body, masses):
    result = analyse("let x = sample in " + body, bins=(0, 1, 0.5), timeout=10)
    for each, mass in zip(result.bins, masses, strict=True):
        assert_contains(each, mass / sum(masses))
    assert_contains(result.log_evidence, math.log(sum(masses)))
    assert result.converged


def test_a_shape_that_may_be_one_may_have_density_at_zero():
    result = analyse("observe 0 from gamma(log(4) / log(2) - 1, 3); 1", bins=(0, 2, 1))
    assert_contains(result.log_evidence, math.log(3))


def test_a_power_of_integers_gets_a_bin_for_each_value():
    result = analyse("pow(2, sample uniformint(0, 2))")
    assert [each.left for each in result.bins] == [0.5, 1.5, 2.5, 3.5]
    assert_matches(result, from_masses([0, 1 / 3, 1 / 3, 0, 1 / 3]), 1e-9)


@pytest.mark.parametrize("guard", ["sigmoid(100) < 1", "log(4) <= 2 * log(2)"])
def test_a_loop_behind_an_unsettled_comparison_is_not_taken_for_endless(guard):
    text = f"""letrec f x = if {guard} then 1 else f x in letrec g n = sample; f 0 in
        score(1); if {guard} then g 0 else f 0"""
    result = analyse(text, bins=(0, 2, 1), timeout=0.5)
    assert_contains(result.bins[1], 1)
    assert_contains(result.log_evidence, 0)
