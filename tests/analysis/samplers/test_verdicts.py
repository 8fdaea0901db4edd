import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import known_posteriors as known
from known_posteriors import NORMAL, TWO_COINS, TWO_MODES, result_from_cdf, result_from_cells
from surebound import UsageError, check
from surebound.result import Bounds


@pytest.fixture
def rng():
    return np.random.default_rng(5)


@pytest.mark.parametrize(
    ("sampler", "count"),
    [(known.independent, 2000), (known.autocorrelated, 20_000), (known.weighted, 2000)],
)
def test_right_samplers_are_refuted_no_more_often_than_the_level_allows(sampler, count):
    # At the default level, 200 runs could not tell a tenfold excess from none.
    verdicts = Counter(
        check(NORMAL, alpha=0.05, **sampler(np.random.default_rng(seed), count)).verdict
        for seed in range(200)
    )
    assert verdicts["refuted"] <= 10
    assert verdicts["inconclusive"] == 0


@pytest.mark.parametrize(
    ("sampler", "count"), [(known.heavily_weighted, 5000), (known.four_chains, 3000)]
)
def test_weak_but_right_samplers_are_not_refuted(sampler, count):
    for seed in range(20):
        assert check(NORMAL, **sampler(np.random.default_rng(seed), count)).verdict != "refuted"


def test_plain_draws_get_clopper_and_pearsons_interval_or_a_little_more(rng):
    values = rng.binomial(2, 0.5, 4000)
    found = check(TWO_COINS, values).bins[1]
    range_count = 8
    exact = stats.binomtest(int(sum(values == 1)), 4000).proportion_ci(1 - 0.001 / range_count)
    assert found.frequency_lower <= exact.low < exact.high <= found.frequency_upper
    assert found.frequency_upper - found.frequency_lower < 1.25 * (exact.high - exact.low)


def test_a_deviation_five_percent_too_small_is_refuted(rng):
    outcome = check(NORMAL, rng.normal(0, 0.95, 100_000))
    assert outcome.verdict == "refuted"
    assert any(fault.left == -np.inf and fault.right == -1 for fault in outcome.faults)
    for fault in outcome.faults:
        assert fault.frequency_upper < fault.lower or fault.frequency_lower > fault.upper


def test_two_coins_that_never_sum_to_one_are_refuted(rng):
    outcome = check(TWO_COINS, 2 * rng.integers(0, 2, 500))
    assert (outcome.verdict, outcome.faults[0].name) == ("refuted", "[1, 2)")
    assert outcome.faults[0].excess == pytest.approx(-0.5)
    assert "[1, 2)" in str(outcome)


def test_a_missing_mode_is_refuted_in_independent_draws_and_in_a_slow_chain(rng):
    for sampler in (known.independent, known.autocorrelated):
        outcome = check(TWO_MODES, 2 + sampler(rng, 10_000)["samples"] / 2)
        assert outcome.verdict == "refuted"
        assert "one mode" in outcome.reason


def test_chains_in_different_modes_are_not_accepted_for_adding_up(rng):
    chains = rng.normal([[2], [-2], [2], [-2]], 0.5, (4, 2000))
    for samples in (chains, chains.ravel()):
        outcome = check(TWO_MODES, samples)
        assert outcome.verdict == "inconclusive"
        assert "one mode" in outcome.reason


def test_a_chain_that_never_moves_is_refuted():
    assert check(NORMAL, np.full(1000, 0.3)).verdict == "refuted"


def test_ignoring_the_weights_is_refuted(rng):
    assert check(NORMAL, known.weighted(rng, 5000)["samples"]).verdict == "refuted"


@pytest.mark.parametrize("count", [1, 2, 5, 50])
def test_few_draws_are_inconclusive(rng, count):
    outcome = check(NORMAL, rng.normal(size=count))
    assert outcome.verdict == "inconclusive"
    assert "too few" in outcome.reason


def test_bins_with_next_to_no_weight_get_narrow_intervals():
    wide = result_from_cdf(stats.norm.cdf, np.arange(-40, 41) / 4)
    for seed in range(5):
        outcome = check(wide, **known.weighted(np.random.default_rng(seed), 20_000, deviation=20))
        assert max(each.frequency_upper for each in outcome.bins if each.left > 4) < 0.03


def test_one_dominant_weight_is_inconclusive(rng):
    outcome = check(NORMAL, rng.normal(size=5000), log_weights=np.r_[800, np.zeros(4999)])
    assert outcome.verdict == "inconclusive"
    assert "weight" in outcome.reason


def test_one_impossible_draw_refutes():
    assert check(TWO_COINS, [0, 1, 7]).faults[0].name == "(3, inf)"


def test_loose_bounds_can_refute_but_not_accept(rng):
    loose = result_from_cdf(stats.norm.cdf, np.arange(-4, 5), slack=0.04)
    assert "too loose" in check(loose, rng.normal(size=10_000)).reason
    assert check(loose, rng.normal(2, 1, 10_000)).verdict == "refuted"


def test_bins_that_miss_the_posterior_are_inconclusive(rng):
    far = result_from_cdf(stats.norm.cdf, [5, 6, 7])
    assert check(far, rng.uniform(size=1000)).verdict == "inconclusive"


def test_the_two_sides_of_the_bins_are_told_apart(rng):
    middle = result_from_cdf(stats.norm.cdf, [-1, 1])
    values = rng.normal(size=5000)
    assert check(middle, values).verdict == "consistent"
    assert check(middle, np.where(values < -1, -values, values)).verdict == "refuted"


def test_outside_is_used_where_its_sides_are_unknown(rng):
    middle = result_from_cdf(stats.norm.cdf, [-2.5, 0, 2.5])
    either = Bounds(0, middle.outside.upper)
    unsplit = replace(middle, below=either, above=either)
    assert check(unsplit, rng.normal(size=5000)).verdict == "consistent"


def test_samples_come_from_the_runs_that_end(rng):
    half_end = result_from_cells([0, 1, 2], [0, 0.125, 0.375, 0], evidence=(0.4999, 0.5001))
    outcome = check(half_end, rng.random(5000) < 0.75)
    assert outcome.verdict == "consistent"
    assert 0.7499 < outcome.bins[1].lower <= 0.75 <= outcome.bins[1].upper < 0.7501
    assert check(half_end, rng.random(5000) < 0.5).verdict == "refuted"


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_atoms_on_edges_survive_rounding_and_are_still_told_apart(rng, kind):
    tenths = result_from_cells(np.arange(11) / 10, [0, *[0.1] * 10, 0])
    values = rng.integers(0, 10, 20_000)
    for rounded in (values / 10, values * 0.1, 1 - (10 - values) * 0.1):
        assert check(tenths, rounded.astype(kind)).verdict == "consistent"
    assert check(tenths, (np.where(values == 1, 2, values) / 10).astype(kind)).verdict == "refuted"


def test_a_draw_rounded_onto_the_end_of_the_support_is_allowed(rng):
    uniform = result_from_cells([0, 0.5, 1, 1.5], [0, 0.5, 0.5, 0, 0])
    assert check(uniform, rng.random(100_000).round(2)).verdict == "consistent"
    assert check(uniform, np.r_[rng.random(1000), 1.001]).verdict == "refuted"


def test_whole_numbers_are_never_taken_for_rounded(rng):
    pairs = result_from_cdf(lambda x: stats.poisson.cdf(x - 1, 6), np.arange(0, 41, 2))
    values = rng.poisson(6, 5000)
    assert check(pairs, values).verdict == "consistent"
    assert check(pairs, values + 1).verdict == "refuted"


def test_json_is_strict_and_names_the_faults(rng):
    outcome = check(TWO_COINS, 2 * rng.integers(0, 2, 500))
    data = json.loads(json.dumps(outcome.to_json(), allow_nan=False))
    assert data["verdict"] == "refuted"
    assert [each["refuted"] for each in data["bins"]] == [True] * 3
    assert (data["faults"][0]["left"], data["faults"][-1]["left"]) == (1, None)


@pytest.mark.parametrize("alpha", [0, 1, -1, float("nan"), "0.1"])
def test_a_senseless_level_is_refused(alpha):
    with pytest.raises(UsageError, match="alpha"):
        check(NORMAL, [0.5], alpha=alpha)
