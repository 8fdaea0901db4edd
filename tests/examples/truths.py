"""The examples' true answers, derived without Surebound and good to about 1e-9.

Each function gives the unnormalised mass of the results below x, so its value at infinity is Z.
"""

import csv
import itertools
import math
from functools import cache
from pathlib import Path

import numpy as np
from scipy import integrate, special, stats

EXAMPLES = Path(__file__).parents[2] / "examples"


def _integral(function, left, right):
    return integrate.quad(function, left, right, epsabs=1e-14, epsrel=1e-11, limit=200)[0]


def _bell(x, mean, sd):
    return np.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * math.sqrt(2 * math.pi))


def _linear_model(design, observed, prior_mean, prior_sd, noise_sd):
    """The evidence, and the first coefficient's posterior mean and deviation."""
    design = np.array(design, dtype=float)
    count, width = design.shape
    residual = np.array(observed) - design @ np.full(width, prior_mean)
    spread = prior_sd**2 * design @ design.T + noise_sd**2 * np.eye(count)
    evidence = stats.multivariate_normal.pdf(residual, cov=spread)
    covariance = np.linalg.inv(np.eye(width) / prior_sd**2 + design.T @ design / noise_sd**2)
    mean = prior_mean + covariance @ design.T @ residual / noise_sd**2
    return evidence, mean[0], math.sqrt(covariance[0, 0])


def _normal_mass(x, evidence, mean, sd):
    return evidence * special.ndtr((x - mean) / sd)


@cache
def _pedestrian_likelihood(n):
    """The expected score from each start i/n, by the trapezoid rule with n steps to the km."""
    farthest = round(2.2 * n)  # the score of a longer walk is below 1e-25
    position = np.arange(3 * n + 1)
    expected = np.zeros((farthest + n + 1, 5 * n + 1))  # by distance walked, then position + n
    legs = np.arange(1, n + 1)[:, None]
    away_weights = np.where(legs == n, 0.5, 1.0)
    room = np.minimum(position, n)  # the longest leg towards home that does not arrive
    home_weights = np.where(legs < room, 1.0, np.where(legs == room, 0.5, 0.0))
    own_weight = np.where(position > 0, 1.0, 0.5) / (2 * n)
    for walked in range(farthest, -1, -1):
        away = (away_weights * expected[walked + legs, n + position + legs]).sum(axis=0)
        home = (home_weights * expected[walked + legs, n + position - legs]).sum(axis=0)
        longest, shortest = (walked + n) / n, (walked + room) / n
        arrives = special.ndtr((longest - 1.1) / 0.1) - special.ndtr((shortest - 1.1) / 0.1)
        expected[walked, n + position] = ((away + home) / n + arrives) / 2 / (1 - own_weight)
    return expected[0, n + position]


def pedestrian(x):
    coarse, middle, fine = (
        integrate.trapezoid(_pedestrian_likelihood(n)[: round(min(x, 3) * n) + 1], dx=1 / n) / 3
        for n in (40, 80, 160)
    )
    return (64 * fine - 20 * middle + coarse) / 45  # Richardson's extrapolation, twice


@cache
def _mixture_components():
    points = [-2.4, -2.1, -1.8, -1.6, 1.7, 2.0, 2.2, 2.6]
    designs = itertools.product([(1, 0), (0, 1)], repeat=len(points))
    return np.array([_linear_model(design, points, 0, 2, 1) for design in designs]).T


def binary_mixture(x):
    return _normal_mass(x, *_mixture_components()).mean()


def growing_walk(x):
    total = 0.5 * _bell(0, 2.5, 1) if x > 0 else 0.0
    nodes, weights = special.roots_legendre(20)
    edges = np.array([*range(math.ceil(min(x, 12))), min(x, 12)])
    widths = np.diff(edges)[:, None]
    at = edges[:-1, None] + widths * (nodes + 1) / 2
    signs = np.array([1.0])  # of the product of (1 - z^k), for inclusion and exclusion
    for steps in range(1, 16):
        signs = np.convolve(signs, [1, *[0] * (steps - 1), -1])
        density = sum(c * (at > j) * (at - j) ** (steps - 1) for j, c in enumerate(signs[:12]))
        density /= math.factorial(steps - 1) * math.factorial(steps)
        total += 0.5 ** (steps + 1) * (density * _bell(at, 2.5, 1) * widths * weights / 2).sum()
    return total


def biased_walk(x):
    nodes, weights = special.roots_legendre(200)
    t = 10 * (nodes + 1)
    rightward = (np.exp(1j * t) - 1) / (1j * t)

    def likelihood(p):
        end = 1 / (2 - p * rightward.conj() - (1 - p) * rightward)
        return 10 * weights @ (end * np.exp(-1j * t - t**2 / 8)).real / math.pi

    return _integral(likelihood, 0, min(x, 1))


def coin_bias(x):
    return special.beta(9, 5) / special.beta(3, 3) * stats.beta.cdf(x, 9, 5)


def max_of_normals(x):
    return special.ndtr(x) ** 2


def funnel(x):
    return _integral(lambda v: _bell(v, 0, 3) * special.ndtr(x / math.exp(v / 2)), -30, 30)


def two_coins(x):
    return (x > 0) / 4 + (x > 1) / 2


def smoke_alarm(x):
    return (x > 0) * 0.999 * (0.05 * 0.3 + 0.95 * 0.002) + (x > 1) * 0.001 * 0.98


def sum_past_one(x):
    return sum((n - 1) / math.factorial(n) for n in range(2, 30) if n < x)


def gamblers_ruin(x):
    wins = ((11 / 9) ** 2 - 1) / ((11 / 9) ** 5 - 1)
    return (x > 0) * (1 - wins) + (x > 1) * wins


def call_rate(x):
    orders = math.prod(math.factorial(calls) for calls in (3, 5, 2, 4, 3))
    return 0.5**2 * math.gamma(19) / 5.5**19 / orders * stats.gamma.cdf(x, 19, scale=1 / 5.5)


def hidden_count(x):
    return stats.poisson.pmf(4, 6) * stats.poisson.cdf(np.ceil(x) - 5, 4)


def quarter_circle(x):
    x = min(x, 1)
    return (x * math.sqrt(1 - x * x) + math.asin(x)) / 2


def regression(x):
    design = [(at, 1) for at in range(-2, 3)]
    return _normal_mass(x, *_linear_model(design, [-1.3, -0.6, 0.7, 1.2, 2.5], 0, 2, 0.5))


def rod_length(x):
    with open(EXAMPLES / "rod_length.csv", newline="") as file:
        lengths = [float(row["length_mm"]) for row in csv.DictReader(file)]
    return _normal_mass(x, *_linear_model([(1,)] * len(lengths), lengths, 100, 2, 0.5))
