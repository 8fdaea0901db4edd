"""A sum of normal draws is normal, and a sum of gamma draws of one scale is a gamma."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from surebound_solver.expressions.graph import ZERO, Expr, mask_of, substitute, variable
from surebound_solver.expressions.log_weights import split_constant
from surebound_solver.measures.families import GAMMA, NORMAL, Draw
from surebound_solver.measures.forms import linear_parts, sparse_row
from surebound_solver.measures.measure import Constraint, Measure

_MAX_LIMITS = 24


def pool_parallel(measure: Measure, live: list[Expr]) -> tuple[Measure, list[Expr]] | None:
    """Makes one draw of those that only ever occur in one ratio. None if there are none."""
    draws = dict(measure.draws)
    poolable = [
        index
        for index, draw in draws.items()
        if draw.family in (NORMAL, GAMMA) and not draw.is_restricted and not draw.parents
    ]
    if len(poolable) < 2:
        return None
    columns: dict[int, list[tuple[int, fmpq]]] = {}
    for place, form in enumerate(linear_parts([*live, *measure.expressions()], mask_of(poolable))):
        for atom, weight in form.terms():
            columns.setdefault(atom.index, []).append((place, weight))
    leaders: dict[object, int] = {}
    values = {}
    for index, column in sorted(columns.items()):
        family = draws[index].family
        unit = column[0][1] if family is NORMAL else 1
        leader = leaders.setdefault((family, *((p, str(w / unit)) for p, w in column)), index)
        if leader != index:
            # Variances and shapes both add.
            added = draws.pop(index).parameters[0] * (column[0][1] / columns[leader][0][1]) ** 2
            draws[leader] = Draw.of(family, draws[leader].parameters[0] + added)
            values[index] = ZERO
    if not values:
        return None
    return replace(measure, draws=draws).substituted(values), substitute(live, values)


def without_implied_limits(measure: Measure) -> Measure:
    """Drops x < c beside x + y < c, if y is never negative: it would keep x and y from pooling.

    The upper ends of gamma draws count as such limits, and come back as constraints.
    """
    ends = {i: d.upper for i, d in measure.draws.items() if d.family is GAMMA and d.upper}
    own = [Constraint(-(variable(index) - end), strict=True) for index, end in ends.items()]
    kept = list(dict.fromkeys([*measure.constraints, *own]))
    # Any other constraint may be defined only where one of these holds.
    limits = [each for each in kept if _is_affine(each.margin)]
    if len(limits) > _MAX_LIMITS:
        return measure
    unlimited = {index: replace(measure.draws[index], upper=None) for index in ends}
    relaxed = replace(measure, draws={**measure.draws, **unlimited})
    for limit in limits:
        others = (other for other in limits if other is not limit and other in kept)
        if any(_implies(relaxed, other.margin, limit.margin) for other in others):
            kept.remove(limit)
    return replace(relaxed, constraints=tuple(kept))


def _is_affine(margin: Expr) -> bool:
    """In some variable, though the constant part may be irrational."""
    return bool(margin.variables) and split_constant(margin)[1].linear


def _implies(measure: Measure, stronger: Expr, weaker: Expr) -> bool:
    index, weight = next(iter(sparse_row(split_constant(weaker)[1]).items()))
    ratio = sparse_row(split_constant(stronger)[1]).get(index, fmpq(0)) / weight
    return bool(ratio > 0 and measure.range_of(weaker * ratio - stronger).lower >= 0)
