"""Generated series for the tests and benchmarks of the fast search."""

import numpy as np


def varied(seed, size=20_000):
    """Up to one change in 100 points; steps from 0.1 to 5 sd; some series with changes of variance or short bursts."""
    rng = np.random.default_rng(seed)
    order = int((size / 100) ** rng.random())
    sizes = np.diff([0, *np.sort(rng.choice(np.arange(5, size - 5, 5), order - 1, replace=False)), size])
    typical = 10 ** rng.uniform(-0.7, 0.4)
    means = np.cumsum(rng.choice([-1, 1], order) * rng.uniform(0.5, 2, order) * typical)
    spreads = np.exp(rng.normal(0, rng.choice([0, 0.1, 0.5]), order))
    y = rng.normal(np.repeat(means, sizes), np.repeat(spreads, sizes))
    for start in rng.integers(0, size - 30, rng.choice([0, 0, 3])):
        y[start : start + rng.integers(3, 30)] += rng.normal(0, 3)
    return y


def regular(size, length, kind="walk"):
    """A change every `length` points: steps of 1 to 3 sd in random directions, or of 2 sd up and down in turn."""
    rng, order = np.random.default_rng(0), -(-size // length)
    steps = rng.choice([-1, 1], order) * rng.uniform(1, 3, order) if kind == "walk" else np.resize([2.0, -2.0], order)
    return rng.normal(np.repeat(np.cumsum(steps), length)[:size])
