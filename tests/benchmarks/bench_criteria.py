"""The other criteria against ruptures, and the grouping paper's tables at full size."""

import time
from functools import partial

import ruptures

import mml_literate as mml
from mml_literate.segmentation import generate, grouping_tables
from tests.benchmarks.measure import report, seconds


def speed():
    peers = {
        "Dynp(jump=1)": (300, lambda y: ruptures.Dynp(jump=1).fit(y).predict(9)),
        "KernelCPD": (10_000, lambda y: ruptures.KernelCPD().fit(y).predict(9)),
    }
    for name, (size, peer) in peers.items():
        y = generate("S1", size, 10, rng=0).values
        ours = seconds(partial(mml.segment, y, criterion="least_squares", n_segments=10, progress=False))
        report(
            f"least squares, {size:,} points: faster than {name} by", seconds(partial(peer, y), 1, False) / ours, "x"
        )
    for criterion, size in {"aic": 10_000, "bic": 10_000, "mdl": 10_000, "mmlob": 1000}.items():
        call = partial(mml.segment, generate("S1", size, 10, rng=0).values, criterion=criterion, progress=False)
        report(f"{criterion}, {size:,} points", seconds(call, 1), "s")


def run(options):
    speed()
    start = time.perf_counter()
    tables = grouping_tables()
    report("Tables 1 to 4 at full size", time.perf_counter() - start, "s", "under 600")
    right = tables.right_count.sel(data_set="S0", criterion="MML-I").sum().item()
    report("S0: right counts of MML-I", right, target="within 10% of 1,495")
