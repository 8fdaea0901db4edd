"""Rounds a loop's state outward where it would otherwise grow without end."""

from __future__ import annotations

from dataclasses import replace

from surebound.code.values import symbolic_reals
from surebound.explore.merging import simplified
from surebound.explore.state import State
from surebound_solver.approximation.measures import Accuracy, approximated, rounded
from surebound_solver.numbers.interval import ZERO, Interval


def rounded_state(state: State, accuracy: Accuracy) -> tuple[State | None, Interval]:
    """A simplified state that is smaller if it can be, and bounds on the mass that it lacks."""
    left_out = ZERO
    if not state.measure.is_polynomial and (
        found := approximated(state.measure, symbolic_reals(state.root), accuracy)
    ):
        smaller, left_out = simplified(replace(state, measure=found[0])), found[1]
        if smaller is None:
            return None, left_out
        if len(smaller.measure.variables) >= len(state.measure.variables):
            return state, ZERO
        state = smaller
    measure, dropped = rounded(state.measure, accuracy)
    return state if measure is state.measure else replace(
        state, measure=measure
    ), left_out + dropped
