"""Grids of series, in memory and on a dask cluster."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from matplotlib.figure import Figure

import mml_literate as mml


@pytest.fixture
def cube():
    rng = np.random.default_rng(0)
    values = rng.normal(5.0 * (np.arange(60)[:, None, None] >= rng.integers(10, 50, (3, 4))))
    values[:, 1, 2] = values[5:9, 0, 0] = np.nan
    coords = {
        "time": pd.date_range("2020-01-01", periods=60, tz="Asia/Tokyo"),
        "y": ["a", "b", "ç"],
        "x": np.arange(4) / 2,
    }
    return xr.DataArray(values, coords, name="höhe")


@pytest.mark.parametrize("family", ["auto", "gaussian"])
def test_each_series_gets_the_result_it_would_get_alone(cube, family):
    result = mml.segment(cube, dim="time", family=family)
    assert result.label.dims == cube.dims and result.n_segments.dims == ("y", "x")
    for place in [(0, 0), (2, 3)]:
        alone, part = mml.segment(cube[:, *place], family=family), result.isel(y=place[0], x=place[1])
        for name in (
            "n_segments",
            "message_length",
            "family",
            "label",
            "fitted",
            "cut_probability",
            "outlier",
            "observed",
        ):
            np.testing.assert_array_equal(part[name], alone[name])
    empty = result.isel(y=1, x=2)
    assert empty.n_segments == 0 and np.isnan(empty.message_length) and (empty.label == -1).all()


def test_a_grid_survives_netcdf(cube, tmp_path):
    result = mml.segment(cube, dim="time")
    result.to_netcdf(tmp_path / "grid.nc")
    loaded = xr.load_dataset(tmp_path / "grid.nc")
    xr.testing.assert_identical(loaded, result)
    assert len(loaded.mml.summary()) == 12 and loaded.mml.plot(Figure()).lines
    with pytest.raises(ValueError, match="needs one series"):
        loaded.mml.sample()


def test_joint_dimensions_in_a_grid(cube):
    result = mml.segment(cube, dim="time", joint="y", family="gaussian")
    assert result.n_segments.dims == ("x",) and list(result.family.isel(x=2)) == ["gaussian", "", "gaussian"]
    assert result.message_length[0] == mml.segment(cube.isel(x=0), joint="y", family="gaussian").message_length


def test_a_bad_series_is_located_and_a_binding_cap_is_marked(cube):
    with pytest.warns(mml.MMLWarning, match="binds in 11 series"):
        assert mml.segment(cube, dim="time", max_segments=1, family="gaussian").capped.sum() == 11
    cube[7, 2, 1] = np.inf
    with pytest.raises(ValueError, match=r"series at \(2, 1\).*infinite at position 7"):
        mml.segment(cube, dim="time")


@pytest.mark.some(0)
def test_a_cluster_of_processes_gives_the_same_result_whatever_the_chunks(cube):
    plain = mml.segment(cube, dim="time")
    options = {"n_workers": 2, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(processes=True, **options) as cluster, Client(cluster):
        for chunks in [{"x": 1}, {"time": 7, "y": 2, "x": 3}]:
            lazy = mml.segment(cube.chunk(chunks), dim="time")
            assert lazy.n_segments.chunks is not None
            xr.testing.assert_identical(lazy.compute(), plain)
