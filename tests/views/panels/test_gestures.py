"""What the picture's gestures do, checked against lengths that are worked out another way."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from scipy.integrate import quad

import mml_literate as mml
from mml_literate.smml.any_cuts import price_cuts
from mml_literate.views.panels.cuts_by_hand import edited
from mml_literate.views.panels.segment_picture import MOST_POINTS, thinned

STEP = np.random.default_rng(0).normal(size=60).round(2) + 6 * (np.arange(60) >= 30)
KINDS = st.sampled_from(["add", "move", "step", "remove"])
GESTURES = st.fixed_dictionaries(
    {"kind": KINDS, "index": st.integers(0, 4), "x": st.floats(-9, 50), "dx": st.integers(-10, 10)}
)


def total(bar):
    return bar["first"] + bar["second"]


@given(st.lists(GESTURES, max_size=25))
def test_no_gestures_make_a_segment_too_short(gestures):
    cuts = [10, 20]
    for gesture in gestures:
        before, cuts = cuts, edited(cuts, gesture, np.arange(30.0), 3, (2, 28))
        assert np.diff([-1, *cuts, 31]).min() >= 3 and len({*before} ^ {*cuts}) <= 2


@given(st.integers(0, 20_000), st.integers(1, 20_000))
def test_thinning_keeps_the_extremes_of_any_window(start, size):
    values = np.random.default_rng(size).normal(size=40_000)
    values[100:900] = np.nan
    rows, window = thinned(values, start, start + size), np.nan_to_num(values[start : start + size])
    assert rows.size < 1.3 * MOST_POINTS and np.all(np.diff(rows) > 0)
    assert {start + window.argmin(), start + window.argmax()} <= {*rows} or not window.min() * window.max()
    assert size > MOST_POINTS or {*range(start, start + size)} <= {*rows}


def test_a_held_cut_changes_only_the_picture_and_a_cancelled_one_nothing(use):
    panel = mml.panels.SegmentPanel(STEP)
    result, opening = panel.result, panel._stage.layer
    layer = use(panel, "move", index=0, x=40.3)
    assert total(layer["bars"][0]) == approx(result.mml.length([40])) and panel["cuts"] == []
    assert use(panel, "cancel") == opening
    assert use(panel, "drop", index=0, x=40.3) == layer and panel["cuts"] == [40] and panel.result is result


def test_the_last_cut_can_be_taken_away_and_brought_back(use):
    panel = mml.panels.SegmentPanel(STEP)
    assert total(use(panel, "remove", index=0)["bars"][0]) == approx(panel.result.mml.length([]))
    assert use(panel, "add", x=10)["handles"][0]["x"] == [10]
    panel.set(cuts=[])
    assert panel._stage.layer["handles"][0]["x"] == [30]


@pytest.mark.parametrize(
    "data",
    [
        np.where(np.arange(60) % 5 < 2, np.nan, STEP),
        pd.Series(STEP, pd.period_range("2001-01", periods=60, freq="M")),
        pd.Series(STEP, [f"row {59 - row}" for row in range(60)]),
        pd.DataFrame({"x": STEP, "kind": list("ab" * 15 + "c" * 30)}),
    ],
    ids=["gaps", "months", "text", "table"],
)
def test_a_cut_dragged_anywhere_lands_where_it_can_be_priced(data, use):
    panel = mml.panels.SegmentPanel(data)
    axis, places = panel._stage.scene["columns"][0][0]["x"], set()
    for x in np.linspace(axis["low"], axis["high"], 7):
        layer = use(panel, "drop", index=0, x=x)
        assert total(layer["bars"][0]) == approx(panel.result.mml.length(panel["cuts"]))
        assert abs(layer["handles"][0]["x"][0] - x) < 0.12 * (axis["high"] - axis["low"])
        places.add(panel["cuts"][0])
    assert len(places) == 7


def test_a_known_cut_stays(use):
    panel = mml.panels.SegmentPanel(STEP, known_cuts=45)
    assert use(panel, "remove", index=1)["handles"][0]["x"] == [30, 45]
    assert use(panel, "drop", index=0, x=20)["handles"][0]["x"] == [20, 45]


def test_a_dragged_class_costs_what_the_rows_lose(use):
    table = mml.datasets.penguins().filter(regex="bill")
    panel = mml.panels.ClusterPanel(table, covariance="full")
    panel.set(x="bill_length_mm", y="bill_depth_mm")
    result, bars = panel.result, use(panel, "drop", index=1, x=50, y=20)["bars"]

    def length(means):
        scales = result.sigma.values[:, :, None] * result.sigma.values[:, None, :] * result.correlation.values
        classes = zip(result.weight.values, means, scales, strict=True)
        return -np.log(sum(w * stats.multivariate_normal(m, s).pdf(table.dropna()) for w, m, s in classes)).sum()

    moved = result.mu.values.copy()
    moved[1] = 50, 20
    assert bars[0]["first"] == bars[1]["first"] and panel.result is result
    assert bars[0]["second"] - bars[1]["second"] == approx(length(moved) - length(result.mu.values), rel=1e-3)


def test_an_added_point_is_a_row_recorded_like_the_others(use, reproduced):
    panel = mml.panels.ClusterPanel(np.c_[STEP, STEP[::-1]])
    before = panel.result
    use(panel, "add", x=3.14159, y=2.71828)
    reproduced(panel)
    assert sorted(panel.result.observed.values[60]) == [2.72, 3.14] and np.allclose(panel.result.accuracy, 0.01)
    panel.set(points=[])
    assert panel.result is before


def test_weighted_rows_have_no_handles():
    assert mml.panels.ClusterPanel(STEP, weights=np.tile([0.5, 1], 30))._stage.layer["handles"] == []


def test_the_edge_of_a_region_goes_to_the_draw_under_the_pointer(use):
    draws = np.random.default_rng(0).normal(size=(200, 2))
    panel = mml.panels.EpitomePanel(draws, -(draws**2).sum(axis=1) / 2)
    panel.set(view="grow")
    use(panel, "drop", name="edge", x=draws[7, 0], y=draws[7, 1])
    assert panel["size"] == np.sum(np.hypot(*draws.T) <= np.hypot(*draws[7]))


def test_any_cuts_of_counts_are_priced_as_by_enumeration():
    r, first, second = stats.betabinom(12, 2, 3).pmf(np.arange(13)), 0, 0
    for cell in np.split(np.arange(13), [1, 4, 11]):
        mass = r[cell].sum()
        first -= mass * np.log(mass)
        second -= r[cell] @ stats.binom(12, r[cell] @ cell / mass / 12).logpmf(cell)
    assert price_cuts(mml.smml.BinomialBeta(12, 2, 3), [1, 4, 11])[:2] == approx((first, second))


def test_any_cuts_of_measurements_are_priced_as_by_quadrature():
    r, first, second = stats.norm(10, 3 * np.sqrt(5)).pdf, 0, 0
    for cell in [(-50, 4), (4, 13), (13, 70)]:
        mass = quad(r, *cell)[0]
        mean = quad(lambda x: x * r(x), *cell)[0] / mass
        first -= mass * np.log(mass)
        second -= quad(lambda x, mean=mean: r(x) * stats.norm.logpdf(x, mean, 3), *cell)[0]
    assert price_cuts(mml.smml.NormalNormal(2, prior_mean=10, sigma=3), [4, 13])[:2] == approx((first, second))


@pytest.mark.parametrize("cuts", [[0], [3, 3], [2.5], [13], [np.nan]])
def test_cuts_that_leave_a_cell_empty_are_refused(cuts):
    with pytest.raises(ValueError, match="increasing whole numbers"):
        price_cuts(mml.smml.BinomialBeta(12), cuts)


@pytest.mark.parametrize("model", ["NormalNormal", "ExponentialGamma", "BinomialBeta", "PoissonGamma"])
def test_no_boundary_can_be_moved_to_a_better_place(model, use):
    panel = mml.panels.CodebookPanel(model, 2)
    best, axis = panel.result.expected_length.item(), panel._stage.scene["columns"][0][0]["x"]
    assert total(panel._stage.layer["bars"][1]) == approx(best)
    for index, x in [(0, axis["low"]), (0, axis["high"]), (1, axis["low"]), (1, axis["high"])]:
        assert total(use(panel, "move", index=index, x=x)["bars"][0]) > best
