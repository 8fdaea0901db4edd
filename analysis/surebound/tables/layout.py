"""Finding a text table's delimiter, its header and its first row of data."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from surebound.tables.numerals import decimal_mark, is_numeral, tidy

SPACES = " "
UNDIVIDED = "\0"  # a delimiter that no text holds

_PROBED_LINES = 200
_COMMA_NUMBER = re.compile(r"\s*[+\-−]?\d[\d.]*(,\d+)?([eE][+-]?\d+)?\s*")
_NO_PAIR_OF_INTEGERS = re.compile(r"^[^,]*$|,0\d|[-−]0,|,\d+[eE]")
_UNIT = re.compile(r"\s*(-|\(\D.*\)|\[\D.*\])\s*")
_FAULTY_NUMBER = re.compile(r"[(+-]?\d*[.,]\d\S*|#[A-Z/0]+[!?]")
_COMMA_BY_POINT = re.compile(r"\.\d*,")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    headers: list[str]
    numeric: list[int]
    start: int  # the first line of data
    decimal_mark: str | None


def split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """One row for each line: an unclosed quote cannot swallow the rows after it."""
    for line in lines:
        if '"' not in line:
            yield line.split(None if delimiter == SPACES else delimiter)
            continue
        text = line.strip() if delimiter == SPACES else line
        try:
            yield next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            yield [line]


def find_layout(lines: Sequence[str], last_comment: str) -> Layout:
    """`lines` are not blank. `last_comment` precedes them; NumPy writes its header there."""
    probe = lines[:_PROBED_LINES]
    declared = re.fullmatch(r'"?sep=([,;|\t])"?', probe[0].strip(" "))
    delimiter = declared[1] if declared else _find_delimiter(probe)
    rows = list(split(probe, delimiter))
    body = [row for row in rows if any(map(is_numeral, row))] or rows
    width = Counter(map(len, reversed(body))).most_common(1)[0][0]
    numeric = [column for column in range(width) if _is_numeric(body, column)]

    header, start = _find_header(rows, numeric)
    if header is not None:
        headers = _headers(rows[header], width, probe[header])
    else:
        names = next(split([last_comment], delimiter))
        is_header = len(names) == width and all(name.strip().isidentifier() for name in names)
        headers = [name.strip() for name in names] if is_header else [""] * width
    mark = decimal_mark([tidy(cell) for row in rows[start:] for cell in row if "," in cell])
    mark = mark or decimal_mark([tidy(cell) for row in rows[start:] for cell in row])
    if mark is None and delimiter == ";" and any("," in line for line in probe[start:]):
        mark = ","
    return Layout(delimiter, headers, numeric, start, mark)


def may_be_decimal_commas(lines: Sequence[str]) -> bool:
    return all(_COMMA_NUMBER.fullmatch(line) and not _COMMA_BY_POINT.search(line) for line in lines)


def _find_delimiter(lines: Sequence[str]) -> str:
    for delimiter in ("\t", ";", "|", ",", SPACES):
        body = [row for row in split(lines, delimiter) if any(map(is_numeral, row))]
        if 2 * sum(len(row) > 1 for row in body) <= len(body):
            continue
        if delimiter == "," and _commas_are_marks(lines):
            continue
        if delimiter == SPACES and _is_one_column_under_a_name(lines):
            continue
        return delimiter
    return UNDIVIDED


def _commas_are_marks(lines: Sequence[str]) -> bool:
    """Whether `1,5` is one number. Where nothing tells, it is two, and a column must be chosen."""
    body = [line for line in lines if all(map(is_numeral, line.split()))]
    if 2 * len(body) <= len(lines) - 2 or not body:
        return False
    above = lines[: lines.index(body[0])]
    if above and "," in above[-1]:
        return False
    words = [word for line in body for word in line.split()]
    if any(word.endswith(",") for word in words):
        return False
    if not may_be_decimal_commas(words):
        return _is_one_column_under_a_name(lines) and any("," not in word for word in words)
    return bool(above) or any(map(_NO_PAIR_OF_INTEGERS.search, words))


def _is_one_column_under_a_name(lines: Sequence[str]) -> bool:
    """Such as `1 234` under `income`."""
    first = next((i for i, line in enumerate(lines) if is_numeral(line)), 0)
    return first > 0 and len(lines[first - 1].split()) == 1 and all(map(is_numeral, lines[first:]))


def _is_numeric(rows: Sequence[list[str]], column: int) -> bool:
    cells = [row[column] for row in rows if column < len(row) and row[column].strip()]
    return bool(cells) and 2 * sum(map(is_numeral, cells)) >= len(cells)


def _find_header(rows: Sequence[list[str]], numeric: Sequence[int]) -> tuple[int | None, int]:
    """The last title or header above the data, and the first row of data."""
    header, start = None, 0
    for index, row in enumerate(rows):
        if header == index - 1 and len(row) > 1 and all(map(_UNIT.fullmatch, row)):
            start = index + 1
        elif _is_heading(row, numeric, is_first=header is None):
            header, start = index, index + 1
        elif all(column < len(row) and is_numeral(row[column]) for column in numeric):
            break
    return header, start


def _is_heading(row: Sequence[str], numeric: Sequence[int], *, is_first: bool) -> bool:
    """A title or a header, as opposed to a row of data with a fault in it."""
    if len(row) > 1 and row == ["", *map(str, range(len(row) - 1))]:
        return True  # pandas' names for unnamed columns
    cells = [row[column].strip() for column in numeric if column < len(row)]
    if not any(cells):
        return (is_first or not cells) and not any(map(is_numeral, row))
    words = cells if is_first else [word for cell in cells for word in cell.split()]
    if any(map(_FAULTY_NUMBER.fullmatch, words)):
        return False
    return any(cell and not is_numeral(cell) for cell in cells)


def _headers(row: Sequence[str], width: int, line: str) -> list[str]:
    names = [name.strip() for name in row]
    if len(names) == width - 1 and line.startswith('"'):
        return ["", *names]  # R gives its row names no header
    if any(names[width:]) or (len(names) == 1 and width > 1):
        return [""] * width  # a title
    return (names + [""] * width)[:width]
