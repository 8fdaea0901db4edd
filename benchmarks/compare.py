"""How long `auto`, the paper's method and likelihood weighting need for bounds of one width.

    python benchmarks/compare.py                      every example
    python benchmarks/compare.py pedestrian --gap 1e-6

The width is the gap: the sum over the bins of `upper - lower`, or of a 99% confidence interval's
length for the sampler. Every method runs in this process, after the imports.
"""

import argparse
import itertools
import math
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import surebound

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
NORMAL_QUANTILE = 2.5758  # for 99%, two-sided
BATCH = 200_000
STEP_CAP = 200  # longer runs have no weight in any example, and would only slow the sampler


@dataclass(frozen=True)
class Attempt:
    gap: float
    seconds: float

    def cell(self, wanted, baseline=None):
        if self.gap > wanted:
            return f"only {self.gap:.2g}"
        ratio = f" ({self.seconds / baseline.seconds:,.1f}x)" if baseline else ""
        return f"{self.seconds:.3f} s{ratio}"


def timed(model, **options):
    started = time.perf_counter()
    result = surebound.analyse(model, **options)
    return result, Attempt(result.gap, time.perf_counter() - started)


def papers_method(model, gap, timeout):
    """Raises the effort until the gap is met. Only the last run counts, as if it were guessed."""
    best, deadline = Attempt(math.inf, 0.0), time.perf_counter() + 2 * timeout
    for level in range(16):
        effort = replace(
            model.settings,
            depth=int(20 * 1.4**level),
            splits=10_000 * 4**level,
            epsilon_score=0.1 / 4**level,
            epsilon_var=0.2 / 4**level,
        )
        _, attempt = timed(replace(model, settings=effort), method="polytopes", timeout=timeout)
        best = min(best, attempt, key=lambda each: each.gap)
        if best.gap <= gap or time.perf_counter() > deadline:
            break
    return best


def likelihood_weighting(model, edges, gap, timeout):
    """Self-normalised estimates, with intervals by the delta method."""
    started, shift = time.perf_counter(), None
    weights, squares = np.zeros(len(edges) + 1), np.zeros(len(edges) + 1)
    for seed in itertools.count():
        draws = surebound.simulate(model, runs=BATCH, seed=seed, max_steps=STEP_CAP)
        shift = draws.log_weights.max() if shift is None else shift
        scaled = np.exp(draws.log_weights - shift)
        cells = np.searchsorted(edges, draws.values, side="right") - (draws.values == edges[-1])
        weights += np.bincount(cells, scaled, len(weights))
        squares += np.bincount(cells, scaled**2, len(weights))
        shares = weights / weights.sum()
        variances = squares * (1 - shares) ** 2 + (squares.sum() - squares) * shares**2
        width = 2 * NORMAL_QUANTILE * np.sqrt(variances[1:-1]).sum() / weights.sum()
        seconds = time.perf_counter() - started
        if width <= gap or seconds > timeout:
            return Attempt(width, seconds)
    raise AssertionError("unreachable")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("names", nargs="*", help="examples; all by default")
    parser.add_argument("--gap", type=float, default=1e-3)
    parser.add_argument("--timeout", type=float, default=10.0, help="seconds for each method")
    options = parser.parse_args()
    names = options.names or sorted(path.stem for path in EXAMPLES.glob("*.spcf"))

    warm_up = surebound.parse("let x = sample in condition(x * x < 0.5 and x * sample > 0.1); x")
    surebound.analyse(warm_up, tolerance=0.1)
    surebound.analyse(surebound.parse("score(sample + sample)"), method="polytopes", bins=(0, 2, 1))
    print(f"| Gap {options.gap:g} | `auto` | The paper's method | Likelihood weighting |")
    print("|---|---|---|---|")
    for name in names:
        model = surebound.load(EXAMPLES / f"{name}.spcf")
        result, auto = timed(model, method="auto", tolerance=options.gap, timeout=options.timeout)
        edges = np.array([each.left for each in result.bins] + [result.bins[-1].right])
        others = (
            papers_method(model, options.gap, options.timeout),
            likelihood_weighting(model, edges, options.gap, options.timeout),
        )
        cells = [auto.cell(options.gap), *(other.cell(options.gap, auto) for other in others)]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
