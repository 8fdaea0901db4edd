"""GuBPI's public models, where a copy with their true values lies beside the checkout."""

import json
import math
from pathlib import Path

import pytest

import surebound
from truth import assert_contains

CORPUS = Path(__file__).resolve().parents[4] / "shared" / "corpus"
TRUTHS = json.loads((CORPUS / "truth.json").read_text()) if CORPUS.is_dir() else {}
TOLERANCE = 0.05

pytestmark = pytest.mark.skipif(not TRUTHS, reason="the corpus is not beside the checkout")


@pytest.mark.parametrize("name", TRUTHS)
def test_auto_contains_the_true_values(name):
    truth = TRUTHS[name]
    edges, model = truth["edges"], surebound.load(CORPUS / name)
    bins = model.settings.bins or (edges[0], edges[-1], edges[1] - edges[0])
    result = surebound.analyse(model, bins=bins, method="auto", tolerance=TOLERANCE, jobs=1)
    for bounds, value in zip(
        [*result.bins, result.outside], [*truth["bins"], truth["outside"]], strict=True
    ):
        assert_contains(bounds, value, truth["abs_error"])
    assert_contains(
        result.log_evidence, -math.inf if truth["log_z"] is None else truth["log_z"], 1e-9
    )
    assert result.gap <= TOLERANCE
    assert {warning.kind for warning in result.warnings} <= {"missed-mass"}
