"""Scales, seasons that change, calendars, known errors and lines that meet, alone and together."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mml_literate as mml
from tests.segmentation.growing import CASES, dated, growing


@pytest.mark.parametrize("name", CASES)
def test_each_case_is_right(name):
    assert CASES[name](np.random.default_rng(0))


def bent_counts(rng):
    t = np.arange(90)
    return rng.poisson(50 * np.exp(-np.abs(t - 45) / 20) * np.where(t % 7 > 4, 0.6, 1) * (1 + t % 2))


FORMS = {
    "log": lambda rng: (dated(growing(rng, fall=0.2)), {}),
    "zeros": lambda rng: (np.round(rng.lognormal(np.repeat([-1, 2], 40))), {"scale": "log"}),
    "root of a ratio": lambda rng: (rng.poisson(np.repeat([9, 40], 40)), {"scale": "sqrt", "exposure": 2.0}),
    "own season": lambda rng: (rng.normal(np.repeat([5, 12], 60) * np.sin(np.pi * np.arange(120) / 6)), {}),
    "errors": lambda rng: (rng.normal(np.repeat([50, 54], 40)), {"errors": rng.uniform(1, 2, 80), "scale": "log"}),
    "errors and drift": lambda rng: (
        rng.normal(size=80).cumsum() + np.repeat([0, 20], 40),
        {"errors": rng.uniform(0.2, 2, 80), "family": "drift"},
    ),
    "bend": lambda rng: (rng.normal(np.abs(np.arange(80) - 40) / 4), {"joined": True, "known_cuts": [20]}),
    "bent counts": lambda rng: (bent_counts(rng), {"exposure": 1 + np.arange(90) % 2, "period": 7}),
}


@pytest.mark.parametrize("name", FORMS)
def test_a_saved_result_prices_fits_and_draws_as_it_did(name, tmp_path):
    y, options = FORMS[name](np.random.default_rng(0))
    y = pd.Series(y, dtype=float)
    y.iloc[[3, 30]] = np.nan
    first = mml.segment(y, **options)
    first.to_netcdf(tmp_path / "result.nc")
    result = xr.load_dataset(tmp_path / "result.nc")
    assert result.n_segments == 2 + len(options.get("known_cuts", []))
    assert result.mml.length(result.cut.values) == pytest.approx(result.message_length.item(), abs=1e-6)
    parts = result.mml.parts()
    np.testing.assert_allclose(parts.fitted, result.fitted, rtol=1e-6, atol=1e-6)
    assert 0 < parts.first_part == pytest.approx(result.first_part.item()) and result.first_part < 100
    assert result.mml.sentences() == first.mml.sentences()
    assert np.median(result.mml.sample(50, rng=0).n_segments) == result.n_segments
    assert 0.3 < np.mean((y > result.fitted.values)[y.notna()]) < 0.7


@pytest.mark.parametrize("name", ["log", "own season", "bent counts"])
def test_a_grid_and_a_long_table_tell_the_same_changes(name):
    y, options = FORMS[name](np.random.default_rng(0))
    y = np.asarray(y)
    alone = mml.segment(y, **options).mml.changes()
    grid = mml.segment(xr.DataArray([y], dims=["site", "time"]), dim="time", **options).mml.changes()
    long = mml.segment(y, by=np.full(y.size, "a"), **options).mml.changes()
    names = ["position", "before", "after", "size_lower", "size_upper", "probability"]
    for other in (grid, long):
        np.testing.assert_allclose(other[names], alone[names], rtol=1e-3)


def test_the_lengths_of_all_scales_compare():
    """Lognormal values are sent on the log scale for little more than their true source would take."""
    rng = np.random.default_rng(0)
    y = rng.lognormal(3, 1, 400).round(3)
    true = np.sum((np.log(y) - 3) ** 2 / 2 + np.log(y * np.sqrt(2 * np.pi) / 0.001))
    lengths = {
        scale: mml.segment(y, family="level", scale=scale).message_length.item() for scale in ("log", "sqrt", "linear")
    }
    assert true < lengths["log"] < true + 15 < lengths["sqrt"] < lengths["linear"]
    assert mml.segment(y * 1000, family="level", scale="log").message_length == pytest.approx(lengths["log"], abs=1e-3)


def test_holidays_that_move_are_no_cuts():
    days = pd.date_range("2021-01-01", "2023-12-31")
    easter = pd.to_datetime(["2021-04-04", "2022-04-17", "2023-04-09"])
    week = easter.append([easter + pd.Timedelta(days=k) for k in (-2, -1, 1)])
    y = pd.Series(np.random.default_rng(0).normal(100 - 25 * days.isin(week), 3), days)
    result = mml.segment(y, holidays=week)
    assert result.n_segments == 1 and not result.outlier.any()
    assert np.ptp(result.calendar_effect.values) == pytest.approx(25, abs=3)
    assert result.message_length < mml.segment(y).message_length - 20


def test_one_bad_week_is_no_calendar():
    days = pd.date_range("2021-01-01", "2023-12-31")
    y = pd.Series(np.random.default_rng(0).normal(100 - 30 * (days >= "2022-05-02") * (days < "2022-05-14"), 3), days)
    result = mml.segment(y)
    assert result.n_segments == 3 and "calendar" not in result.model.item()


def test_further_noise_beyond_the_errors_is_no_change():
    rng = np.random.default_rng(0)
    errors = rng.uniform(0.1, 1, 200)
    result = mml.segment(rng.normal(0, np.hypot(errors, 2)), errors=errors)
    assert result.n_segments == 1 and "further" in result.model.item()


def test_a_number_of_bends_can_be_fixed():
    y = np.random.default_rng(0).normal(np.interp(np.arange(150), [0, 50, 100, 149], [0, 10, 0, 10]))
    assert np.abs(mml.segment(y, joined=True).cut - [50, 100]).max() <= 3
    assert [mml.segment(y, joined=True, n_segments=k).n_segments for k in (1, 2, 5)] == [1, 2, 5]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"errors": -1.0}, "negative"),
        ({"errors": [1.0] * 29 + [np.nan]}, "position 29.*missing"),
        ({"errors": 1.0, "exposure": 2}, "cannot be used together"),
        ({"errors": 1.0, "family": "poisson"}, "takes no errors"),
        ({"scale": "log"}, "not negative, but column '0' holds -5"),
        ({"scale": "exp"}, "choose from"),
        ({"holidays": "Narnia"}, "no known country"),
        ({"holidays": ["soon"]}, "must hold dates"),
        ({"joined": True, "family": "level"}, "needs lines"),
        ({"joined": "yes"}, "True, False or 'auto'"),
        ({"joined": True, "criterion": "aic"}, "no joined="),
    ],
)
def test_what_cannot_apply_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        mml.segment(dated(np.arange(30.0) - 5), **options)


def test_a_line_goes_on_through_a_gap():
    y = np.random.default_rng(0).normal(np.minimum(np.arange(120.0), 60))
    y[40:55] = np.nan
    np.testing.assert_allclose(mml.segment(y, joined=True).fitted[40:55], np.arange(40, 55), atol=0.5)


def test_holidays_outside_the_series_get_a_notice():
    with pytest.warns(UserWarning, match="None of the holidays"):
        mml.segment(dated(np.arange(30.0), "D"), holidays=["1999-12-25"])


def test_counts_whose_season_and_noise_grow_get_a_scale():
    rng, t = np.random.default_rng(0), np.arange(144)
    level = np.log(120) + 0.01 * t + 0.2 * np.sin(np.pi * t / 6) + rng.normal(0, 0.02, 144).cumsum()
    result = mml.segment(dated(np.exp(rng.normal(level, 0.02)).round()))
    assert result.model_scale != "linear" and result.n_segments == 1
