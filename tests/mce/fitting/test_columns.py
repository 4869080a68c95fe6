"""Columns that are idle, or follow from others, make no classes. The benchmark runs ten seeds of each table."""

import itertools
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from sklearn.metrics import adjusted_rand_score

import mml_literate as mml
from mml_literate.mce.rows import read_rows
from tests.mce.surveys import SURVEYS, dummies, rounded_and_correlated, three_groups


@pytest.mark.filterwarnings("error::mml_literate.MMLWarning")
@pytest.mark.parametrize("maker", SURVEYS, ids=lambda maker: maker.__name__)
def test_no_false_classes(maker):
    data, truth = maker(np.random.default_rng(0))
    with pytest.warns(mml.MMLWarning, match="means missing") if maker.__name__ == "one_wild_cell" else nullcontext():
        result = mml.cluster(data, rng=0)
    assert result.n_classes == len(set(truth)) and adjusted_rand_score(truth, result.label) > 0.9


@pytest.mark.parametrize("covariance", ["auto", "shared_diagonal", "diagonal", "shared_full", "full"])
def test_noise_is_stated_once_in_every_form(covariance):
    rng = np.random.default_rng(0)
    frame, truth = three_groups(rng, **{f"noise {a}": rng.normal(size=450) for a in range(12)})
    result = mml.cluster(frame, covariance=covariance, rng=0)
    assert adjusted_rand_score(truth, result.label) > 0.95
    assert list(result.column[result.column_matters]) == ["x", "y"] and result.sizes["gaussian"] == 14
    assert np.allclose(result.mu[:, 2:], frame.mean()[2:]) and np.allclose(result.sigma[:, 2:], frame.std()[2:], 1e-3)
    assert list(result.mml.summary(by="column").query("matters").index.sort_values()) == ["x", "y"]
    assert set(", ".join(result.mml.summary().columns_that_matter).split(", ")) == {"x", "y"}


@pytest.fixture(scope="module")
def survey():
    """Every way of sending a column, with gaps."""
    rng = np.random.default_rng(0)
    town = np.where(rng.random(450) < 0.7, np.arange(450) % 3, rng.integers(4, size=450))
    more = {"town": pd.Categorical(town), "region": pd.Categorical(town // 2), "hour": rng.integers(24, size=450)}
    frame = three_groups(rng, **more, sex=rng.choice(["f", "m"], 450))[0]
    frame = frame.mask(rng.random(frame.shape) < 0.03)
    return frame, mml.cluster(frame, rng=0)


def test_the_density_sums_to_one_over_what_is_set_aside(survey):
    frame, result = survey
    assert set(result.bin_column.values) == {"hour"} and set(result.rule_column.values) == {"region"}
    every = itertools.product(list("0123"), list("01"), np.arange(2000.0), list("fm"))
    new = pd.DataFrame(every, columns=frame.columns[2:]).assign(x=np.nan, y=np.nan)
    assert np.exp(result.mml.predict(new).log_density).sum() == pytest.approx(1, abs=2e-3)


def test_the_second_part_is_the_length_of_the_rows(survey):
    frame, result = survey
    rows = -result.log_density.sum() - np.log(result.accuracy.values) @ frame.count().values
    assert 0 < result.second_part - rows < 15 < result.first_part  # Half a nit for each parameter of the classes.


def test_rules_and_histograms_are_saved(survey, tmp_path):
    frame, result = survey
    result.to_netcdf(tmp_path / "result.nc")
    loaded = xr.load_dataset(tmp_path / "result.nc")
    xr.testing.assert_identical(loaded, result)
    xr.testing.assert_allclose(loaded.mml.predict(frame), result[["label", "group", "membership", "log_density"]])
    columns = loaded.mml.summary(by="column")
    assert set(columns.index[columns.matters]) == {"x", "y", "town", "region"} and columns.follows["region"] == "town"


def test_a_ruled_column_reports_how_common_its_states_are(survey):
    frame, result = survey
    counted = (frame.region.dropna() == 1).groupby(result.label.to_series()).mean()
    assert np.allclose(result.probability.sel(state="region=1"), counted, atol=0.02)


@pytest.mark.filterwarnings("ignore:The chain with")
def test_the_chains_set_columns_aside_too():
    frame, truth = dummies(np.random.default_rng(0))
    result = mml.cluster(frame, method="mce", schedule=mml.mce.Schedule(start=1, sweeps=5), n_draws=16, rng=0)
    assert result.n_classes == 3 and adjusted_rand_score(truth, result.mml.predict(frame, average=True).label) > 0.95
    assert 0 < (result.trace_length.sel(chain=3) - result.message_length).mean() < 10


def test_copies_pay_for_what_is_set_aside():
    frame = dummies(np.random.default_rng(0))[0]
    with pytest.warns(mml.MMLWarning, match="450 distinct rows"):
        result = mml.cluster(frame, weights=np.full(450, 3), rng=0)
    rows = -3 * (result.log_density.sum() + 450 * np.log(result.accuracy).sum())
    assert result.n_classes == 3 and 0 < result.second_part - rows < 15


def test_a_given_number_of_classes_keeps_a_column():
    result = mml.cluster(np.random.default_rng(0).lognormal(size=(300, 2)), n_classes=2, rng=0)
    assert result.column_matters.any() and len(set(result.label.values)) == 2


@pytest.mark.parametrize("seed", range(5))
def test_an_amount_that_ends_near_a_full_turn_is_no_angle(seed):
    rng = np.random.default_rng(seed)
    amount = np.r_[np.zeros(40), rng.gamma(2, 0.25, 170), 6.21, 6.21].round(2)
    bearing = rng.vonmises(0.3, 3, 212) % (2 * np.pi)
    assert list(read_rows({"amount": amount, "bearing": bearing}).columns.values()) == ["gaussian", "von_mises"]


def test_a_coarse_measurement_is_no_rating():
    rng = np.random.default_rng(0)
    frame = {"one": rng.normal(-20, 1, 3000).round(), "two": rng.normal([-20, -16] * 1500, 0.8).round()}
    assert set(read_rows(frame).columns.values()) == {"gaussian"}


def test_a_measurement_for_each_date_stays_one():
    day = np.arange(300) % 30
    frame = {"day": [f"2024-01-{each + 1}" for each in day], "rain": np.random.default_rng(0).normal(size=30)[day]}
    with pytest.warns(mml.MMLWarning):
        assert read_rows(frame).columns == {"day": "a date", "rain": "gaussian"}


def test_classes_among_wild_values_are_found():
    centres = np.r_[np.zeros(340), np.full(30, 1e6), np.full(30, 1e6 + 20)]
    assert mml.cluster(np.random.default_rng(0).normal(centres), rng=0).n_classes == 3


def test_crowded_rows_are_no_copies_but_their_copies_are():
    x = rounded_and_correlated(np.random.default_rng(1))[0]
    assert len(np.unique(x, axis=0)) < 5500 and not read_rows(x).copies
    with pytest.warns(mml.MMLWarning, match="distinct rows"):
        assert read_rows(x[:150], weights=np.random.default_rng(0).integers(5, 20, 150)).distinct.weights.max() == 1


@pytest.mark.filterwarnings("ignore:Column 'x' has")
@pytest.mark.parametrize(("wild", "covariance"), [(-9999999.0, "full"), (1e20, "diagonal"), (-1e90, "full")])
def test_a_wild_cell_changes_no_other_row(wild, covariance):
    frame, truth = three_groups(np.random.default_rng(0))
    frame = frame.round(2)
    frame.loc[0, "x"] = wild
    result = mml.cluster(frame, covariance=covariance, rng=0)
    assert adjusted_rand_score(truth[1:], result.group[1:]) > 0.95
    assert np.allclose(result.accuracy, 0.01)
