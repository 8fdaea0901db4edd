"""From a file's bytes to its text, however it was saved."""

from __future__ import annotations

import codecs
import re

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# `λx.` in the Greek code page, which the Western one would read as `ëx.`.
_GREEK_LAMBDA = re.compile(rb"[=(.] *\xeb[\w' \xc1-\xfe]{1,40}\.")


def decode(raw: bytes) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a Windows code page. Never raises."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw[len(mark) :].decode(encoding, "replace")
    if utf16 := _unmarked_utf16(raw[:4096]):
        return raw.decode(utf16, "replace")
    raw = raw.removeprefix(codecs.BOM_UTF8)
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return _decode_code_page(raw)


def _unmarked_utf16(start: bytes) -> str | None:
    """Mostly ASCII text in UTF-16 has a zero in every other byte."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) <= max(len(start) // 16, 4 * min(even, odd)):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_code_page(raw: bytes) -> str:
    code_page = "cp1253" if _GREEK_LAMBDA.search(raw) else "cp1252"
    # A byte that the code page leaves out keeps its Latin-1 meaning.
    letters = {
        byte: bytes([byte]).decode(code_page, "ignore") or chr(byte) for byte in range(128, 256)
    }
    valid = raw.decode("utf-8", "ignore").encode("utf-8")
    in_valid_sequences = len(valid) - len(valid.decode("ascii", "ignore"))
    if in_valid_sequences > len(raw) - len(valid):
        # UTF-8 into which a few bytes of a code page were pasted.
        strays = {0xDC00 + byte: letter for byte, letter in letters.items()}
        return raw.decode("utf-8", "surrogateescape").translate(strays)
    return raw.decode("latin-1").translate(letters)
