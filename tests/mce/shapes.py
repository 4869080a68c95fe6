"""Classes that are wide, skewed, heavy-tailed or coarse. Each maker takes a generator, and returns data and labels."""

import numpy as np


def _correlated(rng, n, d):
    return np.sqrt(0.6) * rng.normal(size=(n, 1)) + np.sqrt(0.4) * rng.normal(size=(n, d))


def _apart(n, k, d, distance):
    """The true labels, and centres that differ in every other column."""
    truth = np.arange(n) % k
    return truth, distance * truth[:, None] * (np.arange(d) % 2 == 0)


def three_factors(rng, d, n=300, k=1):
    truth, centres = _apart(n, k, d, 2.0)
    return rng.normal(size=(n, 3)) @ rng.normal(size=(3, d)) + rng.normal(size=(n, d)) + centres, truth


def lognormals(rng, n, k=1, d=3):
    truth, centres = _apart(n, k, d, 5.0)
    return np.exp(0.7 * (_correlated(rng, n, d) + centres)), truth


def students(rng, n, k=1, d=3):
    truth, centres = _apart(n, k, d, 8.0)
    return _correlated(rng, n, d) / np.sqrt(rng.chisquare(3, (n, 1)) / 3) + centres, truth


def ratings(rng, n=1000, middle=3.0):
    return (middle + 1.2 * _correlated(rng, n, 10)).round().clip(1, 5), np.zeros(n)


def counts(rng, n=1000, level=2.5):
    return rng.poisson(np.exp(level + 0.6 * rng.normal(size=(n, 1))), (n, 6)), np.zeros(n)
