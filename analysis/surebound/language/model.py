"""A parsed and type-checked model."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from flint import fmpq

from surebound.language.syntax import Condition, Expression, Observe, Score, walk
from surebound.result import ModelWarning
from surebound.source import Source

Method = Literal["auto", "polytopes", "boxes"]


@dataclass(frozen=True)
class Settings:
    """What a model's header asks for."""

    bins: tuple[fmpq, fmpq, fmpq] | None = None  # left, right, step
    method: Method = "auto"
    depth: int = 20
    splits: int = 10_000
    epsilon_score: float = 0.025
    epsilon_var: float = 0.05


@dataclass(frozen=True, eq=False)
class Model:
    source: Source
    program: Expression = field(repr=False)
    settings: Settings = Settings()
    warnings: tuple[ModelWarning, ...] = ()  # found while reading, such as a misspelt setting

    @cached_property
    def conditioned(self) -> bool:
        return any(isinstance(node, Score | Observe | Condition) for node in walk(self.program))
