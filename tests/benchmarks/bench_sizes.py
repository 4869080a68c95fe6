"""The default call at the sizes that people bring, beside detectors of the mean alone. It draws docs/speed.png."""

import os
import tempfile
from pathlib import Path

import numpy as np
import ruptures
import xarray as xr
from matplotlib.figure import Figure
from skchange.detectors import MovingWindow, SeededBinarySegmentation

import mml_literate as mml
from mml_literate.views.style import MARKERS, tidy
from tests.benchmarks.measure import fresh_process, report, seconds

SIZES = [100, 1000, 10_000, 100_000, 1_000_000]


def steps(size, seed=0, columns=1):
    """Five steps of 1 to 3 sd in white noise, in random directions and at about even distances."""
    rng = np.random.default_rng(seed)
    cuts = ((np.arange(1, 6) + rng.uniform(-0.3, 0.3, 5)) * size / 6).astype(int)
    levels = np.cumsum(rng.uniform(1, 3, (6, columns)) * rng.choice([-1, 1], (6, columns)), axis=0)
    return rng.normal(np.repeat(levels, np.diff([0, *cuts, size]), axis=0)).squeeze()


def segment(data, **options):
    return mml.segment(data, progress=False, **options)


DETECTORS = {
    "mml.segment": segment,
    "SeededBinarySegmentation": lambda y: SeededBinarySegmentation().fit(y[:, None]).predict(y[:, None]),
    "MovingWindow": lambda y: MovingWindow().fit(y[:, None]).predict(y[:, None]),
    "KernelCPD, with a penalty": lambda y: ruptures.KernelCPD("linear").fit_predict(y, pen=2 * np.log(y.size)),
}


def typical(call, size):
    """The median time over a few series."""
    series = [steps(size, seed) for seed in range(5 if size <= 10_000 else 1)]
    return np.median([seconds(lambda y=y: call(y), 3 if size <= 10_000 else 1, warm=size < 10**6) for y in series])


def against_peers():
    times = {name: {} for name in DETECTORS}
    for size, target in zip(SIZES, ["", "at most 10", "at most 4", "", "at most 0.2"], strict=True):
        for name, detect in DETECTORS.items():
            if size <= 100_000 or not name.startswith("KernelCPD"):
                times[name][size] = typical(detect, size)
                report(f"{size:,} points: {name}", 1e3 * times[name][size], "ms")
        ours = times["mml.segment"]
        report(
            "  ours over SeededBinarySegmentation", ours[size] / times["SeededBinarySegmentation"][size], "x", target
        )
        if size // 10 in ours:
            report("  ours over a tenth of the points", ours[size] / ours[size // 10], "x", "at most 13")
    figure = Figure((6.4, 3.6), layout="constrained")
    ax = tidy(figure.subplots())
    for (name, found), marker in zip(times.items(), MARKERS, strict=False):
        ax.loglog(list(found), list(found.values()), marker=marker, label=name)
    ax.set(xlabel="points", ylabel="seconds")
    ax.legend(frameon=False)
    figure.savefig(Path(__file__).parents[2] / "docs" / "speed.png", dpi=110)


def tables_and_grids():
    table, cube = steps(1000, columns=50), xr.DataArray([steps(200, seed) for seed in range(8000)], dims=["x", "t"])
    auto, gaussian = (seconds(lambda family=family: segment(table, family=family)) for family in ("auto", "gaussian"))
    report("1,000 rows of 50 columns: auto over gaussian", auto / gaussian, "x", "at most 4")
    each = {}
    for family, part in {"gaussian": cube, "auto": cube[:1500]}.items():
        segment(cube[:50], dim="t", family=family)
        for cores in (1, 2):
            os.environ["NUMBA_NUM_THREADS"] = str(cores)
            each[family, cores] = seconds(lambda f=family, y=part: segment(y, dim="t", family=f), 1, False) / len(part)
        del os.environ["NUMBA_NUM_THREADS"]
        report(f"a grid of {len(part):,} series of 200 points, {family}: one series", 1e3 * each[family, 2], "ms")
        report("  one core over two", each[family, 1] / each[family, 2], "x", "1.6")
    report("  auto over gaussian", each["auto", 1] / each["gaussian", 1], "x", "at most 4")


def auto_against_fast():
    worst = 0
    for size in (500, 2000, 5000):
        for y in (steps(size), np.random.default_rng(0).normal(size=size).cumsum()):
            for family in ("auto", "gaussian"):
                auto, fast = (
                    seconds(lambda y=y, f=family, m=m: segment(y, family=f, method=m)) for m in ("auto", "fast")
                )
                worst = max(worst, auto / fast)
    report("method='auto' over 'fast', at worst, on steps and walks of 500 to 5,000 points", worst, "x", "at most 5")


def real_series(folders):
    for path in (path for folder in folders for path in sorted(folder.glob("*.npz"))):
        times = []
        for y in list(np.load(path).values())[::3]:
            clean = steps(len(y), columns=y.size // len(y))
            times.append([seconds(lambda y=each: segment(y.astype(float)), 1, not times) for each in (y, clean)])
        ratios = np.divide(*np.transpose(times))
        figures = f"{np.median(times, axis=0)[0]:.2f} s; {np.median(ratios):.0f}, {ratios.max():.0f}"
        report(
            f"every third of {path.stem}: median time; over a clean series, median and worst", figures, "x", "at most 5"
        )


def run(options):
    against_peers()
    tables_and_grids()
    auto_against_fast()
    with tempfile.TemporaryDirectory() as cache:
        for state in ("without", "with"):
            code = "import mml_literate as mml\nprint(mml.segment(mml.datasets.nile(), progress=False).mml)"
            report(
                f"the Nile in a new process, {state} the compile cache",
                fresh_process(code, NUMBA_CACHE_DIR=cache)[0],
                "s",
            )
    real_series(options.series)
