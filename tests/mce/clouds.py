"""Clouds that no single Gaussian can cover. Each maker takes a generator and a number of rows."""

import numpy as np


def _turned(rng, x):
    """Mixed columns, none of which could be stated on its own."""
    return x @ (np.eye(x.shape[1]) + rng.uniform(0.3, 0.6, (x.shape[1],) * 2))


def lognormal(rng, n, d=2):
    return np.exp(0.5 * _turned(rng, rng.normal(size=(n, d))))


def heavy_tailed(rng, n, d=2):
    return rng.normal(size=(n, d)) / np.sqrt(rng.chisquare(3, (n, 1)) / 3)


def uniform(rng, n, d=2):
    return _turned(rng, rng.random((n, d)))


CLOUDS = [lognormal, heavy_tailed, uniform]


def two(cloud, rng, n, d=2):
    """Two clouds, with four times the width of a cloud's middle 80% between their centres; and the true labels."""
    x, truth = cloud(rng, n, d), np.arange(n) % 2
    return x + 4 * truth[:, None] * np.ptp(np.quantile(x, [0.1, 0.9], axis=0), axis=0), truth


def rings(rng, n):
    turn, truth = rng.uniform(0, 2 * np.pi, n), np.arange(n) % 2
    return np.column_stack([np.cos(turn), np.sin(turn)]) * (1 + truth[:, None]) + rng.normal(0, 0.1, (n, 2)), truth
