"""The table of changes, the two parts, regimes and sentences."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy import stats
from scipy.signal import lfilter

import mml_literate as mml
from mml_literate.core.results import KINDS

SAVED, ROW = Path(__file__).parent.parent / "saved", np.arange(400)
LATE = ROW >= 200


def swing(rng, phi):
    return lfilter([1], [1, -phi], rng.normal(size=400))


def pair(rng):
    a, b = rng.normal(size=(2, 400))
    return pd.DataFrame({"a": a, "b": np.where(LATE, 0.8, -0.8) * a + 0.6 * b})


CHANGES = {
    "step": (lambda rng: rng.normal(2.0 * LATE), "level", 2),
    "huge": (lambda rng: 1e200 * rng.normal(2.0 * LATE), "level", 2e200),
    "step in a trend": (lambda rng: rng.normal(0.05 * ROW - 4 * LATE), "level", -4),
    "step in a walk": (lambda rng: rng.normal(size=400).cumsum() + 15 * LATE, "level", 15),
    "step in skewed noise": (lambda rng: rng.lognormal(size=400) + LATE, "level", 1),
    "bend": (lambda rng: rng.normal(0.05 * (ROW - 200) * LATE), "slope", 0.05),
    "running total": (lambda rng: rng.normal(5 + 15 * LATE, 3).cumsum(), "slope", 15),
    "spread": (lambda rng: rng.normal(0, 1 + 2 * LATE), "spread", 2),
    "counts": (lambda rng: rng.poisson(1 + 2 * LATE), "rate", 2),
    "categories": (lambda rng: np.where(rng.random(400) < 0.2 + 0.5 * LATE, "on", "off"), "rate", 0.5),
    "rhythm": (lambda rng: np.where(LATE, swing(rng, -0.6), swing(rng, 0.6)), "rhythm", -1.2),
    "correlation": (pair, "correlation", 1.6),
}


@pytest.mark.parametrize("name", CHANGES)
def test_each_kind_of_change_is_named_and_measured(name):
    make, kind, size = CHANGES[name]
    # In this walk a memory of 0.95 with a second cut is 0.3 nit shorter than the drift, whose table is tested here.
    result = mml.segment(make(np.random.default_rng(0)), family="drift" if name == "step in a walk" else "auto")
    table = result.mml.changes()
    (row,) = table[table["kind"] != "none"].itertuples()
    assert (row.kind, row.also) == (kind, "") and abs(row.size - size) < row.size_upper - row.size_lower < abs(size)
    assert (
        row.earliest - 3 <= 200 <= row.latest + 3
        and row.probability > 0.95
        and kind.replace("rate", "") in repr(result.mml)
    )
    assert table["saving"].sum() == pytest.approx(result.mml.length([]) - result.message_length.item())
    xr.testing.assert_allclose(
        result.mml.parts().drop_attrs(), result[list(result.mml.parts())].drop_attrs(), rtol=1e-7
    )
    assert 5 < result.first_part < 100


@pytest.mark.some(0)
def test_intervals_cover_generated_steps():
    rng, covered = np.random.default_rng(0), []
    for size, cut in zip(rng.uniform(1, 3, 200), rng.integers(30, 70, 200), strict=True):
        table = mml.segment(rng.normal(size * (np.arange(100) >= cut)), family="level").mml.changes()
        if len(table) == 1:
            row = table.iloc[0]
            covered.append([row.size_lower < size < row.size_upper, row.earliest <= cut <= row.latest])
    assert len(covered) > 180 and all(0.92 <= share <= 0.99 for share in np.mean(covered, axis=0))


def test_an_interval_belongs_to_its_own_cut():
    for family, widest in [("gaussian", 10), ("auto", 45)]:
        table = mml.segment(mml.datasets.lake(), family=family).mml.changes()
        assert (table["latest"] - table["earliest"]).max() < widest


def test_the_papers_second_part_is_the_likelihood_and_a_nit_for_each_segment():
    nile = mml.datasets.nile()
    result = mml.segment(nile, family="gaussian", n_segments=2)
    plain = -stats.norm.logpdf(nile, result.mu[result.label], result.sigma[result.label]).sum()
    assert result.second_part == pytest.approx(plain + 2, abs=0.01)


def test_the_defaults_second_part_is_the_average_over_the_posterior():
    rng = np.random.default_rng(0)
    y = rng.normal(size=30)
    result = mml.segment(y, family=mml.segmentation.Regression(), n_segments=1, accuracy=1e-6)
    z = stats.zscore(y, ddof=1)
    variance = stats.invgamma(4 + 15, scale=4 * 0.5 + z @ z / 2).rvs(40_000, rng)
    mean = rng.normal(0, np.sqrt(variance / 30.5))
    average = -stats.norm.logpdf(z[:, None], mean, np.sqrt(variance)).sum(axis=0).mean()
    assert result.second_part == pytest.approx(average - 30 * np.log(1e-6 / y.std(ddof=1)), abs=0.03)


REGIMES = np.repeat([0, 1, 0, 2, 1, 0], 100)


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: rng.normal(4.0 * REGIMES),
        lambda rng: rng.normal(0, 4.0**REGIMES),
        lambda rng: rng.poisson(2 * 3**REGIMES),
        lambda rng: 15 * REGIMES + lfilter([1], [1, -0.7], rng.normal(size=600)),
        lambda rng: 4 * REGIMES + rng.lognormal(size=600),
        lambda rng: pd.DataFrame({"a": rng.normal(4.0 * (REGIMES > 0)), "b": np.where(REGIMES == 2, "x", "y")}),
    ],
)
def test_a_b_a_c_b_a_is_three_regimes(make):
    result = mml.segment(make(np.random.default_rng(0)))
    assert list(result.mml.regimes()["regime"]) == [0, 1, 0, 2, 1, 0]
    assert "6 segments in 3 regimes" in result.mml.plot(Figure(), regimes=True).get_title("left")


def test_more_regimes_than_a_tile_holds():
    levels = 20.0 * np.r_[np.arange(300), 299 - 20 * np.arange(1, 11)]
    y = np.random.default_rng(0).normal(np.repeat(levels, 12))
    family = mml.segmentation.Regression(noise_share=3e-7)
    assert list(mml.segment(y, family=family).mml.regimes()["regime"]) == list(levels / 20)


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_of_the_first_release_tells_its_answer(kind):
    result = xr.load_dataset(SAVED / f"{kind}-format-1.nc")
    opening = {
        "segment": "One change",
        "cluster": "2 classes",
        "epitome": "One model",
        "codebook": "The codebook has 3",
    }
    assert repr(result.mml).startswith(opening[kind]) and opening[kind] in result.mml._repr_html_()


def test_a_segmentation_of_the_first_release_has_changes_parts_and_regimes():
    result = xr.load_dataset(SAVED / "segment-format-1.nc")
    assert result.mml.changes()["saving"].sum() == pytest.approx(result.mml.length([]) - result.message_length.item())
    assert 5 < result.mml.parts().first_part < 40 and list(result.mml.regimes()["regime"]) == [0, 1]


def test_a_grid_names_the_series_that_changed():
    rng = np.random.default_rng(1)
    cube = xr.DataArray(rng.normal(size=(2, 2, 80)), {"lat": [10, 20], "size": ["s", "l"], "time": 1900 + ROW[:80]})
    cube[1, 0, 50:] += 3
    cube[0, 1] = np.nan
    result = mml.segment(cube, dim="time")
    (row,) = result.mml.changes().itertuples()
    alone = mml.segment(cube[1, 0]).mml.changes()
    assert (row.lat, row.size_, row.label) == (20, "s", 1950) and "In lat 20, size s: the level rose" in repr(
        result.mml
    )
    np.testing.assert_allclose([row.size_lower, row.saving], alone.loc[0, ["size_lower", "saving"]].astype(float), 1e-5)
    older = result.drop_vars(["cut_saving", "seasonal", "period"]).mml.changes()  # As release 0.1.0 made it
    assert older["size"].item() == row.size and older["saving"].isna().all()
    with pytest.raises(ValueError, match="needs one series"):
        result.mml.regimes()


def test_a_users_text_stays_text():
    name = "<script>$x$\x1b[2J"
    table = pd.DataFrame({name: np.random.default_rng(0).normal(3.0 * LATE), "b": np.where(LATE, "<i>", "&")})
    told = mml.segment(table).mml
    assert "&lt;script&gt;" in told._repr_html_() and "<script" not in told._repr_html_() + told.changes()._repr_html_()
    assert "<i>" not in told._repr_html_() and "\x1b" not in repr(told)


def test_no_change_and_no_result_can_be_shown():
    result = mml.segment([1.0, 1.1, 0.9, 1.0])
    assert repr(result.mml).startswith("No change") and result.mml.changes().empty
    assert list(result.mml.changes()) == list(mml.segment(mml.datasets.nile()).mml.changes())
    assert "slice" in repr(result.isel(index=[0]).mml) and "no result" in repr(xr.Dataset().mml)
