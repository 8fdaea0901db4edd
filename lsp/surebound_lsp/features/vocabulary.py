"""What the language's own words mean."""

from __future__ import annotations

from surebound.builtins import DISTRIBUTIONS, FUNCTIONS, Distribution, Function
from surebound.language import syntax

KEYWORDS = (
    *("let", "letrec", "in", "fix", "if", "then", "else", "match", "and", "or", "not"),
    *("sample", "score", "observe", "from", "condition"),
)

_WEIGHING: dict[type[syntax.Node], tuple[str, str]] = {
    syntax.Score: ("score(w)", "Multiplies the run's weight by w, and returns w. Needs w >= 0."),
    syntax.Observe: (
        "observe x from distribution",
        "Multiplies the run's weight by the distribution's density at x (its mass, if it is "
        "discrete), and returns that factor.",
    ),
    syntax.Condition: ("condition(guard)", "Keeps only the runs in which the guard holds."),
}


def signature(built_in: Function | Distribution) -> str:
    return f"{built_in.name}({', '.join(built_in.parameters)})"


def explanation(built_in: Function | Distribution) -> str:
    meaning = built_in.meaning[:1].upper() + built_in.meaning[1:].rstrip(".")
    return f"{meaning}. Needs {built_in.requirement}." if built_in.requirement else f"{meaning}."


def meaning_of(node: syntax.Node, word: str) -> tuple[str, str] | None:
    """The signature and meaning of the built-in that a word of a node stands for."""
    built_in: Function | Distribution
    if isinstance(node, syntax.Primitive):
        built_in = FUNCTIONS[node.name]
    elif isinstance(node, syntax.Sample):
        built_in = DISTRIBUTIONS[node.distribution]
    elif word in FUNCTIONS and not isinstance(node, syntax.Binder | syntax.Variable):
        built_in = FUNCTIONS[word]  # passed as a value, or in a faulty call
    elif word in DISTRIBUTIONS and not isinstance(node, syntax.Binder | syntax.Variable):
        built_in = DISTRIBUTIONS[word]
    else:
        return _WEIGHING.get(type(node))
    return signature(built_in), explanation(built_in)
