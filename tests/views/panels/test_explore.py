"""Panels opened on the user's own results, data and files."""

import io
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mml_literate as mml

NOISE = np.random.default_rng(0).normal(size=(60, 3)).round(2)
STEP = NOISE[:, 0] + 6 * (np.arange(60) >= 30)
DAYS = pd.date_range("2020-01-01", periods=60, tz="Europe/Paris", name="day")
SERIES = {
    "dates, gaps and an outlier": pd.Series(np.r_[STEP[:9], np.nan, 80, STEP[11:]], DAYS, name="$a$ <b>"),
    "a mixed table": pd.DataFrame({"x": STEP, "kind": list("ab" * 15 + "c" * 30), "n": (STEP**2).astype(int)}),
    "text labels": pd.Series(STEP, [f"<row {i}>" for i in range(60)]),
}


@pytest.mark.parametrize("name", SERIES)
def test_a_saved_segmentation_opens_and_steps(name, saved, reproduced, shown):
    result = saved(mml.segment(SERIES[name]))
    panel = result.mml.explore()
    assert panel.result is result
    panel.set(n_segments=4, cuts=[20])
    reproduced(panel)
    assert panel.result.cut.values.tolist() == result.mml.partition(4).tolist() and "lose" in shown(panel, "caption")[0]
    xr.testing.assert_equal(panel.result.observed, result.observed)
    assert panel.picture.startswith(b"\x89PNG")
    panel.set(n_segments=result.n_segments.item())
    assert panel.result is result


@pytest.mark.parametrize(
    "options",
    [
        {"criterion": "least_squares", "n_segments": 3},
        {"criterion": "bic", "min_size": 8},
        {"family": "gaussian", "prior": "wallace_boulton", "accuracy": 0.5},
        {"method": "fast"},
    ],
)
def test_a_result_keeps_its_settings(options, saved, reproduced):
    panel = saved(mml.segment(STEP, **options)).mml.explore()
    panel.set(n_segments=5)
    reproduced(panel)
    wanted = mml.segment(STEP, **options | {"n_segments": 5, "method": "auto"})
    assert panel.result.cut.values.tolist() == wanted.cut.values.tolist()
    if "family" in options or "criterion" in options:
        assert panel.result.message_length == pytest.approx(wanted.message_length.item())


def test_a_grid_opens_whole_and_one_series_at_a_time(saved, reproduced):
    values = np.stack([[STEP, NOISE[:, 1]], [NOISE[:, 2], STEP[::-1]]])
    result = saved(mml.segment(xr.DataArray(values, dims=["x", "y", "t"]), dim="t"))
    panel = result.mml.explore()
    assert panel.result is result
    panel.set(series=4)
    reproduced(panel)
    np.testing.assert_array_equal(panel.result.observed, STEP[::-1])


def test_a_family_of_ones_own(reproduced, shown):
    class Mine(mml.segmentation.Gaussian):
        name = "mine"

    result = mml.segment(STEP, family=Mine())
    assert result.mml.explore().result is result
    panel = mml.panels.SegmentPanel(result, family=Mine())
    panel.set(n_segments=3, cuts=[10])
    reproduced(panel, family=Mine())
    assert "lose" in shown(panel, "caption")[0]


def test_a_saved_clustering_opens_and_runs_chains_on_the_same_table(saved, reproduced):
    table = mml.datasets.penguins().drop(columns="year").assign(wind=np.arange(344) * 7 % 360, eggs=np.arange(344) % 5)
    table = table.iloc[::4].reset_index(drop=True)
    result = saved(mml.cluster(table, types={"wind": "von_mises_degrees", "eggs": "poisson"}, max_classes=5, rng=0))
    panel = result.mml.explore()
    assert panel.result is result
    panel.set(x="island", y="wind")
    panel.step()
    reproduced(panel)
    xr.testing.assert_allclose(panel.result[["observed", "accuracy"]], result[["observed", "accuracy"]])


@pytest.mark.parametrize("draws", [NOISE, NOISE[:, :1], [(value,) for value in "abc" * 20]], ids=["3", "1", "models"])
def test_a_saved_epitome_opens_and_grows(draws, saved, reproduced):
    kl = (lambda many, one: np.array([float(each != one) for each in many])) if isinstance(draws, list) else None
    result = saved(mml.epitome(draws, -(NOISE[:, 0] ** 2) / 2, kl=kl, rng=0))
    panel = result.mml.explore()
    assert panel.result is result
    panel.set(view="grow", size=30)
    reproduced(panel, result=result)


def test_an_epitome_is_made_from_draws(reproduced):
    log_likelihood = -(NOISE**2).sum(axis=1) / 2
    reproduced(mml.panels.EpitomePanel(NOISE, log_likelihood), draws=NOISE, log_likelihood=log_likelihood)


def test_a_saved_codebook_opens_at_its_own_prior(saved, reproduced):
    model = mml.smml.NormalNormal(2.7, prior_mean=10, sigma=3, size=4)
    result = saved(mml.codebook(model, start=[8, 12]))
    panel = mml.explore(result)
    assert panel.result is result
    panel.set(n_cuts=3)
    reproduced(panel)
    assert panel.result.identical(mml.codebook(model, 3))


def test_a_result_of_another_kind_is_refused():
    with pytest.raises(ValueError, match="results of cluster, but one of segment"):
        mml.panels.ClusterPanel(mml.segment(STEP))


@pytest.mark.filterwarnings("ignore:Left out")
@pytest.mark.parametrize("data", [STEP, STEP.tolist(), pd.Series(STEP, DAYS), pd.DataFrame({"x": STEP, "note": "a"})])
def test_explore_takes_data_in_memory(data, reproduced):
    panel = mml.explore(data)
    reproduced(panel, values=data, table=data)
    assert panel.result.cut.values.tolist() == [30]


def upload(panel, name, text):
    """Send what a browser would."""
    panel._upload._take({"name": name, "size": len(text), "start": 0, "token": ""}, [memoryview(text.encode())])


def test_an_ambiguous_file_is_settled_by_the_option_that_its_error_names(tmp_path, monkeypatch, reproduced, shown):
    monkeypatch.chdir(tmp_path)
    text = "day,x,y\n" + "".join(f"{1 + i % 5:02}/{1 + i // 5:02}/2020,{STEP[i]},{NOISE[i, 1]}\n" for i in range(59))
    (tmp_path / "it's.csv").write_text(text.replace(f",{STEP[3]},", ",oops,"))
    panel = mml.explore()
    upload(panel, "it's.csv", (tmp_path / "it's.csv").read_text())
    assert panel.result is None and "dayfirst=" in shown(panel, "error")[0]
    panel.set(dayfirst=True)
    assert "missing=" in panel.error
    panel.set(missing="oops; -999")
    panel.set(columns=["x"], n_segments=3)
    reproduced(panel)
    assert panel.result.n_segments == 3 and panel.result.column.values.tolist() == ["x"]
    assert pd.Timestamp("2020-07-01") in pd.DatetimeIndex(panel.result.cut_label)
    panel.set(method="cluster")
    reproduced(panel)
    assert panel.result.n_classes == 2


def test_a_new_file_of_the_same_name_replaces_the_old():
    panel = mml.explore()
    for values, cut in [(STEP, 30), (STEP[10:], 20)]:
        upload(panel, "a.csv", pd.DataFrame({"x": values}).to_csv(index=False))
        assert panel.result.cut.values.tolist() == [cut]


def test_explore_takes_a_path_or_an_open_file(tmp_path, reproduced):
    assert "nile.csv" in mml.explore(tmp_path / "nile.csv").error
    mml.datasets.nile().to_csv(tmp_path / "nile.csv")
    reproduced(mml.explore(tmp_path / "nile.csv"))
    assert mml.explore(io.StringIO(mml.datasets.nile().to_csv())).result.cut_label.item() == 1899


def test_the_arguments_of_a_saved_result_come_back_as_controls(saved, reproduced):
    table = pd.DataFrame({"ill": (5 + STEP).round().clip(0) * 3, "people": 100 + np.arange(60)}, DAYS)
    asked = {"exposure": "people", "known_cuts": [DAYS[45]], "min_change": "10%", "period": None}
    result = saved(mml.segment(table, **asked))
    panel = result.mml.explore()
    assert panel.result is result and (panel["exposure"], panel["min_change"], panel["period"]) == (
        "exposure",
        "10%",
        None,
    )
    for day in (10, 20):
        panel.set(known_cuts=[DAYS[day]], min_change=None, only="level")
        reproduced(panel)
        assert panel.result.cut.values.tolist() == [day, 30] and "rate" in panel.result


def test_explore_asks_each_question_of_a_long_table(tmp_path, reproduced, shown):
    shops = {"north": STEP, "=south": STEP[::-1] / 2}
    long = pd.concat(
        pd.DataFrame(
            {"year": 1950 + np.arange(60), "shop": shop, "sold": (9 + sold).round(), "of": 40, "heat": NOISE[:, 1]}
        )
        for shop, sold in shops.items()
    )
    long.to_csv(tmp_path / "shops.csv", index=False)
    panel = mml.explore(tmp_path / "shops.csv")
    panel.set(columns=["sold"], by="shop", shown="north", trials="of")
    reproduced(panel)
    roles = re.findall(r"<th[^>]*>(\w+)<small>(.*?)<", panel._preview.value)
    assert dict(roles) == {"year": "time", "shop": "series", "sold": "data", "of": "beside", "heat": "left out"}
    assert "trials='of'" in panel.code and shown(panel, "answer") == [repr(panel.result.mml)]
    name, content = panel._body.children[0]._saving.children[2].make()
    changes = pd.read_csv(io.BytesIO(content))
    assert name == "shops-all.csv" and set(changes["label"]) == {1980} and b"'=south" in content and len(changes) == 2
    panel.set(trials=None, covariates="heat", period=None, min_change=50)
    reproduced(panel)
    assert panel.result.n_segments == 1 and "coefficient" in panel.result
    panel.set(min_change="lots")
    assert "lots" in panel.error and panel.result is None and shown(panel, "answer") == []
