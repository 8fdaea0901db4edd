"""The names in scope, and advice about one that is not."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from surebound.builtins import DISTRIBUTIONS, FUNCTIONS
from surebound.language.findings import closest, quote
from surebound.language.syntax import Binder
from surebound.language.syntax_errors import MATCH_FORM
from surebound.language.tokens import canonical

_MAX_CANDIDATES = 1_000
_KEYWORDS = ("let", "letrec", "match", "sample", "score", "observe", "condition", "then", "else")
_ADVICE = {
    "pi": "write its digits: `let pi = 3.141592653589793 in …`",
    "true": "there are only numbers: use 1 and 0",
    "false": "there are only numbers: use 1 and 0",
    "ln": "the natural logarithm is `log`",
    "flip": "a coin flip is `sample bernoulli(p)`",
    "return": "a model's result is its last expression",
    "with": MATCH_FORM,
    "end": "nothing marks the end of a `let`, an `if` or a `match`",
    "or": "a guard belongs in `if` or `condition`",
    "not": "a guard belongs in `if` or `condition`",
    "condition": "write `condition(guard)`",
}


class Scope:
    def __init__(self) -> None:
        self._binders: dict[str, list[Binder]] = {}
        self._definitions: list[list[Binder]] = []

    def find(self, name: str) -> Binder | None:
        binders = self._binders.get(canonical(name))
        return binders[-1] if binders else None

    @contextmanager
    def binding(self, binders: Iterable[Binder]) -> Iterator[None]:
        stacks = []
        for binder in binders:
            stacks.append(self._binders.setdefault(canonical(binder.name), []))
            stacks[-1].append(binder)
        yield
        for stack in stacks:
            stack.pop()

    @contextmanager
    def defining(self, signature: list[Binder]) -> Iterator[None]:
        """Marks the body of `let f x = …`, where `f` is out of scope."""
        self._definitions.append(signature)
        yield
        self._definitions.pop()

    def explain_unknown(self, name: str) -> str:
        if name in DISTRIBUTIONS:
            draw = f"sample {name}({', '.join(DISTRIBUTIONS[name].parameters)})"
            return f"`{name}` is a distribution; draw from it with `{draw}`"
        message = f"unknown name {quote(name)}"
        if name in _ADVICE:
            return f"{message}; {_ADVICE[name]}"
        if name.endswith(("²", "³")):
            return f"{message}; write a power as `pow(x, y)`"
        if any(signature[0].name == name for signature in self._definitions):
            return f"{message}; a function that calls itself needs `letrec`"
        if canonical(name) in self._binders:
            if "rec" in self._binders:
                return f"{message}; `letrec` is one word"
            return f"{message}; its binding does not reach this far"
        visible = [known for known, binders in self._binders.items() if binders]
        if meant := closest(name, [*_KEYWORDS, *FUNCTIONS, *visible[-_MAX_CANDIDATES:]]):
            return f"{message}; did you mean {quote(meant)}?"
        if name.startswith("λ") and len(name) > 1:
            return f"{message}; a function is written `λx. …`, with a dot"
        return message
