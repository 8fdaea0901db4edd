"""What `analyse` returns, and how it refuses."""

import math

import pytest
from scipy import stats

import surebound
from truth import analyse, assert_contains, assert_matches, from_cdf

METHODS = ["auto", "polytopes", "boxes"]
CONJUGATE = "let x = sample normal(1, 1) in observe 2 from normal(x, 1); x"
POSTERIOR = stats.norm(1.5, math.sqrt(0.5))


@pytest.mark.parametrize("method", METHODS)
def test_bins_are_half_open_but_for_the_last(method):
    result = analyse("0.1 * sample uniformint(0, 4)", bins=(0.1, 0.3, 0.1), method=method)
    for bounds, truth in zip(
        [result.below, *result.bins, result.above], [0.2, 0.2, 0.4, 0.2], strict=True
    ):
        assert_contains(bounds, truth, 1e-16)
    assert result.gap < 1e-12


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("operator", "truth"), [("<", 0.25), ("<=", 0.5), ("==", 0.25), ("!=", 0.75)]
)
def test_a_guard_on_an_atom(operator, truth, method):
    text = f"if 0.1 * sample uniformint(1, 4) + 0.1 {operator} 0.3 then 1 else 0"
    [ones] = analyse(text, bins=(0.5, 1.5, 1), method=method).bins
    assert ones.upper - 1e-12 <= truth <= ones.upper
    assert ones.lower <= truth <= ones.lower + 1e-12


@pytest.mark.parametrize("method", METHODS)
def test_a_stuck_run_has_no_weight_and_gets_a_warning(method):
    text = "let x = sample uniform(-1, 3) in\nsqrt(x); x"
    result = analyse(text, bins=(-1, 3, 1), method=method)
    assert_matches(result, from_cdf(lambda x: min(max(x, 0), 3) / 4), 1e-9)
    assert [(w.kind, w.line, w.column) for w in result.warnings] == [("stuck", 2, 1)]


@pytest.mark.parametrize("method", METHODS)
def test_impossible_evidence_is_an_error(method):
    with pytest.raises(surebound.ImpossibleEvidenceError):
        analyse("let x = sample in condition(x > 2); x", method=method)


def test_an_unbounded_weight_is_named_and_leaves_sound_bounds():
    result = analyse("let x = sample in\nscore(1 / sqrt(x)); x", bins=(0, 1, 0.25))
    assert_matches(result, from_cdf(lambda x: 2 * math.sqrt(min(max(x, 0), 1))), math.inf)
    assert [(w.kind, w.line) for w in result.warnings] == [("unbounded-weight", 2)]


@pytest.mark.usefixtures("time_for_moments")
def test_summaries_and_an_event():
    result = analyse(CONJUGATE, bins=(-2, 5, 0.1), tolerance=1e-7, probability=(-math.inf, 1.234))
    summary = result.summary
    for bounds, truth, width in [
        (summary.mean, POSTERIOR.mean(), 1e-5),
        (summary.standard_deviation, POSTERIOR.std(), 1e-5),
        (result.probability, POSTERIOR.cdf(1.234), 1e-7),
        *((q, POSTERIOR.ppf(q.level), 0.21) for q in summary.quantiles),
    ]:
        assert_contains(bounds, truth)
        assert bounds.upper - bounds.lower <= width
    assert len(summary.quantiles) == 5


def test_a_mean_that_does_not_exist_is_unbounded():
    assert analyse("1 / sample", bins=(1, 5, 1)).summary.mean.upper == math.inf


def test_an_event_includes_both_its_ends():
    event = analyse("sample uniformint(1, 8)", probability=(2, 3)).probability
    assert 0.25 - 1e-12 <= event.lower <= 0.25 <= event.upper <= 0.25 + 1e-12


@pytest.mark.parametrize(
    "text", [CONJUGATE, "sample normal(1e9, 0.001)", "1e-9 * sample exponential(1)", "exp(sample)"]
)
def test_automatic_bins_cover_the_posterior_finely(text):
    result = analyse(text)
    assert result.outside.upper < 1e-3
    assert max(each.upper for each in result.bins) < 0.5
    assert 10 <= len(result.bins) <= 42


def test_an_integer_result_gets_one_bin_for_each_value():
    result = analyse("sample binomial(3, 0.5)")
    assert [(each.left, each.right) for each in result.bins] == [
        (k - 0.5, k + 0.5) for k in range(4)
    ]


def test_bins_that_miss_the_posterior_get_a_warning():
    assert [w.kind for w in analyse(CONJUGATE, bins=(5, 9, 1)).warnings] == ["missed-mass"]


def test_progress_is_sound_all_the_way():
    text = """letrec go x = if sample < 0.5 then x else go (x + sample) in
        let x = go 0 in score(exp(-x)); x"""
    seen = []
    final = analyse(text, bins=(0, 2, 1), tolerance=1e-10, on_progress=seen.append)
    for result in [*seen, final]:
        assert_contains(result.log_evidence, -math.log(1 + math.exp(-1)))
    assert seen[0].gap > 1e-10 >= final.gap


@pytest.mark.parametrize(
    "text",
    [
        "letrec go x = if x < 0 then 0 else go (x * x - x / 3) in go 3",
        "letrec go x = if x == 0.5 then 0 else go (x + 1) in go 0",
    ],
    ids=["squaring", "counting"],
)
@pytest.mark.parametrize("method", METHODS)
def test_an_endless_loop_returns_sound_bounds(text, method):
    assert analyse(text, bins=(0, 1, 1), timeout=0.3, method=method).bins[0].lower == 0


def test_long_programs_do_not_overflow_the_stack():
    chain = "let x = sample in " + "let x = x + 1 in " * 10_000 + "x"
    assert analyse(chain, bins=(10_000, 10_001, 0.5)).bins[0].lower > 0.5 - 1e-12
    longest = "letrec go xs = match xs | [] -> 0 | [x | rest] -> max(x, go rest) in go "
    assert analyse(longest + str(list(range(10_000))), bins=(9999, 10_000, 1)).bins[0].lower > 0.99


@pytest.mark.parametrize(
    "options",
    [
        {"bins": (1, 0, 0.1)},
        {"bins": (0, 1, 0)},
        {"bins": (0, 1)},
        {"bins": (0, 1, 1e-9)},
        {"bins": (0, math.nan, 1)},
        {"tolerance": 0},
        {"timeout": "soon"},
        {"method": "fast"},
        {"jobs": 0},
        {"probability": (2, 1)},
        {"probability": (math.inf, math.inf)},
        {"executor": "threads"},
    ],
    ids=str,
)
def test_a_senseless_argument_is_a_usage_error(options):
    with pytest.raises(surebound.UsageError):
        analyse("sample", **options)


def test_a_loose_integral_is_named():
    draws = "".join(f"let {name} = sample normal(0, 1) in " for name in "abcd")
    text = f"{draws}\nscore(sigmoid(a * b + c * d * a)); a"
    [warning] = analyse(text, bins=(-2, 2, 1), tolerance=1e-9, timeout=2).warnings
    assert (warning.kind, warning.line) == ("loose", 2)
    assert "4 draws" in warning.message
