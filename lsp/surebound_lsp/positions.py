"""Between offsets in a model's text and the protocol's lines and columns."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from itertools import accumulate

from lsprotocol import types
from pygls.workspace import PositionCodec

from surebound.source import Source, Span


class Positions:
    """pygls has its own conversion, but it also ends lines at form feeds, which editors do not."""

    def __init__(self, source: Source, codec: PositionCodec):
        self._source = source
        wide = list(re.finditer(r"[^\0-\x7f]", source.text))
        self._wide_offsets = [found.start() for found in wide]
        self._extra_units = [0, *accumulate(codec.client_num_units(each[0]) - 1 for each in wide)]

    def position(self, offset: int) -> types.Position:
        line, column = self._source.locate(offset)
        return types.Position(line - 1, self._units(offset) - self._units(offset - column + 1))

    def range(self, span: Span) -> types.Range:
        return types.Range(self.position(span.start), self.position(span.end))

    def offset(self, position: types.Position) -> int:
        """A position past the end of its line, or of the text, stands for that end."""
        starts = self._source.line_starts
        if position.line >= len(starts):
            return len(self._source.text)
        start = starts[position.line]
        line = range(start, self.line_end(start) + 1)
        wanted = self._units(start) + position.character
        return line[bisect_right(line, wanted, key=self._units) - 1]

    def line_end(self, offset: int) -> int:
        line, column = self._source.locate(offset)
        return offset - column + 1 + len(self._source.line(line))

    def _units(self, offset: int) -> int:
        """The length of the text before an offset, in the client's code units."""
        return offset + self._extra_units[bisect_left(self._wide_offsets, offset)]
