"""Covering and F1 as van den Burg and Williams define them in "An Evaluation of Change Point Detection Algorithms"."""

import json
from itertools import pairwise

import numpy as np


def covering(marked, cuts, size):
    """Mean over people of how well our segments cover theirs."""
    ours = list(pairwise([0, *cuts, size]))

    def overlap(a, b):
        return max(max(0, min(b, d) - max(a, c)) / (max(b, d) - min(a, c)) for c, d in ours)

    theirs = [pairwise(sorted({0, *person, size})) for person in marked]
    return np.mean([sum((b - a) * overlap(a, b) for a, b in person) / size for person in theirs])


def found(marks, cuts, margin):
    """How many marks have a cut of their own within the margin."""
    unused, count = set(cuts), 0
    for mark in sorted(marks):
        near = [(abs(cut - mark), cut) for cut in unused if abs(cut - mark) <= margin]
        if near:
            unused.remove(min(near)[1])
            count += 1
    return count


def f1(marked, cuts, margin=5):
    cuts, marked = {0, *cuts}, [{0, *person} for person in marked]
    precision = found(set().union(*marked), cuts, margin) / len(cuts)
    recall = np.mean([found(person, cuts, margin) / len(person) for person in marked])
    return 2 * precision * recall / (precision + recall)


def turing_series(folder):
    """Name, values and each person's marks, for the univariate series in a folder of NAME.json and annotations.json."""
    for name, marks in json.loads((folder / "annotations.json").read_text()).items():
        for path in folder.rglob(f"{name}.json"):
            columns = json.loads(path.read_text())["series"]
            if len(columns) == 1:
                yield name, np.array(columns[0]["raw"], dtype=float), list(marks.values())
