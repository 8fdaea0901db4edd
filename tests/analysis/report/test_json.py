import json
import math
from fractions import Fraction

import pytest

from made_results import made_result
from surebound.errors import UsageError
from surebound.report.json_format import json_text, to_json
from surebound.report.json_reading import from_json, load_result
from surebound.result import Bin, Bounds, Summary

CONTRACT = {
    "version": 1,
    "method": "auto",
    "conditioned": True,
    "bins": [
        {"left": 0, "right": 0.1, "lower": 0.25, "upper": 0.5},
        {"left": 0.1, "right": 0.2, "lower": 0.5, "upper": 0.75},
    ],
    "outside": {"lower": 0.0, "upper": 0.125},
    "log_evidence": {"lower": None, "upper": -2.0},
    "gap": 0.5,
    "converged": True,
    "seconds": 2.4,
    "paths": {"complete": 13, "pruned": 40, "open": 1},
    "warnings": [{"line": 3, "column": 9, "message": "careful"}],
}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"probability": None, "summary": Summary(), "warnings": (), "interrupted": True},
        {"log_evidence": Bounds(-math.inf, -math.inf), "name": 'é"\\\n.spcf'},
        {"log_evidence": Bounds(-math.inf, math.inf)},
    ],
)
def test_every_field_survives_the_round_trip(changes):
    result = made_result(**changes)
    assert from_json(json.loads(json_text(to_json(result)))) == result


def test_text_holds_as_exact_decimals():
    result = made_result(bins=(Bin(0.0, 1.0, 0.3, 0.4),), gap=0.1)
    # The shortest decimal of each of these floats is on the wrong side of it.
    assert Fraction("0.3") > 0.3 and Fraction("0.4") < 0.4 and Fraction("0.1") < 0.1
    exact = json.loads(json_text(to_json(result)), parse_float=Fraction)
    assert exact["bins"][0]["lower"] <= 0.3 and exact["bins"][0]["upper"] >= 0.4
    assert exact["gap"] >= 0.1


def test_the_first_keys_alone_give_bounds_that_always_hold():
    result = from_json(CONTRACT)
    assert result.bins[0] == Bin(0.0, 0.1, 0.25, 0.5)
    assert result.below == result.above == Bounds(0.0, 0.125)
    assert result.log_masses == (Bounds(-math.inf, -2.0),) * 3
    assert result.summary == Summary()
    assert from_json(json.loads(json.dumps(CONTRACT), parse_int=float)) == result
    assert result.to_json().keys() >= CONTRACT.keys()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_result_saved_by_any_shell_loads(tmp_path, encoding):
    path = tmp_path / "result.json"
    path.write_text(json_text(to_json(made_result())), encoding, newline="\r\n")
    assert load_result(path) == made_result()


def changed(**changes):
    return json.dumps(CONTRACT | changes)


def with_bin(**changes):
    return changed(bins=[CONTRACT["bins"][0] | changes, CONTRACT["bins"][1]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "result.json:1:1: not the output of"),
        (changed()[:60], "result.json:1:"),
        ("[" * 100_000, "not the output of"),
        ("[1]", "it must be an object with the key `version`"),
        ('{"version": 1, "verdict": "refuted"}', "the key `bins`"),
        (changed(version=2), "its version is 2"),
        (changed(version=1.5), "`version` must be a whole number"),
        (changed(method="Auto"), "`method` must be one of auto, polytopes, boxes"),
        (changed(bins=[]), "at least one bin"),
        (changed(conditioned="yes"), "`conditioned` must be true or false"),
        (changed(log_masses=[]), "an entry for each bin"),
        (with_bin(lower=0.6), "`bins[0]` must have `lower` at most `upper`"),
        (with_bin(upper=1.5), "between 0 and 1"),
        (with_bin(lower=math.nan), "`bins[0].lower` must be a finite number"),
        (with_bin(lower=10**400), "`bins[0].lower` must be a finite number"),
        (with_bin(lower="0.1"), "`bins[0].lower` must be a finite number"),
        (with_bin(right=0.05), "each starting where the last ends"),
    ],
    ids=lambda value: value[:30],
)
def test_anything_else_is_refused_clearly(tmp_path, text, message):
    path = tmp_path / "result.json"
    path.write_text(text)
    with pytest.raises(UsageError) as refusal:
        load_result(path)
    assert message in str(refusal.value)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(UsageError, match=r"cannot read .*absent\.json: no such file"):
        load_result(tmp_path / "absent.json")
