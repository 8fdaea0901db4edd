"""The syntax tree, with names resolved and sugar removed. Nodes compare by identity."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from flint import fmpq

from surebound.source import Span


@dataclass(eq=False, repr=False, slots=True)
class Node:
    span: Span


@dataclass(eq=False, repr=False, slots=True)
class Binder(Node):
    """The place where a name is introduced."""

    name: str


@dataclass(eq=False, repr=False, slots=True)
class Number(Node):
    value: fmpq


@dataclass(eq=False, repr=False, slots=True)
class Variable(Node):
    binder: Binder


@dataclass(eq=False, repr=False, slots=True)
class Lambda(Node):
    parameter: Binder
    body: Expression


@dataclass(eq=False, repr=False, slots=True)
class Fix(Node):
    """A recursive function. `letrec` is a `Let` of a `Fix`, and the two share one binder."""

    name: Binder
    parameter: Binder
    body: Expression


@dataclass(eq=False, repr=False, slots=True)
class Apply(Node):
    function: Expression
    argument: Expression


@dataclass(eq=False, repr=False, slots=True)
class Let(Node):
    binder: Binder
    value: Expression
    body: Expression


@dataclass(eq=False, repr=False, slots=True)
class LetTuple(Node):
    binders: tuple[Binder, ...]
    value: Expression
    body: Expression


@dataclass(eq=False, repr=False, slots=True)
class Sequence(Node):
    first: Expression
    second: Expression


@dataclass(eq=False, repr=False, slots=True)
class If(Node):
    guard: Guard
    then: Expression
    otherwise: Expression


@dataclass(eq=False, repr=False, slots=True)
class TupleOf(Node):
    items: tuple[Expression, ...]


@dataclass(eq=False, repr=False, slots=True)
class ListOf(Node):
    """`[a, b]`, or with a rest `[a, b | rest]` and `a :: rest`."""

    items: tuple[Expression, ...]
    rest: Expression | None


@dataclass(eq=False, repr=False, slots=True)
class Match(Node):
    subject: Expression
    if_empty: Expression
    head: Binder
    tail: Binder
    otherwise: Expression


@dataclass(eq=False, repr=False, slots=True)
class Primitive(Node):
    """A call of `builtins.FUNCTIONS[name]`. Operators are `add`, `sub`, `mul`, `div`, `neg`."""

    name: str
    arguments: tuple[Expression, ...]


@dataclass(eq=False, repr=False, slots=True)
class Sample(Node):
    """A draw from `builtins.DISTRIBUTIONS[distribution]`."""

    distribution: str
    arguments: tuple[Expression, ...]


@dataclass(eq=False, repr=False, slots=True)
class Score(Node):
    value: Expression


@dataclass(eq=False, repr=False, slots=True)
class Observe(Node):
    """Scores, and returns, the density or mass at `value`, which is evaluated first."""

    value: Expression
    distribution: str
    arguments: tuple[Expression, ...]


@dataclass(eq=False, repr=False, slots=True)
class Condition(Node):
    """Scores, and returns, 1 where the guard holds and 0 elsewhere."""

    guard: Guard


@dataclass(eq=False, repr=False, slots=True)
class Hole(Node):
    """Stands for faulty or missing text. Only the editor sees trees with holes."""


Comparison = Literal["<", "<=", ">", ">=", "==", "!="]


@dataclass(eq=False, repr=False, slots=True)
class Compare(Node):
    """A comparison. A bare number `e` as a guard is `e <= 0`, and has no `right`."""

    operator: Comparison
    left: Expression
    right: Expression | None


@dataclass(eq=False, repr=False, slots=True)
class And(Node):
    left: Guard
    right: Guard


@dataclass(eq=False, repr=False, slots=True)
class Or(Node):
    left: Guard
    right: Guard


@dataclass(eq=False, repr=False, slots=True)
class Not(Node):
    guard: Guard


Guard = Compare | And | Or | Not
Expression = (
    Number
    | Variable
    | Lambda
    | Fix
    | Apply
    | Let
    | LetTuple
    | Sequence
    | If
    | TupleOf
    | ListOf
    | Match
    | Primitive
    | Sample
    | Score
    | Observe
    | Condition
    | Hole
)


def children(node: Node) -> list[Node]:
    """The nodes directly below one, binders included, in the order of the text."""
    if isinstance(node, (Variable, Number, Binder)):
        return []
    found: list[Node] = []
    for field in node.__match_args__:
        value = getattr(node, field)
        if isinstance(value, Node):
            found.append(value)
        elif isinstance(value, tuple):
            found.extend(value)
    return found


def walk(root: Node) -> list[Node]:
    """Every node of a tree, each before its children. A `letrec`'s binder comes twice."""
    nodes, stack = [], [root]
    while stack:
        nodes.append(stack.pop())
        stack.extend(reversed(children(nodes[-1])))
    return nodes


def last_expression(node: Expression) -> Expression:
    """What is left after all the leading `let`s and `;`s."""
    while isinstance(node, Let | LetTuple | Sequence):
        node = node.second if isinstance(node, Sequence) else node.body
    return node
