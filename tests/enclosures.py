"""Awkward numbers, and what it means for an enclosure to be sound and tight."""

import itertools
import math
import random
import sys

import numpy as np
from flint import arb, ctx, fmpq

from surebound_solver.numbers.batch import Batch
from surebound_solver.numbers.interval import Interval

LARGEST, LEAST_NORMAL, SUBNORMAL = sys.float_info.max, sys.float_info.min, 5e-324
_SIZES = [0.0, SUBNORMAL, 1e-310, LEAST_NORMAL, 1e-160, 1e-17, 0.5, 1 - 2**-53, 1.0, 1 + 2**-52]
_SIZES += [2.0, 37.6, 709.7, 745.2, 1e17, 1e160, LARGEST]
SPECIAL = sorted([*_SIZES, *(-size for size in _SIZES)])
_ENDS = [-math.inf, -LARGEST, -3.0, -SUBNORMAL, -0.0, 0.0, SUBNORMAL, 0.1, 1.0, LARGEST, math.inf]
SPECIAL_SPANS = [
    (lower, upper)
    for lower, upper in itertools.combinations_with_replacement(_ENDS, 2)
    if lower < math.inf and upper > -math.inf
]


def random_floats(count, seed=0):
    """Of everyday size, of the sizes at which exp and erf give out, and of any size."""
    rng = random.Random(seed)
    kinds = itertools.cycle(
        [
            lambda: rng.uniform(-4, 4),
            lambda: rng.uniform(-40, 40),
            lambda: rng.uniform(-750, 750),
            lambda: rng.uniform(-1, 1) * 10 ** rng.uniform(-20, 20),
            lambda: rng.uniform(-1, 1) * 10 ** rng.uniform(-323, 308),
        ]
    )
    return [next(kinds)() for _ in range(count)]


def random_spans(count, seed=0):
    ends = random_floats(2 * count, seed)
    return [tuple(sorted(pair)) for pair in zip(ends[:count], ends[count:], strict=True)]


def members(span):
    """Floats of a span, with those at which the functions here have their extremes."""
    lower, upper = max(span[0], -LARGEST), min(span[1], LARGEST)
    inner = (0.0, 1.4616321449683623, lower / 2 + upper / 2)
    return {lower, upper, *(x for x in inner if lower < x < upper)}


def batch_of(spans, nonnegative=False):
    return Batch(*np.array(spans, dtype=float).T.copy(), nonnegative)


def intervals_of(batch):
    assert not (np.isnan(batch.lower).any() or np.isnan(batch.upper).any())
    ends = zip(*np.broadcast_arrays(np.atleast_1d(batch.lower), batch.upper), strict=True)
    return [Interval(arb(float(lower)), arb(float(upper))) for lower, upper in ends]


def rational(value):
    return fmpq(*value.as_integer_ratio())


def precisely(function, *floats, bits=320):
    with ctx.workprec(bits):
        return function(*map(arb, floats))


def assert_encloses(enclosure, value, case=None):
    """`value` is a ball far narrower than any rounding in the enclosure."""
    value = arb(value) if isinstance(value, int | float) else value
    assert not (enclosure.lower.is_nan() or enclosure.upper.is_nan()), case
    with ctx.workprec(320):
        value = arb(value) if isinstance(value, fmpq) else value
        assert not (value < enclosure.lower or value > enclosure.upper), (case, enclosure, value)


def assert_tight(enclosure, values, relative, absolute=0.0, case=None):
    """The enclosure reaches hardly beyond the least and the greatest of some values."""
    with ctx.workprec(320):
        values = [arb(value).mid() for value in values]
        least, greatest = min(values), max(values)
        assert not enclosure.lower < least - abs(least) * relative - absolute, (case, enclosure)
        assert not enclosure.upper > greatest + abs(greatest) * relative + absolute, (
            case,
            enclosure,
        )
