"""Errors and warnings as a terminal shows them: the place, the message, the line and a caret."""

from __future__ import annotations

import unicodedata

from surebound.errors import SureboundError
from surebound.result import ModelWarning
from surebound.source import Source, Span

_CONTEXT = 60  # characters of a long line that are shown on each side of the place


def error_text(error: SureboundError) -> str:
    if error.source is None:
        return "\n".join(printable(line) for line in f"surebound: error: {error}".split("\n"))
    if error.span is None:
        return printable(f"{error.source.name}: error: {error.message}")
    return _at(error.source, error.span, f"error: {error.message}")


def warning_text(warning: ModelWarning, source: Source) -> str:
    return _at(source, warning.span, f"warning: {warning.message}")


def printable(text: str) -> str:
    """`text` without what would steer a terminal or spoil an XML file."""
    return "".join(
        each if each.isprintable() else " " if each.isspace() else "\ufffd" for each in text
    )


def _at(source: Source, span: Span, message: str) -> str:
    number, column = source.locate(span.start)
    heading = printable(f"{source.name}:{number}:{column}: {message}")
    line, start = source.line(number), column - 1
    before, after = line[:start], line[start:]
    marked = after[: min(span.end - span.start, _CONTEXT)]
    if len(before) > _CONTEXT + 3:
        before = "..." + before[-_CONTEXT:]
    if len(after) > _CONTEXT + 3:
        after = after[:_CONTEXT] + "..."
    before, marked, after = (
        printable(part.replace("\t", "    ")) for part in (before, marked, after)
    )
    carets = " " * _width(before) + "^" * max(1, _width(marked))
    return f"{heading}\n {number} | {before}{after}\n {' ' * len(str(number))} | {carets}"


def _width(text: str) -> int:
    """In a terminal's cells."""
    return sum(
        0 if unicodedata.combining(each) else 2 if unicodedata.east_asian_width(each) in "WF" else 1
        for each in text
    )
