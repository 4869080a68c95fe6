"""Use every panel with mouse and keyboard, and check the page against the library in the kernel.

SCREENSHOTS=folder keeps a picture of each panel as its test leaves it.
"""

import hashlib
import io
import re
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest
from nbformat.v4 import new_markdown_cell
from pytest import approx

from tests.browser.lab import running_notebook, until
from tests.browser.pictures import Picture, colour, keep_picture

SETUP = """import numpy as np, pandas as pd
import mml_literate as mml
from mml_literate.smml.any_cuts import price_cuts

def parts(found):
    return [found[name].item() for name in ('first_part', 'second_part', 'message_length')]

def loss(panel, centre):
    moved = panel.result.copy(deep=True)
    moved.mu.loc[0, list(centre)] = list(centre.values())
    return (panel.result.mml.predict(panel.data).log_density - moved.mml.predict(panel.data).log_density).sum().item()

def drawn(result):
    from hashlib import sha256
    from mml_literate.views.panels.segment import _draw, png
    return sha256(png(lambda figure: _draw(figure, result, by_hand=True))).hexdigest()

hours = pd.date_range('2020-01-01', periods=20_000, freq='h', tz='Europe/Paris', name='hour')
flow = pd.Series(np.random.default_rng(0).normal(size=20_000) + 3 * (np.arange(20_000) >= 12_000), hours, name='<b>')"""
# A bar that ends when it is half done.
BAR = """import time
from mml_literate.core.running import progress_bar
with progress_bar(1, 'halfway', True) as advance:
    time.sleep(0.15), advance(0.5)"""
LESSON = [
    "%matplotlib inline\nfrom mml_literate.views.style import use_book_style\nuse_book_style()",
    new_markdown_cell("<details><summary>Solution 1</summary>\n\nBecause.\n\n</details>"),
    "import matplotlib.pyplot as plt\nplt.figure(figsize=(1, 1)).text(0.5, 0.5, '42')\nplt.plot([1]);",
]
IS_OPEN = "fold => fold.classList.contains('jupyter-widget-Collapse-open')"
PANELS = {
    "message": "mml.panels.MessagePanel()",
    "segment": "mml.panels.SegmentPanel('nile')",
    "long": "mml.segment(flow, family='gaussian', progress=False).mml.explore()",
    "cluster": "mml.panels.ClusterPanel()",
    "epitome": "mml.panels.EpitomePanel()",
    "codebook": "mml.panels.CodebookPanel()",
    "explorer": "mml.explore()",
}


class Shown(Picture):
    """One panel: its place on the page, and its variable in the kernel."""

    def __init__(self, notebook, name):
        super().__init__(notebook.output(1 + list(PANELS).index(name)))
        self.notebook, self.name = notebook, name

    def ask(self, expression):
        """The value of an expression, in which `it` is the panel."""
        return self.notebook.ask(f"(lambda it: {expression})({self.name})")

    def control(self, label):
        return self.area.locator(".widget-inline-hbox:visible").filter(has=self.page.get_by_text(label, exact=True))

    def nudge(self, label, key="ArrowRight"):
        self.control(label).locator(".noUi-handle").press(key)

    def choose(self, label, option):
        self.control(label).locator("select").select_option(label=option)

    def push(self, label):
        self.area.get_by_role("button", name=label, exact=True).click()

    def unfold(self, title):
        header = self.area.locator(".jupyter-widget-Collapse-header", has_text=title)
        if not header.locator("..").evaluate(IS_OPEN):
            header.click()

    def upload(self, name, text):
        with self.page.expect_file_chooser() as chooser:
            self.push("Upload a file")
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})

    def download(self, label):
        with self.page.expect_download() as download:
            self.push(label)
        return download.value.suggested_filename, Path(download.value.path()).read_bytes()

    @contextmanager
    def searched(self):
        """Require a new result, and its code on the page."""
        code = self.ask("it.code")
        yield
        until(lambda: self.ask("it.code") != code, f"{self.name} to respond")
        assert self.ask("it.error") == ""
        until(lambda: self.area.locator(".mml-code").text_content() == self.ask("it.code"), "the code on the page")


@pytest.fixture(scope="module")
def notebook(browser, tmp_path_factory):
    cells = [SETUP, *(f"{name} = {code}\n{name}" for name, code in PANELS.items()), BAR, *LESSON]
    with running_notebook(browser, tmp_path_factory.mktemp("lab"), cells) as opened:
        yield opened


@pytest.fixture
def panel(notebook, request):
    """The panel that the test's name begins with."""
    shown = Shown(notebook, request.node.name.split("_")[1])
    shown.settle()
    yield shown
    keep_picture(shown.area, request.node.name)


def test_message_follows_the_precision(panel):
    with panel.holding("spacing", "parts", 2, log=True):
        held = panel.sums()
        assert panel.ask("it['spacing']") == 0.1
    assert panel.ask("it.result.spacing.item()") == 2 and held == approx(panel.ask("parts(it.result)"), abs=0.006)
    panel.press("ArrowLeft")
    assert panel.ask("it['spacing']") == 1.5


def test_segment_cuts_are_dragged_added_and_removed(panel):
    def priced(cuts):
        return approx(panel.ask(f"parts(it.result.mml.parts({cuts}))"), abs=0.006)

    assert panel.labels() == ["1899"] and panel.tip("0", 1913) == "1913\nvolume: 456"
    with panel.holding("cut", "0", 1921):
        assert panel.sums() == priced([50]) and panel.sums(1) == priced([28])
        assert panel.levels("0") == approx(
            panel.ask("[it.data.values[:50].mean().item(), it.data.values[50:].mean().item()]"), abs=1
        )
    panel.click("0", 1950)
    assert panel.ask("it['cuts']") == [50, 79] and panel.sums() == priced([50, 79])
    panel.remove("cut 1")
    assert panel.labels() == ["1950"]
    panel.remove("cut")
    assert panel.labels() == [] and panel.sums() == priced([])
    panel.push("Back to the cuts found")
    until(lambda: panel.labels() == ["1899"], "the cuts found")


def test_segment_is_cut_by_the_keyboard(panel):
    panel.area.locator('[data-plot="0"]').focus()
    panel.press("ArrowRight", "Shift+ArrowRight", "Enter")
    assert panel.labels() == ["1899", "1931"]
    panel.press("Tab", "Delete", "ArrowLeft", "Shift+ArrowLeft")
    assert panel.labels() == ["1920"] and panel.ask("it['cuts']") == [49]
    with panel.searched():
        panel.nudge("segments")
    assert panel.labels() == panel.ask("it.result.cut_label.values.astype(str).tolist()") and len(panel.labels()) == 2


def test_segment_takes_a_double_click_as_one_and_undoes_it(panel):
    before = panel.labels()
    for pause in (0, 100):  # The second click comes before the new cut is drawn, or after.
        panel.page.mouse.dblclick(*panel.pixel("0", 1950 + pause / 10), delay=pause)
        panel.settle()
    assert panel.labels() == sorted([*before, "1950", "1960"])
    panel.press("Control+z")
    assert panel.labels() == sorted([*before, "1950"])
    panel.push("Undo")
    until(lambda: panel.labels() == before, "the cuts as they were")
    assert panel.area.get_by_role("button", name="Undo").is_disabled()


def test_long_series_zooms_to_single_points_and_pans(panel):
    def drawn():
        return panel.area.locator('[data-plot="0"] svg path').nth(1).get_attribute("d").count("M")

    moment, value = pd.Timestamp("2020-07-01 12:00", tz="Europe/Paris"), "flow['2020-07-01 12:00'].item()"
    x = 1000 * moment.timestamp()
    assert drawn() == 0
    panel.page.mouse.move(*panel.pixel("0", x))
    panel.page.keyboard.down("Control")
    for _ in range(8):
        panel.page.mouse.wheel(0, -120)
    panel.page.keyboard.up("Control")
    until(lambda: 70 < drawn() < 90, "single points")
    low, high = panel.limits("0")
    start, stop = panel.pixel("0", 0.7 * low + 0.3 * high), panel.pixel("0", 0.6 * low + 0.4 * high)
    panel.page.mouse.move(*start), panel.page.mouse.down(), panel.page.mouse.move(*stop), panel.page.mouse.up()
    panel.settle()
    assert (low - panel.limits("chances")[0]) / (high - low) == approx(0.1, abs=0.005)
    when, what = panel.tip("0", x).split("\n")
    assert when == str(moment) and float(what.removeprefix("<b>: ")) == approx(panel.ask(value), abs=1e-6)
    midnight = panel.area.locator(".mml-tick", has_text=re.compile("^1 Jul( 2020)?$")).bounding_box()
    assert midnight["x"] + midnight["width"] / 2 == approx(panel.pixel("0", x - 12 * 3.6e6)[0], abs=2)
    assert panel.ask("it['cuts']") == []


def test_cluster_answers_a_dragged_class_and_a_new_point(panel):
    with panel.searched():
        panel.area.locator(".widget-play button").first.click()
        until(lambda: "After 30" not in panel.area.locator(".mml-note").inner_text(), "the chains to run")
        panel.area.locator(".widget-play button").first.click()
    with panel.searched():
        panel.choose("show", "the best mixture")
    with panel.holding("class 1", "classes", 2, 2):
        held = panel.sums()
    (centre,) = panel.ask("list(it['centres'].values())")
    assert list(centre.values()) == approx([2, 2], abs=0.05)
    first, second, _ = panel.ask("parts(it.result)")
    loss = panel.ask(f"loss(it, {centre})")
    assert loss > 1 and held[:2] == approx([first, second + loss], abs=0.006)
    with panel.searched():
        panel.click("classes", -2, 2)
    assert panel.ask(f"it.result.observed.sel(column={list(centre)}).values[300].tolist()") == approx([-2, 2], abs=0.05)
    assert panel.sums() == approx(panel.ask("parts(it.result)"), abs=0.006)


def test_epitome_edge_is_dragged(panel):
    with panel.holding("size", "length", 1200):
        held = panel.sums()
    assert panel.ask("it['size']") == approx(1200, abs=8) and held == approx(panel.ask("parts(it.result)"), abs=0.006)
    cost, (low, high) = panel.ask("it.result.cost.item()"), panel.limits("draws", "y")
    with panel.holding("edge", "draws", sum(panel.limits("draws")) / 2, (low + high) / 2):
        pass
    assert panel.ask("it.result.cost.item()") < cost
    with panel.searched():
        panel.push("Grow until the rule stops it")
    panel.area.get_by_text("the rule stops here").wait_for()


def test_codebook_boundary_is_dragged(panel):
    with panel.searched():
        panel.nudge("cuts", "Home")
    panel.click("cells", -2)
    with panel.holding("boundary", "cells", 1):
        held = panel.sums()
    assert panel.ask("it['cuts']") == approx([1], abs=0.05)
    assert held[:2] == approx(panel.ask("list(price_cuts(mml.smml.model_of(it.result), it['cuts'])[:2])"), abs=6e-5)
    assert panel.sums(1)[2] == approx(panel.ask("it.result.expected_length.item()"), abs=6e-5)
    excess = float(re.fullmatch(r"1 cut, placed by hand, excess (\S+) nits", panel.title())[1])
    assert excess == approx(held[2] - panel.ask("it.result.one_part_length.item()"), abs=6e-5)


def test_explorer_opens_on_a_clear_change_with_the_rest_folded(panel):
    answer, top = panel.area.locator(".mml-answer"), panel.area.bounding_box()["y"]
    picture = panel.area.locator(".mml-columns").bounding_box()
    assert "1899" in answer.inner_text() and answer.bounding_box()["y"] < picture["y"] < top + 260
    assert panel.area.locator(".widget-label:visible").all_inner_texts() == ["find", "data", "segments"]
    assert panel.area.locator(".mml-warning").count() == 0


def test_explorer_follows_a_cut_moved_by_hand(panel):
    with panel.holding("cut", "0", 1921):
        assert panel.title().startswith("2 segments, cut by hand")
    with panel.searched():
        panel.click("0", 1950)
    assert panel.title().startswith("3 segments, cut by hand")
    for part in (".mml-answer", ".mml-table"):
        text = panel.area.locator(part).inner_text()
        assert "1921" in text and "1950" in text and "1899" not in text
    assert pd.read_csv(io.BytesIO(panel.download("Download the table")[1]))["label"].tolist() == [1921, 1950]
    panel.unfold("The code")
    panel.push("Copy the code")
    panel.area.get_by_text("Copied.").wait_for()
    code = panel.page.evaluate("navigator.clipboard.readText()")
    assert panel.ask(f"({code}).cut_label.values.tolist()") == [1921, 1950]
    saved = hashlib.sha256(panel.download("Download the picture")[1]).hexdigest()
    assert saved == panel.ask(f"drawn({code})")


def test_explorer_answers_a_file_and_saves_the_answer(panel):
    panel.ask("setattr(it._upload, 'piece', 400)")
    rows = [f"{1950 + i};{i % 3 + 20 * (i >= 25)},5;{i % 4 + 20 * (i >= 40)},25;x{i}" for i in range(60)]
    with panel.searched():
        panel.upload("river.csv", "\n".join(["year;=flow;<i>rain</i>;id", *rows]))
    assert "# 'river.csv' must be in the folder" in panel.ask("it.code")
    panel.unfold("How the data were read")
    heads = panel.area.locator(".mml-table").last.locator("th").all_inner_texts()
    assert heads == ["year\ntime", "=flow\ndata", "<i>rain</i>\ndata", "id\nleft out"]
    answer = panel.area.locator(".mml-answer").inner_text()
    assert "1975" in answer and "1990" in answer and panel.area.locator("i", has_text="rain").count() == 0
    name, content = panel.download("Download the table")
    table = pd.read_csv(io.BytesIO(content))
    assert name == "river-changes.csv" and set(table["label"]) == {1975, 1990} and b"'=flow" in content
    assert panel.download("Download the picture")[1].startswith(b"\x89PNG")
    panel.unfold("Columns and model")
    with panel.searched():
        panel.choose("columns", "<i>rain</i>")
    assert panel.labels() == ["1990"]


def test_explorer_takes_another_file_while_a_column_is_chosen(panel):
    rows = [f"{shop},{1950 + i},{i % 3 + 20 * (i >= cut)}" for shop, cut in [("N", 15), ("S", 25)] for i in range(40)]
    assert panel.ask("it['columns']")
    with panel.searched():
        panel.upload("shops.csv", "\n".join(["shop,year,sold", *rows]))
    assert panel.labels() == ["1965"] and not panel.page.failures


def test_explorer_keeps_the_family_for_another_season_or_series(panel):
    with panel.searched():
        panel.choose("family", "trend")
    with panel.searched():
        panel.choose("series", "S")
    panel.unfold("What you know")
    with panel.searched():
        panel.control("season").locator("input").fill("none")
        panel.press("Enter")
    assert panel.control("family").locator("select").input_value() == "trend" == panel.ask("it.result.family.item()")
    assert panel.labels() == ["1975"] and "period=None" in panel.ask("it.code")


def test_explorer_saves_each_rows_class(panel):
    with panel.searched():
        panel.choose("find", "classes")
    name, content = panel.download("Download each row's class")
    rows = pd.read_csv(io.BytesIO(content))
    assert name == "shops-rows.csv" and rows["label"].tolist() == panel.ask("it.result.label.values.tolist()")
    assert rows["year"].tolist() == [*range(1950, 1990)] * 2 and rows["label"].nunique() > 1
    with panel.searched():
        panel.choose("find", "change points")


def test_explorer_fits_a_narrow_dark_page(panel):
    panel.notebook.darken()
    outer = panel.area.locator(".mml-panel").first
    outer.evaluate("panel => panel.style.width = '440px'")
    until(lambda: panel.area.locator('[data-plot="0"]').bounding_box()["width"] < 440, "a narrow picture")
    assert outer.evaluate(
        "panel => [panel, ...panel.querySelectorAll('.widget-box')].every(box => box.scrollWidth <= box.clientWidth)"
    )
    assert panel.area.locator(".mml-tick").first.evaluate("text => getComputedStyle(text).fill").startswith("rgb(255")


def test_explorer_clears_its_answer_for_a_file_that_fails_or_is_too_large(panel):
    panel.upload("<b>bad.csv", "x\n" + "1.5\n2.5\n" * 20 + "<img src=x>\n")
    error = panel.area.locator(".mml-error")
    assert "<img src=x>" in error.inner_text() and error.locator("img").count() == 0
    assert panel.ask("it.result") is None and panel.area.locator(".mml-picture, .mml-answer").count() == 0
    panel.ask("setattr(it._upload, 'most', 100_000)")
    panel.upload("large.csv", "1\n" * 100_000)
    panel.area.get_by_text("large.csv has 0.2 MB, and an upload may have 0.1 MB").wait_for()


def test_a_solutions_figure_waits_in_its_fold_and_follows_the_dark(notebook):
    figure = notebook.output(3 + len(PANELS)).locator("img")
    figure.wait_for(state="attached")
    assert figure.is_hidden()
    notebook.page.locator("summary", has_text="Solution 1").click()
    notebook.darken()
    assert max(colour(figure)) < 40


def test_a_progress_bar_goes_even_if_it_ends_short(notebook):
    output = notebook.output(1 + len(PANELS))
    assert output.locator(".jp-OutputArea-child").count() == 1
    until(
        lambda: output.locator(".progress-bar:visible").count() == 0 and not output.inner_text().strip(),
        "the bar to go",
    )
