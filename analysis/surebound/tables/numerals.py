"""Numbers as spreadsheets write them, rewritten as Python reads them."""

from __future__ import annotations

import re
from collections.abc import Sequence

_TO_ASCII = str.maketrans("−–－＋．０１２３４５６７８９", "---+.0123456789")
_GROUP_SPACE = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,]*(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_SPECIAL = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE | re.ASCII)
_MISSING = {"", "na", "n/a", "#n/a", "null", "none", "missing"}
_TRUTHS = {"true": "1", "false": "0"}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{other}]\d*)?")
    for mark, other in (",.", ".,")
}


class AmbiguousMarkError(ValueError):
    """Holds the index of a cell such as `1,234`, whose column does not show what it means."""


def tidy(cell: str) -> str:
    cell = _GROUP_SPACE.sub("", cell.strip().translate(_TO_ASCII))
    return "nan" if cell.lower() in _MISSING else _TRUTHS.get(cell.lower(), cell)


def is_numeral(cell: str) -> bool:
    """Whether a cell is meant as a number, be it NaN or a word for a missing one."""
    tidied = tidy(cell)
    return bool(cell.strip() and (_NUMERIC.fullmatch(tidied) or _SPECIAL.fullmatch(tidied)))


def is_plain(cells: Sequence[str]) -> bool:
    """A quick test that `standardise` would change nothing that `float` accepts."""
    return not re.search(r"[^0-9eE.+\-\n]", "\n".join(cells))


def standardise(cells: Sequence[str], usual_mark: str | None) -> list[str]:
    """One column with decimal points and no grouping. What is no number stays unreadable.

    `usual_mark` is the decimal mark that the rest of the file suggests.
    """
    tidied = [tidy(cell) for cell in cells]
    mark = decimal_mark(tidied) or usual_mark
    if mark is None:
        doubtful = next((i for i, c in enumerate(tidied) if _GROUPED[","].fullmatch(c)), None)
        if doubtful is not None:
            raise AmbiguousMarkError(doubtful)
    group = "." if mark == "," else ","
    return [_rewrite(cell, group) for cell in tidied]


def decimal_mark(cells: Sequence[str]) -> str | None:
    """The mark of the first cell that can be read in only one way."""
    for cell in cells:
        marks = [mark for mark in ",." if mark in cell]
        if not marks or not _NUMERIC.fullmatch(cell):
            continue
        last = max(marks, key=cell.rfind)
        if cell.count(last) > 1:
            return "." if last == "," else ","
        if len(marks) == 2 or not _GROUPED[last].fullmatch(cell):
            return last
    return None


def _rewrite(cell: str, group: str) -> str:
    if group in cell:
        if not _GROUPED[group].fullmatch(cell):
            return ""
        cell = cell.replace(group, "")
    # Python alone reads `1_0`, and digits of other scripts.
    return cell.replace(",", ".") if cell.isascii() and "_" not in cell else ""
