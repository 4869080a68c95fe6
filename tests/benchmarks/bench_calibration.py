"""Do the probabilities of `changes()` mean what they say, on series drawn from a mix of the parts?"""

from itertools import pairwise

import numpy as np
from scipy.signal import lfilter

import mml_literate as mml
from tests.benchmarks.measure import report


def drawn(rng):
    """A series with up to three steps, of any size from faint to plain, and their places."""
    size = int(rng.integers(80, 300))
    t, cuts = np.arange(size), np.sort(rng.choice(np.arange(8, size - 8, 4), rng.integers(4), replace=False))
    level = rng.normal(0, 1.5, cuts.size) @ (t >= cuts[:, None])
    level += (rng.random() < 0.25) * rng.normal(0, 3) * t / size + (rng.random() < 0.25) * 2 * np.sin(np.pi * t / 6)
    z = rng.normal(size=size)
    match rng.choice(["white", "memory", "drift", "skewed", "counts", "log"], p=[0.35, 0.2, 0.1, 0.1, 0.15, 0.1]):
        case "memory":
            z = lfilter([0.8], [1, -rng.uniform(0.3, 0.8)], z)
        case "drift":
            z += rng.normal(0, 0.2, size).cumsum()
        case "skewed":
            z = rng.gamma(2, 0.7, size)
        case "counts":
            return rng.poisson(16 * np.exp(level / 4)), cuts
        case "log":
            return np.exp((level + z) / 5), cuts
    return level + z, cuts


def claims(seed):
    """For each reported cut: its probability, and whether a true one lies nearer to it than to its neighbours, which
    is what that claims. Last, whether one lies in its 95% interval or within three rows of it."""
    y, cuts = drawn(np.random.default_rng(seed))
    table = mml.segment(y, progress=False).mml.changes()
    for row in table.itertuples():
        nearest = table["position"].to_numpy()[np.abs(cuts[:, None] - table["position"].to_numpy()).argmin(axis=1)]
        yield row.probability, row.position in nearest, np.any((cuts >= row.earliest - 3) & (cuts <= row.latest + 3))


def known_date(seed):
    t = np.arange(84)
    y = np.random.default_rng(seed).normal(50 + 0.05 * t + 5 * np.sin(np.pi * t / 6), 2)
    row = mml.segment(y, known_cuts=[48], progress=False).mml.changes().set_index("position").loc[48]
    return row["size_lower"] > 0 or row["size_upper"] < 0


def run(options):
    claimed, real, placed = np.array([each for seed in range(600) for each in claims(seed)]).T
    for low, high in pairwise([0.5, 0.8, 0.95, 1.0]):
        among = (claimed > low) & (claimed <= high)
        what = f"{among.sum()} cuts given {low:.0%} to {high:.0%}: the share that are real"
        report(what, 100 * real[among].mean(), "%", f"{100 * claimed[among].mean():.0f} ± 10")
        report("  and have a true cut in or beside their interval", 100 * placed[among].mean(), "%")
    report(
        "A known date in a mild trend has an effect", 100 * np.mean([*map(known_date, range(40))]), "%", "at most 10"
    )
