"""The fast search against the exact one, on 50 varied series of 10,000 points."""

import numpy as np

import mml_literate as mml
from tests.benchmarks.measure import report
from tests.segmentation.series import varied


def run(options):
    for family in ("gaussian", "level"):
        same, gaps, distances = [], [], []
        for seed in range(100, 150):
            exact, fast = (
                mml.segment(varied(seed, 10_000), family=family, method=name, progress=False)
                for name in ("exact", "fast")
            )
            same.append(bool(exact.n_segments == fast.n_segments))
            gaps.append(abs(exact.message_length - fast.message_length).item())
            distances.append(abs(exact.order_probability - fast.order_probability).sum().item() / 2)
        report(f"{family}: the same number of segments", 100 * np.mean(same), "%", 95)
        report("  largest difference of message length in those", np.max(np.array(gaps)[same]), "nits", "under 1")
        report("  largest total variation between the odds of the orders", max(distances))
