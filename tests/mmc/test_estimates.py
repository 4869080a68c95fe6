"""KL distances, their stand-ins and point estimates."""

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import expit, rel_entr, softmax

import mml_literate as mml
from mml_literate.mmc.regions.stand_in import FeatureGeometry
from tests.mmc.oracles import unit_kl, unit_log_likelihood

LINKS = {"logit": expit, "probit": stats.norm.cdf, "cloglog": lambda eta: 1 - np.exp(-np.exp(eta)), "log": np.exp}


def region(result, weighting="prior"):
    members = np.flatnonzero(result.label == 0)
    return members, softmax(-result.log_likelihood.values[members] * (weighting == "prior"))


@pytest.mark.parametrize("link", LINKS)
def test_bernoulli_kl_is_the_sum_over_outcomes(link):
    rng = np.random.default_rng(0)
    design, many, trials = rng.integers(1, 3, (12, 2)), -rng.uniform(0.1, 1, (5, 2)), rng.integers(0, 9, 12)
    pmf = stats.binom.pmf(np.arange(9)[:, None, None], trials, LINKS[link](many @ design.T))
    found = mml.mmc.bernoulli_kl(design, link=link, trials=trials)(many, many[0])
    np.testing.assert_allclose(found, rel_entr(pmf, pmf[:, :1]).sum(axis=(0, 2)), atol=1e-12)


def test_gaussian_kl_survives_a_large_offset():
    kl = mml.mmc.gaussian_kl(np.ones((50, 1)), sigma=2)
    assert kl([[1e9 + 1]], [1e9])[0] == pytest.approx(50 / 8)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mml.mmc.bernoulli_kl([1, 2]), "matrix"),
        (lambda: mml.mmc.poisson_kl([[1], [np.nan]]), "Row 1"),
        (lambda: mml.mmc.bernoulli_kl([[1]], trials=[1, 2]), "trials"),
        (lambda: mml.mmc.poisson_kl([[1]])([[1, 2]], [1, 2]), "needs 1 parameters"),
        (lambda: mml.mmc.gaussian_kl([[1]])([[1]], [1]), "then sigma"),
    ],
)
def test_bad_designs(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("weighting", ["prior", "posterior"])
@pytest.mark.parametrize("count", [2000, 30_000])
def test_newton_raphson_finds_the_closed_form(weighting, count):
    rng = np.random.default_rng(0)
    y = rng.normal(size=8)
    sigma = np.sqrt(8 * y.var() / rng.chisquare(7, count))
    mu = rng.normal(y.mean(), sigma / np.sqrt(8))
    log_likelihood = stats.norm.logpdf(y, mu[:, None], sigma[:, None])
    kl = mml.mmc.gaussian_kl(np.ones((8, 1)))
    result = mml.epitome(np.c_[mu, sigma], log_likelihood, kl=kl, method="unimodal", weighting=weighting)
    members, w = region(result, weighting)
    mean = w @ mu[members]
    expected = [mean, np.sqrt(w @ (sigma**2 + (mu - mean) ** 2)[members])]
    np.testing.assert_allclose(result.estimate[0], expected, atol=1e-4 if count == 2000 else 3e-3)


def test_the_dogs_estimate_is_the_least_and_is_invariant():
    model = mml.mmc.dog_model(mml.datasets.dogs())
    draws = model.sample(1000, rng=0).to_numpy()
    result = model.epitome(draws, method="unimodal", first_part="harmonic")
    members, w = region(result)
    least = optimize.minimize(lambda one: w @ model.kl(draws[members], one), draws[0], method="Nelder-Mead", tol=1e-8)
    np.testing.assert_allclose(result.estimate[0], least.x, atol=1e-5)
    assert result.expected_kl.item() == pytest.approx(least.fun)
    other = mml.epitome(np.exp(draws), result.log_likelihood, kl=lambda a, b: model.kl(np.log(a), np.log(b)), rng=0)
    np.testing.assert_allclose(np.log(other.estimate[0]), least.x, atol=1e-5)


def test_newton_raphson_in_many_dimensions():
    rates = np.random.default_rng(0).gamma(6, 1, (1000, 40))
    result = mml.epitome(np.log(rates), np.zeros(1000), kl=mml.mmc.poisson_kl(np.eye(40)), method="unimodal")
    np.testing.assert_allclose(np.exp(result.estimate[0]), rates.mean(axis=0), rtol=0.01)


def test_estimates_keep_bounds_constraints_and_whole_numbers():
    rng = np.random.default_rng(0)
    draws = np.c_[rng.dirichlet([0.3, 5, 9], 1000), rng.integers(3, 5, 1000), np.full(1000, 0.7)]

    def kl(many, one):
        assert one[:3].min() > 0 and one[3] in (3, 4)
        return 5 * rel_entr(many[:, :3], one[:3]).sum(axis=1)

    estimate = mml.epitome(draws, np.zeros(1000), kl=kl, rng=0).estimate.values[0]
    np.testing.assert_allclose(estimate[[0, 1, 2, 4]], draws.mean(axis=0)[[0, 1, 2, 4]], atol=1e-4)


@pytest.mark.parametrize(("count", "d"), [(300, 3), (2000, 1), (2000, 6)])
def test_the_best_member_is_that_of_exhaustive_search(count, d):
    draws, kl = np.log(np.random.default_rng(d).gamma(4, 1, (count, d))), mml.mmc.poisson_kl(np.eye(d))
    result = mml.epitome(draws, np.sum(4 * draws - np.exp(draws), axis=1), kl=kl, method="unimodal", estimator="member")
    members, w = region(result)
    assert result.estimate_draw.item() == min(members, key=lambda i: w @ kl(draws[members], draws[i]))


@pytest.mark.parametrize("family", ["bernoulli", "poisson", "gaussian"])
def test_the_stand_in_is_near_the_exact_kl(family):
    rng = np.random.default_rng(0)
    design, truth = np.c_[np.ones(500), rng.normal(size=(500, 2))], np.array([0.5, 0.4, -0.3])
    law, kl = {
        "bernoulli": (lambda eta: stats.bernoulli(expit(eta)), mml.mmc.bernoulli_kl(design)),
        "poisson": (lambda eta: stats.poisson(np.exp(eta)), mml.mmc.poisson_kl(design)),
        "gaussian": (stats.norm, mml.mmc.gaussian_kl(design, sigma=1)),
    }[family]
    y = law(design @ truth).rvs(random_state=rng)
    draws = rng.multivariate_normal(truth, np.linalg.inv(design.T * law(design @ truth).var() @ design), 1000)
    laws = law(draws @ design.T)
    pointwise = laws.logpdf(y) if family == "gaussian" else laws.logpmf(y)
    geometry = FeatureGeometry("pointwise", pointwise, draws)
    ratio = geometry.distance(np.arange(1, 1000), geometry.member(0).position) / kl(draws[1:], draws[0])
    assert np.median(np.abs(ratio - 1)) < 0.2
    exact, rough = (mml.epitome(draws, pointwise, kl=each, rng=0) for each in (kl, None))
    assert rough.attrs["kl"] == "pointwise" and rough.sizes["region"] == exact.sizes["region"] == 1
    assert kl(exact.estimate.values, rough.estimate.values[0])[0] < 0.02


def test_mirror_images_are_one_model_and_the_estimate_is_not_their_mean():
    rng = np.random.default_rng(0)
    draws, y = rng.normal(5, 0.1, (2000, 1)) * rng.choice([-1, 1], (2000, 1)), rng.normal(5, 1, 100)
    for kl in (None, lambda many, one: 100 * unit_kl(np.abs(many), np.abs(one))):
        result = mml.epitome(draws, stats.norm.logpdf(y, np.abs(draws)), kl=kl, rng=0)
        assert abs(result.estimate.item()) == pytest.approx(5, abs=0.15)


def test_the_estimate_of_a_ring_lies_on_it():
    rng = np.random.default_rng(0)
    angle, noise = rng.uniform(0, 2 * np.pi, 3000), rng.normal(size=(3000, 1))
    result = mml.epitome((10 + noise) * np.c_[np.cos(angle), np.sin(angle)], unit_log_likelihood(noise), rng=0)
    np.testing.assert_allclose(np.linalg.norm(result.estimate, axis=1), 10, atol=2)


@pytest.mark.parametrize("shape", ["banana", "sphere", "product", "labels"])
def test_a_mean_that_is_no_model_of_the_region_gives_way_to_a_draw_and_the_summary_says_so(shape):
    rng = np.random.default_rng(0)
    (x, *others), signal = rng.normal(size=(6, 3000)), 4 + 0.1 * rng.normal(size=3000)
    others, sign = np.transpose(others), rng.choice([-1, 1], 3000)
    draws, predict = {
        "banana": (np.c_[x, signal + x**2], lambda m: m[:, 1] - m[:, 0] ** 2),
        "sphere": (others * (signal / np.linalg.norm(others, axis=1))[:, None], lambda m: np.linalg.norm(m, axis=1)),
        "product": (np.c_[np.exp(x / 2), signal / np.exp(x / 2)], lambda m: m[:, 0] * m[:, 1]),
        "labels": (np.c_[sign * signal, -sign * signal + 0.1 * x], lambda m: m.max(axis=1)),
    }[shape]
    result = mml.epitome(draws, stats.norm.logpdf(4 + stats.zscore(others[:100, 0]), predict(draws)[:, None]), rng=0)
    assert abs(predict(draws.mean(axis=0)[None]) - 4) > 0.5 and np.abs(predict(result.estimate.values) - 4).max() < 0.2
    np.testing.assert_array_equal(draws[result.mml.summary().estimate_draw], result.estimate)
