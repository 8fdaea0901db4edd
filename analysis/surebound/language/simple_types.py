"""Simple types (reals, functions, tuples and lists) and their unification."""

from __future__ import annotations

from typing import Literal

from surebound.trampoline import Recursion, run

Kind = Literal["unknown", "real", "function", "tuple", "list"]

_MAX_PARTS_SHOWN = 60
_MAX_DEPTH_SHOWN = 4  # of arguments and items; the results of a curried function count as one level


class SimpleType:
    """A node of a union-find graph. `parts` are a function's two sides, or the items' types."""

    __slots__ = ("_same_as", "kind", "parts")

    def __init__(self, kind: Kind = "unknown", *parts: SimpleType):
        self.kind = kind
        self.parts = parts
        self._same_as: SimpleType | None = None

    def resolved(self, trail: _Trail | None = None) -> SimpleType:
        """The node that stands for all those unified with this one."""
        root = self
        while root._same_as is not None:
            root = root._same_as
        node = self
        while node._same_as is not None and node._same_as is not root:
            following = node._same_as
            if trail is not None:
                trail.append((node, following))
            node._same_as, node = root, following
        return root

    def unify(self, other: SimpleType) -> bool:
        """Makes two types equal, or changes nothing and returns False.

        There is no occurs check, which would take quadratic time: `TypeSizes` finds cycles.
        """
        trail: _Trail = []
        pending = [(self, other)]
        while pending:
            first, second = pending.pop()
            first, second = first.resolved(trail), second.resolved(trail)
            if first is second:
                continue
            if second.kind == "unknown":
                first, second = second, first
            if first.kind != "unknown":
                if first.kind != second.kind or len(first.parts) != len(second.parts):
                    for node, before in reversed(trail):
                        node._same_as = before
                    return False
                pending.extend(zip(first.parts, second.parts, strict=True))
            trail.append((first, None))
            first._same_as = second
        return True

    def __str__(self) -> str:
        budget = _MAX_PARTS_SHOWN

        def show(node: SimpleType, depth: int, bracket_function: bool = False) -> str:
            nonlocal budget
            node, budget = node.resolved(), budget - 1
            if budget < 0 or (node.parts and depth > _MAX_DEPTH_SHOWN):
                return "…"
            if node.kind == "function":
                text = f"{show(node.parts[0], depth + 1, True)} -> {show(node.parts[1], depth)}"
                return f"({text})" if bracket_function else text
            if node.kind == "tuple":
                items = [show(part, depth + 1) for part in node.parts if budget >= 0]
                return f"(|{', '.join(items)}|)"
            if node.kind == "list":
                return f"[{show(node.parts[0], depth + 1)}]"
            return "real" if node.kind == "real" else "any"

        return show(self, 0)


_Trail = list[tuple[SimpleType, SimpleType | None]]

REAL = SimpleType("real")


class TypeSizes:
    """The depth and the number of parts of types as if written out, without writing them out."""

    _CAP = 2**40

    def __init__(self) -> None:
        self._known: dict[SimpleType, tuple[int, int] | None] = {}

    def measure(self, simple_type: SimpleType) -> tuple[int, int] | None:
        """None for a type that would have to contain itself."""
        root = simple_type.resolved()
        return self._known[root] if root in self._known else run(self._measure(root))

    def _measure(self, root: SimpleType) -> Recursion[tuple[int, int] | None]:
        if root not in self._known:
            self._known[root] = None  # so a part that leads back here reports the cycle
            depth, size = 0, 0
            for part in root.parts:
                measured = yield self._measure(part.resolved())
                if measured is None:
                    return None
                depth, size = max(depth, measured[0]), size + measured[1]
            self._known[root] = depth + 1, min(size + 1, self._CAP)
        return self._known[root]
