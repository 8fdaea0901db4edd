"""Guaranteed bounds on the posterior of a probabilistic program."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from surebound.errors import ImpossibleEvidenceError, ModelError, SureboundError, UsageError

if TYPE_CHECKING:
    from surebound.language.model import Model
    from surebound.language.reading import load, parse
    from surebound.report.json_reading import load_result

# Imported on first use, so that `import surebound` costs nothing.
_MODULE_OF = {
    "Model": "surebound.language.model",
    "load": "surebound.language.reading",
    "load_result": "surebound.report.json_reading",
    "parse": "surebound.language.reading",
}

__all__ = [
    "ImpossibleEvidenceError",
    "Model",
    "ModelError",
    "SureboundError",
    "UsageError",
    "load",
    "load_result",
    "parse",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'surebound' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
