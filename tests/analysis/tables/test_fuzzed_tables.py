"""Set SUREBOUND_FUZZ_EXAMPLES to run these for longer."""

import contextlib
import io
import os

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from surebound import DataError
from surebound.tables.files import parse_table

fuzz = settings(
    max_examples=int(os.environ.get("SUREBOUND_FUZZ_EXAMPLES", "150")),
    derandomize=True,
    deadline=None,
)
FRAGMENTS = [
    *"\n\n\n\r,,;\t |\"'#.-+e01579x\u00a0\u2028\x1a\x1c−٣²",
    *["nan", "inf", "1e999", "1,234", "0.5", "sep=;", "lp__", "# Adaptation terminated\n", '""'],
]


def read_everything(raw):
    """Only `DataError` may escape."""
    with contextlib.suppress(DataError):
        table = parse_table("fuzz", raw)
        for wanted in (None, 1, 2, "x"):
            with contextlib.suppress(DataError):
                column = table.choose(wanted)
                assert table.floats(column).size == len(table.exact(column)) > 0


@fuzz
@given(st.lists(st.sampled_from(FRAGMENTS), max_size=40).map("".join).map(str.encode) | st.binary())
def test_any_bytes_give_numbers_or_a_message(raw):
    read_everything(raw)


@fuzz
@given(st.dictionaries(st.integers(6, 170), st.sampled_from(b"\0(),'019<>OUfbV\xff"), max_size=3))
def test_a_damaged_npy_file_gives_numbers_or_a_message(damage):
    file = io.BytesIO()
    np.save(file, np.arange(6.0).reshape(2, 3))
    read_everything(bytes(damage.get(i, byte) for i, byte in enumerate(file.getvalue())))


@fuzz
@given(
    rows=st.integers(1, 4).flatmap(
        lambda width: st.lists(
            st.lists(st.floats(-1e20, 1e20) | st.integers(-9, 9), min_size=width, max_size=width),
            min_size=2,
            max_size=6,
        )
    ),
    marks=st.sampled_from([",.", "\t.", " .", ";.", ";,", "\t,", "|."]),
    title=st.sampled_from(["", "Posterior draws\n", "Run 3, 12 May\n\n", "# note\n"]),
    has_header=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_written_table_is_read_back_or_refused_but_never_misread(
    rows, marks, title, has_header, encoding
):
    delimiter, mark = marks
    width = len(rows[0])
    lines = [delimiter.join(repr(value).replace(".", mark) for value in row) for row in rows]
    header = [delimiter.join("abcd"[:width])] if has_header else []
    if not has_header and (mark, width) == (",", 1):
        return  # `1,5` alone may as well be two columns
    table = parse_table("fuzz", (title + "\n".join(header + lines)).encode(encoding))
    try:
        values = table.floats(table.choose("abcd"[width - 1] if has_header else width))
    except DataError as error:
        assert "decimals or thousands" in str(error) or (title and not has_header)
    else:
        assert values.tolist() == [row[-1] for row in rows]
