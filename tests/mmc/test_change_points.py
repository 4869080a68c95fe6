"""The reversible-jump sampler, and epitomes of change points."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import mml_literate as mml
from mml_literate.mmc.change_points.jump import pad
from mml_literate.mmc.change_points.piecewise import PiecewiseGeometry, curves
from tests.mmc import oracles

HIDDEN = 0.1**2 / 12


def short_series(seed, n=12):
    return (np.random.default_rng(seed).normal(size=n) + 2 * (np.arange(n) > n // 2)).round(1)


@pytest.mark.parametrize(("rate", "min_size"), [(0.5, 3), (2.0, 2)])
def test_the_sampler_and_the_exact_sums_match_enumeration(rate, min_size):
    y = short_series(0)
    posterior, log_evidence = oracles.change_point_posterior(y, rate, min_size, HIDDEN)
    draws = mml.mmc.sample_change_points(y, 1_500_000, thin=50, rate=rate, min_size=min_size, rng=0)
    seen = Counter(tuple(row[row > 0]) for row in draws.cut.values)
    assert set(seen) <= set(posterior)
    assert max(abs(seen[cuts] / draws.sizes["draw"] - p) for cuts, p in posterior.items()) < 0.015
    first = draws.cut.values[0]
    joint = (draws.log_likelihood + draws.log_prior).values[0]
    assert np.exp(joint - log_evidence) == pytest.approx(posterior[tuple(first[first > 0])])

    exact = mml.mmc.exact_change_points(y, rate=rate, min_size=min_size)
    assert exact.log_evidence.item() == pytest.approx(log_evidence)
    np.testing.assert_allclose(
        exact.cut_probability, [sum(p for c, p in posterior.items() if t in c) for t in range(12)]
    )
    np.testing.assert_allclose(
        exact.order_probability, np.bincount(list(map(len, posterior)), list(posterior.values()))
    )


@pytest.mark.parametrize("seed", range(5))
def test_distances_and_estimates_match_point_by_point_sums(seed):
    rng = np.random.default_rng(seed)
    y = np.c_[short_series(seed, 15), 3 * short_series(seed + 9, 15) + 0.1]
    y[4, 1] = np.nan
    hidden, present = np.array([HIDDEN, 9 * HIDDEN]), ~np.isnan(y)
    possible = list(oracles.all_cuts(15, 3))
    cuts = [np.array(possible[i], dtype=int) for i in rng.choice(len(possible), 6)] + [np.zeros(0, dtype=int)]
    fits, weights, everyone = [oracles.fit(y, c, hidden) for c in cuts], rng.dirichlet(np.ones(7)), np.arange(7)
    geometry = PiecewiseGeometry(y, pad(cuts, -1))

    def distances(other):
        return np.array([oracles.pointwise_kl(one, other)[present].sum() for one in fits])

    best = geometry.best_member(everyone, weights)
    assert weights @ distances(fits[best.draw]) == pytest.approx(min(weights @ distances(other) for other in fits))
    np.testing.assert_allclose(geometry.cost, [np.log(2 * np.pi * np.e * v)[present].sum() / 2 for _, v in fits])

    mean = np.where(present, np.tensordot(weights, [mu for mu, _ in fits], 1), np.nan)
    spread = np.tensordot(weights, [v + (mu - mean) ** 2 for mu, v in fits], 1)

    def penalised(c):
        mu, between = oracles.fit(mean, c, 0)
        return weights @ distances((mu, between + oracles.fit(spread, c, 0)[0])) + len(c)

    pruned = geometry.estimate(everyone, weights)
    allowed = oracles.all_cuts(15, geometry.min_size)
    assert penalised(pruned.model.cut) == pytest.approx(
        min(penalised(c) for c in allowed if set(c) <= set(geometry.places))
    )
    mu, sigma = curves(pruned.model, 15)
    np.testing.assert_allclose(geometry.distance(everyone, pruned.position), distances((mu, sigma**2)), atol=1e-10)


def test_neighbours_share_a_variance_unless_a_change_saves_a_nit():
    y = np.tile([-1, 1], 60) * np.repeat([1, 1.1, 5], 40) + np.repeat([0, 9, 0], 40) + np.linspace(0, 1e-6, 120)
    sigma = PiecewiseGeometry(y[:, None], np.array([[40, 80]])).estimate(np.arange(1), np.ones(1)).model.sigma
    np.testing.assert_allclose(sigma[:, 0], [np.sqrt(2.21 / 2)] * 2 + [5], rtol=1e-5)


def test_units_origin_and_a_huge_jump_change_nothing():
    draws = mml.mmc.sample_change_points(np.r_[short_series(0, 40), 50 + short_series(1, 40)], 50_000, rng=0)
    plain = mml.epitome(draws, method="unimodal")
    moved = mml.epitome(
        draws.assign(observed=3 * draws.observed + 1e7 * (1 + 30 * (np.arange(80) >= 40))), method="unimodal"
    )
    xr.testing.assert_equal(plain.cut, moved.cut)
    np.testing.assert_allclose(moved.sigma, 3 * plain.sigma, rtol=1e-3)


@pytest.mark.parametrize("method", ["auto", "two-phase"])
@pytest.mark.parametrize(("y", "cuts"), [(np.ones(20), []), (np.repeat([0, 9, 2], 20), [20, 40])])
def test_series_without_noise(method, y, cuts):
    result = mml.epitome(mml.mmc.sample_change_points(y, 20_000, rng=0), method=method, rng=0)
    assert result.mml.summary().cut_labels[0] == tuple(cuts)
    np.testing.assert_allclose(result.fitted[0], y, atol=1e-9)


@pytest.mark.parametrize("name", ["region", "draw", "cut", "mu", "segment", "weight"])
def test_an_axis_may_have_any_name(name):
    y = pd.Series(short_series(0, 30), pd.RangeIndex(100, 130, name=name))
    result = mml.epitome(mml.mmc.sample_change_points(y, 5000, rng=0), rng=0)
    assert result.mml.expectation().error.size == 30 and result.mu.dims == ("region", "segment")
    assert result.mml.summary().cut_labels[0] == tuple(100 + result.cut.values[0, : result.n_segments.values[0] - 1])


def test_bad_series_and_bad_cuts():
    with pytest.raises(ValueError, match="Point 2 of data"):
        mml.mmc.sample_change_points([1, 2, np.nan, 4])
    with pytest.raises(ValueError, match="one series"):
        mml.mmc.sample_change_points(np.zeros((9, 2)))
    draws = mml.mmc.sample_change_points(short_series(0), 1000, rng=0)
    with pytest.raises(ValueError, match="bring their own"):
        mml.epitome(draws, kl=oracles.unit_kl)
    draws.cut[3, 0] = 12
    with pytest.raises(ValueError, match="Draw 3 has the cuts"):
        mml.epitome(draws)


@pytest.mark.parametrize("seed", range(5))
def test_the_sampler_is_not_trapped_astride_a_large_jump(seed):
    y = np.r_[short_series(seed, 40), 1e4 + short_series(9, 40)]
    assert (mml.mmc.sample_change_points(y, 5000, rng=seed).cut == 40).any("change").all()


def test_rows_of_cuts_stay_whole_numbers_for_a_kl_of_ones_own():
    y = short_series(0, 30)
    draws = mml.mmc.sample_change_points(y, 4000, rng=0)

    def kl(many, one):
        other = oracles.fit(y, one[one > 0], HIDDEN)
        return [oracles.pointwise_kl(oracles.fit(y, row[row > 0], HIDDEN), other).sum() for row in many]

    own = mml.epitome(draws.cut.values, draws.log_likelihood, kl=kl, method="unimodal")
    built_in = mml.epitome(draws, method="unimodal", estimator="member")
    np.testing.assert_array_equal(own.estimate, draws.cut[built_in.estimate_draw.values])
    np.testing.assert_allclose(own.expected_kl, built_in.expected_kl)


def test_draws_from_segment(tmp_path):
    y = mml.datasets.nile().astype(float)
    y.iloc[[5, 60]] = np.nan
    mml.segment(y, family="gaussian").mml.sample(1000, rng=0).to_netcdf(tmp_path / "draws.nc")
    result = mml.epitome(xr.load_dataset(tmp_path / "draws.nc"), rng=0)
    assert result.mml.summary().cut_labels[0] == (1899,)
    np.testing.assert_allclose(result.mu[0, :2], [y.loc[:1898].mean(), y.loc[1899:].mean()], rtol=0.01)


def test_columns_that_share_their_cuts(tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(80, 2)) * [1, 100], columns=["α", "β"])
    frame.iloc[30:] += [8, -800]
    mml.epitome(mml.segment(frame, family="gaussian").mml.sample(500, rng=0), rng=0).to_netcdf(tmp_path / "result.nc")
    result = xr.load_dataset(tmp_path / "result.nc")
    assert 30 in result.cut[0] and result.mml.plot(Figure()).lines
    np.testing.assert_allclose(result.fitted[0, 50], [8, -800], rtol=0.1)
    assert result.mml.expectation().error.shape == (80, 2)


def test_other_families_warn_or_are_refused():
    with pytest.warns(mml.MMLWarning, match="'poisson' are summarised"):
        result = mml.epitome(mml.segment(mml.datasets.coal(), family="poisson").mml.sample(500, rng=0), rng=0)
    assert any(1885 < year < 1897 for year in result.mml.summary().cut_labels[0])
    with pytest.raises(ValueError, match="'multistate' have no mean"):
        mml.epitome(mml.segment(list("a" * 20 + "bc" * 10), family="multistate").mml.sample(50, rng=0))
