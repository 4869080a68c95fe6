"""`.mml` on lazy results, and on parts of results."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mml_literate as mml
from mml_literate.core.results import KINDS
from tests.test_formats import MAKE, SAVED, check

pytestmark = pytest.mark.filterwarnings("ignore:.*Zarr")
DIMS = {
    "segment": ["måletid", "segment", "change", "order"],
    "cluster": ["observation", "component"],
    "epitome": ["draw", "region"],
    "codebook": ["cell", "boundary"],
}


@pytest.fixture(scope="module", params=KINDS)
def result(request):
    return MAKE[request.param]()


def test_the_accessor_works_after_open_zarr(result, tmp_path):
    result.to_zarr(tmp_path / "result.zarr")
    lazy = xr.open_zarr(tmp_path / "result.zarr")
    pd.testing.assert_frame_equal(lazy.mml.summary(), result.mml.summary(), check_dtype=False)  # Dates come in ns.
    assert lazy.chunks
    if result.attrs["mml_kind"] == "segment":
        assert lazy.mml.length([40]) == pytest.approx(result.message_length.item())
    elif result.attrs["mml_kind"] == "cluster":
        assert lazy.mml.plot().has_data()
    else:
        check(result.attrs["mml_kind"], lazy)
    assert lazy.mml.explore().result is not None


def test_a_slice_is_refused(result):
    for dim in DIMS[result.attrs["mml_kind"]]:
        for part in (slice(1, None), 0):
            with pytest.raises(ValueError, match=f"slice of a result along {dim!r}"):
                result.isel({dim: part}).mml.summary()
    with pytest.raises(ValueError, match="lacks a variable"):
        result[list(result)[:2]].mml.plot()


@pytest.mark.parametrize("part", [slice(50), slice(None, None, -1), slice(None, None, 2)])
def test_a_slice_of_a_result_of_the_first_release_is_refused(part):
    with pytest.raises(ValueError, match="slice of a result"):
        xr.load_dataset(SAVED / "segment-format-1.nc").isel(måletid=part).mml.length([20])


def test_a_part_of_a_grids_map_is_whole_and_a_grid_goes_through_zarr(tmp_path):
    cube = xr.DataArray(np.random.default_rng(0).normal(size=(20, 3, 2)), {"x": [7, 8, 9]}, ["time", "x", "y"])
    cube.chunk(time=5).to_dataset(name="v").to_zarr(tmp_path / "in.zarr")
    mml.segment(xr.open_zarr(tmp_path / "in.zarr").v, dim="time", family="level").to_zarr(tmp_path / "out.zarr")
    lazy = xr.open_zarr(tmp_path / "out.zarr")
    expected = mml.segment(cube[:, 1:], dim="time", family="level").mml.summary()
    pd.testing.assert_frame_equal(lazy.sel(x=[8, 9]).mml.summary(), expected)
    with pytest.raises(ValueError, match="slice of a result along 'time'"):
        lazy.isel(time=3).mml.plot()
