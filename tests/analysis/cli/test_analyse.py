import csv
import json
import math
from fractions import Fraction
from pathlib import Path

import pytest

# The posterior density is 2x on [0, 1], and Z is 1/2.
RAMP = "let x = sample in score(x); x"


def exact_json(outcome):
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out, parse_float=Fraction)


def encloses(bounds, value, width=1e-4):
    lower, upper = Fraction(bounds["lower"]), Fraction(bounds["upper"])
    return lower <= value <= upper and upper - lower <= width


def test_json_encloses_the_closed_form(cli):
    result = exact_json(
        cli("analyse model.spcf --bins 0 1 0.1 --probability -inf 0.3 --json", RAMP)
    )
    assert len(result["bins"]) == 10
    for index, each in enumerate(result["bins"]):
        assert encloses(each, Fraction(2 * index + 1, 100))
    assert encloses(result["probability"], Fraction(9, 100))
    assert encloses(result["log_evidence"], -math.log(2))
    assert encloses(result["summary"]["mean"], Fraction(2, 3), width=0.101)  # a bin
    assert result["conditioned"] and result["converged"]


def test_the_table_is_the_default_and_the_model_may_be_piped(cli):
    status, out, err = cli("analyze - --bins 0 1 0.5", stdin=RAMP.encode("utf-16"))
    assert (status, err) == (0, "")
    lower, upper, _bar = out.split("[0.5, 1]")[1].splitlines()[0].split()
    assert encloses({"lower": lower, "upper": upper}, Fraction(3, 4))


@pytest.mark.parametrize("left", ["-1e-3", "-.001", "-1/1000", "-1E-3", "−0.001"])
def test_negative_numbers_are_not_flags(cli, left):
    result = exact_json(cli(f"analyse model.spcf --bins {left} 1 0.1 --json"))
    assert result["bins"][0]["left"] == Fraction(-1, 1000)


@pytest.mark.parametrize("line", ["model.spcf --csv", "--csv model.spcf", "model.spcf --csv -"])
def test_csv_is_printed_without_a_file(cli, line):
    rows = list(csv.DictReader(cli(f"analyse {line} --bins 0 1 0.5", RAMP).out.splitlines()))
    assert encloses(rows[0], Fraction(1, 4)) and encloses(rows[1], Fraction(3, 4))


def test_files(cli):
    flags = "--output-dir new/out --csv new/bins.csv --plot new/out/plot.svg"
    assert cli(f"analyse model.spcf --bins 0 1 0.5 {flags}", RAMP).status == 0
    assert len(list(Path("new/out").iterdir())) == 5
    assert Path("new/bins.csv").read_text().startswith("left,right,lower,upper\n0,0.5,")
    label, _, bounds = (
        Path("new/out/model-unnorm.bounds").read_text().splitlines()[1].partition(":")
    )
    lower, upper = json.loads(bounds, parse_float=Fraction)
    assert label == "[0.5, 1]" and encloses({"lower": lower, "upper": upper}, Fraction(3, 8))


def test_flags_override_the_header(cli):
    model = "# discretization 0 1 0.5\n# method boxes\nsample"
    plain = exact_json(cli("analyse model.spcf --json --jobs 1", model))
    assert (plain["method"], len(plain["bins"])) == ("boxes", 2)
    flagged = exact_json(cli("analyse model.spcf --json --method auto --bins 0 1 0.25", model))
    assert (flagged["method"], len(flagged["bins"])) == ("auto", 4)


@pytest.mark.parametrize("place", ["a:b.csv:y", "a:b.csv:2", "one.txt"])
def test_data(cli, place):
    Path("a:b.csv").write_text("x,y\n5,0.1\n6,0.9\n")
    Path("one.txt").write_text("0.1\n0.9\n")
    model = "match ys | [] -> 0 | [y | rest] -> bernoulli_mean y"
    model = "let bernoulli_mean p = sample bernoulli(p) in " + model
    result = exact_json(cli(f"analyse model.spcf --data ys={place} --bins 0 2 1 --json", model))
    assert encloses(result["bins"][1], Fraction(1, 10))


def test_warnings_show_their_place_on_standard_error(cli):
    outcome = cli("analyse model.spcf --bins 0 1 1 --json", "let x = sample in\nscore(x - 0.5); x")
    assert exact_json(outcome)["warnings"][0]["line"] == 2
    assert outcome.err.startswith("model.spcf:2:1: warning: ")
    assert " 2 | score(x - 0.5); x\n   | ^" in outcome.err
