"""`auto` on each kind of model that it is meant for: sound, and as tight as asked."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from truth import (
    analyse,
    check,
    for_each,
    from_cdf,
    from_density,
    from_masses,
    gauss_rule,
)

phi, Phi = stats.norm.pdf, stats.norm.cdf
DATA = np.round(np.random.default_rng(1).normal(1.3, 2, 1000), 3)
XS = np.round(np.linspace(-2, 2, 12), 2)
YS = np.round(1 + 0.7 * XS + np.random.default_rng(2).normal(0, 0.5, 12), 2)
POINTS = [f"(|{x}, {y}|)" for x, y in zip(XS, YS, strict=True)]


def test_hard_conditioning_inside_a_loop():
    text = """let p = sample in
        letrec go n = if sample < 0.5 then n else (condition(sample < p); go (n + 1)) in
        condition(go 0 >= 2); p"""
    check(text, (0, 1, 0.1), from_density(lambda p: p * p / 8 / (1 - p / 2), 0, 1), 1e-6)


def test_observing_a_parameter_inside_a_loop():
    text = """let m = sample normal(0, 1) in
        letrec go n = if sample < 0.5 then m else (observe 1 from normal(m, 1); go n) in go 0"""
    truth = from_density(lambda m: phi(m) / (2 - phi(m - 1)), -10, 10)
    check(text, (-3, 3, 0.5), truth, 1e-6)


def test_observing_a_moving_position_inside_a_loop():
    observed = [0.3, 0.9, 1.2, 0.7, 1.5]
    text = f"""letrec go x items = match items
        | [] -> x
        | [d | rest] -> let y = x + sample uniform(-1, 1) in
            observe d from normal(y, 0.5); go y rest
        in go 0 {observed}"""
    # The forward algorithm on a fine lattice, by the trapezoid rule.
    step = 1 / 4000
    x = np.arange(-24000, 24001) * step
    cdf = np.clip((x + 1) / 2, 0, 1)
    density = np.gradient(cdf, step)
    for number, value in enumerate(observed):
        if number:
            density = (np.interp(x + 1, x, cdf) - np.interp(x - 1, x, cdf)) / 2
        cdf = integrate.cumulative_trapezoid(density * phi(value, x, 0.5), x, initial=0)
    check(text, (0, 3, 0.25), from_cdf(lambda t: np.interp(t, x, cdf)), 1e-4, error=1e-6)


def test_a_loop_with_exponential_steps_counts_a_poisson_process():
    text = """letrec go t n = let u = t + sample exponential(1) in
        if u > 2 then n else go u (n + 1) in go 0 0"""
    check(text, (-0.5, 5.5, 1), from_masses(stats.poisson.pmf(range(60), 2)), 1e-6)


def test_a_poisson_latent():
    counts = np.arange(80)
    truth = from_masses(stats.poisson.pmf(counts, 4) * phi(6.3, counts, 1.5))
    check("let n = sample poisson(4) in observe 6.3 from normal(n, 1.5); n", None, truth, 1e-9)


def test_a_poisson_latent_with_a_random_rate():
    text = """let r = sample gamma(2, 1) in let n = sample poisson(r) in
        observe 4.2 from normal(n, 1); r"""
    counts = np.arange(30)[:, None]

    def density(r):
        return r * np.exp(-r) * (stats.poisson.pmf(counts, r) * phi(4.2, counts)).sum(axis=0)

    check(text, (0, 8, 1), from_density(density, 0, 60), 1e-5)


def test_a_geometric_latent_with_a_random_probability():
    text = """let p = sample beta(2, 2) in let n = sample geometric(p) in
        observe 3 from normal(n, 1); p"""
    counts = np.arange(30)[:, None]

    def density(p):
        return 6 * p * (1 - p) * (p * (1 - p) ** counts * phi(3, counts)).sum(axis=0)

    check(text, (0, 1, 0.1), from_density(density, 0, 1), 1e-8)


@pytest.mark.parametrize("shape", [0.5, 0.01])
def test_a_gamma_prior_whose_density_is_unbounded(shape):
    text = f"let r = sample gamma({shape}, 1) in observe 0 from poisson(3 * r); r"
    truth = from_cdf(lambda r: 4**-shape * stats.gamma.cdf(r, shape, scale=1 / 4))
    check(text, (0, 2, 0.1), truth, 1e-6)


def test_a_support_that_depends_on_another_draw():
    def cdf(y):
        y = min(max(y, 0), 2) / 2
        return y - special.xlogy(y, y)

    check("sample uniform(0, sample uniform(0, 2))", (0, 2, 0.2), from_cdf(cdf), 1e-6)


def test_an_observed_draw_whose_support_depends_on_another():
    text = """let x = sample uniform(0, 2) in let y = sample uniform(0, x) in
        observe 0.5 from normal(y, 0.3); x"""
    truth = from_density(lambda x: (Phi(x, 0.5, 0.3) - Phi(0, 0.5, 0.3)) / (2 * x), 0, 2)
    check(text, (0, 2, 0.2), truth, 1e-6)


def test_a_ratio_of_normals():
    truth = from_cdf(stats.cauchy.cdf)
    check("sample normal(0, 1) / sample normal(0, 1)", (-2, 2, 0.5), truth, 1e-6)


def test_a_ratio_of_gammas():
    text = "let x = sample gamma(2, 1) in let y = sample gamma(3, 1) in x / (x + y)"
    check(text, (0, 1, 0.25), from_cdf(stats.beta(2, 3).cdf), 1e-4)


def test_a_curved_guard():
    text = """let x = sample uniform(-1, 1) in let y = sample uniform(-1, 1) in
        condition(x * x + y * y < 1); x"""
    truth = from_cdf(lambda x: math.pi / 4 * stats.semicircular.cdf(x))
    check(text, (-1, 1, 0.25), truth, 1e-6)


def test_a_mean_with_a_thousand_observations():
    text = "let m = sample normal(0, 10) in " + for_each(DATA, "observe d from normal(m, 2)", "m")
    result = analyse(text, tolerance=1e-7)
    precision = 1 / 100 + len(DATA) / 4
    posterior = stats.norm(DATA.sum() / 4 / precision, precision**-0.5)
    for each in result.bins:
        assert (
            each.lower - 1e-11
            <= np.diff(posterior.cdf([each.left, each.right]))
            <= each.upper + 1e-11
        )
    log_z = stats.norm.logpdf(DATA, 0, 2).sum() + stats.norm.logpdf(0, 0, 10) - posterior.logpdf(0)
    assert log_z < -2000  # far below what a float can hold
    assert result.log_evidence.lower - 1e-8 <= log_z <= result.log_evidence.upper + 1e-8
    assert result.gap <= 1e-7
    assert result.outside.upper < 1e-3


@pytest.mark.parametrize(
    ("prior", "density"),
    [("normal(0, 3)", stats.norm(0, 3).pdf), ("uniform(-5, 5)", lambda _: 0.1)],
)
def test_a_regression_with_two_parameters(prior, density):
    text = f"let a = sample {prior} in let b = sample {prior} in " + for_each(
        POINTS, "let x, y = d in observe y from normal(a + b * x, 0.5)", "b"
    )
    a, weights = gauss_rule(-1, 3)

    def marginal(b):
        means = a[:, None, None] + b[None, :, None] * XS
        return (weights * density(a)) @ phi(YS, means, 0.5).prod(axis=2) * density(b)

    check(text, (0, 1.5, 0.1), from_density(marginal, -1, 2.5), 1e-5)


def test_a_logistic_regression():
    labels = (YS > 1).astype(int)
    labels[[1, 8]] ^= 1
    text = "let a = sample normal(0, 2) in let b = sample normal(0, 2) in " + for_each(
        [f"(|{x}, {y}|)" for x, y in zip(XS, labels, strict=True)],
        "let x, y = d in observe y from bernoulli(sigmoid(a + b * x))",
        "b",
    )
    a, weights = gauss_rule(-14, 14, panels=12)

    def marginal(b):
        odds = (a[:, None, None] + b[None, :, None] * XS) * (2 * labels - 1)
        return (weights * phi(a, 0, 2)) @ special.expit(odds).prod(axis=2) * phi(b, 0, 2)

    check(text, (-1, 3, 0.5), from_density(marginal, -14, 14, panels=12), 1e-4)


FOUR_NORMALS = """let draw = \\mean. sample normal(mean, 1) in
    let a = draw 0 in let b = draw 0.2 in let c = draw 0.5 in let d = draw 1 in """


def test_the_greatest_of_four_normals():
    truth = from_cdf(lambda t: Phi(t, [0, 0.2, 0.5, 1]).prod())
    check(FOUR_NORMALS + "max(max(a, b), max(c, d))", (-1, 4, 0.5), truth, 1e-4)


def test_four_normals_in_order():
    x = np.linspace(-10, 10, 200_001)
    below = np.ones_like(x)
    for mean in (1, 0.5, 0.2, 0):
        below = integrate.cumulative_simpson(phi(x, mean) * below, x=x, initial=0)
    text = FOUR_NORMALS + "condition(a > b and b > c and c > d); a"
    check(text, (-1, 4, 0.5), from_cdf(lambda t: np.interp(t, x, below)), 1e-3, error=1e-8)


def test_a_linear_state_space_model_matches_the_kalman_filter():
    observed = DATA[:20]
    text = f"""letrec go x items = match items
        | [] -> x
        | [d | rest] -> let y = sample normal(0.9 * x, 1) in observe d from normal(y, 2); go y rest
        in go 0 {observed.tolist()}"""
    mean, variance, evidence = 0.0, 0.0, 1.0
    for value in observed:
        mean, variance = 0.9 * mean, 0.81 * variance + 1
        evidence *= phi(value, mean, math.sqrt(variance + 4))
        gain = variance / (variance + 4)
        mean, variance = mean + gain * (value - mean), variance * (1 - gain)
    truth = from_cdf(lambda t: evidence * Phi(t, mean, math.sqrt(variance)))
    check(text, (-3, 5, 0.5), truth, 1e-8)


def test_a_mixture_with_a_latent_choice_for_each_observation():
    observed = 2 * YS[:8]
    text = "let m = sample normal(0, 2) in " + for_each(
        observed, "observe d from normal(if sample < 0.3 then m else 2, 1)", "m"
    )

    def density(m):
        return phi(m, 0, 2) * (0.3 * phi(observed, m[:, None]) + 0.7 * phi(observed, 2)).prod(
            axis=1
        )

    check(text, (-4, 4, 0.5), from_density(density, -16, 16, panels=16), 1e-6)


def test_a_likelihood_with_kinks():
    text = "let m = sample uniform(-3, 5) in " + for_each(YS, "score(exp(-abs(d - m)))", "m")

    def mass_between(left, right):
        left, right = max(left, -3), min(right, 5)
        kinks = [y for y in YS if left < y < right]
        total = integrate.quad(
            lambda m: np.exp(-abs(YS - m).sum()), left, right, points=kinks or None
        )
        return total[0] / 8

    check(text, (0, 2, 0.25), mass_between, 1e-8)


def test_a_score_that_grows_in_the_tail():
    truth = from_density(lambda x: x * x * phi(x), -12, 12)
    check("let x = sample normal(0, 1) in score(x * x); x", (-4, 4, 1), truth, 1e-8)


def test_a_gamma_with_a_large_shape():
    truth = from_cdf(stats.gamma(1e4, scale=1e-4).cdf)
    check("sample gamma(1e4, 1e4)", (0.9, 1.1, 0.01), truth, 1e-9)


def test_a_poisson_number_of_exponential_draws():
    text = """letrec total n = if n then 0 else sample exponential(1) + total (n - 1) in
        total (1 + sample poisson(2))"""
    counts = np.arange(60)
    truth = from_cdf(lambda x: stats.poisson.pmf(counts, 2) @ stats.gamma.cdf(x, counts + 1))
    check(text, (0, 8, 1), truth, 1e-7)
