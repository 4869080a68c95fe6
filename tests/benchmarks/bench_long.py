"""Long series, against fastcpd, skchange and ruptures-rs."""

import multiprocessing
import time

import fastcpd
import numpy as np
import ruptures_rs
from skchange.detectors import PELT
from skchange.interval_scorers import GaussianCost

import mml_literate as mml
from tests.benchmarks.measure import fresh_process, report, seconds
from tests.segmentation.series import regular

PATIENCE = 20
# Each peer fits a mean and a variance, and may cut at every place.
PEERS = {
    "fastcpd": lambda y: (
        fastcpd.detect_meanvariance(y[:, None], beta=1.5 * np.log(y.size), cost_adjustment="BIC").cp_set
    ),
    "skchange": lambda y: PELT(GaussianCost()).fit(y[:, None]).predict(y[:, None]),
    "ruptures-rs": lambda y: ruptures_rs.Pelt("normal", min_size=3, jump=1).fit(y).predict(pen=3 * np.log(y.size))[:-1],
}


def ours(family):
    return lambda y: mml.segment(y, family=family, progress=False).cut.values


def measure(name, y):
    detect = PEERS.get(name) or ours(name)
    detect(y[:5000] if name in PEERS else y)
    start = time.perf_counter()
    return np.asarray(detect(y)), time.perf_counter() - start


def timed(name, y, length):
    """Seconds of one compiled call, in a process that is given up well after `PATIENCE` seconds."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            cuts, wall = pool.apply_async(measure, (name, y)).get(PATIENCE + 12)
        except multiprocessing.TimeoutError:
            report(f"  {name}", f"over {PATIENCE}", "s")
            return PATIENCE
    truth = np.arange(length, y.size, length)
    near = np.mean(np.abs(cuts - np.clip(np.rint(cuts / length), 1, truth.size) * length) <= 25)
    report(f"  {name}: {cuts.size} cuts for {truth.size}, {near:.1%} within 25 places", wall, "s")
    return wall


def run(options):
    for size, length, kind, target in [
        (10**6, 1000, "walk", 2),
        (10**6, 1000, "square", 2),
        (200_000, 33_334, "walk", 10),
    ]:
        y = regular(size, length, kind)
        print(f"{size:,} points, a change every {length:,}, {kind}")
        gaussian, auto = (timed(family, y, length) for family in ("gaussian", "auto"))
        fastest = min(timed(name, y, length) for name in PEERS)
        report("  the fastest peer's time over gaussian's", fastest / gaussian, "x", target)
        report("  auto's time over gaussian's", auto / gaussian, "x", "at most 4")

    short, long = regular(10**6, 1000), regular(10**7, 1000)
    for family in ("gaussian", "auto"):
        ratio = seconds(lambda family=family: ours(family)(long), 1, warm=False) / seconds(
            lambda family=family: ours(family)(short)
        )
        report(f"{family}: time of ten million points over one million", ratio, "x", "at most 13")
        code = "import mml_literate as mml\nfrom tests.segmentation.series import regular\n"
        code += f"mml.segment(regular(10**7, 1000), family={family!r}, progress=False)"
        report("  peak memory", fresh_process(code)[1], "MB", "under 3000")
