"""Many runs of one program that advance together: their weights, steps and fates."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

# The numbers of some runs of a batch, in rising order. Equal sets are mostly the same object.
Runs = NDArray[np.intp]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

NO_RUNS: Runs = np.arange(0)


class Batch:
    def __init__(self, size: int, max_steps: int):
        self.everyone: Runs = np.arange(size)
        self.active = self.everyone  # the runs that are at the expression being evaluated
        self.log_weights = np.zeros(size)
        self.rejected = self.stuck = self.capped = 0
        self.total_steps = 0
        self._max_steps = max_steps
        self._steps = np.zeros(size, dtype=np.int64)
        # Steps are counted once for all of `_stepping`, and shared out when that set changes.
        self._stepping, self._unshared, self._headroom = self.everyone, 0, max_steps
        self._scratch = np.empty(size, dtype=np.intp)

    def positions(self, runs: Runs, among: Runs) -> NDArray[np.intp]:
        """Where each of `runs` stands in `among`, which holds them all."""
        if among is self.everyone:
            return runs
        if len(among) < 256 or 16 * len(runs) < len(among):
            return among.searchsorted(runs)
        self._scratch[among] = self.everyone[: len(among)]
        return self._scratch.take(runs)

    def select(self, mask: Mask | bool) -> Runs:
        """The active runs for which `mask` holds. It may be one truth value for them all."""
        if not isinstance(mask, np.ndarray) or not mask.ndim:
            return self.active if mask else NO_RUNS
        chosen = mask.nonzero()[0]
        return self.active if len(chosen) == len(self.active) else self.active.take(chosen)

    def require(self, is_defined: Mask | bool) -> bool:
        """Ends the other runs as stuck, and says whether there were none."""
        stuck = self._keep(is_defined)
        self.stuck += stuck
        return not stuck

    def weigh(self, log_weights: Floats | float) -> None:
        if self.active is self.everyone:
            self.log_weights += log_weights
        else:
            self.log_weights[self.active] += log_weights
        self.rejected += self._keep(log_weights != -np.inf)

    def reject(self, runs: Runs) -> None:
        self.rejected += len(runs)

    def step(self) -> None:
        """Counts one step of each active run, and gives up those that have none left."""
        self.total_steps += len(self.active)
        if self._stepping is not self.active or self._unshared == self._headroom:
            self._steps[self._stepping] += self._unshared
            taken = self._steps.take(self.active)
            self._headroom = self._max_steps - int(taken.max())
            if not self._headroom:
                self.capped += self._keep(taken < self._max_steps)
                self._headroom = 1
            self._stepping, self._unshared = self.active, 0
        self._unshared += 1

    def _keep(self, mask: Mask | bool) -> int:
        before = len(self.active)
        self.active = self.select(mask)
        return before - len(self.active)


def union(parts: list[Runs], within: Runs) -> Runs:
    """Of disjoint parts of `within`."""
    filled = [part for part in parts if len(part)]
    if sum(map(len, filled)) == len(within):
        return within
    if len(filled) < 2:
        return filled[0] if filled else NO_RUNS
    return np.sort(np.concatenate(filled), kind="stable")
