"""How long a panel takes to answer: a drag, in JupyterLab and Chromium; and a control, in the kernel."""

import io
import statistics
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib.figure import Figure

import mml_literate as mml
from tests.benchmarks.measure import report, seconds
from tests.browser import chromium
from tests.browser.lab import running_notebook
from tests.browser.pictures import Picture, launched

MILLION = "np.random.default_rng(0).normal(size=10**6) + np.arange(10**6) // 500_000"
# The panel, and the handle that is dragged.
DRAGS = {
    "the precision of a mean": ("mml.panels.MessagePanel()", "spacing"),
    "a cut in the Nile": ("mml.panels.SegmentPanel('nile')", "cut"),
    "a cut in the coal disasters": ("mml.panels.SegmentPanel('coal')", "cut"),
    "a class of penguins": ("mml.panels.ClusterPanel('penguins')", "class 1"),
    "the edge of a region": ("mml.panels.EpitomePanel()", "size"),
    "a strict MML boundary": ("mml.panels.CodebookPanel(n_cuts=2)", "boundary 1"),
    "a cut in a million points": (f"mml.panels.SegmentPanel({MILLION})", "cut"),
}
# Notes the time from each event of the pointer to the end of the frame that shows the kernel's answer.
STOPWATCH = """picture => {
    let start;
    window.times = [];
    for (const kind of ['pointermove', 'wheel']) picture.addEventListener(kind, event => start = event.timeStamp, true);
    const stop = () => requestAnimationFrame(() => setTimeout(() => times.push(performance.now() - start)));
    new MutationObserver(() => picture.ariaBusy === 'false' && stop())
        .observe(picture, {attributeFilter: ['aria-busy']});
}"""

# What is timed, the panel, how it is set first, and the control with the values that it moves through.
MOVES = [
    ("message: spacing", "MessagePanel", {}, "spacing", [0.02, 0.3, 0.8, 2.0, 5.0]),
    ("message: number of values", "MessagePanel", {}, "n", [5, 50, 100, 500, 1000]),
    ("segment: data set", "SegmentPanel", {}, "data", ["nile", "coal", "blocks", "generated"]),
    ("segment: length", "SegmentPanel", {"data": "generated"}, "length", [30, 60, 240, 450, 600]),
    ("segment: step", "SegmentPanel", {"data": "generated"}, "step", [0.5, 1.0, 1.5, 3.0, 5.0]),
    ("segment: family", "SegmentPanel", {}, "family", ["gaussian", "level", "trend", "level_ar1", "trend_ar1"]),
    ("segment: criterion", "SegmentPanel", {}, "criterion", ["mmlob", "aic", "bic", "mdl", "least_squares"]),
    ("segment: number of segments", "SegmentPanel", {}, "n_segments", [1, 3, 4, 5, 12]),
    ("cluster: temperature, with one step", "ClusterPanel", {}, "temperature", [0.5, 0.75, 1.25, 2.0, 1.0]),
    ("cluster: overlap, with new chains", "ClusterPanel", {}, "overlap", [0.2, 0.4, 0.6, 0.8, 1.0]),
    ("cluster: overlap, with a new search", "ClusterPanel", {"view": "best"}, "overlap", [0.2, 0.4, 0.6, 0.8, 1.0]),
    ("cluster: one step on the penguins", "ClusterPanel", {"data": "penguins"}, "temperature", [0.5, 1.25, 1.5, 1.0]),
    ("cluster: first search of the penguins", "ClusterPanel", {"view": "best"}, "data", ["penguins"]),
    ("epitome: size of the region", "EpitomePanel", {}, "size", [10, 300, 900, 1700, 2000]),
    ("epitome: region of blocks", "EpitomePanel", {"data": "blocks", "view": "browse"}, "region", [1, 2, 0]),
    ("epitome: data set, with new sampling", "EpitomePanel", {"view": "browse"}, "data", ["dogs", "blocks"]),
    ("codebook: prior", "CodebookPanel", {}, "alpha", [0.5, 1.0, 3.0, 5.0, 10.0]),
    ("codebook: number of cuts", "CodebookPanel", {}, "n_cuts", [0, 1, 3, 8, 16]),
    ("codebook: model", "CodebookPanel", {}, "model", ["ExponentialGamma", "BinomialBeta", "PoissonGamma"]),
]


def redraws(kind, opening, control, values):
    """The time of each move, on a new panel, which has no earlier search to reuse."""
    panel, times = getattr(mml.panels, kind)(), []
    if opening:
        panel.set(**opening)
    for value in values:
        before, start = panel._stage.get_state(), time.perf_counter()
        panel.set(**{control: value})
        times.append(time.perf_counter() - start)
        if panel.error or panel._stage.get_state() == before:
            raise RuntimeError(f"{kind} did not redraw for {control}={value!r}. {panel.error}")
    panel.close()
    return times


def answers(page, act, count=20):
    """The milliseconds that each of some actions takes to be answered. The first may compile, and is left out."""
    page.evaluate("times = []")
    for number in range(count + 1):
        act(number)
        page.wait_for_function(f"times.length > {number}", polling=100)
    return page.evaluate("times")[1:]


def drags():
    """The times of each kind of drag, and of a zoom into the last."""
    cells = ["import numpy as np, mml_literate as mml", *(code for code, _ in DRAGS.values())]
    with TemporaryDirectory() as folder, launched() as browser, running_notebook(browser, Path(folder), cells) as book:
        page = book.page
        for cell, (what, (_, handle)) in enumerate(DRAGS.items(), 1):
            picture = Picture(book.output(cell))
            x, y = picture.grip(handle)
            picture.area.locator(".mml-picture").evaluate(STOPWATCH)
            page.mouse.move(x, y)
            page.mouse.down()
            yield f"drag {what}", answers(page, lambda number, x=x, y=y: page.mouse.move(x + 8 * (1 + number), y))
            page.mouse.up()
            page.wait_for_timeout(500)
            picture.settle()
        page.mouse.move(x - 50, y)
        page.keyboard.down("Control")
        yield "zoom into a million points", answers(page, lambda _: page.mouse.wheel(0, -80))


def plain_plot():
    figure = Figure((9, 4.6), layout="constrained")
    figure.subplots().plot(mml.datasets.lake())
    figure.savefig(io.BytesIO(), dpi=100)


def run(options):
    peer = seconds(plain_plot, 5)
    report("matplotlib alone: the lake as one line, saved at the same size", 1000 * peer, "ms")
    if not chromium.find():
        print(chromium.ADVICE)
    for what, times in drags() if chromium.find() else ():
        typical, target = statistics.median(times), "" if "million" in what else "< 50"
        report(
            f"{what}: median (slowest {max(times):.0f} ms, {typical / 1000 / peer:.2f} x plain)", typical, "ms", target
        )
    for what, *move in MOVES:
        # Each move counts at the least of three passes, of which the first also compiles.
        times = [min(each) for each in zip(*(redraws(*move) for _ in range(3)), strict=True)]
        typical = statistics.median(times)
        report(
            f"{what}: slowest (median {1000 * typical:.0f} ms, {typical / peer:.1f} x plain)",
            1000 * max(times),
            "ms",
            "< 300",
        )
