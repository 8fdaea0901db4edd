"""What the server and its worker process say to each other."""

from __future__ import annotations

import pickle
import struct
from dataclasses import dataclass
from pathlib import Path

from surebound.result import Result
from surebound.source import Source, Span
from surebound_lsp.settings import Settings

LENGTH = struct.Struct("!Q")  # of the pickle that follows


@dataclass(frozen=True)
class Job:
    source: Source
    folder: Path | None
    settings: Settings


@dataclass(frozen=True)
class Fault:
    """Why an analysis gave no final bounds."""

    code: str
    message: str
    span: Span | None = None


@dataclass(frozen=True)
class Outcome:
    """How far the analysis of one text has come."""

    result: Result | None = None  # sound, even while running or after a fault
    running: bool = False
    fault: Fault | None = None


def framed(message: Job | Outcome) -> bytes:
    body = pickle.dumps(message)
    return LENGTH.pack(len(body)) + body
