import json
import re
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

MANUAL = Path(__file__).parents[3] / "docs" / "commands.md"
TYPED = "let x = sample uniform(1, 2) in\nlet f y = score(y) in\nf x"


def test_types(cli):
    lines = ["x : [1, 2]", "f : [1, 2] -> [1, 2] weight [1, 2]", "(result) : [1, 2] weight [1, 2]"]
    assert cli("types model.spcf", TYPED) == (0, "\n".join(lines) + "\n", "")


def test_types_warn_where_every_run_is_stuck(cli):
    status, out, err = cli("types model.spcf", "let x = log(-1) in x")
    assert (status, out) == (0, "x : never\n(result) : never\n")
    assert err.startswith("model.spcf:1:9: warning: every run that gets here is stuck")


def test_types_as_json(cli):
    typing = json.loads(cli("types model.spcf --json", TYPED).out)
    real = {"kind": "real", "lower": 1, "upper": 2, "integer": False}
    weight = {"lower": 1, "upper": 2}
    assert typing["bindings"][1] == {
        "name": "f",
        "line": 2,
        "column": 5,
        "type": "[1, 2] -> [1, 2] weight [1, 2]",
        "value": {"kind": "function", "argument": real, "result": real, "weight": weight},
        "weight": {"lower": 1, "upper": 1},
    }
    assert typing["result"]["weight"] == weight


def test_simulate_writes_what_check_accepts(cli):
    model = "# discretization 0 1 0.25\nlet x = sample in score(x); x"
    simulated = cli("simulate model.spcf --runs 2e4 --seed 3 --output draws.csv", model)
    assert simulated.status == 0 and "20,000 runs with seed 3" in simulated.err
    assert (
        cli("simulate model.spcf --runs 20000 --seed 3", model).out == Path("draws.csv").read_text()
    )
    checked = cli("check model.spcf draws.csv", model)
    assert checked.status == 0 and checked.out.startswith("consistent")


def test_simulate_reports_capped_runs(cli):
    model = "letrec loop x = loop x in if sample < 0.5 then 1 else loop 0"
    outcome = cli("simulate model.spcf --runs 20 --seed 1 --max-steps 50", model)
    assert outcome.status == 0 and "given up after 50 steps" in outcome.err


@pytest.mark.parametrize(
    ("count", "power", "status", "verdict"),
    [(20_000, 1, 0, "consistent"), (20_000, 2, 1, "refuted"), (5, 1, 3, "inconclusive")],
)
def test_check_against_saved_bounds(cli, count, power, status, verdict):
    Path("saved.json").write_text(cli("analyse model.spcf --bins 0 1 0.25 --json").out)
    np.save("draws.npy", np.random.default_rng(1).random(count) ** power)
    outcome = cli("check model.spcf draws.npy --bounds saved.json --alpha 0.01 --json --plot p.svg")
    check = json.loads(outcome.out)
    assert (outcome.status, check["verdict"], check["alpha"]) == (status, verdict, 0.01)
    assert bool(check["faults"]) == ("bin refuted" in Path("p.svg").read_text()) == (status == 1)


@pytest.mark.parametrize(
    ("flags", "status"), [("--weights w", 0), ("--log-weights lw", 0), ("--no-weights", 1), ("", 1)]
)
def test_check_takes_chains_and_weights(cli, flags, status):
    for seed in (1, 2):
        x = np.random.default_rng(seed).random(5000)
        table = np.column_stack([x, x, np.log(x), 1 - x])
        np.savetxt(f"{seed}.csv", table, delimiter=",", header="x,w,lw,weight", comments="")
    line = f"check model.spcf 1.csv 2.csv --column x --bins 0 1 0.25 --json {flags}"
    outcome = cli(line, "score(sample)")
    assert (outcome.status, json.loads(outcome.out)["chains"]) == (status, 2)


def test_bounds_of_another_model_are_noticed(cli):
    Path("saved.json").write_text(cli("analyse model.spcf --bins 0 1 0.5 --json").out)
    Path("draws.txt").write_text("0.1\n0.7\n")
    Path("other.spcf").write_text("sample * sample")
    assert "computed for model.spcf" in cli("check other.spcf draws.txt --bounds saved.json").err
    assert cli("check model.spcf draws.txt --bounds saved.json", "score(sample)").status == 2


def test_version(cli):
    assert cli("--version") == (0, f"surebound {version('surebound')}\n", "")


@pytest.mark.parametrize("command", ["", "analyse", "types", "simulate", "check"])
def test_help_has_examples(cli, command):
    status, out, _ = cli(f"{command} --help")
    assert status == 0 and f"surebound {command}" in out.partition("\nexample")[2]


@pytest.mark.parametrize("command", ["analyse", "types", "simulate", "check"])
def test_the_manual_has_every_flag(cli, command):
    flags = set(re.findall(r"--[a-z-]+", cli(f"{command} --help").out))
    assert flags - set(re.findall(r"--[a-z-]+", MANUAL.read_text(encoding="utf-8"))) == set()


def test_the_manual_has_every_json_key(cli):
    Path("draws.txt").write_text("0.1\n0.7\n")
    named = set(re.findall(r"`(\w+)`", MANUAL.read_text(encoding="utf-8")))
    for line in ("analyse model.spcf", "types model.spcf", "check model.spcf draws.txt"):
        assert set(re.findall(r'"(\w+)": ', cli(f"{line} --json").out)) - named == set()
