"""Results as files, pictures and expectations, and from threads and forks."""

import io
import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import mml_literate as mml
from tests.mmc import oracles

DRAWS, LOG_LIKELIHOOD = oracles.two_modes(2, 9, np.random.default_rng(0), 600, share=0.5)
MODELS = [{"at": row} for row in DRAWS]
TIMES = pd.date_range("2024-03-30", periods=60, freq="h", tz="Europe/Zurich", name="Zeit/é $_$")
SERIES = pd.Series(np.random.default_rng(0).normal(size=60).round(1) + 4 * (np.arange(60) >= 30), TIMES)


def make(kind):
    if kind == "parameters":
        draws = pd.DataFrame(DRAWS, columns=["σ² $_$", "weight"])
        return mml.epitome(draws, LOG_LIKELIHOOD, log_prior=oracles.box_prior(50), rng=0)
    if kind == "one parameter":
        return mml.epitome(DRAWS[:, 0], LOG_LIKELIHOOD(DRAWS), method="two-phase", burn_in=50)
    if kind == "models":
        return mml.epitome(MODELS, DRAWS, burn_in=10, rng=0)
    series = {"cuts": SERIES, "text labels": SERIES.set_axis([f"é{i}" for i in range(60)]), "no cuts": np.ones(5)}[kind]
    return mml.epitome(mml.mmc.sample_change_points(series, 20_000, rng=0), rng=0)


@pytest.mark.parametrize("kind", ["parameters", "one parameter", "models", "cuts", "text labels", "no cuts"])
def test_a_loaded_result_is_whole_and_plots(kind, tmp_path):
    result = make(kind)
    result.to_netcdf(tmp_path / "é.nc")
    loaded = xr.load_dataset(tmp_path / "é.nc")
    xr.testing.assert_identical(loaded, result)
    pd.testing.assert_frame_equal(loaded.mml.summary(), result.mml.summary())
    assert loaded.weight.sum() == pytest.approx(1) and np.all(np.diff(loaded.weight) <= 1e-12)
    np.testing.assert_allclose(np.bincount(loaded.label + 1)[1:] / loaded.sizes["draw"], loaded.posterior_mass)
    figure = Figure()
    assert loaded.mml.plot(figure).lines
    figure.savefig(io.BytesIO(), dpi=30)
    ax = Figure().subplots()
    assert loaded.mml.plot(ax, region=loaded.sizes["region"] - 1) is ax
    with pytest.raises(ValueError, match="region must be"):
        loaded.mml.plot(ax, region=99)


def test_cut_labels_keep_their_time_zone():
    assert TIMES[30].isoformat() in [time.isoformat() for time in make("cuts").mml.summary().cut_labels[0]]


def test_expectations_of_parameters():
    result = make("parameters")
    found = result.mml.expectation(np.square)
    np.testing.assert_allclose(found["sample"], np.mean(DRAWS**2, axis=0))
    np.testing.assert_allclose(found.sample_sd, np.std(DRAWS**2, axis=0))
    np.testing.assert_allclose(found.sample_error, found.sample_sd / np.sqrt(600), rtol=0.4)
    np.testing.assert_allclose(found.error, result.weight.values @ result.estimate.values**2 - found["sample"])
    assert result.mml.expectation()["sample"].sel(parameter="weight") == pytest.approx(DRAWS[:, 1].mean())
    with pytest.raises(ValueError, match="one row for each"):
        result.mml.expectation(np.sum)


def test_expectations_of_models():
    result = make("models")
    found = result.mml.expectation(lambda many: [model["at"][0] for model in many], models=MODELS)
    assert found["sample"] == pytest.approx(DRAWS[10:, 0].mean())
    assert found.epitome == pytest.approx(result.weight.values @ DRAWS[result.estimate_draw, 0])
    with pytest.raises(ValueError, match="the 600 models"):
        result.mml.expectation()


def test_expectations_of_change_points():
    result = make("cuts")
    curves = [oracles.fit(SERIES.to_numpy(), row[row > 0], 0)[0] for row in result.draw_cut.values]
    found = result.mml.expectation()
    np.testing.assert_allclose(found["sample"], np.mean(curves, axis=0))
    np.testing.assert_allclose(found.epitome, result.weight @ result.fitted)
    assert result.mml.expectation(lambda many: many.n_segments)["sample"] == pytest.approx(
        1 + (result.draw_cut > 0).sum() / 200
    )


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_and_forks_give_the_same_result():
    kinds = ["parameters", "cuts", "one parameter"] * 2
    expected = list(map(make, kinds))
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(make, kinds))
    with multiprocessing.get_context("fork").Pool(1) as pool:
        forked = pool.map_async(make, kinds).get(60)
    for one, other in zip(expected * 2, threaded + forked, strict=True):
        xr.testing.assert_identical(one, other)
