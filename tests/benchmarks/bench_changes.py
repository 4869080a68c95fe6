"""How often the intervals of `changes()` hold the truth, and how often what the user knows gives the right cuts."""

import numpy as np
from scipy.signal import lfilter

import mml_literate as mml
from tests.benchmarks.measure import report

ROW = np.arange(200)


def slow(rng):
    return lfilter([0.71], [1, -0.7], rng.normal(size=300))[100:]


# Each makes a series from a generator, the rows after the cut, and a size between 1 and 3.
STEPS = {
    "white noise": lambda rng, late, size: (rng.normal(size * late), size),
    "AR(0.7) noise": lambda rng, late, size: (slow(rng) + 2 * size * late, 2 * size),
    "lognormal noise": lambda rng, late, size: (rng.lognormal(size=200) + size * late, size),
    "a trend": lambda rng, late, size: (rng.normal(0.05 * ROW + 2 * size * late), 2 * size),
    "a random walk": lambda rng, late, size: (rng.normal(size=200).cumsum() + 6 * size * late, 6 * size),
    "Poisson counts": lambda rng, late, size: (rng.poisson(2 + 1.5 * size * late), 1.5 * size),
    "the spread": lambda rng, late, size: (rng.normal(0, 1 + size * late), size),
}


def coverage(make, trials):
    rng, held = np.random.default_rng(0), []
    for _ in range(trials):
        cut = rng.integers(50, 150)
        y, size = make(rng, cut <= ROW, rng.uniform(1, 3))
        for row in (table := mml.segment(y).mml.changes()).itertuples():
            if len(table) == 1:
                held.append([row.size_lower <= size <= row.size_upper, row.earliest <= cut <= row.latest])
    return len(held), *(100 * np.mean(held, axis=0))


def share(right):
    return 100 * np.mean([bool(right(np.random.default_rng(seed))) for seed in range(100)])


def shifted(rng):
    x = rng.normal(5.0 * (ROW >= 100))
    return mml.segment(rng.normal(2 * x), covariates=x).n_segments == 1


def regimes(rng):
    order = [0, 1, 0, 2, 1, 0]
    return list(mml.segment(rng.normal(4.0 * np.repeat(order, 60))).mml.regimes()["regime"]) == order


def run(options):
    for name, make in STEPS.items():
        count, size, place = coverage(make, 2000 if name == "white noise" else 400)
        report(
            f"a step in {name}, {count} with one cut: size / place held", f"{size:.1f} / {place:.1f}", "%", "92 to 99"
        )
    e = np.where(ROW < 100, 100, 300)
    report(
        "no cut when an exposure triples",
        share(lambda rng: mml.segment(rng.poisson(e / 5), exposure=e).n_segments == 1),
        "%",
    )
    report("no cut when a covariate shifts", share(shifted), "%")
    report("A B A C B A is found with its three regimes", share(regimes), "%")
