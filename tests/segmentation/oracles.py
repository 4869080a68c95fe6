"""Slow, plain versions of the families and the programme. They share no code with the package."""

import itertools
import math

import numpy as np
from scipy.special import betaln, gammaln, logsumexp
from scipy.stats import multivariate_t


def structure(size, order):
    def iterated(k):
        return 0.0 if k <= 1 else math.log(k) + iterated(math.log2(k))

    total = sum(math.exp(-iterated(k)) for k in range(1, size + 1))
    return iterated(order) + math.log(total) + math.log(math.comb(size - 1, order - 1))


def table(cost, size, min_size=3):
    """c[s, t] for every segment."""
    c = np.full((size + 1, size + 1), np.inf)
    for s in range(size):
        for t in range(s + min_size, size + 1):
            c[s, t] = cost(s, t)
    return c


def gaussian(y, accuracy, area=2):
    """The paper's segment, with each sum of squares taken in two passes."""
    prior = math.log(area * max(np.var(y, ddof=1), accuracy**2 / 12)) + 1 + math.log(5 / (36 * math.sqrt(3)))
    c = np.full((len(y) + 1, len(y) + 1), np.inf)
    for n in range(3, len(y) + 1):
        windows = np.lib.stride_tricks.sliding_window_view(y, n)
        squares = n * np.var(windows - windows[:, :1], axis=1) + n * accuracy**2 / 12
        v, s = squares / (n - 2), np.arange(len(windows))
        fit = n / 2 * np.log(2 * np.pi * v) + squares / (2 * v) - n * math.log(accuracy)
        c[s, s + n] = prior + np.log(2 * n**2 / v**2) / 2 + fit
    return c


def regression(y, rows, accuracy, trend, phi, share, shape=4):
    q, (mean, variance) = 1 - phi**2, (y.mean(), y.var(ddof=1))

    def cost(s, t):
        noise = phi ** np.abs(rows[s:t, None] - rows[s:t]) / q
        weights = np.linalg.solve(noise, np.ones(t - s))
        x = rows[s:t] - weights @ rows[s:t] / weights.sum()
        x = x / np.sqrt(x @ np.linalg.solve(noise, x) / weights.sum())
        matrix = variance * (share * q * noise + 1 + trend * np.outer(x, x))
        return -multivariate_t(np.full(t - s, mean), matrix, df=2 * shape).logpdf(y[s:t]) - (t - s) * math.log(accuracy)

    return table(cost, len(y))


def counts(y, name):
    mean = (y.sum() + 0.5) / len(y)

    def cost(s, t):
        n, total = t - s, y[s:t].sum()
        if name == "geometric":
            return betaln(mean, 2) - betaln(mean + total, 2 + n)
        if name == "bernoulli":
            return betaln(0.5, 0.5) - betaln(0.5 + total, 0.5 + n - total)
        rate = 0.5 / mean
        prior = 0.5 * math.log(rate) - gammaln(0.5)
        return gammaln(y[s:t] + 1).sum() - prior - gammaln(0.5 + total) + (0.5 + total) * math.log(rate + n)

    return table(cost, len(y))


def states(y):
    def cost(s, t):
        return -sum(math.log((y[s:i].count(y[i]) + 0.5) / (i - s + len(set(y)) / 2)) for i in range(s, t))

    return table(cost, len(y))


def enumerate_partitions(c):
    """Every feasible partition's cuts, and its length by eq. 15."""
    size = len(c) - 1
    found = {}
    for order in range(1, size // 3 + 1):
        stated = structure(size, order)
        for cuts in itertools.combinations(range(3, size - 2), order - 1):
            length = stated + sum(c[s, t] for s, t in itertools.pairwise((0, *cuts, size)))
            if length < np.inf:
                found[cuts] = length
    return found


def programme(c, n_orders):
    """Eq. 16 and eq. 15 for each order, in log space."""
    summed = best = c[0]
    rows = []
    for order in range(1, n_orders + 1):
        rows.append(np.array([summed[-1], best[-1]]) + structure(len(c) - 1, order))
        summed, best = -logsumexp(-summed[:, None] - c, axis=0), np.min(best[:, None] + c, axis=0)
    return np.transpose(rows)
