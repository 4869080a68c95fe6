"""Regimes beside hmmlearn, whose number of states is chosen by BIC."""

import logging
import time

import numpy as np
from hmmlearn.hmm import GaussianHMM
from scipy.optimize import linear_sum_assignment

import mml_literate as mml
from tests.benchmarks.measure import report

# Each regime's mean and standard deviation, and the mean stay.
CASES = {
    "two levels": ([0, 2], [1, 1], 20),
    "two spreads": ([0, 0], [1, 3], 30),
    "four regimes": ([0, 3, 6, 3], [1, 1, 1, 3], 40),
}
SEEDS, SIZE = 10, 1000


def series(seed, size, means, spreads, stay):
    rng = np.random.default_rng(seed)
    state = np.cumsum((rng.random(size) < 1 / stay) * rng.integers(1, len(means), size)) % len(means)
    return state, rng.normal(np.take(means, state), np.take(spreads, state))


def ours(y, recurring):
    result = mml.segment(y, recurring=recurring, progress=False)
    return result.mml.regimes()["regime"].to_numpy()[result.label.values]


def theirs(y):
    """The best of two starts for each of one to five states."""
    rows = y[:, None]
    fits = [GaussianHMM(size, n_iter=100, random_state=seed).fit(rows) for size in range(1, 6) for seed in range(2)]
    return min(fits, key=lambda fit: fit.bic(rows)).predict(rows)


METHODS = {"auto": lambda y: ours(y, "auto"), "recurring=True": lambda y: ours(y, True), "hmmlearn": theirs}


def share_right(state, found):
    """The share of the rows that the best matching of the labels gets right."""
    counts = np.eye(state.max() + 1)[state].T @ np.eye(found.max() + 1)[found]
    return counts[linear_sum_assignment(-counts)].sum() / state.size


def run(options):
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    for name, case in CASES.items():
        drawn = [series(seed, SIZE, *case) for seed in range(SEEDS)]
        for method, label in METHODS.items():
            label(drawn[0][1])
            start, found = time.process_time(), [label(y) for _, y in drawn]
            seconds = (time.process_time() - start) / SEEDS
            right = sum(np.unique(each).size == len(case[0]) for each in found)
            share = np.mean([share_right(state, each) for (state, _), each in zip(drawn, found, strict=True)])
            report(f"{name}, {method}: rows right", share, f"count right in {right} of {SEEDS}, {seconds:.2f} CPU s")
    state, y = series(0, 10**6, *CASES["two levels"])
    start, found = time.process_time(), mml.segment(y, progress=False).regime_label.values
    report("a million points, auto: rows right", share_right(state, found), f"{time.process_time() - start:.1f} CPU s")
