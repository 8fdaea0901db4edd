import pytest
from flint import fmpq

import surebound
from surebound.language.model import Settings

TENTHS = Settings(bins=(fmpq(-1), fmpq(3, 2), fmpq(1, 10)))


def read_header(header):
    model = surebound.parse(f"{header}\n1")
    return model.settings, [warning.message for warning in model.warnings]


@pytest.mark.parametrize(
    ("header", "settings"),
    [
        ("# discretization -1 1.5 0.1", TENTHS),
        ("# A title\n\n(* and more *)\n  #DISCRETIZATION\t−1\u00a01.5 1e-1  ", TENTHS),
        ("# discretization: -1, 1.5, .1 # fine enough", TENTHS),
        ("# discretization -1,1.5,1/10", TENTHS),
        ("# method boxes\n# splits 50,000", Settings(method="boxes", splits=50_000)),
        ("# Method = Polytopes (the default is slower)", Settings(method="polytopes")),
        ("#methodboxes #depth7", Settings(method="boxes", depth=7)),
        ("# epsilonscore 0.5\n# epsilonVar 1", Settings(epsilon_score=0.5, epsilon_var=1)),
        ("# outputSplitProgress 0\n# outputCurrentPath 1\n# outputCurrentArea 0", Settings()),
    ],
)
def test_settings(header, settings):
    assert read_header(header) == (settings, [])


@pytest.mark.parametrize(
    "header",
    [
        "# depth of the lake, in metres",
        "# depth 3 is where the fish are",
        "# Depth-first search",
        "# method of moments",
        "# Method: rejection sampling",
        "# splits the bill in 2",
        "# discretization is left to the tool",
        "# deaths 3",
        "# data from the survey of 2019",
        "## depth 5",
        "# # depth 5",
    ],
)
def test_ordinary_comments(header):
    assert read_header(header) == (Settings(), [])


@pytest.mark.parametrize(
    ("header", "settings", "message"),
    [
        ("# discretisation -1 1.5 0.1", TENTHS, "read as `discretization`"),
        ("# bins -1 1.5 0.1", TENTHS, "read as `discretization`"),
        ("# discretization -1 1,5 0,1", TENTHS, "`0,1` is read as `0.1`"),
        ("# method polytope", Settings(method="polytopes"), "read as `polytopes`"),
        ("# epsilon_var 0.5", Settings(epsilon_var=0.5), "read as `epsilonVar`"),
        ("# detph 5", Settings(depth=5), "read as `depth`"),
        ("# depth 4\n# depth 5", Settings(depth=5), "set twice"),
        ("# discretization 0 1", Settings(), "LEFT RIGHT STEP"),
        ("# discretization 0 1 0.1 7", Settings(), "LEFT RIGHT STEP"),
        ("# discretization from 0 to 1 by 0.1", Settings(), "LEFT RIGHT STEP"),
        ("# depth", Settings(), "`# depth N`"),
        ("# depth 2.5", Settings(), "`# depth N`"),
        ("# depth 50 steps", Settings(), "`# depth N`"),
        ("# splits 10.000", Settings(), "`# splits N`"),
        ("# epsilon 0.1", Settings(), "ignored"),
        ("# method magic", Settings(), "auto|polytopes|boxes"),
        ("# tolerance 1e-6", Settings(), "--tolerance"),
        ("0;\n# depth 5", Settings(), "before the model's first token"),
    ],
)
def test_a_near_miss_is_never_silent(header, settings, message):
    found, (warning,) = read_header(header)
    assert found == settings
    assert message in warning


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("# discretization 1 0 0.1", "LEFT must be below RIGHT"),
        ("# discretization 0 1 0", "STEP must be above 0"),
        ("# discretization 0 1 1e-9", "at most 10,000 bins"),
        ("# discretization 0 1e400 1e399", "1e300"),
        ("# depth 1e999999999", "exponent"),
        ("# depth -1", "at least 0"),
        ("# splits 0", "at least 1"),
        ("# epsilonVar 0", "above 0"),
    ],
)
def test_impossible_values(header, message):
    with pytest.raises(surebound.ModelError, match=f":1:1: .*{message}"):
        read_header(header)
