"""Draws with exact zeros: sparse estimates, inclusion probabilities and the evidence."""

from functools import cache

import numpy as np
import pytest
import xarray as xr
from scipy.optimize import minimize
from scipy.special import expit, softmax

import mml_literate as mml
from tests.mmc.oracles import unit_kl, unit_log_likelihood
from tests.mmc.selection import SUBSETS, Selection

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning")
selection = cache(Selection)


def spiked(means, shares, count=3000):
    """Independent unit Gaussians, each of which is on in a share of the draws, and their log-likelihood."""
    rng = np.random.default_rng(0)
    draws = rng.normal(means, size=(count, len(means))) * (rng.random((count, len(means))) < shares)
    return draws, unit_log_likelihood(draws - means)


@pytest.mark.parametrize("distance", ["given", "pointwise", "spread"])
@pytest.mark.parametrize("seed", [1, 5])
def test_against_all_subsets_of_twelve_predictors(seed, distance):
    case = selection(seed)
    kl = mml.mmc.gaussian_kl(case.X, sigma=1) if distance == "given" else None
    fit = case.log_likelihood(case.draws) if distance == "spread" else case.pointwise
    result = mml.epitome(case.draws, fit, kl=kl, log_prior=case.log_prior, rng=0)
    assert result.attrs["kl"] == distance
    np.testing.assert_allclose(result.inclusion_probability, case.inclusion, atol=0.03)
    assert abs(result.log_evidence - case.log_evidence) < 3 * result.log_evidence_error < 0.2
    for region, estimate in enumerate(result.estimate.values):
        members = np.flatnonzero(result.label == region)
        best = case.best(members)
        np.testing.assert_array_equal(estimate != 0, best != 0)
        assert case.length(estimate, members) - case.length(best, members) < (1e-3 if kl else 0.1)


def test_a_kl_that_is_no_bowl():
    draws, fit = spiked(np.array([6, -5, 1, 0.5, 0]), [1, 0.95, 0.5, 0.3, 0.2])
    X, draws = np.random.default_rng(1).normal(size=(120, 5)), draws / 5
    result = mml.epitome(draws, fit, kl=mml.mmc.bernoulli_kl(X), method="unimodal")
    inside = result.label.values == 0
    chance = softmax(-fit[inside]) @ expit(draws[inside] @ X.T)

    def loss(point):
        return np.sum(np.logaddexp(0, X @ point) - chance * (X @ point))

    least = min(minimize(lambda b, on=on: loss(b * on), np.zeros(5)).fun + on.sum() for on in SUBSETS[:32, -5:])
    estimate = result.estimate.values[0]
    assert loss(estimate) + np.count_nonzero(estimate) == pytest.approx(least, abs=1e-3) and not estimate.all()


@pytest.mark.parametrize("kl", [unit_kl, None])
def test_either_of_two_predictors_is_two_models(kl):
    draws, _ = spiked(np.array([8, 8, 0]), [1, 1, 0.1])
    first = np.random.default_rng(1).random(3000) < 0.7
    draws[:, :2] *= np.c_[first, ~first]
    result = mml.epitome(draws, unit_log_likelihood(draws - 8 * np.c_[first, ~first, 0 * first]), kl=kl, rng=0)
    assert (result.estimate.values != 0).tolist() == [[True, False, False], [False, True, False]]
    np.testing.assert_allclose(result.weight, [0.7, 0.3], atol=0.03)
    assert "with 2 parameters at zero" in repr(result.mml) and "theta[2] (10%)" in repr(result.mml)


def test_more_predictors_than_are_searched():
    draws, fit = spiked(np.r_[np.full(4, 6.0), np.zeros(246)], np.r_[np.full(4, 0.999), np.full(246, 0.02)], 2000)
    with pytest.warns(mml.MMLWarning, match="no 50 draws have the same parameters at zero"):
        result = mml.epitome(draws, fit, log_prior=np.zeros(2000), rng=0)
    np.testing.assert_array_equal(np.flatnonzero(result.estimate[0]), range(4))
    np.testing.assert_allclose(result.estimate[0, :4], 6, atol=0.3)


def test_a_parameter_that_is_never_off_is_kept():
    result = mml.epitome(*spiked(np.array([0.5, 0.5]), [1, 0.5]), kl=unit_kl, rng=0)
    assert result.estimate[0, 0] == pytest.approx(0.5, abs=0.1) and result.estimate[0, 1] == 0


@pytest.mark.parametrize("kl", [unit_kl, None])
def test_the_estimate_obeys_the_rules_of_the_draws(kl):
    draws, fit = spiked(np.array([9, 1, 0]), [1, 0.3, 0.2])
    for estimate in mml.epitome(np.c_[draws, draws != 0], fit, kl=kl, rng=0).estimate.values:
        np.testing.assert_array_equal(estimate[:3] != 0, estimate[3:])
    shares = np.abs(draws) / np.abs(draws).sum(axis=1, keepdims=True)
    result = mml.epitome(shares, fit, kl=kl, rng=0)
    assert np.allclose(result.estimate.sum("parameter"), 1) and (result.estimate >= 0).all()


def test_switches_beside_the_coefficients_leave_the_evidence():
    case = selection(1)
    both = np.c_[case.draws, case.draws != 0]
    result = mml.epitome(
        both, lambda many: case.pointwise(many[:, :12]), log_prior=lambda many: case.log_prior(many[:, :12]), rng=0
    )
    assert result.log_evidence == pytest.approx(case.log_evidence, abs=0.1)


def test_weights_count(tmp_path):
    draws, fit = spiked(np.array([5, 0]), [1, 0.5])
    result = mml.epitome(draws, fit, kl=unit_kl, weights=np.where(draws[:, 1] == 0, 3, 1), rng=0)
    np.testing.assert_allclose(result.inclusion_probability, [1, 0.25], atol=0.02)
    result.to_netcdf(tmp_path / "sparse.nc")
    assert repr(xr.load_dataset(tmp_path / "sparse.nc").mml) == repr(result.mml)


@pytest.mark.parametrize("method", ["unimodal", "two-phase"])
def test_the_papers_methods_and_the_best_member(method):
    draws, fit = spiked(np.array([5, 0]), [1, 0.5], 500)
    assert mml.epitome(draws, fit, kl=unit_kl, method=method).estimate[0, 1] == 0
    assert (mml.epitome(draws, fit, kl=unit_kl, method=method, estimator="member").estimate_draw >= 0).all()


def test_zeros_that_are_no_selection():
    draws = np.random.default_rng(0).normal(0.3, size=(2000, 2))
    started_at_zero = np.repeat(np.r_[np.zeros((1, 2)), draws[:400]], 5, axis=0)
    for each in (draws.round(1), started_at_zero, np.c_[draws, np.zeros(2000)], np.c_[draws, draws[:, 0] > 2]):
        result = mml.epitome(each, unit_log_likelihood(each[:, :2] - 0.3), kl=unit_kl, rng=0)
        assert "inclusion_probability" not in result and result.estimate[0, :2].all()
