"""Models as people save them, and the cache of the parse table."""

import codecs
import os
import sys

import pytest

import surebound
from surebound.language.grammar import lalr_parser
from syntax_trees import show

CLEAN = "# depth 7\n# café\nlet größe = 2 * sample in\n(\\x. x - 1) größe\n"
PASTED = CLEAN.replace("*", "×").replace("-", "–").replace(" ", "\u00a0")
SAVED = {
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16, big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-16, big-endian without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "western code page": PASTED.encode("cp1252"),
    "utf-8 with a stray byte": CLEAN.replace("\\", "λ").encode().replace("é".encode(), b"\xe9"),
    "windows line ends": CLEAN.replace("\n", "\r\n").encode() + b"\x1a",
    "old mac line ends": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(" ", "\t").encode(),
    "pasted": PASTED.replace("\\", "𝜆").encode(),
    "decomposed accent": CLEAN.replace(") größe", ") gro\u0308ße").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_form(tmp_path, form):
    (tmp_path / "m.spcf").write_bytes(SAVED[form])
    model = surebound.load(tmp_path / "m.spcf")
    assert show(model.program) == show(surebound.parse(CLEAN).program)
    assert (model.settings.depth, model.warnings) == (7, ())


@pytest.mark.parametrize(
    ("text", "code_page"),
    [
        *[("(λμ. μ) 1", page) for page in ("cp1253", "cp932", "gbk", "cp949")],
        ("let λ = 1 in λ", "cp1253"),
        ("let число = 1 in число", "cp1251"),
    ],
)
def test_other_code_pages(tmp_path, text, code_page):
    (tmp_path / "m.spcf").write_bytes(text.encode(code_page))
    assert surebound.load(tmp_path / "m.spcf").source.text == text


@pytest.mark.parametrize("raw", [b"PK\x03\x04\x00\x00\x00\x00", b"{\\rtf1 1}"])
def test_a_file_that_is_not_text(tmp_path, raw):
    (tmp_path / "m.spcf").write_bytes(raw)
    with pytest.raises(surebound.ModelError, match="not plain text"):
        surebound.load(tmp_path / "m.spcf")


@pytest.fixture
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "surebound"


def parses_afresh():
    lalr_parser.cache_clear()
    return show(surebound.parse("1 + 2").program) == "(add 1 2)"


def test_a_damaged_cache_is_rebuilt(cache_folder):
    assert parses_afresh()
    (table,) = cache_folder.iterdir()
    table.write_bytes(table.read_bytes()[:200])
    assert parses_afresh()
    assert table.stat().st_size > 200


def test_no_cache_where_the_folder_cannot_be_made(cache_folder):
    cache_folder.write_text("a file is in the way")
    assert parses_afresh()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_a_folder_that_others_can_write_is_not_used(cache_folder):
    cache_folder.mkdir()
    os.chmod(cache_folder, 0o777)
    assert parses_afresh()
    assert list(cache_folder.iterdir()) == []
