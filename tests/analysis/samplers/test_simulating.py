import math

import numpy as np
import pytest
from scipy import stats

from known_posteriors import result_from_cdf, result_from_cells
from surebound import ModelError, UsageError, check, parse, simulate

GEOMETRIC = "letrec f n = if sample < 0.5 then n else f (n + 1) in f 0"


def run(text, **options):
    return simulate(parse(text), **{"runs": 20_000} | options)


@pytest.mark.parametrize(
    ("text", "mean"),
    [
        ("sample normal(sample uniform(1, 3), 1)", 2),
        ("let p = sample in score(p); p", 2 / 3),
        ("let p = sample in observe 1 from bernoulli(p); observe 0 from bernoulli(p); p * p", 0.3),
        ("let m = sample normal(0, 1) in observe 2 from normal(m, 1); m", 1),
        ("let x = sample in condition(x < 0.2 or not x < 0.6); x", 0.34 / 0.6),
        ("let x = sample in if x > 0.25 and sample < x then 1 else 0", 15 / 32),
        ("observe sample bernoulli(0.5) from bernoulli(0.75)", 0.625),
        (GEOMETRIC, 1),
        ("letrec f n = if sample < 0.5 then 0 else sample + f n in f 0", 0.5),
        ("letrec f n = if sample < 0.75 then 1 else f n + f n in f 0", 1.5),
        (r"let a = sample in (if a < 0.5 then \x. x + a else \x. 2 * x) 3", 4.625),
        (r"letrec f g = if sample < 0.5 then g else f (\x. g x + 1) in f (\x. x) 0", 1),
        ("let a, b = if sample < 0.25 then (|1, sample|) else (|3, 2|) in a * b", 4.625),
        (
            "letrec make xs = if sample < 0.25 then xs else make (sample :: xs) in "
            "letrec sum xs = match xs | [] -> 0 | [x | rest] -> x + sum rest in sum (make [])",
            1.5,
        ),
    ],
)
def test_means_agree_with_closed_forms(text, mean):
    found = run(text)
    estimate = found.weights @ found.values
    error = math.sqrt(found.weights**2 @ (found.values - estimate) ** 2)
    assert abs(estimate - mean) < 4.5 * error < 0.1


@pytest.mark.parametrize(
    "guard",
    [
        "0.1 + 0.2 == 0.3",
        "sqrt(0.01) * 3 == 0.3",
        "pow(0.1, 2) == 0.01",
        "1e-400 > 0",
        "k / 10 + 0.2 == (k + 2) * 0.1",
        "pow(k * 0.1, 2) == k * k / 100",
        "0.3 * k / (0.1 * k) == 3",
        "(if k < 5 then 0.1 else 0.7) + 0.2 == (if k < 5 then 0.3 else 0.9)",
        "max(k * 0.1, 0.3) * 3 >= 0.9",
    ],
)
def test_atoms_are_exact(guard):
    found = run(f"let k = sample uniformint(1, 9) in if {guard} then 1 else 0", runs=200)
    assert found.values.tolist() == [1] * 200


def test_an_atom_comes_out_as_its_nearest_float():
    assert set(run("0.1 * 3 + 0.4 * sample bernoulli(0.5)").values) == {0.3, 0.7}


@pytest.mark.parametrize(
    "faulty", ["log(x)", "sqrt(x)", "score(x)", "sample normal(0, x)", "1 / max(x, 0)"]
)
def test_stuck_runs_are_counted_and_have_no_weight(faulty):
    found = run(f"let x = sample uniform(-1, 3) in {faulty}; x")
    assert found.stuck / found.runs == pytest.approx(0.25, abs=0.015)
    assert len(found.values) + found.stuck == found.runs
    assert found.values.min() >= 0


@pytest.mark.parametrize("text", ["1 / 0", "[log(0), 1]; 2", "condition(1 < 0)", "score(0) + 1"])
def test_no_run_may_get_through(text):
    found = run(text, runs=10)
    assert (len(found.values), found.stuck + found.rejected) == (0, 10)
    assert (found.effective_draws, found.log_evidence) == (0, -math.inf)


def test_weights_do_not_underflow():
    text = "letrec f n = if n <= 0 then 0 else observe 0 from normal(3, 1); f (n - 1) in f 1000"
    assert run(text, runs=10).log_evidence == pytest.approx(1000 * stats.norm.logpdf(3))


def test_the_cap_is_for_each_run():
    found = run(GEOMETRIC, max_steps=3)
    assert set(found.values) == {0, 1, 2}
    assert found.capped / found.runs == pytest.approx(1 / 8, abs=0.012)


def test_an_endless_loop_that_squares_a_number_is_capped():
    assert run("letrec f x = f (x * x) in f 1.5", runs=5, max_steps=500).capped == 5


def test_a_count_beyond_numpys_integers_gets_a_message():
    with pytest.raises(ModelError, match=r"1:5: .*too large"):
        run("1 + sample poisson(1e30)")


def test_depth_needs_no_stack():
    lets = "let x = 0 in " + "let x = x + 1 in " * 3000 + "x"
    assert run(lets, runs=2).values.tolist() == [3000] * 2
    total = "letrec sum xs = match xs | [] -> 0 | [x | r] -> x + sum r in sum xs"
    assert simulate(parse(total, data={"xs": [0.1] * 12_000}), runs=1).values.tolist() == [1200]


def test_the_seed_decides_the_draws():
    first, again, other = (run(GEOMETRIC, seed=seed).values for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_check_reads_what_simulate_writes(tmp_path):
    found = run("let p = sample in score(p); p")
    (tmp_path / "draws.csv").write_text(found.to_csv())
    truth = result_from_cdf(np.square, np.arange(11) / 10)
    from_file = check(truth, tmp_path / "draws.csv")
    assert from_file.verdict == "consistent"
    assert from_file.bins == check(truth, found).bins


def test_capped_runs_do_not_get_the_simulation_refuted(tmp_path):
    found = run(GEOMETRIC, max_steps=3)
    (tmp_path / "draws.csv").write_text(found.to_csv())
    truth = result_from_cells([0, 1, 2, 2.5], [0, 1 / 2, 1 / 4, 1 / 8, 1 / 8])
    assert check(truth, found.values).verdict == "refuted"
    for samples in (found, tmp_path / "draws.csv"):
        outcome = check(truth, samples)
        assert outcome.verdict == "inconclusive"
        assert "capped" in outcome.reason


@pytest.mark.parametrize("options", [{"runs": 0}, {"runs": 1.5}, {"seed": -1}, {"max_steps": "9"}])
def test_senseless_options_are_refused(options):
    with pytest.raises(UsageError, match=next(iter(options))):
        run("1", **options)
