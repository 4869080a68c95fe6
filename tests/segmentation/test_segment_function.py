"""What goes into `segment`, what comes out, and what is refused."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import mml_literate as mml

Y = np.random.default_rng(0).normal(np.repeat([0.0, 8.0], 30))
INDEXES = {
    "years": pd.Index(np.arange(1900, 1960), name="année"),
    "days": pd.date_range("2020-01-01", periods=60),
    "zoned": pd.date_range("2024-10-26", periods=60, freq="h", tz="Europe/Oslo", name="tid"),
    "months": pd.period_range("2020-01", periods=60, freq="M"),
    "dates": pd.Index(pd.date_range("2020-01-01", periods=60).date),
    "durations": pd.to_timedelta(np.arange(60), "s"),
    "text": pd.Index([f"$\\bad{{{59 - i}$" for i in range(60)], name="$a^$"),
    "pairs": pd.MultiIndex.from_product([range(6), range(10)]),
    "repeats": pd.Index(np.arange(60) // 2, name="order"),
    "unsigned": pd.Index(np.arange(60, dtype=np.uint8), name="m/s"),
}


def drawn(result):
    figure = Figure()
    result.mml.plot(figure)
    figure.savefig(io.BytesIO(), format="raw", dpi=30)
    return figure


@pytest.mark.parametrize("name", INDEXES)
def test_labels_come_back_and_survive_netcdf(name, tmp_path):
    index = INDEXES[name]
    result = mml.segment(pd.Series(Y, index, name="höhe $x^$"))
    expected = {"months": lambda label: label.to_timestamp(), "dates": pd.Timestamp, "pairs": str}.get(
        name, lambda label: label
    )
    assert list(result.cut) == [30] and result.mml.summary()["first"][1] == expected(list(index)[30])
    assert result.cut_label.values[0] == result[result.attrs["dim"]].values[30]
    result.to_netcdf(tmp_path / "result.nc")
    loaded = xr.load_dataset(tmp_path / "result.nc")
    xr.testing.assert_identical(loaded, result)
    assert loaded.mml.length([30]) == pytest.approx(result.message_length.item()) and len(drawn(loaded).axes) == 3


def test_a_mixed_table_survives_netcdf(tmp_path):
    table = pd.DataFrame({"höhe": Y, "n": (Y > 4) * 3, "état": np.where(Y > 4, "été", "$x^$"), "on": Y > 1})
    table.loc[5, "état"] = None
    result = mml.segment(table)
    result.to_netcdf(tmp_path / "result.nc")
    loaded = xr.load_dataset(tmp_path / "result.nc")
    xr.testing.assert_identical(loaded, result)
    assert list(loaded.mml.summary()["état: mode"]) == ["$x^$", "été"] and len(drawn(loaded).axes) == 6
    assert loaded.state.values[int(loaded.observed.sel(column="on")[-1])] == "True"
    assert loaded.mml.length([30]) == pytest.approx(result.message_length.item())


def test_no_cut_survives_netcdf(tmp_path):
    result = mml.segment(pd.Series(Y[:30], INDEXES["zoned"][:30]))
    result.to_netcdf(tmp_path / "result.nc")
    assert result.cut.size == 0 and xr.load_dataset(tmp_path / "result.nc").identical(result)


def test_every_container_gives_the_same_cuts_and_is_left_alone():
    frozen = Y.copy()
    frozen.flags.writeable = False
    forms = [
        list(Y),
        tuple(Y),
        frozen,
        Y[::-1].copy()[::-1],
        Y.astype(">f8"),
        Y[:, None],
        pd.Series(Y),
        xr.DataArray(Y, dims="t"),
    ]
    lengths = {mml.segment(form).message_length.item() for form in forms}
    assert len(lengths) == 1 and np.array_equal(frozen, Y)
    result = mml.segment(forms[-1])
    assert not np.shares_memory(result.observed.values, Y)


def test_joint_dimensions_share_their_cuts():
    cube = xr.DataArray(np.stack([Y, -Y * 100]), {"probe": ["a", "b"], "t": np.arange(60) * 0.5})
    result = mml.segment(cube, joint="probe")
    assert list(result.cut_label) == [15.0] and list(result.column) == ["a", "b"]
    assert result.message_length == mml.segment(cube.T.to_pandas()).message_length


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([], {}, "empty"),
        (np.empty((5, 0)), {}, "empty"),
        (xr.DataArray(np.empty(0), dims="t"), {}, "empty"),
        ([1.0, np.inf, 2], {}, "infinite at position 1"),
        ([np.nan, None], {}, "Every value is missing"),
        (np.zeros((3, 3, 3)), {}, "shape"),
        (3.0, {}, "must be a list"),
        ("data.csv", {}, "mml.read"),
        ([[1, 2], [3]], {}, "Row 1"),
        ([1.0, "x", 2.0], {}, "'x' at position 1"),
        (np.array([1j, 2]), {}, "real numbers"),
        (pd.Series(Y, np.arange(60)[::-1]), {}, "not sorted"),
        (pd.Series(Y[:3], [0, np.nan, 2]), {}, "index is nan at position 1"),
        (pd.DataFrame({"when": INDEXES["days"], "until": INDEXES["days"]}), {}, "set_index"),
        ([f"state {i}" for i in range(300)], {}, "300 distinct values"),
        (Y, {"family": "normal"}, "choose from"),
        (Y, {"family": 3}, "family must be"),
        (Y, {"family": "poisson"}, "whole numbers"),
        (Y, {"family": {"z": "level"}}, "names the column 'z'"),
        (["a", "b"], {"family": "gaussian"}, "holds categories"),
        (Y, {"n_segments": 21}, "at most 20"),
        (Y, {"n_segments": 0}, "at least 1"),
        (Y, {"n_segments": 2.5}, "whole number"),
        (Y, {"n_segments": 5, "max_segments": 4}, "above max_segments"),
        (Y, {"accuracy": 0}, "above 0"),
        (Y, {"method": "pelt"}, "choose from"),
        (Y, {"family": "gaussian", "min_size": 2}, "min_size"),
        (Y, {"dim": "t"}, "DataArray"),
        (xr.DataArray(np.zeros((3, 3))), {}, "dim="),
        (xr.DataArray(Y, dims="t"), {"dim": "time"}, "'time'"),
        (np.broadcast_to(0.0, 10**9), {}, "limit"),
        (np.zeros(2_000_000), {"method": "exact"}, "method='fast'"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mml.segment(data, **options)


def test_a_broken_family_is_named():
    class Logs(mml.segmentation.Family):
        def statistics(self, y):
            return [y]

        def length(self, n, total):
            return np.log(total)

    with pytest.raises(ValueError, match="'Logs' gave a length of NaN"):
        mml.segment(Y, family=Logs)


def test_warnings_for_degrees_and_for_an_empty_column():
    with pytest.warns(mml.MMLWarning, match="radians"):
        mml.segment(Y * 30, family="von_mises")
    with pytest.warns(mml.MMLWarning, match="missing in 'b'"):
        assert list(mml.segment({"a": Y, "b": Y * np.nan}).cut) == [30]


def test_plot_draws_the_levels_on_the_users_axes():
    ax = Figure().subplots()
    result = mml.segment(Y)
    assert result.mml.plot(ax) is ax
    np.testing.assert_allclose(ax.lines[1].get_ydata()[[0, 3]], result.mu)


def test_import_is_light():
    code = "import sys, mml_literate; print([*{'matplotlib', 'ipywidgets', 'sklearn', 'dask'} & {*sys.modules}])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
