"""Syntax trees as text, for tests to compare."""

from surebound.language import syntax


def show(node):
    """A tree in prefix form with every bracket written, such as `(add 1 (mul 2 x))`."""
    match node:
        case syntax.Number():
            return str(node.value)
        case syntax.Binder():
            return node.name
        case syntax.Variable():
            return node.binder.name
        case syntax.Primitive():
            head = node.name
        case syntax.Sample() | syntax.Observe():
            head = f"{type(node).__name__.lower()}-{node.distribution}"
        case syntax.Compare():
            head = node.operator
        case syntax.ListOf():
            head = "list" if node.rest is None else "cons"
        case _:
            head = type(node).__name__.lower()
    return f"({' '.join([head, *map(show, syntax.children(node))])})"
