import pytest
from flint import fmpq

from surebound import DataError
from surebound.tables import read_exact_column

EXPECTED = [fmpq(1, 10), fmpq(-9, 4), fmpq(3)]
CLEAN = "x\n0.1\n-2.25\n3\n"
CMDSTAN = """\
# model = m
# save_warmup = 1
lp__,accept_stat__,x
-9,1,77
# Adaptation terminated
# Step size = 0.9
-1.5,0.9,0.1
-2,1,-2.25
-3,0.8,3
#
#  Elapsed Time: 0.01 seconds (Warm-up)
"""


@pytest.fixture
def read(tmp_path):
    def read_content(content, column=None):
        path = tmp_path / "t.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_exact_column(path, column)

    return read_content


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        "0.1\n-2.25\n3",
        "1e-1\r\n-225E-2\r\n+3.\r\n",
        ".1\r−2.25\r3\r",
        "0.1, -2.25, 3\n",
        "0.1 -2.25 3\n",
        "\n\nx\n\n0.1\n \n-2.25\n3\n\n",
        "My draws, second try\n\nx\n0.1\n-2.25\n3\n",
        "2024 results\n0.1\n-2.25\n3\n",
        "x\n0,1\n-2,25\n3\n",
        "0,1\n-2,25\n3\n",
        'x\n"0,1"\n"-2,25"\n"3"\n',
        "draw;x\n1;0,1\n;\n2;-2,25\n3;3\n",
        "sep=;\ndraw;x\n1;0,1\n2;-2,25\n3;3\n",
        "Run 7;\ndraw;x;\n1;0,1;\n2;-2,25;\n3;3;\n",
        "name\tx\nfirst one\t0.1\nb\t-2.25\nc\t3\n",
        'name,x\n"a, b",0.1\nb,-2.25\nc,3\n',
        ",x\n0,0.1\n1,-2.25\n2,3\n",
        ",0\n0,0.1\n1,-2.25\n2,3\n",
        '"","x"\n"1",0.1\n"2",-2.25\n"3",3\n',
        '"x"\n"1" 0.1\n"2" -2.25\n"3" 3\n',
        "draw,x\n-,(m)\n1,0.1\n2,-2.25\n3,3\n",
        "x\n０．１\n-2.25\n3\n",
        CMDSTAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        "größe\n0.1\n-2.25\n3\n".encode("cp1252"),
    ],
)
def test_every_spelling_gives_the_same_exact_numbers(read, content):
    assert read(content) == EXPECTED


@pytest.mark.parametrize(
    ("content", "column"),
    [
        ("a,b\n7,0.1\n8,-2.25\n9,3\n", "b"),
        ("a, B\n7, 0.1\n8, -2.25\n9, 3\n", "b"),
        ("a,b\n7,0.1\n8,-2.25\n9,3\n", 2),
        ("7,0.1\n8,-2.25\n9,3\n", "2"),
        ("# a b\n  7.5   0.1\n  8.5 -2.25\n  9.5     3\n", "b"),
        ("a b\n7,5 0,1\n8,5 -2,25\n9,5 3\n", "b"),
        ("Exported,2024\na,b\n7,0.1\n8,-2.25\n9,3\n", "b"),
        ("a,b\nNaN,0.1\n,-2.25\n9,3\n", "b"),
    ],
)
def test_a_column_is_chosen_by_name_or_position(read, content, column):
    assert read(content, column) == EXPECTED


@pytest.mark.parametrize(
    "content",
    [
        'x\n"1,234.5"\n"2,000"\n',
        "x\n1.234,5\n2.000\n",
        "draw;x\n1;1 234,5\n2;2\u00a0000\n",
        "x\n1'234.5\n2'000\n",
    ],
)
def test_grouped_thousands(read, content):
    assert read(content) == [fmpq(2469, 2), 2000]


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        ("", None, "found no numbers"),
        ("x\n", None, "found no numbers"),
        ("a,b\n1.5,2\n3,4\n", None, "ambiguous; choose one of 'a', 'b'"),
        ("1,5\n2,25\n", None, "decimal commas"),
        ("mu,b\n1,2\n", "muu", r"no column 'muu' \(did you mean 'mu'\?\)"),
        ("a,a\n1,2\n", "a", "columns 1, 2 are all called 'a'"),
        ("x\n1\n\nNaN\n", None, "t.csv:4:1: column 'x' .*(?i:nan)"),
        ("NA\n1\n2\n", None, "t.csv:1:1: column 1"),
        ("x\n1\n#N/A\n2\n", None, "t.csv:3:1: column 'x'"),
        ("x\n1\n#DIV/0!\n2\n", None, "t.csv:3:1: column 'x' holds '#DIV/0!'"),
        ("a,b\n1,\n2,3\n3,4\n", "b", "t.csv:2:3: column 'b'"),
        ("x\n#DIV/0!\n2\n3\n", None, "t.csv:2:1: column 'x'"),
        ("x\nabout 1.5\n2\n3\n", None, "t.csv:2:1: column 'x'"),
        ("name,x\na,\nb,2\nc,3\n", None, "t.csv:2:3: column 'x' is empty"),
        ("name,x\na,1\nb,2\nTotal,3\n", None, "t.csv:4:1: this row seems to sum up"),
        ("1.5x\n2\n3\n", None, "t.csv:1:1: column 1 holds '1.5x'"),
        ("x\n1\n1_0\n", None, "t.csv:3:1: .* not a number"),
        ("a,b\n1,2\n3,4\n5\n", "a", "t.csv:4:1: expected 2 cells"),
        ("a,b\n1,2\n3,4,5\n6,7\n", "a", "t.csv:3:1: expected 2 cells"),
        ('x\n"1,234"\n"2,500"\n', None, "t.csv:2:2: .*decimals or thousands"),
        ("x\n1.5\n2,5\n3.5\n", None, "t.csv:3:1: "),
        ("x\n1e999999999\n", None, "t.csv:2:1: .*exponent"),
        (b"\x1f\x8b\x08", None, "compressed"),
        (b"\x93NUMPY\x01", None, "NumPy file"),
    ],
)
def test_faults_name_their_place(read, content, column, message):
    with pytest.raises(DataError, match=message):
        read(content, column)


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(DataError, match="cannot read it"):
            read_exact_column(path)
