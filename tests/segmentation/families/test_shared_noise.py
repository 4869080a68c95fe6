"""The families that share something, against calculations with no filter, no summaries and no programme."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import gammaln, logsumexp
from scipy.stats import multivariate_t, norm

from mml_literate.segmentation import Histogram, Signal
from mml_literate.segmentation.families.base import Model
from mml_literate.segmentation.families.dynamics import Dynamics
from mml_literate.segmentation.families.histogram import unordered_length
from mml_literate.segmentation.families.noise import Noise
from mml_literate.segmentation.families.shared_noise import SharedNoise

SEEDS, SIZE, STEP = st.integers(0, 2**32 - 1), 14, 1e-7


def every_segment(model):
    """c[s, t] from the search's tiles, after checking that both directions and whole segments agree."""
    tiles, c = [], np.zeros((model.size + 1,) * 2)
    for backward in (False, True):
        cells, tile = model.cells(np.arange(model.size + 1), backward), np.empty((model.size,) * 2)
        model.extend([np.zeros_like(rows) for rows in cells], np.arange(model.size), cells, 0, tile)
        tiles.append(tile)
    for s, t in zip(*np.triu_indices(model.size + 1, 1), strict=True):
        c[s, t] = tiles[0][t - 1, s]
        others = tiles[1][model.size - 1 - s, model.size - t], model.lengths(np.array([s, t]))[0]
        np.testing.assert_allclose(others, c[s, t], rtol=0, atol=1e-6)
    return c


def made(signal, dynamics, noise=None, residuals=None):
    y = (signal.present - signal.present.mean()) / signal.present.std(ddof=1)
    guides = np.array([[y if residuals is None else residuals, np.ones(y.size)]])
    model = Model.of(SharedNoise("test", noise or Noise(variances=(0.3,)), dynamics, guides), signal)
    return y, every_segment(model), np.log(STEP / signal.present.std(ddof=1))


@settings(max_examples=10)
@given(SEEDS, st.sampled_from([0.01, 1.0, 50.0]), st.booleans())
def test_a_drift_with_uneven_times_and_gaps_is_a_multivariate_t(seed, drift, slope):
    rng = np.random.default_rng(seed)
    values, time = rng.normal(size=SIZE).cumsum(), rng.uniform(0.5, 2, SIZE).cumsum()
    values[[4, 9]] = np.nan
    y, c, step = made(Signal(values, time, np.arange(SIZE), STEP), Dynamics(drift, slope, own_scale=True))
    rows = np.flatnonzero(~np.isnan(values))
    x = (time[rows] - time[0]) / np.median(np.diff(time[rows]))
    for s, t in [(0, 12), (0, 3), (3, 9), (6, 12)]:
        walk = drift * np.minimum.outer(x, x)  # What the values before leave unknown of the level adds to its prior.
        doubt = walk[s, s] - walk[s, :s] @ np.linalg.solve(walk[:s, :s] + 0.3 * np.eye(s), walk[s, :s])
        since = x[s:t] - x[s]
        matrix = 1 + doubt + drift * np.minimum.outer(since, since) + 0.3 * np.eye(t - s)
        matrix += slope * np.mean(np.diff(y) ** 2) * np.outer(since, since)
        plain = -multivariate_t(np.zeros(t - s), matrix, df=8).logpdf(y[s:t]) - (t - s) * step
        assert c[rows[s], rows[t - 1] + 1] == pytest.approx(plain, abs=1e-6)


@settings(max_examples=10)
@given(SEEDS)
def test_terms_of_both_kinds_are_a_multivariate_t(seed):
    values, other = np.random.default_rng(seed).normal(size=(2, SIZE))
    terms = {"terms": ((0, 1), (0, 2), (1, 0)), "coefficients": (0.5, 0.25, 0.7), "own": ((0, 1), (1, 0))}
    dynamics = Dynamics(**terms, waves=(0.2,), width=0.5, own_scale=True)
    y, c, step = made(Signal.of(values, STEP, others=(other,)), dynamics)
    at = np.arange(2, SIZE)
    target = y[at] - 0.5 * y[at - 1] - 0.25 * y[at - 2] - 0.7 * other[at]
    size = np.sqrt(np.mean(target**2))
    waves = 0.5 * size * np.c_[np.cos(0.4 * np.pi * at), np.sin(0.4 * np.pi * at)]
    x = np.c_[0.5 * y[at - 1], 0.5 * other[at], np.full(at.size, size), waves]
    for s, t in [(0, 12), (3, 9), (5, 7)]:
        fade = 0.3 ** np.arange(t - s)  # The nearest to a step's errors, 0.75 and 0.25.
        rest = x[s:t] - np.outer(fade, x[s])  # The jump makes the first value standard, whatever the coefficients.
        matrix = np.outer(fade, fade) + rest @ rest.T + 0.3 * np.eye(t - s)
        plain = -multivariate_t(fade * (target[s] - y[s + 2]), matrix, df=8).logpdf(target[s:t]) - (t - s) * step
        assert c[s + 2, t + 2] == pytest.approx(plain, abs=1e-6)


@settings(max_examples=10)
@given(SEEDS)
def test_a_segment_under_bursts_is_never_shorter_than_the_sum_over_components_and_levels(seed):
    rng = np.random.default_rng(seed)
    noise = Noise((0.8, 0.2), (0.0, 0.5), (0.2, 3.0), (0.1, 0.7))
    y, c, step = made(Signal.of(rng.standard_t(2, 8), STEP), Dynamics(), noise, rng.normal(size=8))
    weights, offsets, variances, stays = noise.table
    moves, levels, gaps = np.diag(stays) + np.outer(1 - stays, weights), np.linspace(-6, 6, 601), []
    for s, t in [(0, 8), (0, 3), (2, 7), (5, 6)]:
        paths = np.array(list(product(range(2), repeat=t - s)))
        prior = np.log(weights[paths[:, 0]]) + np.log(moves[paths[:, :-1], paths[:, 1:]]).sum(axis=1)
        fits = norm.logpdf(y[s:t] - levels[:, None, None], offsets[paths], np.sqrt(variances[paths])).sum(axis=2)
        gaps.append(c[s, t] + logsumexp(fits + prior + norm.logpdf(levels)[:, None], b=0.02) + (t - s) * step)
    assert min(gaps) > -0.01  # The variance that all segments share is held by a prior, to about this much.


@settings(max_examples=10)
@given(SEEDS, st.sampled_from([1, 2]))
def test_a_histogram_is_its_values_sent_one_by_one(seed, contexts):
    y = np.random.default_rng(seed).permutation(12)
    signal = Signal.of(y, 1.0)
    c, bins = every_segment(Model.of(Histogram(3, contexts), signal)), y // 4
    after = np.r_[0, y[:-1] // 6] * (contexts - 1)
    each = (unordered_length(signal) - gammaln(13) + 3 * gammaln(5)) / 12
    for s, t in [(0, 12), (2, 9)]:
        seen = [bins[s:i][after[s:i] == after[i]] for i in range(s, t)]
        chances = [(np.sum(past == now) + 0.5) / (past.size + 1.5) for past, now in zip(seen, bins[s:t], strict=True)]
        assert c[s, t] == pytest.approx(each * (t - s) - np.log(chances).sum())
