"""What is known of all the runs of a piece of program."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum

from flint import arb

from surebound.code.instructions import Instruction, Program
from surebound.code.values import Value
from surebound.types.expectation import Chances, stepped_up, times
from surebound.types.lattice import join, widen_interval
from surebound_solver.numbers.interval import INFINITY, ONE, ZERO, Interval


class Mark(IntEnum):
    REACHED = 0  # an arm of `if` or `match` may be taken
    STUCK = 1  # a run is likely to get stuck here
    HEAVY = 2  # a score may exceed 1
    UNBOUNDED = 3  # a score has no finite bound

    def at(self, instruction: Instruction) -> int:
        return 1 << (instruction.number * len(Mark) + self)

    def places(self, marks: int, program: Program) -> list[Instruction]:
        bits = f"{marks & ((1 << len(program.instructions) * len(Mark)) - 1):b}"[::-1]
        chosen = bits[self :: len(Mark)]
        return [program.instructions[number] for number, bit in enumerate(chosen) if bit == "1"]


@dataclass(frozen=True, slots=True)
class Outcome:
    """`value` and `weight` cover the runs that end with a weight above 0."""

    value: Value
    weight: Interval = ONE
    certain: bool = False  # whether every run is such a run
    vanishes: bool = False  # whether some run may get weight 0
    marks: int = 0  # negative where code may run that was not looked at
    expected: arb = INFINITY  # at least the expected weight, for any one start
    chances: Chances = ()  # the same for each value, if there are few

    @property
    def ceiling(self) -> arb:
        """At least the expected weight of the runs that end."""
        return arb(0) if self.value is None else min(self.weight.upper, self.expected)

    @property
    def weight_with_zeros(self) -> Interval:
        if self.value is None:
            return ZERO if self.vanishes else ONE
        return self.weight.hull(ZERO) if self.vanishes else self.weight

    def unfinished(self) -> Outcome:
        return replace(self, certain=False, expected=stepped_up(self.ceiling), chances=())

    def then(self, later: Outcome) -> Outcome:
        return Outcome(
            later.value,
            self.weight * later.weight,
            self.certain and later.certain,
            self.vanishes or later.vanishes,
            self.marks | later.marks,
            times(self.ceiling, later.ceiling),
        )

    def join(self, other: Outcome, widen: bool = False) -> Outcome:
        if self.value is None or other.value is None:
            weight = other.weight if self.value is None and other.value is not None else self.weight
        else:
            weight = (widen_interval if widen else Interval.hull)(self.weight, other.weight)
        return Outcome(
            join(self.value, other.value, widen),
            weight,
            self.certain and other.certain,
            self.vanishes or other.vanishes,
            self.marks | other.marks,
            max(self.expected, other.expected),
        )


NEVER = Outcome(None, expected=arb(0))
