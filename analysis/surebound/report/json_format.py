"""Results as JSON."""

from __future__ import annotations

import json
import math
from dataclasses import asdict
from typing import Any

from surebound.report.digits import lossless_lower, lossless_upper
from surebound.result import Bounds, Result

VERSION = 1
Json = dict[str, Any]


def to_json(result: Result) -> Json:
    """Every field but `coverage`. `None` stands for an infinite bound."""
    summary = result.summary
    return {
        "version": VERSION,
        "name": result.name,
        "method": result.method,
        "conditioned": result.conditioned,
        "bins": [record_json(each) for each in result.bins],
        "outside": record_json(result.outside),
        "below": record_json(result.below),
        "above": record_json(result.above),
        "log_evidence": _logarithm_json(result.log_evidence),
        "log_masses": [_logarithm_json(each) for each in result.log_masses],
        "summary": {
            "mean": record_json(summary.mean),
            "standard_deviation": record_json(summary.standard_deviation),
            "quantiles": [record_json(each) for each in summary.quantiles],
        },
        "probability": result.probability and record_json(result.probability),
        "gap": result.gap,
        "converged": result.converged,
        "interrupted": result.interrupted,
        "seconds": result.seconds,
        "paths": record_json(result.paths),
        "warnings": [record_json(each) for each in result.warnings],
    }


def record_json(record: Any) -> Json:
    """The fields of a dataclass, with `None` for each infinity."""
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in asdict(record).items()
    }


def _logarithm_json(logarithm: Bounds) -> Json:
    # An upper bound of null would otherwise read as +inf.
    return record_json(logarithm) | ({"zero": True} if logarithm.upper == -math.inf else {})


def json_text(value: Json) -> str:
    """JSON whose bounds hold as exact decimals and also once they are read into floats.

    `json.dumps` will not do: a float's shortest decimal may lie on either side of it.
    """
    members = []
    for key, member in value.items():
        if member and isinstance(member, list):
            text = "[\n" + ",\n".join(f"    {_inline(key, each)}" for each in member) + "\n  ]"
        else:
            text = _inline(key, member)
        members.append(f'  "{key}": {text}')
    return "{\n" + ",\n".join(members) + "\n}\n"


def _inline(key: str, value: object) -> str:
    if isinstance(value, dict):
        members = (f'"{name}": {_inline(name, member)}' for name, member in value.items())
        return "{" + ", ".join(members) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_inline(key, each) for each in value) + "]"
    if isinstance(value, float) and key.endswith("lower"):
        return lossless_lower(value)
    if isinstance(value, float) and key.endswith(("upper", "gap")):
        return lossless_upper(value)
    return json.dumps(value, allow_nan=False)
