"""Tables in text: CSV, TSV, CmdStan's output, one number a line."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from surebound.errors import DataError
from surebound.source import Source, Span
from surebound.tables import numerals
from surebound.tables.layout import find_layout, may_be_decimal_commas, split
from surebound.tables.table import Table

if TYPE_CHECKING:
    from numpy.typing import NDArray

_BLANKS = " \t,;|\u00a0\u3000\f\v\x1a\ufeff"
_END_OF_WARM_UP = "Adaptation terminated"  # CmdStan, which may have saved the draws before it
_TOTALS = {"total", "totals", "sum", "mean", "average"}
_QUOTED_LENGTH = 40


class DelimitedTable(Table):
    def __init__(self, name: str, text: str):
        self.name, self._source = name, Source(name, text)
        lines = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a").split("\n")
        comments, filled = _sort_lines(lines)
        if not filled:
            raise DataError(f"{name}: found no numbers")
        self.comments = list(comments.values())
        self._layout = find_layout([lines[i] for i in filled], comments.get(filled[0] - 1, ""))
        self.headers, self.numeric = self._layout.headers, self._layout.numeric
        warm_up = next((i for i, line in comments.items() if line == _END_OF_WARM_UP), -1)
        self._indices = [i for i in filled[self._layout.start :] if i > warm_up]
        self._lines = [lines[i] for i in self._indices]
        if not self._lines:
            raise DataError(f"{name}: found no numbers")
        if len(self._lines) > 1 and self._is_total(-1) and not self._is_total(-2):
            raise self.error_at(0, -1, "this row seems to sum up the others; remove it")
        if len(self._lines) == 1 and len(self.numeric) > 2 and not any(self.headers):
            self._stand_row_upright()

    def floats(self, column: int) -> NDArray[Any]:
        import numpy as np

        return np.array(self._numbers(column)[1])

    def written(self, column: int) -> Sequence[str]:
        return self._numbers(column)[0]

    def labels(self, column: int) -> Sequence[str]:
        return [cell.strip() for cell in self._cells(column)]

    def error_at(self, column: int, entry: int, message: str) -> DataError:
        number = self._indices[entry]
        line, start, end = self._source.line(number + 1), 0, 0
        for cell in next(split([self._lines[entry]], self._layout.delimiter))[: column + 1]:
            start = max(line.find(cell, min(end + 1, len(line)) if end else 0), 0)
            end = start + len(cell)
        offset = self._source.line_starts[number]
        return DataError(message, self._source, Span(offset + start, offset + end))

    def _is_total(self, entry: int) -> bool:
        row = next(split([self._lines[entry]], self._layout.delimiter))
        return any(cell.strip(" :").lower() in _TOTALS for cell in row)

    def _stand_row_upright(self) -> None:
        row = next(split(self._lines, self._layout.delimiter))[: self.numeric[-1] + 1]
        self._lines = [f'"{cell}"' for cell in row]
        self._indices *= len(row)
        self.headers, self.numeric = [""], [0]

    def _ambiguity(self, candidates: Sequence[int]) -> str:
        message = super()._ambiguity(candidates)
        if not any(self.headers) and may_be_decimal_commas(self._lines):
            message += ". If these are decimal commas, put a name on the first line"
        return message

    def _cells(self, column: int) -> list[str]:
        width, needed = len(self.headers), max([column, *self.numeric]) + 1
        cells: list[str] = []
        for row in split(self._lines, self._layout.delimiter):
            if len(row) != width and (len(row) < needed or "".join(row[width:]).strip()):
                found = f"{_quoted(self._lines[len(cells)])} has {len(row)}"
                message = f"expected {width} cells as in the other rows, but {found}"
                raise self.error_at(0, len(cells), message)
            cells.append(row[column])
        return cells

    def _numbers(self, column: int) -> tuple[list[str], list[float]]:
        cells = texts = self._cells(column)
        mark = self._layout.decimal_mark
        if mark == "," or not numerals.is_plain(cells):
            try:
                texts = numerals.standardise(cells, mark)
            except numerals.AmbiguousMarkError as error:
                entry = error.args[0]
                problem = (
                    f"holds {_quoted(cells[entry])}, whose comma may mark decimals or thousands; "
                    "save it with decimal points and no grouping"
                )
                raise self.fault(column, entry, problem) from None
        values: list[float] = []
        try:
            values.extend(map(float, texts))
        except ValueError:
            cell = cells[len(values)].strip()
            problem = f"holds {_quoted(cell)}, which is not a number" if cell else "is empty (NaN)"
            raise self.fault(column, len(values), problem) from None
        return texts, values


def _sort_lines(lines: Sequence[str]) -> tuple[dict[int, str], list[int]]:
    """The comments by their index, and the indices of the other lines that hold anything."""
    comments, filled = {}, []
    for index, line in enumerate(lines):
        content = line.strip(_BLANKS)
        # A spreadsheet's #N/A or #DIV/0! is a faulty cell, and must not vanish as a comment.
        if content.startswith(("#", '"#')) and not re.match(r'"?#(N/A|[A-Z/0]+[!?])', content):
            comments[index] = content.strip('"# \t')
        elif content and not re.fullmatch(r'""([,;\t]"")+', content):
            filled.append(index)
    return comments, filled


def _quoted(text: str) -> str:
    return repr(text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "…")
