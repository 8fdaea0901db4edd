import random

import pytest

import surebound
from random_programs.comparison import disagreements
from random_programs.generator import Program, Writer, generate
from random_programs.shrinking import shrink
from surebound.builtins import DISTRIBUTIONS, FUNCTIONS
from surebound.language import syntax

QUICK = {"timeout": 0.25, "runs": 300, "vector_runs": 10_000}


def test_programs_are_well_typed_and_use_the_whole_language():
    seen = set()
    for seed in range(200):
        for node in syntax.walk(surebound.parse(Writer(random.Random(seed)).program()).program):
            seen |= {type(node), getattr(node, "distribution", None)}
            seen.add(node.name if isinstance(node, syntax.Primitive) else None)
    kinds = {*syntax.Expression.__args__, *syntax.Guard.__args__} - {syntax.Hole}
    assert {*kinds, *FUNCTIONS, *DISTRIBUTIONS} <= seen


@pytest.mark.parametrize("seed", range(8))
def test_methods_and_interpreters_agree(seed):
    program = generate(seed)
    assert disagreements(program, **QUICK) == [], program.text


@pytest.mark.parametrize(
    ("true_text", "analysed_text"),
    [
        ("0.1 + 0.2", "0.2999999999999999"),
        ("let x = sample in score(x); x", "let x = sample in score(1 - x); x"),
        ("score(0.5); sample", "score(1); sample"),
    ],
)
def test_wrong_bounds_would_be_caught(monkeypatch, true_text, analysed_text):
    header = "# discretization 0 1 0.1\n"
    wrong = surebound.analyse(surebound.parse(header + analysed_text), jobs=1)
    monkeypatch.setattr(surebound, "analyse", lambda *_, **__: wrong, raising=False)
    assert disagreements(Program(header + true_text, True), methods=["auto"], **QUICK)


def test_shrinking_keeps_only_what_fails():
    text = "# discretization 0 1 1\nlet x = sample in if x < 0.5 then 2 + log(x * 3) else x"
    small = shrink(Program(text, True), lambda each: "log" in each.text, seconds=60)
    assert small.text.splitlines()[1] == "log(0)"
