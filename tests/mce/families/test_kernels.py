"""The compiled estimates against plain numpy, one class at a time."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize
from scipy.special import multigammaln, softmax

from mml_literate.mce.families.base import LOG_2PI, Attribute
from mml_literate.mce.families.correlated import CorrelatedGaussians, _log_volume
from mml_literate.mce.families.discrete import Codes
from mml_literate.mce.families.gaussian import BLOCK, Gaussians
from mml_literate.mce.families.similar_covariances import SimilarGaussians
from mml_literate.mce.fitting.mixture import Model, Table
from mml_literate.mce.fitting.starts import _best_threshold

STEP, SPAN = 0.05, 20.0
ROUNDING = STEP**2 / 12


def problem(d, sizes, seed=0):
    """Attributes, correlated values, and soft shares that sum to the given sizes."""
    rng, n = np.random.default_rng(seed), BLOCK + 37
    share = rng.random((len(sizes), n)) ** 8
    share *= (np.array(sizes) / share.sum(axis=1))[:, None]
    x = (np.eye(d) + rng.normal(0, 0.5, (d, d))) @ rng.normal(size=(d, n)) + 1
    return [Attribute(str(a), "gaussian", accuracy=STEP, span=SPAN) for a in range(d)], x, share


def log_det(matrix):
    return np.linalg.slogdet(matrix)[1]


def sigma_cost(n):
    return np.log(np.log(SPAN / ROUNDING**0.5)) + np.log(n / np.pi) / 2


def correlation_cost(covariance, n):
    d, sigma = len(covariance), np.sqrt(covariance.diagonal())
    precision = d * (d - 1) / 4 * np.log(n / 2 / np.pi)
    return _log_volume(d) + precision - (d + 1) / 2 * log_det(covariance / np.outer(sigma, sigma))


def afresh(scatter, n, means, full):
    """A covariance stated on its own, and its cost."""
    d, covariance = len(scatter), scatter / (n - means)
    if full and n - means >= d + 1:
        return covariance, d * sigma_cost(n) + correlation_cost(covariance, n)
    return covariance * np.eye(d), d * sigma_cost(n)


def related(scatters, m):
    """Covariances drawn towards a common one, and their cost."""
    d, common = len(scatters[0]), sum(scatters) / m.sum()
    for _ in range(3):
        drawn = (scatters + 2 * d * common) / (m + 2 * d)[:, None, None]
        common = np.linalg.inv(np.linalg.inv(drawn).mean(axis=0))
    options = []
    for nu in d + 2.0 ** np.arange(1, 9) - 1:
        rows, drawn = (nu * m / (nu + m)).sum(), (scatters + nu * common) / (m + nu)[:, None, None]
        whole = m * d / 2 * np.log(np.pi) + (nu + m) / 2 * log_det(scatters + nu * common)
        whole += multigammaln(nu / 2, d) - multigammaln((nu + m) / 2, d) - nu / 2 * log_det(nu * common)
        whole = whole.sum() + np.log(8) + d * sigma_cost(rows) + correlation_cost(common, rows)
        deviations = m * log_det(2 * np.pi * drawn) + np.trace(np.linalg.solve(drawn, scatters), axis1=1, axis2=2)
        options.append((whole, drawn, whole - deviations.sum() / 2))
    return min(options, key=lambda option: option[0])[1:]


def plain_estimate(kind, shared, x, share):
    """Means, covariances, their cost, and each row's length in each class."""
    d, sizes, full = len(x), share.sum(axis=1), kind is not Gaussians
    means = share @ x.T / sizes[:, None]
    scatters = np.array([w.sum() * (np.cov(x, aweights=w, ddof=0) + ROUNDING * np.eye(d)) for w in share])
    if shared:
        covariance, cost = afresh(scatters.sum(axis=0), sizes.sum(), len(sizes), full)
        covariances = np.array([covariance] * len(sizes))
    else:
        stated = [afresh(scatter, n, 1, full) for scatter, n in zip(scatters, sizes, strict=True)]
        covariances, costs = map(np.array, zip(*stated, strict=True))
        cost = costs.sum()
        if kind is SimilarGaussians and len(sizes) > 1 and (sizes - 1).sum() >= d + 1:
            covariances, cost = related(scatters, sizes - 1)
    cost += (d * (np.log(SPAN) + (np.log(sizes) - LOG_2PI) / 2) - log_det(covariances) / 2).sum()
    lengths = [
        ROUNDING * np.trace(np.linalg.inv(covariance)) / 2 - stats.multivariate_normal(mean, covariance).logpdf(x.T)
        for mean, covariance in zip(means, covariances, strict=True)
    ]
    return means, covariances, cost, np.array(lengths)


WAYS = [(kind, shared) for kind in (Gaussians, CorrelatedGaussians) for shared in (False, True)]
WAYS += [(SimilarGaussians, False)]


@pytest.mark.parametrize(("kind", "shared"), WAYS)
@pytest.mark.parametrize("d", [2, 5, 19])
@pytest.mark.parametrize("sizes", [[200.0], [30.0, 3.5, 150.0, 9.0], [2.5, 3.0]])
def test_estimates_and_row_lengths(kind, shared, d, sizes):
    attributes, x, share = problem(d, sizes)
    family, lengths = kind(attributes, x, shared=shared), np.zeros_like(share)
    estimate = family.fit(share, None)
    family.add_lengths(estimate.parameters, lengths)
    means, covariances, cost, expected = plain_estimate(kind, shared, x, share)
    np.testing.assert_allclose(estimate.parameters[0], means, atol=1e-9)
    stated = covariances.diagonal(0, 1, 2) if kind is Gaussians else covariances
    np.testing.assert_allclose(estimate.parameters[1], stated, atol=1e-8)
    np.testing.assert_allclose(lengths, expected, rtol=1e-7)
    assert estimate.cost == pytest.approx(cost, abs=1e-6)
    assert estimate.misfit == pytest.approx((share * expected).sum())
    distinct = covariances[:1] if shared else covariances
    assert estimate.n_free == means.size + np.count_nonzero(np.triu(distinct))


@pytest.mark.parametrize(("kind", "shared"), WAYS)
def test_many_mixtures_at_once_are_each_on_its_own(kind, shared):
    attributes, x, _ = problem(3, [1.0])
    x[np.random.default_rng(0).random(x.shape) < 0.1] = np.nan
    family = kind(attributes, x, shared=shared)
    every = [[40.0, 90.0], [0.4, 2.0], [3.0, 50.0], [70.0, 8.0]]
    statistics = np.array([family.statistics(problem(3, sizes)[2], None) for sizes in every])
    together = family.estimate(statistics.reshape(2, 2, *statistics.shape[1:]))
    for place, own in zip(np.ndindex(2, 2), statistics, strict=True):
        alone = family.estimate(own)
        assert (together.cost[place], together.misfit[place]) == pytest.approx((alone.cost, alone.misfit))
        for both, one in zip(together.parameters, alone.parameters, strict=True):
            np.testing.assert_allclose(both[place], one)


def test_classes_that_hold_few_rows_of_a_block():
    attributes, x, share = problem(4, [60.0, 90.0, 40.0])
    share *= np.where(np.arange(x.shape[1]) % 3 == np.arange(3)[:, None], 1, 1e-30)
    share[2, BLOCK:] = 0
    means, covariances = plain_estimate(CorrelatedGaussians, False, x, share)[:2]
    found = CorrelatedGaussians(attributes, x).fit(share, None).parameters
    np.testing.assert_allclose(found[0], means, atol=1e-9)
    np.testing.assert_allclose(found[1], covariances, atol=1e-8)


def test_gaps_are_filled_as_they_would_be_row_by_row():
    attributes, x, share = problem(4, [200.0, 90.0])
    family = CorrelatedGaussians(attributes, x)
    last = family.fit(share, None)
    x = np.where(np.random.default_rng(0).random(x.shape) < 0.25, np.nan, x)
    found = CorrelatedGaussians(attributes, x).statistics(share, last)
    for weights, mean, covariance, sums in zip(share, *last.parameters[:2], found, strict=True):
        products = np.zeros((4, 4))
        for w, row in zip(weights, x.T, strict=True):
            has = ~np.isnan(row)
            gain = covariance[:, has] @ np.linalg.inv(covariance[has][:, has])
            filled = mean + gain @ (row - mean)[has]
            products += w * (np.outer(filled, filled) + covariance - gain @ covariance[has])
        np.testing.assert_allclose(sums[3:], products)
        np.testing.assert_allclose(sums[0], ~np.isnan(x) @ weights)


@pytest.mark.parametrize(("n", "missing"), [(20, 0.1), (700, 0), (3000, 0.1)])
def test_bundles_count_and_price_each_value(n, missing):
    rng, sizes = np.random.default_rng(0), np.array([2, 4, 3, 1, 4, 2, 3])
    places = np.where(rng.random((7, n)) < missing, np.nan, rng.integers(sizes[:, None], size=(7, n)))
    marks = np.array([x == place for x, size in zip(places, sizes, strict=True) for place in range(size)])
    codes, share, by_place = Codes(places, sizes), rng.random((3, n)), rng.random((3, sizes.sum()))
    lengths = np.ones((3, n))
    codes.add_lengths(by_place, lengths)
    np.testing.assert_allclose(codes.count(share), share @ marks.T)
    np.testing.assert_allclose(lengths, 1 + by_place @ marks)


def test_a_small_class_cannot_shrink_onto_tied_values():
    attributes, x, _ = problem(6, [1.0])
    x[0, :4], few = 0, np.arange(x.shape[1]) < 4
    tied, rest = SimilarGaussians(attributes, x).fit(np.array([few, ~few], float), None).parameters[1][:, 0, 0]
    assert tied > rest / 2 > 100 * ROUNDING


def test_a_class_with_a_part_of_a_value_is_topped_up_from_the_table():
    attributes = problem(1, [1.0])[0]
    mean, variance = Gaussians(attributes, np.array([[2.0]])).fit(np.array([[0.25]]), None).parameters
    assert mean.item() == pytest.approx(0.25 * 2)
    assert variance.item() == pytest.approx(0.25 * (1.5**2 + ROUNDING) + 0.75)


def test_a_covariance_that_is_not_positive_definite_is_an_error():
    attributes, x, share = problem(2, [100.0])
    family = CorrelatedGaussians(attributes, x)
    statistics = family.statistics(share, None)
    statistics[0, 3, 1] = statistics[0, 4, 0] = 1e6
    with pytest.raises(np.linalg.LinAlgError, match="positive definite"):
        family.estimate(statistics)


def test_labels_cost_what_a_polya_urn_gives():
    labels, k = np.random.default_rng(0).integers(3, size=25), 3
    model = Model(Table((), np.empty((0, 25)), np.ones(25)), "diagonal")
    chance = np.prod([(np.sum(labels[:i] == j) + 4) / (i + 4 * k) for i, j in enumerate(labels)])
    weight, cost, misfit = model._labels(np.bincount(labels))

    def mml87(logits):
        w = softmax(logits)
        return -stats.dirichlet.logpdf(w, [4] * k) - np.log(w).sum() / 2 - np.log(w[labels]).sum()

    best = softmax(minimize(mml87, np.zeros(k)).x)
    np.testing.assert_allclose(model.estimate(model.hard(labels, k)).weight, best, atol=1e-5)
    assert misfit == pytest.approx(-np.log(weight[labels]).sum())
    assert cost + misfit == pytest.approx(-np.log(chance * 2.0**-k * 6))


@pytest.mark.parametrize("n", [3, 10, 61])
def test_the_best_threshold_is_the_best_of_all(n):
    projected = np.random.default_rng(n).exponential(size=(4, n)) ** 2
    ordered, found = np.sort(projected - projected.mean(axis=1, keepdims=True)), []
    for row, values in enumerate(ordered):
        for i in range(1, n):
            left = (i * values[:i].var() + (n - i) * values[i:].var()) / n / values.var()
            found.append((-n * (np.log(left) / 2 + stats.entropy([i, n - i])), row, values[i - 1 : i + 1].mean()))
    assert _best_threshold(ordered) == pytest.approx(max(found))


@pytest.mark.parametrize(("kind", "shared"), WAYS)
@pytest.mark.parametrize("missing", [0, 0.01])
def test_classes_dealt_to_threads_keep_every_digit(kind, shared, missing, monkeypatch):
    attributes, x, share = problem(8, [20.0, 40.0, 60.0, 80.0, 100.0])
    x[np.random.default_rng(0).random(x.shape) < missing] = np.nan
    family, share, found = kind(attributes, np.tile(x, 100), shared=shared), np.tile(share, 100), []
    for threads in "13":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        lengths = np.zeros_like(share)
        family.add_lengths(family.fit(share, None).parameters, lengths)
        found.append(lengths)
    np.testing.assert_array_equal(*found)
    assert found[0].any(axis=1).all()


def test_a_shared_form_takes_the_unlike_covariances_of_a_model_average():
    attributes, x, share = problem(3, [50.0, 60.0, 70.0])
    parameters = CorrelatedGaussians(attributes, x).fit(share, None).parameters
    lengths = np.zeros_like(share)
    CorrelatedGaussians(attributes, x, shared=True).add_lengths(parameters, lengths)
    np.testing.assert_allclose(lengths, plain_estimate(CorrelatedGaussians, False, x, share)[3])
