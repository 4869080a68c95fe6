"""Does `auto` find the shortest message? It is set against each family that a user can name, on real series."""

import warnings

import numpy as np

import mml_literate as mml
from mml_literate.segmentation.selection.presets import PRESETS
from tests.benchmarks.measure import report
from tests.segmentation.scores import turing_series

# The paper's `gaussian` leaves its prior unpaid when it stands alone, and pays when it is in a list.
NAMED = [{"family": name} for name in PRESETS if name not in ("gaussian", "multistate", "von_mises")]
NAMED += [{"family": ["gaussian", "gaussian"]}]
FEWER_FREEDOMS = [{"outliers": False}, {"period": None}]


def total(y, **options):
    """The length summed over the cuts, or infinity if the options do not suit the series."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return mml.segment(y, progress=False, **options).family_length.min().item()
    except ValueError:
        return np.inf


def collections(folders):
    for folder in folders:
        if (folder / "annotations.json").exists():
            yield "Turing", [y for _, y, _ in turing_series(folder)]
        for path in sorted(folder.glob("*.npz")):
            yield path.stem, [y.astype(float) for y in np.load(path).values()]


def leads(y):
    """How much shorter than `auto` the best named family is, and the best option that removes a freedom."""
    auto = total(y)
    named, fewer = (auto - min(total(y, **options) for options in group) for group in (NAMED, FEWER_FREEDOMS))
    return named, fewer / np.prod(y.shape[1:])  # Each column names its own parts.


def run(options):
    found = []
    for name, series in collections(options.series):
        found.append(np.array([*map(leads, series)]))
        note = f"of {len(series)}; at worst {found[-1][:, 0].max():.0f} nits behind"
        report(f"{name}: auto within 10 nits of the best named family", int((found[-1][:, 0] <= 10).sum()), note)
    if not found:
        return print("Give SERIES=folder to compare on real series.")
    named, fewer = np.concatenate(found).T
    report("auto within 10 nits of the best named family", 100 * np.mean(named <= 10), "%", 95)
    return report("outliers=False and period=None gain at most 2 nits a column", 100 * np.mean(fewer <= 2), "%")
