"""Use every panel with mouse and keyboard, and check both the page and the kernel.

SCREENSHOTS=folder keeps a picture of each panel as its test leaves it.
"""

import os
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.browser.lab import running_notebook, until

PANELS = {
    "message": "mml.panels.MessagePanel()",
    "segment": "mml.panels.SegmentPanel()",
    "cluster": "mml.panels.ClusterPanel()",
    "epitome": "mml.panels.EpitomePanel()",
    "codebook": "mml.panels.CodebookPanel()",
    "explorer": "mml.explore()",
    "opened": "mml.codebook(mml.smml.BinomialBeta(30), 2).mml.explore()",
}
DIGEST = """async image => {
    if (!image.complete || !image.naturalWidth) return null;
    const data = await fetch(image.src).then(reply => reply.arrayBuffer(), () => null);
    const hash = data && new Uint8Array(await crypto.subtle.digest('SHA-256', data));
    return hash && [...hash].map(byte => byte.toString(16).padStart(2, '0')).join('');
}"""


class Shown:
    """One panel: its place on the page, and its variable in the kernel."""

    def __init__(self, notebook, name):
        self.notebook, self.name, self.area = notebook, name, notebook.output(1 + list(PANELS).index(name))

    def ask(self, path):
        return self.notebook.ask(f"{self.name}.{path}")

    def control(self, label):
        named = self.notebook.page.get_by_text(label, exact=True)
        return self.area.locator(".widget-inline-hbox:visible").filter(has=named)

    def nudge(self, label, key="ArrowRight"):
        self.control(label).locator(".noUi-handle").press(key)

    def choose(self, label, option):
        self.control(label).locator("select").select_option(label=option)

    def click(self, label):
        self.area.get_by_role("button", name=label, exact=True).click()

    def upload(self, name, text):
        with self.notebook.page.expect_file_chooser() as chooser:
            self.area.locator(".widget-upload").click()
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})

    def picture(self):
        """The digest of the picture, once the page shows the one that the kernel has drawn."""

        def settled():
            images = self.area.locator("img:visible").evaluate_all(f"images => Promise.all(images.map({DIGEST}))")
            return images == [self.notebook.ask(f"sha256({self.name}.picture).hexdigest()")] and images[0]

        return until(settled, f"the picture of {self.name}")

    @contextmanager
    def redrawn(self):
        """Require that the picture, the result and the code on the page all change."""
        picture, code = self.picture(), self.ask("code")
        self.notebook.ask(f"globals().update(before={self.name}.result)")
        yield
        until(lambda: self.ask("code") != code, f"{self.name} to respond")
        assert self.ask("error") == ""
        assert self.picture() != picture
        assert not self.ask("result.equals(before)")
        until(lambda: self.area.locator(".mml-code").inner_text() == self.ask("code"), "the code on the page")


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    cells = [f"{name} = {code}\n{name}" for name, code in PANELS.items()]
    imports = "from hashlib import sha256\nimport mml_literate as mml"
    with running_notebook(tmp_path_factory.mktemp("lab"), [imports, *cells]) as opened:
        yield opened


@pytest.fixture
def panel(notebook, request):
    """The panel that the test's name begins with."""
    shown = Shown(notebook, request.node.name.split("_")[1])
    yield shown
    if folder := os.environ.get("SCREENSHOTS"):
        shown.area.screenshot(path=Path(folder) / f"{request.node.name}.png")


def test_message_trades_its_parts(panel):
    first = panel.ask("result.first_part.item()")
    with panel.redrawn():
        panel.nudge("spacing")
    assert panel.ask("result.first_part.item()") < first


def test_segment_steps_and_takes_cuts_by_hand(panel):
    with panel.redrawn():
        panel.choose("data", "nile")
    assert panel.ask("result.cut_label.item()") == 1899
    with panel.redrawn():
        panel.nudge("segments")
    assert panel.ask("result.n_segments.item()") == 3
    before = panel.picture()
    panel.click("Add a cut of your own")
    panel.nudge("your cut 1")
    panel.area.get_by_text(".mml.length([51])").wait_for()
    assert panel.picture() != before


def test_cluster_plays_its_chains(panel):
    with panel.redrawn():
        panel.nudge("overlap (sd)")
    with panel.redrawn():
        panel.nudge("temperature")
    play = panel.area.locator(".widget-play button").first
    with panel.redrawn():
        code = panel.ask("code")
        play.click()
        until(lambda: panel.ask("code") != code, "the chains to run")
        play.click()


def test_epitome_grows_to_the_boundary_and_browses(panel):
    with panel.redrawn():
        panel.nudge("draws")
    with panel.redrawn():
        panel.click("Grow until the rule stops it")
    panel.area.get_by_text("the rule stops here").wait_for()
    assert panel.ask("result['size'].item()") == panel.ask("result.greedy_size.item()")
    with panel.redrawn():
        panel.choose("show", "the weighted models")
    assert panel.ask("result.mml_kind") == "epitome"


def test_codebook_follows_its_prior(panel):
    with panel.redrawn():
        panel.nudge("alpha")
    cuts = panel.ask("result.n_cuts.item()")
    with panel.redrawn():
        panel.nudge("cuts", "ArrowLeft")
    assert panel.ask("result.n_cuts.item()") == cuts - 1


def test_opened_result_can_be_changed(panel):
    with panel.redrawn():
        panel.nudge("cuts")
    assert panel.ask("code") == "mml.codebook(mml.smml.BinomialBeta(trials=30, a=1.0, b=1.0), 3)"


def test_explorer_shows_an_error_as_text(panel):
    panel.upload("<b>bad.csv", "x\n" + "1.5\n2.5\n" * 20 + "<img src=x>\n")
    error = panel.area.locator(".mml-error")
    assert "<img src=x>" in error.inner_text() and error.locator("img").count() == 0
    assert panel.ask("result") is None


def test_explorer_segments_an_uploaded_file(panel):
    rows = [f"{1950 + i};{i % 3 + 20 * (i >= 25)},5;{i % 4 + 20 * (i >= 40)},25" for i in range(60)]
    panel.upload("river.csv", "\n".join(["year;flow;<i>rain</i>", *rows]))
    panel.area.get_by_text("mml.read('river.csv')").wait_for()
    assert panel.ask("result.cut_label.values.tolist()") == [1975, 1990]
    with panel.redrawn():
        panel.choose("columns", "<i>rain</i>")
    assert panel.ask("result.cut_label.values.tolist()") == [1990]
