"""Each operation, on one interval and on a batch, against Arb at high precision."""

import itertools
import math
import operator
import random

import pytest
from flint import arb, fmpq

from enclosures import (
    SPECIAL,
    SPECIAL_SPANS,
    assert_encloses,
    assert_tight,
    batch_of,
    intervals_of,
    members,
    precisely,
    random_floats,
    random_spans,
    rational,
)
from surebound_solver.numbers.batch import weighted_sum
from surebound_solver.numbers.interval import Interval

SPANS = [*SPECIAL_SPANS, *random_spans(100), *((x, x) for x in SPECIAL + random_floats(100))]
PAIRS = [
    *itertools.product(SPECIAL_SPANS, repeat=2),
    *zip(SPANS, random.Random(0).sample(SPANS, len(SPANS)), strict=True),
]
EXPONENTS = [
    *map(fmpq, (0, 1, 2, 3, 101, -1, -2, -3)),
    *(fmpq(1, 2), fmpq(-1, 2), fmpq(1, 3), fmpq(7, 3), fmpq(-22, 7), fmpq(1, 10**30)),
]
EXACT_BITS = 2200  # of the sum of the largest float and the least


def is_bounded(*spans):
    return all(math.isfinite(end) for span in spans for end in span)


def check(scalar, batched, values, bounded, margin, case):
    for value in values:
        assert_encloses(scalar, value, case)
        assert_encloses(batched, value, case)
    if bounded and values:
        assert_tight(scalar, values, 1e-33, case=case)
        if all(abs(value) < 1e300 for value in values):
            assert_tight(batched, values, margin, 3e-300, case)


@pytest.mark.parametrize(
    ("operation", "on_balls"),
    [
        (operator.add, operator.add),
        (operator.sub, operator.sub),
        (operator.mul, operator.mul),
        (lambda a, b: a.maximum(b), arb.max),
    ],
    ids=["add", "sub", "mul", "maximum"],
)
def test_binary_operation(operation, on_balls):
    batched = intervals_of(operation(*map(batch_of, zip(*PAIRS, strict=True))))
    for (a, b), in_batch in zip(PAIRS, batched, strict=True):
        values = [
            precisely(on_balls, x, y, bits=EXACT_BITS) for x in members(a) for y in members(b)
        ]
        scalar = operation(Interval.between(*a), Interval.between(*b))
        check(scalar, in_batch, values, is_bounded(a, b), 1e-15, (a, b))


@pytest.mark.parametrize("operation", [operator.add, operator.mul])
def test_batches_known_to_be_nonnegative_stay_so(operation):
    pairs = [(a, b) for a, b in PAIRS if a[0] >= 0 and b[0] >= 0]
    result = operation(*(batch_of(side, nonnegative=True) for side in zip(*pairs, strict=True)))
    assert result.nonnegative and (result.lower >= 0).all()
    for (a, b), enclosure in zip(pairs, intervals_of(result), strict=True):
        for x, y in itertools.product(members(a), members(b)):
            assert_encloses(enclosure, precisely(operation, x, y, bits=EXACT_BITS), (a, b))


def test_division_encloses_every_quotient_that_exists():
    for a, b in PAIRS:
        quotient = Interval.between(*a) / Interval.between(*b)
        values = [precisely(operator.truediv, x, y) for x in members(a) for y in members(b) if y]
        for value in values:
            assert_encloses(quotient, value, (a, b))
        if is_bounded(a, b) and not b[0] <= 0 <= b[1]:
            assert_tight(quotient, values, 1e-33, case=(a, b))


@pytest.mark.parametrize("operation", [operator.neg, abs])
def test_sign_operations_are_exact(operation):
    for span, in_batch in zip(SPANS, intervals_of(operation(batch_of(SPANS))), strict=True):
        values = [arb(operation(x)) for x in members(span)]
        check(operation(Interval.between(*span)), in_batch, values, is_bounded(span), 0, span)


@pytest.mark.parametrize("exponent", EXPONENTS, ids=str)
def test_power(exponent):
    def is_real(x):
        return (x > 0 or exponent.q == 1) if x else exponent >= 0

    def power(x):
        return x ** arb(exponent) if x != 0 else arb(int(exponent == 0))

    for span, in_batch in zip(SPANS, intervals_of(batch_of(SPANS).power(exponent)), strict=True):
        values = [precisely(power, x) for x in members(span) if is_real(x)]
        bounded = is_bounded(span) and (exponent >= 0 or not span[0] <= 0 <= span[1])
        check(Interval.between(*span).power(exponent), in_batch, values, bounded, 4e-12, span)


@pytest.mark.parametrize("exponent", [2**60, 2**60 + 1, -(2**60) - 1, 2**1000 + 1], ids=hex)
def test_huge_exponents_keep_their_parity(exponent):
    spans = [(-1.0, -1.0), (-1.0, 1.0), (1 - 2**-53, 1 + 2**-52), (-1 - 2**-52, -1.0)]
    batched = intervals_of(batch_of(spans).power(fmpq(exponent)))
    for span, in_batch in zip(spans, batched, strict=True):
        for x in span:
            value = precisely(lambda x: x**exponent, x, bits=1400)
            assert_encloses(in_batch, value, span)
            assert_encloses(Interval.between(*span).power(fmpq(exponent)), value, span)


@pytest.mark.parametrize("nonnegative", [False, True])
def test_weighted_sum_allows_for_rounded_weights_and_cancellation(nonnegative):
    rng = random.Random(1)
    for count in (1, 2, 5, 40):
        offset, *weights = (
            fmpq(rng.randint(1, 99) * (1 if nonnegative else rng.choice((1, -1))), 21)
            for _ in range(count + 1)
        )
        columns = [[abs(x) for x in random_floats(60, seed)] for seed in range(count)]
        terms = [batch_of([(x, x) for x in column], nonnegative) for column in columns]
        total = weighted_sum(float(offset), list(map(float, weights)), terms)
        assert total.nonnegative == nonnegative
        for row, enclosure in zip(zip(*columns, strict=True), intervals_of(total), strict=True):
            parts = [offset, *(w * rational(x) for w, x in zip(weights, row, strict=True))]
            assert_encloses(enclosure, sum(parts))
            if (size := sum(map(abs, parts))) < 10**300:
                assert_tight(enclosure, [sum(parts)], 0, arb(size) * (count + 5) * 3e-16)


def test_weighted_sum_of_opposite_infinities_is_unbounded():
    terms = [batch_of([(1.0, math.inf), (1e308, 1e308)]), batch_of([(1.0, math.inf), (1e308,) * 2])]
    total = weighted_sum(0.0, [4.0, -4.0], terms)
    assert (total.lower == -math.inf).all() and (total.upper == math.inf).all()


def test_midpoint_and_radius_cover_the_interval():
    spans = [span for span in SPANS if is_bounded(span)]
    for span, middle, radius in zip(spans, *batch_of(spans).midpoint_radius(), strict=True):
        if math.isfinite(radius):
            assert all(abs(rational(end) - rational(middle)) <= rational(radius) for end in span)
