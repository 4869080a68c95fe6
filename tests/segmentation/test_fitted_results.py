"""All that a result offers works under each fitted family, before and after saving.

`python -m tests.segmentation.test_fitted_results` writes the saved result, if it is missing.
"""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import mml_literate as mml

FAMILIES = ["mixture", "drift", "autoregressive", "rhythm", "histogram", "correlated"]
SAVED = Path(__file__).parents[1] / "saved" / "segment-fitted-format-1.nc"
T = np.arange(300)


def table():
    """Skewed and correlated columns with gaps, at uneven times."""
    rng = np.random.default_rng(0)
    x = rng.lognormal(0, 0.7, 300) + 4 * (T >= 180)
    frame = pd.DataFrame({"x": x, "y": x + rng.standard_t(3, 300)}, rng.uniform(0.5, 2, 300).cumsum())
    return frame.mask(rng.random(frame.shape) < 0.05)


def everything():
    rng = np.random.default_rng(0)
    x = rng.lognormal(0, 0.7, 300) + 4 * (T >= 180)
    columns = {"x": x, "y": x + rng.normal(0, 0.2, 300), "held": rng.normal(size=100).repeat(3)}
    return mml.segment(pd.DataFrame(columns | {"cycle": rng.normal(4 * np.sin(np.pi * T / 6))}).round(3))


def check(result):
    (cut,) = result.cut.values
    assert abs(cut - 180) <= 2 and result.cut_lower[0] <= cut <= result.cut_upper[0]
    for order in (1, 2, 3):
        assert result.mml.length(result.mml.partition(order)) == pytest.approx(result.best_length[order - 1].item())
    assert result.cut_probability.sum().item() == pytest.approx(
        (result.order_probability @ (result.order - 1)).item(), abs=1e-6
    )
    drawn = (result.mml.sample(400, rng=0).cut == cut).any("change").mean()
    assert drawn == pytest.approx(result.cut_probability[cut].item(), abs=0.1)
    assert np.isfinite(result.fitted).all() and len(result.mml.summary()) == 2
    figure = Figure()
    assert result.mml.plot(figure).has_data()
    figure.savefig(io.BytesIO(), format="raw", dpi=30)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.some(3)
def test_a_named_family_through_saving(family, tmp_path):
    result = mml.segment(table(), family=family, method="exact")
    assert list(result.family) == [family] * 2 and 3 < np.diff(result.mu[:, 0]).item() < 5
    result.to_netcdf(tmp_path / "result.nc")
    loaded = xr.load_dataset(tmp_path / "result.nc")
    xr.testing.assert_identical(loaded, result)
    check(loaded)


def test_a_saved_result_with_noise_season_and_holds_keeps_its_lengths():
    loaded = xr.load_dataset(SAVED)
    assert {"mixture", "correlated"} <= set(loaded.family.values) and loaded.held.any() and loaded.seasonal.any()
    check(loaded)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.some(2)
def test_a_named_family_on_a_grid_with_a_fixed_order_and_in_other_units(family):
    y = table()["x"].to_numpy()
    grid = mml.segment(xr.DataArray([y, 1e9 - 1e6 * y, 7 + y / 1e6], dims=["site", "time"]), dim="time", family=family)
    assert (grid.label == grid.label[0]).all() and (grid.label[:, 183] > grid.label[:, 177]).all()
    assert mml.segment(y, family=family, n_segments=4).cut.size == 3


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("y", [[7.5] * 40, T[:12] % 2, [0] * 30 + [1] + [0] * 30])
def test_a_named_family_with_nothing_to_fit(family, y):
    result = mml.segment(y, family=family)
    assert np.isfinite(result.message_length) and np.isfinite(result.fitted).all() and result.n_segments <= 3


def test_a_list_compares_fitted_families_with_rivals():
    result = mml.segment(table()["x"], family=["level", "mixture"])
    assert result.family == "mixture" and set(result.rival.values) == {"level", "mixture"}


@pytest.mark.parametrize(("y", "message"), [([1.0, 2, 3], "has 3 values.*needs 12"), (list("ab") * 9, "categories")])
def test_what_cannot_be_fitted(y, message):
    with pytest.raises(ValueError, match=message):
        mml.segment(y, family="drift")


def test_draws_under_a_fitted_family_have_an_epitome():
    draws = mml.segment(table()["x"].dropna(), family="mixture").mml.sample(100, rng=0)
    with pytest.warns(mml.MMLWarning):
        assert mml.epitome(draws, rng=0).weight.sum() == pytest.approx(1)


if __name__ == "__main__" and not SAVED.exists():
    everything().to_netcdf(SAVED)
