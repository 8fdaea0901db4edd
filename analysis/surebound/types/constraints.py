"""The constraints of one call of one function, solved in the order of its instructions."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from flint import arb

from surebound.builtins.domain import Builtin
from surebound.code import instructions as ops
from surebound.code.instructions import Code, Instruction, Label, Registers, read
from surebound.code.lowering import UNKNOWN
from surebound.code.values import CONS, NIL, TUPLE, Compound, Value, compound
from surebound.language.syntax import Node
from surebound.types import transfer
from surebound.types.expectation import Expectation
from surebound.types.lattice import MANY, Range, as_range, is_list, join
from surebound.types.outcome import NEVER, Mark, Outcome
from surebound.types.transfer import Risk
from surebound_solver.numbers.interval import INFINITY, NONNEGATIVE, ONE, Interval

_PASSIVE = (ops.Branch, ops.Jump, ops.Return)  # these pass a fresh value on, or test it


@dataclass
class Recorder:
    """Facts about places in the program, joined over all calls."""

    values: dict[Node, Value] = field(default_factory=dict)
    weights: dict[Node, Interval] = field(default_factory=dict)  # of the node's own step
    arguments: dict[Code, Value] = field(default_factory=dict)
    outcomes: dict[Code, Outcome] = field(default_factory=dict)
    stuck: dict[Node, str | None] = field(default_factory=dict)  # None once some run gets through

    def called(self, code: Code, argument: Value, outcome: Outcome) -> None:
        self.arguments[code] = join(self.arguments.get(code), argument)
        self.outcomes[code] = self.outcomes.get(code, outcome).join(outcome)

    def noted(self, node: Node, value: Value) -> None:
        self.values[node] = join(self.values.get(node), value)

    def weighed(self, node: Node, weight: Interval) -> None:
        self.weights[node] = self.weights.get(node, weight).hull(weight)


class Activation:
    """Calls are left to the owner: see `next_call` and `returned`."""

    def __init__(self, code: Code, place: int, registers: Registers, recorder: Recorder | None):
        self._code = code
        self._recorder = recorder
        self._place: int | None = place  # None where no run is
        self._registers = registers
        self._weight = ONE
        self._expected = Expectation(arb(1))
        self._worklist: dict[int, tuple[Registers, Interval, Expectation]] = {}
        self._definitions: dict[int, ops.Compute] = {}
        # Registers computed from two ranges, which forget how their values are related.
        self._blurred: set[int] = set()
        self._returned = NEVER
        self._certain, self._vanishes, self._marks = True, False, 0

    @property
    def outcome(self) -> Outcome:
        return replace(
            self._returned, certain=self._certain, vanishes=self._vanishes, marks=self._marks
        )

    def next_call(self) -> tuple[Value, Value, bool] | None:
        """Runs up to a call: its function, its argument, and whether some run may go round it."""
        while self._place is not None or self._worklist:
            if self._place is None:
                self._place = min(self._worklist)
                self._registers, self._weight, self._expected = self._worklist.pop(self._place)
            instruction = self._code.body[self._place]
            if type(instruction) is ops.Note:  # most of the editor's instructions
                self._place += 1
                if self._recorder is not None:
                    self._recorder.noted(
                        instruction.node, *read(self._registers, instruction.operands)
                    )
                continue
            operands = read(self._registers, instruction.operands)
            if isinstance(instruction, ops.Call):
                return operands[0], operands[1], bool(self._worklist)
            self._place += 1
            self._execute(instruction, operands)
        return None

    def returned(self, outcome: Outcome) -> None:
        assert self._place is not None
        call = self._code.body[self._place]
        self._place += 1
        self._certain &= outcome.certain
        self._vanishes |= outcome.vanishes
        self._marks |= outcome.marks
        self._weight *= outcome.weight
        self._expected = self._expected.scaled(outcome.ceiling, call.targets[0], outcome.chances)
        if self._recorder is not None:
            self._recorder.weighed(call.node, outcome.weight_with_zeros)
        self._define(call, outcome.value)

    def _execute(self, instruction: Instruction, operands: list[Value]) -> None:
        if self._expected.fresh is not None and not isinstance(instruction, _PASSIVE):
            self._expected = self._expected.after_reading(instruction.operands)
        match instruction:
            case ops.Compute():
                self._compute(instruction, operands)
            case ops.Label():
                self._marks |= Mark.REACHED.at(instruction) if instruction.rival else 0
            case ops.Jump():
                label = instruction.label
                expected = self._expected.handed_on(instruction.operands[0], label.targets[0])
                self._go(label, dict(zip(label.targets, operands, strict=True)), expected)
                self._place = None
            case ops.Branch():
                self._branch(instruction, *operands)
            case ops.Case():
                self._case(instruction, operands[0])
            case ops.Build():
                self._define(instruction, compound(instruction.tag, *operands))
            case ops.Unpack():
                whole, count = operands[0], len(instruction.targets)
                fits = type(whole) is Compound and whole.tag == TUPLE and len(whole.items) == count
                self._define(instruction, *(whole.items if fits else [UNKNOWN] * count))
            case ops.Return():
                chances = self._expected.chances_of(instruction.operands[0])
                self._returned = Outcome(
                    operands[0], self._weight, expected=self._expected.total, chances=chances
                )
                self._place = None
            case ops.Draw():
                self._draw(instruction, operands)
            case ops.Observe():
                density, risk = transfer.observe(instruction.distribution, tuple(operands))
                self._run_risk(instruction, risk, instruction.distribution)
                self._define(instruction, Range(density))
                self._weigh(instruction, density)
            case ops.Weigh():
                self._score(instruction, operands[0])

    def _compute(self, compute: ops.Compute, operands: list[Value]) -> None:
        same = tuple(map(compute.operands.index, compute.operands))
        value, risk = transfer.compute(compute.function, tuple(operands), same)
        if compute.sign and value is not None:
            value = transfer.narrowed(value, NONNEGATIVE if compute.sign > 0 else -NONNEGATIVE)
        self._definitions[compute.targets[0]] = compute
        if sum(type(operand) is Range for operand in operands) > 1 or self._is_blurred(compute):
            self._blurred.add(compute.targets[0])
        self._run_risk(compute, risk, compute.function)
        self._define(compute, value)

    def _is_blurred(self, instruction: Instruction) -> bool:
        return not self._blurred.isdisjoint(instruction.operands)

    def _define(self, instruction: Instruction, *values: Value) -> None:
        self._registers.update(zip(instruction.targets, values, strict=True))
        if any(value is None for value in values):
            self._place, self._certain = None, False

    def _go(self, label: Label, changes: Registers, expected: Expectation) -> None:
        arriving = {r: changes[r] if r in changes else self._registers[r] for r in label.saved}
        weight = self._weight
        if label.place in self._worklist:
            waiting, other_weight, other_expected = self._worklist[label.place]
            arriving = {r: join(waiting[r], value) for r, value in arriving.items()}
            weight, expected = weight.hull(other_weight), expected.plus(other_expected)
        self._worklist[label.place] = arriving, weight, expected

    def _branch(self, branch: ops.Branch, left: Value, right: Value) -> None:
        opposite = transfer.OPPOSITE[branch.operator]
        for operator, label in ((branch.operator, branch.if_true), (opposite, branch.if_false)):
            if sides := transfer.assume(operator, left, right):
                changes: Registers = {}
                for operand, value in zip(branch.operands, sides, strict=True):
                    self._refine(changes, operand, value)
                self._go(
                    label, changes, self._expected.where(operator, branch.operands, (left, right))
                )
        self._place = None

    def _refine(self, changes: Registers, operand: ops.Operand, value: Value) -> None:
        """Passes what a guard says of a sum or a difference on to its terms."""
        if type(operand) is not int:
            return
        changes[operand] = value
        definition = self._definitions.get(operand)
        if definition is None or definition.function.name not in ("add", "sub"):
            return
        if any(type(term) is int and term not in self._registers for term in definition.operands):
            return
        terms = read(self._registers, definition.operands)
        total, (a, b) = as_range(value).values, (as_range(term).values for term in terms)
        limits = (
            (total - b, total - a) if definition.function.name == "add" else (total + b, a - total)
        )
        for register, term, limit in zip(definition.operands, terms, limits, strict=True):
            if type(register) is int:
                changes[register] = transfer.narrowed(term, limit) or term

    def _case(self, case: ops.Case, subject: Value) -> None:
        if not is_list(subject):
            subject = compound(MANY, UNKNOWN)
        if subject.tag != CONS:
            self._go(case.if_empty, {}, Expectation(self._expected.total))
        if subject is NIL or subject.items[0] is None:
            self._place = None
        else:
            self._define(
                case, subject.items[0], subject.items[1] if subject.tag == CONS else subject
            )

    def _draw(self, draw: ops.Draw, parameters: list[Value]) -> None:
        value, risk = transfer.draw(draw.distribution, tuple(parameters))
        if value is not None and draw.cursor in self._registers:
            first = as_range(self._registers[draw.cursor]).values.lower
            value = transfer.narrowed(value, Interval(first, INFINITY))
            self._certain = False  # the runs with smaller values have gone on
        self._expected = self._expected.after_draw(
            draw.targets[0], draw.distribution.name, parameters
        )
        self._run_risk(draw, risk, draw.distribution)
        self._define(draw, value)

    def _score(self, score: ops.Weigh, value: Value) -> None:
        values = as_range(value).values
        risk = Risk.NONE if values.lower >= 0 else Risk.CERTAIN if values.upper < 0 else Risk.LIKELY
        self._run_risk(score, risk, None)
        if self._place is not None:
            if type(score.operands[0]) is int:
                self._registers[score.operands[0]] = transfer.narrowed(value, NONNEGATIVE)
            self._weigh(score, values.clamp(NONNEGATIVE))

    def _weigh(self, instruction: Instruction, weight: Interval) -> None:
        if self._place is None:
            return
        if self._recorder is not None:
            self._recorder.weighed(instruction.node, weight)
        if weight.upper > 1:
            self._marks |= (Mark.HEAVY if weight.is_bounded() else Mark.UNBOUNDED).at(instruction)
        self._weight *= weight
        self._expected = self._expected.scaled(weight.upper)
        if weight.upper.is_zero():
            self._place, self._certain, self._vanishes = None, False, True

    def _run_risk(self, instruction: Instruction, risk: Risk, builtin: Builtin | None) -> None:
        self._certain &= risk is Risk.NONE
        if risk is Risk.CERTAIN or (risk is Risk.LIKELY and not self._is_blurred(instruction)):
            self._marks |= Mark.STUCK.at(instruction)
        if risk is Risk.CERTAIN:
            self._place = None
        if self._recorder is not None:
            stuck = self._recorder.stuck
            reason = builtin.stuck_reason if builtin else ops.NEGATIVE_SCORE
            stuck[instruction.node] = (
                stuck.get(instruction.node, reason) if risk is Risk.CERTAIN else None
            )
