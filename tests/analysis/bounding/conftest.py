import pytest

from surebound.bounding import auto


@pytest.fixture
def time_for_moments(monkeypatch):
    """So that how tight a mean is does not depend on the machine's speed."""
    monkeypatch.setattr(auto, "_MOMENT_SECONDS", 30.0)
