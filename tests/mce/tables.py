"""Tables whose classes are known. Each maker takes a generator and returns the data and the true labels."""

import numpy as np
import pandas as pd


def blobs(rng, n=300, d=2, k=3, apart=8.0):
    truth = np.arange(n) % k
    centres = apart * np.column_stack([np.cos(2 * np.pi * truth / k + a) for a in np.linspace(0, np.pi / 2, d)])
    return centres + rng.normal(size=(n, d)), truth


def repeated_column(rng):
    x, truth = blobs(rng)
    return np.column_stack([x, 1e6 * x[:, 0]]), truth


def sum_of_columns(rng):
    x, truth = blobs(rng)
    return np.column_stack([x, x.sum(axis=1)]), truth


def constant_column(rng):
    x, truth = blobs(rng)
    return np.column_stack([x, np.full(len(x), 3.7)]), truth


def float32_far_from_zero(rng):
    x, truth = blobs(rng)
    return (x + [1e6, -1e7]).astype(np.float32), truth


def whole_numbers(rng):
    return rng.normal([0, 5, 50], [0.7, 1.5, 9], (2000, 3)).round(), np.zeros(2000)


def thin_beside_wide(rng):
    truth = np.arange(400) % 2
    return np.column_stack([rng.normal(8 * truth), rng.normal(0, 100, 400)]), truth


def thin_beside_wide_rotated(rng):
    x, truth = thin_beside_wide(rng)
    return x @ [[0.8, 0.6], [-0.6, 0.8]], truth


def strings_beside_numbers(rng):
    truth = np.arange(300) % 3
    answers = np.where((truth == 2)[:, None] != (rng.random((300, 7)) < 0.05), "yes", "no")
    return pd.DataFrame(answers).assign(size=rng.normal(8 * (truth == 0))), truth


def angles_around_pi(rng):
    truth = np.arange(400) % 2
    return rng.vonmises(np.pi * truth, 12), truth


def bearings_around_north(rng):
    return np.degrees(rng.vonmises(0, 5, 300)).round() % 360, np.zeros(300)


def every_row_five_times(rng):
    x, truth = blobs(rng, 150)
    return x.repeat(5, axis=0), truth.repeat(5)


def coarse_table_ten_times(rng):
    x, truth = blobs(rng, 150)
    return np.tile(x.round(), (10, 1)), np.tile(truth, 10)


def one_row_many_times(rng):
    x, truth = blobs(rng)
    rows = np.r_[np.arange(300), np.zeros(100, int)]
    return x[rows].round(2), truth[rows]


def three_rows_many_times(rng):
    truth = np.arange(150) % 3
    return rng.normal(size=(3, 4))[truth], truth


def more_columns_than_rows(rng):
    truth = np.arange(30) % 2
    return rng.normal(size=(30, 200)) + 3 * truth[:, None] * (np.arange(200) < 50), truth


def few_columns_of_many_matter(rng):
    truth = np.arange(40) % 2
    return rng.normal(size=(40, 500)) + 2 * truth[:, None] * (np.arange(500) < 50), truth


def wide_noise(rng):
    return rng.normal(size=(6, 300)), np.zeros(6)


def wild_outlier(rng):
    x, truth = blobs(rng)
    x[0], truth[0] = 1e9, 3
    return x, truth


def huge_and_tiny_units(rng):
    x, truth = blobs(rng)
    return x * [1e200, 1e-200], truth


def histogram_of_rounded_rows(rng):
    x, truth = blobs(rng, 5000)
    return x.round(), truth


def counts(rng):
    truth = np.arange(400) % 2
    return rng.poisson(np.array([[0.5, 12, 3], [9, 1, 3]])[truth]), truth


def ring_inside_ring(rng):
    truth = np.arange(400) % 2
    return rng.normal(size=(400, 5)) * np.where(truth, 20, 1)[:, None], truth


def crossed_needles(rng):
    truth = np.arange(400) % 2
    t = rng.normal(size=400)
    return np.column_stack([t, t * (2 * truth - 1)]) + rng.normal(0, 0.003, (400, 2)), truth


def grid_of_twenty_five(rng):
    truth = np.arange(1000) % 25
    return 10 * np.column_stack(divmod(truth, 5)) + rng.normal(size=(1000, 2)), truth


def rare_class_in_a_long_table(rng):
    x, truth = blobs(rng, 10_000, k=2)
    x[:20], truth[:20] = x[:20] * 0.1 + [0, 15], 2
    return x, truth


AWKWARD = [maker for name, maker in list(globals().items()) if getattr(maker, "__module__", "") == __name__]


def mixed(rng, n=240, missing=0.1):
    """Two classes in columns of every type, with gaps."""
    truth = (np.arange(n) % 3 == 0).astype(int)
    common = rng.normal(size=n)
    frame = pd.DataFrame(
        {
            "größe $x$": common + rng.normal(6 * truth, 0.5),
            "weight": common + rng.normal(0, 0.5 + truth),
            "depth": rng.normal(-5 * truth),
            "visits": rng.poisson(1 + 8 * truth),
            "bearing": rng.vonmises(np.pi - 2 * truth, 6),
            "色": np.where(rng.random(n) < 0.1 + 0.8 * truth, "青", "$red$"),
        }
    )
    return frame.mask(rng.random(frame.shape) < missing), truth
