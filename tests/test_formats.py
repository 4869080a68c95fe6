"""Results survive netCDF whole, and those saved in a released format still open.

`python -m tests.test_formats` writes the saved files of the current format. Never rewrite those of a released one.
"""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import mml_literate as mml
from mml_literate.core.results import FORMAT, KINDS

SAVED = Path(__file__).parent / "saved"
TIMES = pd.date_range("2024-10-26", periods=60, freq="h", tz="Europe/Oslo", name="måletid")


def table():
    late, rng = np.arange(60) >= 40, np.random.default_rng(0)
    columns = {"höhe": rng.normal(10.0 * late).round(2), "состояние": pd.Categorical(np.where(late, "été", "$vinter$"))}
    return pd.DataFrame(columns, TIMES)


def epitome():
    draws = np.random.default_rng(0).normal([1, -2], 1, (500, 2))
    return mml.epitome({"μ": draws[:, 0], "σ²": draws[:, 1]}, -0.5 * ((draws - [1, -2]) ** 2).sum(axis=1), rng=0)


MAKE = {
    "segment": lambda: mml.segment(table()),
    "cluster": lambda: mml.cluster(table(), rng=0),
    "epitome": epitome,
    "codebook": lambda: mml.codebook(mml.smml.NormalNormal(2), 2),
}


def check_segment(result):
    rows = result.mml.summary()
    assert list(rows["first"]) == list(TIMES[[0, 40]]) and str(rows["first"].dt.tz) == "Europe/Oslo"
    assert list(rows["состояние: mode"]) == ["$vinter$", "été"]
    assert result.mml.length([40]) == pytest.approx(result.message_length.item())
    assert (result.mml.sample(20, rng=0).cut == 40).any("change").all()


def check_cluster(result):
    assert list(result.mml.predict(table()).label) == [0] * 40 + [1] * 20 == list(result.label)
    assert list(mml.core.results.load_labels(result.observation)) == list(TIMES)


def check_epitome(result):
    assert list(result.parameter) == ["μ", "σ²"]
    np.testing.assert_allclose(result.estimate[0], [1, -2], atol=0.3)


def check_codebook(result):
    assert result.excess.item() == pytest.approx(0.1848522962, abs=1e-9)
    np.testing.assert_allclose(result.mml.predict([-9.0, 0.0, 9.0]).estimate, result.assertion)


def check(kind, result):
    globals()[f"check_{kind}"](result)
    figure = Figure()
    assert result.mml.plot(figure).has_data() and len(result.mml.summary())
    figure.savefig(io.BytesIO(), format="raw", dpi=30)


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_result_survives(kind, tmp_path):
    result = MAKE[kind]()
    result.to_netcdf(tmp_path / "résultat.nc")
    loaded = xr.load_dataset(tmp_path / "résultat.nc")
    xr.testing.assert_identical(loaded, result)
    check(kind, loaded)


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_result_opens(kind, number):
    loaded = xr.load_dataset(SAVED / f"{kind}-format-{number}.nc")
    assert loaded.attrs["mml_format"] == number and set(loaded.variables) <= set(MAKE[kind]().variables)
    check(kind, loaded)


@pytest.mark.parametrize("kind", KINDS)
def test_a_later_format_is_refused(kind):
    later = xr.load_dataset(SAVED / f"{kind}-format-1.nc").assign_attrs(mml_format=FORMAT + 1)
    for call in (later.mml.summary, later.mml.plot, later.mml.explore):
        with pytest.raises(ValueError, match=f"format {FORMAT + 1}.*upgrade"):
            call()


if __name__ == "__main__":
    for kind, make in MAKE.items():
        if not (path := SAVED / f"{kind}-format-{FORMAT}.nc").exists():
            make().to_netcdf(path)
