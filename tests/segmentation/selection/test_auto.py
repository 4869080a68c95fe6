"""`segment` with no settings, on the kinds of series that trip other tools."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import mml_literate as mml
from mml_literate.segmentation import Signal
from mml_literate.segmentation.parts.moments import moments_length

T = np.arange(200)


def step(z):
    return z + 3 * (T >= 103)


KINDS = {
    "plain": (step, [103]),
    "times 100": (lambda z: step(z) * 100, [103]),
    "times 1e-4": (lambda z: step(z) * 1e-4, [103]),
    "times 1e200": (lambda z: step(z) * 1e200, [103]),
    "times 1e-200": (lambda z: step(z) * 1e-200, [103]),
    "plus 1e9": (lambda z: step(z) + 1e9, [103]),
    "float32": (lambda z: step(z).astype(np.float32), [103]),
    "zeros first": (lambda z: np.r_[np.zeros(50), step(z)], [50, 153]),
    "coarsely rounded": (lambda z: np.round(step(z) / 2), [103]),
    "a NaN": (lambda z: np.where(T == 40, np.nan, step(z)), [103]),
    "a long gap": (lambda z: np.where(abs(T - 50) < 30, np.nan, step(z)), [103]),
    "after 1e4 sd": (lambda z: step(z) + 1e4 * (T >= 50), [50, 103]),
    "after 1e8 sd": (lambda z: step(z) + 1e8 * (T >= 50), [50, 103]),
    "on a steep line": (lambda z: z + 8 * (T >= 103) + 20 * T, [103]),
    "variance only": (lambda z: z * np.where(T >= 103, 5, 1), [103]),
    "a trend": (lambda z: z + 0.1 * T, []),
    "a code for missing": (lambda z: np.where(T == 40, 999_999, step(z)), [103]),
    "a time zone": (lambda z: pd.Series(step(z), pd.date_range("2024-03-27", periods=200, freq="h", tz="CET")), [103]),
    "one column of three": (lambda z: np.c_[z[::-1] * 1e6, step(z) * 1e-3, np.roll(z, 70) + 5], [103]),
}


@pytest.mark.parametrize("name", KINDS)
def test_hard_kinds(name):
    """Noise alone gives a false cut in a few series of a hundred, so one seed of ten may miss."""
    make, truth = KINDS[name]
    found = [mml.segment(make(np.random.default_rng(seed).normal(size=200))).cut.values for seed in range(10)]
    assert sum(cuts.size == len(truth) and np.all(abs(cuts - truth) <= 4) for cuts in found) >= 9, found


@pytest.mark.parametrize("levels", [[0, 1], [0, 5, 2], [1.5, -2.25, np.pi, 1.5], [0, 1, 2, 3], [1e9, 1e9 + 1, 0]])
@pytest.mark.parametrize("family", ["auto", "gaussian"])
def test_steps_with_no_noise(levels, family):
    y = np.repeat(levels, 40)
    result = mml.segment(y, family=family)
    assert list(result.cut) == list(range(40, y.size, 40))
    np.testing.assert_allclose(result.fitted, y, rtol=1e-12, atol=1e-6)


@pytest.mark.parametrize(
    "y", [[3.0], [1.0, 9.0], [1, 5, 2], [7.5] * 300, [0] * 3000, [1e300] * 9, ["a"], [True] * 50, T * 0.37]
)
@pytest.mark.parametrize("method", ["exact", "fast"])
def test_nothing_to_cut(y, method):
    result = mml.segment(y, method=method)
    assert result.n_segments == 1 and np.isfinite(result.message_length) and np.isfinite(result.fitted).all()


@pytest.mark.parametrize("y", [[3.0], [1.0, 9.0], [7.5] * 300, [0] * 500 + [1] + [0] * 500])
def test_nothing_to_cut_under_the_papers_model(y):
    result = mml.segment(y, family="gaussian")
    assert result.n_segments == 1 and np.isfinite(result.message_length)


def test_the_nile_and_the_coal_mines():
    assert list(mml.segment(mml.datasets.nile()).cut_label) == [1899]
    (year,) = mml.segment(mml.datasets.coal()).cut_label.values
    assert abs(year - 1890) <= 3


@pytest.mark.parametrize("size", [400, 6000])
@pytest.mark.parametrize("name", ["level", "trend", "level_ar1", "trend_ar1", "poisson", "geometric", "bernoulli"])
def test_the_family_that_made_the_data_wins(name, size):
    rng, t = np.random.default_rng(0), np.arange(size) / size
    noise = lfilter([0.6], [1, -0.8], rng.normal(size=size)) if name.endswith("ar1") else rng.normal(size=size)
    late = t >= 0.5
    made = {"poisson": rng.poisson(1 + 3 * late), "geometric": rng.geometric(0.5 - 0.4 * late) - 1}
    made |= {"bernoulli": rng.binomial(1, 0.1 + 0.6 * late)}
    result = mml.segment(made.get(name, noise + 8 * late + 60 * t * name.startswith("trend")))
    assert result.family == name == result.family_length.idxmin() and np.isfinite(result.family_length).all()
    assert result.cut.size == 1 and abs(result.cut[0] - size / 2) < 12


def test_rivals_lengths_are_those_of_each_family_alone():
    y = mml.datasets.nile()
    result = mml.segment(y, family=["gaussian", "poisson", "trend"])
    for name in result.rival.values:
        alone = mml.segment(y, family=str(name)).family_length.item()
        alone += moments_length(Signal.of(y, 1.0, kind="count")) * (name == "gaussian")  # Alone, it is the paper's.
        assert result.family_length.sel(rival=name) == pytest.approx(alone + np.log(3), abs=2e-3)


@pytest.mark.parametrize("size", [200, 50_000])
def test_spikes_are_flagged_and_shorten_the_message(size):
    y, places = np.random.default_rng(0).normal(size=size), [0, 70, 71, 150, 152, 153]
    y[places] += [11, -12, -10, 14, 10, 12]
    result = mml.segment(y)
    assert result.n_segments == 1 and list(np.flatnonzero(result.outlier)) == places
    assert result.message_length < mml.segment(y, outliers=False).message_length
    np.testing.assert_array_equal(result.observed, y)


def test_missing_values_cost_nothing_however_they_are_spelt():
    y = step(np.random.default_rng(0).normal(size=200))
    gone = np.isin(T, [0, 50, 102, 103, 199])
    forms = [
        np.where(gone, np.nan, y),
        [None if lost else value for value, lost in zip(y, gone, strict=True)],
        [pd.NA if lost else value for value, lost in zip(y, gone, strict=True)],
        pd.Series(y, dtype="Float64").mask(gone),
        np.ma.array(np.where(gone, np.inf, y), mask=gone),
    ]
    dropped = mml.segment(y[~gone], family="level")
    for form in forms:
        result = mml.segment(form, family="level")
        assert result.message_length == pytest.approx(dropped.message_length.item()) and list(result.cut) == [104]
        assert result.label.size == 200 and np.isfinite(result.fitted).all()


def test_a_trend_follows_an_uneven_index():
    rng = np.random.default_rng(0)
    days = np.r_[np.arange(100), np.arange(400, 500)]
    y = pd.Series(rng.normal(0.1 * days), pd.Timestamp("2020-01-01") + pd.to_timedelta(days, "D"))
    result = mml.segment(y)
    assert result.n_segments == 1 and result.slope.item() == pytest.approx(0.1, abs=0.002)
    assert abs(result.fitted - 0.1 * days).max() < 0.4 and list(mml.segment(y.to_numpy()).cut) == [100]


def test_a_faint_step_shared_by_many_columns_is_found():
    table = np.random.default_rng(0).normal(0.7 * (T >= 103)[:, None], size=(200, 8))
    result = mml.segment(table)
    assert result.cut.size == 1 and abs(result.cut[0] - 103) <= 3 and result.mu.dims == ("segment", "column")


def test_angles_across_the_seam():
    y = np.random.default_rng(0).vonmises(np.where(T < 103, np.pi, 1.5), 10)
    result = mml.segment(y, family="von_mises")
    assert list(result.cut) == [103] and abs(result.mu[0]) > 3 and np.allclose(result.kappa, 10, rtol=0.35)
    assert mml.segment(
        y % (2 * np.pi), family="von_mises", accuracy=result.accuracy.item()
    ).message_length == pytest.approx(result.message_length.item())


def test_a_segment_too_short_for_a_variance_borrows_one():
    y = np.random.default_rng(0).normal(size=(40, 2))
    y[20:, 0] += 50
    y[22:, 1] = np.nan
    result = mml.segment(y, family="trend")
    assert list(result.cut) == [20] and 0.5 < result.sigma[1, 1] < 1.5


def test_a_family_of_ones_own_may_be_a_dataclass_among_rivals():
    @dataclass
    class Mine(mml.segmentation.Poisson):
        phi: str = "no number"

    counts = np.random.default_rng(0).poisson(np.repeat([2, 9], 50))
    assert list(mml.segment(counts, family=[Mine(), "level", "trend"]).cut) == [50]
