"""From frequencies and bounds to a verdict, and the reason for it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from surebound.report.digits import lower_text, upper_text
from surebound.samplers.draws import Draws
from surebound.samplers.frequencies import Frequencies, measure
from surebound.samplers.ranges import Ranges
from surebound.samplers.verdict import RangeCheck, Verdict

_DRAWS_TO_REFUTE = 50  # with fewer, an autocorrelation time is a guess
_DRAWS_TO_ACCEPT = 200
_WIDEST_BOUNDS = 0.05
_HEAVIEST_DRAW = 0.025
_LEAST_IN_BINS = 0.01
_MOST_SINGLE_CHAINS = 32
_MISSING_MODE = 0.05


class Comparison:
    def __init__(self, draws: Draws, ranges: Ranges, alpha: float):
        self._draws, self._ranges, self._alpha = draws, ranges, alpha
        self.frequencies = measure(draws.values, draws.weights, ranges, alpha)
        # Had the capped runs ended, they could have moved any frequency by about their weight.
        # It is doubled because their number is itself a sample.
        capped_weight = 2 * draws.capped * float(draws.weights.max())
        self._capped_share = capped_weight / (1 + capped_weight)
        self._refuted = self._misses(self.frequencies, self._capped_share)
        self.faults = self._worst_first(self._refuted, self.frequencies)

    def describe(self, index: int) -> RangeCheck:
        ranges, found = self._ranges, self.frequencies
        columns = (ranges.lower, ranges.upper, found.share, found.lower, found.upper)
        lower, upper, share, least, most = (float(column[index]) for column in columns)
        left, right = ranges.ends(index)
        refuted = bool(self._refuted[index])
        return RangeCheck(
            left, right, lower, upper, share, least, most, refuted, ranges.name(index)
        )

    def judge(self) -> tuple[Verdict, str]:
        if self.faults:
            return "refuted", self._refutation()
        doubt = self._lone_chain() or self._too_few() or self._capped() or self._too_loose()
        if doubt:
            return "inconclusive", doubt
        found = self.frequencies
        error = np.maximum(found.upper - self._ranges.lower, self._ranges.upper - found.lower)
        return "consistent", (
            "no bin or cumulative range is at fault; in each, the sampler's probability is within "
            f"{upper_text(float(error.max()), 2)} of the true one."
        )

    def _misses(self, found: Frequencies, allowance: float) -> NDArray[np.bool_]:
        ranges = self._ranges
        is_impossible: NDArray[np.bool_] = (ranges.upper == 0) & (found.lower > 0)
        if found.effective_draws < _DRAWS_TO_REFUTE:
            return is_impossible
        is_over: NDArray[np.bool_] = found.lower * (1 - allowance) > ranges.upper
        is_under: NDArray[np.bool_] = found.upper + allowance * (1 - found.upper) < ranges.lower
        return is_impossible | is_over | is_under

    def _worst_first(self, refuted: NDArray[np.bool_], found: Frequencies) -> list[int]:
        ranges = self._ranges
        distance = np.maximum(found.share - ranges.upper, ranges.lower - found.share)
        indices = np.flatnonzero(refuted)
        order = np.lexsort((-distance[indices], indices >= ranges.cell_count))
        return [int(index) for index in indices[order]]

    def _contrast(self, index: int, found: Frequencies) -> str:
        share, ranges = found.share[index], self._ranges
        if share > ranges.upper[index]:
            truth = f"at most {upper_text(float(ranges.upper[index]), 4)}"
        else:
            truth = f"at least {lower_text(float(ranges.lower[index]), 4)}"
        return f"{ranges.name(index)} a frequency of {share:.4g}, but its probability is {truth}"

    def _refutation(self) -> str:
        reason = f"the samples give {self._contrast(self.faults[0], self.frequencies)}."
        lower = self._ranges.lower
        is_missed = self._refuted & (self.frequencies.share < lower / 20)
        missed = float(lower[: self._ranges.cell_count] @ is_missed[: self._ranges.cell_count])
        if missed >= _MISSING_MODE:
            reason += (
                f" They all but miss ranges that hold {int(100 * missed)}% of the probability, "
                "as when a chain stays in one mode."
            )
        return reason

    def _lone_chain(self) -> str | None:
        """Chains that are wrong in different ways can add up to the right frequencies."""
        count = len(self._draws.chain_lengths)
        if count == 1:
            return None
        for number, (values, weights) in enumerate(self._draws.chains(), start=1):
            if number > _MOST_SINGLE_CHAINS or not weights.any():
                continue
            found = measure(values, weights / weights.sum(), self._ranges, self._alpha / count)
            if faults := self._worst_first(self._misses(found, self._capped_share), found):
                return (
                    f"the chains disagree, as when a chain stays in one mode: chain {number} of "
                    f"{count} gives {self._contrast(faults[0], found)}."
                )
        return None

    def _too_few(self) -> str | None:
        found, count = self.frequencies, len(self._draws.values)
        if found.effective_draws >= _DRAWS_TO_ACCEPT:
            if found.unseen_weight <= _HEAVIEST_DRAW:
                return None
            return "a few draws carry too much of the weight. Draw more, or widen the proposal."
        if found.autocorrelation_time > max(3, count / found.independent_draws):
            advice = (
                "The draws are strongly correlated, as when a chain stays in one mode or moves "
                "slowly, or when they have been sorted."
            )
        elif found.independent_draws < count / 3:
            advice = "A few draws carry most of the weight."
        else:
            advice = "Draw more."
        return (
            f"too few effective draws: {int(found.effective_draws)} of {count:,}, where "
            f"{_DRAWS_TO_ACCEPT} are needed. {advice}"
        )

    def _capped(self) -> str | None:
        if faults := self._worst_first(self._misses(self.frequencies, 0), self.frequencies):
            return (
                f"the samples give {self._contrast(faults[0], self.frequencies)}. The "
                f"{self._draws.capped:,} capped runs could explain that: raise the step cap."
            )
        return None

    def _too_loose(self) -> str | None:
        ranges = self._ranges
        widest = int(np.argmax(ranges.upper - ranges.lower))
        lower, upper = float(ranges.lower[widest]), float(ranges.upper[widest])
        if upper - lower > _WIDEST_BOUNDS:
            return (
                f"the bounds are too loose to tell: {ranges.name(widest)} has a probability from "
                f"{lower_text(lower, 3)} to {upper_text(upper, 3)}. Give the analysis more time "
                "or a smaller tolerance."
            )
        if ranges.upper[ranges.all_bins] < _LEAST_IN_BINS:
            return (
                f"the bins, {ranges.name(ranges.all_bins)}, hold almost none of the probability. "
                "Choose bins that cover it."
            )
        return None
