"""What a simulation returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Simulation:
    """Independent weighted draws: one for each run that ended with a positive weight."""

    values: NDArray[np.float64] = field(repr=False)
    log_weights: NDArray[np.float64] = field(repr=False)
    runs: int  # len(values) + rejected + stuck + capped
    rejected: int  # scored 0, or failed a `condition`
    stuck: int  # left a domain, or scored a negative number
    capped: int  # given up after `max_steps`; the draws are biased if these would have ended
    max_steps: int
    seed: int

    @property
    def weights(self) -> NDArray[np.float64]:
        """The weights, scaled to add up to 1."""
        scaled: NDArray[np.float64] = np.exp(self.log_weights - self._log_total())
        return scaled

    @property
    def effective_draws(self) -> float:
        return float(1 / np.sum(self.weights**2)) if len(self.values) else 0.0

    @property
    def log_evidence(self) -> float:
        """An estimate, not a bound: the log of the mean weight of all runs."""
        return self._log_total() - math.log(self.runs)

    def to_csv(self) -> str:
        """The draws as a table that `check` reads."""
        header = f"# runs: {self.runs}\n# seed: {self.seed}\n# capped: {self.capped}\n"
        rows = map("{!r},{!r}\n".format, self.values.tolist(), self.log_weights.tolist())
        return header + "value,log_weight\n" + "".join(rows)

    def _log_total(self) -> float:
        largest = float(self.log_weights.max(initial=-math.inf))
        if math.isinf(largest):
            return largest
        return largest + math.log(np.exp(self.log_weights - largest).sum())
