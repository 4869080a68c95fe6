"""The other criteria against enumeration, ruptures and plain programmes."""

import functools
import itertools
import math
import warnings

import numpy as np
import pandas as pd
import pytest
import ruptures
import xarray as xr
from scipy.optimize import minimize_scalar
from scipy.stats import norm

import mml_literate as mml
from mml_literate.io.cli.report import as_text
from mml_literate.segmentation.families.base import Signal
from mml_literate.segmentation.paper.best_order import CRITERIA
from tests.segmentation import oracles

STEP = 0.001
CHOOSING = ["aic", "bic", "mdl", "mmlob"]


def steps(seed, size, n_levels=3, columns=()):
    rng = np.random.default_rng(seed)
    level = np.sort(rng.integers(n_levels, size=size))
    mu, sigma = rng.normal(0, 1.5, (n_levels, *columns)), rng.uniform(0.5, 1.5, (n_levels, *columns))
    return rng.normal(mu[level], sigma[level]).round(3)


def run(y, criterion, **options):
    return mml.segment(y, criterion=criterion, **({"n_segments": 3} if criterion == "least_squares" else {}) | options)


@functools.cache
def gaussian_table(column):
    return oracles.gaussian(np.array(column), STEP)


def squares(part):
    return np.sum((part - part.mean()) ** 2)


def likeliest(part, column):
    if part.size < 3:
        return -np.sum(norm.logpdf(part, part.sum() / max(part.size, 1), np.nanstd(column, ddof=1)) + math.log(STEP))
    return part.size / 2 * math.log(2 * math.pi * math.e * (part.var() / STEP**2 + 1 / 12))


def rough_cut(left, right):
    """The best width by numerical search, from the two KL distances."""
    j = 0.0
    for a, b in itertools.chain(zip(left.T, right.T, strict=True), zip(right.T, left.T, strict=True)):
        u, v = ((squares(part) + part.size * STEP**2 / 12) / (part.size - 2) for part in (a, b))
        j += math.log(v / u) / 2 + (u + (a.mean() - b.mean()) ** 2) / (2 * v) - 0.5

    def change(width):
        return j * (width**2 - 1) / (8 * width) - math.log(width)

    widest = min(len(left), len(right))
    return min(0, change(widest), minimize_scalar(change, bounds=(1, widest), options={"xatol": 1e-7}).fun)


def value(y, cuts, criterion):
    """The criterion from its definition."""
    y = y.reshape(len(y), -1)
    (size, width), order, parts = y.shape, len(cuts) + 1, np.split(y, cuts)
    if criterion == "mmlob":
        tables = [gaussian_table(tuple(column)) for column in y.T]
        exact = sum(c[s, t] for c in tables for s, t in itertools.pairwise([0, *cuts, size]))
        return oracles.structure(size, order) + exact + sum(itertools.starmap(rough_cut, itertools.pairwise(parts)))
    pieces = [(part[~np.isnan(part[:, k]), k], y[:, k]) for part in parts for k in range(width)]
    if criterion == "least_squares":
        return sum(squares(part) for part, _ in pieces if part.size)
    continuous, fit = 2 * width * order, sum(itertools.starmap(likeliest, pieces))
    if criterion == "mdl":
        return fit + continuous / 2 * math.log(size) + math.log(math.comb(size, order))
    return fit + (continuous + order - 1) * (1 if criterion == "aic" else math.log(size) / 2)


def assert_enumerated(y, criterion, min_size):
    result, least = run(y, criterion, accuracy=STEP, min_size=min_size), []
    for order in result.order.values:
        listed = itertools.combinations(range(1, len(y)), order - 1)
        values = {cuts: value(y, cuts, criterion) for cuts in listed if np.diff([0, *cuts, len(y)]).min() >= min_size}
        least.append(min(values.values()))
        assert values[tuple(result.mml.partition(order))] == pytest.approx(least[-1])
        worst = max(values, key=values.get)
        assert result.mml.length(worst) == pytest.approx(values[worst])
    np.testing.assert_allclose(result.order_length, least)
    if criterion != "least_squares":
        assert len(least) == len(y) // min_size and result.n_segments == np.argmin(least) + 1
    assert result.message_length.item() == pytest.approx(least[result.n_segments.item() - 1])


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize(("seed", "size", "columns", "min_size"), [(0, 15, (), 3), (1, 17, (), 4), (2, 14, (2,), 3)])
def test_equals_enumeration(criterion, seed, size, columns, min_size):
    assert_enumerated(steps(seed, size, columns=columns), criterion, min_size)


@pytest.mark.parametrize("criterion", ["least_squares", "aic", "bic", "mdl"])
def test_gaps_in_one_column_equal_enumeration(criterion):
    y = steps(3, 14, columns=(2,))
    y[[1, 2, 5, 6, 7, 8, 12], 1] = np.nan
    assert_enumerated(y, criterion, 3)


def test_mmlob_with_gaps_finds_its_own_least_length():
    y = steps(3, 14, columns=(2,))
    y[[1, 2, 5, 6, 7, 8, 12], 1] = np.nan
    result = run(y, "mmlob")
    listed = [cuts for cuts in itertools.combinations(range(1, 14), 2) if np.diff([0, *cuts, 14]).min() >= 3]
    assert result.order_length.sel(order=3).item() == pytest.approx(min(map(result.mml.length, listed)))


def test_mmlob_equals_a_programme_that_skips_nothing():
    y, size = steps(5, 27), 27
    c = oracles.gaussian(y, STEP)
    triples = [(r, s, t) for r, s, t in itertools.combinations(range(size + 1), 3) if min(s - r, t - s) >= 3]
    extra = {(r, s, t): rough_cut(y[r:s, None], y[s:t, None]) for r, s, t in triples}
    layer, least = np.where(np.arange(size + 1)[:, None] == 0, c, np.inf), []
    for order in range(1, 10):
        least.append(layer[:, -1].min() + oracles.structure(size, order))
        layer, before = np.full_like(c, np.inf), layer
        for (r, s, t), change in extra.items():
            layer[s, t] = min(layer[s, t], before[r, s] + change + c[s, t])
    np.testing.assert_allclose(run(y, "mmlob", accuracy=STEP).order_length, least)


def test_mmlob_states_a_sharp_cut_exactly_and_at_no_extra_cost():
    y = np.random.default_rng(0).normal(np.repeat([0, 1000], 20))
    result = run(y, "mmlob")
    assert list(result.cut) == [20]
    assert result.message_length.item() == pytest.approx(mml.segment(y, family="gaussian").mml.length([20]))


@pytest.mark.parametrize(("min_size", "columns"), [(None, ()), (1, ()), (5, ()), (None, (3,))])
def test_least_squares_matches_ruptures(min_size, columns):
    for seed in range(3):
        y = steps(seed, 50, columns=columns) * (np.array([1, 10, 0.1]) if columns else 1)
        y[17] += 9
        peer = ruptures.Dynp(jump=1, **({"min_size": min_size} if min_size else {})).fit(y)
        result = run(y, "least_squares", n_segments=6, min_size=min_size)
        for order in range(2, 7):
            assert list(result.mml.partition(order)) == peer.predict(order - 1)[:-1]
        assert result.message_length.item() == pytest.approx(peer.cost.sum_of_costs(peer.predict(5)))


@pytest.mark.parametrize("jump", [0, 1e3, 1e6, 1e9])
def test_least_squares_across_tiles_and_jumps(jump):
    y = steps(0, 600, 6) + jump * (np.arange(600) >= 400) + jump**0.5 * (np.arange(600) >= 130)
    c = np.full((601, 601), np.inf)
    for n in range(2, 601):
        windows = np.lib.stride_tricks.sliding_window_view(y, n)
        c[np.arange(601 - n), np.arange(n, 601)] = n * np.var(windows - windows[:, :1], axis=1)
    rows = [c[0]]
    for _ in range(11):
        rows.append(np.min(rows[-1][:, None] + c, axis=0))
    np.testing.assert_allclose(run(y, "least_squares", n_segments=12).order_length, np.array(rows)[:, -1], rtol=1e-7)


@pytest.mark.parametrize("criterion", CHOOSING)
@pytest.mark.parametrize("height", [0, 2, 2.5, 3, 6])
def test_orders_beyond_the_first_cap_are_searched_exactly(criterion, height, monkeypatch):
    y = np.random.default_rng(1).normal(np.tile(np.repeat([0, height], 10), 15))
    every = run(y, criterion, max_segments=100)
    assert list(run(y, criterion).cut) == list(every.cut)
    monkeypatch.setattr(CRITERIA[criterion], "work", lambda *_: (5.0, 0.0))  # Too slow for a track for each order.
    sparse = run(y, criterion)
    assert list(sparse.cut) == list(every.cut)
    seen = np.isfinite(sparse.order_length)
    np.testing.assert_allclose(sparse.order_length[seen], every.order_length[: seen.size][seen])


@pytest.mark.parametrize("criterion", CRITERIA.values())
@pytest.mark.parametrize("size", [12, 100, 5000])
def test_the_cost_of_the_order_is_concave(criterion, size):
    model = criterion.of(criterion.family(), Signal.of(np.arange(size), 1.0))
    assert np.diff(model.structure(model.most_segments), 2).max() < 1e-9


@pytest.mark.parametrize("criterion", CRITERIA)
def test_origin_and_unit_do_not_matter(criterion):
    y = steps(0, 90)
    cuts = list(run(y, criterion).cut)
    for moved in (y + 1e9, y * 1e-100, y * -1e100):
        assert list(run(moved, criterion).cut) == cuts


@pytest.mark.parametrize("criterion", CRITERIA)
def test_a_result_saves_plots_and_summarises(criterion, tmp_path):
    y = pd.Series(steps(0, 60), pd.date_range("2024-01-01", periods=60, name="day"))
    y.iloc[[0, 20, 21]] = np.nan
    result = run(y, criterion)
    result.to_netcdf(tmp_path / "result.nc")
    loaded = xr.load_dataset(tmp_path / "result.nc")
    xr.testing.assert_identical(loaded, result)
    assert set(loaded.variables) == set(mml.segment(y, family="gaussian").variables)
    assert list(loaded.cut_label.values) == list(run(y.dropna(), criterion).cut_label.values)
    assert loaded.mml.length(loaded.cut.values) == pytest.approx(loaded.message_length.item())
    assert loaded.order_probability.sum() == pytest.approx(1) and loaded.order_probability.idxmax() == loaded.n_segments
    np.testing.assert_allclose(loaded.mml.summary()["mu"], y.groupby(loaded.label.values).mean())
    assert criterion.replace("_", " ") in loaded.mml.plot().get_title("left").lower()
    text = as_text(loaded)
    assert "message" not in text and ("nits" in text) == ("sum of squares" not in text) == (criterion in CHOOSING)
    with pytest.raises(ValueError, match="no posterior"):
        loaded.mml.sample()


@pytest.mark.parametrize("criterion", ["bic", "least_squares"])
def test_sigma_and_the_odds_of_a_cut_follow_the_likelihood(criterion):
    y = np.random.default_rng(0).normal(np.repeat([0, 1.5], 20)).round(3)
    result = run(y, criterion, n_segments=2, min_size=3)
    values = np.array([value(y, [cut], criterion) for cut in range(3, 38)])
    sigma = [part.std() for part in np.split(y, result.cut.values)]
    if criterion == "least_squares":
        sigma, values = math.sqrt(values.min() / 40), values / (2 * values.min() / 40)
    chance = np.exp(values.min() - values) / np.exp(values.min() - values).sum()
    np.testing.assert_allclose(result.sigma, sigma, rtol=1e-6)
    np.testing.assert_allclose(result.cut_probability, np.r_[0, 0, 0, chance, 0, 0], atol=1e-6)
    assert [result.cut_lower.item(), result.cut_upper.item()] == list(3 + chance.cumsum().searchsorted([0.025, 0.975]))


@pytest.mark.parametrize("criterion", CRITERIA)
def test_a_grid_equals_its_series(criterion):
    grid = xr.DataArray(steps(0, 40, columns=(4,)), dims=["time", "place"])
    grid[:, 3], grid[5:, 2] = np.nan, np.nan
    result = run(grid, criterion, dim="time")
    assert result.attrs["criterion"] == criterion
    assert list(result.n_segments[2:]) == [2 if criterion == "least_squares" else 1, 0]
    for place in range(2):
        alone = run(grid[:, place], criterion)
        assert list(result.label[:, place]) == list(alone.label)
        assert result.message_length[place] == alone.message_length
        assert result.change_probability[place] == 1 - alone.order_probability[0]


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("y", [[4.0], [1.0, 2.0], [7.0] * 30, [0.0] * 9 + [1.0] * 9])
def test_tiny_and_tied_series(criterion, y):
    order = 2 if len(y) == 18 else 1
    result = run(y, criterion, accuracy=0.01, **({"n_segments": order} if criterion == "least_squares" else {}))
    assert result.n_segments == order
    assert all(np.isfinite(result[name]).all() for name in ("message_length", "sigma", "cut_probability"))
    assert result.mml.length(result.cut.values) == pytest.approx(result.message_length.item())


def test_least_squares_of_single_points_and_of_ties():
    assert list(run([3.0, 1, 4, 1], "least_squares", n_segments=4, min_size=1).cut) == [1, 2, 3]
    result = run([5.0] * 10 + [6.0] * 10, "least_squares", n_segments=5)
    assert result.n_segments == 5 and 10 in result.cut and result.message_length == 0


def test_least_squares_may_rise_with_the_order():
    y = steps(0, 12) + 1e9 * (np.arange(12) >= 5) - 3e9 * (np.arange(12) >= 8)
    result = run(y, "least_squares", n_segments=6)
    listed = [cuts for cuts in itertools.combinations(range(2, 11), 4) if np.diff(cuts).min() >= 2]
    assert tuple(result.mml.partition(5)) == min(listed, key=lambda cuts: value(y, cuts, "least_squares"))
    assert list(result.cut) == [2, 4, 6, 8, 10] and result.message_length > 1e17


@pytest.mark.parametrize("criterion", CHOOSING)
def test_a_cap_that_binds_warns(criterion):
    y = np.random.default_rng(0).normal(np.tile(np.repeat([0, 8], 15), 6))
    with pytest.warns(mml.MMLWarning, match="binds"):
        assert run(y, criterion, max_segments=2).n_segments <= 2
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert run(y, criterion, n_segments=4).n_segments == 4
        free = run(y, criterion).n_segments.item()
        assert run(y, criterion, max_segments=free).n_segments == free >= 12


def test_mmlob_takes_the_prior():
    y = steps(0, 30)
    usual = run(y, "mmlob").order_length
    for options in ({"prior": "wallace_boulton"}, {"family": mml.segmentation.Gaussian("wallace_boulton")}):
        result = run(y, "mmlob", **options)
        np.testing.assert_allclose(result.order_length - usual, usual.order * math.log(2))
        assert result.mml.length([]) == pytest.approx(result.order_length[0].item())


def test_hundreds_of_segments():
    y = np.random.default_rng(0).normal(size=6000)
    result = run(y, "aic", accuracy=STEP)
    assert result.n_segments > 500 and result.message_length == result.order_length.min()
    assert result.message_length.item() == pytest.approx(value(y, result.cut.values, "aic"))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (range(9), {"criterion": "BIC"}, "choose from 'mml', 'least_squares'"),
        (range(9), {"criterion": "least_squares"}, "give n_segments"),
        (range(9), {"criterion": "least_squares", "n_segments": 5}, "at most 4 segments of 2"),
        (range(9), {"criterion": "bic", "family": "poisson"}, "Gaussian segments only"),
        (range(9), {"criterion": "bic", "family": {"0": "trend"}}, "Gaussian segments only"),
        (range(9), {"criterion": "mdl", "method": "fast"}, "only an exact search"),
        (range(9), {"criterion": "aic", "outliers": True}, "cannot set outliers apart"),
        (range(9), {"criterion": "aic", "min_size": 2}, "needs 3 points"),
        ("abcabc", {"criterion": "mmlob"}, "holds categories"),
        ([1e200, 3e200, 2e200], {"criterion": "least_squares", "n_segments": 1}, "rescale"),
        (range(20_000), {"criterion": "mmlob"}, "would take about"),
        (range(10**6), {"criterion": "bic"}, "would take about"),
        (range(10**5), {"criterion": "least_squares", "n_segments": 20_000}, "would take about"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(ValueError, match=message):
        mml.segment(list(data), **options)
