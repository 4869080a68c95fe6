"""mml.cluster: accuracy, false classes, shapes, groups, speed against scikit-learn, memory, and the chains."""

import itertools
import time
import warnings
from functools import partial

import numpy as np
import pandas as pd
from sklearn.datasets import load_breast_cancer, load_iris, load_wine
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture

import mml_literate as mml
from mml_literate.core.lengths import probabilities
from mml_literate.mce.fitting.mixture import Model
from mml_literate.mce.rows import read_rows
from tests.benchmarks.measure import fresh_process, report, seconds
from tests.mce.clouds import CLOUDS, rings, two
from tests.mce.oracles import enumerated_probability
from tests.mce.shapes import counts, lognormals, ratings, students, three_factors
from tests.mce.surveys import SURVEYS

LONG = """
import numpy as np, mml_literate as mml
def long_table(n):
    rng = np.random.default_rng(0)
    return rng.normal(0, 1.5, (8, 10))[np.arange(n) % 8] + rng.normal(size=(n, 10))
"""


def cluster(data, **options):
    return mml.cluster(data, progress=False, **({"rng": 0} | options))


def swept(x):
    """scikit-learn's choice by BIC."""
    forms = ("diag", "tied", "full")
    fits = [GaussianMixture(k, covariance_type=f, n_init=5, random_state=0).fit(x) for k in range(1, 13) for f in forms]
    return min(fits, key=lambda fit: fit.bic(x))


def accuracy():
    for sd, target in [(0.5, ">= 9"), (0.6, ">= 8")]:
        found = [cluster(mml.mce.paper_problem(sd, rng=seed)[0], rng=seed).n_classes for seed in range(10)]
        report(f"Six classes at sd {sd}: seeds of 10 with the right k", found.count(6), target=target)
    shapes = [(n, d) for n in (20, 100, 500, 3000) for d in (1, 2, 3, 6, 12)] * 5
    found = [cluster(np.random.default_rng(i).normal(size=shape)).n_classes for i, shape in enumerate(shapes)]
    report("Gaussian noise, 20 to 3,000 rows by 1 to 12 columns: of 100, one class", found.count(1), target=">= 95")
    birds = mml.datasets.penguins()
    for name, (data, truth), target in [
        ("wine", load_wine(return_X_y=True), ">= 0.9"),
        ("penguins", (birds.filter(regex="_mm|_g").to_numpy(), birds.species.to_numpy()), ">= 0.72"),
        ("iris", load_iris(return_X_y=True), ""),
        ("breast cancer", load_breast_cancer(return_X_y=True), ""),
    ]:
        result, whole = cluster(data), ~np.isnan(data).any(axis=1)
        score = adjusted_rand_score(truth, result.label)
        report(f"{name}: adjusted Rand index, {int(result.n_classes)} classes", score, target=target)
        scaled = (data[whole] - data[whole].mean(axis=0)) / data[whole].std(axis=0)
        peer = swept(scaled)
        score = adjusted_rand_score(truth[whole], peer.predict(scaled))
        report(f"  scikit-learn by BIC on standardised, complete rows, {peer.n_components} classes", score)


def false_classes():
    for maker in SURVEYS:
        made = [maker(np.random.default_rng(seed)) for seed in range(10)]
        right = sum(cluster(data, rng=seed).n_classes == len(set(truth)) for seed, (data, truth) in enumerate(made))
        report(f"{maker.__name__.replace('_', ' ')}: seeds of 10 with the right k", int(right), target=">= 9")


def shapes():
    def right(name, make, allowed, seeds=10):
        tables = (make(np.random.default_rng(seed))[0] for seed in range(seeds))
        found = [cluster(x, rng=seed).n_classes.item() for seed, x in enumerate(tables)]
        report(f"{name}: seeds with the right k", sum(k in allowed for k in found), f"of {seeds}", ">= 80%")

    for d in (50, 100, 101):
        right(f"Three factors, 300 rows by {d}", partial(three_factors, d=d), [1])
    right("  two classes, 300 rows by 100", partial(three_factors, d=100, k=2), [2])
    for maker, n, k in itertools.product((lognormals, students), (500, 50_000), (1, 2)):
        right(f"{k} of {maker.__name__}, {n:,} rows", partial(maker, n=n, k=k), [k])
    right("Ten ratings of one trait", ratings, [1, 2])
    for level in (1, 2, 3):
        right(f"Six counts of one trait, about {np.exp(level):.0f} each", partial(counts, level=level), [1, 2])
    kinds = [read_rows(np.random.default_rng(seed).normal(0, 1.4, (57, 1000))).columns.values() for seed in range(10)]
    report("Noise, 57 rows by 1,000: seeds with no angle", sum(set(each) == {"gaussian"} for each in kinds), "of 10")


def groups():
    def found(x, truth):
        result = cluster(x)
        return result.n_groups.item() == len(set(truth)) and adjusted_rand_score(truth, result.group) > 0.85

    for n, d, count in [(500, 2, 10), (1000, 5, 10), (5000, 2, 7), (50_000, 2, 2)]:
        rngs, of = [np.random.default_rng(200 + seed) for seed in range(count)], f"of {count}"
        for cloud in CLOUDS:
            name = f"{cloud.__name__.replace('_', ' ')}, {n:,} rows by {d}"
            whole = sum(found(cloud(np.random.default_rng(200 + seed), n, d), np.zeros(n)) for seed in range(count))
            report(f"{name}: one group", whole, of, ">= 85%")
            if n == 500:
                report("  two such clouds: two groups", sum(found(*two(cloud, rng, n)) for rng in rngs), of)
    right = sum(found(*rings(np.random.default_rng(200 + seed), 500)) for seed in range(10))
    report("two rings, 500 rows: two groups", right, "of 10")


def labelled(folder):
    """Scores on each CSV file of a folder, whose column `class` is the truth, averaged over five seeds."""
    scores, steady = [], 0
    for path in sorted(folder.glob("*.csv")):
        truth = (table := pd.read_csv(path)).pop("class")
        results = [cluster(table, rng=seed) for seed in range(5)]
        scores.append([np.mean([adjusted_rand_score(truth, r[name]) for r in results]) for name in ("label", "group")])
        spread = np.ptp([result.message_length.item() for result in results])
        steady += spread < 10
        found = f"{results[0].n_classes.item()} classes in {results[0].n_groups.item()} groups"
        report(f"{path.stem}: {found}; seeds differ by {spread:.0f} nits", "{:.2f}, {:.2f}".format(*scores[-1]))
    if not scores:
        raise SystemExit(f"{folder} holds no CSV file.")
    report("Mean adjusted Rand index of the classes", np.mean(scores, axis=0)[0], target=">= 0.52")
    report("  and of the groups", np.mean(scores, axis=0)[1], target=">= 0.43")
    report("Tables on which five seeds end within 10 nits", int(steady), f"of {len(scores)}", ">= 15 of 18")


def speed():
    x = mml.mce.paper_problem(rng=0)[0].to_numpy()
    ours, theirs = seconds(lambda: cluster(x)), seconds(lambda: swept(x), repeat=2, warm=False)
    report("The paper's problem", ours, "s")
    report("  times faster than GaussianMixture(n_init=5), k = 1..12, three forms", theirs / ours, target=">= 10")
    scope = {}
    exec(LONG, scope)
    times = [seconds(lambda n=n: cluster(scope["long_table"](n)), repeat=1, warm=False) for n in (25_000, 100_000)]
    report("100,000 rows by 10 columns", times[1], "s")
    report("  time over that of 25,000 rows", times[1] / times[0], target="about 4 or less")
    _, megabytes = fresh_process(LONG + "assert mml.cluster(long_table(100_000), rng=0, progress=False).n_classes == 8")
    report("  peak memory", megabytes, "MB", "< 1000")


def chains():
    errors = []
    for seed, form in enumerate(["diagonal", "shared_diagonal"] * 3):
        x = np.random.default_rng(seed).normal(size=(10, 1 + seed // 4)) + 3 * (np.arange(10) % 2)[:, None]
        exact = enumerated_probability(Model(read_rows(x).table, form))
        result = cluster(x, method="mce", covariance=form)
        estimates = [result.order_probability.values, probabilities(result.population_length.values)]
        errors.append([np.abs(np.pad(p, (0, 10 - len(p))) - exact).sum() / 2 for p in estimates])
    reported, population = np.max(errors, axis=0)
    report("P(k | data) at 10 rows: worst total variation from enumeration, 6 tables", reported, target="<= 0.05")
    report("  the same for eq. 12 and 13", population)
    table = mml.mce.paper_problem(rng=0)[0]
    report("method='mce' on the paper's problem", seconds(lambda: cluster(table, method="mce"), 1, False), "s")
    start = time.perf_counter()
    chain = mml.mce.Chain(table, 6, rng=0)
    chain.sweep(20)
    chain.result()
    report("  a new chain, 20 sweeps and its result", 1000 * (time.perf_counter() - start), "ms")


def run(options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        speed()
        accuracy()
        chains()
        false_classes()
        shapes()
        groups()
        if options.labelled:
            labelled(options.labelled)
