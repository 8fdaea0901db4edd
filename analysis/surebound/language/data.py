"""Lists of numbers that come from outside a model: `# data` lines and `data={...}`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Set
from itertools import islice
from pathlib import Path

from flint import fmpq

from surebound.errors import SureboundError, UsageError
from surebound.language import syntax
from surebound.language.findings import Findings, quote
from surebound.language.grammar import Token, span_of
from surebound.language.numbers import exact
from surebound.language.syntax import Binder, Expression
from surebound.language.tokens import is_name
from surebound.limits import MAX_DATA_VALUES
from surebound.source import Span

Data = Mapping[str, Iterable[object]]

_LINE = re.compile(r"#\s*data(?:\s*:\s*|\s+)([^\s=]+)\s*=\s*(\S.*)", re.IGNORECASE)
_NEAR_MISS = re.compile(
    r"#\s*data:?\s+(\S+\s+){0,2}\S+\.(csv|tsv|txt|npy)(:\S+)?\s*", re.IGNORECASE
)
_LONGEST_PLACE = 4_096
_FORM = "`# data NAME=FILE` or `# data NAME=FILE:COLUMN`"


def exact_data(data: Data | None) -> dict[str, list[fmpq]]:
    """The caller's data as exact numbers. Raises `UsageError` for anything else."""
    if data is None:
        return {}
    if not hasattr(data, "items"):
        raise UsageError("data must map names to lists of numbers, as in {'xs': [1, 2.5]}")
    lists = {}
    room = MAX_DATA_VALUES
    for name, values in data.items():
        if not isinstance(name, str) or not is_name(name):
            raise UsageError(f"{name!r} cannot name data: it must be a name that a model can use")
        lists[name] = _exact_list(name, values, room)
        room -= len(lists[name])
    return lists


def _exact_list(name: str, values: Iterable[object], room: int) -> list[fmpq]:
    try:
        if isinstance(values, str | bytes | Mapping | Set):
            raise TypeError
        items = list(islice(values, room + 1))
    except TypeError:
        kind = type(values).__name__
        raise UsageError(f"data {name!r} must be a list of numbers, not {kind}") from None
    if len(items) > room:
        raise UsageError(f"a model may have at most {MAX_DATA_VALUES:,} values of data")
    numbers = []
    for index, item in enumerate(items):
        try:
            numbers.append(exact(item))
        except ValueError as error:
            raise UsageError(f"data {name!r}, at index {index}: {error}") from None
    return numbers


def split_file_and_column(place: str, folder: Path = Path()) -> tuple[str, str | None]:
    """Reads `FILE` or `FILE:COLUMN`, where either may hold a colon, as in `C:\\data.csv`."""
    splits = [(place[:at], place[at + 1 :]) for at, each in enumerate(place) if each == ":"]
    readings = [(place, ""), *splits]
    existing = (each for each in readings if os.path.exists(folder / each[0]))
    file, column = next(existing, readings[-1])
    return file, column or None


def _read_column(place: str, folder: Path) -> list[fmpq]:
    from surebound.tables import read_exact_column  # few models need it

    file, column = split_file_and_column(place.replace('"', "")[:_LONGEST_PLACE], folder)
    # An editor reads this as soon as the model is opened, and a pipe or a device would block it.
    if not os.path.isfile(folder / file):
        raise UsageError(f"there is no file {str(folder / file)!r}")
    return read_exact_column(folder / file, column and column.strip())


class DataBindings:
    """The names that data binds in one model. The caller's data overrides a `# data` line."""

    def __init__(
        self, given: dict[str, list[fmpq]], header: list[Token], findings: Findings
    ) -> None:
        self._given = given
        self._findings = findings
        self._lines: dict[str, tuple[str, Span]] = {}
        binders = {name: Binder(Span(0, 0), name) for name in given}
        for comment in header:
            found = _LINE.fullmatch(comment.text)
            if found and is_name(name := found[1]):
                if name in self._lines:
                    message = f"{quote(name)} is bound twice; the last line counts"
                    findings.warn(span_of(comment), "setting", message)
                start = comment.start + found.start(1)
                binders[name] = Binder(Span(start, start + len(name)), name)
                place = re.split(r"\s#", found[2])[0].strip()
                self._lines[name] = place, span_of(comment)
            elif _NEAR_MISS.fullmatch(comment.text[:500]):
                message = f"this line is ignored: data is bound with {_FORM}"
                findings.warn(span_of(comment), "setting", message)
        self.binders = list(binders.values())

    def around(self, program: Expression, folder: Path) -> Expression:
        """The program inside a `let` for each name that it uses."""
        if not self.binders:
            return program
        used = {node.binder for node in syntax.walk(program) if isinstance(node, syntax.Variable)}
        room = MAX_DATA_VALUES
        for binder in reversed(self.binders):
            if binder in used:
                numbers = self._numbers(binder.name, folder, room)
                value: Expression = syntax.Hole(binder.span)
                if numbers is not None:
                    room -= len(numbers)
                    items = tuple(syntax.Number(binder.span, number) for number in numbers)
                    value = syntax.ListOf(binder.span, items, None)
                program = syntax.Let(
                    Span(binder.span.start, program.span.end), binder, value, program
                )
            else:
                message = f"the model never uses the data {quote(binder.name)}"
                self._findings.warn(binder.span, "setting", message)
        return program

    def _numbers(self, name: str, folder: Path, room: int) -> list[fmpq] | None:
        if name in self._given:
            return self._given[name]
        place, span = self._lines[name]
        try:
            return _exact_list(name, _read_column(place, folder), room)
        except SureboundError as error:
            self._findings.error(span, f"cannot read the data {quote(name)}: {error}")
            return None
