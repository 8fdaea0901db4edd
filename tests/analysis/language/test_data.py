import itertools
import os
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

import surebound
from surebound.language.numbers import exact
from syntax_trees import show

FIRST = "match xs | [] -> 0 | [x | rest] -> x"


@pytest.mark.parametrize(
    "tenth",
    [
        *(0.1, "0.1", " .1 ", "1/10", "1e−1", Fraction(1, 10), Decimal("0.10"), fmpq(1, 10)),
        *(np.float64(0.1), np.float32(0.1)),
    ],
)
def test_exact(tenth):
    assert exact(tenth) == fmpq(1, 10)


def test_exact_at_the_ends_of_the_floats():
    assert exact(5e-324) == fmpq(5, 10**324)
    assert exact(np.int64(-(2**63))) == -(2**63)


@pytest.mark.parametrize(
    "value",
    [
        *("", ".", "1,5", "1/0", "1e999999999", Decimal("1e-999999999"), "9" * 5000, 1 << 20_000),
        *(float("nan"), float("inf"), None, [1], 1j),
    ],
    ids=lambda value: type(value).__name__,
)
def test_not_exact(value):
    with pytest.raises(ValueError, match=r"number|denominator"):
        exact(value)


@pytest.mark.parametrize("values", [[1, 0.1], ("1", "0.1"), np.array([1, 0.1]), iter([True, 0.1])])
def test_given_data(values):
    assert show(surebound.parse(FIRST, data={"xs": values}).program.value) == "(list 1 1/10)"


def test_data_may_have_the_name_of_a_new_word():
    model = surebound.parse("observe; 1", data={"observe": []})
    assert show(model.program) == "(let observe (list) (sequence observe 1))"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([1], "must map names"),
        ({"2x": [1]}, "cannot name data"),
        ({"let": [1]}, "cannot name data"),
        ({"xs": 1}, "must be a list"),
        ({"xs": "12"}, "must be a list"),
        ({"xs": [1, float("nan")]}, "at index 1"),
        ({"xs": np.ones((2, 2))}, "at index 0"),
        ({"xs": itertools.count()}, "at most 1,000,000"),
    ],
)
def test_faulty_data(data, message):
    with pytest.raises(surebound.UsageError, match=message):
        surebound.parse(FIRST, data=data)


@pytest.fixture
def load(tmp_path):
    (tmp_path / "my table.csv").write_text("a,b:c\n1,0.1\n2,0.2\n")
    (tmp_path / "one.txt").write_text("3\n4\n")

    def load_with(header, body=FIRST, **options):
        (tmp_path / "model.spcf").write_text(f"{header}\n{body}")
        return surebound.load(tmp_path / "model.spcf", **options)

    return load_with


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("# data xs=one.txt", "(list 3 4)"),
        ("# Data xs = my table.csv:a  # metres", "(list 1 2)"),
        ('# data xs="my table.csv":b:c', "(list 1/10 1/5)"),
    ],
)
def test_a_data_line_is_relative_to_the_model(load, header, values):
    assert show(load(header).program.value) == values


def test_given_data_overrides_the_line(load):
    assert show(load("# data xs=gone.csv", data={"xs": [7]}).program.value) == "(list 7)"


@pytest.mark.parametrize("place", ["gone.csv", "my table.csv:z", "my table.csv", ".", os.devnull])
def test_unreadable_data_is_an_error_at_its_line(load, place):
    with pytest.raises(surebound.ModelError, match=":2:1: cannot read the data `xs`"):
        load(f"# Title\n# data xs={place}")


@pytest.mark.parametrize(
    ("header", "message"),
    [("# data xs = [1, 2]", "never uses"), ("# data xs one.txt", "NAME=FILE")],
)
def test_a_data_line_that_binds_nothing_only_warns(load, header, message):
    (warning,) = load(header, "1").warnings
    assert message in warning.message
