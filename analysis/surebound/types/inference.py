"""Infers weight-aware interval types (section 5 of the paper).

Each instruction is a constraint from its operands' ranges to its targets'. A worklist solves a
function's constraints, in one pass since control only moves forward, for the arguments that the
function is given. A recursive call that is sure to happen is followed; any other is closed off by
widening, and then narrowed.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

from surebound import trampoline
from surebound.code import instructions as ops
from surebound.code.instructions import Code, Program
from surebound.code.lowering import UNKNOWN
from surebound.code.values import AFFINE, HALT, TUPLE, Compound, Value, compound
from surebound.trampoline import Recursion
from surebound.types.constraints import Activation, Recorder
from surebound.types.lattice import Range, as_range, closures, join
from surebound.types.outcome import NEVER, Outcome
from surebound_solver.effort import checkpoint
from surebound_solver.expressions.graph import ZERO
from surebound_solver.numbers.interval import NONNEGATIVE, ONE

_PLAIN_JOINS = 1  # before widening starts
_NARROWINGS = 2
_MAX_WIDENINGS = 25
_MAX_CACHED = 20_000

# The inputs of the recursive calls, the outcome, and whether the assumptions cover both.
_Attempt = tuple[Compound, Outcome, bool]


@dataclass
class _Loop:
    assumed: Outcome = NEVER
    inputs_seen: Value = None
    uses: int = 0  # of the assumption


class Inference:
    """`calls_followed` is how many different calls of one function are typed one by one."""

    def __init__(self, program: Program, calls_followed: int, recorder: Recorder | None = None):
        self._calls_followed = calls_followed
        self._recorder = recorder
        self.anything = Outcome(UNKNOWN, NONNEGATIVE if program.conditioned else ONE, marks=-1)
        self._known: dict[tuple[Compound, bool], Outcome] = {}
        self._start_query()

    def _start_query(self) -> None:
        self._calls: Counter[Code] = Counter()
        self._general: dict[Code, Value] = {}
        self._loops: dict[Code, _Loop] = {}
        self._doubts_at_entry: dict[Code, list[int]] = {}
        self._doubts = 0  # the undecided guards that the current call lies behind
        if len(self._known) > _MAX_CACHED:
            self._known.clear()

    def outcome(self, state: Compound) -> Outcome:
        """Of the rest of the program, from a paused run whose reals are rationals or ranges."""
        key = state, self._recorder is not None
        if key not in self._known:
            self._start_query()
            self._known[key] = trampoline.run(self._resume(state))
        return self._known[key]

    def _resume(self, state: Compound) -> Recursion[Outcome]:
        *saved, frame = state.items
        registers = dict(zip(state.tag.saved, saved, strict=True))
        outcome: Outcome = yield self._body(state.tag.code, state.tag.place, registers)
        while frame is not HALT and outcome.value is not None:
            checkpoint()
            call, (*saved, frame) = frame.tag, frame.items
            if call == AFFINE:
                outcome = replace(outcome, value=_affine(saved[0], saved[1], outcome.value))
            else:
                registers = dict(
                    zip((*call.saved, *call.targets), (*saved, outcome.value), strict=True)
                )
                outcome = outcome.then((yield self._body(call.code, call.place + 1, registers)))
        return outcome

    def _body(self, code: Code, place: int, registers: ops.Registers) -> Recursion[Outcome]:
        activation = Activation(code, place, registers, self._recorder)
        while (request := activation.next_call()) is not None:
            function, argument, doubtful = request
            self._doubts += doubtful
            candidates = closures(function)
            outcome = self.anything if candidates is None else None
            for closure in candidates or ():
                found = yield self._call(compound(TUPLE, closure, argument))
                outcome = found if outcome is None else outcome.join(found)
            self._doubts -= doubtful
            activation.returned(outcome or self.anything)
        return activation.outcome

    def _call(self, inputs: Compound) -> Recursion[Outcome]:
        code = inputs.items[0].tag
        if not isinstance(code, Code):
            return self.anything
        if (loop := self._loops.get(code)) is not None:
            loop.inputs_seen = join(loop.inputs_seen, inputs)
            loop.uses += 1
            return loop.assumed
        recording = self._recorder is not None
        if (inputs, recording) in self._known:
            return self._known[inputs, recording]
        self._calls[code] += 1
        too_many = self._calls[code] > self._calls_followed
        if too_many:
            inputs = self._general[code] = join(self._general.get(code), inputs, widen=True)
            if (inputs, recording) in self._known:
                return self._known[inputs, recording]
        entries, uses = self._doubts_at_entry.setdefault(code, []), self._assumptions_used()
        if entries and (too_many or entries[-1] != self._doubts):
            outcome: Outcome = yield self._fixpoint(code, inputs)
        else:
            entries.append(self._doubts)
            outcome = yield self._apply(code, inputs)
            entries.pop()
        if uses == self._assumptions_used():
            self._known[inputs, recording] = outcome
        return outcome

    def _assumptions_used(self) -> int:
        """Of the fixpoints that are not found yet. What rests on those must not be kept."""
        return sum(loop.uses for loop in self._loops.values())

    def _apply(self, code: Code, inputs: Compound) -> Recursion[Outcome]:
        checkpoint()
        closure, argument = inputs.items
        if closure is UNKNOWN:
            closure = compound(code, *[UNKNOWN] * len(code.captures))
        outcome: Outcome = yield self._body(code, 0, code.bind(closure, argument))
        if self._recorder is not None:
            self._recorder.called(code, argument, outcome)
        return outcome

    def _fixpoint(self, code: Code, first: Compound) -> Recursion[Outcome]:
        loop = self._loops[code] = _Loop()
        recorder, self._recorder = self._recorder, None

        def attempt(inputs: Compound, assumed: Outcome) -> Recursion[_Attempt]:
            loop.assumed, loop.inputs_seen = assumed, None
            found = (yield self._apply(code, inputs)).unfinished()
            seen = join(first, loop.inputs_seen)
            return seen, found, join(inputs, seen) is inputs and assumed.join(found) == assumed

        def ascend(inputs: Compound) -> Recursion[tuple[Compound, Outcome, _Attempt]]:
            assumed, turn = NEVER, 0
            while not (result := (yield attempt(inputs, assumed)))[2]:
                turn += 1
                inputs = join(inputs, result[0], widen=turn > _PLAIN_JOINS)
                assumed = assumed.join(result[1], widen=turn > _PLAIN_JOINS + 1)
                if turn > _MAX_WIDENINGS:
                    inputs, assumed = compound(TUPLE, UNKNOWN, UNKNOWN), assumed.join(self.anything)
            return inputs, assumed, result

        inputs, assumed, result = yield from ascend(first)
        if result[0] is not inputs:
            # A tail call hands the assumed outcome back, so that narrows only by starting afresh.
            inputs, assumed, result = yield from ascend(result[0])
        for _ in range(_NARROWINGS):
            candidate = result[:2]
            if candidate == (inputs, assumed) or not (result := (yield attempt(*candidate)))[2]:
                break
            inputs, assumed = candidate
        self._recorder = recorder
        if recorder is not None:
            recorded = (yield attempt(inputs, assumed))[1]
            assumed = replace(assumed, marks=assumed.marks | recorded.marks)
        del self._loops[code]
        return assumed


def _affine(slope: Value, offset: Value, value: Value) -> Value:
    if slope is ZERO:
        return offset
    a, b, x = map(as_range, (slope, offset, value))
    return Range(a.values * x.values + b.values, a.integer and b.integer and x.integer)
