"""What follows the hand, what undoes it, and what the explorer keeps when it makes a new panel."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mml_literate as mml

STEP = np.random.default_rng(0).normal(size=60).round(2) + 6 * (np.arange(60) >= 30)
HOURS = pd.date_range("2020-10-24", periods=60, freq="h", tz="Europe/Paris")


@pytest.mark.parametrize(
    "index, options",
    [
        (None, {"criterion": "least_squares", "n_segments": 2}),
        (HOURS, {"criterion": "bic"}),
        (pd.period_range("2001-01", periods=60, freq="M"), {"min_change": 2, "max_segments": 2, "family": "level"}),
        (np.arange(60) + 5, {"family": "gaussian"}),
        (np.arange(60) / 7, {"family": "level"}),
    ],
    ids=["least squares", "hours", "months", "labels that are also positions", "fractions"],
)
def test_what_is_shown_has_the_cuts_of_the_hand_and_the_means_between_them(index, options, reproduced):
    panel = mml.panels.SegmentPanel(pd.Series(STEP, index), **options)
    found = panel.result
    panel.set(cuts=[12, 27])
    reproduced(panel)
    assert panel.result is found and panel.shown.cut.values.tolist() == [12, 27]
    assert panel.shown.mu.values == approx([each.mean() for each in np.split(STEP, [12, 27])], abs=0.02)
    assert panel._stage.layer["title"].startswith("3 segments, cut by hand")
    panel.set(cuts=[30])
    assert panel.shown is found and not panel._stage.layer["title"]


@pytest.mark.parametrize("options", [{"period": 6}, {"family": ["level", "trend"]}, {"covariates": np.arange(60) % 6}])
def test_bad_cuts_are_described_under_the_model_in_the_picture(options):
    beside = {"period": 3 * np.sin(np.arange(60) * np.pi / 3), "covariates": np.arange(60) % 6}.get(*options, 0)
    panel = mml.panels.SegmentPanel((STEP + beside).round(2), **options)
    panel.set(cuts=[18, 42])
    assert panel.shown.family == panel.result.family and panel.shown.seasonal.any() == ("period" in options)
    assert np.abs(panel.shown.fitted - panel.result.mml.parts([18, 42]).fitted).mean() < 0.3


def test_a_cut_that_can_be_priced_but_not_known_says_so_and_can_be_undone(shown):
    panel = mml.explore(STEP)
    panel.set(criterion="least_squares")
    panel.set(cuts=[2])
    assert "under 3 values" in shown(panel, "warning")[0] and not shown(panel, "answer")
    assert panel.picture.startswith(b"\x89PNG")
    panel.panel.undo()
    assert "position 30" in shown(panel, "answer")[0]


def test_undo_goes_back_through_every_change_and_no_further(use):
    panel, seen = mml.panels.SegmentPanel(STEP, family="level"), []
    for kind, details in [("remove", {"index": 0}), ("add", {"x": 10}), ("drop", {"index": 0, "x": 20})]:
        seen.append((panel._stage.layer, panel.code))
        use(panel, kind, **details)
    seen.append((panel._stage.layer, panel.code))
    panel.set(cuts=[])
    for before in [*seen[::-1], seen[0]]:
        assert (use(panel, "undo"), panel.code) == before
    use(panel, "remove", index=0)
    panel.set(family="gaussian")
    assert use(panel, "undo")["handles"][0]["x"] == [] and panel.shown.n_segments == 1


def test_the_explorer_keeps_its_example_and_family_through_another_method():
    panel = mml.explore()
    panel.set(data="coal", family="geometric")
    panel.set(method="cluster")
    panel.set(method="segment", period=None)
    assert panel.code == "mml.segment(mml.datasets.coal(), family='geometric', period=None)"


def test_each_rows_class_comes_beside_the_row_as_it_was_read():
    table = pd.DataFrame({"id": [f"=r{row}" for row in range(60)], "year": 2000 - np.arange(60), "x": STEP})
    panel = mml.explore(table)
    panel.set(method="cluster")
    panel.set(points=[{"x": 6.1}])
    rows = pd.read_csv(io.BytesIO(panel._body.children[0]._saving.children[2].make()[1]))
    assert rows["id"][59] == "'=r59" and rows["x"].tolist() == approx([*STEP, 6.1])
    assert (rows["label"] == rows["label"][60]).tolist() == [False] * 30 + [True] * 31
