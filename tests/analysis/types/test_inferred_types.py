"""Types of small programs, each worked out from the program's meaning."""

import math

import pytest

import surebound
from surebound.result import Bounds
from surebound.types import infer_types
from surebound.types.interval_types import (
    FunctionType,
    ListType,
    NeverType,
    RealType,
    TupleType,
    WeightedType,
)

INF = math.inf
UNWEIGHTED = Bounds(1, 1)


def reals(lower, upper):
    return RealType(lower, upper, integer=False)


def integers(lower, upper):
    return RealType(lower, upper, integer=True)


def type_of(text, name=None):
    """Of the whole program, or of the last `let` that binds a name."""
    model = surebound.parse(text)
    typing = infer_types(model)
    named = [binder for binder in typing.bindings if binder.name == name]
    return typing.types[named[-1] if name else model.program]


def test_the_papers_sigmoid_example():
    found = type_of(
        "(fix f x. if sample < 0.5 then 5 * x else sigmoid(f x + score(sample))) (4 * sample)"
    )
    assert found == WeightedType(reals(0, 20), Bounds(0, 1))


@pytest.mark.parametrize("start", ["3 * sample", "sample normal(0, 1)", "sample uniform(-5, 7)"])
def test_the_papers_pedestrian(start):
    walk = type_of(
        "letrec walk x = if x <= 0 then 0 else "
        "(\\step. step + walk (if sample < 0.5 then x + step else x - step)) sample "
        f"in walk ({start})",
        "walk",
    )
    assert walk.weight == walk.value.weight == UNWEIGHTED
    assert walk.value.result == reals(0, INF)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 * sample - 1", reals(-1, 1)),
        ("let x = sample uniform(-2, 1) in x * x", reals(0, 4)),
        ("sample uniformint(1, 6) + sample bernoulli(sample)", integers(1, 7)),
        ("sample binomial(sample uniformint(0, 9), 0.5)", integers(0, 9)),
        ("sample poisson(3) / 2", reals(0, INF)),
        ("sample truncnormal(0, 1, -1, 2)", reals(-1, 2)),
        ("sqrt(sample uniform(-1, 4))", reals(0, 2)),
        ("1 / sample uniform(-1, 1)", reals(-INF, INF)),
        ("pow(sample uniform(-2, 1), 3)", reals(-8, 1)),
        ("min(sample exponential(1), 2)", reals(0, 2)),
        # Guards
        ("let x = sample normal(0, 1) in if x < 0 then -x else x", reals(0, INF)),
        ("let x = 4 * sample in if x > 1 and x < 2 then x else 1.5", reals(1, 2)),
        ("let x = 4 * sample in if x < 1 or not x < 2 then 1.5 else x", reals(1, 2)),
        ("let x = 4 * sample in if x - 1 then x else 0", reals(0, 1)),
        ("let k = sample uniformint(0, 9) in if k < 4 then k else 0", integers(0, 3)),
        ("let k = sample uniformint(0, 9) in if k != 0 then k else 5", integers(1, 9)),
        ("let k = sample poisson(1) in if k == 3 then k else 3", integers(3, 3)),
        ("let x = sample normal(0, 1) in condition(x > 2); x", reals(2, INF)),
        ("let x = sample normal(0, 1) in score(x); x", reals(0, INF)),
        # Higher-order functions
        ("let twice f x = f (f x) in twice (\\x. 2 * x) sample", reals(0, 4)),
        ("let plus a = \\b. a + b in plus 1 sample + plus 10 0", reals(11, 12)),
        ("(if sample < 0.5 then \\x. x + 1 else \\x. -x) sample", reals(-1, 2)),
        # Widening, and narrowing after it
        ("letrec f n = if sample < 0.5 then n else f (n + 1) in f 0", integers(0, INF)),
        ("letrec f n = if n >= 9 or sample < 0.5 then n else f (n + 1) in f 0", integers(0, 9)),
        ("letrec f n = if n < 100000 then f (n + 1) else n in f 0", integers(100000, 100000)),
        ("letrec f x = if x > 5 then x else f (x + sample) in f 0", reals(5, 6)),
        ("letrec f x = if sample < 0.5 then x else f (x / 2) in f 1", reals(0, 1)),
        ("letrec f n a = if n <= 0 then a else f (n - 1) (2 * a) in f 10 1", integers(1024, 1024)),
        # Tuples and lists
        ("let a, b = (|sample, 3|) in a + b", reals(3, 4)),
        ("letrec s l = match l | [] -> 0 | [x | r] -> x + s r in s [1, sample, 2]", reals(3, 4)),
    ],
)
def test_values(text, expected):
    assert type_of(text).value == expected


@pytest.mark.parametrize(
    ("text", "lower", "upper"),
    [
        ("score(2); score(1 + sample)", 2, 4),
        ("if sample < 0.5 then score(3) else 0", 1, 3),
        ("condition(sample < 0.5)", 0, 1),
        ("let f x = score(x) in 1", 1, 1),
        ("let f x = score(x) in f 2 + f 3", 6, 6),
        ("letrec f x = if sample < 0.5 then x else f (score(0.5)) in f 0", 0, 1),
        ("letrec f x = if sample < 0.5 then x else f (score(2)) in f 0", 1, INF),
        ("observe sample normal(0, 1) from normal(0, 2)", 0, 1 / math.sqrt(8 * math.pi)),
        ("observe 1 from bernoulli(0.25)", 0.25, 0.25),
        ("observe 0 from poisson(1 + sample)", math.exp(-2), math.exp(-1)),
        ("observe 3 * sample from uniform(0, 2)", 0, 0.5),
    ],
)
def test_weights(text, lower, upper):
    weight = type_of(text).weight
    assert (weight.lower, weight.upper) == pytest.approx((lower, upper), rel=1e-12)


@pytest.mark.parametrize(
    ("definition", "use", "expected"),
    [
        ("(|sample, 2|)", "0", TupleType((reals(0, 1), integers(2, 2)))),
        ("[1, 5, 3]", "0", ListType(integers(1, 5), 3)),
        ("[]", "0", ListType(NeverType(), 0)),
        ("if sample < 0.5 then [1] else [2, 3]", "0", ListType(integers(1, 3), None)),
        (
            "(fix f n. if sample < 0.5 then [] else sample :: f n) 0",
            "0",
            ListType(reals(0, 1), None),
        ),
        (
            "\\x. score(2) * x",
            "it 1 + it 3",
            FunctionType(integers(1, 3), integers(2, 6), Bounds(2, 2)),
        ),
        ("\\x. x + 1", "0", FunctionType(NeverType(), NeverType(), UNWEIGHTED)),
        (
            "fix f x. f x + 1",
            "if sample < 0.5 then it 1 else 0",
            FunctionType(integers(1, 1), NeverType(), UNWEIGHTED),
        ),
        (
            "\\f. f 2",
            "it (\\x. x * sample)",
            FunctionType(
                FunctionType(integers(2, 2), reals(0, 2), UNWEIGHTED), reals(0, 2), UNWEIGHTED
            ),
        ),
    ],
)
def test_compound_values(definition, use, expected):
    assert type_of(f"let it = {definition} in {use}", "it").value == expected


@pytest.mark.parametrize(
    ("text", "untaken"),
    [
        ("if sample > 2 then 7 else 8", ["7"]),
        ("match [1] | [] -> 7 | [x | r] -> 8", ["7"]),
        ("let f x = if x < 1 then 7 else 8 in f 0 + f 2", []),
        ("if sample bernoulli(0.5) >= 1 then 7 else 8", []),
        ("letrec f n = if n == 5000 then 7 else f (n + 1) in f 0", []),
    ],
)
def test_untaken_branches(text, untaken):
    spans = infer_types(surebound.parse(text)).untaken_branches
    assert [text[span.start : span.end] for span in spans] == untaken


@pytest.mark.parametrize(
    ("text", "stuck"),
    [
        ("log(-sample)", ["log(-sample)"]),
        ("if sample < 0.5 then 1 else score(-1)", ["score(-1)"]),
        ("log(sample - 0.5)", []),
        ("let f x = 1 / x in if sample < 0.5 then f 0 else f 1", []),
    ],
)
def test_places_where_every_run_gets_stuck(text, stuck):
    places = infer_types(surebound.parse(text)).stuck
    assert [text[span.start : span.end] for span, _ in places] == stuck
