"""The standard streams: results go to standard output, and all else to standard error."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO

from surebound.errors import SureboundError, UsageError
from surebound.report.messages import error_text, printable, warning_text
from surebound.result import ModelWarning
from surebound.source import Source


def prepare() -> None:
    """Make the streams safe to write any text to, even those that the caller closed."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.TextIOWrapper(io.FileIO(os.devnull, "w"), errors="replace"))
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def shows_blocks() -> bool:
    """Whether standard output's encoding has the characters that bars are drawn with."""
    return (sys.stdout.encoding or "").lower().startswith("utf")


def print_result(text: str) -> None:
    try:
        _write(sys.stdout, text)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UsageError(f"cannot write the output: {str(error.strerror).lower()}") from error


def print_note(text: str) -> None:
    # The results matter more than a note that nobody is reading.
    with suppress(OSError):
        _write(sys.stderr, text + "\n")


def print_error(error: SureboundError) -> None:
    print_note(error_text(error))


def print_warning(message: str) -> None:
    print_note(printable(f"surebound: warning: {message}"))


def print_warnings(warnings: Iterable[ModelWarning], source: Source) -> None:
    for warning in warnings:
        print_note(warning_text(warning, source))


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # Else Python tries again as it exits, and prints that failure.
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
