"""The interval type of every expression and name of a model."""

from __future__ import annotations

from functools import cache, reduce

from surebound.code.instructions import Code, Label, Program
from surebound.code.lowering import UNKNOWN, lower
from surebound.code.values import CONS, HALT, NIL, TUPLE, Compound, Value, compound
from surebound.language import syntax
from surebound.language.model import Model
from surebound.result import Bounds
from surebound.source import Span
from surebound.types import interval_types as shown
from surebound.types.constraints import Recorder
from surebound.types.inference import Inference
from surebound.types.lattice import as_range, closures, elements, is_list, join
from surebound.types.outcome import Mark, Outcome
from surebound_solver.numbers.interval import NONNEGATIVE, ONE, Interval, working_precision

_CALLS_FOLLOWED = 100
_MAX_DEPTH = 12
_WEIGHTLESS = (syntax.Variable, syntax.Number, syntax.Binder, syntax.Lambda, syntax.Fix)


def infer_types(model: Model) -> shown.Typing:
    with working_precision():
        program, recorder = lower(model, notes=True), Recorder()
        whole = Inference(program, _CALLS_FOLLOWED, recorder).outcome(compound(program.entry, HALT))
        nodes = syntax.walk(model.program)
        # A call of an unknown function may reach any function's body with any argument.
        doubtful = _inside_functions(nodes) if whole.marks < 0 else set()
        weights = _weights(nodes, recorder) if model.conditioned else dict.fromkeys(nodes, ONE)
        describer = _Describer(recorder, blind=whole.marks < 0)
        bounds = cache(_bounds)
        types = {
            node: shown.WeightedType(shown.UnknownType(), _bounds(NONNEGATIVE))
            if node in doubtful
            else shown.WeightedType(describer(recorder.values.get(node)), bounds(weights[node]))
            for node in nodes
            if node in recorder.values or node in recorder.weights or node in doubtful
        }
    binders = (
        binder
        for node in nodes
        if isinstance(node, syntax.Let | syntax.LetTuple)
        for binder in ((node.binder,) if isinstance(node, syntax.Let) else node.binders)
    )
    stuck = [(n.span, why) for n, why in recorder.stuck.items() if why and n not in doubtful]
    return shown.Typing(
        types,
        tuple(sorted(binders, key=lambda binder: binder.span)),
        untaken_branches(program, whole.marks),
        tuple(sorted(stuck)),
    )


def untaken_branches(program: Program, marks: int) -> tuple[Span, ...]:
    """The arms that no run takes, though some run takes the other."""
    reached = set(Mark.REACHED.places(marks, program))
    rivals = (arm.rival for arm in reached if isinstance(arm, Label) and arm.rival)
    return tuple(sorted(rival.node.span for rival in rivals if rival not in reached))


def _bounds(interval: Interval) -> Bounds:
    return Bounds(*interval.floats())


def _inside_functions(nodes: list[syntax.Node]) -> set[syntax.Node]:
    inside: set[syntax.Node] = set()
    for node in nodes:
        if node in inside:
            inside.update(syntax.children(node))
        elif isinstance(node, syntax.Lambda | syntax.Fix):
            inside.update((node.parameter, node.body))
    return inside


def _weights(nodes: list[syntax.Node], recorder: Recorder) -> dict[syntax.Node, Interval]:
    """Of evaluating each node, from the weights of the single steps."""
    weights: dict[syntax.Node, Interval] = {}
    for node in reversed(nodes):
        if isinstance(node, _WEIGHTLESS):
            weights.setdefault(node, ONE)
            continue
        own = recorder.weights.get(node, ONE)
        parts = [c for c in syntax.children(node) if not isinstance(c, syntax.Binder)]
        if isinstance(node, syntax.If | syntax.Match):
            arms = [arm for arm in parts[1:] if arm in recorder.values or weights[arm] != ONE]
            weights[node] = weights[parts[0]] * reduce(
                Interval.hull, [weights[a] for a in arms] or [ONE]
            )
        elif isinstance(node, syntax.And | syntax.Or):
            weights[node] = weights[node.left] * weights[node.right].hull(ONE)
        else:
            weights[node] = reduce(Interval.__mul__, (weights[part] for part in parts), own)
        if isinstance(node, syntax.Let | syntax.LetTuple):
            binders = (node.binder,) if isinstance(node, syntax.Let) else node.binders
            weights.update(dict.fromkeys(binders, weights[node.value]))
    return weights


class _Describer:
    def __init__(self, recorder: Recorder, blind: bool) -> None:
        self._recorder = recorder
        self._blind = blind
        self._known: dict[Value, shown.IntervalType] = {}

    def __call__(self, value: Value, depth: int = 0) -> shown.IntervalType:
        if value is UNKNOWN or depth > _MAX_DEPTH:
            return shown.UnknownType()
        if (known := self._known.get(value)) is None:
            known = self._known[value] = self._describe(value, depth + 1)
        return known

    def _describe(self, value: Value, depth: int) -> shown.IntervalType:
        if value is None:
            return shown.NeverType()
        if type(value) is not Compound:
            real = as_range(value)
            return shown.RealType(*real.values.floats(), real.integer)
        if value.tag == TUPLE:
            return shown.TupleType(tuple(self(item, depth) for item in value.items))
        if is_list(value):
            end = value
            while type(end) is Compound and end.tag == CONS:
                end = end.items[1]
            return shown.ListType(
                self(elements(value), depth), value.length if end is NIL else None
            )
        if self._blind:
            return shown.UnknownType()
        codes: list[Code] = [
            c.tag for c in closures(value) or () if c.tag in self._recorder.outcomes
        ]
        argument = reduce(join, (self._recorder.arguments[code] for code in codes), None)
        outcome = reduce(Outcome.join, (self._recorder.outcomes[c] for c in codes), Outcome(None))
        return shown.FunctionType(
            self(argument, depth), self(outcome.value, depth), _bounds(outcome.weight_with_zeros)
        )
