"""Holds a result against an independently computed distribution."""

import math

import numpy as np

import surebound


def analyse(text, **options):
    return surebound.analyse(surebound.parse(text), **{"jobs": 1, **options})


def assert_contains(bounds, value, error=1e-12):
    assert bounds.lower - error <= value <= bounds.upper + error, (bounds, value)


def assert_matches(result, mass_between, gap, error=1e-9):
    """`mass_between(a, b)` is the unnormalised mass of a <= result < b, for any ends."""
    evidence = mass_between(-math.inf, math.inf)
    scale = evidence if result.conditioned else 1
    for each in result.bins:
        assert_contains(each, mass_between(each.left, each.right) / scale, error)
    assert_contains(result.log_evidence, math.log(evidence), error)
    assert result.gap <= gap


def check(text, bins, mass_between, tolerance, error=1e-9):
    result = analyse(text, bins=bins, tolerance=tolerance)
    assert result.converged
    assert_matches(result, mass_between, tolerance, error)
    return result


def gauss_rule(left, right, panels=8, order=24):
    """Nodes and weights of a composite Gauss-Legendre rule."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    edges = np.linspace(left, right, panels + 1)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def from_density(density, least, greatest, panels=8):
    """For a vectorised density that is smooth, and negligible outside the two ends."""

    def mass_between(left, right):
        left, right = max(left, least), min(right, greatest)
        if left >= right:
            return 0.0
        nodes, weights = gauss_rule(left, right, panels)
        return float(density(nodes) @ weights)

    return mass_between


def from_cdf(cdf):
    return lambda left, right: cdf(right) - cdf(left)


def from_masses(masses):
    """For a result that is k with weight `masses[k]`."""
    return lambda left, right: sum(mass for k, mass in enumerate(masses) if left <= k < right)


def listed(values):
    return "[" + ", ".join(map(str, values)) + "]"


def for_each(data, statement, result):
    """A program that runs `statement` with `d` bound to each item, and then gives `result`."""
    return (
        f"letrec each items = match items | [] -> {result} | [d | rest] -> {statement}; each rest "
        f"in each {listed(data)}"
    )
