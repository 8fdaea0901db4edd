"""Changes the blocks' variables to the linear forms that matter, and integrates out the rest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from flint import fmpq

from surebound_solver.effort import TooLarge
from surebound_solver.expressions.graph import ZERO, Expr, combination, substitute, variable
from surebound_solver.geometry.linear_algebra import Span
from surebound_solver.geometry.piecewise import Piecewise
from surebound_solver.geometry.polytope import integer_row
from surebound_solver.measures.blocks import MAX_DIMENSION, Block, dimension
from surebound_solver.measures.forms import connected, independent, linear_parts, sparse_row
from surebound_solver.measures.measure import Constraint, Measure

_MAX_WORKING_DIMENSION = MAX_DIMENSION + 2
_NOUGHT = fmpq(0)


def project(
    measure: Measure, live: list[Expr], change_basis: bool = False
) -> tuple[Measure, list[Expr]] | None:
    """Also takes in the linear constraints on blocks. None where no mass is left.

    With `change_basis`, the live forms become variables even where that joins many blocks for no
    saving in dimension.
    """
    mask = measure.block_mask
    if not mask:
        return measure, live
    linear = [c for c in measure.constraints if c.margin.linear and not c.margin.variables & ~mask]
    rest = replace(measure, constraints=tuple(c for c in measure.constraints if c not in linear))
    live_forms = linear_parts(live, mask)
    forms = independent([*live_forms, *linear_parts(rest.expressions(), mask)])
    links = [*(b.mask for b in measure.blocks), *(e.variables for e in forms)]
    rewrite = _Rewrite(measure.next_index)
    for group in connected([*links, *(c.margin.variables for c in linear)]):
        blocks = measure.blocks_of(group)
        own = [form for form in forms if form.variables & group]
        limits = [c for c in linear if c.margin.variables & group]
        wanted = any(form in live_forms for form in own) and (
            change_basis or len(blocks) == 1 or len(own) <= 3
        )
        if len(own) == dimension(blocks) and not limits and (not wanted or _are_variables(own)):
            rewrite.blocks += blocks
            continue
        try:
            if len(own) == dimension(blocks) and not wanted:
                own = [variable(index) for block in blocks for index in block.variables]
            rewrite.push(blocks, own, [c.margin for c in limits])
        except TooLarge:
            rewrite.keep_apart(blocks, own, limits)
    if not rewrite.scale:
        return None
    projected = replace(
        rest,
        blocks=tuple(rewrite.blocks),
        constraints=(*rest.constraints, *rewrite.constraints),
        next_index=rewrite.next_index,
    ).scaled(rewrite.scale)
    if not rewrite.values:
        return projected, live
    return projected.substituted(rewrite.values), substitute(live, rewrite.values)


def _are_variables(forms: Sequence[Expr]) -> bool:
    return all(form.index >= 0 for form in forms)


class _Rewrite:
    """The new blocks, and the old variables in terms of theirs."""

    def __init__(self, next_index: int) -> None:
        self.next_index = next_index
        self.blocks: list[Block] = []
        self.constraints: list[Constraint] = []
        self.scale = fmpq(1)
        self.values: dict[int, Expr] = {}

    def push(self, blocks: list[Block], forms: list[Expr], margins: list[Expr]) -> None:
        if len(forms) > MAX_DIMENSION:
            raise TooLarge("too many linked variables")
        blocks = sorted(blocks, key=lambda block: min(block.variables))
        if not forms and not margins:
            self.scale *= blocks[0].density.mass
            return
        parts = tuple((block.variables, block.density) for block in blocks)
        density = _density_of(parts, tuple(forms), tuple(margins))
        if not forms or not density.pieces:
            self.scale *= density.mass
            return
        if _are_variables(forms):
            self.blocks.append(Block(tuple(form.index for form in forms), density))
            self.values |= {
                i: ZERO for block in blocks for i in block.variables if variable(i) not in forms
            }
            return
        indices = tuple(range(self.next_index, self.next_index + len(forms)))
        self.next_index += len(forms)
        self.blocks.append(Block(indices, density))
        span = Span()
        for form in forms:
            span.add(sparse_row(form))
        # Any solution serves: every expression depends on the old variables through the forms.
        centred = [variable(i) - form.offset for i, form in zip(indices, forms, strict=True)]
        self.values |= {index: ZERO for block in blocks for index in block.variables}
        for index, recipe in span.right_inverse().items():
            self.values[index] = combination((centred[k], weight) for k, weight in recipe.items())

    def keep_apart(self, blocks: list[Block], forms: list[Expr], limits: list[Constraint]) -> None:
        """Where the joint density is out of reach, shrinks each block by itself."""
        self.constraints += limits
        for block in blocks:
            own = independent(linear_parts([*forms, *(c.margin for c in limits)], block.mask))
            if len(own) < len(block.variables):
                self.push([block], own, [])
            else:
                self.blocks.append(block)


@lru_cache(maxsize=16)  # sibling branches often share their blocks
def _density_of(
    parts: tuple[tuple[tuple[int, ...], Piecewise], ...],
    forms: tuple[Expr, ...],
    margins: tuple[Expr, ...],
) -> Piecewise:
    """Of independent forms, where the margins are at least 0.

    The blocks come in one by one, and each time only what is still needed of them is kept, so a
    sum of many draws never has many dimensions. Kept coordinates have negative numbers.
    """
    rows = [sparse_row(form) for form in forms]
    limits = [(margin.offset, sparse_row(margin)) for margin in margins]
    density: Piecewise | None = None
    columns: list[int] = []
    for number, (variables, part) in enumerate(parts, start=1):
        columns += variables
        if len(columns) > _MAX_WORKING_DIMENSION:
            raise TooLarge("too many linked variables")
        density = part if density is None else density.product(part)
        present = set(columns)
        density = density.restricted(
            [
                integer_row([offset, *(row.get(column, _NOUGHT) for column in columns)])
                for offset, row in limits
                if row.keys() <= present
            ]
        )
        limits = [(offset, row) for offset, row in limits if not row.keys() <= present]
        if number < len(parts):
            density, columns = _reduced(density, columns, [*rows, *(row for _, row in limits)])
    assert density is not None
    return density.pushed_forward(
        [
            [form.offset, *(row.get(column, _NOUGHT) for column in columns)]
            for form, row in zip(forms, rows, strict=True)
        ]
    )


def _reduced(
    density: Piecewise, columns: list[int], rows: list[dict[int, fmpq]]
) -> tuple[Piecewise, list[int]]:
    """Keeps of the columns only what the rows need, and rewrites the rows in place."""
    span = Span()
    recipes = [span.add({c: row[c] for c in columns if c in row}) for row in rows]
    if len(span.basis) == len(columns):
        return density, columns
    for row, recipe in zip(rows, recipes, strict=True):
        for column in columns:
            row.pop(column, None)
        row.update({-1 - place: weight for place, weight in recipe.items()})
    kept = [[_NOUGHT, *(form.get(column, _NOUGHT) for column in columns)] for form in span.basis]
    return density.pushed_forward(kept), [-1 - place for place in range(len(kept))]
