"""Accuracy of `segment` with no settings: on real series, on generated ones, and of its intervals."""

import numpy as np
from scipy.signal import lfilter

import mml_literate as mml
from mml_literate.segmentation.paper.generators import generate, random_cuts
from tests.benchmarks.measure import report
from tests.segmentation.scores import covering, f1, turing_series

T = np.arange(200)


def spiked(rng):
    y = rng.normal(size=200)
    y[rng.choice(200, 3, replace=False)] += 10 * rng.choice([-1, 1], 3)
    return y


WITHOUT_CHANGE = {
    "white noise": (lambda rng: rng.normal(size=200), 95),
    "a trend of 0.05 sd a point": (lambda rng: rng.normal(0.05 * T), 95),
    "a trend of 0.003 to 3 sd a point": (lambda rng: rng.normal(10 ** rng.uniform(-2.5, 0.5) * T), 95),
    "AR(0.8) noise": (lambda rng: lfilter([1], [1, -0.8], rng.normal(size=300))[100:], 85),
    "noise with three spikes of 10 sd": (spiked, 85),
}


def share(make, right, seeds=200):
    return 100 * np.mean([right(mml.segment(make(np.random.default_rng(seed))).cut.values) for seed in range(seeds)])


def turing(folder):
    series = list(turing_series(folder))
    detectors = {"no change": lambda y: [], "gaussian": lambda y: mml.segment(y, family="gaussian").cut.values}
    for name, detect in (detectors | {"auto": lambda y: mml.segment(y).cut.values}).items():
        found = [(marks, detect(y), y.size) for _, y, marks in series]
        scores = np.mean([(covering(*row), f1(*row[:2])) for row in found], axis=0)
        target = "0.75 / 0.81" if name == "auto" else ""
        report(f"{len(series)} Turing series, covering / F1: {name}", "{:.3f} / {:.3f}".format(*scores), target=target)


def paper_s2(trials=30):
    rng, right = np.random.default_rng(0), {"auto": 0, "gaussian": 0}
    for size in (20, 40, 80, 160, 320):
        for order in range(1, min(7, size // 3) + 1):
            for _ in range(trials):
                y = generate("S2", size, order, rng=rng).values
                for family in right:
                    right[family] += mml.segment(y, family=family).n_segments.item() == order
    report("S2: right counts of auto, against gaussian", 100 * right["auto"] / right["gaussian"], "%", "90")


def intervals(trials=400):
    rng, held = np.random.default_rng(0), []
    for _ in range(trials):
        order = rng.integers(2, 5)
        sizes, variances = np.diff([0, *random_cuts(200, order, rng), 200]), 2 / rng.gamma(4, size=order)
        y = rng.normal(*np.repeat([rng.normal(0, np.sqrt(2 * variances)), np.sqrt(variances)], sizes, axis=1))
        result, cuts = mml.segment(y), np.cumsum(sizes)[:-1]
        if result.n_segments == order:
            held += list((result.cut_lower.values <= cuts) & (cuts <= result.cut_upper.values))
    report(
        f"95% intervals that hold the cut, of {len(held)} with the right count", 100 * np.mean(held), "%", "92 to 99"
    )


def run(options):
    folders = [folder for folder in options.series if (folder / "annotations.json").exists()]
    for folder in folders:
        turing(folder)
    if not folders:
        print("Give SERIES=folder to score the Turing Change Point Dataset.")
    for name, (make, target) in WITHOUT_CHANGE.items():
        report(f"no cut in {name}", share(make, lambda cuts: cuts.size == 0), "%", target)
    step = share(lambda rng: rng.normal(1.0 * (T >= 103)), lambda cuts: cuts.size == 1 and abs(cuts[0] - 103) <= 20)
    report("a step of 1 sd found alone, within 20 places", step, "%", 80)
    paper_s2()
    intervals()
