"""Replaces a factor that nothing live depends on by its integral."""

from __future__ import annotations

from dataclasses import replace

from surebound_solver.expressions.graph import Expr, variables_of
from surebound_solver.integration.grid import WHOLE_LINE
from surebound_solver.integration.quadrature import Quadrature, is_one_dimensional, stretches
from surebound_solver.integration.workers import Workers
from surebound_solver.measures.measure import Measure
from surebound_solver.measures.simplification import factor_on, independent_groups

_ACCURACY = 1e-13


def integrate_closed_factor(measure: Measure, live: list[Expr]) -> Measure | None:
    """A last resort for `simplify`: without it, a loop would gain a variable at every turn."""
    used = variables_of(live)
    for group in independent_groups(measure):
        if group & used or not is_one_dimensional(factor := factor_on(measure, group)):
            continue
        job = Quadrature(1, list(stretches(factor, WHOLE_LINE)))
        job.refine(_ACCURACY, Workers())
        if job.tally.looseness() < 10 * _ACCURACY:
            rest = factor_on(measure, ~group)
            constraints = tuple(c for c in measure.constraints if not c.margin.variables & group)
            rest = replace(rest, scale=measure.scale, slack=measure.slack, constraints=constraints)
            return rest.scaled(job.tally.total)
    return None
