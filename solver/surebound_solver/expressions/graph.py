"""Expressions in a normal form, with equal ones shared, so that `is` compares them.

A rewrite may make an expression defined in more places (x/x is 1), never in fewer.
"""

from __future__ import annotations

import itertools
import threading
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from weakref import WeakValueDictionary

from flint import fmpq

from surebound_solver.effort import TooLarge

VARIABLE, SUM, PRODUCT = "variable", "sum", "product"
MAX_BITS = 1 << 17  # of a numerator or a denominator
_NOUGHT, _UNIT = fmpq(0), fmpq(1)


class Expr:
    """One of: variable number `index`; `offset + sum(weight * argument)`;
    `product(argument ** weight)`; or the function named `op` applied to `arguments`.
    """

    __slots__ = (
        "__weakref__",
        "arguments",
        "index",
        "linear",
        "offset",
        "op",
        "rational",
        "serial",
        "variables",
        "weights",
    )
    op: str
    arguments: tuple[Expr, ...]
    weights: tuple[fmpq, ...]
    offset: fmpq
    index: int
    serial: int  # above that of each argument
    variables: int  # bit i is set where variable i occurs
    linear: bool  # rational and affine in the variables
    rational: fmpq | None  # its value, if it is a rational constant

    def terms(self) -> Iterable[tuple[Expr, fmpq]]:
        """The pairs of `self = offset + sum(weight * atom)`. Only a sum has an offset."""
        if self.op == SUM:
            return zip(self.arguments, self.weights, strict=True)
        return ((self, _UNIT),)

    def factors(self) -> Iterable[tuple[Expr, fmpq]]:
        if self.op == PRODUCT:
            return zip(self.arguments, self.weights, strict=True)
        return ((self, _UNIT),)

    @property
    def is_multiple(self) -> bool:
        """Whether it is a rational other than 1 times one atom."""
        return self.op == SUM and len(self.arguments) == 1 and not self.offset

    def _shifted(self, amount: fmpq) -> Expr:
        if self.op == SUM and len(self.arguments) != 1:
            return _node(SUM, self.arguments, self.weights, self.offset + amount)
        return combination([(self, _UNIT)], amount)

    def __add__(self, other: Operand) -> Expr:
        other = lift(other)
        if other.rational is not None:
            return self._shifted(other.rational)
        return combination([(self, _UNIT), (other, _UNIT)])

    def __sub__(self, other: Operand) -> Expr:
        other = lift(other)
        if other.rational is not None:
            return self._shifted(-other.rational)
        return combination([(self, _UNIT), (other, -_UNIT)])

    def __rsub__(self, other: int) -> Expr:
        return lift(other) - self

    def __neg__(self) -> Expr:
        return combination([(self, -_UNIT)])

    def __mul__(self, other: Operand) -> Expr:
        other = lift(other)
        for left, right in ((self, other), (other, self)):
            if (scale := right.rational) is not None:
                return left if right is ONE else combination([(left, scale)])
        return product([(self, _UNIT), (other, _UNIT)])

    def __truediv__(self, other: Operand) -> Expr:
        return product([(self, _UNIT), (lift(other), -_UNIT)])

    def __pow__(self, exponent: fmpq | int) -> Expr:
        return product([(self, fmpq(exponent))])

    def __repr__(self) -> str:
        if self.op == VARIABLE:
            return f"x{self.index}"
        if self.op == SUM:
            parts = [f"{weight}*{atom}" for atom, weight in self.terms()]
            return "(" + " + ".join([*parts, str(self.offset)]) + ")"
        if self.op == PRODUCT:
            return "*".join(f"{base}^{exponent}" for base, exponent in self.factors())
        return f"{self.op}({', '.join(map(repr, self.arguments))})"

    def __reduce__(self) -> tuple[Any, ...]:
        # Flat, because pickle recurses on depth.
        nodes = ordered([self])
        place = {node: number for number, node in enumerate(nodes)}
        return _unflatten, (
            [(n.op, [place[a] for a in n.arguments], n.weights, n.offset, n.index) for n in nodes],
        )


Operand = Expr | fmpq | int

_shared: WeakValueDictionary[tuple[Any, ...], Expr] = WeakValueDictionary()
_sharing = threading.Lock()
_serials = itertools.count()


def _node(
    op: str,
    arguments: tuple[Expr, ...] = (),
    weights: tuple[fmpq, ...] = (),
    offset: fmpq = _NOUGHT,
    index: int = -1,
) -> Expr:
    # Hashing an fmpq is many times slower than hashing its two integers.
    key = (op, index, arguments, offset.p, offset.q, *[(w.p, w.q) for w in weights])
    node = _shared.get(key)
    if node is None:
        if max(map(fmpq.height_bits, (offset, *weights))) > MAX_BITS:
            raise TooLarge("an exact number grew too long")
        node = Expr()
        node.op, node.arguments, node.weights = op, arguments, weights
        node.offset, node.index, node.serial = offset, index, next(_serials)
        node.variables = 1 << index if op == VARIABLE else 0
        for argument in arguments:
            node.variables |= argument.variables
        node.linear = op == VARIABLE or (op == SUM and all(a.op == VARIABLE for a in arguments))
        node.rational = offset if op == SUM and not arguments else None
        with _sharing:  # an executor's threads must not make twins
            node = _shared.setdefault(key, node)
    return node


def _unflatten(rows: list[tuple[str, list[int], tuple[fmpq, ...], fmpq, int]]) -> Expr:
    nodes: list[Expr] = []
    for op, places, weights, offset, index in rows:
        if op == VARIABLE:
            nodes.append(variable(index))
        else:
            nodes.append(build(op, [nodes[place] for place in places], weights, offset))
    return nodes[-1]


def variable(index: int) -> Expr:
    return _node(VARIABLE, index=index)


def constant(value: fmpq | int) -> Expr:
    return _node(SUM, offset=fmpq(value))


def lift(value: Operand) -> Expr:
    return value if isinstance(value, Expr) else constant(value)


def call(function: str, *arguments: Expr) -> Expr:
    """The function applied as it stands; `functions.py` has the forms that simplify."""
    return _node(function, arguments)


def _sorted_pairs(weights: Mapping[Expr, fmpq]) -> tuple[tuple[Expr, ...], tuple[fmpq, ...]]:
    atoms = [atom for atom, weight in weights.items() if weight]
    atoms.sort(key=lambda atom: (atom.index, atom.serial))
    return tuple(atoms), tuple(weights[atom] for atom in atoms)


def combination(terms: Iterable[tuple[Expr, fmpq]], offset: fmpq = _NOUGHT) -> Expr:
    """`offset + sum(weight * term)`."""
    collected: dict[Expr, fmpq] = {}
    for term, weight in terms:
        if term.offset:
            offset = offset + weight * term.offset
        for atom, inner in term.terms():
            scaled = inner if weight is _UNIT else weight if inner is _UNIT else weight * inner
            collected[atom] = collected[atom] + scaled if atom in collected else scaled
    atoms, weights = _sorted_pairs(collected)
    if len(atoms) == 1 and not offset and weights[0] == 1:
        return atoms[0]
    return _node(SUM, atoms, weights, offset)


def product(factors: Iterable[tuple[Expr, fmpq]]) -> Expr:
    """`product(base ** exponent)`, where 0^0 is 1."""
    collected: dict[Expr, fmpq] = {}
    for base, exponent in factors:
        for inner, power in _plain_factors(base, exponent):
            collected[inner] = collected[inner] + power if inner in collected else power
    scale = _UNIT
    for base, exponent in collected.items():
        value = base.rational
        if value is not None and (exact := _exact_power(value, exponent)) is not None:
            scale, collected[base] = scale * exact, _NOUGHT
    bases, exponents = _sorted_pairs(collected)
    if not bases:
        return constant(scale)
    atom = bases[0] if exponents == (_UNIT,) else _node(PRODUCT, bases, exponents)
    return atom if scale == 1 else combination([(atom, scale)])


def _plain_factors(base: Expr, exponent: fmpq) -> Iterator[tuple[Expr, fmpq]]:
    if exponent.q != 1:  # (xy)^(1/2) does not split: both may be negative
        yield base, exponent
        return
    if base.is_multiple:
        yield constant(base.weights[0]), exponent
        base = base.arguments[0]
    for inner, power in base.factors():
        yield inner, power * exponent


def _exact_power(value: fmpq, exponent: fmpq) -> fmpq | None:
    """The power where it is a rational of moderate length."""
    if not exponent or value == 1:
        return _UNIT
    if not value:
        return _NOUGHT if exponent > 0 else None
    if abs(exponent.p) * value.height_bits() > MAX_BITS:
        return None
    if exponent.q != 1:
        if value < 0 or exponent.q > 64:
            return None
        degree = int(exponent.q)
        root = fmpq(value.p.root(degree), value.q.root(degree))
        if root**degree != value:
            return None
        value = root
    return value ** int(exponent.p)


def build(op: str, arguments: list[Expr], weights: tuple[fmpq, ...], offset: fmpq) -> Expr:
    if op == SUM:
        return combination(zip(arguments, weights, strict=True), offset)
    if op == PRODUCT:
        return product(zip(arguments, weights, strict=True))
    return call(op, *arguments)


def ordered(roots: Iterable[Expr], involving: int | None = None) -> list[Expr]:
    """The nodes below `roots`, each after its arguments; only those in `involving`'s variables."""
    seen: set[Expr] = set()
    stack = list(roots)
    while stack:
        node = stack.pop()
        if node not in seen and (involving is None or node.variables & involving):
            seen.add(node)
            stack.extend(node.arguments)
    return sorted(seen, key=lambda node: node.serial)


def substitute(roots: Iterable[Expr], values: Mapping[int, Expr]) -> list[Expr]:
    """Replaces variables, all at once."""
    roots = list(roots)
    new: dict[Expr, Expr] = {}
    for node in ordered(roots, mask_of(values)):
        if node.op == VARIABLE:
            new[node] = values[node.index]
        elif any(new.get(argument, argument) is not argument for argument in node.arguments):
            arguments = [new.get(argument, argument) for argument in node.arguments]
            new[node] = build(node.op, arguments, node.weights, node.offset)
    return [new.get(root, root) for root in roots]


def mask_of(indices: Iterable[int]) -> int:
    mask = 0
    for index in indices:
        mask |= 1 << index
    return mask


def variables_of(expressions: Iterable[Expr]) -> int:
    mask = 0
    for expression in expressions:
        mask |= expression.variables
    return mask


def indices_in(mask: int) -> list[int]:
    indices = []
    while mask:
        lowest = mask & -mask
        indices.append(lowest.bit_length() - 1)
        mask ^= lowest
    return indices


ZERO, ONE = constant(0), constant(1)
