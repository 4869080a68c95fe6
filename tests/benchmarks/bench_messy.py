"""False alarms, found steps and the cover of intervals, where the noise has a structure of its own."""

import numpy as np

import mml_literate as mml
from tests.benchmarks.measure import report
from tests.segmentation.messy import KINDS, with_step, without_change

SEEDS = {200: 40, 2000: 20, 20_000: 10}


def segment(y):
    return mml.segment(y, progress=False)


def false_alarms(size):
    for kind, (_, fewest) in KINDS.items():
        if size >= fewest:
            uncut = [segment(without_change(kind, size, seed)).cut.size == 0 for seed in range(SEEDS[size])]
            report(f"no cut in {size:,} points of {kind}", 100 * np.mean(uncut), "%", 90)


def steps(size=2000):
    for kind in (kind for kind in KINDS if kind != "a random walk"):
        found = [(segment(y).cut.values, place) for y, place in (with_step(kind, size, s) for s in range(SEEDS[size]))]
        alone = [cuts.size == 1 and abs(cuts[0] - place) <= size / 40 for cuts, place in found]
        report(f"a step of 1.5 sd found alone, within {size // 40} places, in {kind}", 100 * np.mean(alone), "%", 80)


def intervals(trials=60):
    held = []
    for kind in ("lognormal", "exponential", "15% raised by 8 sd", "AR(2), slow", "a cycle of 12"):
        for seed in range(trials):
            y, place = without_change(kind, 600, seed), 200 + seed
            result = segment(y + y.std() * (2 if kind.startswith("AR") else 0.5) * (np.arange(600) >= place))
            if result.cut.size == 1:
                held.append(result.cut_lower.item() <= place <= result.cut_upper.item())
    report(f"95% intervals that hold the cut, of {len(held)} with one cut", 100 * np.mean(held), "%", "92 to 99")


def run(options):
    for size in SEEDS:
        false_alarms(size)
    steps()
    intervals()
