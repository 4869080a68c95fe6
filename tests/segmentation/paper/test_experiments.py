"""The generators, the scores, and the tables that the notebooks draw."""

import itertools
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import linear_sum_assignment
from scipy.stats import chisquare, kstest, norm

import mml_literate as mml
from mml_literate.segmentation.paper.experiments import grouping_tables
from mml_literate.segmentation.paper.generators import cut_f1, generate, kl_distance, mean_kl

DATA = Path(__file__).parents[3] / "nbs" / "segmentation" / "paper" / "data"


@pytest.mark.parametrize("name", ["S1", "S2"])
def test_random_cuts_are_uniform_over_the_allowed_partitions(name):
    rng = np.random.default_rng(0)
    seen = Counter(tuple(generate(name, 13, 3, rng=rng).cut) for _ in range(3000))
    assert set(seen) == {cuts for cuts in itertools.combinations(range(13), 2) if np.diff([0, *cuts, 13]).min() >= 3}
    assert chisquare(list(seen.values())).pvalue > 0.001


@pytest.mark.parametrize("name", ["S0", "S1", "S2"])
def test_series_follow_their_parameters(name):
    truth = generate(name, 5003, 500, rng=0)
    sizes = np.diff([0, *truth.cut, 5003])
    assert kstest((truth.values - truth.mu.repeat(sizes)) / truth.sigma.repeat(sizes), "norm").pvalue > 0.001
    assert (set(sizes) == {10, 11}) == (name == "S0")
    if name == "S2":
        assert min(kstest(values, "uniform").pvalue for values in (truth.mu, truth.sigma)) > 0.001
    else:
        assert set(np.diff(truth.mu)) == set(truth.sigma) == {1}


def test_kl_distance_equals_quadrature():
    truth = generate("S2", 24, 3, rng=1)
    result = mml.segment(truth.values, family="trend", n_segments=2)
    mu, sigma = np.repeat([truth.mu, truth.sigma], np.diff([0, *truth.cut, 24]), axis=1)
    fitted, spread = result.fitted.values, result.sigma.values[result.label.values]

    def waste(z):
        x = mu + sigma * z
        return norm.pdf(z) * np.mean(norm.logpdf(x, mu, sigma) - norm.logpdf(x, fitted, spread))

    assert kl_distance(truth, result) == pytest.approx(quad(waste, -10, 10)[0])
    assert mean_kl(truth, mu, sigma) == 0 and mean_kl(truth, mu, 0 * sigma) == np.inf


@given(st.sets(st.integers(1, 30), min_size=1), st.sets(st.integers(1, 30)), st.integers(0, 4))
def test_f1_uses_a_largest_matching(true, found, margin):
    near = np.abs(np.subtract.outer(list(true), list(found))) <= margin
    pairs = near[linear_sum_assignment(near, maximize=True)].sum()
    assert cut_f1(list(true), list(found), margin) == 2 * pairs / (len(true) + len(found))


def test_a_cell_holds_what_segment_gives():
    cell = grouping_tables(6, data_sets=["S2"], n_points=[40], n_cuts=[2], seed=5).squeeze()
    rng = np.random.default_rng([5, 2, 2, 40])
    truths = [generate("S2", 40, 3, rng=rng) for _ in range(6)]
    calls = {name: {"criterion": name.lower()} for name in ("MMLOB", "MDL", "BIC", "AIC")}
    calls |= {"MML-I": {"family": "gaussian"}, "auto": {"scale": "linear", "joined": False, "recurring": False}}
    calls["least squares"] = {"criterion": "least_squares", "n_segments": 3, "min_size": 3}
    for name, options in calls.items():
        rows = []
        for truth in truths:
            result = mml.segment(truth.values, **options)
            placed = result.mml.partition(3)
            rows.append(
                {
                    "inferred_cuts": result.cut.size,
                    "kl": kl_distance(truth, result),
                    "cut_f1": cut_f1(truth.cut, result.cut),
                    "cut_error": np.abs(placed - truth.cut).mean(),
                    "crowded": float(min(map(len, np.split(truth.values, placed))) <= 5),
                }
            )
        trials, row = pd.DataFrame(rows), cell.sel(criterion=name)
        for measure, values in trials.items():
            assert [row[measure].item(), row[f"{measure}_sd"].item()] == pytest.approx([values.mean(), values.std()])
        assert row.kl_median.item() == pytest.approx(trials.kl.median())
        np.testing.assert_equal(row.right_count.item(), np.nan if "least" in name else sum(trials.inferred_cuts == 2))


def test_a_cell_that_cannot_be_generated_is_empty():
    tables = grouping_tables(2, data_sets=["S1"], n_points=[20], n_cuts=[5, 6], criteria=["BIC"])
    assert tables.sel(n_cuts=5).to_dataarray().notnull().all() and tables.sel(n_cuts=6).to_dataarray().isnull().all()


@pytest.mark.parametrize(("name", "n_cuts", "n_points"), [("S0", 2, 80), ("S2", 3, 40)])
def test_the_stored_tables_are_current(name, n_cuts, n_points):
    """If this fails after a change to `segment`, run `make tables`."""
    fresh = grouping_tables(data_sets=[name], n_cuts=[n_cuts], n_points=[n_points], progress=False)
    xr.testing.assert_allclose(xr.load_dataset(DATA / "tables.nc").reindex_like(fresh), fresh)


def test_the_stored_table_of_the_other_prior_is_current():
    cell = {"data_sets": ["S2"], "n_cuts": [3], "n_points": [40], "criteria": ["MML-I"]}
    fresh = grouping_tables(**cell, prior="wallace_boulton", progress=False)
    xr.testing.assert_allclose(xr.load_dataset(DATA / "tables_other_prior.nc").reindex_like(fresh), fresh)
    assert fresh.inferred_cuts < xr.load_dataset(DATA / "tables.nc").reindex_like(fresh).inferred_cuts


def test_right_counts_on_s0_are_within_a_tenth_of_the_papers():
    paper = pd.read_csv(DATA / "paper_tables.csv").query("data_set == 'S0' and criterion == 'MML-I'")
    ours = xr.load_dataset(DATA / "tables.nc").sel(data_set="S0", criterion="MML-I")
    assert paper.right_count.sum() == 1495 and ours.n_trials == 100
    assert ours.right_count.sum().item() == pytest.approx(1495, rel=0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: generate("S3", 20, 2), "choose from 'S0'"),
        (lambda: generate("S1", 20, 7), "at most 6 segments"),
        (lambda: kl_distance(generate("S0", 20, 2), mml.segment(np.arange(9.0), family="gaussian")), "of 20 numbers"),
        (lambda: grouping_tables(1), "at least 2"),
        (lambda: grouping_tables(criteria=["bic"]), "choose from 'MML-I'"),
        (lambda: grouping_tables(n_points=[]), "at least one"),
        (lambda: grouping_tables(n_cuts=[12]), "at most 11"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
