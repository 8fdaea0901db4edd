"""What functions and distributions have in common: a signature and a domain."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from surebound_solver.expressions.graph import Expr


@dataclass(frozen=True)
class Domain:
    """Conditions that must all hold."""

    positive: tuple[Expr, ...] = ()
    nonnegative: tuple[Expr, ...] = ()
    nonzero: tuple[Expr, ...] = ()
    integer: tuple[Expr, ...] = ()
    # Where a condition fails, the value may exist after all if the first is an integer, or the
    # second is 0.
    loophole: tuple[Expr, Expr] | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Builtin:
    name: str
    parameters: tuple[str, ...]
    meaning: str
    requirement: str = ""  # the domain, in words
    domain: Callable[..., Domain] = lambda *_: Domain()  # on expressions
    is_defined: Callable[..., Any] = lambda *arrays: np.full(np.broadcast(*arrays).shape, True)

    @property
    def stuck_reason(self) -> str:
        return f"{self.name}({', '.join(self.parameters)}) needs {self.requirement}"


def is_whole(array: Any) -> Any:
    return np.isfinite(array) & (array == np.floor(array))
