"""Every way in which the methods and the simulations of one program disagree."""

import math
import traceback
from itertools import combinations

import numpy as np

import surebound
from surebound.result import Bounds

from .concrete import ROUNDING
from .tally import SURPRISE, edges_of, tallies

METHODS = ("auto", "polytopes", "boxes")


def disagreements(program, *, methods=METHODS, timeout=1.0, runs=1000, vector_runs=40_000):
    """One line for each, which starts with the names of those that disagree, and a colon."""
    model = surebound.parse(program.text)
    counts = tallies(model, program.weights_are_at_most_one, runs=runs, vector_runs=vector_runs)
    cell_count = len(edges_of(model)) + 1
    views = {tally.name: estimates(tally, cell_count, model.conditioned) for tally in counts}
    found = []
    for method in methods:
        try:
            result = surebound.analyse(
                model, method=method, timeout=timeout, tolerance=1e-3, jobs=1
            )
        except surebound.ImpossibleEvidenceError:
            views[method] = {"log evidence": Bounds(-math.inf, -math.inf)}
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            found.append(f"{method} raised {type(error).__name__} in {place.name}: {error}")
        else:
            views[method] = quantities(result)
            found += [f"{method}: {fault}" for fault in incoherences(result)]
            for tally in counts:
                faults = summary_faults(result, tally)
                found += [f"{method} and {tally.name}: {fault}" for fault in faults]
    return found + list(conflicts(views))


def conflicts(views):
    for (name, ours), (other, theirs) in combinations(views.items(), 2):
        for quantity in ours:
            a, b = ours[quantity], theirs.get(quantity)
            if b is not None and (a.lower > b.upper or b.lower > a.upper):
                yield (
                    f"{name} and {other}: {quantity} is in [{a.lower}, {a.upper}] "
                    f"and in [{b.lower}, {b.upper}]"
                )


def quantities(result):
    bins = range(1, len(result.bins) + 1)
    names = [f"bin {i}" for i in bins] + ["outside"]
    return {
        **dict(zip(names, [*result.bins, result.outside], strict=True)),
        **{
            f"log mass of {name}": mass for name, mass in zip(names, result.log_masses, strict=True)
        },
        **{f"quantile {each.level}": each for each in result.summary.quantiles},
        "below": result.below,
        "above": result.above,
        "log evidence": result.log_evidence,
        "mean": result.summary.mean,
        "standard deviation": result.summary.standard_deviation,
    }


def estimates(tally, cell_count, is_conditioned):
    """Confidence intervals, named as in `quantities`."""
    last = cell_count - 1
    events = {f"bin {i}": [i] for i in range(1, last)}
    events |= {"outside": [0, last], "below": [0], "above": [last]}
    found = {"log evidence": logarithm(tally.mass(len(tally.values), len(tally.values)))}
    for name, cells in events.items():
        counts = tally.in_cells(cells)
        found[name] = tally.probability(*counts) if is_conditioned else tally.mass(*counts)
        found[f"log mass of {name}"] = logarithm(tally.mass(*counts))
    return found


def logarithm(bounds):
    return Bounds(*(math.log(end) if end else -math.inf for end in (bounds.lower, bounds.upper)))


def incoherences(result):
    for name, bounds in quantities(result).items():
        if not bounds.lower <= bounds.upper:
            yield f"{name} is in the empty [{bounds.lower}, {bounds.upper}]"
    parts = [*result.bins, result.outside]
    if not all(part.lower >= 0 and part.upper <= 1 for part in parts):
        yield "a probability's bounds leave [0, 1]"
    if math.fsum(part.lower for part in parts) > 1:
        yield "the lower bounds add up to more than 1"
    if result.conditioned and math.fsum(part.upper for part in parts) < 1:
        yield "the upper bounds add up to less than 1"


def summary_faults(result, tally):
    warned = any(warning.kind == "stuck" for warning in result.warnings)
    if tally.stuck and result.converged and not warned:  # a time-out can come before the place
        yield f"no warning, though {tally.stuck} runs got stuck"
    values = tally.values
    for quantile in result.summary.quantiles:
        # At most `level` lies below the quantile, and at least `level` at or below it.
        under = int(np.sum(values < quantile.lower - ROUNDING * (1 + abs(quantile.lower))))
        within = int(np.sum(values <= quantile.upper + ROUNDING * (1 + abs(quantile.upper))))
        share = tally.probability(under, within)
        if not share.lower <= quantile.level <= share.upper:
            yield f"quantile {quantile.level} is not in [{quantile.lower}, {quantile.upper}]"

    # Samples say nothing certain about the moments of an unbounded result.
    if result.outside.upper or not tally.is_complete or tally.unknown + tally.misled:
        return
    if len(values) > 1:
        # Hoeffding's inequality for the mean, Maurer and Pontil's for the deviation.
        span = result.bins[-1].right - result.bins[0].left
        noise = span * math.sqrt(SURPRISE / (2 * (len(values) - 1)))
        summary = result.summary
        for name, bounds, seen, reach in (
            ("mean", summary.mean, values.mean(), noise),
            ("standard deviation", summary.standard_deviation, values.std(ddof=1), 2 * noise),
        ):
            if not bounds.lower - reach <= seen <= bounds.upper + reach:
                yield f"{name} {seen} is far from [{bounds.lower}, {bounds.upper}]"
