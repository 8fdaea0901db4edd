"""The instruction set. Within a function, control only moves forward."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

from surebound.builtins import Distribution, Function
from surebound.code.values import Value
from surebound.language.syntax import Comparison, Node

Register = int  # unique in the whole program, and written once on any path
Operand = Register | Value  # a register, or a constant
Registers = dict[Register, Value]


def read(registers: Registers, operands: tuple[Operand, ...]) -> list[Value]:
    return [registers[operand] if type(operand) is int else operand for operand in operands]


@dataclass(eq=False, repr=False)
class Code:
    """A function's body. It starts with a `Label`."""

    node: Node
    number: int
    parameter: Register = -1
    itself: Register = -1
    captures: tuple[Register, ...] = ()
    body: list[Instruction] = field(default_factory=list)
    loops: bool = False  # every endless run enters such code again and again

    def bind(self, closure: Value, argument: Value) -> Registers:
        registers = dict(zip(self.captures, closure.items, strict=True))
        registers[self.itself], registers[self.parameter] = closure, argument
        return registers


@dataclass(eq=False, repr=False)
class Instruction:
    node: Node
    operands: tuple[Operand, ...] = ()
    targets: tuple[Register, ...] = ()
    code: Code = field(init=False)
    place: int = field(init=False)  # in its code's body
    number: int = field(init=False)  # in the program
    steps: int = field(init=False)  # the reduction steps that it stands for
    # Where a run can pause: the registers that it still needs, in the order that they are saved.
    saved: tuple[Register, ...] = field(init=False, default=())


@dataclass(eq=False, repr=False)
class Label(Instruction):
    joins: bool = False  # whether runs that have parted can meet here
    rival: Label | None = None  # for an arm of `if` or `match`, the other arm


@dataclass(eq=False, repr=False, kw_only=True)
class Jump(Instruction):
    """Hands its operands to the label's targets."""

    label: Label


@dataclass(eq=False, repr=False, kw_only=True)
class Branch(Instruction):
    operator: Comparison
    if_true: Label
    if_false: Label


@dataclass(eq=False, repr=False, kw_only=True)
class Case(Instruction):
    """Goes on with a list's head and tail, or jumps if it is empty."""

    if_empty: Label


@dataclass(eq=False, repr=False, kw_only=True)
class Compute(Instruction):
    function: Function
    in_score: bool  # there a kink is cheaper than a branch
    sign: int = 0  # 1 if the result is never negative, -1 if it is never positive, else 0


@dataclass(eq=False, repr=False, kw_only=True)
class Build(Instruction):
    tag: Hashable


class Unpack(Instruction):
    """Takes a tuple apart."""


@dataclass(eq=False, repr=False)
class Call(Instruction):
    # What runs after it until the function returns, if that is only arithmetic which cannot fail.
    rest: list[Instruction] | None = None
    is_tail: bool = False
    is_summand: bool = False  # its result is only ever added to the function's


class Return(Instruction):
    pass


@dataclass(eq=False, repr=False, kw_only=True)
class Draw(Instruction):
    distribution: Distribution
    cursor: Register  # of a discrete draw that has paused: the least value not yet taken


@dataclass(eq=False, repr=False)
class Weigh(Instruction):
    """Multiplies the weight by its operand."""

    checked: bool = True  # whether the operand could be negative


@dataclass(eq=False, repr=False, kw_only=True)
class Observe(Instruction):
    distribution: Distribution


class Note(Instruction):
    """Says that the operand is the value of the node, for the editor."""


@dataclass(frozen=True)
class Program:
    codes: list[Code]  # the first is the whole program
    instructions: list[Instruction]
    conditioned: bool
    longest_list: int

    @property
    def entry(self) -> Instruction:
        return self.codes[0].body[0]


NEGATIVE_SCORE = "score needs a number that is at least 0"
