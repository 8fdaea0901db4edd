"""Every way to evaluate each function, against Arb at high precision.

The batches rest on NumPy's and SciPy's accuracy, so this is also the test of their margins.
"""

import itertools
import math

import mpmath
import numpy as np
import pytest
from flint import acb, arb, fmpq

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
)
from surebound_solver.expressions.algebra import derivatives
from surebound_solver.expressions.evaluation import BatchProgram, enclose_on
from surebound_solver.expressions.functions import FUNCTIONS, capped
from surebound_solver.expressions.graph import call, constant, variable
from surebound_solver.numbers.batch import ELEMENTARY_MARGIN, SPECIAL_MARGIN
from surebound_solver.numbers.interval import UNIT, Interval


def density(x):
    return (-x * x / 2).exp() / (2 * arb.pi()).sqrt()


def cdf(x):
    if abs(x) < 1000:
        return (-x / arb(2).sqrt()).erfc() / 2
    # Arb's erfc loses its digits far out. The first omitted term bounds this series' error.
    terms = [math.prod(range(1, 2 * k, 2)) / (-x * x) ** k for k in range(12)]
    tail = density(x) / abs(x) * (sum(terms[:-1]) + terms[-1] * arb(0, 1))
    return tail if x < 0 else 1 - tail


def log_cdf(x):
    return cdf(x).log() if x < 0 else (-cdf(-x)).log1p()


ON_BALLS = {
    "exp": arb.exp,
    "log": arb.log,
    "sigmoid": lambda x: x.exp() / (1 + x.exp()),
    "abs": abs,
    "normal_cdf": cdf,
    "log_normal_cdf": log_cdf,
    "normal_hazard": lambda x: density(x) / cdf(x),
    "log_gamma": arb.lgamma,
    "digamma": arb.digamma,
    "trigamma": lambda x: acb(x).polygamma(1).real,
    "max": arb.max,
    "log_add_exp": lambda a, b: a.max(b) + (-abs(a - b)).exp().log1p(),
    "peak": lambda height, u, rate: height * u.log() - rate * u,
}
POSITIVE_ONLY = {"log", "log_gamma", "digamma", "trigamma"}
ABSOLUTE_MARGIN = {"log_gamma", "digamma", "log_add_exp"}  # these have zeros inside their domains
ARITY = {"max": 2, "log_add_exp": 2, "peak": 3}
UNARY = [name for name in ON_BALLS if name not in ARITY]
SPANS = [*SPECIAL_SPANS, *random_spans(50), *((x, x) for x in SPECIAL + random_floats(200))]


def reference(name, *point):
    """In bits enough for exp(x * x) at the largest float."""
    value = precisely(ON_BALLS[name], *point, bits=320 if max(map(abs, point)) < 1e20 else 2400)
    assert value.rad() <= abs(value) * 1e-45, (name, point)
    return value


def test_every_function_is_tested_here():
    assert set(FUNCTIONS) == {*ON_BALLS, "pi", "step", "spike", "capped"}


def test_a_cap_bounds_a_value_but_leaves_its_slope_and_holds_only_where_promised():
    x, y = variable(0), variable(1)
    value = capped(x - x * x, constant(fmpq(1, 4)), provided=[y])
    assert enclose_on(value, {0: Interval.between(0, 2), 1: UNIT}).floats() == (-4, 0.25)
    assert derivatives([value], 0) == derivatives([x - x * x], 0)
    box = {0: batch_of([(0, 2)] * 2), 1: batch_of([(1, 2), (-1, 2)])}
    [values], [regular] = BatchProgram([value], watched=[value])(box)
    assert values.upper == pytest.approx(0.25) and list(regular) == [True, False]


@pytest.mark.parametrize(
    ("name", "cases"),
    [
        *((name, [(span,) for span in SPANS]) for name in UNARY),
        *(
            (
                name,
                [
                    *itertools.product(SPECIAL_SPANS[::3], repeat=2),
                    *zip(SPANS, SPANS[5:], strict=False),
                    *(((x, x), (math.log1p(-math.exp(x)),) * 2) for x in (-0.1, -0.7, -9.0)),
                ],
            )
            for name in ("max", "log_add_exp")
        ),
    ],
    ids=[*UNARY, "max", "log_add_exp"],
)
def test_intervals_and_batches_are_sound_and_tight(name, cases):
    function = FUNCTIONS[name]
    batched = intervals_of(function.batch(*map(batch_of, zip(*cases, strict=True))))
    for spans, in_batch in zip(cases, batched, strict=True):
        scalar = function.interval(*(Interval.between(*span) for span in spans))
        points = itertools.product(*map(members, spans))
        values = [reference(name, *p) for p in points if name not in POSITIVE_ONLY or p[0] > 0]
        for value in values:
            assert_encloses(scalar, value, spans)
            assert_encloses(in_batch, value, spans)
        ends = [end for span in spans for end in span]
        if max(map(abs, ends)) < 1e4 and (name not in POSITIVE_ONLY or ends[0] > 1e-300):
            assert_tight(scalar, values, 1e-13, 1e-30, spans)
            if all(abs(value) < 1e300 for value in values):
                absolute = 4e-12 if name in ABSOLUTE_MARGIN else 3e-300
                assert_tight(in_batch, values, 4e-12, absolute, spans)


@pytest.mark.parametrize("name", sorted(set(UNARY) - {"abs"}))
def test_the_libraries_use_under_a_quarter_of_their_margins(name):
    points = [abs(x) if name in POSITIVE_ONLY else x for x in random_floats(1500, seed=7)]
    points = [x for x in points if 1e-300 < abs(x) < 1e9]
    margin = ELEMENTARY_MARGIN if name in ("exp", "log") else SPECIAL_MARGIN
    result = FUNCTIONS[name].batch(batch_of([(x, x) for x in points]))
    for x, lower, upper in zip(points, result.lower, result.upper, strict=True):
        value = reference(name, x)
        if 1e-280 < abs(value) < 1e300:
            spare = abs(value) * margin * 0.75
            assert float(lower) < value - spare and value + spare < float(upper), x


def test_peak_is_bounded_by_its_summit():
    heights, rates = (0.5, 3.0, 1e6), [(1.0, 1.0), (0.1, 4.0), (0.0, 1.0), (-2.0, math.inf)]
    spans = [span for span in SPANS[:120] if span[1] > 0]
    cases = [((h, h), span, rate) for h in heights for span in spans for rate in rates]
    batched = intervals_of(FUNCTIONS["peak"].batch(*map(batch_of, zip(*cases, strict=True))))
    for case, in_batch in zip(cases, batched, strict=True):
        (height, _), span, rate = case
        scalar = FUNCTIONS["peak"].interval(*(Interval.between(*part) for part in case))
        summit = min(max(height / rate[0], span[0]), span[1]) if rate[0] > 0 else span[1]
        points = [u for u in (*members(span), summit) if 0 < u < math.inf]
        values = [reference("peak", height, u, r) for u in points for r in members(rate)]
        for enclosure, value in itertools.product((scalar, in_batch), values):
            assert_encloses(enclosure, value, case)
        if rate[0] > 0 and 1e-290 < summit < 1e290:
            top = max(value.mid() for value in values)
            assert max(scalar.upper, in_batch.upper) < top + (abs(top) + height) * 1e-12, case


def test_step_and_spike_are_undecided_exactly_where_zero_is_in_reach():
    for name, vague in (("step", (0, 1)), ("spike", (-math.inf, math.inf))):
        batched = intervals_of(FUNCTIONS[name].batch(batch_of(SPANS)))
        for (lower, upper), in_batch in zip(SPANS, batched, strict=True):
            value = float(name == "step" and lower > 0)
            expected = vague if lower <= 0 <= upper else (value, value)
            assert FUNCTIONS[name].interval(Interval.between(lower, upper)).floats() == expected
            assert in_batch.floats() == expected


def test_pi():
    for enclosure in (FUNCTIONS["pi"].interval(), *intervals_of(FUNCTIONS["pi"].batch())):
        assert enclosure.floats() == (math.pi, math.nextafter(math.pi, 4))


ON_MPMATH = {
    "exp": mpmath.exp,
    "log": mpmath.log,
    "sigmoid": lambda x: 1 / (1 + mpmath.exp(-x)),
    "abs": lambda x: x if x.real > 0 else -x,
    "normal_cdf": lambda x: mpmath.erfc(-x / mpmath.sqrt(2)) / 2,
    "log_normal_cdf": lambda x: mpmath.log(mpmath.erfc(-x / mpmath.sqrt(2)) / 2),
    "normal_hazard": lambda x: mpmath.npdf(x) / mpmath.ncdf(x),
    "log_gamma": mpmath.loggamma,
    "digamma": mpmath.digamma,
    "max": lambda a, b: a if a.real > b.real else b,
    "log_add_exp": lambda a, b: mpmath.log(mpmath.exp(a) + mpmath.exp(b)),
    "peak": lambda height, u, rate: height * mpmath.log(u) - rate * u,
}


@pytest.mark.parametrize("name", [name for name in ON_BALLS if FUNCTIONS[name].complex])
def test_complex_forms_continue_the_function(name):
    rng = np.random.default_rng(0)
    for _ in range(20):
        least = 0.1 if FUNCTIONS[name].needs_positive is not None else -3
        point = [
            complex(rng.uniform(least, 3), rng.uniform(-0.3, 0.3))
            for _ in range(ARITY.get(name, 1))
        ]
        value = FUNCTIONS[name].complex(True, *map(acb, point))
        assert value.rad() < 1e-30
        assert complex(value) == pytest.approx(complex(ON_MPMATH[name](*point)), 1e-11, 1e-14)


@pytest.mark.parametrize(
    ("name", "centres"),
    [
        ("log", [-1]),
        ("log", [0]),
        ("abs", [0]),
        ("max", [1, 1]),
        ("sigmoid", [math.pi * 1j]),
        ("log_add_exp", [1 + math.pi * 1j, 0]),
        ("peak", [1, -1, 1]),
        ("log_gamma", [-0.5]),
        ("log_normal_cdf", [1.916 + 2.816j]),
    ],
)
def test_complex_forms_own_up_to_kinks_poles_and_branch_cuts(name, centres):
    blur = acb(arb(0, 0.01), arb(0, 0.01))
    assert not FUNCTIONS[name].complex(True, *(acb(c) + blur for c in centres)).is_finite()


@pytest.mark.parametrize("name", [name for name in ON_BALLS if FUNCTIONS[name].derivative])
def test_derivatives_match_finite_differences(name):
    x = variable(0)
    inner = [x * 3, x**2 + 1] if name != "peak" else [constant(2), x * 3, x**2 + 1]
    [slope] = derivatives([call(name, *inner[: ARITY.get(name, 1)])], 0)

    def composed(t):
        given = [t * 3, t**2 + 1] if name != "peak" else [2, t * 3, t**2 + 1]
        return ON_MPMATH[name](*given[: ARITY.get(name, 1)])

    for point in (-2.0, -0.3, 0.01, 0.7, 4.0):
        if point > 0 or name not in {*POSITIVE_ONLY, "peak"}:
            with mpmath.workdps(80):
                expected = float(mpmath.diff(composed, point))
            found = enclose_on(slope, {0: Interval.of(point)}).floats()
            assert found == pytest.approx((expected, expected), rel=1e-14)


def test_a_kink_has_both_slopes_and_no_curvature():
    [slope] = derivatives([call("abs", variable(0) - fmpq(1, 3))], 0)
    [curvature] = derivatives([slope], 0)
    across, beside = {0: Interval.between(0, 1)}, {0: Interval.between(0.5, 1)}
    assert enclose_on(slope, across).floats() == (-1, 1)
    assert enclose_on(curvature, across).floats() == (-math.inf, math.inf)
    assert enclose_on(curvature, beside).floats() == (0, 0)
