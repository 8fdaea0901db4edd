"""The LALR parser that lark builds from spcf.lark, and the trees that it makes."""

from __future__ import annotations

import os
import sys
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import lark

from surebound.source import Span


class Token:
    __slots__ = ("end", "start", "text", "type")

    def __init__(self, type: str, text: str, start: int):
        self.type = type
        self.text = text
        self.start = start
        self.end = start + len(text)


class Phrase:
    """What one rule of the grammar matched, punctuation included."""

    __slots__ = ("children", "end", "start", "type")

    def __init__(self, rule: str, children: list[Any]):
        self.type = str(rule)
        self.children = children
        self.start: int = children[0].start
        self.end: int = children[-1].end


Part = Token | Phrase


def span_of(first: Part, last: Part | None = None) -> Span:
    return Span(first.start, (last or first).end)


def names_in(phrase: Phrase) -> list[Token]:
    return [child for child in phrase.children if child.type == "NAME"]


@cache
def lalr_parser() -> lark.Lark:
    grammar = Path(__file__).with_name("spcf.lark").read_text(encoding="utf-8")
    return lark.Lark(
        grammar,
        parser="lalr",
        lexer="basic",
        keep_all_tokens=True,
        maybe_placeholders=False,
        tree_class=Phrase,
        cache=_cache_file(grammar) or False,
    )


def _cache_file(grammar: str) -> str | None:
    """Where the parse table is kept. It is a pickle, so nobody else may be able to write it."""
    try:
        root = Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "")
        folder = (root if root.is_absolute() else Path.home() / ".cache") / "surebound"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.lstat()
    except (OSError, RuntimeError):
        return None
    if sys.platform != "win32" and (status.st_uid != os.geteuid() or status.st_mode & 0o077):
        return None
    version = zlib.crc32(f"{grammar} {lark.__version__} {sys.version_info[:2]}".encode())
    return str(folder / f"grammar-{version:08x}.pickle")
