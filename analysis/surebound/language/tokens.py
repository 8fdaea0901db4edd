"""From a model's text to its tokens and comments."""

from __future__ import annotations

import re
import unicodedata
from functools import cache

from surebound.errors import ModelError
from surebound.language.findings import Findings
from surebound.language.grammar import Token, lalr_parser, span_of
from surebound.limits import MAX_NESTING, MAX_TOKENS
from surebound.source import Source, Span

_LAMBDAS = ("λ", "𝜆")
_NESTING = {"(": 1, "(|": 1, "[": 1, ")": -1, "|)": -1, "]": -1}
_PRIMES = str.maketrans("′’", "''")


def tokenise(findings: Findings) -> tuple[list[Token], list[Token]]:
    """The tokens, ending in `$END`, and the `#` comments. Raises `ModelError` past a limit."""
    source = findings.source
    scanner, fixed_types = _scanner()
    tokens: list[Token] = []
    comments: list[Token] = []
    depth = 0
    for found in scanner.finditer(source.text):
        kind = found.lastgroup or ""
        if kind == "SPACE":
            continue
        token = Token(fixed_types.get(found[0], kind), found[0], found.start())
        if kind != "COMMENT":
            if token.type == "DOT":
                _split_lambda(tokens)
            tokens.append(token)
            depth += _NESTING.get(token.text, 0)
        elif token.text.startswith("#"):
            comments.append(token)
        elif not token.text.endswith("*)", 2):
            findings.error(Span(token.start, token.start + 2), "expected `*)` to end this comment")
        if depth > MAX_NESTING or len(tokens) + len(comments) > MAX_TOKENS:
            raise _past_limit(source, token, depth)
    tokens.append(Token("$END", "", tokens[-1].end if tokens else len(source.text)))
    return tokens, comments


def is_name(text: str) -> bool:
    scanner, fixed_types = _scanner()
    found = scanner.match(text)
    return bool(found and found[0] == text and fixed_types.get(text, found.lastgroup) == "NAME")


def canonical(name: str) -> str:
    """One spelling for names that look the same but were typed differently."""
    return name if name.isascii() else unicodedata.normalize("NFC", name).translate(_PRIMES)


@cache
def _scanner() -> tuple[re.Pattern[str], dict[str, str]]:
    """One pattern for the grammar's terminals, and the types of those with a fixed text.

    lark's lexer would do, but it counts lines as it goes and takes several times as long.
    """
    terminals = sorted(
        lalr_parser().terminals, key=lambda each: (-each.priority, -len(each.pattern.value))
    )
    fixed = {each.pattern.value: each.name for each in terminals if each.pattern.type == "str"}
    choices = (
        f"(?P<{each.name}>{each.pattern.to_regexp()})"
        for each in terminals
        if not each.pattern.value.isalpha()  # a keyword is scanned as a name
    )
    return re.compile("|".join(choices)), fixed


def _split_lambda(tokens: list[Token]) -> None:
    """`λ` is a letter, except where it starts the parameters that a dot has just ended."""
    start = len(tokens)
    while start and tokens[start - 1].type == "NAME":
        start -= 1
    if start and tokens[start - 1].type in ("LAMBDA", "FIX"):
        return
    for index in range(start, len(tokens)):
        word = tokens[index]
        if word.text.startswith(_LAMBDAS):
            sign, name = word.text[0], word.text[1:]
            tokens[index] = Token("LAMBDA", sign, word.start)
            if name:
                tokens.insert(index + 1, Token("NAME", name, word.start + 1))
            return


def _past_limit(source: Source, token: Token, depth: int) -> ModelError:
    if depth > MAX_NESTING:
        message = f"brackets may be nested at most {MAX_NESTING:,} deep"
    else:
        message = f"a model may have at most {MAX_TOKENS:,} tokens; read long lists as data"
    return ModelError(message, source, span_of(token))
