"""Models with one latent draw for each observation, against their known marginal likelihoods."""

import numpy as np
import pytest
from scipy import special, stats

from truth import analyse, assert_contains, check, for_each, from_density, gauss_rule

COUNTS = np.array([1, 3, 0, 2, 19])
VALUES = np.array([0.5, 1.2, 0.1, 8, 0.7])
PRIOR = stats.gamma(2)

# The statement for a datum d given t, and its likelihood.
LAYERS = {
    "gamma rate": (
        COUNTS,
        "observe d from poisson(sample gamma(2.5, t))",
        lambda d, t: stats.nbinom.pmf(d, 2.5, t / (1 + t)),
    ),
    "gamma shape": (
        COUNTS,
        "observe d from poisson(3 * sample gamma(t, 2))",
        lambda d, t: stats.nbinom.pmf(d, t, 2 / 5),
    ),
    "beta": (
        COUNTS,
        "observe d from binomial(20, sample beta(t, 2.5))",
        lambda d, t: stats.betabinom.pmf(d, 20, t, 2.5),
    ),
    "frailty": (
        VALUES,
        "observe d from exponential(sample gamma(3, t))",
        lambda d, t: stats.lomax.pdf(d, 3, scale=t),
    ),
    "precision": (
        VALUES,
        "observe d from normal(t, 1 / sqrt(sample gamma(2, 2)))",
        lambda d, t: stats.t.pdf(d - t, 4),
    ),
    "spread of the means": (
        VALUES,
        "observe d from normal(sample normal(1, t), 2)",
        lambda d, t: stats.norm.pdf(d, 1, np.hypot(t, 2)),
    ),
    "spread of the noise": (
        VALUES,
        "observe d from normal(sample normal(1, 2), t)",
        lambda d, t: stats.norm.pdf(d, 1, np.hypot(t, 2)),
    ),
}


@pytest.mark.parametrize(("data", "statement", "likelihood"), LAYERS.values(), ids=LAYERS)
def test_one_shared_parameter(data, statement, likelihood):
    def density(t):
        return PRIOR.pdf(t) * likelihood(data, t[:, None]).prod(axis=1)

    text = "let t = sample gamma(2, 1) in " + for_each(data, statement, "t")
    check(text, (0, 5, 0.5), from_density(density, 0, 50, panels=100), 1e-6)


@pytest.mark.parametrize("score", ["exp(t * sample gamma(2, 1))", "pow(sample beta(0.5, 1.5), -t)"])
def test_a_score_that_outgrows_its_draws_density_has_no_finite_evidence(score):
    text = f"let t = sample uniform(1.2, 1.4) in score({score}); t"
    assert analyse(text, bins=(1, 2, 1), timeout=0.5).log_evidence.upper == np.inf


@pytest.mark.parametrize(
    ("statement", "likelihood"),
    [
        (
            "observe 1 from normal(sample normal(0, 1), 1 / sqrt(t))",
            lambda t: stats.norm.pdf(1, 0, np.sqrt(1 + 1 / t)),
        ),
        (
            "observe 1 from normal(sample normal(0, t), 1)",
            lambda t: stats.norm.pdf(1, 0, np.sqrt(1 + t * t)),
        ),
        (
            "observe 1 from normal(sample normal(sample normal(0, t), 1), 1)",
            lambda t: stats.norm.pdf(1, 0, np.sqrt(2 + t * t)),
        ),
        (
            "score(pow(sample beta(2.5, 2.5), t))",
            lambda t: special.beta(2.5 + t, 2.5) / special.beta(2.5, 2.5),
        ),
    ],
    ids=["precision", "scale", "chain", "exponent"],
)
@pytest.mark.usefixtures("time_for_moments")
def test_an_unbounded_parameter_keeps_a_finite_evidence_and_mean(statement, likelihood):
    def density(t):
        return PRIOR.pdf(t) * likelihood(t)

    text = f"let t = sample gamma(2, 1) in {statement}; t"
    truth = from_density(density, 0, 50, panels=200)
    mean = check(text, (0, 4, 1), truth, 1e-3, error=1e-7).summary.mean
    first_moment = from_density(lambda t: t * density(t), 0, 50, panels=200)
    assert_contains(mean, first_moment(0, 50) / truth(0, 50), 1e-7)
    assert mean.upper < np.inf


def test_two_draws_with_one_unbounded_precision():
    statement = "observe 1 from normal(sample normal(0, 1 / sqrt(t)), 1); "

    def density(t):
        return PRIOR.pdf(t) * stats.norm.pdf(1, 0, np.sqrt(1 + 1 / t)) ** 2

    text = f"let t = sample gamma(2, 1) in {statement * 2} t"
    check(text, (0, 4, 1), from_density(density, 0, 50, panels=200), 1e-3, error=1e-7)


def test_a_shared_shape_and_rate():
    statement = "observe d from poisson(2 * sample gamma(a, b))"
    text = "let a = sample exponential(1) in let b = sample gamma(2, 1) in "
    roots, weights = gauss_rule(0, 3, panels=12)  # b = root^4 smooths b^a at 0
    b, weights = roots**4, weights * 4 * roots**3

    def density(a):
        likelihood = stats.nbinom.pmf(COUNTS, a[:, None, None], (b / (b + 2))[:, None])
        return np.exp(-a) * (likelihood.prod(axis=2) @ (weights * PRIOR.pdf(b)))

    truth = from_density(density, 0, 30, panels=30)
    check(text + for_each(COUNTS, statement, "a"), (0, 3, 0.5), truth, 1e-3, error=1e-7)


def test_eight_groups_with_a_shared_mean_and_spread():
    effects = np.array([28, 8, -3, 7, -1, 1, 18, 12])
    errors = np.array([15, 10, 16, 11, 9, 11, 10, 18])
    groups = [f"(|{y}, {s}|)" for y, s in zip(effects, errors, strict=True)]
    statement = "(let y, s = d in observe y from normal(sample normal(mean, t), s))"
    text = "let mean = sample normal(0, 5) in let t = sample uniform(0, 10) in "

    @np.vectorize
    def density(t):
        return stats.multivariate_normal.pdf(effects, cov=25 + np.diag(errors**2 + t * t)) / 10

    truth = from_density(density, 0, 10, panels=1)
    check(text + for_each(groups, statement, "t"), (0, 10, 2), truth, 1e-4)
