"""The warning that draws do not follow their likelihood and prior: heard when they do not, and only then."""

import warnings

import numpy as np
import pytest
from scipy import stats

import mml_literate as mml
from tests.mmc.oracles import box_prior, unit_log_likelihood

N = 2000


def gaussian(d):
    return lambda rng: rng.normal(size=(N, d)), unit_log_likelihood


def funnel(rng):
    scale = 3 * rng.normal(size=(N, 1))
    return np.c_[scale, np.exp(scale / 2) * rng.normal(size=(N, 9))]


def ring(rng):
    angle = rng.uniform(0, 2 * np.pi, N)
    return (20 + rng.normal(size=(N, 1))) * np.c_[np.cos(angle), np.sin(angle)]


def spike_and_slab(many):
    return np.logaddexp(unit_log_likelihood(many), unit_log_likelihood(many / 0.01) - many.shape[1] * np.log(0.01))


TRUE = {
    "one dimension": gaussian(1),
    "fifty dimensions": gaussian(50),
    "a sluggish chain": (lambda rng: np.repeat(rng.normal(size=(N // 40, 5)), 40, axis=0), unit_log_likelihood),
    "heavy tails": (lambda rng: rng.standard_cauchy((N, 6)), lambda x: stats.cauchy.logpdf(x).sum(axis=1)),
    "a pole at a bound": (lambda rng: rng.gamma(0.2, size=(N, 3)), lambda x: stats.gamma.logpdf(x, 0.2).sum(axis=1)),
    "ordered": (
        lambda rng: np.sort(rng.normal(size=(N, 5))),
        lambda x: np.where(np.all(np.diff(x) > 0, axis=1), unit_log_likelihood(x), -np.inf),
    ),
    "a funnel": (
        funnel,
        lambda x: stats.norm.logpdf(x[:, 0], 0, 3) + stats.norm.logpdf(x[:, 1:], 0, np.exp(x[:, :1] / 2)).sum(axis=1),
    ),
    "a ring": (ring, lambda x: -((np.hypot(*x.T) - 20) ** 2) / 2 - np.log(np.hypot(*x.T))),
    "a spike and a slab": (lambda rng: rng.normal(size=(N, 4)) * rng.choice([1, 0.01], (N, 1)), spike_and_slab),
}


def warns(draws, log_likelihood, functions):
    prior = box_prior(1e9)
    given = (log_likelihood, prior) if functions else (log_likelihood(draws), prior(draws))
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        mml.epitome(draws, given[0], log_prior=given[1], first_part="harmonic", method="unimodal")
    return any("do not follow" in str(each.message) for each in heard)


@pytest.mark.parametrize("functions", [True, False])
@pytest.mark.parametrize("shape", TRUE)
def test_a_true_sample_of_any_shape_passes(shape, functions):
    sample, log_likelihood = TRUE[shape]
    assert not any(warns(sample(np.random.default_rng(seed)), log_likelihood, functions) for seed in range(2))


@pytest.mark.parametrize("d", [1, 3, 20])
@pytest.mark.parametrize(
    ("scale", "shift", "functions"), [(2, 0, True), (0.4, 0, True), (1, 4, True), (3, 0, False), (1, 8, False)]
)
def test_draws_that_are_too_wide_too_narrow_or_misplaced_warn(d, scale, shift, functions):
    assert warns(scale * np.random.default_rng(d).normal(size=(N, d)) + shift, unit_log_likelihood, functions)
