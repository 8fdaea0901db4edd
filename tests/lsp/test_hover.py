import math
import re

import pytest
from lsprotocol import types

from lsp.editor import EXAMPLES, intervals

PEDESTRIAN = (EXAMPLES / "pedestrian.spcf").read_text()
NO_EFFECT = "`1`, so it makes no run more or less likely"


def fact(hover, label):
    (line,) = (line for line in hover.splitlines() if line.startswith(f"- **{label}"))
    return line


async def test_a_name_shows_its_type_range_and_weight(editor):
    model = editor.open("let height = sample uniform(1, 3) in 2 * height")
    assert await model.ask(types.TEXT_DOCUMENT_HOVER, "he‸ight") == types.Hover(
        types.MarkupContent(
            types.MarkupKind.Markdown,
            "```spcf\nheight : real\n```\n\n"
            "- **Value:** a number in `[1, 3]`\n"
            f"- **Weight of its definition:** {NO_EFFECT}",
        ),
        types.Range(types.Position(0, 4), types.Position(0, 10)),
    )


async def test_an_operator_stands_for_its_expression(editor):
    model = editor.open("let y = score(sample uniform(2, 3)) + 10 in y")
    answer = await model.ask(types.TEXT_DOCUMENT_HOVER, "+")
    assert model.under(answer.range) == "score(sample uniform(2, 3)) + 10"
    assert intervals(fact(answer.contents.value, "Value")) == [pytest.approx((12, 13), rel=1e-4)]
    assert intervals(fact(answer.contents.value, "Weight")) == [pytest.approx((2, 3), rel=1e-4)]


@pytest.mark.parametrize(
    ("definition", "simple_type", "words"),
    [
        ("0.1", "real", "exactly `0.1`"),
        ("sample uniformint(1, 6)", "real", "a whole number in `[1, 6]`"),
        ("sample normal(0, 1)", "real", "any number"),
        ("[sample, sample]", "[real]", "a list of length 2, each item a number in `[0, 1]`"),
        ("(|sample, sample|)", "(|real, real|)", "a tuple, `(|[0, 1], [0, 1]|)`"),
    ],
)
async def test_values_are_put_in_words(editor, definition, simple_type, words):
    hover = await editor.open(f"let v = {definition} in 0").hover("v")
    assert f"v : {simple_type}\n" in hover
    assert fact(hover, "Value") == f"- **Value:** {words}"


async def test_a_function_shows_its_arguments_and_the_weight_of_a_call(editor):
    model = editor.open("let f x y = score(x); y in 0 + f (sample uniform(2, 4)) sample")
    for place in ("f x", "f (sample"):
        hover = await model.hover(place)
        assert "f : real -> real -> real" in hover
        assert fact(hover, "Receives** `x`").endswith("a number in `[2, 4]`")
        assert fact(hover, "Receives** `y`").endswith("a number in `[0, 1]`")
        assert fact(hover, "Returns").endswith("a number in `[0, 1]`")
        assert intervals(fact(hover, "Weight of a call")) == [pytest.approx((2, 4), rel=1e-4)]


async def test_a_function_shows_the_paths_through_it(editor):
    model = editor.open(
        "let idle x = x in\n"
        "let f x = if x < 0.5 then 1 else 2 in\n"
        "if sample < 0.5 then f sample else 3"
    )
    await model.settled()
    assert re.search(r"- 2 complete.*\n  - 0 pruned.*\n  - 0 open", await model.hover("f x"))
    assert "No run calls this function" in await model.hover("idle")


async def test_the_pedestrians_walk_has_weight_one(editor):
    hover = await editor.open(PEDESTRIAN).hover("walk position")
    assert fact(hover, "Returns").endswith("a number in `[0, inf)`")
    assert fact(hover, "Weight of a call").endswith(NO_EFFECT)


@pytest.mark.parametrize(
    ("place", "signature"),
    [
        ("sqrt", "`sqrt(x)`: "),
        ("normal(0", "`normal(mean, sd)`: "),
        ("exponential", "`exponential(rate)`: "),
        ("abs", "`abs(x)`: "),
        ("observe", "`observe x from distribution`: Multiplies"),
        ("score", "`score(w)`: Multiplies"),
    ],
)
async def test_built_ins_show_their_signature_and_meaning(editor, place, signature):
    model = editor.open(
        "let g = abs in observe 1 from exponential(2); score(2); sqrt(g (sample normal(0, 1)))"
    )
    assert signature in await model.hover(place)


async def test_a_variable_named_like_a_built_in_is_a_variable(editor):
    assert "`max(" not in await editor.open("let max = 2 in 1 + max + 1").hover("max + 1")


async def test_the_result_shows_a_histogram_that_contains_the_posterior(editor):
    model = editor.open("# discretization 0 1 0.05\nlet p = sample in score(p); p")
    await model.settled()
    hover = await model.hover("; ‸p")
    rows = re.findall(r"^\[([\d.]+), ([\d.]+)[)\]] +(\S+) +(\S+) +(\S+)$", hover, re.MULTILINE)
    assert len(rows) == 10
    for left, right, lower, upper, _ in rows:
        truth = round(float(right) ** 2 - float(left) ** 2, 12)  # the density is 2p
        assert truth - 1e-4 <= float(lower) <= truth <= float(upper) <= truth + 1e-4
    bars = [len(row[-1]) for row in rows]
    assert bars == sorted(bars) and bars[0] < bars[-1]
    ((lower, upper),) = intervals(re.search(r"Z ∈ (.*) · gap", hover)[1])
    assert lower <= 0.5 <= upper and math.isclose(lower, upper, rel_tol=1e-3)


@pytest.mark.parametrize("rest", ["x +", "if x < ", "let y = (x * in", "f (x, ]", "x 1", ""])
async def test_a_half_typed_model_still_has_ranges(editor, rest):
    hover = await editor.open(f"let x = sample uniform(0, 3) in\n{rest}").hover("x =")
    assert fact(hover, "Value").endswith("`[0, 3]`")


async def test_code_that_no_run_reaches_says_so(editor):
    assert "No run gets here" in await editor.open("if 1 < 2 then 3 else 4 + 5").hover("+")


async def test_comments_and_blanks_have_no_hover(editor):
    model = editor.open("let x = 1 in   # a remark\n(* x *) x")
    assert [await model.hover(place) for place in ("in ‸ ", "remark", "x *)")] == [None] * 3


async def test_model_text_stays_inside_its_fence(editor):
    model = editor.open("1 (* ``` [a](b) <b>\n``` *) + 2")
    fence, excerpt, closing, *rest = (await model.hover("+")).splitlines()
    assert (fence, excerpt, closing) == ("```spcf", "1 (* ``` [a](b) <b> … : real", "```")
    assert not any("[a]" in line or "<b>" in line for line in rest)
