"""What the rest of a function still needs at each place where a run can pause."""

from __future__ import annotations

from surebound.code import instructions as ops
from surebound.code.instructions import Code, Instruction, Register
from surebound_solver.expressions.graph import ZERO, Expr

_MAX_REST = 64  # instructions


def finish(code: Code) -> None:
    """Fills in a lowered function's captures, saved registers and arithmetic rests."""
    live: set[Register] = set()
    for instruction in reversed(code.body):
        match instruction:
            case ops.Jump():
                live = set(instruction.label.saved).difference(instruction.label.targets)
            case ops.Branch():
                live = {*instruction.if_true.saved, *instruction.if_false.saved}
            case ops.Case():
                live.update(instruction.if_empty.saved)
            case ops.Label():
                instruction.saved = tuple(sorted(live))
        live.difference_update(instruction.targets)
        if isinstance(instruction, ops.Call):
            instruction.saved, instruction.rest = tuple(sorted(live)), _arithmetic_rest(instruction)
            instruction.is_tail = _only_returns(instruction)
            instruction.is_summand = instruction.rest is None and _is_summand(instruction)
        live.update(operand for operand in instruction.operands if type(operand) is int)
        if isinstance(instruction, ops.Draw) and instruction.distribution.discrete:
            instruction.saved = (*sorted(live), instruction.cursor)
    code.captures = tuple(sorted(live - {code.parameter, code.itself}))


def _arithmetic_rest(call: ops.Call) -> list[Instruction] | None:
    rest: list[Instruction] = []
    place = call.place + 1
    while len(rest) < _MAX_REST:
        instruction = call.code.body[place]
        place = instruction.label.place if isinstance(instruction, ops.Jump) else place + 1
        if isinstance(instruction, ops.Label):
            continue
        if not (isinstance(instruction, ops.Jump | ops.Return) or _cannot_fail(instruction)):
            return None
        rest.append(instruction)
        if isinstance(instruction, ops.Return):
            return rest
    return None


def _only_returns(call: ops.Call) -> bool:
    result = call.targets
    for step in call.rest or ():
        if isinstance(step, ops.Compute) or step.operands != result:
            return False
        result = step.label.targets if isinstance(step, ops.Jump) else result
    return call.rest is not None


def _is_summand(call: ops.Call) -> bool:
    """Follows every way to the return, with the registers that have held the sum, latest last."""
    ways = [(call.place + 1, call.targets)]
    for _ in range(_MAX_REST):
        place, holders = ways.pop()
        step = call.code.body[place]
        reads = [operand for operand in step.operands if type(operand) is int]
        reads = [register for register in reads if register in holders]
        if reads or isinstance(step, ops.Return):
            if reads != [holders[-1]] or not _passes_on(step, holders[-1]):
                return False
            holders += step.label.targets if isinstance(step, ops.Jump) else step.targets
        ways += [(following, holders) for following in _successors(step)]
        if not ways:
            return True
    return False


def _passes_on(step: Instruction, register: Register) -> bool:
    if isinstance(step, ops.Compute):
        name = step.function.name
        return name == "add" or (name == "sub" and step.operands[0] == register)
    return isinstance(step, ops.Jump | ops.Return)


def _successors(step: Instruction) -> list[int]:
    match step:
        case ops.Return():
            return []
        case ops.Jump():
            return [step.label.place]
        case ops.Branch():
            return [step.if_true.place, step.if_false.place]
        case ops.Case():
            return [step.place + 1, step.if_empty.place]
    return [step.place + 1]


def _cannot_fail(instruction: Instruction) -> bool:
    if not isinstance(instruction, ops.Compute):
        return False
    if instruction.function.name == "div":
        return type(instruction.operands[1]) is Expr and instruction.operands[1] is not ZERO
    return instruction.function.name in ("neg", "add", "sub", "mul")
