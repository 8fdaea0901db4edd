"""A plain interpreter: one run at a time, in exact fractions wherever the answer is rational."""

import math
import operator
from dataclasses import dataclass
from fractions import Fraction

from surebound.language import syntax

from . import primitives

MAX_CALLS = 60
MAX_BITS = 5000
ROUNDING = 1e-9
TOTAL = {"neg", "add", "sub", "mul", "exp", "abs", "min", "max", "sigmoid"}
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


@dataclass(frozen=True)
class Outcome:
    fate: str  # "ended", "rejected", "stuck", or "unknown" where the run was given up
    weight: float
    calls: int
    value: Fraction | float | None = None


class Stop(Exception):
    """Holds the fate of a run that has no result."""


def run_once(model, rng, *, exact=True):
    run = Run(rng, exact)
    try:
        value = run.evaluate(model.program, {})
        return Outcome("ended", run.weight, run.calls, value)
    except Stop as stop:
        return Outcome(stop.args[0], run.weight, run.calls)
    except (ArithmeticError, RecursionError, ValueError):  # beyond the floats
        return Outcome("unknown", run.weight, run.calls)


class Run:
    def __init__(self, rng, exact):
        self.rng, self.exact = rng, exact
        self.number = Fraction if exact else float
        self.weight, self.calls = 1.0, 0

    def sign(self, x):
        if self.exact and isinstance(x, float) and abs(x) < ROUNDING:
            raise Stop("unknown")
        return (x > 0) - (x < 0)

    def is_whole(self, x):
        return self.sign(x - round(x)) == 0

    def checked(self, x):
        if isinstance(x, float) and not math.isfinite(x):
            raise Stop("unknown")
        if isinstance(x, Fraction) and (x.numerator * x.denominator).bit_length() > MAX_BITS:
            return float(x)
        return self.number(x) if isinstance(x, int) else x

    def arguments(self, name, nodes, scope):
        values = [self.evaluate(node, scope) for node in nodes]
        if name not in TOTAL and not primitives.is_defined(name, values, self.sign, self.is_whole):
            raise Stop("stuck")
        return values

    def score(self, weight):
        if weight <= 0:
            raise Stop("stuck" if self.sign(weight) else "rejected")
        self.weight = self.checked(self.weight * weight)
        return weight

    def call(self, function, argument):
        self.calls += 1
        if self.calls > MAX_CALLS:
            raise Stop("unknown")
        code, scope = function
        itself = {code.name: function} if isinstance(code, syntax.Fix) else {}
        return self.evaluate(code.body, scope | itself | {code.parameter: argument})

    def holds(self, guard, scope):
        match guard:
            case syntax.Compare(_, comparison, left, right):
                difference = self.evaluate(left, scope)
                if right is not None:
                    difference -= self.evaluate(right, scope)
                return COMPARISONS[comparison](self.sign(difference), 0)
            case syntax.And(_, left, right):
                return self.holds(left, scope) and self.holds(right, scope)
            case syntax.Or(_, left, right):
                return self.holds(left, scope) or self.holds(right, scope)
        return not self.holds(guard.guard, scope)

    def evaluate(self, node, scope):
        match node:
            case syntax.Number(_, value):
                return self.number(Fraction(int(value.p), int(value.q)))
            case syntax.Variable(_, binder):
                return scope[binder]
            case syntax.Primitive(_, name, nodes):
                return self.checked(primitives.FUNCTIONS[name](*self.arguments(name, nodes, scope)))
            case syntax.Sample(_, name, nodes):
                values = self.arguments(name, nodes, scope)
                return self.checked(primitives.draw(name, values, self.rng, self.number))
            case syntax.Let(_, binder, value, body):
                return self.evaluate(body, scope | {binder: self.evaluate(value, scope)})
            case syntax.LetTuple(_, binders, value, body):
                items = zip(binders, self.evaluate(value, scope), strict=True)
                return self.evaluate(body, scope | dict(items))
            case syntax.If(_, guard, then, otherwise):
                return self.evaluate(then if self.holds(guard, scope) else otherwise, scope)
            case syntax.Lambda() | syntax.Fix():
                return node, scope
            case syntax.Apply(_, function, argument):
                return self.call(self.evaluate(function, scope), self.evaluate(argument, scope))
            case syntax.Sequence(_, first, second):
                self.evaluate(first, scope)
                return self.evaluate(second, scope)
            case syntax.TupleOf(_, items) | syntax.ListOf(_, items, None):
                return [self.evaluate(item, scope) for item in items]
            case syntax.ListOf(_, items, rest):
                return [self.evaluate(item, scope) for item in items] + self.evaluate(rest, scope)
            case syntax.Match(_, subject, if_empty, head, tail, otherwise):
                if items := self.evaluate(subject, scope):
                    return self.evaluate(otherwise, scope | {head: items[0], tail: items[1:]})
                return self.evaluate(if_empty, scope)
            case syntax.Score(_, value):
                return self.score(self.evaluate(value, scope))
            case syntax.Condition(_, guard):
                return self.score(self.number(self.holds(guard, scope)))
            case syntax.Observe(_, value, name, nodes):
                x, values = self.evaluate(value, scope), self.arguments(name, nodes, scope)
                weight = primitives.density(name, x, values, self.sign, self.is_whole)
                return self.score(self.checked(weight))
        raise AssertionError(type(node))
