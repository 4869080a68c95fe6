"""A call of `segment` for each family and option of release 0.2.0.

With that release installed, `python -m tests.released.segment_cases` saved each result in `tests/saved/0.2.0`, and
beside them what the accessor then said of each. It never replaces a file.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter

import mml_literate as mml

SAVED = Path(__file__).parents[1] / "saved" / "0.2.0"
T, g = np.arange(90), np.random.default_rng(0)
LATE = T >= 50
STEP = g.normal(3.0 * LATE).round(2)
SLOW = (lfilter([0.6], [1, -0.8], g.normal(size=90)) + 5 * LATE + 0.05 * T).round(2)
SKEWED = (g.lognormal(0, 0.9, 90) + 4 * LATE).round(2)
WAVY = (STEP + 5 * np.sin(np.pi * T / 6)).round(2)
COUNTS, PEOPLE, X = g.poisson(2 + 6 * LATE), g.integers(20, 200, 90), g.normal(size=90).round(2)
CASES_AMONG = g.binomial(PEOPLE, 0.1 + 0.15 * LATE)
RELATED = (np.where(LATE, -1, 2) * X + 0.3 * g.normal(size=90)).round(2)
PAIR = pd.DataFrame({"a": SKEWED, "b": (SKEWED + g.normal(0, 0.3, 90)).round(2)})
GRID = xr.DataArray([STEP, SLOW, SKEWED], dims=["site", "time"])
LONG = pd.DataFrame({"town": np.repeat(["A", "B"], 90), "year": 1900 + np.r_[T, T], "y": np.r_[STEP, WAVY]})

# Families whose lengths have a closed form. Named, they give the same cuts and odds in every release.
CLOSED = {
    **{name: (STEP, {"family": name}) for name in ("gaussian", "level", "trend")},
    **{name: (SLOW, {"family": name}) for name in ("level_ar1", "trend_ar1")},
    **{name: (COUNTS, {"family": name}) for name in ("poisson", "geometric", "negative_binomial")},
    "bernoulli": (1 * (COUNTS > 4), {"family": "bernoulli"}),
    "multistate": (np.where(COUNTS > 4, "high", "low"), {"family": "multistate"}),
    "von_mises": ((STEP / 2).round(2), {"family": "von_mises"}),
    "binomial": (CASES_AMONG, {"family": "binomial", "trials": PEOPLE}),
    "poisson-exposure": (CASES_AMONG, {"family": "poisson", "exposure": PEOPLE}),
    **{name: (RELATED, {"family": name, "covariates": X}) for name in ("regression", "regression_ar1")},
    "prior": (STEP, {"family": "gaussian", "prior": "wallace_boulton"}),
    "n_segments": (STEP, {"family": "level", "n_segments": 3}),
    "max_segments": (STEP, {"family": "level", "max_segments": 4}),
    "min_size": (STEP, {"family": "trend", "min_size": 10, "accuracy": 0.1}),
    "fast": (STEP, {"family": "level", "method": "fast"}),
    "list": (SLOW, {"family": ["level", "trend_ar1", "gaussian"]}),
    **{name: (STEP, {"criterion": name}) for name in ("mmlob", "aic", "bic", "mdl")},
    "least_squares": (STEP, {"criterion": "least_squares", "n_segments": 2}),
}
CASES = CLOSED | {
    **{name: (SKEWED, {"family": name}) for name in ("mixture", "drift", "histogram")},
    "autoregressive": (SLOW, {"family": "autoregressive"}),
    "rhythm": (WAVY, {"family": "rhythm", "period": 12}),
    "correlated": (PAIR, {"family": {"a": "mixture", "b": "correlated"}}),
    "season": (pd.Series(WAVY, pd.date_range("2000", periods=90, freq="MS")), {}),
    "period": (WAVY, {"family": "level", "period": 12}),
    "outliers": (np.where(T == 20, 40, np.where(T == 70, np.nan, STEP)), {"family": "level", "outliers": True}),
    "holds": (STEP[20:80].repeat(3), {}),
    "labels": (pd.Series(STEP, T // 5), {}),
    "min_change": (STEP + 9 * (T >= 20), {"min_change": 5}),
    "only-level": (STEP * np.where(T < 25, 0.1, 1), {"only": "level"}),
    "only-spread": (STEP * np.where(T < 25, 0.1, 1), {"only": "spread"}),
    "known_cuts": (STEP, {"known_cuts": [20]}),
    "exposure": (CASES_AMONG, {"exposure": PEOPLE}),
    "exposure-season": (np.rint(PEOPLE * (40 + WAVY)), {"exposure": PEOPLE}),
    "trials": (CASES_AMONG, {"trials": PEOPLE}),
    "covariates": (RELATED, {"covariates": {"price": X}}),
    "grid": (GRID, {"dim": "time"}),
    "joint": (GRID, {"joint": "site"}),
    "by": (LONG, {"by": "town"}),
}


def answers(result):
    """What the accessor says of a result."""
    table = result.mml.changes()
    found = {name: table[name].tolist() for name in ("position", "kind", "size", "size_lower", "probability")}
    return found | ({"lengths": [result.mml.length(cuts) for cuts in ([], [30, 60])]} if "cut" in result else {})


if __name__ == "__main__":
    SAVED.mkdir(exist_ok=True)
    with open(SAVED / "segment-answers.json", "x", encoding="utf-8") as file:
        results = {name: mml.segment(data, **options) for name, (data, options) in CASES.items()}
        file.write("{\n" + ",\n".join(f'"{name}": {json.dumps(answers(r))}' for name, r in results.items()) + "\n}\n")
    for name, result in results.items():
        result.to_netcdf(SAVED / f"segment-{name}.nc")
