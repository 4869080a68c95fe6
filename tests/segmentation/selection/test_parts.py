"""Parts combine, the shortest message wins, and size changes only the search."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy.signal import lfilter

import mml_literate as mml
from mml_literate.segmentation.selection.presets import FITTED
from tests.segmentation.messy import with_step

RNG, T = np.random.default_rng, np.arange(350)
X, PEOPLE = RNG(1).normal(size=(350, 2)), RNG(2).uniform(50, 150, 350)
SATURDAY, LATE = T % 7 == 5, T >= 200


def total(y, **options):
    return mml.segment(y, progress=False, **options).family_length.min().item()


def spiked(y):
    return y + 12 * y.std() * np.isin(np.arange(y.size), [40, 170, 171])


@pytest.mark.parametrize(
    "kind", ["lognormal", "a random walk", "AR(2), swinging", "weekend dips", "70% zeros, else gamma"]
)
@pytest.mark.some(2)
def test_no_preset_and_no_lost_freedom_beats_auto_by_more_than_its_name(kind):
    y = spiked(with_step(kind, 400, 0)[0])
    auto = total(y)
    assert all(auto < total(y, family=name) + 10 for name in ("level", "trend", "level_ar1", "trend_ar1", *FITTED))
    assert auto < total(y, outliers=False) + 2 and auto < total(y, period=None) + 1


def test_an_unused_freedom_costs_just_its_name():
    nile = mml.datasets.nile()
    free = mml.segment(nile).message_length
    assert free - mml.segment(nile, outliers=False).message_length == pytest.approx(np.log(2.865064))
    assert free - mml.segment(nile, period=None).message_length == pytest.approx(-np.log(1 - 0.27))


# Size


@pytest.mark.parametrize("size", [400, 1000])
def test_one_more_row_does_not_turn_a_smooth_curve_into_lines(size):
    y = np.exp(5 * np.arange(size + 1) / size) + RNG(0).normal(0, 0.05, size + 1)
    shorter, longer = mml.segment(y[:-1]).n_segments, mml.segment(y).n_segments
    assert abs(shorter - longer) <= 1 and shorter < 6


@pytest.mark.parametrize(("size", "walk"), [(32_768, 8000), (32_769, 8000)])
@pytest.mark.some(1)
def test_a_spell_of_wandering_is_seen_at_any_size(size, walk):
    rng = RNG(0)
    y = rng.normal(size=size)
    y[10:walk] += rng.normal(size=walk - 10).cumsum()
    assert mml.segment(y, progress=False).n_segments <= 3


@pytest.mark.parametrize("period", [24, 47, 48])
def test_a_square_wave_is_cuts_whatever_its_period_unless_the_calendar_has_it(period):
    y = RNG(0).normal(8.0 * (np.arange(22 * period) % period < period / 2))
    assert abs(mml.segment(y).n_segments - 44) <= 2
    daily = pd.Series(y, pd.date_range("2024", periods=y.size, freq=pd.Timedelta(days=1) / period))
    assert mml.segment(daily).n_segments == 1


@pytest.mark.parametrize("rows", [4, 10, 16])
@pytest.mark.parametrize("count", [15, 16, 30])
@pytest.mark.some(3)
def test_clean_steps_are_segments_however_many(count, rows):
    assert mml.segment(RNG(0).normal(size=count).repeat(rows)).n_segments == count


# Periods and tones


@pytest.mark.parametrize("size", [730, 3000])
def test_a_month_of_30_44_days(size):
    result = mml.segment(RNG(0).normal(5 * np.sin(2 * np.pi * np.arange(size) / 30.44)))
    assert result.n_segments == 1 and result.period.item() == pytest.approx(30.44, abs=0.02)


@pytest.mark.parametrize("noise", [0.1, 0.3, 1])
@pytest.mark.some(1)
def test_a_tone_that_changes_its_frequency(noise):
    result = mml.segment(np.sin(np.repeat([0.4, 0.7], 500).cumsum()) + RNG(0).normal(0, noise, 1000))
    assert abs(result.cut.item() - 500) <= 10 and result.mml.changes()["kind"].item() == "rhythm"


# Combinations

ADDED = X @ [2, -1] + 3 * SATURDAY + 2 * LATE
RATE = 0.1 * np.exp(X @ [0.3, 0] + 0.5 * SATURDAY + 0.4 * LATE)
COMBINED = {
    "covariates and a given season": (
        RNG(0).normal(ADDED),
        {"covariates": X, "period": 7},
        ["covariates", "season of 7"],
    ),
    "a season found under covariates": (RNG(0).normal(ADDED), {"covariates": X}, ["covariates", "season of 7"]),
    "and skewed noise": (ADDED + RNG(0).lognormal(size=350), {"covariates": X}, ["covariates", "season", "Gaussians"]),
    "and a drift": (
        RNG(0).normal(ADDED + 6 * LATE + RNG(3).normal(0, 0.5, 350).cumsum()),
        {"covariates": X},
        ["covariates", "drifts"],
    ),
    "and a preset": (RNG(0).normal(ADDED), {"covariates": X, "period": 7, "family": "trend"}, ["covariates", "slope"]),
    "and an exposure": (RNG(0).poisson(PEOPLE * RATE), {"covariates": X, "exposure": PEOPLE}, ["Poisson", "season"]),
    "and trials": (RNG(0).binomial(400, RATE), {"covariates": X, "trials": 400}, ["covariates", "season"]),
    "named counts with a season": (
        RNG(0).poisson(5 + 5 * LATE + 9 * SATURDAY),
        {"family": "poisson", "period": 7},
        ["7"],
    ),
    "counts with a trend": (RNG(0).poisson(np.exp(T / 100 - 0.7 * LATE)), {}, ["Poisson", "growth"]),
    "a slope under skewed noise": (0.05 * T + 3 * LATE + RNG(0).lognormal(size=350), {}, ["Gaussians", "slope"]),
}


@pytest.mark.parametrize("name", COMBINED)
@pytest.mark.some(3)
def test_parts_combine_and_survive_saving(name, tmp_path):
    y, options, words = COMBINED[name]
    result = mml.segment(np.where(T == 30, np.nan, y), **options)
    assert abs(result.cut.item() - 200) <= 4 and all(word in result.model.item() for word in words)
    assert np.isfinite(result.fitted).all() and np.nanstd(result.observed - result.fitted) < 0.8 * np.std(y)
    result.to_netcdf(tmp_path / "result.nc")
    loaded = xr.load_dataset(tmp_path / "result.nc")
    parts = loaded.mml.parts()
    xr.testing.assert_allclose(parts, result[list(parts)].drop_attrs().assign_coords(parts.coords), rtol=1e-6)
    (row,) = loaded.mml.changes().itertuples()
    assert (
        row.kind in ("level", "rate") and row.size_lower * row.size_upper > 0 and loaded.mml.plot(Figure()).has_data()
    )
    assert (loaded.mml.sample(50, rng=0).n_segments == 2).mean() > 0.5


def test_a_fall_under_growth_is_told_at_the_cut():
    rate = np.exp(T / 60 - 0.7 * LATE)
    result = mml.segment(RNG(0).poisson(rate))
    (row,) = result.mml.changes().itertuples()
    assert (row.before, row.after) == pytest.approx((rate[199], rate[200]), rel=0.1)
    np.testing.assert_allclose(result.slope / result.mu, 1 / 60, rtol=0.05)


@pytest.mark.parametrize("phi", [0, 0.7])
def test_a_coefficient_is_shared_unless_a_change_in_it_pays(phi):
    noise = lfilter([1], [1, -phi], RNG(0).normal(size=350))
    same, changed = (
        mml.segment(X[:, 0] * slope + X[:, 1] + 6 * LATE + noise, covariates=X) for slope in (2, 2 + 2 * LATE)
    )
    assert list(same.own_coefficient) == [False, False] and list(changed.own_coefficient) == [True, False]
    np.testing.assert_allclose(same.coefficient, [[2, 1], [2, 1]], atol=0.2)
    np.testing.assert_allclose(changed.coefficient, [[2, 1], [4, 1]], atol=0.2)
    np.testing.assert_allclose(changed.intercept, [0, 6], atol=0.6)
    assert (
        changed.coefficient[0, 1] == changed.coefficient[1, 1]
        and "slope" in changed.mml.changes()["also"].item() + changed.mml.changes()["kind"].item()
    )


@pytest.mark.parametrize("form", ["grid", "lazy", "by"])
@pytest.mark.some(1)
def test_many_series_with_an_exposure_and_covariates_match_each_alone(form):
    counts = RNG(0).poisson(PEOPLE * np.array([RATE, RATE / np.exp(0.4 * LATE)]))
    alone = mml.segment(counts[0], covariates={"x": X[:, 0]}, exposure=PEOPLE)
    if form == "by":
        table = pd.DataFrame({"site": np.repeat([0, 1], 350), "y": counts.ravel()}, np.tile(T, 2))
        table = table.assign(x=np.tile(X[:, 0], 2), people=np.tile(PEOPLE, 2))
        result = mml.segment(table, by="site", covariates="x", exposure="people")
    else:
        cube = xr.DataArray(counts, {"x": ("time", X[:, 0]), "people": ("time", PEOPLE)}, ["site", "time"])
        result = mml.segment(
            cube.chunk(site=1) if form == "lazy" else cube, dim="time", covariates="x", exposure="people"
        )
    assert list(result.n_segments.values) == [2, 1] and result.model.values[0] == alone.model
    assert result.mml.changes()["size"].item() == pytest.approx(alone.mml.changes()["size"].item())


@pytest.mark.some(0)
def test_known_cuts_may_be_closer_than_a_rhythm_would_like():
    hums = [lfilter([1], [1, -1.8 * np.cos(pitch), 0.81], RNG(0).normal(size=400)) for pitch in (0.4, 0.9)]
    assert {100, 104} <= {*mml.segment(np.concatenate(hums), known_cuts=[100, 104]).cut.values}


def test_whole_numbers_with_a_season_may_still_be_gaussian():
    result = mml.segment(RNG(0).normal(200 + 60 * SATURDAY + 12 * LATE, 5).round())
    assert result.family == "level" and list(result.period) == [7]


@pytest.mark.parametrize("closed", [0, 2])
@pytest.mark.parametrize("options", [{}, {"family": "poisson", "period": 7}])
def test_a_day_on_which_next_to_nothing_is_counted(closed, options):
    result = mml.segment(RNG(0).poisson(np.where(SATURDAY, closed, 200)), **options)
    assert result.family == "poisson" and result.n_segments == 1 and abs(result.fitted[5] - closed) < 0.5


@pytest.mark.parametrize("seed", range(3))
def test_counts_that_grow_along_a_line_never_fall(seed):
    y = RNG(seed).poisson(2 + T / 5)
    assert total(y) < total(y, family="trend") + 10 and mml.segment(y).n_segments <= 3


def test_growing_counts_report_their_spread_and_say_that_they_grow():
    result = mml.segment(RNG(0).poisson(3 * np.exp(T / 80 - 0.7 * LATE)))
    np.testing.assert_allclose(result.sigma, np.sqrt(result.mu), rtol=0.15)
    assert result.growth_rate[0] == pytest.approx(1 / 80, rel=0.05) and "growth of 1." in repr(result.mml)


def test_the_sentences_agree_with_the_model():
    result = mml.segment(RNG(0).normal(size=100), family="mixture")
    assert result.model == "Gaussian noise" and "not Gaussian" not in repr(result.mml)


def test_a_constant_surely_has_no_change():
    assert mml.segment(np.full(500, 7)).order_probability[0] > 0.9


def test_extreme_units():
    y = RNG(0).poisson(5, 60)
    assert mml.segment(y, exposure=1e-200).message_length == pytest.approx(mml.segment(y, exposure=1).message_length)
    with pytest.raises(ValueError, match="too wide for a float"):
        mml.segment(np.repeat([1.7e308, -1.7e308], 20))
