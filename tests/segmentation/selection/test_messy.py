"""`segment` with no settings, where the noise has a structure of its own. `make bench ONLY=messy` has many seeds."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import mml_literate as mml
from tests.segmentation.messy import KINDS, with_step, without_change

T = np.arange(240)


def normal(size, seed=0):
    return np.random.default_rng(seed).normal(size=size)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.some(5)
def test_structure_in_the_noise_is_no_cut_and_hides_no_step(kind):
    assert mml.segment(without_change(kind, 1200, 0)).cut.size == 0
    y, place = with_step(kind, 1200, 1)
    (cut,) = mml.segment(y).cut.values
    assert abs(cut - place) <= 24


@pytest.mark.parametrize("family", ["auto", mml.segmentation.Regression(True, 0.99, 0.2)])
def test_no_answer_on_a_long_walk_is_beaten_by_no_cut(family):
    result = mml.segment(normal(20_000, 2).cumsum(), family=family, method="fast", progress=False)
    assert result.message_length <= result.mml.length([]) + 1e-6 and result.cut.size <= (0 if family == "auto" else 5)


@pytest.mark.parametrize("missing", [0, 0.1])
def test_a_running_total_whose_rate_changes(missing):
    rng = np.random.default_rng(0)
    total = np.r_[rng.poisson(5, 150), rng.poisson(20, 150)].cumsum()
    (cut,) = mml.segment(np.where(rng.random(300) < missing, np.nan, total)).cut.values
    assert abs(cut - 150) <= 2


def test_a_correlation_that_changes_sign():
    x, z = normal((2, 240))
    (cut,) = mml.segment(np.c_[x, np.where(T < 120, 0.98, -0.98) * x + 0.2 * z]).cut.values
    assert abs(cut - 120) <= 2


def test_a_change_of_spread_under_heavy_tails():
    y = np.random.default_rng(0).standard_t(3, 2000) * np.repeat([1, 3], 1000)
    (cut,) = mml.segment(y).cut.values
    assert abs(cut - 1000) <= 10


def test_steady_stretches_at_two_levels_are_segments_and_no_bursts():
    rng = np.random.default_rng(0)
    sizes = rng.integers(30, 90, 30)
    assert mml.segment(rng.normal(np.repeat([0, 5] * 15, sizes))).cut.size in (29, 30)


def test_a_change_of_pitch_alone():
    hums = [lfilter([1], [1, -1.8 * np.cos(pitch), 0.81], normal(500, seed)) for seed, pitch in enumerate([0.5, 0.8])]
    result = mml.segment(np.concatenate([hum / hum.std() for hum in hums]))
    assert result.family == "rhythm" and 400 < result.cut_lower.item() <= 500 <= result.cut_upper.item() < 600


@pytest.mark.parametrize("giant", [1e15, 1e20, -9.97e36, 1e300])
@pytest.mark.parametrize("digits", [1, 15])
def test_one_giant_value_is_an_outlier_beside_the_step(giant, digits):
    result = mml.segment(np.where(T == 50, giant, (normal(240) + 3 * (T >= 120)).round(digits)))
    assert list(result.cut) == [120] and list(np.flatnonzero(result.outlier)) == [50] and result.accuracy < 0.11


@pytest.mark.parametrize("place", [24, 25, 26])
@pytest.mark.some(1)
def test_values_beside_a_cut_are_tried_on_both_sides_before_they_are_outliers(place):
    y = T[:60] % 3 + 20.0 * (T[:60] >= place) + 0.5
    for values, cut in [(y, place), (y[::-1], 60 - place)]:
        result = mml.segment(values)
        assert list(result.cut) == [cut] and not result.outlier.any()


def test_two_values_at_either_end_borrow_no_third():
    y = np.r_[100 + normal(100), 150, 151]
    result = mml.segment(y)
    assert list(result.cut) == [100] and list(mml.segment(y[::-1]).cut) == [2]
    assert result.mml.length([100]) == pytest.approx(result.message_length.item())
    assert (result.mml.sample(50, rng=0).cut == 100).any("change").all()
    assert list(mml.segment(y, min_size=3).cut) == [99]


@pytest.mark.parametrize("labels", [[1, 2, 4, 8, 16], list("vwxyz"), pd.date_range("2020", periods=5)])
@pytest.mark.parametrize("family", ["auto", "gaussian"])
def test_no_cut_parts_rows_of_one_label(labels, family):
    result = mml.segment(pd.Series(normal(150) + 4 * (T[:150] >= 66), np.repeat(labels, 30)), family=family)
    drawn = result.mml.sample(50, rng=0).cut.values
    places = [result.cut, result.cut_lower, result.cut_upper, np.flatnonzero(result.cut_probability), drawn[drawn > 0]]
    assert 60 in result.cut and not np.any(np.concatenate(places) % 30)
    assert result.mml.length(result.cut.values) == pytest.approx(result.message_length.item())
    with pytest.raises(ValueError, match="would part rows of one label"):
        result.mml.length([66])


def test_an_index_of_one_label_bars_no_cut():
    assert list(mml.segment(pd.Series(normal(240) + 6 * (T >= 120), np.zeros(240))).cut) == [120]


def test_values_held_for_uneven_times():
    rng = np.random.default_rng(0)
    lasts = rng.integers(1, 8, 300)
    result = mml.segment(np.repeat(normal(300) + 4 * (np.arange(300) >= 150), lasts))
    assert list(result.cut) == [lasts[:150].sum()] and result.held.sum() == lasts.sum() - 300


@pytest.mark.some(0)
def test_a_long_series_takes_its_noise_from_a_part():
    y = np.random.default_rng(0).lognormal(size=100_000) + np.repeat([0, 1, 0, 2], 25_000)
    result = mml.segment(y, progress=False)
    assert result.cut.size == 3 and np.abs(result.cut.values - [25_000, 50_000, 75_000]).max() <= 3


@pytest.mark.parametrize("seed", [9, 10])
@pytest.mark.some(1)
def test_a_round_of_estimates_never_drops_the_component_of_a_few_wild_values(seed):
    rng = np.random.default_rng(seed)
    y = rng.lognormal(0, 0.8, 1500) + 3 * (np.arange(1500) // 300 % 2)
    y[rng.choice(1500, 3)] += rng.uniform(200, 900, 3)
    result = mml.segment(y)
    assert (
        result.n_segments == 5 and result.message_length < mml.segment(y, family="level", outliers=True).message_length
    )
