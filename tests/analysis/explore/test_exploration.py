"""Pruning, merging and closing off, as they show in results."""

import math
from fractions import Fraction

import pytest
from scipy import stats

import surebound
from surebound.code.lowering import lower
from surebound.explore.explorer import Explorer
from surebound.explore.outlook import Outlook
from surebound.types import infer_types
from surebound_solver.effort import OutOfTime, time_limit
from surebound_solver.integration.grid import WHOLE_LINE
from truth import analyse, assert_contains, assert_matches, from_cdf, from_masses

SIXTY_FLIPS = {
    "after the call": "letrec go n = if n then 0 else go (n - 1) + flip 0 in go 60",
    "before the call": "letrec go n = if n then 0 else flip 0 + go (n - 1) in go 60",
    "in an argument": "letrec go n c = if n then c else go (n - 1) (c + flip 0) in go 60 0",
    "in a row": "let c = 0 in " + "let c = c + flip 0 in " * 60 + "c",
}


@pytest.mark.parametrize("program", SIXTY_FLIPS.values(), ids=SIXTY_FLIPS)
def test_sixty_flips_take_few_paths(program):
    text = "let flip = \\_. if sample < 0.3 then 1 else 0 in " + program
    result = analyse(text, bins=(-0.5, 60.5, 1), tolerance=1e-9)
    assert_matches(result, from_masses(stats.binom.pmf(range(61), 60, 0.3)), 1e-9)
    assert result.paths.complete < 61 * 61


def test_a_sum_of_twenty_uniforms_is_exact():
    def cdf(x):
        x = Fraction(min(max(x, 0), 20))
        terms = ((-1) ** k * math.comb(20, k) * (x - k) ** 20 for k in range(math.floor(x) + 1))
        return float(sum(terms) / math.factorial(20))

    result = analyse(" + ".join(["sample"] * 20), bins=(6, 14, 1))
    assert_matches(result, from_cdf(cdf), 1e-12, error=1e-15)


def test_branching_recursion_gives_the_catalan_numbers():
    text = "letrec leaves u = if sample < 0.6 then 1 else leaves 0 + leaves 0 in leaves 0"
    result = analyse(text, bins=(0.5, 6.5, 1), tolerance=1e-9)
    for splits, each in enumerate(result.bins):
        catalan = math.comb(2 * splits, splits) // (splits + 1)
        assert_contains(each, catalan * 0.4**splits * 0.6 ** (splits + 1))
    assert result.gap <= 1e-9


@pytest.mark.parametrize("method", ["auto", "polytopes", "boxes"])
@pytest.mark.parametrize(
    "guard",
    ["x < y and y < z and z < x", "x * x + y * y < 1 and x * y > 0.6"],
    ids=["linear", "curved"],
)
def test_z3_removes_a_path_that_intervals_cannot(guard, method):
    draws = "".join(f"let {name} = sample normal(0, 1) in " for name in "xyz")
    text = f"# epsilonVar 2\n# splits 100\n{draws} if {guard} then 111 else 0"
    assert infer_types(surebound.parse(text)).untaken_branches == ()
    result = analyse(text, bins=(100, 120, 20), method=method)
    assert result.bins[0].upper == 0
    assert [text[span.start : span.end] for span in result.coverage.untaken_branches] == ["111"]


@pytest.mark.parametrize(
    "endless",
    [
        "letrec go x = go (x + 1) in go 0",
        "letrec go x = if x < 0 then 1 else let u = sample in go (x + u - u) in go 0",
        "letrec go x = if x == 5 then 1 else go (if sample < 0.5 then 0 else 10 - x) in go 0",
    ],
)
def test_runs_that_never_end_have_no_mass(endless):
    result = analyse(f"if sample < 0.25 then 1 else ({endless})", bins=(0, 2, 2), tolerance=1e-9)
    assert_contains(result.bins[0], 0.25)
    assert_contains(result.log_evidence, math.log(0.25))
    assert result.gap <= 1e-9


def test_termination_is_not_assumed():
    text = "letrec go x = if x == 0 then 1 else go (if sample < 0.75 then x + 1 else x - 1) in go 1"
    result = analyse(text, bins=(0, 2, 2), timeout=1)
    assert 0.33 < result.bins[0].lower <= 1 / 3
    assert not result.converged
    [warning] = result.warnings
    assert (warning.kind, text[warning.span.start : warning.span.end]) == ("loose", "go")


def test_a_loop_whose_pieces_multiply_is_rounded_outward():
    text = """letrec go x n = if n then x else go (0.9 * x + sample uniform(-1, 1)) (n - 1)
        in go 0 14"""
    result = analyse(text, bins=(-4, 4, 4), tolerance=1e-5)
    for half in result.bins:  # by symmetry
        assert_contains(half, 0.5 - result.above.lower, 1e-5)
    variance = sum(0.81**k for k in range(14)) / 3
    assert_contains(result.summary.standard_deviation, math.sqrt(variance))
    assert result.gap <= 1e-5


@pytest.mark.parametrize("method", ["auto", "polytopes"])
def test_paths_beyond_the_memory_limit_stay_open(method, monkeypatch):
    monkeypatch.setattr("surebound.explore.explorer.MAX_SIZE", 2000)
    text = "let c = 0 in " + "let c = 2 * c + sample bernoulli(0.5) in " * 30 + "c"
    result = analyse(text, bins=(0, 2**30, 2**28), method=method)
    for quarter in result.bins:
        assert_contains(quarter, 0.25)
    assert 0 < result.paths.open < 2000


def test_closing_a_state_off_heeds_the_deadline():
    program = lower(surebound.parse("sample + 1"))
    start = Explorer(program, merging=True).start
    with time_limit(0), pytest.raises(OutOfTime):
        Outlook(program, WHOLE_LINE).prospect(start)
