import pytest

import surebound
from surebound import limits
from surebound.language import syntax
from surebound.language.reading import read
from surebound.source import Source

N = 3_000  # well past Python's recursion limit


def doubling(count):
    return "let x = 1 in " + "let x = (|x, x|) in " * count + "0"


LARGE = {
    "lets": ("let x = 0 in " * 10_000 + "x", 30_001),
    "list": ("[" + "0.5, " * 10_000 + "]; 0", 10_003),
    "brackets": ("(" * limits.MAX_NESTING + "1" + ")" * limits.MAX_NESTING, 1),
    "sum": ("1" + " + 1" * N, 2 * N + 1),
    "sequence": ("1; " * N + "1", 2 * N + 1),
    "cons": ("1 :: " * N + "[]; 0", 2 * N + 3),
    "else": ("if 1 then 1 else " * N + "1", 4 * N + 1),
    "calls": ("sqrt(" * N + "1" + ")" * N, N + 1),
    "scores": ("score " * N + "1", N + 1),
    "signs": ("-" * N + "1", 1),
    "guard": ("condition(" + "not " * N + "1" + " or 1" * N + ")", 4 * N + 3),
}


@pytest.mark.parametrize("shape", LARGE)
def test_large_models_are_read(shape):
    text, nodes = LARGE[shape]
    assert len(syntax.walk(surebound.parse(text).program)) == nodes


TOO_LARGE = {
    "bytes": " " * limits.MAX_MODEL_BYTES + "1",
    "tokens": "1+" * limits.MAX_TOKENS + "1",
    "nested at most": "(" * (limits.MAX_NESTING + 1),
    "digits": "0." + "1" * limits.MAX_DIGITS,
    "exponent": "1e999999999",
    "parts": doubling(90),
    "nested more than": "[" * N + "]" * N + "; 0",
}


@pytest.mark.parametrize("message", TOO_LARGE)
def test_past_a_limit(message):
    with pytest.raises(surebound.ModelError, match=message):
        surebound.parse(TOO_LARGE[message])


def test_a_large_file_is_refused(tmp_path):
    with open(tmp_path / "m.spcf", "wb") as file:
        file.truncate(100 * limits.MAX_MODEL_BYTES)
    with pytest.raises(surebound.ModelError, match="at most 4,000,000 bytes"):
        surebound.load(tmp_path / "m.spcf")


def test_a_message_about_an_exponential_type_is_short():
    with pytest.raises(surebound.ModelError) as raised:
        surebound.parse(doubling(90) + " + x")
    assert len(raised.value.message) < 400


@pytest.mark.parametrize("piece", ["unknown; ", "1 + ) ", "let ", "? ", "[] + 1; ", "match "])
def test_endless_errors_are_cut_off(piece):
    assert 1 <= len(read(Source("m", piece * N)).errors) <= limits.MAX_ERRORS
