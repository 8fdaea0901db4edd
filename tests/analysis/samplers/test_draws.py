import sys

import numpy as np
import pytest

from surebound import DataError, SureboundError
from surebound.samplers.draws import gather

CHAINS = np.arange(12.0).reshape(2, 6) / 4


def assert_holds_the_chains(draws):
    assert draws.values.tolist() == CHAINS.ravel().tolist()
    assert draws.chain_lengths == (6, 6)


@pytest.mark.parametrize(
    ("samples", "column"),
    [
        (CHAINS, None),
        (CHAINS.astype(np.float32), None),
        (CHAINS.tolist(), None),
        (iter(CHAINS), None),
        ({"mu": CHAINS}, None),
        ({"mu": CHAINS, "sigma": CHAINS + 1}, "mu"),
        ({"mu": np.stack([CHAINS + 1, CHAINS], axis=-1)}, "mu[1]"),
        (np.stack([CHAINS + 1, CHAINS], axis=-1), 2),
        ({"chain": ["a", "b"] * 6, "draw": np.arange(12) // 2, "mu": CHAINS.T.ravel()}, None),
    ],
)
def test_chains_in_memory(samples, column):
    assert_holds_the_chains(gather(samples, column=column))


@pytest.mark.parametrize("samples", [[1, 2, 3], [[1], [2], [3]], np.c_[[1, 2, 3]], range(1, 4)])
def test_one_chain_in_memory(samples):
    draws = gather(samples)
    assert (draws.values.tolist(), draws.chain_lengths) == ([1, 2, 3], (3,))


def test_numpy_files_whatever_their_name(tmp_path):
    with open(tmp_path / "draws.dat", "wb") as file:
        np.save(file, CHAINS)
    np.savez(tmp_path / "draws.npz", mu=CHAINS, sigma=CHAINS + 1)
    assert_holds_the_chains(gather(tmp_path / "draws.dat"))
    assert_holds_the_chains(gather(tmp_path / "draws.npz", column="mu"))


def test_a_pickle_is_never_loaded(tmp_path):
    np.save(tmp_path / "draws.npy", np.array([1, None]))
    with pytest.raises(DataError, match="NumPy file"):
        gather(tmp_path / "draws.npy")


def test_one_file_for_each_chain(tmp_path):
    paths = [tmp_path / "1.csv", str(tmp_path / "2.csv")]
    for path, chain in zip(paths, CHAINS, strict=True):
        np.savetxt(path, np.c_[-chain, chain], delimiter=",", header="lp__,mu")
    assert_holds_the_chains(gather(paths))


def test_netcdf_as_arviz_writes_it(tmp_path, monkeypatch):
    h5netcdf = pytest.importorskip("h5netcdf")
    path = tmp_path / "fit.nc"
    with h5netcdf.File(path, "w") as file:
        group = file.create_group("posterior")
        group.dimensions = {"chain": 2, "draw": 6, "school": 2}
        group.create_variable("draw", ("draw",), data=np.arange(6))
        group.create_variable("mu", ("draw", "chain"), data=CHAINS.T)
        group.create_variable(
            "theta", ("chain", "draw", "school"), data=np.dstack([-CHAINS, CHAINS])
        )
    assert_holds_the_chains(gather(path, column="mu"))
    assert_holds_the_chains(gather(path, column="theta[1]"))
    with pytest.raises(DataError, match=r"one of 'mu', 'theta\[0\]', 'theta\[1\]'"):
        gather(path)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(DataError, match="cannot read it as NetCDF"):
        gather(path)
    monkeypatch.setitem(sys.modules, "h5netcdf", None)
    with pytest.raises(DataError, match=r"surebound\[netcdf\]"):
        gather(path)


@pytest.mark.parametrize(
    ("samples", "options"),
    [
        ([5, 6, 7], {"weights": [1, 3, 0]}),
        ([5, 6, 7], {"log_weights": [-5000, -5000 + np.log(3), -np.inf]}),
        ([[5], [6]], {"weights": [[1], [3]]}),
        ({"x": [5, 6], "Weight": [1, 3]}, {}),
        ({"x": [5, 6], "log_weight": np.log([1, 3])}, {}),
        ({"x": [5, 6], "w": [1, 3]}, {"weights": "w"}),
        ({"x": [5, 6], "w": np.log([1, 3])}, {"log_weights": "w"}),
    ],
)
def test_weights(samples, options):
    draws = gather(samples, **options)
    assert draws.values.tolist() == [5, 6]
    assert draws.weights == pytest.approx([0.25, 0.75])
    assert "weight" in draws.origin


def test_a_parameter_may_be_called_weight():
    table = {"height": [5, 6], "weight": [1, 3]}
    for draws in (gather(table, column="weight"), gather(table, column="height", weights=False)):
        assert draws.weights.tolist() == [0.5, 0.5]


@pytest.mark.parametrize(
    ("samples", "options", "message"),
    [
        ([], {}, "shape"),
        (None, {}, "shape"),
        ([1, np.nan, np.nan], {}, r"index 1: .*NaN.*1 more"),
        ([1, None], {}, "index 1: .*NaN"),
        (np.ma.array([1, 2], mask=[0, 1]), {}, "index 1: .*NaN"),
        ([1, np.inf], {}, "infinite"),
        ([1j, 2], {}, "no column of numbers"),
        ([1, [2, 3]], {}, "not an array"),
        (np.zeros((100, 3)), {}, "ambiguous"),
        ([1, 2], {"weights": [1]}, "1 weights for 2 draws"),
        ([1, 2], {"weights": [1, -1]}, "negative"),
        ([1, 2], {"weights": [0, 0]}, "weight 0"),
        ([1, 2], {"log_weights": [0, np.inf]}, "infinite weight"),
        ([1, 2], {"weights": [1, 1], "log_weights": [0, 0]}, "not both"),
    ],
)
def test_faults(samples, options, message):
    with pytest.raises(SureboundError, match=message):
        gather(samples, **options)
