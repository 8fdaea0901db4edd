from pathlib import Path

import pytest

import surebound
from surebound.language import syntax
from surebound.language.reading import read
from surebound.source import Source
from syntax_trees import show

CORPUS = Path(__file__).parents[4] / "shared" / "corpus"
PRELUDE = r"let x = 1 in let y = 2 in let xs = [1] in let f = \a. a in let g = \a b. a in "
UNIT = "(sample-uniform 0 1)"


def tree_of(text):
    node = surebound.parse(PRELUDE + text).program
    for _ in range(5):
        node = node.body
    return show(node)


TREES = {
    "0.1": "1/10",
    "-1.": "-1",
    "2e-3": "1/500",
    "+ 1.5E+2": "150",
    "1 - 2 - 3": "(sub (sub 1 2) 3)",
    "1 + 2 * 3 / x": "(add 1 (div (mul 2 3) x))",
    "x / -y * 2": "(mul (div x (neg y)) 2)",
    "-x + f y": "(add (neg x) (apply f y))",
    "-f x": "(neg (apply f x))",
    "x -1": "(sub x 1)",
    "1 (* a # b *) + # c (*\n 2": "(add 1 2)",
    "g x y": "(apply (apply g x) y)",
    "(λa. a) 1": "(apply (lambda a a) 1)",
    "(λ a b . a) 1 2": "(apply (apply (lambda a (lambda b a)) 1) 2)",
    r"(\a.5) 1": "(apply (lambda a 5) 1)",
    "(fix h a b. h b a) 1 2": "(apply (apply (fix h a (lambda b (apply (apply h b) a))) 1) 2)",
    "letrec h a = h a in h 1": "(let h (fix h a (apply h a)) (apply h 1))",
    "let h a b = b in 1": "(let h (lambda a (lambda b b)) 1)",
    "let a, b = (|1, 2,|) in b": "(lettuple a b (tupleof 1 2) b)",
    "let μ1' = 1 in let _iffy = 2 in μ1'": "(let μ1' 1 (let _iffy 2 μ1'))",
    "let माध्य = 1 in माध्य": "(let माध्य 1 माध्य)",
    "let z = 1 in 2; z": "(let z 1 (sequence 2 z))",
    "if x then 1; 2 else 3; 4": "(if (<= x) (sequence 1 2) (sequence 3 4))",
    "1 + if x then 2 else 3 * 4": "(add 1 (if (<= x) 2 (mul 3 4)))",
    "[1, 2, 3,]; 0": "(sequence (list 1 2 3) 0)",
    "[1, 2 | xs]; 0": "(sequence (cons 1 2 xs) 0)",
    "1 + 2 :: 3 :: []; 0": "(sequence (cons (add 1 2) (cons 3 (list))) 0)",
    "match xs | [] -> 0 | [a | r] -> 1; a": "(match xs 0 a r (sequence 1 a))",
    "match xs | [] -> match xs | [] -> 0 | [a|r] -> 1 | [b|s] -> 2": (
        "(match xs (match xs 0 a r 1) b s 2)"
    ),
    "if (x < y) and (y >= 2) then 1 else 0": "(if (and (< x y) (>= y 2)) 1 0)",
    "if (x) + 1 != (y) then 1 else 0": "(if (!= (add x 1) y) 1 0)",
    "condition(x or not y == 1 and x > 0)": "(condition (or (<= x) (and (not (== y 1)) (> x 0))))",
    "condition(not ((x or y)) and x)": "(condition (and (not (or (<= x) (<= y))) (<= x)))",
    "condition(if x then 1 else y <= 2)": "(condition (<= (if (<= x) 1 y) 2))",
    "if sample uniform(0, 1) - 0.5 then 1 else 0": f"(if (<= (sub {UNIT} 1/2)) 1 0)",
    "if f(0.7) > 0.5 then 1 else 0": "(if (> (apply f 7/10) 1/2) 1 0)",
    "if sample < x then 1 else 0": f"(if (< {UNIT} x) 1 0)",
    "3 * sample": f"(mul 3 {UNIT})",
    "g sample x": f"(apply (apply g {UNIT}) x)",
    "g sample sqrt(x)": f"(apply (apply g {UNIT}) (sqrt x))",
    "g sample normal (0, 1) x": "(apply (apply g (sample-normal 0 1)) x)",
    "score sample": f"(score {UNIT})",
    "score (0)": "(score 0)",
    "score(x) * 2": "(mul (score x) 2)",
    "(score pdfnormal(25, 1, x))": "(score (pdfnormal 25 1 x))",
    "score f x": "(score (apply f x))",
    "g score(x) y": "(apply (apply g (score x)) y)",
    "observe f x + 1 from normal(y, 1); x": "(sequence (observe-normal (add (apply f x) 1) y 1) x)",
    "g sqrt(x) y": "(apply (apply g (sqrt x)) y)",
    "sqrt x + max (x) y": "(add (sqrt x) (max x y))",
    "min (x, y,)": "(min x y)",
    "condition(−2 × x ≤ y ÷ 2 or x ≥ 1e−1 or x ≠ 1)": (
        "(condition (or (or (<= (mul -2 x) (div y 2)) (>= x 1/10)) (!= x 1)))"
    ),
}


@pytest.mark.parametrize(("text", "tree"), TREES.items())
def test_tree(text, tree):
    assert tree_of(text) == tree


SHADOWING = {
    "let max = f in max(x)": "(let max f (apply max x))",
    "let condition = f in condition(x)": "(let condition f (apply condition x))",
    "let gamma = 2 in sample gamma(gamma, 1)": "(let gamma 2 (sample-gamma gamma 1))",
    "let gamma = 2 in g sample gamma": f"(let gamma 2 (apply (apply g {UNIT}) gamma))",
    "let observe = g in let from = 1 in observe x from": (
        "(let observe g (let from 1 (apply (apply observe x) from)))"
    ),
    "let from = 1 in observe f from from normal(from, 1)": (
        "(let from 1 (observe-normal (apply f from) from 1))"
    ),
    "let not = f in condition(not x)": "(let not f (condition (<= (apply not x))))",
    "let h or = condition(f or) in condition(x or y)": (
        "(let h (lambda or (condition (<= (apply f or)))) (condition (or (<= x) (<= y))))"
    ),
    "let or = condition(x or y) in f or": "(let or (condition (or (<= x) (<= y))) (apply f or))",
    r"condition((\or. f or) 1 or y)": (
        "(condition (or (<= (apply (lambda or (apply f or)) 1)) (<= y)))"
    ),
    "letrec observe a = observe a in 1": "(let observe (fix observe a (apply observe a)) 1)",
    "let a, observe = (|1, 2|) in observe": "(lettuple a observe (tupleof 1 2) observe)",
    "match xs | [] -> condition(not x) | [not | r] -> condition(not)": (
        "(match xs (condition (not (<= x))) not r (condition (<= not)))"
    ),
    "let match = 1 in match xs | [] -> 0 | [a | r] -> match": (
        "(let match 1 (match xs 0 a r match))"
    ),
    "let λ = 1 in let λ1 = 2 in (λa. a * λ) λ1": (
        "(let λ 1 (let λ1 2 (apply (lambda a (mul a λ)) λ1)))"
    ),
    r"(\λ. λ) 1": "(apply (lambda λ λ) 1)",
}


@pytest.mark.parametrize(("text", "tree"), SHADOWING.items())
def test_no_new_word_is_reserved(text, tree):
    assert tree_of(text) == tree


def test_a_builtin_is_a_value():
    passed = surebound.parse(r"(\h. h 1 2) max").program.argument
    assert passed.body.body.name == "max"
    binders = [argument.binder for argument in passed.body.body.arguments]
    assert binders == [passed.parameter, passed.body.parameter]


def test_a_name_means_its_nearest_binding():
    outer = surebound.parse("let x = 1 in (let x = x in x) + x").program
    inner, last = outer.body.arguments
    assert inner.value.binder is outer.binder
    assert inner.body.binder is inner.binder
    assert last.binder is outer.binder


def test_spans():
    text = "let μ = (1 + 2) * -3 in\r\nscore (sqrt(μ)); sample"
    nodes = syntax.walk(surebound.parse(text).program)
    assert [text[node.span.start : node.span.end] for node in nodes] == [
        *(text, "μ", "(1 + 2) * -3", "1 + 2", "1", "2", "-3"),
        *("score (sqrt(μ)); sample", "score (sqrt(μ))", "sqrt(μ)", "μ", *["sample"] * 3),
    ]


def test_simple_types():
    text = """letrec map f xs = match xs | [] -> [] | [x | rest] -> f x :: map f rest in
              let pairs = map (\\a. (|a, a + 1|)) [1] in let unused u = u in 0"""
    types = read(Source("m", text)).simple_types
    named = {node.name: str(types[node]) for node in types if isinstance(node, syntax.Binder)}
    assert named["map"] == "(real -> (|real, real|)) -> [real] -> [(|real, real|)]"
    assert named["pairs"] == "[(|real, real|)]"
    assert named["unused"] == "any -> any"


@pytest.mark.skipif(not CORPUS.is_dir(), reason="GuBPI's models are not beside the checkout")
def test_every_gubpi_model_is_read_without_a_warning():
    models = [surebound.load(path) for path in CORPUS.rglob("*.spcf")]
    assert len(models) >= 60
    assert [model.warnings for model in models if model.warnings] == []
