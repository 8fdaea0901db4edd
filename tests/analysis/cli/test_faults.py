from pathlib import Path

import pytest

import surebound
from made_results import made_result


@pytest.fixture
def analysis(monkeypatch):
    """Puts a function in the engine's place."""
    return lambda function: monkeypatch.setattr(surebound, "analyse", function, raising=False)


@pytest.mark.parametrize(
    ("model", "start"),
    [
        ("1 +\n* 2", "model.spcf:2:1: error: "),
        ("let width = 1 in widht", "model.spcf:1:18: error: "),
        ("1 + [2]", "model.spcf:1:5: error: "),
        ("condition(sample > 2); 1", "model.spcf:"),
    ],
)
def test_a_fault_in_the_model(cli, model, start):
    status, out, err = cli("analyse model.spcf", model)
    assert (status, out) == (2, "")
    assert err.startswith(start) and err.count("error: ") == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "name a command"),
        ("bound model.spcf", "invalid choice"),
        ("analyse", "required: MODEL"),
        ("analyse absent.spcf", "absent.spcf: error: cannot read the model"),
        ("analyse model.spcf --bins 0 1", "expected 3 arguments"),
        ("analyse model.spcf --bins 0 1 0,5", "found '0,5'"),
        ("analyse model.spcf --bins -inf 1 1", "finite number"),
        ("analyse model.spcf --bins 0 1e999999999 1", "exponent"),
        ("analyse model.spcf --tolerance -1e-3", "a positive number, not '-1e-3'"),
        ("analyse model.spcf --timeout nan", "positive number of seconds"),
        ("analyse model.spcf --jobs 1.5", "a whole number, 1 or more"),
        ("analyse model.spcf --json --csv", "give --csv a file"),
        ("analyse model.spcf --data xs", "NAME=FILE"),
        ("analyse model.spcf --data xs=absent.csv:x", "absent.csv"),
        ("analyse model.spcf --data xs=d.csv --data xs=d.csv", "binds `xs` twice"),
        ("analyse model.spcf --data xs=d.csv --csv ./d.csv", "one of this run's inputs"),
        ("analyse model.spcf --csv p.svg --plot p.svg", "two outputs"),
        ("analyse model.spcf --plot p.jpg", ".png, .svg, .pdf or .html"),
        ("analyse model.spcf --plot absent/p.png", "its folder does not exist"),
        ("analyse model.spcf --output-dir d.csv/out", "cannot write d.csv/out"),
        ("simulate model.spcf --output model.spcf", "one of this run's inputs"),
        ("check model.spcf absent.csv", "absent.csv"),
        ("check model.spcf d.csv --column absent", "absent"),
        ("check model.spcf d.csv --alpha 1", "between 0 and 1"),
        ("check model.spcf d.csv --bounds d.csv", "not the output of"),
        ("check model.spcf d.csv --bounds r.json --timeout 5", "--timeout has no effect"),
    ],
)
def test_a_fault_in_the_call_is_reported_before_any_analysis(cli, analysis, line, message):
    analysis(lambda *_, **__: pytest.fail("the analysis was started"))
    Path("d.csv").write_text("x\n1\n2\n")
    status, out, err = cli(line)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("flags", ["--bins 1 0 0.1", "--bins 0 1 1e-9", "--probability 1 0"])
def test_the_engine_refuses_senseless_ranges(cli, flags):
    status, out, err = cli(f"analyse model.spcf {flags}")
    assert (status, out) == (2, "") and err.startswith("surebound: error: ")


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [
        (ZeroDivisionError("oops"), 70, "a bug in Surebound stopped the run: ZeroDivisionError"),
        (MemoryError(), 2, "out of memory"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_no_exception_escapes(cli, analysis, fault, status, message):
    def fail(*_, **__):
        raise fault

    analysis(fail)
    outcome = cli("analyse model.spcf")
    assert outcome.status == status
    assert message in outcome.err and outcome.err.count("\n") == bool(message)


def test_an_interrupted_analysis_still_prints_and_writes(cli, analysis):
    analysis(lambda *_, **__: made_result(interrupted=True, warnings=()))
    status, out, _ = cli("analyse model.spcf --csv bins.csv")
    assert status == 130 and "(interrupted;" in out
    assert Path("bins.csv").read_text().count("\n") == 5
