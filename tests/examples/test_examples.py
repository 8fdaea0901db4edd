"""Each example's bounds contain its true answer, and are close to it."""

import math
import re
from dataclasses import replace

import pytest

import surebound
from examples import truths

NAMES = sorted(path.stem for path in truths.EXAMPLES.glob("*.spcf"))
TRUTH_ERROR = 1e-9
TOLERANCE = 1e-3
SLOW_WITHOUT_AUTO = {"biased_walk", "gamblers_ruin", "hidden_count", "pedestrian"}


def load(name):
    return surebound.load(truths.EXAMPLES / f"{name}.spcf")


def contains(bounds, truth):
    return bounds.lower - TRUTH_ERROR <= truth <= bounds.upper + TRUTH_ERROR


def assert_contains_truth(result, mass_below):
    evidence = mass_below(math.inf)
    edges = [each.left for each in result.bins] + [math.nextafter(result.bins[-1].right, math.inf)]
    below = [mass_below(edge) / evidence for edge in edges]
    for each, left, right in zip(result.bins, below, below[1:], strict=False):
        assert contains(each, right - left), (each, right - left)
    assert contains(result.outside, 1 - below[-1] + below[0])
    assert contains(result.log_evidence, math.log(evidence))


def test_there_are_examples():
    assert len(NAMES) >= 15


@pytest.mark.parametrize("name", NAMES)
def test_the_stated_answer_is_true(name):
    model, mass_below = load(name), getattr(truths, name)
    at, stated = re.search(r"P\(result < (\S+)\) = ([\d.]+)", model.source.text).groups()
    assert f"{mass_below(float(at)) / mass_below(math.inf):.6f}" == stated
    assert model.warnings == ()


@pytest.mark.parametrize("name", NAMES)
def test_auto_is_sound_and_tight(name):
    result = surebound.analyse(load(name), tolerance=TOLERANCE, jobs=1)
    assert_contains_truth(result, getattr(truths, name))
    assert result.gap <= TOLERANCE
    assert result.warnings == ()


@pytest.mark.parametrize("method", ["polytopes", "boxes"])
@pytest.mark.parametrize("name", [name for name in NAMES if name not in SLOW_WITHOUT_AUTO])
def test_the_methods_of_the_paper_are_sound(name, method):
    model = load(name)
    depth = 40 if name in ("growing_walk", "sum_past_one") else 150
    model = replace(model, settings=replace(model.settings, depth=depth))
    result = surebound.analyse(model, method=method, jobs=1)
    assert_contains_truth(result, getattr(truths, name))
    assert result.gap < 2  # bounds that say nothing have a gap of 1 in each bin
