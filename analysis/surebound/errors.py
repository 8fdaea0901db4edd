"""Every fault that the library reports."""

from __future__ import annotations

from surebound.source import Source, Span


class SureboundError(Exception):
    """A fault in a model, in samples or in a call, with its place where it has one."""

    def __init__(self, message: str, source: Source | None = None, span: Span | None = None):
        super().__init__(message, source, span)
        self.message = message
        self.source = source
        self.span = span

    def __str__(self) -> str:
        if self.source is None:
            return self.message
        if self.span is None:
            return f"{self.source.name}: {self.message}"
        line, column = self.source.locate(self.span.start)
        return f"{self.source.name}:{line}:{column}: {self.message}"


class UsageError(SureboundError):
    """An argument that makes no sense."""


class ModelError(SureboundError):
    """A fault in a model."""


class ImpossibleEvidenceError(ModelError):
    """The evidence is proved to be 0, so there is no posterior."""


class DataError(SureboundError):
    """A fault in samples or data."""
