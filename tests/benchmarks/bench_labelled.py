"""Accuracy of `segment` with no settings on labelled series, beside PELT.

A collection is NAME.npz, which holds the series, and NAME.json, which gives the first position of each new segment.
"""

import json
import time

import numpy as np
import pandas as pd
import ruptures

import mml_literate as mml
from tests.benchmarks.measure import report
from tests.segmentation.scores import covering, f1

# How near a cut must be to a label; otherwise it is 1% of the series.
MARGINS = {"latency": 2, "pump": 30, "copy_number": 5, "gnss": 10, "activity": 50, "channels": 2, "power": 5}


def pelt(table):
    values = ((table - table.mean()) / table.std()).interpolate(limit_direction="both").fillna(0).to_numpy()
    return ruptures.KernelCPD("linear", min_size=2).fit_predict(
        values, pen=(values.shape[1] + 1) * np.log(len(values))
    )[:-1]


DETECTORS = {
    "no change": lambda y: [],
    "PELT on values": lambda y: pelt(pd.DataFrame(y)),
    "PELT on ranks": lambda y: pelt(pd.DataFrame(y).rank()),
    "auto": lambda y: mml.segment(y, progress=False).cut.values,
}


def collection(path):
    labels, series = json.loads(path.with_suffix(".json").read_text()), np.load(path)
    for detector, detect in DETECTORS.items():
        scores, start = [], time.process_time()
        for name, marks in labels.items():
            y = series[name].astype(float)
            cuts, margin = detect(y), MARGINS.get(path.stem, max(len(y) // 100, 2))
            scores.append((f1([marks], cuts, margin), covering([marks], cuts, len(y)), len(cuts), len(marks)))
        (mean_f1, cover, *_), (*_, found, marked) = np.mean(scores, axis=0), np.sum(scores, axis=0)
        seconds = (time.process_time() - start) / len(labels)
        note = f"{found:.0f} cuts for {marked:.0f}, {seconds:.2f} CPU s a series"
        report(f"{path.stem}, F1 / covering: {detector}", f"{mean_f1:.3f} / {cover:.3f}", note)


def run(options):
    paths = [path for folder in options.series for path in sorted(folder.glob("*.npz"))]
    for path in paths:
        if path.with_suffix(".json").exists():
            collection(path)
    if not paths:
        print("Give SERIES=folder to score collections of labelled series.")
