"""The exact search against enumeration and a plain programme."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import logsumexp, softmax
from scipy.stats import chisquare

import mml_literate as mml
from mml_literate.segmentation import Regression, Signal, VonMises
from mml_literate.segmentation.families.base import Model
from tests.segmentation import oracles

SEEDS = st.integers(0, 2**32 - 1)
SIZES = st.integers(3, 15)


def assert_enumerates(result, c, rows=None):
    rows = np.arange(len(c) - 1) if rows is None else rows
    listed = oracles.enumerate_partitions(c)
    partitions, lengths = list(listed), np.array(list(listed.values())) + result.overhead.item()
    orders, chance = np.array([len(cuts) + 1 for cuts in partitions]), softmax(-lengths)
    summed = [-logsumexp(-lengths[orders == order]) for order in range(1, orders.max() + 1)]
    np.testing.assert_allclose(result.order_length, summed, rtol=0, atol=1e-7)
    np.testing.assert_allclose(result.order_probability, softmax(-np.array(summed)), atol=1e-8)
    at = [chance @ [place in cuts for cuts in partitions] for place in range(rows.size)]
    np.testing.assert_allclose(result.cut_probability[rows], at, atol=1e-8)
    chosen = result.n_segments.item()
    assert summed[chosen - 1] == pytest.approx(min(summed), abs=1e-7)
    assert result.message_length.item() == pytest.approx(lengths[orders == chosen].min(), abs=1e-7)
    for order in range(1, orders.max() + 1):
        cuts = tuple(np.searchsorted(rows, result.mml.partition(order)))
        assert lengths[partitions.index(cuts)] == pytest.approx(lengths[orders == order].min(), abs=1e-7)
    places = rows[np.array([cuts for cuts in partitions if len(cuts) == chosen - 1], dtype=int)]
    given_order = softmax(-lengths[orders == chosen])
    for place, cut, lower, upper in zip(
        places.T, result.cut.values, result.cut_lower.values, result.cut_upper.values, strict=True
    ):
        assert given_order @ (place < lower) <= 0.025 + 1e-9 and given_order @ (place > upper) <= 0.025 + 1e-9
        assert lower == cut or given_order @ (place <= lower) > 0.025 - 1e-9
        assert upper == cut or given_order @ (place >= upper) > 0.025 - 1e-9


@given(st.lists(st.integers(-30, 30), min_size=3, max_size=15), st.sampled_from([2, 4]))
def test_gaussian_equals_enumeration(tenths, area):
    y, prior = np.array(tenths) / 10, {2: "oliver_baxter", 4: "wallace_boulton"}[area]
    assert_enumerates(mml.segment(y, family="gaussian", accuracy=0.1, prior=prior), oracles.gaussian(y, 0.1, area))


@settings(max_examples=25)
@given(SEEDS, SIZES, st.booleans(), st.sampled_from([0.0, 0.5, 0.95]), st.sampled_from([0.5, 0.01]))
def test_regression_with_gaps_equals_enumeration(seed, size, trend, phi, share):
    rng = np.random.default_rng(seed)
    rows, y, full = np.sort(rng.choice(20, size, replace=False)), rng.normal(size=size).cumsum(), np.full(20, np.nan)
    full[rows] = y
    result = mml.segment(full, family=Regression(trend, phi, share), accuracy=1e-7)
    assert_enumerates(result, oracles.regression(y, rows, 1e-7, trend, phi, share), rows)


@given(SEEDS, SIZES, st.sampled_from(["poisson", "geometric", "bernoulli"]))
def test_counts_equal_enumeration(seed, size, name):
    y = np.random.default_rng(seed).poisson(np.linspace(0.2, 6, size))
    y = y % 2 if name == "bernoulli" else y
    assert_enumerates(mml.segment(y, family=name), oracles.counts(y, name))


@given(st.lists(st.sampled_from("abcd"), min_size=3, max_size=15))
def test_categories_equal_enumeration(y):
    assert_enumerates(mml.segment(y), oracles.states(y))


@settings(max_examples=10)
@given(SEEDS, SIZES)
def test_angles_equal_enumeration(seed, size):
    y = np.random.default_rng(seed).vonmises(np.linspace(2, 5, size), 5)
    model = Model.of(VonMises(), Signal.of(y, 0.01))
    c = oracles.table(lambda s, t: model.lengths(np.array([s, t]))[0], size)
    assert_enumerates(mml.segment(y, family="von_mises", accuracy=0.01), c)


@settings(max_examples=10)
@given(SEEDS, SIZES)
def test_columns_add_their_lengths(seed, size):
    rng = np.random.default_rng(seed)
    table = {"x": rng.normal(size=size), "k": rng.poisson(3, size), "s": list(rng.choice(["u", "v"], size))}
    result = mml.segment(table, family={"x": "gaussian", "k": "poisson"}, accuracy={"x": 0.01})
    c = oracles.gaussian(table["x"], 0.01) + oracles.counts(table["k"], "poisson") + oracles.states(table["s"])
    assert_enumerates(result, c)


Z, T = np.random.default_rng(0).normal(size=640), np.arange(640)
HARD = {
    "forty large steps": Z + 1000.0 * (T // 16),
    "a square wave of 1e6": Z + 1e6 * (T // 80 % 2),
    "far from zero": Z + 3 * (T > 300) + 1e9,
    "a jump of 1e8": Z + 1e8 * (T > 200) + 2 * (T > 500),
    "a spike of 1e8": Z + 1e8 * (T == 3) + 2 * (T > 500),
    "ties": np.where(T % 200 < 100, 0, Z.round()),
    "wild variances": Z * 10.0 ** (T // 64 % 5 * 2),
}


@pytest.mark.filterwarnings("ignore:max_segments")
@pytest.mark.parametrize("name", HARD)
def test_every_order_equals_the_plain_programme(name):
    result = mml.segment(HARD[name], family="gaussian", method="exact", max_segments=12, accuracy=1e-3)
    summed, best = oracles.programme(oracles.gaussian(HARD[name], 1e-3), 12)
    np.testing.assert_allclose(result.order_length, summed, rtol=0, atol=1e-4)
    np.testing.assert_allclose(result.best_length, best, rtol=0, atol=1e-4)
    assert result.cut_probability.sum() == pytest.approx(result.order_probability.values @ np.arange(12), abs=1e-4)


@pytest.mark.parametrize("family", ["gaussian", Regression(True, 0.8), "poisson", "multistate", "von_mises"])
def test_tiles_agree_with_whole_segments_when_a_column_has_gaps(family):
    table = np.c_[(Z > 0) + 2.0 * (T > 300), np.roll(Z > 1, 5)]
    table[::7, 0] = table[250:290, 0] = np.nan
    result = mml.segment(table, family=family)
    for order in range(1, 6):
        assert result.mml.length(result.mml.partition(order)) == pytest.approx(
            result.best_length.values[order - 1], abs=1e-6
        )
    assert result.cut_probability.sum() == pytest.approx(
        result.order_probability.values @ (result.order.values - 1), abs=1e-6
    )


def test_the_lake_under_both_priors():
    with pytest.warns(mml.MMLWarning, match="max_segments=10 binds"):
        first = mml.segment(mml.datasets.lake(), family="gaussian", max_segments=10)
    assert first.accuracy == pytest.approx(0.1)
    np.testing.assert_allclose(first.order_probability[3:], [0.037, 0.08, 0.149, 0.204, 0.21, 0.184, 0.136], atol=6e-4)
    second = mml.segment(mml.datasets.lake(), family="gaussian", max_segments=10, prior="wallace_boulton")
    np.testing.assert_allclose(second.order_probability[3:6], [0.231, 0.246, 0.230], atol=6e-4)
    assert list(second.cut_label) == [1890, 1923, 1931, 1942]


def test_the_cap_grows_past_a_false_summit():
    y = np.tile(np.repeat([0.0, 1.4], 30), 30) + np.random.default_rng(1).normal(size=1800)
    free, wide = mml.segment(y, family="level"), mml.segment(y, family="level", max_segments=300)
    assert free.order_length.values[:10].argmin() < 9 and free.n_segments >= 60
    np.testing.assert_allclose(free.order_probability, wide.order_probability[: free.sizes["order"]], atol=1e-6)
    with pytest.warns(mml.MMLWarning, match="binds"):
        mml.segment(y, family="level", max_segments=10)


@pytest.mark.filterwarnings("error")
def test_a_generous_cap_gives_no_warning():
    assert mml.segment(Z + 3 * (T > 300), family="gaussian", max_segments=8).n_segments == 2


def test_a_fixed_order_conditions_the_cut_probabilities():
    result = mml.segment(Z + 3 * (T > 300), family="gaussian", n_segments=30)
    assert result.cut.size == 29 and result.cut_probability.sum() == pytest.approx(29)
    assert (result.mml.sample(5, rng=0).n_segments == 30).all()


def test_draws_follow_the_enumerated_posterior():
    y = np.array([0.1, 0.4, -0.2, 1.3, 0.9, 1.5, 1.1, 0.2, 0.6, -0.3, 0.8, 0.0])
    listed = oracles.enumerate_partitions(oracles.gaussian(y, 0.1))
    result = mml.segment(y, family="gaussian")
    draws = result.mml.sample(20_000, rng=0)
    seen = Counter(tuple(row[row >= 0]) for row in draws.cut.values)
    assert seen.keys() <= listed.keys()
    assert chisquare([seen[cuts] for cuts in listed], 20_000 * softmax(-np.array([*listed.values()]))).pvalue > 1e-3
    assert draws.identical(result.mml.sample(20_000, rng=0))
