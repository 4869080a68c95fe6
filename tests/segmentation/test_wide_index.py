"""Labels whose span does not fit their own type."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mml_literate as mml
from mml_literate.core.columns import read_column
from mml_literate.io.series import as_series
from mml_literate.segmentation.series import index_clock, index_time

YEARS = pd.date_range("1850", "2200", freq="YS", unit="ns")
DAYS = np.array([day.toordinal() - YEARS[0].toordinal() for day in YEARS])
STEP = np.random.default_rng(0).normal(6.0 * (YEARS.year >= 2150))


@pytest.mark.parametrize("kind", ["int8", "int16", "int32", "int64", "uint8", "uint64", "Int16"])
def test_whole_numbers_across_their_range(kind):
    ends = np.iinfo(kind.lower())
    labels = [ends.min, ends.min + 1, 100, ends.max]
    assert index_time(pd.Index(labels, dtype=kind)).tolist() == [float(label - ends.min) for label in labels]


def test_a_line_along_a_narrow_index_has_no_cut():
    line = np.random.default_rng(0).normal(np.arange(60.0))
    assert mml.segment(pd.Series(line, np.arange(-30_000, 30_000, 1000).astype("int16"))).n_segments == 1


@pytest.mark.parametrize(
    "index",
    [YEARS, YEARS.as_unit("s"), YEARS.tz_localize("UTC"), YEARS - pd.Timestamp("2000")],
    ids=lambda x: str(x.dtype),
)
def test_centuries_are_counted_in_days(index):
    assert index_time(index).tolist() == DAYS.tolist()
    assert index_clock(index, index_time(index)).ticks.tolist() == list(range(len(YEARS)))


def test_centuries_from_netcdf(tmp_path):
    xr.DataArray(STEP, {"time": YEARS}, name="heat").to_netcdf(tmp_path / "heat.nc", engine="h5netcdf")
    for data in (xr.load_dataarray(tmp_path / "heat.nc"), as_series(mml.read(tmp_path / "heat.nc"))):
        result = mml.segment(data, known_cuts="1900")
        assert result.mml.changes()["label"].dt.year.tolist() == [1900, 2150] and "2150" in repr(result.mml)


def test_centuries_in_a_long_table():
    table = pd.DataFrame({"time": YEARS, "day": DAYS * 1.0, "heat": STEP, "run": "a"})
    with pytest.warns(mml.MMLWarning) as caught:
        data = as_series(pd.concat([table, table.assign(run="b")]).rename(columns={"day": "since"}))
    assert list(data) == ["run", "heat"] and "'since' (time)" in str(caught[-1].message)


def test_dates_before_the_reach_of_nanoseconds():
    assert read_column("day", pd.Series(np.array(["1500-01-01"], "M8[s]"))).values[0] == -171_664 * 86_400
    rows = "".join(f"1600-01-0{day},{hour}:00,{day * hour % 7}\n" for day in (1, 2, 3) for hour in (6, 18))
    assert as_series(mml.read(f"day,clock,x\n{rows}".encode())).index[1] == pd.Timestamp("1600-01-01 18:00")
