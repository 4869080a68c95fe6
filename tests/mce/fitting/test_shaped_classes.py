"""Skewed, heavy-tailed, wide and coarse classes are not split. The benchmark runs ten seeds, and longer tables."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from sklearn.metrics import adjusted_rand_score

import mml_literate as mml
from mml_literate.mce.rows import read_rows
from tests.mce.shapes import counts, lognormals, ratings, students, three_factors


@pytest.mark.parametrize(("maker", "variable"), [(lognormals, "power"), (students, "degrees_of_freedom")])
def test_each_cloud_is_one_class(maker, variable):
    x, truth = maker(np.random.default_rng(0), 500, 2)
    result = mml.cluster(x, rng=0)
    assert result.n_classes == 2 and adjusted_rand_score(truth, result.label) > 0.95
    assert {"power", "degrees_of_freedom"} & set(result) == {variable}
    by_class = pd.DataFrame(x).groupby(result.label.values)
    assert np.allclose(result.mu, by_class.mean(), atol=0.2) and np.allclose(result.sigma, by_class.std(), rtol=0.15)


def test_shapes_can_be_forbidden_and_the_baselines_have_none():
    x = lognormals(np.random.default_rng(0), 200, 1, 2)[0]
    plain = mml.mce.MMLMixture(shapes=False, random_state=0).fit(x).result_
    assert plain.n_classes > 1 and "location" not in plain and not plain.attrs["shapes"]
    assert mml.cluster(x, rng=0).n_classes == 1 and "location" not in mml.cluster(x, method="em", n_classes=1)
    with pytest.raises(TypeError, match="True or False"):
        mml.cluster(x, shapes="no")


@pytest.mark.parametrize("k", [1, 2])
def test_factors_are_no_classes_and_classes_are_no_factors(k):
    x, truth = three_factors(np.random.default_rng(0), 30, 150, k)
    result = mml.cluster(x, covariance="auto" if k == 1 else "factor", max_classes=3, rng=0)
    assert (result.n_classes, result.n_groups, result.covariance, result.sizes["factor"]) == (k, k, "factor", 3)
    assert adjusted_rand_score(truth, result.label) == 1


def test_counts_that_follow_a_trait_are_numbers():
    x = counts(np.random.default_rng(0), 400)[0]
    result = mml.cluster(x, rng=0)
    assert result.n_classes <= 2 and set(result.column_type.values) == {"gaussian"}
    assert set(read_rows(x, types="poisson", shapes=True).columns.values()) == {"poisson"}


def test_ratings_stay_states_if_they_may_not_correlate():
    x = ratings(np.random.default_rng(0), 300, 4.2)[0][:, :4]
    kinds = [set(read_rows(x, shapes=True, covariance=form).columns.values()) for form in ("auto", "diagonal")]
    assert kinds == [{"gaussian"}, {"multistate"}]


def test_chance_makes_no_angle_and_amounts_are_no_counts():
    rng = np.random.default_rng(0)
    assert set(read_rows(rng.normal(0, 1.4, (57, 1000))).columns.values()) == {"gaussian"}
    assert read_rows(np.r_[3, rng.exponential(12_000, 500).round(), 100_000], shapes=True).columns == {"0": "gaussian"}


def test_a_shape_depends_on_no_unit_origin_or_sign():
    x = lognormals(np.random.default_rng(1), 300, 2, 2)[0].round(2)
    plain, moved = mml.cluster(x, rng=0), mml.cluster(x * [-1e6, 1] + [0, 5000], rng=0)
    assert adjusted_rand_score(plain.label, moved.label) == 1
    assert moved.message_length.item() == pytest.approx(plain.message_length.item(), abs=0.05)


def test_weights_are_repeats_under_a_shape():
    x = (4 * lognormals(np.random.default_rng(0), 1000, 1, 2)[0] + 11).round()
    rows, times = np.unique(x, axis=0, return_counts=True)
    repeated, weighted = mml.cluster(x, rng=0), mml.cluster(rows, weights=times, rng=0)
    names = ["message_length", "mu", "sigma", "power", "power_origin"]
    xr.testing.assert_allclose(repeated[names], weighted[names])


@pytest.fixture(scope="module")
def everything():
    """Powers, tails, factors, gaps, and a column that is stated once."""
    rng = np.random.default_rng(0)
    y, truth = students(rng, 400, 2, 4)
    frame = pd.DataFrame(y, columns=list("abcd")).assign(b=np.exp(y[:, 1] / 3), idle=rng.normal(size=400))
    return frame.mask(rng.random(frame.shape) < 0.05), truth


def test_a_saved_shape_gives_the_rows_their_lengths(everything, tmp_path):
    frame, truth = everything
    result = mml.cluster(frame, covariance="shared_full", n_classes=2, rng=0)
    assert list(result.bent) == ["b"] and list(result.has_tails) == [True] * 4 + [False]
    assert adjusted_rand_score(truth, result.label) > 0.9 and list(result.column_matters) == list(result.has_tails)
    rows = -result.log_density.sum() - np.log(result.accuracy.values) @ frame.count().values
    assert 5 < result.second_part - rows < 15  # Half a nit for each parameter of the classes.
    result.to_netcdf(tmp_path / "result.nc")
    loaded = xr.load_dataset(tmp_path / "result.nc")
    xr.testing.assert_identical(loaded, result)
    xr.testing.assert_allclose(loaded.mml.predict(frame[:9]).log_density, result.log_density[:9])
    assert np.isfinite(loaded.mml.predict(frame[:1].assign(b=-50.0)).log_density).all()


@pytest.mark.filterwarnings("ignore:The chain with", "ignore:The best number")
def test_the_chains_keep_the_shape(everything):
    frame, truth = everything
    options = {"method": "mce", "schedule": mml.mce.Schedule(start=1, sweeps=5), "n_draws": 8, "max_classes": 3}
    result = mml.cluster(frame, covariance="factor", **options, rng=0)
    assert result.n_classes == 2 and result.order_probability.sel(order=2) > 0.5 and "power" in result
    averaged = result.mml.predict(frame, average=True)
    assert adjusted_rand_score(truth, averaged.label) > 0.9
    assert averaged.log_density.mean().item() == pytest.approx(result.log_density.mean().item(), abs=0.05)


@pytest.mark.parametrize("seed", range(2))
def test_a_few_rows_of_noise_have_no_shape(seed):
    result = mml.cluster(np.random.default_rng(seed).normal(size=(4, 10)), rng=0)
    assert result.n_classes == 1 and "location" not in result


def test_one_column_of_whole_amounts_is_one_class():
    result = mml.cluster((30 * np.random.default_rng(0).lognormal(0, 0.6, 2000)).round(), rng=0)
    assert result.n_classes == 1 and result.power.item() == 0 and abs(result.power_origin.item()) < 3
