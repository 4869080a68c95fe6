"""A call of `cluster` for each family and option of release 0.2.0.

With that release installed, `python -m tests.released.cluster_cases` saved each result in `tests/saved/0.2.0`. It never
replaces a file.
"""

import numpy as np
import pandas as pd

import mml_literate as mml
from tests.released.segment_cases import SAVED

g, KIND = np.random.default_rng(0), np.arange(120) % 2
PLAIN = pd.DataFrame(g.normal(size=(120, 2)) @ [[1, 0.7], [0, 0.7]] + 6 * KIND[:, None], columns=["a", "b"]).round(2)
MIXED = PLAIN.mask(g.random((120, 2)) < 0.1).assign(
    colour=np.where(g.random(120) < 0.1 + 0.8 * KIND, "red", "blue"),
    visits=g.negative_binomial(2, 0.5 - 0.4 * KIND),
    bearing=g.vonmises(3 * KIND, 4).round(2),
    heading=np.degrees(g.vonmises(3 * KIND, 4)).round() % 360,
)
ASIDES = PLAIN.assign(band=np.where(PLAIN.a > 5, "high", "low"), idle=g.lognormal(0, 1.5, 120).round(2))
CASES = {
    **{form: (PLAIN, {"covariance": form}) for form in ("diagonal", "shared_diagonal", "full", "shared_full")},
    **{method: (PLAIN, {"method": method}) for method in ("em", "kmeans")},
    "mce": (PLAIN, {"method": "mce", "max_classes": 3, "n_draws": 40, "schedule": "none"}),
    "types": (MIXED, {"types": {"visits": "poisson", "bearing": "von_mises", "heading": "von_mises_degrees"}}),
    "asides": (ASIDES, {}),
    "weights": (PLAIN, {"weights": 1 + KIND / 2, "n_classes": 3, "accuracy": 0.1}),
}

if __name__ == "__main__":
    for name, (data, options) in CASES.items():
        with open(SAVED / f"cluster-{name}.nc", "xb"):
            mml.cluster(data, rng=0, **options).to_netcdf(SAVED / f"cluster-{name}.nc")
