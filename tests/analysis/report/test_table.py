from made_results import HOSTILE, made_result
from surebound.report.table import result_text
from surebound.result import Bin, Bounds

EXPECTED = """\
made.spcf: guaranteed bounds on the posterior probability

bin         lower       upper
[0, 0.1)    0.07156112  0.07156135  ████
[0.1, 0.2)  0.5         0.5         ████████████████████████████
[0.2, 0.3)  0.29        0.43        ████████████████░░░░░░░░
[0.3, 0.4]  0           0
outside     0           1.3e-30

P(result in (-inf, 0.2])  [0.57156112, 0.57156135]
mean                      [0.1812, 0.1899]
standard deviation        [0.05, inf)
2.5% quantile             (-inf, 0.0401]
median                    [0.10, 0.21]
evidence Z                [1.56e-869, 2.01e-869]
log Z                     [-2000.50, -2000.25]
paths                     1,300 complete, 40 pruned, 1 open
gap                       0.14 (short of the tolerance; auto, 2.40 s)"""


def test_table():
    assert str(made_result()) == EXPECTED


def test_bars_can_be_ascii():
    text = result_text(made_result(), blocks=False)
    assert text.isascii() and "################--------\n" in text


def test_a_program_that_never_ends():
    nothing = Bounds(float("-inf"), float("-inf"))
    bins, outside = (Bin(0.0, 1.0, 0.0, 0.0),), Bounds(0.0, 0.0)
    text = str(made_result(conditioned=False, bins=bins, outside=outside, log_evidence=nothing))
    assert "\n[0, 1]   0      0\n" in text
    assert "Z = P(a run ends)         [0, 0]" in text


def test_a_name_cannot_steer_the_terminal():
    assert "\x1b" not in str(made_result(name=HOSTILE))
