"""Regimes that return."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.special import logsumexp

import mml_literate as mml
from mml_literate.segmentation.families.chain import count_probabilities, filtered, smoothed
from mml_literate.segmentation.saved_model import model_of


def states(rng, size, stay=20):
    return np.cumsum(rng.random(size) < 1 / stay) % 2


@pytest.fixture(scope="module")
def telegraph():
    rng = np.random.default_rng(0)
    state = states(rng, 600)
    return state, mml.segment(3 * state + rng.normal(size=600))


def test_two_levels_are_two_regimes_with_their_shares_and_stays(telegraph):
    state, result = telegraph
    assert np.mean(result.regime_label.values == (state != state[0])) > 0.97
    assert np.allclose(result.regime_share, [np.mean(state == state[0]), np.mean(state != state[0])], atol=0.03)
    assert np.allclose(result.regime_stay, result.mml.regimes().groupby("regime")["size"].mean())
    assert "switches between 2 regimes" in str(result.mml)
    changes = result.mml.changes()
    assert np.allclose(changes["size"].abs(), 3, atol=0.2) and (changes.size_upper - changes.size_lower).max() < 0.5


def test_a_saved_result_gives_its_length_and_draws(telegraph, tmp_path):
    telegraph[1].to_netcdf(tmp_path / "result.nc")
    result = xr.load_dataset(tmp_path / "result.nc")
    assert result.mml.length(result.cut.values) == pytest.approx(result.message_length.item())
    assert result.mml.length(result.cut.values[2:]) > result.message_length
    assert result.mml.parts().second_part == pytest.approx(result.second_part.item())
    draws = result.mml.sample(1000, rng=0)
    cuts = draws.cut.values
    assert np.abs(np.bincount(cuts[cuts >= 0], minlength=600) / 1000 - result.cut_probability).max() < 0.07
    assert draws.n_segments.mean() == pytest.approx(result.order_probability.dot(result.order).item(), abs=0.3)
    assert result.mml.plot(regimes=True).get_title(loc="left").count("2 regimes") == 1


def test_the_lengths_of_all_series_are_a_code():
    result = mml.segment(np.repeat([0, 1] * 4, 12), family="bernoulli", recurring=True)
    family = model_of(result).families[0]
    chances, moves = family.emission.parameters[:, 0], family.chain.moves
    tables = [
        -np.log(np.where(np.array(bits)[:, None], chances, 1 - chances) * family.transitions.diagonal())
        for bits in np.ndindex(*[2] * 6)
    ]
    assert chances.size > 1
    assert logsumexp([-filtered(table, moves, np.zeros(6, bool))[1] for table in tables]) == pytest.approx(0, abs=1e-9)


def test_counting_in_pieces_agrees_with_one_walk():
    rng, size = np.random.default_rng(0), 3000
    y, transitions = 2 * states(rng, size) + rng.normal(size=size), np.array([[0.95, 0.05], [0.05, 0.95]])
    table, moves, fresh = (y[:, None] - [0, 2]) ** 2 / 2, np.array([transitions, np.full((2, 2), 0.5)]), y > 99
    joint = np.zeros((2, 300))
    joint[:, 0] = np.exp(-table[0])
    for row in table[1:]:
        joint = (0.95 * joint + 0.05 * np.roll(joint[::-1], 1, axis=1)) * np.exp(-row)[:, None]
        joint /= joint.sum()
    ahead = filtered(table, moves, fresh)[0]
    found = count_probabilities(ahead, moves, fresh)
    assert np.abs(np.pad(found, (0, 300 - found.size)) - joint.sum(axis=0)).max() < 1e-3
    assert found @ np.arange(found.size) == pytest.approx(smoothed(ahead, moves, fresh)[2].sum())


def test_spreads_in_turn_are_two_regimes():
    rng = np.random.default_rng(0)
    sizes = rng.integers(20, 41, 34)
    result = mml.segment(rng.normal(0, np.repeat([1, 3] * 17, sizes)))
    assert result.sizes["regime"] == 2 and set(result.mml.changes().kind) == {"spread"}
    assert np.mean(np.abs(result.cut.values[:, None] - sizes.cumsum()[:-1]).min(axis=0) <= 5) >= 0.8


@pytest.mark.parametrize("stay, width", [(2, 1), (4, 1), (4, 8)])
def test_brief_stays_are_noise_unless_they_are_asked_for(stay, width):
    rng = np.random.default_rng(0)
    state = states(rng, 400, stay)
    y = rng.normal(6 * state * (width == 1), np.where(state, width, 1))
    assert "regime_label" not in mml.segment(y)
    asked = mml.segment(y, recurring=True, family="level")
    assert np.mean(asked.regime_label.values == (state != state[0])) > (0.98 if width == 1 else 0.8)


def test_counts_categories_and_gaps_share_the_regimes():
    rng = np.random.default_rng(0)
    state = states(rng, 400)
    table = pd.DataFrame(
        {"calls": rng.poisson(1 + 5 * state), "word": np.where(rng.random(400) < 0.1 + 0.8 * state, "a", "b")}
    )
    table.loc[50:54, "calls"] = np.nan
    result = mml.segment(table, recurring=True)
    assert list(result.family.values) == ["poisson", "multistate"]
    assert np.mean(result.regime_label.values == (state != state[0])) > 0.97
    assert np.allclose(np.unique(result.rate.sel(column="calls")), [1, 6], rtol=0.2)
    assert result.mml.length(result.cut.values) == pytest.approx(result.message_length.item())
    assert "'a' with a probability" in str(result.mml)


def test_regimes_that_differ_only_in_their_stays_are_told_as_one():
    rng = np.random.default_rng(0)
    flicker = [np.zeros(300), states(rng, 80, 4)] * 5
    state = np.concatenate(flicker)
    result = mml.segment(rng.normal(6 * state), family="level", recurring=True)
    assert len(model_of(result).families[0].transitions) == 3 and result.sizes["regime"] == 2
    assert np.array_equal(result.cut, 1 + np.flatnonzero(np.diff(state)))


def test_known_cuts_tied_labels_and_least_changes_are_kept(telegraph):
    y, options = telegraph[1].observed.values, {"family": "level", "recurring": True}
    known = mml.segment(y, known_cuts=[7], **options)
    assert 7 in known.cut and known.cut_probability[7] == 1 and (known.mml.sample(5).cut == 7).sum() == 5
    assert known.mml.length(known.cut.values) == pytest.approx(known.message_length.item())
    assert not (mml.segment(pd.Series(y, np.arange(600) // 2), **options).cut % 2).any()
    assert mml.segment(y, min_change=2, **options).cut.size == telegraph[1].cut.size
    assert mml.segment(y, min_change=4, **options).cut.size == 0


def test_a_grid_and_a_long_table_have_the_regimes(telegraph):
    y, options = telegraph[1].observed.values, {"family": "level", "recurring": True}
    grid = mml.segment(xr.DataArray([y, -y], dims=["x", "t"]), dim="t", **options)
    table = mml.segment(pd.DataFrame({"y": np.r_[y, -y], "who": np.repeat(["a", "b"], 600)}), by="who", **options)
    for result in (grid, table):
        assert (result.regime_label.values == telegraph[1].regime_label.values).all()
        assert len(result.mml.changes()) == 2 * telegraph[1].cut.size


def test_a_long_series_needs_no_other_search():
    rng = np.random.default_rng(0)
    state = states(rng, 40_000)
    result = mml.segment(50 + 3 * state + rng.normal(size=state.size), family="level", recurring=True)
    assert np.mean(result.regime_label.values == (state != state[0])) > 0.98


@pytest.mark.parametrize("y", [[1.0], [2.0] * 20, [1.0, np.nan, 2.5]])
def test_one_regime_is_an_answer(y):
    result = mml.segment(y, recurring=True)
    assert result.cut.size == 0 and list(result.regime_share) == [1] and np.isfinite(result.message_length)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"recurring": "yes"}, "must be True"),
        ({"recurring": True, "n_segments": 3}, "cannot use n_segments"),
        ({"recurring": True, "family": "trend"}, "family='trend'"),
        ({"recurring": True, "criterion": "bic"}, "has no regimes"),
        ({"recurring": True, "errors": 1.0}, "errors="),
        ({"recurring": True, "family": "poisson"}, "whole"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ValueError, match=words):
        mml.segment(np.linspace(0, 1, 20), **options)
