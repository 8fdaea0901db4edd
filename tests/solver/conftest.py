import numpy as np
import pytest

from surebound_solver.numbers.interval import working_precision


@pytest.fixture(autouse=True)
def _as_in_an_analysis():
    with working_precision(), np.errstate(all="ignore"):
        yield
