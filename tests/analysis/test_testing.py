import numpy as np
import pytest

from known_posteriors import TWO_COINS
from surebound.testing import assert_samples_match

FAIR = np.random.default_rng(0).binomial(2, 0.5, 2000)


def test_a_right_sampler_passes_against_a_models_path(tmp_path):
    path = tmp_path / "coins.spcf"
    path.write_text("sample bernoulli(0.5) + sample bernoulli(0.5)")
    assert assert_samples_match(path, FAIR).verdict == "consistent"


def test_a_failure_names_the_model_the_bin_and_the_amount():
    with pytest.raises(AssertionError, match=r"(?s)known\.spcf: refuted.*\[1, 2\).*-0\.5"):
        assert_samples_match(TWO_COINS, FAIR // 2 * 2)


def test_too_few_draws_do_not_pass():
    with pytest.raises(AssertionError, match="inconclusive: too few"):
        assert_samples_match(TWO_COINS, FAIR[:20])
