"""The sentences and the table of changes say what the rows show."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mml_literate as mml


def told(data, **options):
    result = mml.segment(data, **options)
    return result.mml.changes(), result.mml.sentences()


def trading_hours(rng):
    times = pd.date_range("2024-01-01", periods=48 * 20, freq="30min")
    times = times[times.indexer_between_time("9:30", "15:30")]
    day = np.resize((np.arange(13) - 6.0) ** 2, times.size)
    return pd.Series(rng.normal(100 + 2 * day + 28 * (np.arange(times.size) >= 130), 3), times), 130


def working_days(rng):
    days = pd.bdate_range("2024-01-01", periods=200)
    return pd.Series(rng.normal(np.resize([130, 100, 95, 100, 140], 200) + np.repeat([0, 20], 100), 3), days), 100


def solar(rng):
    sun = np.maximum(np.sin(np.pi * (np.arange(480) - 6) / 12), 0)
    return pd.Series((sun * rng.normal(np.repeat([50, 25], 240), 2)).round(1)), 240


def launch(rng):
    return pd.Series(np.r_[np.zeros(50), rng.normal(80, 10, 70).round()]), 50


@pytest.mark.parametrize("make", [trading_hours, working_days, solar, launch])
def test_levels_are_those_of_the_observed_rows(make):
    y, cut = make(np.random.default_rng(0))
    (row,) = told(y)[0].itertuples()
    assert row.kind in ("level", "rate") and abs(row.position - cut) <= 7  # In the dark, any hour will do.
    cut = row.position
    np.testing.assert_allclose([row.before, row.after], [y[:cut].mean(), y[cut:].mean()], rtol=0.03, atol=0.01)


def test_an_outage_goes_to_nothing():
    t = np.arange(24 * 14)
    y = np.random.default_rng(0).poisson(300 + 200 * np.sin(np.pi * t / 12)) * (np.abs(t - 150) > 6)
    down, up = told(y)[0].itertuples()
    assert down.before == pytest.approx(415, rel=0.1) and 0 <= down.after < 5 and 0 <= up.before < 5


def test_an_ignored_step_neither_hides_a_large_one_nor_comes_back():
    rng = np.random.default_rng(0)
    y = rng.normal(np.repeat([100, 92, 106], 100))
    table, said = told(y, min_change="10%")
    assert list(table["position"]) == [200] and table["relative"][0] == pytest.approx(0.152, abs=0.005)
    assert said[0].startswith("One change of at least 10%") and table["also"][0] == ""
    both = pd.DataFrame(
        {"a": rng.normal(np.repeat([100, 105, 105], 100)), "b": rng.normal(np.repeat([10, 10, 20], 100))}
    )
    assert list(told(both, min_change="10%")[0]["kind"]) == ["none", "level"]


def test_a_percentage_of_spread_is_of_the_spread():
    y = np.random.default_rng(0).normal(100, np.repeat([1, 3], 100))
    assert told(y, only="spread", min_change="50%")[1][0].startswith("One change in spread of at least 50%")
    assert told(y, only="spread", min_change="400%")[1][0].startswith("No change in spread")


@pytest.mark.parametrize("step", [0, 3])
def test_a_known_cut_is_headed_as_a_change_only_if_it_is_wanted(step):
    said = told(np.random.default_rng(0).normal(np.repeat([100, 100 + step], 50)), known_cuts=[50], min_change="10%")[1]
    assert said[0].startswith("No change of at least 10%") and "was given" in said[1]


def test_a_known_cut_keeps_an_effect_that_is_there():
    t = np.arange(84)
    table = told(np.random.default_rng(0).normal(50 + 0.05 * t + 5 * (t >= 48), 2), known_cuts=[48])[0]
    assert table["kind"][0] == "level" and table["size_lower"][0] > 0


@pytest.mark.parametrize("family", ["auto", "regression"])
def test_a_dummy_that_is_constant_on_one_side_leaves_the_level_sure(family):
    rng, t = np.random.default_rng(0), np.arange(200)
    holiday = (t % 10 == 0) & (t < 100)
    y = rng.normal(100 + 20 * holiday + 15 * (t >= 100))
    (row,) = told(y, covariates={"holiday": 1.0 * holiday}, family=family)[0].itertuples()
    assert row.kind == "level" and 14 < row.size_lower < 15 < row.size_upper < 16


@pytest.mark.parametrize("rows", ["missing", "absent"])
def test_the_interval_of_a_change_in_a_gap_spans_it(rows):
    days = pd.date_range("2024-01-01", periods=260)
    y = pd.Series(np.random.default_rng(0).normal(np.repeat([0, np.nan, 8], [100, 60, 100])), days)
    table, said = told(y if rows == "missing" else y.dropna())
    assert (table["earliest"][0], table["latest"][0]) == (days[100], days[160])
    assert "2024-04-10 to 2024-06-09 for its date" in said[1]


def test_the_largest_changes_are_told_first_and_faint_ones_not_at_all():
    levels = np.cumsum([100, 7, 2000, -7, -1500, 7, -7, 900])
    table, said = told(np.random.default_rng(0).normal(np.repeat(levels, 60)))
    assert len(table) == 7 and [re.search(r"position (\d+)", each)[1] for each in said[1:4]] == ["120", "240", "420"]
    assert said[4] == "These are the 3 largest; the table of changes has all 7."


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 999),
    noise=st.sampled_from(["normal", "skewed", "counts"]),
    season=st.sampled_from([0.0, 0.3]),
    factor=st.sampled_from([0.5, 1.6]),
    options=st.sampled_from([{}, {"scale": "log"}, {"scale": "sqrt"}, {"min_change": "10%"}, {"known_cuts": [60]}]),
)
def test_the_answer_agrees_with_the_rows_the_units_and_itself(seed, noise, season, factor, options):
    rng = np.random.default_rng(seed)
    mean = np.repeat([200, 200 * factor], 60) * (1 + season * np.sin(np.pi * np.arange(120) / 6))
    y = {"normal": rng.normal(mean, 8), "skewed": mean * rng.lognormal(0, 0.1, 120), "counts": rng.poisson(mean)}[noise]
    table, said = told(y, **options)
    count = int((table["kind"] != "none").sum())
    assert said[0].startswith("One change" if count == 1 else f"{count} changes")
    assert not any(re.search(r"\b(nan|inf)\b", each) for each in said)
    steps = table[table["kind"].isin(["level", "rate"])]
    assert steps[["before", "after"]].stack().between(y.min(), y.max()).all()
    assert ((table["size_lower"] <= table["size"]) & (table["size"] <= table["size_upper"])).all()
    main = steps.loc[steps["importance"].idxmax()]
    np.testing.assert_allclose([main["before"], main["after"]], [y[:60].mean(), y[60:].mean()], rtol=0.08)
    low = re.search(r"(?:are|size is) (\S+) to", said[1])[1]
    assert float(low) == pytest.approx(main["size_lower"], abs=0.51)
    if noise != "counts":
        names = ["before", "after", "size_lower", "size_upper"]
        np.testing.assert_allclose(told(y * 1000, **options)[0][names], 1000 * table[names], rtol=1e-3)


def test_an_ignored_switch_hides_no_large_one():
    y = np.random.default_rng(0).normal(np.repeat([5, 120, 5, 120, 60, 5], 30), 2)
    table, said = told(y, recurring=True, min_change=80)
    assert list(table["position"]) == [30, 60, 90] and said[0].startswith("3 changes of at least 80")
    np.testing.assert_allclose(table["size"], [115, -115, 115], atol=2)


def test_a_known_cut_with_no_effect_keeps_the_interval_that_its_rows_allow():
    row = told(np.random.default_rng(1).normal(np.repeat([10, 14], [90, 30])), known_cuts=[30])[0].iloc[0]
    assert row["kind"] == "none" and row["size_lower"] < -0.3 and row["size_upper"] > 0.3


def test_growth_is_no_step_where_a_coefficient_changes():
    rng, t = np.random.default_rng(3), np.arange(120)
    price = rng.normal(10, 1, 120)
    y = np.exp(rng.normal(6 + 0.005 * t - np.where(t < 60, 0.1, 0.2) * (price - 10), 0.03))
    (row,) = told(y, covariates={"price": price})[0].itertuples()
    assert (row.kind, row.of, row.also) == ("slope", "price", "")
