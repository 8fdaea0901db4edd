"""Recursion with two calls, against exact enumeration."""

import math
from collections import Counter

import pytest
from scipy import stats

from truth import check, from_masses

LEAVES = [0] + [math.comb(2 * n, n) / (n + 1) * 0.4**n * 0.6 ** (n + 1) for n in range(500)]
TREE = "letrec leaves u = if sample < 0.6 then 1 else leaves u + leaves u in "


def test_the_leaves_of_a_random_tree():
    check(TREE + "leaves 0", (0.5, 12.5, 1), from_masses(LEAVES), 1e-9)


def test_a_tree_whose_size_is_observed():
    masses = [mass * stats.poisson.pmf(5, n) for n, mass in enumerate(LEAVES)]
    text = TREE + "let n = leaves 0 in observe 5 from poisson(n); n"
    check(text, (0.5, 12.5, 1), from_masses(masses), 1e-5)


@pytest.mark.parametrize(
    ("written", "combine"),
    [
        ("a + b + 1", lambda a, b: a + b + 1),
        ("a - b + 1", lambda a, b: a - b + 1),
        ("b - a + 1", lambda a, b: b - a + 1),
        ("a + a + b + 1", lambda a, b: 2 * a + b + 1),
        ("a + 1 + b + a", lambda a, b: 2 * a + b + 1),
        ("2 * (a + b) + 1", lambda a, b: 2 * (a + b) + 1),
        ("a + 2 * b + 1", lambda a, b: a + 2 * b + 1),
        ("b + 1", lambda a, b: b + 1),
        ("if a > 1 then a + b else a + 1", lambda a, b: a + b if a > 1 else a + 1),
        ("(if b > 1 then a else 2) + b", lambda a, b: (a if b > 1 else 2) + b),
        ("(if b > 1 then a else a + 3) + b", lambda a, b: (a if b > 1 else a + 3) + b),
        ("(\\x. x * a) 2 + a + b", lambda a, b: 3 * a + b),
    ],
)
def test_each_way_to_combine_two_subtrees(written, combine):
    masses = Counter({1: 1.0})
    for _ in range(3):
        pairs = [(combine(a, b), p * q) for a, p in masses.items() for b, q in masses.items()]
        masses = Counter({1: 0.25})
        for value, mass in pairs:
            masses[value] += 0.75 * mass
    text = f"""letrec tree n = if n <= 0 or sample < 0.25 then 1 else
        let a = tree (n - 1) in let b = tree (n - 1) in {written} in 7 + tree 3"""

    def mass_between(left, right):
        return sum(mass for value, mass in masses.items() if left <= value + 7 < right)

    check(text, (-0.5, 100.5, 1), mass_between, 1e-10)
