"""Runs a syntax tree on a whole batch at once. It shares no logic with the analysis."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from flint import fmpq

from surebound.builtins import DISTRIBUTIONS, FUNCTIONS
from surebound.errors import ModelError
from surebound.language import syntax
from surebound.samplers import reals
from surebound.samplers.batch import NO_RUNS, Batch, Runs, union
from surebound.samplers.reals import Column, Real
from surebound.samplers.values import EMPTY, Closure, Cons, Frame, Piece, Value, cases, join
from surebound.source import Source
from surebound.trampoline import Recursion

# Some runs, and what is left for them to evaluate.
Branch = tuple[Runs, syntax.Expression, Frame]

_ZERO, _ONE = fmpq(0), fmpq(1)


class Interpreter:
    """Each method works on `batch.active`, and leaves there the runs that got through.

    Where none did, the value is None.
    """

    def __init__(self, batch: Batch, rng: np.random.Generator, source: Source):
        self._batch, self._rng, self._source = batch, rng, source

    def evaluate(self, node: syntax.Expression, frame: Frame) -> Recursion[Value]:
        batch = self._batch
        entered = batch.active
        finished: list[Piece] = []
        while len(batch.active):
            if isinstance(node, syntax.Let | syntax.LetTuple | syntax.Sequence):
                node = yield from self._bind(node, frame)
            elif isinstance(node, syntax.If | syntax.Apply | syntax.Match):
                branches = yield from self._branch(node, frame)
                branches.sort(key=lambda branch: len(branch[0]))
                # The largest branch stays in this loop, so tail calls take next to no memory.
                for runs, body, scope in branches[:-1]:
                    if len(runs):
                        batch.active = runs
                        value = yield self.evaluate(body, scope)
                        finished.append((batch.active, value))
                batch.active, node, frame = branches[-1] if branches else (NO_RUNS, node, frame)
            else:
                value = yield from self._operate(node, frame)
                if not finished:
                    return value
                finished.append((batch.active, value))
                break
        finished = [piece for piece in finished if len(piece[0])]
        batch.active = union([runs for runs, _ in finished], entered)
        return join(finished, batch.active, batch) if finished else None

    def _operands(self, nodes: Iterable[syntax.Expression], frame: Frame) -> Recursion[list[Value]]:
        """All their values, or none where no run got through."""
        values = []
        for node in nodes:
            if isinstance(node, syntax.Variable):
                values.append(frame.look_up(node.binder))
            elif isinstance(node, syntax.Number):
                values.append(node.value)
            else:
                values.append((yield self.evaluate(node, frame)))
                if not len(self._batch.active):
                    return []
        return values

    def _bind(
        self, node: syntax.Let | syntax.LetTuple | syntax.Sequence, frame: Frame
    ) -> Recursion[syntax.Expression]:
        if isinstance(node, syntax.Sequence):
            if isinstance(node.first, syntax.Observe):
                yield from self._observe(node.first, frame)  # spares the unused `exp`
            else:
                yield self.evaluate(node.first, frame)
            return node.second
        for value in (yield from self._operands([node.value], frame)):
            if isinstance(node, syntax.Let):
                frame.variables[node.binder] = value
                continue
            active = self._batch.active
            tuples = cases(value, active, self._batch)
            for i, binder in enumerate(node.binders):
                items = [(runs, option[i]) for runs, option in tuples]
                frame.variables[binder] = join(items, active, self._batch)
        return node.body

    def _branch(
        self, node: syntax.If | syntax.Apply | syntax.Match, frame: Frame
    ) -> Recursion[list[Branch]]:
        if isinstance(node, syntax.If):
            holding, failing = yield self._decide(node.guard, frame)
            return [(holding, node.then, frame), (failing, node.otherwise, frame)]
        if isinstance(node, syntax.Apply):
            values = yield from self._operands([node.function, node.argument], frame)
            return self._call(*values) if values else []
        values = yield from self._operands([node.subject], frame)
        return self._match(node, values[0], frame) if values else []

    def _call(self, function: Value, argument: Value) -> list[Branch]:
        self._batch.step()
        if not len(self._batch.active):
            return []
        branches = []
        for runs, closure in cases(function, self._batch.active, self._batch):
            code = closure.code
            variables = {code.name: closure} if isinstance(code, syntax.Fix) else {}
            variables[code.parameter] = argument
            branches.append((runs, code.body, Frame(variables, closure.frame)))
        return branches

    def _match(self, node: syntax.Match, subject: Value, frame: Frame) -> list[Branch]:
        batch = self._batch
        lists = cases(subject, batch.active, batch)
        empty = union([runs for runs, items in lists if items is EMPTY], batch.active)
        cells = [(runs, items) for runs, items in lists if items is not EMPTY]
        filled = union([runs for runs, _ in cells], batch.active)
        if cells:
            frame.variables[node.head] = join([(r, c.head) for r, c in cells], filled, batch)
            frame.variables[node.tail] = join([(r, c.tail) for r, c in cells], filled, batch)
        return [(empty, node.if_empty, frame), (filled, node.otherwise, frame)]

    def _decide(self, guard: syntax.Guard, frame: Frame) -> Recursion[tuple[Runs, Runs]]:
        """The runs on which a guard holds, and those on which it fails."""
        batch = self._batch
        entered = batch.active
        if not len(entered):
            return NO_RUNS, NO_RUNS
        if isinstance(guard, syntax.Compare):
            nodes = [guard.left] if guard.right is None else [guard.left, guard.right]
            sides = self._narrow((yield from self._operands(nodes, frame)))
            if not sides:
                return NO_RUNS, NO_RUNS
            holds = reals.compare(guard.operator, *[*sides, _ZERO][:2])
            return batch.select(holds), batch.select(np.logical_not(holds))
        if isinstance(guard, syntax.Not):
            holding, failing = yield self._decide(guard.guard, frame)
            return failing, holding
        holding, failing = yield self._decide(guard.left, frame)
        batch.active = holding if isinstance(guard, syntax.And) else failing
        also_holding, also_failing = yield self._decide(guard.right, frame)
        if isinstance(guard, syntax.And):
            return also_holding, union([failing, also_failing], entered)
        return union([holding, also_holding], entered), also_failing

    def _operate(self, node: syntax.Expression, frame: Frame) -> Recursion[Value]:
        match node:
            case syntax.Primitive():
                arguments = yield from self._operands(node.arguments, frame)
                return self._compute(node.name, self._narrow(arguments)) if arguments else None
            case syntax.Number() | syntax.Variable():
                return (yield from self._operands([node], frame))[0]
            case syntax.Lambda() | syntax.Fix():
                return Closure(node, frame)
            case syntax.Sample():
                arguments = yield from self._operands(node.arguments, frame)
                return self._draw(node, arguments) if arguments else None
            case syntax.Score():
                arguments = yield from self._operands([node.value], frame)
                return self._score(arguments[0]) if arguments else None
            case syntax.Observe():
                log = yield from self._observe(node, frame)
                return None if log is None else self._compute("exp", self._narrow([log]))
            case syntax.Condition():
                self._batch.active, failing = yield self._decide(node.guard, frame)
                self._batch.reject(failing)
                return _ONE
            case syntax.TupleOf():
                return tuple((yield from self._operands(node.items, frame)))
            case syntax.ListOf():
                nodes = node.items if node.rest is None else (*node.items, node.rest)
                items = yield from self._operands(nodes, frame)
                value = items.pop() if items and node.rest is not None else EMPTY
                for item in reversed(items):
                    value = Cons(item, value)
                return value
        raise AssertionError(f"a checked model holds no {type(node).__name__}")

    def _narrow(self, values: Iterable[Real]) -> list[Real]:
        return [reals.restrict(value, self._batch.active, self._batch) for value in values]

    def _in_domain(self, is_defined: Any, values: list[Real]) -> list[Any]:
        """The values as floats, on the runs that are not stuck; nothing where all are."""
        entries = list(map(reals.floats, self._narrow(values)))
        if self._batch.require(is_defined(*entries)):
            return entries
        return list(map(reals.floats, self._narrow(values))) if len(self._batch.active) else []

    def _compute(self, name: str, arguments: list[Real]) -> Real | None:
        if not len(self._batch.active):
            return None
        exact = reals.compute_exactly(name, arguments, self._batch.active)
        if exact is not None:
            return exact
        function = FUNCTIONS[name]
        if function.requirement:
            entries = self._in_domain(function.is_defined, arguments)
        else:
            entries = list(map(reals.floats, arguments))
        return (
            reals.from_floats(function.compute(*entries), self._batch.active) if entries else None
        )

    def _draw(self, node: syntax.Sample, arguments: list[Real]) -> Real | None:
        distribution = DISTRIBUTIONS[node.distribution]
        entries = self._in_domain(distribution.is_defined, arguments)
        if not entries:
            return None
        runs = self._batch.active
        try:
            drawn = distribution.sample(self._rng, *(_spread(each, len(runs)) for each in entries))
        except ValueError:  # NumPy's counts are 64-bit integers
            message = "the parameters of this draw are too large to simulate"
            raise ModelError(message, self._source, node.span) from None
        return Column(runs, np.asarray(drawn, np.float64), 1 if distribution.discrete else None)

    def _score(self, value: Real) -> Real:
        for weights in self._in_domain(lambda weights: weights >= 0, [value]):
            self._batch.weigh(np.log(weights))
        return value

    def _observe(self, node: syntax.Observe, frame: Frame) -> Recursion[Real | None]:
        """The log density."""
        distribution = DISTRIBUTIONS[node.distribution]
        values = yield from self._operands([node.value, *node.arguments], frame)
        entries = values and self._in_domain(
            lambda _, *rest: distribution.is_defined(*rest), values
        )
        if not entries:
            return None
        log_density = distribution.log_density(*entries)
        value = reals.from_floats(log_density, self._batch.active)
        self._batch.weigh(log_density)
        return value


def _spread(entries: Any, count: int) -> Any:
    return entries if entries.ndim else np.full(count, entries)
