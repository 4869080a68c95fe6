"""With no distance but the spread of the draws, each mode has one region."""

import numpy as np
import pytest

import mml_literate as mml
from tests.mmc.oracles import two_modes, unit_kl, unit_log_likelihood

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning")


def grid(columns, rows, count, step=100):
    """Unit Gaussians on a grid: the draws, their log-likelihood, and the mode of each."""
    rng = np.random.default_rng(0)
    noise, modes = rng.normal(size=(count, 2)), step * rng.integers([columns, rows], size=(count, 2))
    return noise + modes, unit_log_likelihood(noise), modes


def ring(seed, count=4000, width=0.1, arc=2 * np.pi):
    rng = np.random.default_rng(seed)
    turn, radius = rng.uniform(0, arc, count), rng.normal(2, width, count)
    return np.c_[radius * np.cos(turn), radius * np.sin(turn)], -(((radius - 2) / width) ** 2) / 2


@pytest.mark.parametrize(
    ("columns", "rows", "step", "kl"), [(5, 4, 100, None), (5, 4, 100, unit_kl), (5, 4, 8, None), (60, 1, 100, None)]
)
def test_each_of_many_modes_has_its_region(columns, rows, step, kl):
    draws, fit, modes = grid(columns, rows, 4000, step)
    result = mml.epitome(draws, fit, kl=kl, rng=0)
    nearest = step * np.round(result.estimate.values / step)
    assert sorted(nearest.tolist()) == np.unique(modes, axis=0).tolist()
    np.testing.assert_allclose(result.estimate, nearest, atol=0.7)
    assert (result.estimate_upper - result.estimate_lower).mean() == pytest.approx(3.92, rel=0.1)


def test_a_light_mode_keeps_its_region():
    draws, log_likelihood = two_modes(2, 50, np.random.default_rng(0), share=0.003)
    np.testing.assert_allclose(mml.epitome(draws, log_likelihood, rng=0).weight, [0.997, 0.003], atol=0.001)


def test_modes_with_too_few_draws_warn_and_get_no_estimate_between_them():
    draws, fit, _ = grid(12, 12, 700)
    with pytest.warns(mml.MMLWarning, match="too few to get one of their own"):
        estimates = mml.epitome(draws, fit, rng=0).estimate.values
    assert np.abs(estimates - 100 * np.round(estimates / 100)).max() < 4


def test_the_evidence_of_many_modes():
    draws, fit, _ = grid(5, 4, 4000)
    result = mml.epitome(draws, fit, log_prior=np.zeros(4000), rng=0)
    assert result.log_evidence == pytest.approx(np.log(20 * 2 * np.pi), abs=0.05)


@pytest.mark.parametrize(
    "options", [{}, {"seed": 1}, {"width": 0.005}, {"width": 0.3}, {"arc": 4.5}, {"count": 300}], ids=str
)
def test_a_ring_is_one_region_whose_estimate_is_on_it(options):
    result = mml.epitome(*ring(**{"seed": 0} | options), rng=0)
    assert result.sizes["region"] == 1
    assert np.hypot(*result.estimate.values[0]) == pytest.approx(2, abs=2 * options.get("width", 0.1))


def test_a_ring_among_other_parameters():
    (draws, fit), rng = ring(0), np.random.default_rng(1)
    others, mixing = rng.normal(size=(4000, 6)), rng.normal(size=(8, 8))
    result = mml.epitome(np.c_[draws, others] @ mixing, fit + unit_log_likelihood(others), rng=0)
    (estimate,) = result.estimate.values @ np.linalg.inv(mixing)
    assert np.hypot(*estimate[:2]) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize(("scale", "shift"), [(1, 7), (2, 0)])
def test_two_rings_are_two_regions(scale, shift):
    (one, fit), (other, other_fit) = ring(0, 2000), ring(1, 2000, 0.1 / scale)
    result = mml.epitome(np.r_[one, scale * other + shift], np.r_[fit, other_fit], rng=0)
    np.testing.assert_allclose(result.weight, [0.5, 0.5], atol=0.02)


def test_close_modes_are_no_ridge():
    assert mml.epitome(*two_modes(2, 3.8, np.random.default_rng(0), 4000, 0.5), rng=0).sizes["region"] == 2
