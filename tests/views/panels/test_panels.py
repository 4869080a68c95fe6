"""The five panels on their own examples."""

import base64
import re
import subprocess
import sys

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr

import mml_literate as mml

TOURS = {
    "MessagePanel": [{"spacing": 2.7}, {"n": 500}],
    "SegmentPanel": [{"n_segments": 5}, {"data": "coal"}, {"data": "generated", "length": 31}, {"criterion": "mmlob"}],
    "ClusterPanel": [{"temperature": 2.0}, {"overlap": 0.3}, {"view": "best"}, {"data": "penguins"}],
    "EpitomePanel": [{"size": 2000}, {"data": "dogs"}, {"data": "blocks", "view": "browse"}, {"method": "two-phase"}],
    "CodebookPanel": [{"n_cuts": 1}, {"model": "GammaGamma", "shape": 2.7}, {"model": "PoissonGamma", "best": True}],
}


@pytest.mark.parametrize("kind", TOURS)
def test_each_move_changes_picture_and_result_and_the_code_follows(kind, reproduced, shown):
    figures = plt.get_fignums()
    panel = getattr(mml.panels, kind)()
    reproduced(panel)
    picture = panel.picture
    for move in TOURS[kind]:
        drawn, result = (panel._stage.scene, panel._stage.layer), panel.result
        panel.set(**move)
        reproduced(panel)
        assert (panel._stage.scene, panel._stage.layer) != drawn and not panel.result.equals(result)
        assert shown(panel, "code") == [panel.code]
    assert base64.b64decode(panel._repr_mimebundle_()["image/png"]) == panel.picture != picture
    assert picture.startswith(b"\x89PNG")
    assert plt.get_fignums() == figures


def test_an_observer_of_the_picture_gets_each_one_after_its_result():
    panel, seen = mml.explore(), []
    panel.observe(lambda change: seen.append((change.new[:4], panel.result and panel.result.n_segments)), "picture")
    panel.set(n_segments=3)
    panel.set(family="bernoulli")
    assert seen == [(b"\x89PNG", 3), (b"", None)]


def test_the_widgets_load_on_first_use():
    code = """import sys, mml_literate as mml
assert {'explore', 'panels'} <= set(dir(mml)) and not {'ipywidgets', 'matplotlib'} & set(sys.modules)
mml.panels.MessagePanel()
try: mml.panels.SegmentPanel('no such example')
except ValueError: assert 'matplotlib.pyplot' not in sys.modules"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stderr == ""


def test_an_error_replaces_the_result_until_it_is_mended(shown, reproduced):
    panel = mml.panels.SegmentPanel()
    panel.set(family="poisson")
    assert panel.result is None and panel.code == "" and "image/png" not in panel._repr_mimebundle_()
    assert shown(panel, "error") == [panel.error] and "poisson" in panel.error.lower() and not shown(panel, "code")
    panel.set(data="coal")
    reproduced(panel)
    assert not shown(panel, "error") and panel.result.family == "poisson"


def test_a_warning_stays_while_its_search_is_shown(shown, recwarn):
    panel = mml.panels.SegmentPanel("nile", max_segments=1)
    panel.set(cuts=[28])
    assert ["binds" in text for text in shown(panel, "warning")] == [True]
    assert not [each for each in recwarn if each.category is mml.MMLWarning]


@pytest.mark.parametrize(
    "move, message",
    [({"sizes": 1}, "no control 'sizes'"), ({"data": "cats"}, "'beetles', 'dogs'"), ({"size": 9999}, "from 1 to 2000")],
)
def test_set_refuses_what_a_control_cannot_take(move, message):
    panel = mml.panels.EpitomePanel()
    with pytest.raises(ValueError, match=message):
        panel.set(**move)
    assert panel.result["size"] == 100


def test_closing_frees_every_widget():
    before = set(ipywidgets.widgets.widget._instances)
    panel = mml.explore()
    panel.set(cuts=[10, 20])
    panel.set(cuts=[10])
    panel.set(method="cluster")
    panel.close()
    assert [each for key, each in ipywidgets.widgets.widget._instances.items() if key not in before] == []


@pytest.mark.parametrize("data", [[], [1.0, np.inf], [np.nan], ["a"]])
def test_the_message_panel_says_what_is_wrong_with_data(data):
    assert re.search("data must|convert string", mml.panels.MessagePanel(data).error)


@pytest.mark.parametrize("criterion", ["mml", "mmlob", "aic", "bic", "mdl"])
def test_stepping_shows_the_partitions_and_odds_of_one_search(criterion, shown):
    panel = mml.panels.SegmentPanel(criterion=criterion)
    best = panel.result
    order, chances = best.n_segments.item() + 1, best.order_probability.values
    panel.set(n_segments=order)
    assert panel.result.cut.values.tolist() == best.mml.partition(order).tolist()
    odds = float(re.search(r"is (\S+) times", shown(panel, "caption")[0])[1])
    assert odds == pytest.approx(chances.max() / chances[order - 1], rel=0.01)
    panel.set(data="nile")
    assert panel["n_segments"] == mml.segment(mml.datasets.nile(), criterion=criterion).n_segments


def test_least_squares_keeps_the_number_and_drops_a_family_that_it_lacks(reproduced, shown):
    panel = mml.panels.SegmentPanel(family="trend", n_segments=4)
    panel.set(criterion="least_squares")
    assert "no longer trend" in shown(panel, "warning")[0]
    panel.set(data="nile")
    reproduced(panel)
    assert panel.code == "mml.segment(mml.datasets.nile(), criterion='least_squares', n_segments=4)"


def test_cuts_by_hand_lose_what_the_lengths_say(shown):
    panel = mml.panels.SegmentPanel("nile", family="gaussian")
    best, three = panel.result, mml.segment(mml.datasets.nile(), family="gaussian", n_segments=3)
    panel.set(cuts=[60, 20])
    losses = [float(each) for each in re.findall(r"lose ([\d.]+)", shown(panel, "caption")[0])]
    own = best.mml.length([20, 60])
    assert losses == pytest.approx([own - each.message_length.item() for each in (best, three)], abs=0.006)
    panel.set(cuts=best.cut.values)
    assert "lose 0.00 nits" in shown(panel, "caption")[0]
    panel.set(cuts=[20, 21, 500])
    assert "under 3 values" in shown(panel, "caption")[0] and panel.result is best
    panel.set(data="coal")
    assert panel["cuts"] == []


def test_the_chains_can_be_replayed_from_their_code_and_restarted(reproduced):
    panel = mml.panels.ClusterPanel()
    start = panel.result
    panel.step(2)
    panel.set(temperature=1.5)
    panel.set(view="best")
    panel.step()
    reproduced(panel)
    assert panel.code.count("chains.jump(") == 2
    panel.set(temperature=1.0)
    panel.restart()
    assert panel.result.identical(start)


def test_the_film_draws_each_class_around_its_own_rows():
    from mml_literate.views.panels.cluster import _as_drawn

    table = mml.mce.paper_problem(0.1, n_classes=4, size=30, rng=0)[0].iloc[np.r_[0:9, 30:60, 60:80, 90:115]]
    ensemble = mml.mce.Ensemble(table, 4, min_classes=4, rng=0)
    drawn = _as_drawn(ensemble.chains[4].result(), ensemble)
    np.testing.assert_allclose(drawn.mu, table.groupby(drawn.label.values).mean(), atol=0.1)


def test_the_caption_follows_the_boundary_rule(shown):
    panel = mml.panels.EpitomePanel()
    stop = panel.result.greedy_size.item()
    for size, words in [(stop - 1, "it joins"), (stop, "stops here"), (stop + 1, f"stops at {stop:,}")]:
        panel.set(size=size)
        assert words in shown(panel, "caption")[0]


def test_a_codebook_that_cannot_exist_is_an_error_in_the_panel(reproduced):
    panel = mml.panels.CodebookPanel("BinomialBeta")
    panel.set(trials=5, n_cuts=20)
    assert panel.result is None and "20" in panel.error
    panel.set(best=True)
    reproduced(panel)
    assert panel["n_cuts"] == panel.result.n_cuts


def test_a_reopened_result_keeps_what_was_given_beside_its_data():
    rng, row = np.random.default_rng(0), np.arange(90)
    area = xr.DataArray(np.where(row < 30, 100, 300) * [[1], [2]], dims=["site", "time"])
    cube = area.copy(data=rng.poisson(area * np.where(row < 60, 0.1, 0.2)))
    panel = mml.segment(cube, dim="time", exposure=area, family="poisson").mml.explore()
    panel.set(series=2)
    assert list(panel.result.cut) == [60]
    y = rng.normal(0, np.where(row < 50, 1, 5))
    panel = mml.segment(y, covariates=row).mml.explore()
    panel.set(n_segments=3)
    assert list(panel.result.covariate) == ["x1"]
    panel = mml.segment(y, only="spread").mml.explore()
    panel.set(min_change=20)
    assert panel.result.n_segments == 1
