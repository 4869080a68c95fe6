"""Dispersed counts, histograms and rules against scipy and enumeration."""

import itertools

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import gammaln

from mml_literate.mce.families.base import Attribute
from mml_literate.mce.families.dispersed_counts import DispersedCounts
from mml_literate.mce.families.histogram import _best_starts, fit_histogram
from mml_literate.mce.families.rules import Rules, find_rules


def test_dispersed_counts_against_scipy():
    rng = np.random.default_rng(0)
    x = np.array([rng.negative_binomial(1.5, 0.1, 800), rng.binomial(40, 0.1, 800)], dtype=float)
    x[rng.random(x.shape) < 0.1] = np.nan
    family = DispersedCounts([Attribute(name, "poisson", span=8) for name in "ab"], x)
    share, lengths = rng.dirichlet([1, 1], 800).T.copy(), np.zeros((2, 800))
    estimate = family.fit(share, None)
    family.add_lengths(estimate.parameters, lengths)
    for own, rate, dispersion, found in zip(share, *estimate.parameters, lengths + family.constant(), strict=True):

        def spread(phi, rate=rate):
            return -np.nan_to_num(stats.nbinom.logpmf(x[0], 1 / phi, 1 / (1 + phi * rate[0])))

        best = optimize.minimize_scalar(lambda phi, own=own: spread(phi) @ own, bounds=(0.01, 10)).x
        assert dispersion[0] == pytest.approx(best, rel=0.03) and dispersion[1] == 0
        assert np.allclose(found, spread(dispersion[0]) - np.nan_to_num(stats.poisson.logpmf(x[1], rate[1])))
    assert estimate.misfit == pytest.approx((share * lengths).sum(), abs=1) and estimate.n_free == 6


@pytest.mark.parametrize("seed", range(5))
def test_the_best_bins_are_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    grid, below = rng.random(9).cumsum(), np.r_[0, rng.poisson(rng.exponential(15, 8)).cumsum()].astype(float)

    def length(ends):
        counts = np.diff(below[ends])
        return np.sum(3 + counts * np.log(np.diff(grid[ends])) - gammaln(counts + 1))

    starts, ends = np.zeros(9, np.int64), [8]
    _best_starts(grid, below, 3.0, starts)
    while ends[0]:
        ends.insert(0, starts[ends[0]])
    every = ([0, *inner, 8] for size in range(8) for inner in itertools.combinations(range(1, 8), size))
    assert length(ends) == pytest.approx(min(map(length, every)))


@pytest.mark.parametrize("seed", range(5))
def test_a_histogram_has_one_peak_and_pays_for_its_values(seed):
    rng = np.random.default_rng(seed)
    x = np.r_[rng.lognormal(size=400), rng.normal(3 * seed, 0.3, 100)].round(2)
    histogram, length, _ = fit_histogram(Attribute("x", "gaussian", 0.01, x.mean(), x.std()), x, np.ones(500))
    slopes = np.sign(np.diff(histogram.density))
    assert np.all(np.diff(slopes) <= 0) and len(slopes) > 1
    assert 5 < (length - (histogram.lengths(x) - np.log(0.01)).sum()) / len(histogram.density) < 15


def test_the_first_rule_that_fits_applies():
    rng = np.random.default_rng(0)
    columns = {"a": rng.integers(4, size=200) * 1.0, "b": np.where(rng.random(200) < 0.2, np.nan, rng.random(200))}
    listed = [("b", 0.7, np.inf, 2), ("a", 1.5, 2.5, 0), ("b", 0.1, 0.3, 1), ("a", -0.5, 0.5, 3)]
    parent, *numbers = zip(*listed, strict=True)
    slow = [next((s for name, low, high, s in listed if low <= columns[name][i] < high), -1) for i in range(200)]
    assert list(Rules(parent, *map(np.array, numbers)).foretold(columns)) == slow


def test_rules_cost_what_an_adaptive_code_does():
    rng = np.random.default_rng(0)
    town = rng.integers(6, size=200)
    region = np.where(rng.random(200) < 0.2, rng.integers(3, size=200), town // 2)
    parent, child = (Attribute(name, "multistate", states=tuple("abcdef"[:m])) for name, m in [("t", 6), ("r", 3)])
    best = find_rules(child, [parent], {"t": town * 1.0, "r": region * 1.0}, np.ones(200))[0]
    right = region == town // 2
    adaptive = -sum(np.log((np.sum(right[:i] == right[i]) + 1) / (i + 2)) for i in range(200))
    assert best.total == pytest.approx(np.log(2) + 6 * np.log(3) + adaptive + np.sum(~right) * np.log(2))
    assert not find_rules(child, [parent], {"t": town * 1.0, "r": rng.permutation(region) * 1.0}, np.ones(200))
