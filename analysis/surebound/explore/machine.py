"""Runs instructions on symbolic values, from one pause to the next."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from surebound.builtins.domain import Builtin, Domain
from surebound.code import instructions as ops
from surebound.code.instructions import Instruction, Program, Registers, read
from surebound.code.values import AFFINE, HALT, NIL, Compound, Value, compound
from surebound.explore.guards import Guards, Undecided
from surebound.explore.state import FINISHED, State
from surebound.types.outcome import Mark
from surebound_solver.effort import checkpoint
from surebound_solver.expressions.algebra import affine_in
from surebound_solver.expressions.graph import ONE, ZERO, Expr, constant, variable
from surebound_solver.measures.measure import EAGER_DIMENSION, Constraint, Measure

_FUEL = 20_000  # instructions, after which even a lone run pauses at its next loop
_FUEL_AN_ITEM = 40
_FEW_VALUES = 64  # of a discrete draw, all taken at once
_FIRST_VALUES = 12  # of a draw with more


@dataclass
class Progress:
    """All that came of running one state."""

    finished: list[State] = field(default_factory=list)
    joining: list[State] = field(default_factory=list)  # paused where branches meet
    looping: list[State] = field(default_factory=list)  # paused at a loop or in a long draw
    pruned: list[int] = field(default_factory=list)  # the `functions` of each
    marks: int = 0
    work: int = 0


@dataclass(slots=True)
class _Run:
    instruction: Instruction
    registers: Registers
    frame: Compound
    measure: Measure
    steps: int
    functions: int
    last_curve: Instruction | None

    def fork(self, measure: Measure) -> _Run:
        return replace(self, registers=dict(self.registers), measure=measure)

    def advance(self, *values: Value) -> _Run:
        instruction = self.instruction
        self.registers.update(zip(instruction.targets, values, strict=True))
        self.instruction = instruction.code.body[instruction.place + 1]
        return self

    def jump(self, label: Instruction) -> _Run:
        self.instruction = label
        return self

    def saved(self) -> Compound:
        values = (self.registers[register] for register in self.instruction.saved)
        return compound(self.instruction, *values, self.frame)

    def paused(self, root: Compound | None = None) -> State:
        return State(
            root or self.saved(), self.measure, self.steps, self.functions, self.last_curve
        )


class Machine:
    """With `merging`, polytopes are cut early, so that states can be added."""

    def __init__(self, program: Program, merging: bool) -> None:
        self._fuel = _FUEL + _FUEL_AN_ITEM * program.longest_list
        self._merging = merging
        self._guards = Guards(EAGER_DIMENSION if merging else 1)
        self._progress = Progress()

    def run(self, state: State, alone: bool) -> Progress:
        """A run that is `alone` does not wait for others until it has parted or drawn."""
        progress = self._progress = Progress()
        *saved, frame = state.root.items
        registers = dict(zip(state.place.saved, saved, strict=True))
        history = state.steps, state.functions, state.last_curve
        runs = [_Run(state.place, registers, frame, state.measure, *history)]
        while runs:
            run = runs.pop()
            instruction = run.instruction
            if isinstance(instruction, ops.Label) and progress.work:
                hurries = alone and progress.work < self._fuel
                if instruction.joins and not hurries:
                    progress.joining.append(run.paused())
                    continue
                drew = state.place.place or run.measure.next_index != state.measure.next_index
                loops = instruction.place == 0 and instruction.code.loops
                if loops and (drew or not hurries or not self._merging):
                    progress.looping.append(run.paused())
                    continue
            progress.work += 1
            checkpoint()
            following = self._step(run, instruction)
            alone = alone and len(following) <= 1
            runs += following
        return progress

    def _step(self, run: _Run, instruction: Instruction) -> list[_Run]:
        operands = read(run.registers, instruction.operands)
        ends = type(instruction) is ops.Return and run.frame is HALT
        if (ends or type(instruction) is ops.Branch) and (sides := self._at_kink(run, operands)):
            return sides
        run.steps += instruction.steps
        if _curves(instruction, operands):
            run.last_curve = instruction
        try:
            return self._execute(run, instruction, operands)
        except Undecided:
            run.steps -= instruction.steps
            if sides := self._at_kink(run, operands):
                return sides
            raise

    def _at_kink(self, run: _Run, operands: list[Expr]) -> list[_Run]:
        """Runs that try the same instruction again, with one kink fewer in its operands."""
        sides = []
        for measure, values in self._guards.at_kink(run.measure, operands):
            sides.append(run.fork(measure))
            pairs = zip(run.instruction.operands, values, strict=True)
            sides[-1].registers.update(pair for pair in pairs if type(pair[0]) is int)
        return sides

    def _execute(self, run: _Run, instruction: Instruction, operands: list[Value]) -> list[_Run]:
        match instruction:
            case ops.Label():
                self._progress.marks |= Mark.REACHED.at(instruction) if instruction.rival else 0
                run.instruction = instruction.code.body[instruction.place + 1]
                return [run]
            case ops.Compute():
                return self._compute(run, instruction, operands)
            case ops.Jump():
                run.registers.update(zip(instruction.label.targets, operands, strict=True))
                return [run.jump(instruction.label)]
            case ops.Branch():
                return self._branch(run, instruction, *operands)
            case ops.Call():
                return [self._call(run, instruction, *operands)]
            case ops.Return():
                return self._return(run, operands[0])
            case ops.Case():
                empty = operands[0] is NIL
                return [
                    run.jump(instruction.if_empty) if empty else run.advance(*operands[0].items)
                ]
            case ops.Build():
                return [run.advance(compound(instruction.tag, *operands))]
            case ops.Unpack():
                return [run.advance(*operands[0].items)]
            case ops.Draw():
                return self._draw(run, instruction, operands)
            case ops.Observe():
                return self._observe(run, instruction, *operands)
        assert isinstance(instruction, ops.Weigh)
        domain = Domain(nonnegative=tuple(operands) if instruction.checked else ())
        return self._continued(
            run, [(m.scored(operands[0]), ()) for m in self._within(run, domain)]
        )

    def _continued(
        self, run: _Run, parts: list[tuple[Measure | None, tuple[Value, ...]]]
    ) -> list[_Run]:
        """One run for each measure that has mass, with the instruction's results."""
        alive = [(measure, values) for measure, values in parts if measure is not None]
        if len(alive) != 1:
            self._progress.pruned += [] if alive else [run.functions]
            return [run.fork(measure).advance(*values) for measure, values in alive]
        run.measure = alive[0][0]
        return [run.advance(*alive[0][1])]

    def _within(self, run: _Run, domain: Domain) -> list[Measure]:
        parts, outside = self._guards.within(run.measure, domain)
        self._progress.marks |= Mark.STUCK.at(run.instruction) if outside else 0
        return parts

    def _valid(self, run: _Run, builtin: Builtin, arguments: list[Expr]) -> list[Measure]:
        return (
            self._within(run, builtin.domain(*arguments)) if builtin.requirement else [run.measure]
        )

    def _compute(self, run: _Run, compute: ops.Compute, arguments: list[Expr]) -> list[_Run]:
        function = compute.function
        if function.cases is None:
            valid = self._valid(run, function, arguments)
            return self._continued(run, [(m, (function.build(*arguments),)) for m in valid])
        selector, *values = function.cases(*arguments)
        constraint = Constraint(selector, strict=False)
        if compute.in_score and run.measure.decide(constraint) is None:
            return [run.advance(function.build(*arguments))]
        sides = zip(self._guards.split(run.measure, constraint), values, strict=True)
        return self._continued(run, [(m, (value,)) for side, value in sides for m in side])

    def _branch(self, run: _Run, branch: ops.Branch, left: Expr, right: Expr) -> list[_Run]:
        holds, fails = self._guards.compare(run.measure, branch.operator, left, right)
        ways = [(m, branch.if_false) for m in fails] + [(m, branch.if_true) for m in holds]
        if not (holds and fails) and left.variables | right.variables:
            self._progress.pruned.append(run.functions)
        if len(ways) == 1:
            run.measure = ways[0][0]
            return [run.jump(ways[0][1])]
        return [run.fork(measure).jump(label) for measure, label in ways]

    def _call(self, run: _Run, call: ops.Call, closure: Compound, argument: Value) -> _Run:
        folded = self._folded(run, call)
        run.frame = folded or _pushed(run, call)
        code = closure.tag
        run.registers = code.bind(closure, argument)
        run.functions |= 1 << code.number
        return run.jump(code.body[0])

    def _folded(self, run: _Run, call: ops.Call) -> Compound | None:
        """The continuation as one frame `slope * □ + offset`, where it is affine in the result."""
        if call.rest is None:
            return None
        if call.is_tail:
            return run.frame
        index = run.measure.next_index
        registers = {register: run.registers[register] for register in call.saved}
        registers[call.targets[0]] = variable(index)
        for step in call.rest:
            operands = read(registers, step.operands)
            if isinstance(step, ops.Compute):
                registers[step.targets[0]] = step.function.build(*operands)
            elif isinstance(step, ops.Jump):
                registers[step.label.targets[0]] = operands[0]
        parts = affine_in(operands[0], index) if type(operands[0]) is Expr else None
        if parts is None:
            return None
        slope, offset = parts
        if slope is ONE and offset is ZERO:
            return run.frame
        if run.frame.tag != AFFINE:
            return compound(AFFINE, slope, offset, run.frame)
        outer_slope, outer_offset, parent = run.frame.items
        return compound(AFFINE, outer_slope * slope, outer_slope * offset + outer_offset, parent)

    def _return(self, run: _Run, value: Value) -> list[_Run]:
        if run.frame.tag == AFFINE:
            slope, offset, run.frame = run.frame.items
            value = offset if slope is ZERO else slope * value + offset
        if run.frame is HALT:
            self._progress.finished.append(run.paused(compound(FINISHED, value)))
            return []
        run.instruction, (*saved, run.frame) = run.frame.tag, run.frame.items
        run.registers = dict(zip(run.instruction.saved, saved, strict=True))
        return [run.advance(value)]

    def _observe(self, run: _Run, observe: ops.Observe, x: Expr, *parameters: Expr) -> list[_Run]:
        distribution = observe.distribution
        parts: list[tuple[Measure | None, tuple[Value, ...]]] = []
        for valid in self._valid(run, distribution, list(parameters)):
            for measure in self._guards.in_support(valid, distribution, x, parameters):
                density = distribution.density(x, *parameters)
                parts.append((measure.scored(density), (density,)))
        return self._continued(run, parts)

    def _draw(self, run: _Run, draw: ops.Draw, parameters: list[Expr]) -> list[_Run]:
        distribution = draw.distribution
        resumed = run.registers.pop(draw.cursor, None)
        valid = [run.measure] if resumed else self._valid(run, distribution, parameters)
        if distribution.draw is not None:
            drawn = [distribution.draw(measure, *parameters) for measure in valid]
            return self._continued(run, [(measure, (value,)) for measure, value in drawn])
        if not valid:
            return self._continued(run, [])
        [run.measure], (least, greatest) = valid, distribution.support(*parameters)
        assert least is not None
        first = int((resumed or least).offset.p)
        count = min(_FIRST_VALUES + (first - int(least.offset.p)) // 2, 1000)
        if greatest is not None and (left := int(greatest.offset.p) - first + 1) <= max(
            count, _FEW_VALUES
        ):
            count = left
        elif distribution.tail(constant(first + count), *parameters) is not ZERO:
            rest = run.fork(run.measure)
            rest.registers[draw.cursor] = constant(first + count)
            self._progress.looping.append(rest.paused())
        parts: list[tuple[Measure | None, tuple[Value, ...]]] = []
        for value in map(constant, range(first, first + count)):
            checkpoint()
            parts.append((run.measure.scored(distribution.density(value, *parameters)), (value,)))
        self._progress.work += count
        return self._continued(run, parts)


def _pushed(run: _Run, call: ops.Call) -> Compound:
    """The call's frame. An offset moves above a summand's, so that all of them meet in one sum."""
    if not (call.is_summand and run.frame.tag == AFFINE and run.frame.items[0] is ONE):
        return run.saved()
    _, offset, run.frame = run.frame.items
    return compound(AFFINE, ONE, offset, run.saved())


def _curves(instruction: Instruction, operands: list[Value]) -> bool:
    if type(instruction) is ops.Branch:
        return any(side.variables and not side.linear for side in operands)
    return isinstance(instruction, ops.Weigh | ops.Observe) and any(x.variables for x in operands)


def still_to_draw(state: State) -> Expr:
    """At least the probability of the values that a paused draw has yet to take; else 1."""
    draw = state.place
    if not isinstance(draw, ops.Draw):
        return ONE
    registers = dict(zip(draw.saved, state.root.items, strict=False))
    return draw.distribution.tail(registers[draw.cursor], *read(registers, draw.operands))
