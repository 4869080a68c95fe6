"""What the user knows: known cuts, exposures, trials and covariates."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats
from scipy.signal import lfilter
from scipy.special import logsumexp

import mml_literate as mml
from mml_literate.segmentation import Signal
from mml_literate.segmentation.families.cuts import structure_lengths
from mml_literate.segmentation.families.exposure import per_unit, widening
from tests.segmentation import oracles

ROW = np.arange(200)


def by_order(found):
    orders = sorted({len(cuts) for cuts in found})
    return np.array([-logsumexp([-length for cuts, length in found.items() if len(cuts) == k]) for k in orders])


def check_enumeration(result, c):
    """The result's odds, best cuts and cut probabilities against every partition, under the cautious code."""
    size = len(c) - 1
    found = {
        cuts: length - oracles.structure(size, len(cuts) + 1) + structure_lengths(size, size, True)[len(cuts)]
        for cuts, length in oracles.enumerate_partitions(c).items()
    }
    lengths = by_order(found)
    np.testing.assert_allclose(result.order_probability[: lengths.size], np.exp(-lengths - logsumexp(-lengths)), 1e-5)
    assert tuple(result.cut.values) == min((c for c in found if len(c) == lengths.argmin()), key=found.get)
    return found


def reloaded(result, tmp_path):
    result.to_netcdf(tmp_path / "result.nc")
    loaded = xr.load_dataset(tmp_path / "result.nc")
    xr.testing.assert_identical(loaded, result)
    parts = loaded.mml.parts()
    xr.testing.assert_allclose(parts, result[list(parts)].drop_attrs().assign_coords(parts.coords), rtol=1e-7)
    pd.testing.assert_frame_equal(loaded.mml.changes(), result.mml.changes(), check_dtype=False)
    assert repr(loaded.mml) == repr(result.mml)
    return loaded


# Known cuts


def test_known_cuts_against_enumeration():
    y = np.random.default_rng(0).normal(3.0 * (np.arange(18) >= 12)).round(2)
    c, found = oracles.gaussian(y, 0.01), {}
    for cuts in oracles.enumerate_partitions(c):
        if 5 in cuts:
            found[cuts] = oracles.structure(17, len(cuts)) + sum(c[a, b] for a, b in itertools.pairwise((0, *cuts, 18)))
    result, total = mml.segment(y, family="gaussian", known_cuts=[5]), logsumexp(-np.array([*found.values()]))
    assert result.order_length[0] == np.inf
    np.testing.assert_allclose(result.order_length[1:5], by_order(found)[:4], atol=1e-6)
    chance = [sum(np.exp(-length - total) for cuts, length in found.items() if k in cuts) for k in range(18)]
    np.testing.assert_allclose(result.cut_probability, chance, atol=1e-6)
    assert result.mml.length([12]) == pytest.approx(found[5, 12]) == result.mml.length([5, 12])
    assert (result.mml.sample(50, rng=0).cut == 5).any("change").all()


@pytest.mark.parametrize("method", ["exact", "fast"])
def test_many_known_cuts_in_a_long_series(method, tmp_path):
    y = np.random.default_rng(0).normal(6.0 * (np.arange(3000) >= 1530))
    y[1000:1010] = np.nan
    known = [*range(70, 3000, 100), 1005]
    result = mml.segment(y, family="level", method=method, known_cuts=known)
    assert list(result.cut) == sorted([*known[:-1], 1010, 1530]) and (result.cut_probability[known[:-1]] == 1).all()
    table = reloaded(result, tmp_path).mml.changes()
    assert list(table["position"][table["saving"] > 5]) == [1530] and (table["kind"] == "none").sum() >= 29


def test_a_known_cut_keeps_a_faint_step_from_passing_for_a_trend():
    rng = np.random.default_rng(0)
    found = [mml.segment(rng.normal(0.6 * (ROW >= 100)), known_cuts=100) for _ in range(5)]
    assert all(each.family == "level" and each.n_segments == 2 for each in found)


@pytest.mark.parametrize(
    ("index", "cut"),
    [
        (pd.RangeIndex(1900, 1960), 1931),
        (pd.RangeIndex(1900, 1960), 31),
        (pd.date_range("2020-01-01", periods=60), "2020-02"),
        (pd.date_range("2020-01-01", periods=60), np.datetime64("2020-02-01")),
        (pd.date_range("2020-01-01", periods=60, tz="Asia/Tokyo"), pd.Timestamp("2020-02-01").date()),
        (pd.date_range("2020-01-01", periods=60), np.array([31])),
        (pd.period_range("2000-01", periods=60, freq="M"), "2002-08"),
        (pd.Index([f"v{k}" for k in range(60)]), "v31"),
        (pd.Index(np.arange(60) / 2), 15.5),
    ],
)
def test_a_known_cut_is_a_label_or_a_position(index, cut):
    series = pd.Series(np.random.default_rng(0).normal(size=60), index)
    assert list(mml.segment(series, family="gaussian", known_cuts=cut).cut) == [31]


# Exposure and trials


@pytest.mark.parametrize("role", ["exposure", "trials"])
def test_rates_against_enumeration(role):
    rng = np.random.default_rng(0)
    e = rng.integers(5, 200, 14).astype(float)
    y = rng.binomial(e.astype(int), 0.1 + 0.15 * (np.arange(14) >= 8))

    def cost(s, t):
        total, size, b = y[s:t].sum(), e[s:t].sum(), 0.5 * e.sum() / (y.sum() + 0.5)
        if role == "trials":
            prior, posterior = stats.beta(0.5, 0.5), stats.beta(0.5 + total, 0.5 + size - total)
            likelihood = stats.binom.logpmf(y[s:t], e[s:t], 0.2)
        else:
            prior, posterior = stats.gamma(0.5, scale=1 / b), stats.gamma(0.5 + total, scale=1 / (b + size))
            likelihood = stats.poisson.logpmf(y[s:t], 0.2 * e[s:t])
        return posterior.logpdf(0.2) - prior.logpdf(0.2) - likelihood.sum()  # Bayes' rule, at any one rate

    result = mml.segment(y, family="binomial" if role == "trials" else "poisson", **{role: e})
    found = check_enumeration(result, oracles.table(cost, 14))
    assert result.message_length - result.overhead + widening(per_unit(Signal.of(y, 1), e, False)) == pytest.approx(
        found[tuple(result.cut.values)]
    )
    assert 3 < result.first_part < 15


@pytest.mark.parametrize("excess", [0, 3])
def test_a_tripled_exposure_is_no_cut(excess):
    rng, e = np.random.default_rng(0), np.where(ROW < 100, 100.0, 300.0)
    rates = (rng.gamma(0.2 * e / excess, excess) if excess else 0.2 * e for _ in range(10))
    found = [mml.segment(rng.poisson(rate), exposure=e) for rate in rates]
    assert sum(each.n_segments == 1 for each in found) >= 9
    assert sum(each.family == ("negative_binomial" if excess else "poisson") for each in found) >= 8


def test_an_exposure_with_gaps_in_any_unit(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"km": rng.uniform(10, 500, 200)}, pd.date_range("2020", periods=200))
    table["faults"] = rng.poisson(table["km"] * np.where(ROW < 120, 0.05, 0.1)).astype(float)
    table.iloc[5, 0], table.iloc[9, 1], table.iloc[11] = np.nan, np.nan, 0
    result = reloaded(mml.segment(table, exposure="km"), tmp_path)
    metres = mml.segment(table["faults"], exposure=1000 * table["km"][::-1])
    assert abs(result.cut.item() - 120) <= 1 and metres.message_length == pytest.approx(result.message_length.item())
    np.testing.assert_allclose(result.rate.squeeze(), [0.05, 0.1], rtol=0.08)
    np.testing.assert_allclose(metres.fitted, metres.rate[metres.label] * table["km"] * 1000)
    np.testing.assert_array_equal(metres.observed, table["faults"])


def test_large_counts_with_an_exposure_may_have_a_season(tmp_path):
    rng = np.random.default_rng(0)
    e = rng.uniform(1e4, 3e4, 200)
    y = rng.poisson(e * (0.1 + 0.02 * np.sin(np.pi * ROW / 6) + 0.02 * (ROW >= 130)))
    result = reloaded(mml.segment(y, exposure=e), tmp_path)
    (row,) = result.mml.changes().itertuples()
    assert (row.position, row.kind, *result.period) == (130, "rate", 12) and row.size_lower < 0.02 < row.size_upper
    assert np.abs(result.fitted / y - 1).mean() < 0.03


def test_rows_take_their_exposure_with_them():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"town": np.repeat(["A", "B"], 100), "year": 1900 + ROW % 100, "sat": rng.integers(20, 400, 200)}
    )
    table["passed"] = rng.binomial(table["sat"], np.where(ROW < 160, 0.5, 0.7))
    shuffled = table.sample(frac=1, random_state=0)
    with pytest.warns(mml.MMLWarning, match="out of order"):
        result = mml.segment(
            shuffled.drop(columns="sat"), by="town", trials=shuffled["sat"].to_numpy(), known_cuts=1930
        )
    rows = result.mml.changes().sort_values(["town", "label"])[["town", "label", "kind"]].to_numpy().tolist()
    assert rows == [["A", 1930, "none"], ["B", 1930, "none"], ["B", 1960, "rate"]]


@pytest.mark.parametrize("lazy", [False, True])
def test_a_grid_takes_an_exposure_for_each_series(lazy):
    rng = np.random.default_rng(0)
    area = xr.DataArray(rng.uniform(50, 500, (80, 3)), dims=["time", "site"])
    rate = 0.1 + 0.1 * (np.arange(80)[:, None] >= 50) * [0, 1, 0]
    cube = area.copy(data=rng.poisson(area * rate)).assign_coords(area=area)
    result = mml.segment(cube.chunk(site=2) if lazy else cube, dim="time", exposure="area", family="poisson")
    alone = mml.segment(cube[:, 1], exposure="area", family="poisson")
    assert list(result.n_segments.values) == [1, 2, 1] and result.message_length[1] == alone.message_length
    assert result.mml.changes()["size"].item() == pytest.approx(alone.mml.changes()["size"].item())


# Covariates


@pytest.mark.parametrize("family", ["regression", "regression_ar1"])
def test_covariates_against_enumeration(family):
    rng = np.random.default_rng(1)
    x = rng.normal(size=15)
    y = np.where(np.arange(15) < 8, 2, -1) * x + 0.3 * rng.normal(size=15)
    result = mml.segment(y, covariates=x, family=family, min_size=3, accuracy=1e-7)
    phi, share, width = json.loads(result.family_settings.item()).values()
    z, u = stats.zscore(x, ddof=1), stats.zscore(y, ddof=1)

    def cost(s, t):
        if phi:  # The first value alone, and then the whitened ones with a level and a coefficient.
            w, values = z[s + 1 : t] - phi * z[s : t - 1], np.r_[u[s], u[s + 1 : t] - phi * u[s : t - 1]]
            shape = np.eye(t - s)
            shape[1:, 1:] = (1 - phi) ** 2 + width**2 * np.outer(w, w)
        else:
            values, shape = u[s:t], 1 + width**2 * np.outer(z[s:t] - z[s], z[s:t] - z[s])
        density = stats.multivariate_t(np.zeros(t - s), shape + share * np.eye(t - s), df=8).logpdf(values)
        return -density - (t - s) * np.log(1e-7 / y.std(ddof=1))

    found = check_enumeration(result, oracles.table(cost, 15))
    assert result.message_length - result.overhead == pytest.approx(found[tuple(result.cut.values)], abs=1e-5)


@pytest.mark.parametrize("phi", [0, 0.8])
@pytest.mark.some(0)
def test_a_shift_in_a_covariate_is_no_cut(phi):
    rng, uncut = np.random.default_rng(0), 0
    for _ in range(10):
        x = rng.normal(5.0 * (ROW >= 100))
        uncut += mml.segment(3 + 2 * x + lfilter([1], [1, -phi], rng.normal(size=200)), covariates=x).n_segments == 1
    assert uncut >= 9


def test_coefficients_with_gaps_categories_and_an_outlier(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"price": rng.normal(1e3, 20, 200), "day": rng.choice(["work", "rest"], 200)})
    table["sold"] = rng.normal(
        5e3 + np.where(ROW < 90, -2, -4) * (table["price"] - 1e3) + 30 * (table["day"] == "work"), 5
    )
    table.loc[3, "price"], table.loc[7, "sold"], table.loc[8, "day"], table.loc[150, "sold"] = np.nan, np.nan, None, 4e3
    result = reloaded(
        mml.segment(table, covariates=["price", "day"], family="regression", outliers=True), tmp_path
    ).squeeze("column")
    assert abs(result.cut.item() - 90) <= 2 and list(result.covariate) == ["price", "day=work"] and result.outlier[150]
    rows = table[: result.cut.item()].dropna()
    plain = np.linalg.lstsq(np.c_[np.ones(len(rows)), rows["price"], rows["day"] == "work"], rows["sold"])[0]
    np.testing.assert_allclose([result.intercept[0], *result.coefficient[0]], plain, rtol=1e-6)
    assert result.fitted[7] == pytest.approx(plain @ [1, table["price"][7], table["day"][7] == "work"])
    (row,) = result.mml.changes().itertuples()
    assert (row.kind, row.of) == ("slope", "price") and row.size_lower < -2 < row.size_upper


def test_covariates_in_a_long_series_and_a_grid():
    rng = np.random.default_rng(0)
    x = rng.normal(size=6000)
    y = rng.normal(np.where(np.arange(6000) < 3700, 1, 2) * x)
    assert abs(mml.segment(y, covariates=x, method="fast").cut.item() - 3700) < 15
    cube = xr.DataArray([y[3600:3800], rng.normal(x[3600:3800])], dims=["site", "time"])
    result = mml.segment(cube, dim="time", covariates=pd.DataFrame({"x": x[3600:3800]}))
    assert list(result.mml.summary()["n_segments"]) == [2, 1] and list(result.mml.changes()["of"]) == ["x"]


COUNTS, X = [3, 0, 5, 2, 4, 1, 2, 6], np.arange(8.0) ** 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"exposure": [1, 1, -1, 1, 1, 1, 1, 1]}, "position 2.*not negative"),
        ({"exposure": [0, 1, 1, 1, 1, 1, 1, 1]}, "without exposure"),
        ({"exposure": [np.inf] * 8}, "infinite"),
        ({"exposure": [np.nan] * 8}, "has no exposure"),
        ({"exposure": [1, 2]}, "2 rows and the data 8"),
        ({"exposure": "people"}, "no column 'people'"),
        ({"exposure": 2, "family": "geometric"}, "takes no exposure"),
        ({"exposure": 2, "data": [0.5] * 8}, "takes counts"),
        ({"exposure": 2, "data": list("abababab")}, "holds categories"),
        ({"exposure": 2, "trials": 9}, "cannot be used together"),
        ({"exposure": 2, "criterion": "bic"}, "cannot use exposure="),
        ({"trials": 5}, "more successes than trials"),
        ({"trials": 7.5}, "whole numbers"),
        ({"family": "binomial"}, "needs trials="),
        ({"family": "regression"}, "needs covariates="),
        ({"covariates": {"a": X, "b": 1 - 2 * X}}, "'b' is collinear with 'a'"),
        ({"covariates": np.ones(8)}, "constant"),
        ({"covariates": np.eye(8)[:, :7]}, "needs 9"),
        ({"covariates": X, "family": "geometric"}, "takes no covariates"),
        ({"known_cuts": 8}, "not in the index"),
        ({"known_cuts": "May"}, "not in the index"),
        ({"known_cuts": 0}, "first row"),
        ({"known_cuts": [3, 4]}, "position 4 leaves a segment with under 3"),
        ({"known_cuts": 4, "n_segments": 1}, "too few"),
    ],
)
def test_what_cannot_apply_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        mml.segment(**{"data": COUNTS} | arguments)
