"""Speed and memory of the exact search, against ruptures and the recurrence as printed."""

import math

import numba
import numpy as np
import ruptures

import mml_literate as mml
from tests.benchmarks.measure import fresh_process, report, seconds


def steps(size, order=5):
    return np.random.default_rng(0).normal(np.repeat(np.resize([0.0, 1, -0.5, 2], order), size // order))


@numba.njit
def printed(y, n_orders):
    """Eq. 16 by the paper's Figure 1 and eq. 17, less the terms that depend only on the order. The sum alone."""
    size, sums, squares = y.size, np.zeros(y.size + 1), np.zeros(y.size + 1)
    sums[1:], squares[1:] = np.cumsum(y), np.cumsum(y * y)
    constant = math.log(2 * y.var() * size / (size - 1)) + 1 + math.log(5 / (36 * math.sqrt(3)))
    table = np.full((n_orders + 1, size + 1), np.inf)
    table[0, 0] = 0
    for order in range(1, n_orders + 1):
        for t in range(3 * order, size + 1):
            for s in range(3 * (order - 1), t - 2 if order > 1 else 1):
                n = t - s
                v = (squares[t] - squares[s] - (sums[t] - sums[s]) ** 2 / n) / (n - 2)
                cost = constant + math.log(math.sqrt(2) * n / v) + n / 2 * math.log(2 * math.pi * v) + (n - 2) / 2
                table[order, t] = -np.logaddexp(-table[order, t], -table[order - 1, s] - cost)
    return table[1:, size]


def run(options):
    for name, y in {"five segments": steps(10_000), "no change": steps(10_000, 1)}.items():
        ours = seconds(lambda y=y: mml.segment(y, family="gaussian", max_segments=10, method="exact"), 5)
        theirs = seconds(lambda y=y: ruptures.KernelCPD("linear").fit(y).predict(n_bkps=9))
        report(f"10,000 points, {name}, 10 orders: the whole call", ours, "s")
        report("  KernelCPD's time over ours", theirs / ours, "x", "2, aim 5")
    printed(y[:50], 2)
    report("  the printed recurrence's time over ours", seconds(lambda: printed(y, 10), 1, warm=False) / ours, "x", 30)
    y = steps(300, 3)
    report("300 points, gaussian", 1e3 * seconds(lambda: mml.segment(y, family="gaussian"), 50), "ms", "under 5")
    report("300 points, auto", 1e3 * seconds(lambda: mml.segment(y), 20), "ms")

    start = "import numpy as np, mml_literate as mml\n"
    large = "mml.segment(np.random.default_rng(0).normal(size=50_000), family='gaussian', method='exact')"
    report("50,000 points, exact: peak memory", fresh_process(start + large)[1], "MB", "under 500")
