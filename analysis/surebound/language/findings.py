"""The errors and warnings that reading one model turns up."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches

from surebound.errors import ModelError
from surebound.limits import MAX_ERRORS
from surebound.result import ModelWarning, WarningKind
from surebound.source import Source, Span

_LONGEST_QUOTE = 40


class Findings:
    def __init__(self, source: Source):
        self.source = source
        self.errors: list[ModelError] = []
        self.warnings: list[ModelWarning] = []
        self._repaired: list[Span] = []

    @property
    def full(self) -> bool:
        return len(self.errors) >= MAX_ERRORS

    def takes_error_at(self, span: Span) -> bool:
        return not self.full and not self._is_repaired(span)

    def error(self, span: Span, message: str) -> None:
        if self.takes_error_at(span):
            self.errors.append(ModelError(message, self.source, span))

    def warn(self, span: Span, kind: WarningKind, message: str) -> None:
        if len(self.warnings) < MAX_ERRORS and not self._is_repaired(span):
            self.warnings.append(ModelWarning.at(self.source, span, kind, message))

    def distrust(self, repaired: Iterable[Span]) -> None:
        """Drop later findings in text whose structure the parser had to guess."""
        self._repaired.extend(repaired)

    def quote(self, span: Span) -> str:
        return quote(self.source.text[span.start : min(span.end, span.start + 200)])

    def _is_repaired(self, span: Span) -> bool:
        return any(span.start <= other.end and other.start <= span.end for other in self._repaired)


def quote(text: str) -> str:
    """A piece of a model as a message shows it: short, on one line, free of control codes."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in " ".join(text.split()))
    return f"`{shown}`" if len(shown) <= _LONGEST_QUOTE else f"`{shown[:_LONGEST_QUOTE]}…`"


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that a misspelt one most likely stands for, whatever its letter case."""
    spellings = {name[:_LONGEST_QUOTE].casefold(): name for name in known}
    found = get_close_matches(word[:_LONGEST_QUOTE].casefold(), spellings, 1, cutoff)
    return spellings[found[0]] if found else None


def either(choices: list[str]) -> str:
    return choices[0] if len(choices) == 1 else f"{', '.join(choices[:-1])} or {choices[-1]}"
