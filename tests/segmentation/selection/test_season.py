"""Seasons: found, named, and refused."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mml_literate as mml
from mml_literate.segmentation import Signal
from mml_literate.segmentation.parts.base import Given
from mml_literate.segmentation.parts.season import find_season
from mml_literate.segmentation.series import index_clock, index_time

T, RNG = np.arange(240), np.random.default_rng
WAVE = 10 * np.sin(np.pi * T / 6)
SALES = WAVE + RNG(0).normal(size=240) + 4 * (T >= 120)
MONTHS = pd.date_range("2000-01-01", periods=240, freq="MS")


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (SALES, {}),
        (SALES * 1e-9 + 1e-7, {}),
        (SALES, {"period": 12, "family": "level"}),
        (SALES, {"period": [12.0], "family": "gaussian"}),
        (pd.Series(SALES, MONTHS), {"period": "1Y"}),
        (pd.Series(SALES, 1990 + T / 12), {}),
        (np.where(T == 50, 1e20, SALES), {}),
        (np.where(T % 17 == 3, np.nan, SALES), {}),
        (
            xr.DataArray(SALES, {"time": xr.date_range("2000", periods=240, freq="MS", calendar="360_day")}),
            {"period": "1Y"},
        ),
    ],
)
def test_a_step_under_a_season(data, options):
    result = mml.segment(data, **options)
    assert list(result.cut) == [120] and list(result.period) == [12]
    assert np.corrcoef(result.seasonal, WAVE)[0, 1] > 0.999
    np.testing.assert_allclose(result.fitted - result.seasonal, result.mu[result.label])


def test_no_season_is_sought_if_the_user_says_so_or_names_a_family():
    for options in ({"period": None}, {"family": "level"}):
        result = mml.segment(SALES, **options)
        assert result.period.size == 0 and not result.seasonal.any()


@pytest.mark.parametrize(("rows", "cycles"), [(20, 15), (50, 5), (100, 10)])
def test_even_steps_are_cuts_unless_the_user_names_their_period(rows, cycles):
    y = RNG(0).normal(np.repeat([0, 5] * cycles, rows))
    assert mml.segment(y).cut.size >= 2 * cycles - 1 and mml.segment(y, period=2 * rows).cut.size == 0


def test_a_period_with_a_fraction_keeps_its_phase():
    t = np.arange(6000)
    result = mml.segment(RNG(0).normal(3 * np.sin(2 * np.pi * t / 12.42)))
    assert result.cut.size == 0 and result.period.item() == pytest.approx(12.42, abs=1e-3)


def test_hours_and_weekdays_in_local_time_with_rows_missing():
    rng, hours = RNG(0), pd.date_range("2024-03-04", periods=24 * 56, freq="h", tz="Europe/Oslo")
    load = 5.0 * ((hours.hour >= 8) & (hours.hour < 17)) - 3 * (hours.day_of_week >= 5) + 2 * (hours >= "2024-04-10")
    result = mml.segment(pd.Series(rng.normal(load), hours)[rng.random(hours.size) > 0.1])
    (start,) = result.mml.summary()["first"][1:]
    assert list(result.period) == [24, 168] and abs(start - pd.Timestamp("2024-04-10", tz="Europe/Oslo")).days < 1


@pytest.mark.parametrize(("period", "reported"), [("auto", 7), ("7D", 7), (5, 5), (pd.Timedelta(weeks=1), 7)])
def test_a_week_of_working_days(period, reported):
    days = pd.bdate_range("2024-01-01", periods=240)
    result = mml.segment(pd.Series(RNG(0).normal(6.0 * (days.day_of_week == 0) + 3 * (T >= 120)), days), period=period)
    assert list(result.cut) == [120] and list(result.period) == [reported]


def test_each_column_and_each_series_of_a_grid_has_its_own():
    table = np.c_[SALES, RNG(1).normal(4.0 * (T >= 120))]
    np.testing.assert_equal(mml.segment(table).period.values, [[12, np.nan]])
    grid = mml.segment(xr.DataArray(table, dims=["time", "site"]), dim="time")
    np.testing.assert_equal(grid.period.values, [12, np.nan])
    assert list(grid.n_segments) == [2, 2] and np.abs(grid.seasonal[:, 0] - WAVE).max() < 0.5


def test_an_index_called_period_keeps_its_name():
    result = mml.segment(pd.Series(SALES, pd.RangeIndex(240, name="period")))
    assert result.attrs["dim"] == "period" and list(result.period_) == [12] and result.mml.plot().has_data()
    assert list(mml.segment(xr.DataArray(SALES[None], dims=["site", "period"]), dim="period").period_) == [12]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"period": 1}, ValueError, "must be from 2"),
        ({"period": 500}, ValueError, "must be from 2 to the series' 240"),
        ({"period": np.nan}, ValueError, "must be from 2"),
        ({"period": "7D"}, ValueError, "needs an index of dates"),
        ({"period": "often"}, ValueError, "no span of time"),
        ({"period": True}, TypeError, "period must be"),
        ({"period": 12, "criterion": "bic"}, ValueError, "has no season"),
        ({"period": 12, "family": "geometric"}, ValueError, "cannot be taken out"),
    ],
)
def test_a_period_that_cannot_apply(options, error, message):
    with pytest.raises(error, match=message):
        mml.segment(SALES, **options)


def test_holidays_do_not_hide_the_week():
    days = pd.date_range("2015", "2022-12-31")
    y = RNG(0).normal(np.array([4, 8, 7, 7, 5, -12, -16])[days.day_of_week])
    y[days.strftime("%m-%d").isin(["01-01", "07-04", "12-24", "12-25", "12-31"])] -= 14
    given = Given(Signal.of(y, 1e-3), index_clock(days, index_time(days)))
    season = find_season(given.signal, given)
    assert 7 in season.periods and np.std(y - season.values(given, given.signal.rows)) < 2
