"""Any text gives a tree, and errors with places. For a long run, set SUREBOUND_FUZZ_EXAMPLES."""

import os
import re
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from surebound.language import syntax
from surebound.language.reading import read
from surebound.source import Source
from surebound.text import decode
from syntax_trees import show

LONG_RUN = int(os.environ.get("SUREBOUND_FUZZ_EXAMPLES", 0))
fuzz = settings(
    max_examples=LONG_RUN or 150, derandomize=not LONG_RUN, deadline=None, database=None
)

EXAMPLES = [
    re.findall(r"#.*\n|[\w.]+|\(\||\|\)|[-<>=]+|\S", path.read_text(encoding="utf-8"))
    for path in sorted((Path(__file__).parents[3] / "examples").glob("*.spcf"))
]
WORDS = st.sampled_from(
    re.findall(
        r"\S+|\n",
        r"""let letrec in if then else fix match and or not observe from condition sample score
        normal gamma sqrt max x f λ λx \ . , ; :: = -> | [ ] ( ) (| |) (* *) # + - * / < == 1 0.5 ?
        """,
    )
)
HEADER_WORDS = st.sampled_from(
    re.findall(
        r"\S+",
        """# depth splits method boxes discretization epsilonVar data x x=y.csv : = , . ( ) - / _
        0 1 0,1 1/0 1e 1e999 1e9999 ٣ ² İ""",
    )
)
# Well-formed text, which gets past the parser to the type checker.
EXPRESSIONS = st.recursive(
    st.sampled_from(["1", "x", "f", "or", "[]", "(sample)", "sqrt", "max"]),
    lambda inner: st.builds(
        lambda form, parts: f"({form.format(*parts)})",
        st.sampled_from(
            [
                *("{} {}", "{} + {}", "{} :: {}", "{}; {}", "[{}, {}]", "(|{}, {}|)", "score {}"),
                *(r"\x. {}", "fix f x. {}", "let x = {} in {}", "let x, f = {} in {}"),
                *("letrec f x or = {} in {}", "if {} < 1 then {} else {}"),
                *("match {} | [] -> {} | [x | f] -> {}", "observe {} from normal({}, {})"),
            ]
        ),
        st.lists(inner, min_size=3, max_size=3),
    ),
    max_leaves=12,
)


def check(text):
    reading = read(Source("fuzz", text))
    nodes = syntax.walk(reading.model.program)
    for error in reading.errors:
        assert str(error).isprintable()
    spans = [each.span for each in (*nodes, *reading.errors, *reading.model.warnings) if each.span]
    assert all(0 <= span.start <= span.end <= len(text) for span in spans)
    assert all(str(simple_type) for simple_type in reading.simple_types.values())
    if not reading.errors:
        assert not any(isinstance(node, syntax.Hole) for node in nodes)
        assert str(reading.simple_types[reading.model.program]) == "real"
        assert all(node in reading.simple_types or isinstance(node, syntax.Guard) for node in nodes)
    return reading


@fuzz
@given(st.binary(max_size=60) | st.text(max_size=60).map(str.encode))
def test_any_bytes(raw):
    check(decode(raw))


@fuzz
@given(st.lists(WORDS, max_size=30))
def test_any_words(words):
    check(" ".join(words))


@fuzz
@given(st.lists(HEADER_WORDS, max_size=7), st.sampled_from([" ", ""]))
def test_any_header(words, space):
    check(f"# {space.join(words)}\n1")


@fuzz
@given(
    st.sampled_from(EXAMPLES),
    st.lists(st.tuples(st.integers(0, 120), st.integers(0, 9), st.lists(WORDS, max_size=2))),
)
def test_edited_examples(words, edits):
    words = list(words)
    for place, removed, added in edits:
        words[place : place + removed] = added
    check(" ".join(words))


@fuzz
@given(EXPRESSIONS)
def test_well_formed_text_has_no_syntax_error(expression):
    text = rf"(\x f or. {expression}); 0"
    reading = check(text)
    assert "(hole)" not in show(reading.model.program)
    assert not any("found `" in error.message for error in reading.errors)
