"""What every source of columns offers, and how the user's choice of column is resolved."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from flint import fmpq

from surebound.errors import DataError
from surebound.language.numbers import exact

if TYPE_CHECKING:
    from numpy.typing import NDArray

_COUNTERS = {"", "unnamed: 0", "index", "draw", ".draw", "iter", "iteration", ".iteration"}
_LISTED = 12


class Table(ABC):
    name: str
    headers: Sequence[str]  # empty strings where columns have no names
    numeric: Sequence[int]  # the columns that seem to hold numbers
    comments: Sequence[str] = ()

    @abstractmethod
    def floats(self, column: int) -> NDArray[Any]:
        """A column, with NaNs left in. Where it has two axes, the first counts chains."""

    @abstractmethod
    def written(self, column: int) -> Sequence[Any]:
        """A column's numbers in a form that has lost no digits."""

    @abstractmethod
    def labels(self, column: int) -> Sequence[Any]:
        """A column that need not hold numbers."""

    @abstractmethod
    def error_at(self, column: int, entry: int, message: str) -> DataError:
        """An error that says where an entry of a flattened column stands."""

    def exact(self, column: int) -> list[fmpq]:
        numbers = []
        for entry, value in enumerate(self.written(column)):
            try:
                numbers.append(exact(value))
            except ValueError as error:
                raise self.fault(column, entry, f"holds an unusable number: {error}") from None
        return numbers

    def fault(self, column: int, entry: int, problem: str) -> DataError:
        return self.error_at(column, entry, f"{self.title(column)} {problem}")

    def title(self, column: int) -> str:
        return f"column {self._key(column)}"

    def named(self, names: Collection[str]) -> int | None:
        """The first column with one of these lower-case names."""
        return next((i for i, name in enumerate(self.headers) if name.lower() in names), None)

    def choose(self, wanted: str | int | None, besides: Collection[int | None] = ()) -> int:
        """The column asked for, or else the only one that can be meant."""
        if wanted is not None:
            return self._find(str(wanted).strip())
        free = [column for column in self.numeric if column not in besides]
        candidates = [column for column in free if not self._is_bookkeeping(column)] or free
        if not candidates:
            raise DataError(f"{self.name}: found no column of numbers")
        if len(candidates) > 1:
            raise DataError(f"{self.name}: {self._ambiguity(candidates)}")
        return candidates[0]

    def _ambiguity(self, candidates: Sequence[int]) -> str:
        return f"the column is ambiguous; choose one of {self._listing(candidates)}"

    def _is_bookkeeping(self, column: int) -> bool:
        name = self.headers[column].lower()
        return name in _COUNTERS or name.endswith("__")  # as Stan marks its diagnostics

    def _find(self, wanted: str) -> int:
        columns = range(len(self.headers))
        found = [i for i in columns if self.headers[i] == wanted]
        found = found or [i for i in columns if self.headers[i].lower() == wanted.lower()]
        found = found or [i for i in columns if str(i + 1) == wanted]
        if len(found) == 1:
            return found[0]
        if found:
            positions = ", ".join(str(i + 1) for i in found[:_LISTED])
            raise DataError(
                f"{self.name}: columns {positions} are all called {wanted!r}; choose by position"
            )
        close = get_close_matches(wanted, self.headers, n=1)
        hint = f" (did you mean {close[0]!r}?)" if close else ""
        raise DataError(
            f"{self.name}: there is no column {wanted!r}{hint}; there are {self._listing(columns)}"
        )

    def _key(self, column: int) -> str:
        return repr(self.headers[column]) if self.headers[column] else str(column + 1)

    def _listing(self, columns: Sequence[int]) -> str:
        more = f" and {len(columns) - _LISTED:,} more" if len(columns) > _LISTED else ""
        return ", ".join(map(self._key, columns[:_LISTED])) + more
