"""The paper's two methods: sound at any effort, and tighter with more."""

import pytest
from scipy import stats

from truth import analyse, assert_matches, from_cdf, from_density

SHIFTED = "let x = sample normal(0, 1) in let y = sample in observe 1 from normal(x + y, 1); y"
TRUTH = from_density(lambda y: stats.norm.pdf(1, y, 2**0.5), 0, 1)


@pytest.mark.parametrize(
    ("method", "coarse", "fine"),
    [
        (
            "polytopes",
            "# epsilonScore 0.1\n# epsilonVar 0.1",
            "# epsilonScore 0.025\n# epsilonVar 0.025",
        ),
        ("boxes", "# splits 1000", "# splits 16000"),
    ],
)
def test_the_error_is_of_first_order(method, coarse, fine):
    rough, sharp = (
        analyse(f"{h}\n{SHIFTED}", bins=(0, 1, 0.5), method=method) for h in (coarse, fine)
    )
    assert_matches(rough, TRUTH, 1.0)
    assert_matches(sharp, TRUTH, rough.gap / 3)
    assert sharp.gap > rough.gap / 6


@pytest.mark.parametrize("method", ["polytopes", "boxes"])
def test_depth_counts_reduction_steps(method):
    # A turn is an application, a draw, a subtraction, an `if` and an addition.
    loop = "letrec go n = if sample < 0.5 then n else go (n + 1) in go 0"
    results = [analyse(f"# depth {d}\n{loop}", bins=(0, 100, 100), method=method) for d in (20, 45)]
    assert results[1].paths.complete - results[0].paths.complete == 5
    for result in results:
        assert result.bins[0].lower == pytest.approx(1 - 0.5**result.paths.complete)
        assert result.paths.open == 1


def test_polytopes_are_exact_on_linear_guards():
    text = """let x = sample in let y = sample in let z = sample in
        condition(x < y and y < z); y"""
    result = analyse(text, bins=(0, 1, 0.25), method="polytopes")
    assert_matches(result, from_cdf(lambda y: stats.beta.cdf(y, 2, 2) / 6), 1e-12, error=1e-14)


def test_polytopes_fall_back_to_boxes_on_a_curved_result():
    result = analyse("let x = sample in x * x", bins=(0, 1, 0.25), method="polytopes")
    assert_matches(result, from_cdf(lambda y: min(max(y, 0), 1) ** 0.5), 1e-6)
