"""Under `by=`, series whose times do not overlap take memory by their rows, and behave as plain arrays."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mml_literate as mml
from mml_literate.core import ragged
from mml_literate.io.cli.report import as_json, as_text, labelled_rows
from mml_literate.segmentation import by


def runs(count, size=30):
    run, step = np.divmod(np.arange(count * size), size)
    x = np.random.default_rng(0).normal(9.0 * (run % 100 == 1) * (step >= 20))
    return pd.DataFrame({"run": run, "x": x}, pd.date_range("2020", periods=x.size, freq="min", name="time"))


@pytest.fixture(scope="module")
def pair():
    table = runs(6).assign(state=lambda table: np.where(table["x"] > 0, "on", "off"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ragged, "_SMALL", 0)
        return mml.segment(table, by="run"), patch.undo() or mml.segment(table, by="run")


POINTS = {"run": xr.Variable("k", [1, 1, -1, 0]), "time": xr.Variable("k", [31, 5, -1, 0])}


@pytest.mark.parametrize(
    "part",
    [
        lambda result: result,
        lambda result: result.sel(run=1),
        lambda result: result.isel(run=[4, 1, 1], time=slice(None, None, -7), column=0),
        lambda result: result.isel(time=[-1, 40, 3], column=[1, 0]),
        lambda result: result.isel(run=-1, time=-1, column=-1),
        lambda result: result.isel(run=[]),
        lambda result: result.isel(POINTS),
        lambda result: result.transpose("column", "time", ...).isel(run=slice(1, 3)),
        lambda result: pickle.loads(pickle.dumps(result)).copy(deep=True),
        lambda result: result["fitted"].chunk(run=2).mean("run").to_dataset(),
    ],
)
def test_any_part_is_that_of_the_plain_arrays(pair, part):
    assert pair[0].nbytes < pair[1].nbytes / 2
    xr.testing.assert_identical(part(pair[0]).compute(), part(pair[1]).compute())


def test_saving_writing_and_the_views(pair, tmp_path):
    lazy, plain = pair
    lazy.to_netcdf(tmp_path / "runs.nc", engine="h5netcdf")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "runs.nc"), plain)
    assert as_json(lazy) == as_json(plain) and repr(lazy.sel(run=1).mml) == repr(plain.sel(run=1).mml)
    assert lazy.mml.plot().lines[0].get_ydata() == pytest.approx(plain["cut_probability"].sum("run").values)
    (copy := lazy.copy(deep=True))["label"][0, 0] = 7
    assert (copy["label"][0, 0], lazy["label"][0, 0]) == (7, 0)


def test_memory_grows_with_the_rows(monkeypatch):
    table, kept = runs(400), {}
    one = by._one  # Two searches stand in for all.
    monkeypatch.setattr(by, "_one", lambda f, job: kept.get(k := job[0] == "1") or kept.setdefault(k, one(f, job)))
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    mml.segment(table[:60], by="run").mml.plot()
    tracemalloc.start()
    try:
        result = mml.segment(table, by="run")
        text, rows, _ = as_text(result), labelled_rows(table, result), result.mml.plot()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * result["fitted"].size / 3  # A third of one variable in full.
    assert "400 series, of which 1 changed" in text and np.flatnonzero(rows["label"]).tolist() == list(range(50, 60))
