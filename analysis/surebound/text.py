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
# A file does not name its code page, but a `λx.` or a `let λ =` gives these away.
_PAGES_WITH_LAMBDA = ("cp932", "gbk", "cp949", "cp1253")
_CYRILLIC_WORD = re.compile(rb"[\xc0-\xff][\xe0-\xff]{3}")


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
    valid = raw.decode("utf-8", "ignore").encode("utf-8")
    in_valid_sequences = len(valid) - len(valid.decode("ascii", "ignore"))
    if in_valid_sequences > 2 * (len(raw) - len(valid)):
        # UTF-8 into which a few bytes of the Western code page were pasted.
        strays = {
            0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
        }
        return raw.decode("utf-8", "surrogateescape").translate(strays)
    return raw.decode(_guess_code_page(raw), "replace")


def _guess_code_page(raw: bytes) -> str:
    for page in _PAGES_WITH_LAMBDA:
        letter = re.escape("λ".encode(page))
        if re.search(rb"[=(.] ?%b ?\S{1,20}\.|let %b\w{0,20} ?=" % (letter, letter), raw):
            return page
    return "cp1251" if _CYRILLIC_WORD.search(raw) else "cp1252"
