"""Paused runs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from surebound.code.instructions import Instruction
from surebound.code.values import Compound
from surebound_solver.measures.measure import Measure
from surebound_solver.numbers.interval import Interval

FINISHED = "finished"  # the tag of a root whose only item is the program's result
_SMALL_DENSITY, _SMALL_SIZE, _SMALL_STACK = 50, 400, 30


@dataclass(frozen=True, eq=False)
class State:
    """A set of runs at one place.

    The root's tag is the instruction to go on at; its items are that instruction's saved registers
    and then the continuation.
    """

    root: Compound
    measure: Measure
    steps: int = 0
    functions: int = 0  # bit n is set if code n was entered
    last_curve: Instruction | None = None  # the latest score or curved guard on a random value

    @property
    def place(self) -> Instruction:
        return self.root.tag  # type: ignore[no-any-return]

    @cached_property
    def size(self) -> int:
        """Roughly in proportion to its memory, and to the work of a step."""
        measure = self.measure
        pieces = sum(block.density.size for block in measure.blocks)
        rest = len(measure.draws) + len(measure.constraints) + len(measure.log_weight.arguments)
        return 100 + pieces + 50 * rest

    @property
    def is_small(self) -> bool:
        """Whether a turn of its loop costs less than its type would."""
        short = all(block.density.size < _SMALL_DENSITY for block in self.measure.blocks)
        return short and self.size < _SMALL_SIZE and self.root.length < _SMALL_STACK

    @cached_property
    def mass(self) -> Interval:
        return self.measure.mass_ceiling()
