"""Errors, warnings and faded branches, from reading, from types and from the analysis."""

from __future__ import annotations

from collections.abc import Iterator

from lsprotocol import types
from lsprotocol.types import DiagnosticSeverity as Severity

from surebound.source import Span
from surebound_lsp.jobs import Outcome
from surebound_lsp.snapshot import Snapshot

_UNTAKEN = "untaken"
_SEVERITIES = {
    "error": Severity.Error,
    "impossible-evidence": Severity.Error,
    "loose": Severity.Information,  # the model is fine; the budget was short
    _UNTAKEN: Severity.Hint,
}

_Finding = tuple[Span | None, str, str]  # its place, code and message


def diagnostics(snapshot: Snapshot, outcome: Outcome) -> list[types.Diagnostic]:
    findings: list[_Finding] = [(e.span, "error", e.message) for e in snapshot.reading.errors]
    findings += [(w.span, w.kind, w.message) for w in snapshot.reading.model.warnings]
    # With errors, the tree is partly a guess, and so is all that follows from it.
    if not snapshot.reading.errors:
        findings += _behaviour(snapshot, outcome)
    return [_diagnostic(snapshot, *finding) for finding in dict.fromkeys(findings)]


def _behaviour(snapshot: Snapshot, outcome: Outcome) -> Iterator[_Finding]:
    result = outcome.result
    untaken = [*snapshot.typing.untaken_branches]
    untaken += result.coverage.untaken_branches if result else ()
    for span in untaken:
        yield span, _UNTAKEN, "this branch is never taken"
    # Whatever else a run in progress warns of, its next round may mend.
    warnings = [
        warning
        for warning in (result.warnings if result else ())
        if warning.kind == "stuck" or not outcome.running
    ]
    yield from ((warning.span, warning.kind, warning.message) for warning in warnings)
    settled = {warning.span for warning in warnings if warning.kind == "stuck"}
    for span, reason in snapshot.typing.stuck:
        unreachable = any(each.start <= span.start and span.end <= each.end for each in untaken)
        if span not in settled and not unreachable:
            yield span, "stuck", reason
    if fault := outcome.fault:
        yield fault.span, fault.code, fault.message


def _diagnostic(snapshot: Snapshot, span: Span | None, code: str, message: str) -> types.Diagnostic:
    span = span or snapshot.result.span
    if code != _UNTAKEN:  # a squiggle under a whole function would hide the rest
        span = Span(span.start, min(span.end, snapshot.positions.line_end(span.start)))
    return types.Diagnostic(
        snapshot.positions.range(span),
        message,
        severity=_SEVERITIES.get(code, Severity.Warning),
        code=None if code == "error" else code,
        source="surebound",
        tags=[types.DiagnosticTag.Unnecessary] if code == _UNTAKEN else None,
    )
