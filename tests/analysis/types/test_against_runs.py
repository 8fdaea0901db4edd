"""Every value and weight of a concrete run lies within the type of its expression."""

import contextlib
import random

import pytest

import surebound
from random_programs.concrete import Run, Stop
from random_programs.generator import Writer
from surebound.types import infer_types
from surebound.types.interval_types import (
    FunctionType,
    ListType,
    RealType,
    TupleType,
    UnknownType,
)

ROUNDING = 1e-9  # of the interpreter's floats
# What the generator does not write: closures that grow, and functions in lists and tuples.
HIGHER_ORDER = [
    "letrec f k = if sample < 0.3 then k 0 else f (\\r. k (score(2) * r + 1)) in f (\\r. r)",
    "let c f g = \\x. f (g x) in letrec h f = if sample < 0.5 then f 0 else h (c f f) "
    "in h (\\x. x + sample)",
    "letrec map f l = match l | [] -> [] | [x | r] -> f x :: map f r in "
    "letrec many n = if sample < 0.3 then [] else n :: many (n - 1) in "
    "match map (\\x. score(x * x + 1)) (many 2) | [] -> 0 | [x | r] -> x",
    "letrec all l x = match l | [] -> x | [f | r] -> all r (f x) in "
    "letrec fs n = if sample < 0.3 then [\\x. -x] else (\\x. x + score(n)) :: fs (n + 1) in "
    "all (fs 1) sample",
    "letrec f p = let g, h = p in if sample < 0.3 then g 1 else f (|h, \\x. g x - 1|) in "
    "f (|\\x. x, \\x. 3 * x|)",
    "letrec f n = letrec g m = if sample < 0.5 then m else f (m - 1) + g (m + 2) in "
    "if sample < 0.6 then n else g n in f 0",
]


def within(number, bounds):
    margin = ROUNDING * (1 + abs(number))
    return bounds.lower - margin <= number <= bounds.upper + margin


def fits(value, its_type):
    match its_type:
        case RealType(integer=integer):
            return within(value, its_type) and (not integer or value == round(value))
        case TupleType(items):
            return all(fits(*pair) for pair in zip(value, items, strict=True))
        case ListType(element, length):
            return length in (None, len(value)) and all(fits(item, element) for item in value)
    return isinstance(its_type, FunctionType | UnknownType)


class CheckedRun(Run):
    def __init__(self, rng, typing):
        super().__init__(rng, exact=True)
        self.typing, self.checks = typing, 0

    def weighed(self, step, *arguments):
        """The step's value, and the factor that it puts on the weight."""
        before, self.weight = self.weight, 1.0
        value = step(*arguments)
        factor, self.weight = self.weight, before * self.weight
        return value, factor

    def evaluate(self, node, scope):
        assert node.span not in self.typing.untaken_branches
        value, factor = self.weighed(super().evaluate, node, scope)
        claimed = self.typing.types[node]
        assert fits(value, claimed.value), (node.span, value, claimed)
        assert within(factor, claimed.weight), (node.span, factor, claimed)
        assert node.span not in dict(self.typing.stuck)
        self.checks += 1
        return value

    def call(self, function, argument):
        value, factor = self.weighed(super().call, function, argument)
        claimed = self.typing.types[function[0]].value
        if isinstance(claimed, FunctionType):
            assert fits(argument, claimed.argument) and fits(value, claimed.result), claimed
            assert within(factor, claimed.weight), (factor, claimed)
        return value


def checks_passed(text, runs):
    model, rng = surebound.parse(text), random.Random(0)
    typing, total = infer_types(model), 0
    for _ in range(runs):
        run = CheckedRun(rng, typing)
        with contextlib.suppress(Stop, ArithmeticError, RecursionError, ValueError):
            run.evaluate(model.program, {})
        total += run.checks
    return total


@pytest.mark.parametrize("first_seed", range(0, 200, 25))
def test_random_programs(first_seed):
    texts = [Writer(random.Random(first_seed + step)).program() for step in range(25)]
    assert sum(checks_passed(text, runs=10) for text in texts) > 2000


@pytest.mark.parametrize("text", HIGHER_ORDER)
def test_higher_order_programs(text):
    assert checks_passed(text, runs=100) > 500


def test_a_wrong_type_would_be_caught():
    model = surebound.parse("2 * sample")
    typing = infer_types(model)
    model.program.name = "add"
    with pytest.raises(AssertionError):
        CheckedRun(random.Random(0), typing).evaluate(model.program, {})
