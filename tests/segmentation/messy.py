"""Series with no change, whose noise has structure. Each maker takes a generator and the positions."""

import numpy as np
from scipy.signal import lfilter


def autoregression(*phi):
    return lambda rng, t: lfilter([1], [1, *np.negative(phi)], rng.normal(size=t.size + 200))[200:]


def cycles(*periods):
    def make(rng, t):
        return rng.normal(sum(2 * np.sin(2 * np.pi * (t / period + rng.random())) for period in periods))

    return make


def correlated(rng, t):
    return np.sqrt(0.9) * rng.normal(size=(t.size, 1)) + np.sqrt(0.1) * rng.normal(size=(t.size, 8))


# Each kind, and the fewest points at which it can be seen.
KINDS = {
    "lognormal": (lambda rng, t: rng.lognormal(size=t.size), 0),
    "exponential": (lambda rng, t: rng.exponential(size=t.size), 0),
    "70% zeros, else gamma": (lambda rng, t: rng.gamma(0.8, 5, t.size) * (rng.random(t.size) > 0.7), 0),
    "70% zeros, else Poisson(20)": (lambda rng, t: rng.poisson(20, t.size) * (rng.random(t.size) > 0.7), 0),
    "15% raised by 8 sd": (lambda rng, t: rng.normal(8 * (rng.random(t.size) < 0.15)), 0),
    "a random walk": (lambda rng, t: rng.normal(size=t.size).cumsum(), 0),
    "AR(2), slow": (autoregression(0.6, 0.3), 0),
    "AR(2), swinging": (autoregression(1.5, -0.75), 0),
    "weekend dips": (lambda rng, t: rng.normal(-5.0 * (t % 7 >= 5)), 0),
    "a sawtooth": (lambda rng, t: rng.normal(t % 50 / 5), 0),
    "a cycle of 7": (cycles(7), 0),
    "a cycle of 12": (cycles(12), 0),
    "a cycle of 24": (cycles(24), 0),
    "a cycle of 365": (cycles(365), 3 * 365),
    "24 within 168": (cycles(24, 168), 3 * 168),
    "values held for 3 rows": (lambda rng, t: rng.normal(size=t.size)[t // 3], 0),
    "eight columns with r = 0.9": (correlated, 0),
}


def without_change(kind, size, seed):
    return KINDS[kind][0](np.random.default_rng(seed), np.arange(size))


def with_step(kind, size, seed):
    """The same series with a step of 1.5 times its standard deviation, and the place of the step."""
    y, place = without_change(kind, size, seed), int(0.55 * size) // 3 * 3
    return (y.T + 1.5 * y.std() * (np.arange(size) >= place)).T, place
