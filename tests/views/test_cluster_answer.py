"""The words and pictures of a clustering."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import mml_literate as mml
from mml_literate.views.cluster_map import projection
from tests.mce.shapes import lognormals


@pytest.fixture(scope="module")
def uneven():
    """A wide class and a narrow one that shade into each other, and two rows far off."""
    rng = np.random.default_rng(0)
    parts = [rng.normal([0, 0], [1, 6], (60, 2)), rng.normal([2, 0], [1, 1], (100, 2)), rng.normal(60, 1, (2, 2))]
    return mml.cluster(pd.DataFrame(np.vstack(parts), columns=["a", "b"]), n_classes=3, covariance="diagonal", rng=0)


def test_shares_agree_with_counts(uneven):
    pairs = re.findall(r"(\d+) rows \((\d+)%\)", repr(uneven.mml))
    assert len(pairs) == 4 and all(round(100 * int(rows) / 162) == int(share) for rows, share in pairs)
    assert np.allclose(uneven.mml.summary().share, uneven.mml.summary().rows / 162)
    assert uneven.mml.plot(Figure()).get_legend().get_texts()[2].get_text().startswith("2 (1%)")


def test_groups_lead_and_place_comes_before_spread(uneven):
    told = uneven.mml.sentences()
    assert told[0] == "2 separate groups among 162 rows, made of 3 classes."
    assert told[1].startswith("Group 0 (classes 0 and 1) holds 160 rows (99%), set apart by: low ")
    near = mml.cluster(uneven.observed.to_pandas()[:160], n_classes=2, covariance="diagonal", rng=0)
    (wide,) = (text for text in near.mml.summary().sets_apart if text.startswith("low a"))
    assert "; varied b (sd " in wide


def test_a_column_that_was_left_out_is_not_called_idle_and_a_number_is_called_a_column():
    rng, kind = np.random.default_rng(0), np.arange(100) % 2
    frame = pd.DataFrame(rng.normal(size=(100, 2)) + np.outer(kind, [8, 0])).assign(kind=kind)
    told = mml.cluster(frame, known="kind", n_classes=2, rng=0).mml.sentences()
    assert "by: low column 0 (" in told[1] and told[3] == "The classes do not differ in column 1."


def test_no_odds_are_given_when_the_starts_disagree():
    result = mml.cluster(np.random.default_rng(0).normal([0, 9] * 100), rng=0)
    assert np.ptp(result.start_length.values) < 0.1 and "has a probability of" in repr(result.mml)
    parted = result.assign(start_length=result.start_length + [36, 0], start_n_classes=("start", [3, 2]))
    assert "36 nits apart with 2 and 3 classes" in repr(parted.mml) and "probability" not in repr(parted.mml)


def overlaps(texts):
    boxes = [Text.get_window_extent(text) for text in texts if text.get_text()]
    return sum(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_a_wide_table_gets_a_map_and_no_label_covers_another():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(300, 40))).add_prefix("a rather long name of a $column$ ")
    result = mml.cluster(frame, n_classes=30, method="kmeans", rng=0)
    figure = Figure((11.5, 7.2), layout="constrained")
    ax = result.mml.plot(figure)
    FigureCanvasAgg(figure).draw()
    (heat,) = (each for each in figure.axes if each.images)
    assert heat.images[0].get_array().shape == (24, 30) and len(ax.texts) == 30
    assert not any(map(overlaps, [ax.texts, heat.get_xticklabels(), heat.get_yticklabels()]))
    assert result.mml.plot(Figure(), x=frame.columns[3]).get_xlabel().endswith("3")


def test_the_projection_parts_classes_that_no_column_does():
    rng, truth = np.random.default_rng(0), np.arange(200) % 2
    x = 5 * rng.normal(size=(200, 1)) + rng.normal(size=(200, 8)) + 3 * truth[:, None] * [1, -1, 1, -1, 0, 0, 0, 0]
    along = projection(mml.cluster(x, known=truth, n_classes=2, covariance="shared_full", rng=0))[0][0]
    assert abs(np.corrcoef(along, truth)[0, 1]) > 0.9 and np.abs(np.corrcoef(x.T, truth)[-1, :-1]).max() < 0.4


def test_the_panel_moves_a_bent_class_and_offers_known_classes():
    x, truth = lognormals(np.random.default_rng(0), 200, 2, 2)
    table = pd.DataFrame(x, columns=["a", "b"]).assign(name=[*"qpqp", *[None] * 196])
    panel = mml.panels.ClusterPanel(table)
    panel.set(known="name", shapes=True, x="a", y="b")
    assert np.mean(panel.result.label == 1 - truth) > 0.97 and "power" in panel.result
    here = panel.result.mu.sel(gaussian="a")[0].item()
    bars = [panel._classes.layer({0: {"a": place}}, [], "").bars for place in (here, 3 * here)]
    assert bars[0][0].second == pytest.approx(bars[0][1].second) and bars[1][0].second > bars[1][1].second + 30
    panel.close()


def test_a_column_that_is_nearly_empty_is_neither_drawn_nor_named():
    table = pd.DataFrame(lognormals(np.random.default_rng(0), 300, 2, 2)[0], columns=["a", "b"])
    result = mml.cluster(table.assign(name=[*"qpqp", *[None] * 296]), n_classes=2, rng=0)
    ax = result.mml.plot(Figure())
    assert {ax.get_xlabel(), ax.get_ylabel()} == {"a", "b"} and "name is" not in repr(result.mml)
