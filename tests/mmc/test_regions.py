"""The three searches for regions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mml_literate as mml
from mml_literate.mmc.regions.growth import greedy_size, shortest_region
from mml_literate.mmc.regions.two_phase import _sweep, slice_by_likelihood
from tests.mmc import oracles
from tests.mmc.oracles import two_modes, unit_kl, unit_log_likelihood

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning")
costs = st.lists(st.integers(0, 800).map(lambda k: k / 97), min_size=2, max_size=40).map(np.array)


@given(costs)
def test_greedy_growth_is_algorithm_1(cost):
    assert greedy_size(np.sort(cost)) == len(oracles.algorithm_1(cost))


@given(costs, st.sampled_from([0, -1e5, 1e7]))
def test_the_region_is_the_shortest_run_of_best_draws_at_any_offset(cost, offset):
    lengths = [oracles.length(cost, np.argsort(cost)[:size]) for size in range(1, cost.size + 1)]
    assert oracles.length(cost, shortest_region(cost + offset, np.arange(cost.size))) == pytest.approx(min(lengths))
    growth = mml.mmc.region_growth(-cost - offset)
    np.testing.assert_allclose(growth.message_length - offset, lengths, atol=1e-6)


def test_unimodal_is_algorithm_1_where_that_does_not_stall():
    draws = np.random.default_rng(0).normal(size=(1500, 2))
    cost = -unit_log_likelihood(draws)
    result = mml.epitome(draws, -cost, kl=unit_kl, method="unimodal")
    region = oracles.algorithm_1(cost)
    assert set(np.flatnonzero(result.label == 0)) == set(region)
    assert result.message_length.item() == pytest.approx(oracles.length(cost, region))


@pytest.mark.parametrize("seed", range(10))
def test_a_sweep_is_algorithm_2(seed):
    rng = np.random.default_rng(seed)
    cost = rng.chisquare(20, 150) / 2
    label = slice_by_likelihood(cost, cost)
    distances = rng.exponential(2, (label.max() + 1, cost.size))
    expected = oracles.sweep(label, cost, distances)
    assert np.any(expected != label)
    _sweep(label, cost, cost, distances)
    np.testing.assert_array_equal(label, expected)


@pytest.mark.parametrize("weighting", ["prior", "posterior"])
@pytest.mark.parametrize("estimator", ["auto", "member"])
def test_two_phase_ends_under_ties_and_a_noisy_kl(weighting, estimator):
    rng = np.random.default_rng(1)
    draws = np.repeat(rng.normal(size=(60, 3)), 5, axis=0)

    def noisy(many, one):
        return unit_kl(many, one) + 1e-11 * rng.random(len(many))

    result = mml.epitome(
        draws, unit_log_likelihood, kl=noisy, method="two-phase", weighting=weighting, estimator=estimator
    )
    assert result.label.min() == 0 and result.posterior_mass.sum() == pytest.approx(1)


@pytest.mark.parametrize("d", [1, 2, 10])
@pytest.mark.parametrize(("kl", "gap"), [(unit_kl, 3), (unit_kl, 10), (unit_kl, 1000), (None, 8)])
def test_two_modes_get_their_masses(d, kl, gap):
    draws, log_likelihood = two_modes(d, gap, np.random.default_rng(d))
    result = mml.epitome(draws, log_likelihood, kl=kl, rng=0)
    np.testing.assert_allclose(result.weight, [0.7, 0.3], atol=0.03)
    np.testing.assert_allclose(result.estimate.sum("parameter") / np.sqrt(d), [0, gap], atol=0.3)


def test_weights_follow_mass_when_modes_differ_in_height_and_width():
    rng = np.random.default_rng(0)
    narrow = rng.random((10_000, 1)) < 0.3
    draws = np.where(narrow, 12 + 0.3 * rng.normal(size=(10_000, 2)), rng.normal(size=(10_000, 2)))
    heights = np.log(0.7) + unit_log_likelihood(draws), np.log(0.3 / 0.09) + unit_log_likelihood((draws - 12) / 0.3)
    for kl in (unit_kl, None):
        np.testing.assert_allclose(
            mml.epitome(draws, np.logaddexp(*heights), kl=kl, rng=0).weight, [0.7, 0.3], atol=0.03
        )


@pytest.mark.parametrize("d", [1, 5])
@pytest.mark.parametrize("share", [0.2, 0.8])
@pytest.mark.parametrize("width", [0.1, 0.001])
def test_a_narrow_mode_does_not_split_a_wide_one(d, share, width):
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(4000, d))
    draws = np.where(rng.random((4000, 1)) < share, 6 + width * noise, noise)
    narrow = np.log(share / width**d) + unit_log_likelihood((draws - 6) / width)
    result = mml.epitome(draws, np.logaddexp(narrow, np.log(1 - share) + unit_log_likelihood(draws)), rng=0)
    result = result.isel(region=np.argsort(result.estimate.values[:, 0]))
    np.testing.assert_allclose(result.weight, [1 - share, share], atol=0.03)
    np.testing.assert_allclose(result.estimate.mean("parameter"), [0, 6], atol=0.1)
    np.testing.assert_allclose(result.expected_kl, d / 2, rtol=0.15)  # Each in units of its own spread.


@pytest.mark.parametrize("kl", [unit_kl, None])
def test_many_modes(kl):
    rng = np.random.default_rng(0)
    modes, masses = (
        10.0 * np.array([[0, 0], [0, 1], [1, 0], [1, 1], [2, 0], [3, 3]]),
        [0.3, 0.25, 0.2, 0.13, 0.09, 0.03],
    )
    noise = rng.normal(size=(10_000, 2))
    result = mml.epitome(noise + modes[rng.choice(6, 10_000, p=masses)], unit_log_likelihood(noise), kl=kl, rng=0)
    np.testing.assert_allclose(result.weight, masses, atol=0.02)
    np.testing.assert_allclose(result.estimate, modes, atol=0.3)


@pytest.mark.parametrize(("d", "count", "repeats"), [(1, 5000, 1), (2, 50, 1), (10, 2000, 5), (100, 200, 1)])
@pytest.mark.parametrize("kl", [unit_kl, None])
def test_one_mode_gives_one_region(d, count, repeats, kl):
    draws = np.repeat(np.random.default_rng(d).normal(size=(count, d)), repeats, axis=0)
    assert mml.epitome(draws, unit_log_likelihood, kl=kl, rng=0).sizes["region"] == 1


@pytest.mark.parametrize("method", ["auto", "unimodal"])
@pytest.mark.parametrize("repeats", [1, 4])
def test_no_stall_in_100_dimensions(method, repeats):
    draws = np.repeat(np.random.default_rng(repeats).normal(size=(4000 // repeats, 100)), repeats, axis=0)
    result = mml.epitome(draws, unit_log_likelihood, kl=unit_kl, method=method, rng=0)
    assert result.posterior_mass.item() == pytest.approx(oracles.gaussian_mass(100), abs=0.25)


def test_a_sluggish_chain_is_not_split_along_its_path():
    rng, draws = np.random.default_rng(0), np.zeros((5000, 100))
    draws[0] = rng.normal(size=100)
    for i in range(1, 5000):
        draws[i] = 0.99 * draws[i - 1] + np.sqrt(1 - 0.99**2) * rng.normal(size=100)
    assert mml.epitome(draws, unit_log_likelihood, kl=unit_kl, rng=0).sizes["region"] == 1


def test_a_long_tail_is_no_second_mode():
    draws = np.random.default_rng(0).lognormal(size=(5000, 5))
    assert mml.epitome(draws, np.sum(-np.log(draws) * (1 + np.log(draws) / 2), axis=1), rng=0).sizes["region"] == 1


def test_stray_draws_make_no_region():
    draws = np.random.default_rng(0).normal(size=(2000, 2))
    draws[:8] = np.geomspace(500, 5, 8)[:, None]
    result = mml.epitome(draws, unit_log_likelihood, kl=unit_kl, rng=0)
    assert result.sizes["region"] == 1 and np.all(result.label[:8] == -1) and np.abs(result.estimate).max() < 0.1


def test_infinite_distances_part_regions():
    rng = np.random.default_rng(0)
    models = [{"kind": kind, "x": x} for kind, x in zip(rng.random(800) < 0.3, rng.normal(size=800), strict=True)]

    def kl(many, one):
        return [(each["x"] - one["x"]) ** 2 / 2 if each["kind"] == one["kind"] else np.inf for each in many]

    result = mml.epitome(models, [-(each["x"] ** 2) / 2 for each in models], kl=kl, rng=0)
    assert [models[i]["kind"] for i in result.estimate_draw.values] == [False, True]


@pytest.mark.parametrize("method", ["auto", "unimodal", "two-phase"])
@pytest.mark.parametrize("kl", [unit_kl, None])
@pytest.mark.parametrize("count", [2, 100])
def test_a_chain_that_never_moved(method, kl, count):
    result = mml.epitome(np.full((count, 2), 0.1), np.zeros(count), kl=kl, method=method)
    np.testing.assert_allclose(result.estimate, [[0.1, 0.1]])
    assert result.posterior_mass.item() == 1


def test_the_cap_on_regions_warns():
    draws = np.random.default_rng(0).normal(size=(300, 2))
    with pytest.warns(mml.MMLWarning, match="were left out"), pytest.warns(mml.MMLWarning, match="stopped at 50"):
        mml.epitome(draws, unit_log_likelihood, kl=lambda many, one: 1e5 * unit_kl(many, one), rng=0)


def test_chains_that_disagree_warn():
    noise = np.random.default_rng(0).normal(size=(4, 500, 1))
    with (
        pytest.warns(mml.MMLWarning, match="R-hat"),
        pytest.warns(mml.MMLWarning, match="Chain 3 never enters region 0"),
    ):
        mml.epitome(noise + np.reshape([0, 0, 0, 20], (4, 1, 1)), -(noise[..., 0] ** 2) / 2, kl=unit_kl, rng=0)
