"""What a check of samples returns."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from surebound.report.digits import bracket, lower_text, upper_text
from surebound.result import Result

Verdict = Literal["consistent", "refuted", "inconclusive"]

_FAULTS_SHOWN = 10


@dataclass(frozen=True)
class RangeCheck:
    """The samples' share of `[left, right)`, beside its guaranteed probability.

    Probabilities are among the runs that end, as samples are. An end may be infinite.
    """

    left: float
    right: float
    lower: float  # guaranteed
    upper: float
    frequency: float
    frequency_lower: float  # the confidence interval, which holds for all ranges at once
    frequency_upper: float
    refuted: bool
    name: str  # such as "[0.5, 1)" or "(-inf, 0.5)"

    @property
    def excess(self) -> float:
        """How far the frequency is above the bounds (positive) or below them (negative)."""
        return max(self.frequency - self.upper, 0.0) + min(self.frequency - self.lower, 0.0)

    def to_json(self) -> dict[str, Any]:
        ends = {"left": self.left, "right": self.right}
        unbounded = {key: None for key, end in ends.items() if math.isinf(end)}
        return asdict(self) | unbounded | {"excess": self.excess}


@dataclass(frozen=True, repr=False)
class Check:
    verdict: Verdict
    reason: str  # a sentence or two, whatever the verdict
    alpha: float
    origin: str  # what was read, such as "column 'mu' of draws.csv, weighted by 'weight'"
    draws: int
    chains: int
    effective_draws: float
    bins: tuple[RangeCheck, ...]  # one for each of `result.bins`
    faults: tuple[RangeCheck, ...]  # refuted bins, then refuted cumulative ranges; worst first
    result: Result = field(compare=False)

    def to_json(self) -> dict[str, Any]:
        """Plain data, in which `None` stands for an infinite end."""
        return {
            "version": 1,
            "verdict": self.verdict,
            "reason": self.reason,
            "alpha": self.alpha,
            "origin": self.origin,
            "draws": self.draws,
            "chains": self.chains,
            "effective_draws": self.effective_draws,
            "faults": [fault.to_json() for fault in self.faults],
            "bins": [bin_.to_json() for bin_ in self.bins],
        }

    def __repr__(self) -> str:
        return f"<Check {self.verdict}: {self.reason}>"

    def __str__(self) -> str:
        chains = f" in {self.chains} chains" if self.chains > 1 else ""
        lines = [
            f"{self.verdict}: {self.reason}",
            f"Draws: {self.draws:,}{chains} from {self.origin}; "
            f"{int(self.effective_draws):,} effective. Level: {self.alpha:g}.",
        ]
        if self.faults:
            lines += ["", *_table(self.faults[:_FAULTS_SHOWN])]
        if len(self.faults) > _FAULTS_SHOWN:
            lines.append(f"and {len(self.faults) - _FAULTS_SHOWN:,} more")
        return "\n".join(lines)


def _table(faults: tuple[RangeCheck, ...]) -> list[str]:
    rows = [("range", "guaranteed", "frequency", "confidence interval", "off by")]
    rows += [
        (
            fault.name,
            _outward(fault.lower, fault.upper),
            f"{fault.frequency:.4g}",
            _outward(fault.frequency_lower, fault.frequency_upper),
            f"{fault.excess:+.2g}",
        )
        for fault in faults
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _outward(lower: float, upper: float) -> str:
    return bracket(lower_text(lower, 4), upper_text(upper, 4))
