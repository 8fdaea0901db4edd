import pytest

from surebound.cli.progress import share_closed


@pytest.mark.parametrize(
    ("gap", "tolerance", "share"),
    [(30, 1e-4, 0), (1e-2, 1e-4, 0.5), (1e-5, 1e-4, 1), (0, 1e-4, 1), (3, 2, 0)],
)
def test_the_bar_counts_digits(gap, tolerance, share):
    assert share_closed(gap, tolerance) == pytest.approx(share)
