"""`mml.read` against `pandas.read_csv`, on files of 20 MB; and the memory of series that share no times."""

import subprocess
import sys
import time
import tracemalloc
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import mml_literate as mml
from tests.benchmarks.measure import report

SIZE = 20_000_000
# Each reader first runs on a small file, so that its imports are not counted. Linux only.
PEAK = """
import sys, warnings, pandas as pd, mml_literate as mml
warnings.simplefilter("ignore")
def megabytes(field):
    return [int(line.split()[1]) / 1024 for line in open("/proc/self/status") if line.startswith(field)][0]
path, small = sys.argv[1:]
({call})(small)
open("/proc/self/clear_refs", "w").write("5")
before = megabytes("VmRSS")
({call})(path)
print(megabytes("VmHWM") - before)
"""


def files():
    """A name, a table that is too long, and how it is saved."""
    rng, n = np.random.default_rng(0), 520_000
    log = pd.DataFrame(
        {"time": pd.date_range("2020", periods=n, freq="min"), "site": rng.choice(["north", "south"], n)}
    )
    log = log.assign(
        level=rng.normal(size=n).round(3), count=rng.integers(0, 5000, n), heat=rng.normal(90, 9, n).round(2)
    )
    yield "3 columns of 17 digits", pd.DataFrame(rng.normal(size=(350_000, 3))).add_prefix("x"), {}
    yield "200 columns of 3 decimals", pd.DataFrame(rng.normal(size=(16_000, 200)).round(3)).add_prefix("x"), {}
    yield "a log: time, text and 3 numbers", log, {}
    yield "the log with a total in its last row", log, {}
    german = log.assign(time=log["time"].dt.strftime("%d.%m.%Y %H:%M:%S"), heat=log["heat"].mask(rng.random(n) < 0.01))
    yield "the log with gaps, as saved in German", german, {"sep": ";", "decimal": ","}
    yield (
        "a different name in each row",
        log.drop(columns="time").assign(site=[f"customer_{row:012}" for row in rng.permutation(n)]),
        {},
    )


def cpu_seconds(call, path):
    start = time.process_time()
    call(path)
    return time.process_time() - start


def peak(call, *paths):
    return float(subprocess.check_output([sys.executable, "-c", PEAK.format(call=call), *paths]))


def series_apart(count):
    """The bytes for each row at the peak of `segment(by=)`, on series of 100 rows that follow one another in time."""
    rows = pd.DataFrame({"run": np.arange(100 * count) // 100, "x": np.random.default_rng(0).normal(size=100 * count)})
    rows.index = pd.date_range("2020", periods=len(rows), freq="min")
    mml.segment(rows[:200], by="run", family="gaussian", progress=False).mml.summary()
    tracemalloc.start()
    mml.segment(rows, by="run", family="gaussian", progress=False).mml.summary()
    used = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return used / len(rows)


def run(options):
    warnings.filterwarnings("ignore", "Left out row")
    for count in (300, 1200):
        report(
            f"{count:,} series that share no times: peak memory for each row", series_apart(count), "bytes", "no growth"
        )
    with TemporaryDirectory() as folder:
        path, small = Path(folder, "long.csv"), Path(folder, "short.csv")
        for name, table, form in files():
            data = table.to_csv(index=False, **form).encode()
            path.write_bytes(data[: data.rindex(b"\n", 0, SIZE) + 1] + b"Total,,1.5,2,3.5\n" * ("total" in name))
            small.write_bytes(data[: data.index(b"\n", 20_000) + 1])
            readers = (lambda path: mml.read(path, dayfirst=True), lambda path, form=form: pd.read_csv(path, **form))
            ours, theirs = np.min([[cpu_seconds(reader, path) for reader in readers] for _ in range(5)], axis=0)
            report(f"{name}: processor time, against pandas' {theirs:.2f} s", ours / theirs, "times", "at most 3")
            calls = ("lambda path: mml.read(path, dayfirst=True)", f"lambda path: pd.read_csv(path, **{form})")
            ours, theirs = (peak(call, path, small) for call in calls)
            report(f"  added peak memory, against pandas' {theirs:.0f} MB", ours / theirs, "times", "at most 2")
