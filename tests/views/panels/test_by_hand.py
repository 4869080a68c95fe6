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


def drawn_fit(panel):
    """The heights of the explorer's fitted line, without the breaks at the cuts."""
    return [y for y in panel.panel._stage.layer["marks"]["0"][-1]["y"] if y is not None]


def test_the_calendar_stays_when_a_cut_is_moved():
    days = pd.date_range("2021-01-03", periods=160, freq="W")
    sales = np.random.default_rng(0).normal(100 - 30 * (days.month == 12) + 10 * (np.arange(160) >= 80)).round(1)
    panel = mml.explore(pd.Series(sales, days, name="sales"))
    panel.set(cuts=[82])
    assert "known_cuts=['2022-07-31']" in panel.code
    assert panel.shown.calendar_effect.values == approx(panel.result.calendar_effect.values, abs=1.5)
    assert drawn_fit(panel) == approx(panel.shown.fitted.values.ravel(), abs=0.01)


def test_a_switch_of_regime_can_be_moved_and_the_line_is_that_of_the_sentences(shown):
    values = np.r_[STEP, STEP[::-1], STEP]
    panel = mml.explore(values)
    panel.set(recurring=True, family="level")
    assert panel.panel.controls["n_segments"].layout.display == "none" and "regimes" in shown(panel, "answer")[0]
    panel.set(cuts=[40, 90, 150])
    means = [each.mean() for each in np.split(values, [40, 90, 150])]
    assert drawn_fit(panel) == approx(np.repeat(means, [40, 50, 60, 30]), abs=0.05)
    assert "position 40" in shown(panel, "answer")[0] and "recurring" not in panel.code


def test_the_panel_of_a_result_with_regimes_finds_them_when_it_searches_again():
    found = mml.segment(np.random.default_rng(0).normal(np.repeat([0, 4] * 6, 25)).round(2))
    panel = found.mml.explore()
    panel.set(period=None)
    assert "regimes" in found.model.item() and panel.result is not found and panel.result.model == found.model


def test_the_explorer_keeps_the_hands_cuts_through_a_question_and_not_for_other_data():
    panel = mml.explore(pd.DataFrame({"a": STEP + 10, "b": STEP[::-1] + 10}))
    panel.set(family="level", cuts=[20])
    panel.set(scale="log")
    assert panel.shown.cut.values.tolist() == [20] and (panel.shown.model_scale == "log").all()
    panel.set(columns=["a"])
    assert panel.shown.cut.values.tolist() == [30]
