"""Enclosures of an expression's values: on one box, on a batch of boxes, on a complex ball."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, reduce
from operator import mul
from typing import Any

import numpy as np
from flint import acb, fmpq

from surebound_solver.effort import checkpoint
from surebound_solver.expressions.functions import FUNCTIONS, NOT_ANALYTIC
from surebound_solver.expressions.graph import PRODUCT, SUM, VARIABLE, Expr, ordered
from surebound_solver.numbers.batch import Batch, weighted_sum
from surebound_solver.numbers.interval import Interval

# Gives the range of each variable, and of any larger linear form that it knows better.
KnownRanges = Callable[[Expr], Interval | None]


def enclose(expression: Expr, known: KnownRanges) -> Interval:
    """Encloses the expression wherever it is defined."""
    if not expression.variables:
        return enclose_constant(expression)
    values: dict[Expr, Interval] = {}
    for node in ordered([expression], involving=-1):
        value = known(node) if node.linear else None
        arguments = (values[a] if a.variables else enclose_constant(a) for a in node.arguments)
        values[node] = value or _enclose_node(node, list(arguments))
    return values[expression]


def enclose_on(expression: Expr, ranges: Mapping[int, Interval]) -> Interval:
    return enclose(expression, lambda node: ranges.get(node.index))


@lru_cache(maxsize=1 << 10)
def enclose_constant(expression: Expr) -> Interval:
    values: dict[Expr, Interval] = {}
    for node in ordered([expression]):
        values[node] = _enclose_node(node, [values[argument] for argument in node.arguments])
    return values[expression]


def _enclose_node(node: Expr, arguments: list[Interval]) -> Interval:
    if node.op == SUM:
        total = Interval.of(node.offset)
        for argument, weight in zip(arguments, node.weights, strict=True):
            total += argument if weight == 1 else argument * Interval.of(weight)
        return total
    if node.op == PRODUCT:
        return reduce(mul, map(Interval.power, arguments, node.weights))
    return FUNCTIONS[node.op].interval(*arguments)


def _varying_nodes(roots: Sequence[Expr]) -> tuple[list[Expr], dict[Expr, Interval]]:
    """The nodes that depend on a variable, and the values of the constants that they need."""
    nodes = ordered(roots, involving=-1)
    needed = {*roots, *(argument for node in nodes for argument in node.arguments)}
    return nodes, {node: enclose_constant(node) for node in needed if not node.variables}


def _is_plain_float(number: fmpq) -> bool:
    return number.height_bits() < 900 or 1e-290 < abs(Interval.of(number).floats()[0]) < 1e290


class BatchProgram:
    """Evaluates several expressions on a batch of boxes, each shared node once."""

    def __init__(self, roots: Sequence[Expr], watched: Sequence[Expr] = ()) -> None:
        self._roots = list(roots)
        self._nodes, constants = _varying_nodes(self._roots)
        self._constants = {node: Batch.repeat(value) for node, value in constants.items()}
        self._steps = [_batch_step(node) for node in self._nodes]
        last_user = {a: node for node in self._nodes for a in node.arguments}
        kept = set(self._roots)
        self._spent = [
            [a for a in set(node.arguments) if last_user[a] is node and a not in kept]
            for node in self._nodes
        ]
        self._watched = len(watched)
        self._watchers: dict[Expr, list[int]] = {}
        for number, root in enumerate(watched):
            for node in ordered([root], involving=-1):
                self._watchers.setdefault(node, []).append(number)

    def __call__(self, box: Mapping[int, Batch]) -> tuple[list[Batch], list[Any]]:
        """The roots' values; and for each watched root, the boxes wholly inside its domain."""
        values = dict(self._constants)
        regular: list[Any] = [True] * self._watched
        for number, node in enumerate(self._nodes):
            if number % 256 == 0:
                checkpoint()
            if node.op == VARIABLE:
                values[node] = box[node.index]
                continue
            arguments = [values[argument] for argument in node.arguments]
            values[node] = self._steps[number](arguments)
            if node in self._watchers and (inside := _inside_domain(node, arguments)) is not True:
                for watcher in self._watchers[node]:
                    regular[watcher] = regular[watcher] & inside
            for argument in self._spent[number]:
                del values[argument]
        return [values[root] for root in self._roots], regular


def _batch_step(node: Expr) -> Callable[[list[Batch]], Batch]:
    if node.op == PRODUCT:
        return lambda arguments: reduce(mul, map(Batch.power, arguments, node.weights))
    if node.op != SUM:
        return lambda arguments: FUNCTIONS[node.op].batch(*arguments)
    numbers = (node.offset, *node.weights)
    if all(map(_is_plain_float, numbers)):
        offset, *weights = map(float, numbers)
        return lambda arguments: weighted_sum(offset, weights, arguments)
    start, *scales = (Batch.repeat(Interval.of(number)) for number in numbers)
    return lambda arguments: sum(map(mul, arguments, scales), start)


def _inside_domain(node: Expr, arguments: list[Batch]) -> Any:
    inside: Any = True
    if node.op == PRODUCT:
        for base, exponent in zip(arguments, node.weights, strict=True):
            if exponent.q != 1:
                inside = inside & (base.lower > 0)
            elif exponent < 0:
                inside = inside & ((base.lower > 0) | (base.upper < 0))
    elif node.op != SUM and (place := FUNCTIONS[node.op].needs_positive) is not None:
        inside = np.greater(arguments[place].lower, 0)
    return inside


@lru_cache(maxsize=256)
def complex_function(expression: Expr) -> Callable[[acb, bool], acb]:
    """An expression in one variable, as Arb's quadrature wants it.

    Where its second argument is set, the result is finite only if the function is analytic there.
    """
    nodes, constants = _varying_nodes([expression])
    start = {node: acb(value.ball()) for node, value in constants.items()}
    steps = [(node, _complex_step(node)) for node in nodes if node.op != VARIABLE]
    variables = [node for node in nodes if node.op == VARIABLE]

    def evaluate(point: acb, analytic: bool) -> acb:
        values = start | dict.fromkeys(variables, point)
        for node, step in steps:
            value = step(analytic, *[values[argument] for argument in node.arguments])
            if not value.is_finite():  # a later max must not hide this
                return NOT_ANALYTIC
            values[node] = value
        return values[expression]

    return evaluate


def _complex_step(node: Expr) -> Callable[..., acb]:
    weights = [acb(weight) for weight in node.weights]
    if node.op == SUM:
        offset = acb(node.offset)
        return lambda _, *arguments: sum(map(mul, arguments, weights), offset)
    if node.op != PRODUCT:
        return FUNCTIONS[node.op].complex or (lambda *_: NOT_ANALYTIC)
    whole = [exponent.q == 1 for exponent in node.weights]

    def multiply(analytic: bool, *bases: acb) -> acb:
        powers = [
            base**exponent if is_whole else base.pow(exponent, analytic=analytic)
            for base, exponent, is_whole in zip(bases, weights, whole, strict=True)
        ]
        return reduce(mul, powers)

    return multiply
