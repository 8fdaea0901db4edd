"""From the syntax tree to instructions."""

from __future__ import annotations

import itertools
from typing import TypeVar

from surebound import trampoline
from surebound.builtins import DISTRIBUTIONS, FUNCTIONS
from surebound.code import instructions as ops
from surebound.code.instructions import Code, Instruction, Label, Operand, Program
from surebound.code.liveness import finish
from surebound.code.squares import mark_squares
from surebound.code.values import CONS, NIL, TUPLE, compound
from surebound.language import syntax
from surebound.language.model import Model
from surebound.trampoline import Recursion
from surebound_solver.expressions.graph import ONE, ZERO, Expr, constant

UNKNOWN = compound("unknown")  # any value at all; what a hole in the text evaluates to
_Emitted = TypeVar("_Emitted", bound=Instruction)


def lower(model: Model, notes: bool = False) -> Program:
    lowering = _Lowering(notes)
    trampoline.run(lowering.function(model.program, model.program))
    return Program(lowering.codes, lowering.instructions, model.conditioned, lowering.longest_list)


class _Lowering:
    def __init__(self, notes: bool) -> None:
        self._notes = notes
        self._fresh = itertools.count().__next__
        self._bound: dict[syntax.Binder, Operand] = {}
        self._open: list[Code] = []
        self._steps = 0
        self._score_depth = 0
        self.codes: list[Code] = []
        self.instructions: list[Instruction] = []
        self.longest_list = 0

    def _emit(self, instruction: _Emitted, steps: int = 0) -> _Emitted:
        code = self._open[-1]
        instruction.code, instruction.place = code, len(code.body)
        instruction.number = len(self.instructions)
        instruction.steps, self._steps = self._steps + steps, 0
        code.body.append(instruction)
        self.instructions.append(instruction)
        return instruction

    def _value_of(self, instruction: Instruction, steps: int = 1, parts: bool = False) -> Operand:
        """Emits an instruction with one result. If runs can part at it, they can meet after it."""
        instruction.targets = (self._fresh(),)
        self._emit(instruction, steps)
        if parts:
            self._emit(Label(instruction.node, joins=True))
        return instruction.targets[0]

    def _note(self, node: syntax.Node, operand: Operand) -> Operand:
        if self._notes:
            self._emit(ops.Note(node, (operand,)))
        return operand

    def _bind(self, binder: syntax.Binder, operand: Operand) -> None:
        self._bound[binder] = self._note(binder, operand)

    def function(
        self, node: syntax.Expression, body: syntax.Expression, in_loop: bool = False
    ) -> Recursion[Code]:
        code = Code(node, len(self.codes), self._fresh(), self._fresh())
        outer = self._steps, self._score_depth
        self._steps = self._score_depth = 0
        self.codes.append(code)
        self._open.append(code)
        self._emit(Label(node))
        if node is not body and isinstance(node, syntax.Lambda | syntax.Fix):
            if isinstance(node, syntax.Fix):
                in_loop, self._bound[node.name] = True, self._note(node.name, code.itself)
            self._bind(node.parameter, code.parameter)
        if in_loop and isinstance(body, syntax.Lambda):
            # The loop of a function of several parameters turns once it has them all.
            inner = self._closure(body, (yield self.function(body, body.body, in_loop)))
            self._emit(ops.Return(body, (self._note(body, inner),)))
        else:
            code.loops = in_loop
            self._emit(ops.Return(body, ((yield self._expression(body)),)))
        mark_squares(code)
        finish(self._open.pop())
        self._steps, self._score_depth = outer
        return code

    def _closure(self, node: syntax.Node, code: Code) -> Operand:
        return self._built(node, code, list(code.captures))

    def _built(self, node: syntax.Node, tag: object, items: list[Operand]) -> Operand:
        if any(type(item) is int for item in items):
            return self._value_of(ops.Build(node, tuple(items), tag=tag), steps=0)
        return compound(tag, *items)

    def _all(
        self, nodes: tuple[syntax.Expression, ...], scored: bool = False
    ) -> Recursion[tuple[Operand, ...]]:
        self._score_depth += scored
        operands = []
        for node in nodes:
            operands.append((yield self._expression(node)))
        self._score_depth -= scored
        return tuple(operands)

    def _expression(self, node: syntax.Expression) -> Recursion[Operand]:
        return self._note(node, (yield from self._unnoted(node)))

    def _unnoted(self, node: syntax.Expression) -> Recursion[Operand]:
        match node:
            case syntax.Number():
                return constant(node.value)
            case syntax.Variable():
                return self._bound.get(node.binder, UNKNOWN)
            case syntax.Primitive() | syntax.Sample() | syntax.Score() | syntax.Observe():
                return (yield from self._operation(node))
            case syntax.Let() | syntax.LetTuple() | syntax.Sequence():
                return (yield from self._binding(node))
            case syntax.Lambda() | syntax.Fix():
                return self._closure(node, (yield self.function(node, node.body)))
            case syntax.Apply():
                operands = yield self._all((node.function, node.argument))
                return self._value_of(ops.Call(node, operands), parts=True)
            case syntax.If() | syntax.Match() | syntax.Condition():
                return (yield from self._choice(node))
            case syntax.TupleOf():
                return self._built(node, TUPLE, list((yield self._all(node.items))))
            case syntax.ListOf():
                items = yield self._all(node.items)
                self.longest_list = max(self.longest_list, len(items))
                rest = NIL if node.rest is None else (yield self._expression(node.rest))
                for item in reversed(items):
                    rest = self._built(node, CONS, [item, rest])
                return rest
            case syntax.Hole():
                return UNKNOWN

    def _binding(self, node: syntax.Let | syntax.LetTuple | syntax.Sequence) -> Recursion[Operand]:
        value = yield self._expression(
            node.first if isinstance(node, syntax.Sequence) else node.value
        )
        self._steps += 1
        if isinstance(node, syntax.Sequence):
            return (yield self._expression(node.second))
        if isinstance(node, syntax.Let):
            self._bind(node.binder, value)
        else:
            targets = tuple(self._fresh() for _ in node.binders)
            self._emit(ops.Unpack(node, (value,), targets))
            for binder, target in zip(node.binders, targets, strict=True):
                self._bind(binder, target)
        return (yield self._expression(node.body))

    def _operation(
        self, node: syntax.Primitive | syntax.Sample | syntax.Score | syntax.Observe
    ) -> Recursion[Operand]:
        if isinstance(node, syntax.Score):
            operands = yield self._all((node.value,), scored=True)
            density = (
                isinstance(node.value, syntax.Primitive) and FUNCTIONS[node.value.name].is_density
            )
            self._emit(ops.Weigh(node, operands, checked=not density), steps=1)
            return operands[0]
        if isinstance(node, syntax.Observe):
            operands = yield self._all((node.value, *node.arguments), scored=True)
            distribution = DISTRIBUTIONS[node.distribution]
            return self._value_of(ops.Observe(node, operands, distribution=distribution), steps=2)
        operands = yield self._all(node.arguments)
        if isinstance(node, syntax.Sample):
            distribution = DISTRIBUTIONS[node.distribution]
            draw = ops.Draw(node, operands, distribution=distribution, cursor=self._fresh())
            return self._value_of(draw, parts=distribution.discrete)
        function = FUNCTIONS[node.name]
        compute = ops.Compute(node, operands, function=function, in_score=self._score_depth > 0)
        divides = node.name == "div" and type(operands[1]) is not Expr
        return self._value_of(compute, parts=function.cases is not None or divides)

    def _choice(self, node: syntax.If | syntax.Match | syntax.Condition) -> Recursion[Operand]:
        end = Label(node, targets=(self._fresh(),), joins=True)
        if isinstance(node, syntax.Condition):
            holds, fails = Label(node), Label(node)
            yield self._guard(node.guard, holds, fails)
            for label, weight in ((fails, ZERO), (holds, ONE)):
                self._emit(label)
                self._emit(ops.Weigh(node, (weight,), checked=False))
                self._emit(ops.Jump(node, (weight,), label=end))
            return self._emit(end).targets[0]
        arms = (
            (node.then, node.otherwise)
            if isinstance(node, syntax.If)
            else (node.otherwise, node.if_empty)
        )
        first, second = Label(arms[0]), Label(arms[1])
        first.rival, second.rival = second, first
        parts = self._fresh(), self._fresh()
        if isinstance(node, syntax.If):
            yield self._guard(node.guard, first, second)
        else:
            subject = yield self._all((node.subject,))
            self._emit(ops.Case(node, subject, parts, if_empty=second), steps=1)
        for label, arm in zip((first, second), arms, strict=True):
            self._emit(label)
            if isinstance(node, syntax.Match) and label is first:
                self._bind(node.head, parts[0])
                self._bind(node.tail, parts[1])
            self._emit(ops.Jump(arm, ((yield self._expression(arm)),), label=end))
        return self._emit(end).targets[0]

    def _guard(self, guard: syntax.Guard, if_true: Label, if_false: Label) -> Recursion[None]:
        if isinstance(guard, syntax.Not):
            yield self._guard(guard.guard, if_false, if_true)
        elif isinstance(guard, syntax.Compare):
            left = yield self._expression(guard.left)
            right = ZERO if guard.right is None else (yield self._expression(guard.right))
            branch = ops.Branch(
                guard, (left, right), operator=guard.operator, if_true=if_true, if_false=if_false
            )
            self._emit(branch, steps=1 if guard.right is None else 2)
        else:
            middle = Label(guard, joins=True)
            exits = (middle, if_false) if isinstance(guard, syntax.And) else (if_true, middle)
            yield self._guard(guard.left, *exits)
            self._emit(middle)
            yield self._guard(guard.right, if_true, if_false)
