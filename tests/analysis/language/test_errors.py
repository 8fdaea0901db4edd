import pytest

import surebound
from surebound.language.reading import read
from surebound.source import Source
from syntax_trees import show

# `»` marks where the error points.
ERRORS = {
    "»": "expected an expression, found the end of the model",
    "1 +»\n\n": "expected an expression",
    "let x = 1\n»let y = 2 in y": "expected `in` for the `let` on line 1, found `let`",
    "score(1)\n»let y = 2 in y": "is a `;` missing",
    "if 1 < 2 then 3»": "expected `else` for the `if` on line 1",
    "(1 +\n2»": "expected `)` for the `(` on line 1",
    "1 + 2»)": "found `)`",
    "match [1] | [] -> 0»": "expected `|` and an arm",
    "match [1] | [»x | r] -> x | [] -> 0": "a match is written",
    "if 1 »= 2 then 1 else 0": "compare with `==`",
    "if 0 < 1 »< 2 then 1 else 0": "join comparisons with `and`",
    "let b = 1 »< 2 in b": "a guard belongs in `if`",
    "(»1 < 2)": "a guard belongs in `if`",
    "2 *»* 3": "`pow(x, y)`",
    "let x = 1 in »x²": "`pow(x, y)`",
    "».5": "`0.5`",
    "1 + »“2”": "U+201C",
    "1 + »\x1b[2J": "U+001B",
    "let »score = 1 in 2": "`score` is a keyword",
    "let »(a, b) = (|1, 2|) in a": "without brackets",
    "1 »(* open": "expected `*)`",
    "»(|1|)": "at least two items",
    "let speed = 1 in »sped": "unknown name `sped`; did you mean `speed`?",
    "»sqr(2)": "did you mean `sqrt`?",
    "(let x = 1 in x) + »x": "does not reach this far",
    "let f x = »f x in f 1": "needs `letrec`",
    "let rec f x = f x in »f 1": "`letrec` is one word",
    "»normal(0, 1)": "draw from it with `sample normal(",
    "sample »norml(0, 1)": "unknown distribution `norml`; did you mean `normal`?",
    "observe 1 from »Normal(0, 1)": "did you mean `normal`?",
    "sample »normal(0)": "expected 2 arguments",
    "sample »normal 0 1": "expected a distribution and its parameters",
    "»exp(1, 2)": "expected 1 argument for",
    "»score": "expected a weight",
    "let f x y = x in f»(1, 2)": "a call `f a b`",
    r"let x = 1 in »\y. y": "expected a number as the model's result, found a function",
    "let f x = x in »f -1": "write `f (-1)`",
    "let f x = x in »f 1 2": "one argument too many",
    "let x = 2 in »3x": "is an operator missing?",
    "[1, »[2]]; 0": "expected a number like the items before it, found a list `[real]`",
    "1 :: »2; 0": "expected a list `[real]` as the rest of the list, found a number",
    "let a, b = »(|1, 2, 3|) in a": "expected a tuple of 2 to take apart, found a tuple of 3",
    "if 1 then 1 else »[]": "expected a number as in the `then` branch",
    "if »[] < 1 then 1 else 0": "expected a number to compare",
    "match »1 | [] -> 0 | [x | r] -> x": "expected a list to match on",
    "match [1] | [] -> 0 | [x | r] -> »r": "as in the first arm",
    "let id x = x in id 1; id »[1]; 0": "expected a number as this function's argument",
    "letrec f x = (f x + 1); »[] in 0": "to suit the recursive calls",
    "sample normal(»[], 1)": "expected a number for `normal`",
    "let f »x = x x in 1": "would have to contain itself",
    "let f »x = x :: x in 1": "would have to contain itself",
}


@pytest.mark.parametrize(("marked", "message"), ERRORS.items())
def test_first_error(marked, message):
    with pytest.raises(surebound.ModelError) as raised:
        surebound.parse(marked.replace("»", ""))
    assert message in raised.value.message
    assert raised.value.span.start == marked.index("»")


def test_an_error_names_its_file_line_and_column():
    with pytest.raises(surebound.ModelError, match=r"^coin\.spcf:2:5: unknown name `z`"):
        surebound.parse("let μ = 1 in\r\nμ + z", name="coin.spcf")


def test_independent_errors_are_all_reported():
    text = "let a = 1 +* 2 in\nlet b = [1, 2 in\nlet c = zz in\nlet d = b + 1 in\nlet e = in\na"
    source = Source("m", text)
    lines = [source.locate(error.span.start)[0] for error in read(source).errors]
    assert sorted(lines) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("let x = 1 in x +", "(let x 1 (add x (hole)))"),
        ("let x = in x", "(let x (hole) x)"),
        ("let x = 1\nlet y = x in y", "(let x 1 (let y x y))"),
        ("let x = 1 in x ) + x", "(let x 1 (add x x))"),
        ("let x = 1 in if x <", "(let x 1 (if (< x (hole)) (hole) (hole)))"),
        ("let x = 1 in sample normal(x", "(let x 1 (apply (hole) x))"),
        ("let x = (1 + 2 in x", "(let x (add 1 2) x)"),
    ],
)
def test_a_half_typed_model_has_one_error_and_a_useful_tree(text, tree):
    reading = read(Source("m", text))
    assert show(reading.model.program) == tree
    assert len(reading.errors) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("score 0.5 * pdfnormal(0, 1, 1); 1", "this scores only `0.5`"),
        ("let weigh x y = score(x * y) in weigh 1; 2", "never called"),
    ],
)
def test_a_likelihood_that_is_silently_dropped_gets_a_warning(text, message):
    (warning,) = surebound.parse(text).warnings
    assert message in warning.message


@pytest.mark.parametrize("name", ["missing.spcf", ".", "nul\0"])
def test_an_unreadable_file(tmp_path, name):
    with pytest.raises(surebound.ModelError, match="cannot read the model"):
        surebound.load(f"{tmp_path}/{name}")


def test_arguments_of_the_wrong_type():
    with pytest.raises(surebound.UsageError):
        surebound.parse(b"1")
    with pytest.raises(surebound.UsageError):
        surebound.load(0)
