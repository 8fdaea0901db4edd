"""Integrals in one variable, by Arb's rigorous Gauss-Legendre rule."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from surebound_solver.effort import checkpoint
from surebound_solver.expressions.algebra import kinks, with_sides_taken
from surebound_solver.expressions.evaluation import complex_function, enclose_on
from surebound_solver.expressions.functions import NOT_ANALYTIC
from surebound_solver.expressions.graph import ZERO, Expr, combination, variable
from surebound_solver.expressions.log_weights import exponential, logarithm, with_peaks
from surebound_solver.integration.grid import Grid
from surebound_solver.integration.jobs import Job
from surebound_solver.integration.tails import TailBound
from surebound_solver.integration.tally import Tally
from surebound_solver.integration.workers import Workers
from surebound_solver.measures.families import Draw
from surebound_solver.measures.measure import Measure
from surebound_solver.numbers.interval import NONNEGATIVE, Interval

_BEST_ACCURACY = 2.0**-46
_MAX_DEPTH = 200
_STEPS_A_ROUND = 400
_GENTLE_RATIO = arb(1e20)  # of a crude bound's ends; beyond it, halving is cheaper than Arb


@dataclass(frozen=True)
class _Integrand:
    index: int
    log_weight: Expr
    draw: Draw | None

    @cached_property
    def peaked(self) -> Expr:
        return with_peaks(self.log_weight)

    @cached_property
    def with_density(self) -> Expr:
        if self.draw is None:
            return self.log_weight
        ranges = {self.index: self.draw.range}
        density = self.draw.density(variable(self.index))
        return self.log_weight + logarithm(density, lambda part: enclose_on(part, ranges))

    @cached_property
    def function(self) -> Expr:
        return exponential(self.with_density)

    @cached_property
    def kinks(self) -> list[tuple[Expr, Expr]]:
        return kinks(self.log_weight)

    @cached_property
    def _tails(self) -> list[tuple[Expr, TailBound]]:
        """Each with the terms that it leaves to their range, as their slopes may be too vague."""
        assert self.draw is not None
        ranges = {self.index: self.draw.range}
        bounded = combination(
            (atom, weight)
            for atom, weight in self.log_weight.terms()
            if enclose_on(atom * weight, ranges).upper.is_finite()
        )
        return [
            (aside, TailBound(self.with_density - aside, [self.index]))
            for aside in dict.fromkeys([ZERO, bounded])
        ]

    def over_tail(self, span: Interval) -> Interval:
        for aside, tail in self._tails:
            with np.errstate(all="ignore"):
                [ceiling] = tail.log_upper(*np.array(span.floats()).reshape(2, 1, 1))
            if np.isfinite(ceiling):
                logs = Interval.between(None, ceiling) + enclose_on(aside, {self.index: span})
                return logs.exp()
        return NONNEGATIVE


_shared_integrand = lru_cache(maxsize=256)(_Integrand)


@dataclass(frozen=True)
class Stretch:
    """`factor` times the integral of a weighted draw or polynomial, between two ends."""

    cell: int
    factor: Interval
    integrand: _Integrand
    polynomial: fmpq_poly | None
    lower: fmpq | None
    upper: fmpq | None
    depth: int = 0
    value: Interval = NONNEGATIVE
    final: bool = False

    @cached_property
    def gap(self) -> arb:
        return ((self.value.upper - self.value.lower) * self.factor.upper).mid()

    def bounded_crudely(self) -> Stretch:
        """By its mass times the range of the weight."""
        checkpoint()
        integrand, span = self.integrand, Interval.between(self.lower, self.upper)
        if integrand.draw is not None:
            mass = integrand.draw.mass(self.lower, self.upper)
        else:
            assert self.polynomial is not None and self.lower is not None and self.upper is not None
            antiderivative = self.polynomial.integral()
            mass = Interval.of(antiderivative(self.upper) - antiderivative(self.lower))
        if integrand.log_weight is ZERO and mass.upper <= mass.lower * (1 + _BEST_ACCURACY):
            return replace(self, value=mass, final=True)
        value = mass * enclose_on(integrand.peaked, {integrand.index: span}).exp()
        if not value.upper.is_finite() and not span.is_bounded():
            value = value.clamp(integrand.over_tail(span))
        return replace(self, value=value, final=self.depth >= _MAX_DEPTH)

    def improved(self, allowed: arb, goal: float) -> list[Stretch]:
        """Itself, if Arb gets its gap within `allowed`; else its halves."""
        if self.integrand.kinks and (smoother := self._split_at_kink()):
            return smoother
        gentle = self.value.upper < self.value.lower * _GENTLE_RATIO or self.depth % 2 == 0
        if self.lower is not None and self.upper is not None and gentle:
            integral = self._by_arb(
                self.lower, self.upper, allowed / self.factor.upper / 8, goal / 64
            )
            tighter = replace(self, value=self.value.clamp(Interval.around(integral)))
            accurate = integral.is_finite() and integral.rad() < abs(integral) * _BEST_ACCURACY * 16
            close = integral.is_finite() and integral.rad() < abs(integral) * goal / 4
            if accurate or tighter.gap < allowed or (close and tighter.gap < self.gap / 2):
                return [replace(tighter, final=accurate)]
        return replace(self, depth=self.depth + 1)._split_at(self._middle())

    def _split_at(self, point: fmpq) -> list[Stretch]:
        halves = replace(self, upper=point), replace(self, lower=point)
        return [half.bounded_crudely() for half in halves]

    def _split_at_kink(self) -> list[Stretch]:
        """Without the kinks that lie outside it, and cut at one that lies at a rational inside."""
        integrand = self.integrand
        span = {integrand.index: Interval.between(self.lower, self.upper)}
        sides, inside = {}, []
        for node, given in integrand.kinks:
            selector = _without_pole(given, span)
            if selector.linear and selector.variables:
                [(_, slope)] = selector.terms()
                root = -selector.offset / slope
                if self.lower is not None and root <= self.lower:
                    sides[node] = bool(slope > 0)
                elif self.upper is not None and root >= self.upper:
                    sides[node] = bool(slope < 0)
                else:
                    inside.append(root)
            elif (values := enclose_on(selector, span)).lower >= 0 or values.upper <= 0:
                sides[node] = bool(values.lower >= 0)
        if not sides and not inside:
            return []
        log_weight = with_sides_taken(integrand.log_weight, sides)
        smoother = replace(
            self, integrand=_shared_integrand(integrand.index, log_weight, integrand.draw)
        )
        return smoother._split_at(sorted(inside)[len(inside) // 2]) if inside else [smoother]

    def _middle(self) -> fmpq:
        if self.lower is not None and self.upper is not None:
            return (self.lower + self.upper) / 2
        assert self.integrand.draw is not None
        spread = fmpq(*self.integrand.draw.spread().as_integer_ratio())
        if self.lower is not None:
            return self.lower + max(abs(self.lower), spread)
        return fmpq(0) if self.upper is None else self.upper - max(abs(self.upper), spread)

    def _by_arb(self, lower: fmpq, upper: fmpq, tolerance: arb, relative: float) -> arb:
        # On [-1, 1], where a polynomial of high degree does not cancel.
        middle, half = (lower + upper) / 2, (upper - lower) / 2
        density = (self.polynomial or fmpq_poly([1]))(fmpq_poly([middle, half])) * half
        polynomial, centre, radius = acb_poly(density), acb(middle), acb(half)
        function = complex_function(self.integrand.function)
        faults: list[BaseException] = []

        def integrand(t: acb, analytic: bool) -> acb:
            try:
                return (
                    NOT_ANALYTIC
                    if faults
                    else function(centre + radius * t, analytic) * polynomial(t)
                )
            except BaseException as fault:  # must not unwind through Arb, which would go on
                faults.append(fault)
                return NOT_ANALYTIC

        integral = acb.integral(
            integrand,
            -1,
            1,
            rel_tol=max(relative, _BEST_ACCURACY),
            abs_tol=tolerance,
            eval_limit=150,
            depth_limit=4,
        )
        if faults:
            raise faults[0]
        return integral.real


def _without_pole(selector: Expr, span: dict[int, Interval]) -> Expr:
    """Of the same sign: a / x - b as a - b * x, where x keeps its sign."""
    poles = {base for atom, _ in selector.terms() for base, power in atom.factors() if power == -1}
    if len(poles) != 1 or not (pole := poles.pop()).linear:
        return selector
    values = enclose_on(pole, span)
    if values.lower < 0 < values.upper:
        return selector
    cleared = combination([*((a * pole, w) for a, w in selector.terms()), (pole, selector.offset)])
    return cleared if values.lower >= 0 else -cleared


def is_one_dimensional(measure: Measure) -> bool:
    return len(measure.variables) == 1 and not measure.constraints


def stretches(
    measure: Measure, grid: Grid, sign: int = 1, first_cell: int = 0
) -> Iterator[Stretch]:
    """A measure in one variable x, cut where `sign * x` changes cell."""
    [index] = measure.variables
    draw = measure.draws.get(index)
    integrand = _shared_integrand(index, measure.log_weight, draw)
    spans = [(draw.lower, draw.upper, None)] if draw else measure.blocks[0].density.segments
    for lower, upper, polynomial in spans:
        span = Interval.between(lower, upper)
        first, last = grid.reach(span if sign > 0 else -span)
        for cell in range(first, last + 1):
            left, right = [None if e is None else sign * e for e in grid.ends(cell)][::sign]
            left = max((end for end in (left, lower) if end is not None), default=None)
            right = min((end for end in (right, upper) if end is not None), default=None)
            if left is None or right is None or left < right:
                stretch = Stretch(
                    first_cell + cell, measure.factor, integrand, polynomial, left, right
                )
                yield stretch.bounded_crudely()


class Quadrature(Job):
    def __init__(
        self, size: int, parts: list[Stretch], known: list[tuple[int, int, Interval]] | None = None
    ) -> None:
        self._size = size
        self._known = known or []
        self._parts = parts
        self._tally: Tally | None = None
        self._stalled = False

    @property
    def tally(self) -> Tally:
        if self._tally is None:
            masses = ((part.cell, part.cell, part.value * part.factor) for part in self._parts)
            self._tally = Tally.of(self._size, [*self._known, *masses])
        return self._tally

    @property
    def exhausted(self) -> bool:
        return self._stalled or all(part.final for part in self._parts)

    def refine(self, goal: float, workers: Workers) -> None:
        goal = max(goal / 16, _BEST_ACCURACY)  # digits are cheap here
        steps = _STEPS_A_ROUND + len(self._parts)
        while steps > 0 and not self.exhausted:
            known = sum((mass.lower for _, _, mass in self._known), arb(0))
            allowed = goal * sum((p.value.lower * p.factor.lower for p in self._parts), known).mid()
            gaps = [part.gap for part in self._parts if not part.final]
            lost = any(part.final and not part.gap.is_finite() for part in self._parts)
            if lost or sum(gaps, arb(0)) <= allowed:
                self._stalled = lost or goal <= _BEST_ACCURACY
                return
            each = (allowed / len(gaps)).mid()
            threshold = min(max(gaps), max((max(gaps) / 1024).mid(), each))
            for place in reversed(range(len(self._parts))):
                part = self._parts[place]
                if not part.final and part.gap >= threshold:
                    self._parts[place], *others = part.improved(each, goal)
                    self._parts += others
                    self._tally, steps = None, steps - 1
