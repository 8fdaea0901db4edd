"""A sum of normal draws is normal, and a sum of gamma draws of one scale is a gamma."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from surebound_solver.expressions.graph import ZERO, Expr, mask_of, substitute
from surebound_solver.measures.families import GAMMA, NORMAL, Draw
from surebound_solver.measures.forms import linear_parts
from surebound_solver.measures.measure import Measure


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
