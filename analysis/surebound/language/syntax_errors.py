"""Says what the parser expected, and what the user may have meant."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass

from surebound.language.findings import either, quote
from surebound.language.grammar import Part, Token, span_of
from surebound.language.repair import Probe
from surebound.source import Source, Span

# What can end an expression, with the tokens that it goes with.
_CLOSERS = {
    "RPAR": ("`)`", {"LPAR"}),
    "RSQB": ("`]`", {"LSQB"}),
    "TUPLE_END": ("`|)`", {"TUPLE"}),
    "IN": ("`in`", {"LET", "LETREC"}),
    "THEN": ("`then`", {"IF"}),
    "ELSE": ("`else`", {"IF"}),
    "FROM": ("`from`", {"OBSERVE"}),
    "VBAR": ("`|` and an arm", {"MATCH"}),
}
_OTHERS = {
    "NAME": "a name",
    "EQUAL": "`=`",
    "DOT": "`.`",
    "ARROW": "`->`",
    "LPAR": "`(`",
    "LSQB": "`[`",
    "RSQB": "`]`",
    "VBAR": "`|`",
}
_STARTS_OPEN_FORM = {"LET", "LETREC", "IF", "LAMBDA", "FIX", "MATCH"}
_ONLY_IN_GUARDS = {"COMPARISON", "AND", "OR", "NOT"}
_KEYWORDS = {"let", "letrec", "in", "if", "then", "else", "fix", "and", "sample", "score"}
_FOREIGN_SYMBOLS = {
    "**": "write a power as `pow(x, y)`",
    "^": "write a power as `pow(x, y)`",
    "&": "write `and`",
    "||": "write `or`",
    "!": "write `not`",
    "//": "a comment starts with `#`",
    "/*": "a comment is written `(* … *)`",
    "~": "a draw is written `let x = sample normal(0, 1) in …`",
    "{": "group with round brackets",
}

MATCH_FORM = "a match is written `match xs | [] -> … | [x | rest] -> …`"
GUARD_AS_VALUE = "a guard belongs in `if` or `condition`; as a number it is `if … then 1 else 0`"


@dataclass(frozen=True)
class SyntaxProblem:
    span: Span
    message: str
    guessed: Span  # the text whose structure is in doubt


def diagnose(probe: Probe, stack: list[Part], found: Token, source: Source) -> SyntaxProblem:
    expected, opener = _expectation(probe, stack, source)
    message = f"expected {expected}, found {_describe(found)}"
    if hint := _hint(probe, stack, found, source.text):
        message += f"; {hint}"
    line, _ = source.locate(found.start)
    line_start = source.line_starts[line - 1]
    starts = [line_start, *(part.start for part in (opener, *stack[-1:]) if part)]
    guessed = Span(min(starts), line_start + len(source.line(line)))
    return SyntaxProblem(span_of(found), message, guessed)


def _expectation(probe: Probe, stack: list[Part], source: Source) -> tuple[str, Part | None]:
    """What must come next, and the unfinished construct that asks for it."""
    if probe.after("TIMES") is None:
        if probe.after("HOLE"):
            return "an expression", None
        return either([text for kind, text in _OTHERS.items() if probe.after(kind)]), None
    for kind, (text, openers) in _CLOSERS.items():
        if after := probe.after(kind):
            opener = next(part for part in reversed(stack[: after.height]) if part.type in openers)
            if opener.start == opener.end:  # added by an earlier repair
                return text, opener
            line, _ = source.locate(opener.start)
            word = source.text[opener.start : opener.end]
            return f"{text} for the `{word}` on line {line}", opener
    return "an operator, `;` or the end of the model", None


def _describe(token: Token) -> str:
    if token.type == "$END":
        return "the end of the model"
    if token.type == "STRAY" and not (token.text.isascii() and token.text.isprintable()):
        name = unicodedata.name(token.text, "").lower()
        return f"the character U+{ord(token.text):04X}" + (f" ({name})" if name else "")
    return quote(token.text)


def _hint(probe: Probe, stack: list[Part], found: Token, text: str) -> str | None:
    for symbol, advice in _FOREIGN_SYMBOLS.items():
        reach = len(symbol) - 1
        if symbol in text[max(found.start - reach, 0) : found.end + reach]:
            return advice
    after_expression = probe.after("TIMES") is not None
    if found.type == "EQUAL" and after_expression:
        in_guard = probe.after("COMPARISON")
        return "compare with `==`" if in_guard else "a binding is written `let x = … in …`"
    if found.type == "COMPARISON" and probe.after("AND"):
        return "join comparisons with `and`"
    if found.type in _ONLY_IN_GUARDS and after_expression:
        return GUARD_AS_VALUE
    if found.type == "DOT" and text[found.end : found.end + 1].isdigit():
        return "a number starts with a digit, as in `0.5`"
    if found.type in _STARTS_OPEN_FORM and after_expression:
        if not any(end in text[stack[-1].end : found.start] for end in "\r\n"):
            return "as an argument, it needs brackets"
        return None if probe.after("IN") else "is a `;` missing before it?"
    if found.type == "LPAR" and stack and stack[-1].type == "LET":
        return "a tuple is taken apart without brackets: `let x, y = … in …`"
    if found.type == "COMMA" and text[found.end : found.end + 1].isdigit():
        return "a decimal is written with a point"
    if probe.after("HOLE"):
        return None
    if found.text in _KEYWORDS and probe.after("NAME"):
        return f"`{found.text}` is a keyword"
    if any(part.type == "MATCH" for part in stack[-12:]) and not probe.after("EQUAL"):
        return MATCH_FORM
    return None
