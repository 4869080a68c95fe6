"""Every length that competes is a real code for the same data."""

from itertools import product

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

import mml_literate as mml

T = np.arange(480)
WAVE, FEW_NITS = np.sin(2 * np.pi * T / 24), 3


def total(y, **options):
    """The length summed over the cuts, which is never above that of the message with the best cuts."""
    return mml.segment(y, progress=False, **options).family_length.min().item()


def rounded(y, mean, sd):
    """Length of whole numbers that were Gaussian before they were rounded."""
    return -np.log(stats.norm.cdf(y + 0.5, mean, sd) - stats.norm.cdf(y - 0.5, mean, sd)).sum()


def counts(make):
    def source(rng, season, size):
        law = make(np.exp(1.5 * season), size)
        y = law.rvs(T.size, random_state=rng)
        return y, -law.logpmf(y).sum()

    return source


def gaussian(phi=0.0, slope=0.0, sd=0.4):
    def source(rng, season, size):
        y, mean, rest = np.zeros(T.size), (3 * season + slope * T + 60) * size, 0.0
        predicted = np.zeros(T.size)
        for t in T:
            predicted[t] = mean[t] + phi * rest
            y[t] = np.rint(rng.normal(predicted[t], sd))
            rest = y[t] - mean[t]
        return y, rounded(y, predicted, sd)

    return source


def two_modes(rng, season, size):
    mean = (3 * season + 20) * size
    y = np.rint(rng.normal(mean + 4 * (rng.random(T.size) < 0.2), 0.5))
    chances = [stats.norm.cdf(y + 0.5, mean + k, 0.5) - stats.norm.cdf(y - 0.5, mean + k, 0.5) for k in (0, 4)]
    return y, -np.log([0.8, 0.2] @ np.array(chances)).sum()


# Each source, and the families that are tried on it beside `auto`.
SOURCES = {
    "sparse counts": (counts(lambda f, size: stats.poisson(0.05 * f * size)), ["poisson", "histogram", "mixture"]),
    "dispersed counts": (counts(lambda f, size: stats.nbinom(f * size, 0.3)), ["negative_binomial", "histogram"]),
    "geometric counts": (counts(lambda f, size: stats.geom(1 / (1 + f * size), -1)), ["histogram"]),
    "a coarse level": (gaussian(), ["level", "gaussian", "histogram", "mixture"]),
    "a coarse trend": (gaussian(slope=0.02), ["trend", "drift"]),
    "coarse AR(1)": (gaussian(0.8), ["level_ar1", "trend_ar1", "autoregressive", "rhythm"]),
    "a coarse walk": (gaussian(1.0, sd=0.6), ["drift", "correlated"]),
    "two modes": (two_modes, ["mixture", "histogram"]),
}


@pytest.mark.parametrize("beside", ["nothing", "season", "exposure"])
@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.some(8)
def test_no_length_is_far_below_the_true_sources(name, beside):
    (source, families), rng = SOURCES[name], np.random.default_rng(0)
    size = np.repeat([1.0, 1.2], 240) if beside == "exposure" else np.ones(T.size)
    y, truth = source(rng, WAVE * (beside == "season"), size)
    options = {"season": {"period": 24}, "exposure": {"exposure": size}}.get(beside, {})
    assert all(total(y, family=family, **options) > truth - FEW_NITS for family in ["auto", *families])


@pytest.mark.parametrize("family", ["auto", "binomial", "histogram", "level", "mixture"])
@pytest.mark.parametrize("season", [0, 1])
def test_no_length_of_successes_is_far_below_the_true_sources(family, season):
    trials, chance = np.repeat([10, 12], 240), 0.3 + 0.2 * season * WAVE
    y = np.random.default_rng(0).binomial(trials, chance)
    period = 24 if season and family != "binomial" else None
    assert (
        total(y, family=family, trials=trials, period=period) > -stats.binom.logpmf(y, trials, chance).sum() - FEW_NITS
    )


@pytest.mark.parametrize(
    ("values", "size"), [((0, 1), 8), ((0, 1, 2), 5), ((-1, 0, 1), 4), (range(12), 2), (range(60), 1)]
)
@pytest.mark.some(2)
def test_the_probabilities_of_all_tiny_series_sum_to_at_most_one(values, size):
    assert 0.02 < sum(np.exp(-total(y, accuracy=1)) for y in product(values, repeat=size)) <= 1


def test_rare_events_with_a_season():
    t, rng = np.arange(2000), np.random.default_rng
    rate = np.exp(-3 + 1.5 * np.sin(2 * np.pi * t / 24))
    y = rng(0).poisson(rate)
    result = mml.segment(y)
    assert result.n_segments == 1 and 0 < result.message_length + stats.poisson.logpmf(y, rate).sum() < 40
    assert abs(mml.segment(rng(0).poisson(rate * (1 + (t >= 1000)))).cut.item() - 1000) < 100


@pytest.mark.parametrize("seed", range(6))
def test_more_trials_are_no_change(seed):
    trials = np.repeat([10, 12], 500)
    assert mml.segment(np.random.default_rng(seed).binomial(trials, 0.3), trials=trials).n_segments == 1


def test_a_list_with_counts_is_compared_at_one_accuracy():
    y = np.random.default_rng(0).poisson(3, 200)
    found = [mml.segment(y, family=["poisson", "level"], accuracy=step) for step in (None, 2, 0.1)]
    assert all(each.family == "poisson" and each.family_length.equals(found[0].family_length) for each in found)


@pytest.mark.parametrize("step", [5 / 1023, 1 / 720])
@pytest.mark.parametrize("stored", [lambda y: y.round(4), lambda y: y.round(7).astype(np.float32)])
@pytest.mark.some(1)
def test_counts_that_were_rescaled_and_rounded_keep_their_answer(step, stored):
    rng = np.random.default_rng(0)
    y = np.round(500 + rng.normal(0, 0.3, 1500).cumsum() + rng.normal(0, 0.7, 1500))
    result = mml.segment(stored(y * step))
    assert result.n_segments == 1 and result.accuracy == pytest.approx(step, rel=1e-3)


@pytest.mark.some(0)
def test_a_coarse_autoregression_with_heavy_tails_is_no_change():
    y = np.round(3 * lfilter([1], [1, -0.97], np.random.default_rng(0).standard_t(4, 3000)))
    assert mml.segment(y).n_segments == 1
