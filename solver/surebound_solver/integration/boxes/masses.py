"""Bounds on the mass of each box, before constraints and cells."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from surebound_solver.expressions.algebra import derivatives
from surebound_solver.expressions.evaluation import BatchProgram, enclose_on
from surebound_solver.expressions.graph import ZERO, variable
from surebound_solver.expressions.log_weights import logarithm, with_peaks
from surebound_solver.integration.boxes.problem import Boxes, Problem
from surebound_solver.integration.boxes.taylor import expand
from surebound_solver.integration.tails import TailBound
from surebound_solver.measures.families import Draw, Family, probability
from surebound_solver.numbers.batch import ROUNDING, Batch, Floats, Mask, outward
from surebound_solver.numbers.interval import Interval

MAX_SLOPED_AXES = 12
_MAX_CURVED_AXES = 6
_ROUGH_DENSITY = 0.5  # from this range of a log density on, the CDF is worth its price


@dataclass(frozen=True)
class Frame:
    """A batch of boxes in the forms that evaluation needs."""

    boxes: Boxes
    sides: dict[int, Batch]
    centres: dict[int, Batch]  # each encloses the exact midpoint
    half_widths: Floats
    bounded: Mask

    @staticmethod
    def of(problem: Problem, boxes: Boxes) -> Frame:
        sides, centres = {}, {}
        for axis, lower, upper in zip(problem.axes, boxes.lower, boxes.upper, strict=True):
            sides[axis.index] = Batch(lower, upper, axis.outer[0] >= 0)
            middle = 0.5 * lower + 0.5 * upper
            centres[axis.index] = outward(middle, middle, ROUNDING, axis.outer[0] >= 0)
        half_widths = 0.5 * (boxes.upper - boxes.lower)
        bounded = np.logical_and.reduce((half_widths < 1e150) & (half_widths > 1e-150))
        return Frame(boxes, sides, centres, half_widths, bounded)


@dataclass(frozen=True)
class Masses:
    """Logarithms. `even` is the volume times the range of the integrand."""

    total: Batch
    even: Batch
    regular: Mask  # the integrand is defined all over the box; else these bound only where it is
    variation: Floats  # axes by boxes: how much the log integrand changes along each side
    blame: Floats  # axes by boxes: each axis's part in the width of `total`


class MassEnclosure:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        axes = problem.axes
        ranges = {axis.index: Interval.between(axis.lower, axis.upper) for axis in axes}
        densities = [
            logarithm(axis.draw.density(variable(axis.index)), lambda e: enclose_on(e, ranges))
            if axis.draw
            else ZERO
            for axis in axes
        ]
        self._log_integrand = total = sum(densities, problem.log_score)
        sloped = axes if len(axes) <= MAX_SLOPED_AXES else ()
        slopes = [derivatives([total], axis.index)[0] for axis in sloped]
        self._expands = bool(slopes) and not problem.plain
        self._curved = self._expands and len(axes) <= _MAX_CURVED_AXES
        curvatures = {
            (i, j): curvature
            for j, axis in enumerate(axes if self._curved else ())
            for i, curvature in enumerate(derivatives(slopes[: j + 1], axis.index))
            if curvature is not ZERO
        }
        self._pairs = list(curvatures)
        plain = map(with_peaks, [problem.log_score, *densities])
        self._over_box = BatchProgram([total, *plain, *slopes, *curvatures.values()], [total])
        self._at_centre = BatchProgram([total, *slopes])
        self._parameters = [
            BatchProgram(axis.draw.parameters if axis.draw else ()) for axis in axes
        ]

    @cached_property
    def _tails(self) -> TailBound:
        return TailBound(self._log_integrand, [axis.index for axis in self._problem.axes])

    def __call__(self, frame: Frame) -> Masses:
        count, boxes = len(self._problem.axes), frame.boxes
        (direct, score, *rest), (regular,) = self._over_box(frame.sides)
        densities, slopes, curvatures = rest[:count], rest[count : 2 * count], rest[2 * count :]
        widths = outward(boxes.upper - boxes.lower, boxes.upper - boxes.lower, ROUNDING, True).log()
        log_widths = [Batch(*ends) for ends in zip(widths.lower, widths.upper, strict=True)]
        log_volume = sum(log_widths[1:], log_widths[0])
        even = sum(densities, score).meet(direct) + log_volume
        total = even.meet(self._by_priors(frame, score, densities, log_widths))
        variation = np.full_like(frame.half_widths, np.inf)
        for axis, slope in enumerate(slopes):
            steepest = np.maximum(np.abs(slope.lower), np.abs(slope.upper))
            variation[axis] = np.where(steepest > 1e-290, steepest * frame.half_widths[axis], 0.0)
        blame = variation
        if self._expands:
            (centre, *gradient), _ = self._at_centre(frame.centres)
            # Second order where the integrand is smooth; else first, which survives a kink.
            tries = [(gradient, dict(zip(self._pairs, curvatures, strict=True)))] * self._curved
            wanted = regular & frame.bounded
            for given in [*tries, (slopes, {})]:
                expansion = expand(centre, *given, frame.half_widths)
                width = expansion.log_mean.upper - expansion.log_mean.lower
                usable = wanted & np.isfinite(width)
                total = total.meet(_where(usable, expansion.log_mean + log_volume))
                even = even.meet(_where(usable, expansion.values + log_volume))
                blame = np.where(usable & (width < 2), expansion.blame, blame)
                if not (wanted := wanted & ~usable).any():
                    break
        lost = np.flatnonzero(np.isinf(total.upper) & np.isinf(frame.half_widths).any(axis=0))
        if len(lost) and slopes:
            total.upper[lost] = self._tails.log_upper(boxes.lower[:, lost], boxes.upper[:, lost])
        return Masses(total, even, np.broadcast_to(regular, len(boxes)), variation, blame)

    def _by_priors(
        self, frame: Frame, score: Batch, densities: list[Batch], log_widths: list[Batch]
    ) -> Batch:
        """The score's range times each side's probability, as for the paper's interval traces."""
        total = score
        for place, axis in enumerate(self._problem.axes):
            mass = densities[place] + log_widths[place]
            if axis.draw is not None:
                limit = math.inf if axis.draw.parents else _ROUGH_DENSITY
                rough = np.flatnonzero(~(mass.upper - mass.lower < limit))
                if len(rough):
                    exact = self._side_masses(frame, place, axis.draw, rough)
                    mass.lower[rough] = np.maximum(mass.lower[rough], exact[:, 0])
                    mass.upper[rough] = np.minimum(mass.upper[rough], exact[:, 1])
            total = total + mass
        return total

    def _side_masses(self, frame: Frame, place: int, draw: Draw, chosen: np.ndarray) -> Floats:
        boxes = frame.boxes
        columns = [boxes.lower[place, chosen], boxes.upper[place, chosen]]
        sides = {index: side.select(chosen) for index, side in frame.sides.items()}
        for parameter in self._parameters[place](sides)[0]:
            columns += np.broadcast_arrays(parameter.lower, parameter.upper, chosen)[:2]
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return np.array([_log_probability(draw.family, *row) for row in rows])


@lru_cache(maxsize=1 << 15)
def _log_probability(
    family: Family, lower: float, upper: float, *parameter_ends: float
) -> tuple[float, float]:
    pairs = zip(parameter_ends[::2], parameter_ends[1::2], strict=True)
    parameters = [Interval.between(*ends) for ends in pairs]
    ends = (None if math.isinf(end) else end for end in (lower, upper))
    return probability(family, parameters, *ends).log().floats()


def _where(usable: Mask, values: Batch) -> Batch:
    return Batch(np.where(usable, values.lower, -np.inf), np.where(usable, values.upper, np.inf))
