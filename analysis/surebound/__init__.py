"""Guaranteed bounds on the posterior of a probabilistic program."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from surebound.errors import (
    DataError,
    ImpossibleEvidenceError,
    ModelError,
    SureboundError,
    UsageError,
)

if TYPE_CHECKING:
    from surebound.analysis import analyse
    from surebound.language.model import Model
    from surebound.language.reading import load, parse
    from surebound.report.json_reading import load_result
    from surebound.result import Bin, Bounds, Result
    from surebound.samplers.checking import check
    from surebound.samplers.simulating import simulate
    from surebound.samplers.simulation import Simulation
    from surebound.samplers.verdict import Check

# Imported on first use, so that `import surebound` costs nothing.
_MODULE_OF = {
    "Bin": "surebound.result",
    "Bounds": "surebound.result",
    "Check": "surebound.samplers.verdict",
    "Model": "surebound.language.model",
    "Result": "surebound.result",
    "Simulation": "surebound.samplers.simulation",
    "analyse": "surebound.analysis",
    "check": "surebound.samplers.checking",
    "load": "surebound.language.reading",
    "load_result": "surebound.report.json_reading",
    "parse": "surebound.language.reading",
    "simulate": "surebound.samplers.simulating",
}

__all__ = [
    "Bin",
    "Bounds",
    "Check",
    "DataError",
    "ImpossibleEvidenceError",
    "Model",
    "ModelError",
    "Result",
    "Simulation",
    "SureboundError",
    "UsageError",
    "analyse",
    "check",
    "load",
    "load_result",
    "parse",
    "simulate",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'surebound' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
