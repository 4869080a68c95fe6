"""Jumps, slow steps, cuts in a few columns, and events."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.special import logsumexp

import mml_literate as mml
from mml_literate.io.cli.command import main
from mml_literate.segmentation.families.base import Signal
from mml_literate.segmentation.families.dynamics import Design, Dynamics, Past, leap_lengths
from mml_literate.segmentation.families.linear import linear_lengths, summaries
from mml_literate.segmentation.families.noise import Noise, bound


def reopened(result, folder):
    """The result from a file, after checking that its model can be made again."""
    result.to_netcdf(folder / "result.nc")
    result = xr.load_dataset(folder / "result.nc")
    parts = result.mml.parts()
    assert parts.message_length == pytest.approx(result.message_length.item())
    assert parts.second_part == pytest.approx(result.second_part.item())
    assert np.allclose(parts.fitted, result.fitted)
    return result


@pytest.mark.parametrize("own_scale", [False, True])
def test_a_first_value_costs_just_its_step(own_scale):
    past = Past(Signal.of(np.random.default_rng(0).normal(size=30).cumsum(), 1e-4))
    design = Design(past, Dynamics(drift=0.05, jump=2.0, own_scale=own_scale, leap=0.4))
    points = design.points(bound(Noise(variances=(0.01,)), past.y, np.ones(30)))[0]
    lengths = linear_lengths(summaries(points, np.arange(31), False), design.precisions, design.dynamics.shape)
    assert np.allclose(lengths[1:], leap_lengths(np.diff(past.y), 0.4) - np.log(past.step), atol=1e-3)


def test_many_jumps_are_cuts(tmp_path):
    rng, t = np.random.default_rng(5), np.arange(600)
    steps = rng.normal(size=600) + (t % 30 == 15) * rng.normal(0, 150, 600)
    result = reopened(mml.segment(steps.cumsum()), tmp_path)
    assert set(t[np.abs(steps) > 10]) <= set(result.cut.values) <= set(t[15::30])


def test_slow_steps_are_one_cut_each(tmp_path):
    y = np.convolve(np.random.default_rng(0).normal(np.repeat([0, 12, 3, -20, -8, 9], 50)), np.ones(5) / 5, "valid")
    y[20] = np.nan
    result = reopened(mml.segment(y), tmp_path)
    assert list(result.cut.values) == [48, 98, 148, 198, 248] and result.ramp.sum() == 20
    assert "steps that take a few rows" in str(result.mml)
    assert list(mml.segment(y, min_change=15).cut.values) == [148, 248]


@pytest.fixture(scope="module")
def table():
    values = np.random.default_rng(0).normal(size=(120, 6))
    values[40:, [1, 2]] += 3
    values[80:, 4] += 6
    return pd.DataFrame(values, columns=list("abcdef"))


def changed(result):
    return result.mml.changes().query("kind != 'none'").groupby("position")["column"].sum().to_dict()


def test_a_cut_names_its_columns(table, tmp_path):
    result = reopened(mml.segment(table), tmp_path)
    assert changed(result) == {40: "bc", 80: "e"}
    assert np.ptp(result.fitted.sel(column="a").values) == 0 and np.ptp(result.mu.sel(column="e").values[:2]) == 0
    assert result.order_probability[2] > 0.8 and result.mml.length([40]) > result.message_length + 20
    assert np.median(result.mml.sample(50, rng=0).n_segments) == 3 and result.mml.regimes().regime.nunique() == 3
    assert -logsumexp(-result.order_length) < result.message_length


def test_named_columns_go_with_other_options(table):
    assert changed(mml.segment(table, min_change=4.5)) == {80: "e"}
    assert changed(mml.segment(table, known_cuts=[20])) == {40: "bc", 80: "e"}
    with pytest.warns(mml.MMLWarning, match="binds"):
        assert mml.segment(table, max_segments=2).cut.size == 1
    grid = mml.segment(xr.DataArray(table.values[None], dims=["x", "t", "c"]), dim="t", joint="c")
    assert changed(grid) == {40: "12", 80: "4"}


@pytest.fixture(scope="module")
def dates():
    gaps = np.random.default_rng(0).exponential(np.repeat([3, 1], 150))
    return pd.Timestamp("2020-01-01") + pd.to_timedelta(gaps.cumsum(), "D")


FORMS = {
    "tied and shuffled": lambda dates: pd.Series(dates.normalize()).sample(frac=1, random_state=0),
    "zoned, with a gap": lambda dates: pd.Series([*dates.tz_localize("UTC").tz_convert("Europe/Paris"), pd.NaT]),
    "text": lambda dates: list(dates.strftime("%Y-%m-%d")),
}


@pytest.mark.parametrize("form", FORMS)
def test_dates_alone_are_events(dates, form, tmp_path):
    result = reopened(mml.segment(FORMS[form](dates)), tmp_path)
    assert result.observed.sum() == 300 and np.allclose(result.rate, [1 / 3, 1], rtol=0.2)
    assert abs(result.cut_label.values[0] - dates[150]) < pd.Timedelta(days=25)
    assert "300 events by the day" in str(result.mml)


def test_events_by_name_and_with_a_known_cut(dates):
    table = pd.DataFrame({"when": dates.append(dates[:150]), "who": ["a"] * 300 + ["b"] * 150})
    result = mml.segment(table, by="who", family="poisson")
    assert list(result.n_segments) == [2, 2] and list(result.observed.sum("when")) == [300, 150]
    known = mml.segment(dates, known_cuts=dates[50], family="poisson")
    assert known.cut_label.values[0] == dates[50].normalize()


def test_a_file_of_dates(dates, tmp_path, capsys):
    pd.DataFrame({"when": dates.strftime("%Y-%m-%d")}).to_csv(tmp_path / "dates.csv", index=False)
    assert main(["segment", str(tmp_path / "dates.csv"), "--out", str(tmp_path / "out.csv")]) == 0
    assert "One change in events" in capsys.readouterr().out
    rows = pd.read_csv(tmp_path / "out.csv")
    assert rows["events"].sum() == 300 and set(rows["label"]) == {0, 1}


def test_events_refuse_what_they_cannot_use(dates):
    with pytest.raises(ValueError, match="two different dates"):
        mml.segment(dates[[0, 0]])
    with pytest.raises(ValueError, match="no exposure"):
        mml.segment(dates, exposure=2)
