import csv
import math
from fractions import Fraction

from made_results import made_result
from surebound.report.bin_files import csv_text, write_gubpi_files
from surebound.result import Bin, Bounds


def written(folder, result):
    write_gubpi_files(str(folder), result)
    return {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir()}


def test_the_four_files(tmp_path):
    files = written(tmp_path, made_result(name="models/made.spcf"))
    assert sorted(files) == [
        "made-norm.bounds",
        "made-norm.html",
        "made-unnorm.bounds",
        "made-unnorm.html",
    ]
    assert files["made-norm.bounds"].splitlines() == [
        "[0, 0.1]: [0.0715611233, 0.0715613457]",
        "[0.1, 0.2]: [0.5, 0.5]",
        "[0.2, 0.3]: [0.299999999, 0.43]",
        "[0.3, 0.4]: [0, 0]",
        "outside: [0, 1.23400001E-30]",
    ]
    assert "1e-870" in files["made-unnorm.html"]


def test_masses_of_any_size(tmp_path):
    # e = 2.718281828459..., e^-12 = 6.144212353328...e-6 and e^-1000 = 5.075958897549...e-435.
    logarithms = [(0, 1), (-12, -12), (-1000, -1000), (-math.inf, -math.inf), (-math.inf, math.inf)]
    result = made_result(log_masses=tuple(Bounds(*pair) for pair in logarithms))
    lines = written(tmp_path, result)["made-unnorm.bounds"].splitlines()
    assert [line.partition(": ")[2] for line in lines] == [
        "[1, 2.71828183]",
        "[6.14421235E-06, 6.14421236E-06]",
        "[5.07595889E-435, 5.0759589E-435]",
        "[0, 0]",
        "[0, Infinity]",
    ]


def test_without_conditioning_the_masses_are_the_probabilities(tmp_path):
    files = written(tmp_path, made_result(conditioned=False, name="<stdin>"))
    assert files["stdin-unnorm.bounds"] == files["stdin-norm.bounds"]


def test_csv_is_outward_and_loses_nothing():
    (row,) = csv.DictReader(csv_text(made_result(bins=(Bin(-0.1, 2.0, 0.3, 0.4),))).splitlines())
    assert (row["left"], row["right"]) == ("-0.1", "2")
    assert Fraction(row["lower"]) <= 0.3 == float(row["lower"])
    assert Fraction(row["upper"]) >= 0.4 == float(row["upper"])
