"""Infers the simple type of every node, and reports where types do not fit."""

from __future__ import annotations

from surebound.language import syntax
from surebound.language.findings import Findings
from surebound.language.simple_types import REAL, SimpleType, TypeSizes
from surebound.language.syntax import Expression, Guard, Node
from surebound.limits import MAX_TYPE_DEPTH, MAX_TYPE_SIZE
from surebound.trampoline import Recursion, run


def infer_simple_types(program: Expression, findings: Findings) -> dict[Node, SimpleType]:
    """The type of each expression and binder. Guards have none."""
    inference = _Inference(findings)
    result = run(inference.infer(program))
    inference.check_sizes()
    if not findings.errors:  # after another fault, a wrong result is mostly its echo
        inference.fit(program, result, REAL, "as the model's result")
    inference.warn_of_unfinished_calls()
    return inference.types


class _Inference:
    def __init__(self, findings: Findings):
        self.types: dict[Node, SimpleType] = {}
        self._findings = findings
        self._discarded: list[Expression] = []

    def check(self, node: Expression, expected: SimpleType, role: str) -> Recursion[None]:
        self.fit(node, (yield from self.infer(node)), expected, role)

    def check_sizes(self) -> None:
        sizes = TypeSizes()
        for node, simple_type in self.types.items():
            measured = sizes.measure(simple_type)
            if measured is None:
                problem = "would have to contain itself; is an argument missing, or one too many?"
            elif measured[0] > MAX_TYPE_DEPTH:
                problem = f"is nested more than {MAX_TYPE_DEPTH:,} deep, which is the limit"
            elif measured[1] > MAX_TYPE_SIZE:
                problem = f"has more than {MAX_TYPE_SIZE:,} parts, which is the limit"
            else:
                continue
            subject = self._findings.quote(node.span)
            self._findings.error(node.span, f"the type of {subject} {problem}")
            return

    def warn_of_unfinished_calls(self) -> None:
        for node in self._discarded:
            if self.types[node].resolved().kind == "function":
                message = "this is a function that is never called; is an argument missing?"
                self._findings.warn(node.span, "ambiguous", message)

    def infer(self, node: Expression) -> Recursion[SimpleType]:
        types = self.types
        found = REAL
        match node:
            case syntax.Number():
                pass
            case syntax.Variable():
                found = types[node.binder]
            case syntax.Primitive() | syntax.Sample() | syntax.Observe() | syntax.Score():
                role = _role_in(node)
                for argument in syntax.children(node):
                    yield self.check(argument, REAL, role)  # type: ignore[arg-type]
            case syntax.Let():
                types[node.binder] = yield self.infer(node.value)
                found = yield self.infer(node.body)
            case syntax.Apply():
                found = yield self._apply(node)
            case syntax.If():
                yield self._guard(node.guard)
                found = yield self.infer(node.then)
                yield self.check(node.otherwise, found, "as in the `then` branch")
            case syntax.Sequence():
                yield self.infer(node.first)
                self._discarded.append(node.first)
                found = yield self.infer(node.second)
            case syntax.Lambda():
                parameter = types[node.parameter] = SimpleType()
                found = SimpleType("function", parameter, (yield self.infer(node.body)))
            case syntax.Fix():
                parameter, result = SimpleType(), SimpleType()
                found = types[node.name] = SimpleType("function", parameter, result)
                types[node.parameter] = parameter
                yield self.check(node.body, result, "to suit the recursive calls")
            case syntax.TupleOf():
                parts = []
                for item in node.items:
                    parts.append((yield self.infer(item)))
                found = SimpleType("tuple", *parts)
            case syntax.LetTuple():
                parts = [SimpleType() for _ in node.binders]
                yield self.check(node.value, SimpleType("tuple", *parts), "to take apart")
                types.update(zip(node.binders, parts, strict=True))
                found = yield self.infer(node.body)
            case syntax.ListOf():
                found = SimpleType("list", SimpleType())
                for item in node.items:
                    yield self.check(item, found.parts[0], "like the items before it")
                if node.rest is not None:
                    yield self.check(node.rest, found, "as the rest of the list")
            case syntax.Match():
                subject = SimpleType("list", SimpleType())
                yield self.check(node.subject, subject, "to match on")
                types[node.head], types[node.tail] = subject.parts[0], subject
                found = yield self.infer(node.if_empty)
                yield self.check(node.otherwise, found, "as in the first arm")
            case syntax.Condition():
                yield self._guard(node.guard)
            case syntax.Hole():
                found = SimpleType()
        types[node] = found
        return found

    def _apply(self, node: syntax.Apply) -> Recursion[SimpleType]:
        function: SimpleType = yield self.infer(node.function)
        parameter, result = SimpleType(), SimpleType()
        is_function = function.unify(SimpleType("function", parameter, result))
        if not is_function and not isinstance(node.argument, syntax.Hole):
            self._report_not_a_function(node, function)
        yield self.check(node.argument, parameter, "as this function's argument")
        return result

    def _guard(self, guard: Guard) -> Recursion[None]:
        for part in syntax.children(guard):
            if isinstance(part, Guard):
                yield self._guard(part)
            else:
                yield self.check(part, REAL, "to compare")  # type: ignore[arg-type]

    def fit(self, node: Expression, found: SimpleType, expected: SimpleType, role: str) -> None:
        # A failed unification is undone, so without this stop many could take quadratic time.
        if found is expected or self._findings.full or found.unify(expected):
            return
        while isinstance(node, syntax.Let | syntax.LetTuple | syntax.Sequence):
            node = node.second if isinstance(node, syntax.Sequence) else node.body
        message = f"expected {_describe(expected)} {role}, found {_describe(found)}"
        if found.resolved().kind == "function" and expected.resolved().kind == "real":
            after = self._findings.source.text[node.span.end : node.span.end + 3].lstrip()
            negative = after.startswith(("-", "−"))
            message += "; write `f (-1)`, not `f -1`" if negative else "; is an argument missing?"
        self._findings.error(node.span, message)

    def _report_not_a_function(self, node: syntax.Apply, found: SimpleType) -> None:
        findings, function = self._findings, node.function
        lines = {
            findings.source.locate(at)[0] for at in (function.span.end, node.argument.span.start)
        }
        if len(lines) > 1:
            advice = "is a `;` missing after it?"
        elif isinstance(function, syntax.Apply):
            advice = "is there one argument too many?"
        else:
            advice = "is an operator missing?"
        findings.error(
            function.span,
            f"expected a function to apply to {findings.quote(node.argument.span)}, "
            f"found {_describe(found)}; {advice}",
        )


def _role_in(node: Node) -> str:
    if isinstance(node, syntax.Primitive):
        is_operator = node.name in ("add", "sub", "mul", "div", "neg")
        return "in this arithmetic" if is_operator else f"for `{node.name}`"
    if isinstance(node, syntax.Sample | syntax.Observe):
        return f"for `{node.distribution}`"
    return "to score"


def _describe(simple_type: SimpleType) -> str:
    root = simple_type.resolved()
    if root.kind == "real":
        return "a number"
    noun = f"a tuple of {len(root.parts)}" if root.kind == "tuple" else f"a {root.kind}"
    if all(part.resolved().kind == "unknown" for part in root.parts):
        return noun
    return f"{noun} `{root}`"
