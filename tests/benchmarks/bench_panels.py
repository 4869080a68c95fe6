"""How long a panel takes from the move of a control to the finished PNG, on the built-in data."""

import io
import statistics
import time

from matplotlib.figure import Figure

import mml_literate as mml
from tests.benchmarks.measure import report, seconds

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
    ("segment: cuts by hand", "SegmentPanel", {}, "cuts", [[30], [35], [35, 70], [20, 35, 70], [50]]),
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
        before, start = panel.picture, time.perf_counter()
        panel.set(**{control: value})
        times.append(time.perf_counter() - start)
        if panel.error or panel.picture == before:
            raise RuntimeError(f"{kind} did not redraw for {control}={value!r}. {panel.error}")
    panel.close()
    return times


def plain_plot():
    figure = Figure((9, 4.6), layout="constrained")
    figure.subplots().plot(mml.datasets.lake())
    figure.savefig(io.BytesIO(), dpi=100)


def run(options):
    peer = seconds(plain_plot, 5)
    report("matplotlib alone: the lake as one line, saved at the same size", 1000 * peer, "ms")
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
