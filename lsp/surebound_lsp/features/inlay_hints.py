"""The range of each variable, beside the place where it is bound."""

from __future__ import annotations

import math

from lsprotocol import types

from surebound.language.syntax import Binder, Number
from surebound.report.type_text import format_range
from surebound.types.interval_types import RealType
from surebound_lsp.snapshot import Snapshot


def inlay_hints(snapshot: Snapshot, visible: types.Range) -> list[types.InlayHint]:
    start, end = snapshot.positions.offset(visible.start), snapshot.positions.offset(visible.end)
    hints = []
    for node in snapshot.nodes:
        if not (isinstance(node, Binder) and start <= node.span.end <= end):
            continue
        weighted = snapshot.typing.types.get(node)
        if weighted is None or not isinstance(value := weighted.value, RealType):
            continue
        says_nothing = math.isinf(value.lower) and math.isinf(value.upper)
        if not says_nothing and not isinstance(snapshot.definition(node), Number):
            hint = types.InlayHint(
                snapshot.positions.position(node.span.end),
                f"∈ {format_range(value)}",
                types.InlayHintKind.Type,
                padding_left=True,
            )
            hints.append(hint)
    return hints
