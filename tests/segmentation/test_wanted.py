"""`min_change` and `only`."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.signal import lfilter

import mml_literate as mml

LEVELS, ROW = np.repeat([100.0, 101, 111, 112.5, 100], 80), np.arange(400)
NOISES = {
    "white": lambda rng: 0.3 * rng.normal(size=400),
    "skewed": lambda rng: 0.3 * rng.lognormal(size=400),
    "slow": lambda rng: lfilter([0.15], [1, -0.7], rng.normal(size=400)),
    "seasonal": lambda rng: rng.normal(3 * np.sin(np.pi * ROW / 6), 0.3),
}


@pytest.mark.parametrize("least", [4, "5%"])
@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.some(3)
def test_small_changes_leave_the_fit_the_odds_and_the_intervals(noise, least, tmp_path):
    y = LEVELS + NOISES[noise](np.random.default_rng(0))
    y[[10, 80, 161]] = np.nan
    mml.segment(y, min_change=least).to_netcdf(tmp_path / "result.nc")
    result = xr.load_dataset(tmp_path / "result.nc")
    assert list(result.cut) == [160, 320] == list(result.cut_lower) and result.order_probability.sel(order=3) > 0.95
    assert result.cut_probability[[*range(70, 90), *range(230, 250)]].sum() == 0
    np.testing.assert_allclose(result.mml.changes()["size"], [10, -12.5], atol=0.3)
    assert result.mml.length([160, 320]) == pytest.approx(result.message_length.item())
    assert not np.isin(result.mml.sample(30, rng=0).cut, [79, 81, 240]).any()


@pytest.mark.parametrize("seed", range(6))
def test_no_reported_change_is_too_small(seed):
    rng = np.random.default_rng(seed)
    y = rng.normal(np.repeat(rng.normal(0.7, 2, 20).cumsum(), 20), 0.3)
    result = mml.segment(y, family="level", min_change=4)
    assert 1 < result.n_segments < 12
    assert (result.mml.changes()["size"].abs() >= 4).all() and result.order_length.idxmin() == result.n_segments


def test_a_tiny_least_change_alters_nothing_and_a_huge_one_leaves_no_cut():
    nile = mml.datasets.nile()
    free, tiny, huge = (mml.segment(nile, min_change=least) for least in (None, 1e-9, 1000))
    np.testing.assert_allclose(tiny.cut_probability, free.cut_probability, atol=1e-6)
    assert huge.order_probability.sel(order=1) == 1 and huge.mu.item() == pytest.approx(nile.mean())
    assert list(mml.segment(nile, min_change=1000, known_cuts=1930).cut_label) == [1930]


def test_each_column_may_have_its_least_change():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"a": rng.normal(3.0 * (ROW >= 100)), "b": rng.poisson(20 + 15 * (ROW >= 300))})
    for least, cut in [({"a": 2, "b": 30}, 100), ({"a": 5, "b": "50%"}, 300)]:
        assert abs(mml.segment(table, min_change=least).cut.item() - cut) <= 1


def test_least_change_in_a_long_series_and_a_grid():
    y = np.random.default_rng(0).normal(np.repeat(LEVELS, 50))
    assert list(mml.segment(y, min_change=4, method="fast").cut) == [8000, 16000]
    cube = xr.DataArray(y[::50] * [[1], [0.1]], dims=["site", "time"])
    assert list(mml.segment(cube, dim="time", family="level", min_change=4).n_segments) == [3, 1]


@pytest.mark.parametrize("seed", range(3))
def test_only_one_kind(seed, tmp_path):
    y = np.random.default_rng(seed).normal(6.0 * (ROW >= 130), np.where(ROW < 270, 1, 3.5))
    y[[5, 200]] = np.nan
    for only, cut in [("level", 130), ("spread", 270)]:
        mml.segment(y, only=only).to_netcdf(tmp_path / f"{only}.nc")
        result = xr.load_dataset(tmp_path / f"{only}.nc")
        (row,) = result.mml.changes().itertuples()
        assert row.kind == only and abs(row.position - cut) <= 8 and result.cut_probability[400 - cut] == 0
        assert result.mml.length(result.cut.values) == pytest.approx(result.message_length.item())
    np.testing.assert_allclose(result.sigma, [1, 3.5], rtol=0.2)
    assert result.message_length >= mml.segment(y).message_length  # The level that it follows is paid for.


def test_waves_of_volatility_are_no_change_of_level():
    rng, uncut = np.random.default_rng(0), 0
    for _ in range(5):
        y, variance = np.empty(1000), 1.0
        for i in range(y.size):
            y[i] = np.sqrt(variance) * rng.normal()
            variance = 0.01 + 0.12 * y[i] ** 2 + 0.87 * variance
        uncut += mml.segment(y, only="level").n_segments == 1
    assert uncut == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"min_change": -1}, "above 0"),
        ({"min_change": "ten"}, "no percentage"),
        ({"min_change": "10"}, "no percentage"),
        ({"min_change": {"b": 1}}, "names the column 'b'"),
        ({"min_change": 1, "n_segments": 2}, "use max_segments"),
        ({"only": "mean"}, "choose from 'level', 'spread'"),
        ({"only": "spread", "family": "poisson"}, "needs a level and a spread"),
        ({"only": "level", "criterion": "aic"}, "cannot use only="),
    ],
)
def test_what_cannot_apply_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        mml.segment([3, 0, 5, 2, 4, 1, 2, 6], **arguments)
