import pytest

from surebound.errors import ModelError
from surebound.report.messages import error_text
from surebound.source import Source, Span


def shown(text, start, end):
    return error_text(ModelError("wrong", Source("m.spcf", text), Span(start, end))).split("\n")


@pytest.mark.parametrize(
    ("text", "span", "lines"),
    [
        ("a\r\nb + oops\r\nc", (7, 11), ["2:5", " 2 | b + oops", "   |     ^^^^"]),
        ("1 +", (3, 3), ["1:4", " 1 | 1 +", "   |    ^"]),
        ("\t1 x", (3, 4), ["1:4", " 1 |     1 x", "   |       ^"]),
        ("平均 x", (3, 4), ["1:4", " 1 | 平均 x", "   |      ^"]),
        ("f (1\n+ 2)", (2, 9), ["1:3", " 1 | f (1", "   |   ^^"]),
        ("\x1b[2J", (0, 1), ["1:1", " 1 | \ufffd[2J", "   | ^"]),
    ],
)
def test_the_caret_is_under_the_place(text, span, lines):
    assert shown(text, *span) == [f"m.spcf:{lines[0]}: error: wrong", *lines[1:]]


def test_a_long_line_is_cut_around_the_place():
    _, line, caret = shown("1+" * 5000 + "?" + "+1" * 5000, 10_000, 10_001)
    assert len(line) < 140
    assert line.index("?") == caret.index("^")


def test_errors_without_a_place():
    assert error_text(ModelError("wrong", Source("m.spcf", ""))) == "m.spcf: error: wrong"
    assert error_text(ModelError("wrong")) == "surebound: error: wrong"
