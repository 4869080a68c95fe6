"""The Gibbs chains, the probability of k, and the ensemble."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax

import mml_literate as mml
from mml_literate.core.lengths import probabilities
from mml_literate.mce import Chain, Ensemble, Schedule, paper_problem, population_length
from mml_literate.mce.fitting.mixture import Model
from mml_literate.mce.rows import read_rows
from tests.mce.oracles import enumerated_probability, partitions
from tests.mce.tables import mixed


def few_rows(kind, n):
    rng = np.random.default_rng(0)
    if kind == "mixed":
        return mixed(rng, n)[0].iloc[:, 3:], {"visits": "poisson", "bearing": "von_mises"}
    return rng.normal(size=(n, 2)) + 3 * (np.arange(n) % 2)[:, None], None


@pytest.mark.filterwarnings("ignore:The chain with")
@pytest.mark.parametrize(
    ("kind", "form"), [("plain", form) for form in ("shared_diagonal", "full")] + [("mixed", "diagonal")]
)
def test_the_reported_probability_of_k_against_enumeration(kind, form):
    data, types = few_rows(kind, 9)
    exact = enumerated_probability(Model(read_rows(data, types).table, form))
    quick = {"schedule": Schedule(start=1, sweeps=5), "n_draws": 8}
    result = mml.cluster(data, types=types, covariance=form, method="mce", rng=0, **quick)
    found = result.order_probability.reindex(order=range(1, 10), fill_value=0)
    assert exact.max() < 0.97 and abs(found - exact).sum() / 2 < 0.05


@pytest.mark.parametrize("form", ["shared_diagonal", "diagonal", "shared_full", "full"])
def test_batched_partition_lengths_are_those_of_the_chain(form):
    frame = mixed(np.random.default_rng(0), 30, missing=0)[0]
    model = Model(read_rows(frame, {"visits": "poisson", "bearing": "von_mises"}).table, form)
    shares = [model.hard(np.digitize(np.arange(30), cuts), 3) for cuts in ([10, 20], [1, 3], [2, 16])]
    statistics = [np.array([family.statistics(share, None) for share in shares]) for family in model.families]
    batched = model.partition_lengths(np.sum(shares, axis=2), statistics)
    assert np.allclose(batched, [model.estimate(share).partition_length for share in shares])


def test_the_exact_chain_visits_partitions_by_their_probability():
    """The notebook of experiments checks temperature 1."""
    x, temperature = np.array([0.0, 0.7, 1.1, 2.4, 3.0]), 2.0
    model, every = Model(read_rows(x).table, "shared_diagonal"), partitions(5)
    every = every[every.max(axis=1) == 1]
    exact = softmax([-model.estimate(model.hard(labels, 2)).partition_length / temperature for labels in every])
    chain = Chain(x, 2, covariance="shared_diagonal", exact=True, rng=0)
    labels = chain.sweep(10_000, temperature=temperature, labels=True).label.values
    visited = ((labels != labels[:, :1])[:, None] == every).all(axis=2).mean(axis=0)
    assert np.abs(visited - exact).sum() / 2 < 0.06


def test_figure_2_draws_each_row_by_its_membership():
    table, drawn, expected = paper_problem(n_classes=3, size=100, rng=0)[0], 0, 0
    chain = Chain(table, 3, rng=0)
    for _ in range(10):
        membership = chain.result().membership.values
        chain.sweep()
        likeliest = pd.crosstab(membership.argmax(axis=1), chain.label)
        drawn, expected = drawn + likeliest.max(axis=1).sum(), expected + membership.max(axis=1).sum()
    assert expected < 2800 and abs(drawn - expected) < 60


def test_equation_12_on_a_known_population():
    rng, sizes = np.random.default_rng(0), {10: 5, 11: 60, 12: 300}
    visits = {floor: pd.Series(rng.integers(size, size=400)).value_counts().to_dict() for floor, size in sizes.items()}
    exact = -np.log(sum(size * np.exp(-floor - 0.5) for floor, size in sizes.items()))
    assert abs(population_length(visits) - exact) < 0.05
    assert population_length(visits | {11: {1: 1, 2: 1}}) == pytest.approx(10.5 - np.log(5))
    assert population_length(visits | {9: {1: 1}}) == np.inf


def test_the_papers_schedule():
    temperatures = Schedule().temperatures()
    assert np.allclose(temperatures[[0, 49, 50, -1]], [2, 2, 1.98, 1]) and len(temperatures) == 70 * 50
    with pytest.raises(ValueError, match="cooling must be below 1"):
        Schedule(cooling=1)


def test_jumps_follow_equation_12_and_update_it():
    ensemble = Ensemble(few_rows("plain", 10)[0], 3, covariance="shared_diagonal", rng=0)
    with pytest.raises(ValueError, match="call sample"):
        ensemble.result()
    ensemble.sample(200)
    before = probabilities(ensemble.population_lengths())
    first = ensemble.jump(40).jump_probability[0]
    after = probabilities(ensemble.population_lengths())
    assert np.array_equal(first, before) and not np.array_equal(after, before)
    assert np.array_equal(ensemble.jump().jump_probability[0], after)


@pytest.fixture(scope="module")
def sampled():
    table = paper_problem(0.4, n_classes=3, size=400, rng=0)[0]
    return table, mml.cluster(table, method="mce", max_classes=4, covariance="diagonal", n_draws=200, rng=0)


def test_the_result_says_where_equation_13_fails(sampled):
    result = sampled[1]
    assert list(result.population_solved) == [True, False, False, False]
    assert (
        result.n_classes == 3 and result.order_probability.sel(order=3) > 0.95 and (result.jump_order == 3).mean() > 0.9
    )
    assert result.trace_length.sizes == {"chain": 4, "draw": 200} and result.r_hat.sel(chain=3) < 1.1


def test_the_model_average_is_a_density_near_the_best_model(sampled):
    table, result = sampled
    averaged = result.mml.predict(table, average=True)
    assert np.allclose(averaged.membership.sum("component"), 1) and (averaged.label == result.label).mean() > 0.97
    assert 0 < abs(averaged.log_density - result.log_density).mean() < 0.05
    assert abs(averaged.membership - result.membership).max() < 0.15


def test_an_unsettled_chain_warns():
    table = paper_problem(0.7, n_classes=2, size=3000, rng=0)[0]
    with pytest.warns(mml.MMLWarning, match="may not be at equilibrium"):
        mml.cluster(table, method="mce", n_classes=4, n_draws=40, schedule=Schedule(start=1, sweeps=1), rng=0)
