"""Climate calendars, units and coordinates, and the tasks of a large dask array."""

import io
import math

import dask
import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import mml_literate as mml
from mml_literate.core.calendars import calendar_ticks
from mml_literate.segmentation import grids

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning")
ROWS = np.r_[0:30, 50:80]  # With a gap.
VALUES = np.random.default_rng(0).normal(0.2 * ROWS + 9 * (ROWS >= 60), 0.3)


def climate(calendar, start="2001", freq="5D", values=VALUES):
    time = xr.date_range(start, periods=80, freq=freq, calendar=calendar, use_cftime=True)[ROWS]
    return xr.DataArray(values, {"time": time}, name="tas", attrs={"units": "K", "long_name": "air"})


def saved(result, path):
    result.to_netcdf(path / "result.nc")
    return xr.load_dataset(path / "result.nc")


@pytest.mark.parametrize("calendar", ["noleap", "360_day", "julian"])
def test_a_climate_calendar_gives_what_ordinary_dates_give(calendar, tmp_path):
    data = climate(calendar)
    usual = mml.segment(data.assign_coords(time=pd.date_range("2001", periods=80, freq="5D")[ROWS]), family="trend")
    result = mml.segment(data, family="trend")
    xr.testing.assert_identical(loaded := saved(result, tmp_path), result)
    for each in (result, loaded, mml.segment(data.to_series(), family="trend")):
        assert each.message_length == usual.message_length and each.slope[0] == pytest.approx(0.2 / 5, rel=0.05)
        assert (data - each.fitted).size == 60 and each.cut_label.item() == data.time.values[40]
        assert each.mml.summary()["first"][1] == data.time.values[40]
        assert each.mml.length([40]) == pytest.approx(usual.message_length.item())
    with pytest.raises(ValueError, match="not sorted: 2001-01-01 00:00:00 at position 1"):
        mml.segment(data[[1, 0, *range(2, 60)]])


def test_a_calendar_of_millennia_with_no_cut_and_as_a_grid(tmp_path):
    data = climate("noleap", "0001", "100YS", VALUES - 9 * (ROWS >= 60))
    result = saved(mml.segment(data, family="trend"), tmp_path)
    assert result.slope.item() == pytest.approx(0.2 / 36_500, rel=0.05) and len(result.mml.summary()) == 1
    cube = data.expand_dims(x=2)
    grid = saved(mml.segment(cube.chunk(time=7), dim="time", family="trend"), tmp_path)
    assert (cube - grid.fitted).shape == (2, 60) and np.all(grid.message_length == result.message_length)
    with pytest.raises(ValueError, match="not sorted"):
        mml.segment(cube[:, ::-1], dim="time")


def test_a_climate_calendar_is_drawn_to_scale():
    result = mml.segment(climate("360_day"), family="level")
    for each in (result, mml.epitome(result.mml.sample(50, rng=0), rng=0)):
        ax = each.mml.plot(Figure())
        ax.figure.savefig(io.BytesIO(), dpi=30)
        np.testing.assert_array_equal(ax.lines[0].get_xdata(), 5 * ROWS)
        assert ax.xaxis.get_major_formatter()(90, 1) == "2001-04"
    panel = result.mml.explore()
    panel.set(cuts=[40])
    assert panel.result.cut_label.equals(result.cut_label)


@pytest.mark.parametrize("calendar", ["noleap", "360_day", "standard"])
@pytest.mark.parametrize("freq", ["min", "h", "D", "5D", "MS", "YS", "50YS"])
def test_ticks_are_few_and_within_the_dates(calendar, freq):
    dates = climate(calendar, "0001-01-30 07:00", freq).indexes["time"]
    places, texts = calendar_ticks(dates)
    assert 2 <= len(set(texts)) == len(places) <= 8
    assert places[0] >= 0 and places[-1] <= (dates[-1] - dates[0]).total_seconds() / 86_400


@pytest.fixture
def stations():
    coords = {
        "depth": ("depth", 2.0 * ROWS, {"units": "m"}),
        "site": ["a", "ø"],
        "lat": ("site", [60.0, 61.0], {"units": "degrees_north"}),
        "layer": ("depth", np.where(ROWS < 40, "clay", "sand").astype(object)),
        "pressure": (("site", "depth"), np.arange(120.0).reshape(2, 60)),
        "drilled": pd.Timestamp("2020-05-17"),
    }
    attrs = {"units": "K", "long_name": "heat", "history": None, "scale_factor": 0.1}
    return xr.DataArray([VALUES, -VALUES], coords, ["site", "depth"], "T", attrs)


@pytest.mark.parametrize("form", ["one", "joint", "grid", "lazy"])
def test_units_and_coordinates_are_kept(stations, form, tmp_path):
    data = {"one": stations[0], "lazy": stations.chunk(depth=9)}.get(form, stations)
    before = data.copy(deep=True)
    result = mml.segment(data, dim="depth", joint="site" if form == "joint" else None, family="trend")
    xr.testing.assert_identical(loaded := saved(result, tmp_path), result)
    assert loaded.observed.attrs == {"units": "K", "long_name": "heat"} and loaded.fitted.attrs == {"units": "K"}
    assert loaded.depth.units == "m" and loaded.lat.units == "degrees_north" and not loaded.label.attrs
    for name, coord in data.coords.items():
        found = loaded.swap_dims(column="site")[name] if form == "joint" else loaded[name]
        np.testing.assert_array_equal(found.transpose(*coord.dims), coord)
    if "slope" in loaded:
        assert (loaded.mu.units, loaded.slope.units, loaded.cut_label.units) == ("K", "K / m", "m")
    assert len(loaded.mml.summary()) == 2 and loaded.mml.plot(Figure()).lines
    xr.testing.assert_identical(data, before)


@pytest.mark.parametrize("units", ["days", "seconds"])
def test_a_series_of_durations_opens_as_numbers(units, tmp_path):
    result = mml.segment(climate("noleap").assign_attrs(units=units), family="trend")
    pd.testing.assert_frame_equal(saved(result, tmp_path).mml.summary(), result.mml.summary())


@pytest.mark.parametrize("name", ["label", "method", "family", "cut", "column"])
@pytest.mark.parametrize("grid", [True, False])
def test_a_coordinate_with_one_of_our_names_is_kept_under_another(stations, name, grid):
    data = stations.assign_coords({name: ("site", ["mine", "yours"])})[slice(None) if grid else 0]
    plain = mml.segment(data.drop_vars(name), dim="depth", family="trend")
    if name == "method" and not grid:  # For one series that is an attribute, and nothing clashes.
        assert mml.segment(data, family="trend")["method"] == "mine"
        return
    with pytest.warns(mml.MMLWarning, match=f"kept as '{name}_'"):
        result = mml.segment(data, dim="depth", family="trend")
    np.testing.assert_array_equal(result[f"{name}_"], data[name])
    xr.testing.assert_identical(result.drop_vars(f"{name}_"), plain)


def test_a_stacked_map_can_be_unstacked(stations):
    cube = stations.drop_vars(["pressure", "lat"]).expand_dims(x=[3, 4])
    result = mml.segment(cube.stack(point=["x", "site"]), dim="depth", family="trend")
    xr.testing.assert_equal(result.n_segments.unstack(), mml.segment(cube, dim="depth", family="trend").n_segments)


@pytest.mark.parametrize("chunks", [(365, -1, -1), (-1, -1, -1), (730, 100, 100), (-1, 16, 16)])
def test_tasks_stay_small_whatever_the_chunks(chunks):
    cube = xr.DataArray(dask.array.zeros((14_600, 720, 1440), chunks=chunks, dtype="f4"), dims=["time", "lat", "lon"])
    result = mml.segment(cube, dim="time")
    sizes = [max(each) for each in result.fitted.chunks]
    assert 2**25 < 32 * math.prod(sizes) <= 2**27 and result.chunks["time"] == (14_600,)
    assert chunks[1] != 16 or sizes[1:] == [16, 16]


def test_a_lazy_grid_is_computed_once_for_each_view(stations, monkeypatch, tmp_path):
    cube, calls, one_series = stations.expand_dims(x=5), [], grids._one_series
    plain = mml.segment(cube, dim="depth", family="trend")
    monkeypatch.setattr(grids, "_one_series", lambda table, **rest: calls.append(1) or one_series(table, **rest))
    with dask.config.set({"array.chunk-size": 32 * 60 * 4}):
        lazy = mml.segment(cube.chunk(depth=7), dim="depth", family="trend")
    assert lazy.n_segments.chunks == ((2, 2, 1), (2,)) and not calls
    pd.testing.assert_frame_equal(lazy.mml.summary(), plain.mml.summary())
    assert len(calls) == 10
    lazy.mml.plot(Figure())
    assert len(calls) == 20
