"""Codebooks of counts."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import xlogy

import mml_literate as mml
from mml_literate.smml import BinomialBeta, PoissonGamma
from mml_literate.smml.programme import Atoms, Groupings
from tests.smml.oracles import REFERENCE, binomial_costs, length_of, poisson_costs, shortest_path

weights = st.floats(-3, 4).map(np.exp)


@pytest.mark.parametrize("row", REFERENCE["binomial"])
def test_binomial_reference(row):
    result = mml.codebook(BinomialBeta(row["trials"]))
    assert list(result.cut) in row["optima"] and list(result.mirror_cut) in row["optima"]
    assert result.has_mirror == (list(result.cut) != list(result.mirror_cut))
    assert abs(result.excess - row["excess"]) < 1e-12
    assert abs(result.expected_length - row["expected_length"]) < 1e-12


@pytest.mark.parametrize("row", REFERENCE["poisson"])
def test_poisson_reference(row):
    result = mml.codebook(PoissonGamma(row["shape"], row["rate"]))
    assert list(result.cut) == row["cuts"]
    assert abs(result.excess - row["excess"]) < 1e-10
    assert abs(result.expected_length - row["expected_length"]) < 1e-10


@given(st.integers(1, 9), weights, weights)
def test_binomial_against_enumeration(trials, a, b):
    cost, model = binomial_costs(trials, a, b), BinomialBeta(trials, a, b)
    best = [min(length_of(cost, cuts) for cuts in combinations(range(1, trials + 1), n)) for n in range(trials + 1)]
    for n, length in enumerate(best):
        result = mml.codebook(model, n)
        assert abs(result.expected_length - length) < 1e-12
        assert abs(length_of(cost, result.cut.values) - length) < 1e-12
    assert abs(mml.codebook(model).expected_length - min(best)) < 1e-9


@pytest.mark.parametrize(("shape", "rate"), [(0.3, 1), (4, 1.5), (30, 4)])
def test_poisson_against_enumeration(shape, rate):
    cost = poisson_costs(shape, rate, 60)
    for n in range(4):
        best = min(length_of(cost, cuts) for cuts in combinations(range(1, 60), n))
        assert abs(mml.codebook(PoissonGamma(shape, rate), n).expected_length - best) < 1e-12


@pytest.mark.parametrize(("a", "b"), [(1, 1), (0.2, 0.3), (40, 5), (2, 60), (300, 300)])
def test_pruning_loses_no_optimum(a, b):
    result = mml.codebook(BinomialBeta(250, a, b))
    assert -1e-11 < result.expected_length - shortest_path(binomial_costs(250, a, b)) < 1e-9


def test_pruning_loses_no_optimum_of_many_counts():
    free = mml.codebook(BinomialBeta(1500, 2, 3))
    lengths = [mml.codebook(BinomialBeta(1500, 2, 3), free.n_cuts.item() + k).expected_length for k in (-1, 0, 1)]
    assert abs(free.expected_length - min(lengths)) < 1e-10


@pytest.mark.parametrize(
    ("model", "n"), [(PoissonGamma(2, 0.5), 14), (PoissonGamma(30, 4), 5), (PoissonGamma(3, 0.1), 35)]
)
def test_cuts_far_below_machine_precision_give_each_count_its_shortest_message(model, n):
    result = mml.codebook(model, n)
    assert result.log_probability[-1] < -800
    x = np.arange(2 * result.cut.values[-1])[:, None]
    lengths = result.cell_mean.values - result.log_probability.values - xlogy(x, result.cell_mean.values)
    np.testing.assert_array_equal(lengths.argmin(axis=1), result.mml.predict(x[:, 0]).cell)


def test_the_far_tail_rule_agrees_with_the_programme():
    model = PoissonGamma(2, 0.5)
    counts, log_mass = model.table(690)
    exact = Groupings(Atoms(np.exp(log_mass), counts, model.divergence), 8, counts.size).cuts(8)
    np.testing.assert_array_equal(mml.codebook(model, 8).cut, exact)


@pytest.mark.parametrize(
    "model",
    [BinomialBeta(3000, 5000, 5000), BinomialBeta(50, 1e9, 1e-3), PoissonGamma(1e-3, 1e6), PoissonGamma(5000, 2)],
    ids=repr,
)
def test_sharp_priors(model):
    result = mml.codebook(model)
    assert 0 <= result.excess < 0.2 and np.isclose(np.exp(result.log_probability).sum(), 1)
    assert np.isclose(np.exp(result.log_probability) @ result.cell_mean, model.mean)


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: BinomialBeta(0), "at least 1"),
        (lambda: PoissonGamma(-1, 1), "shape must be"),
        (lambda: mml.codebook(BinomialBeta(5), 6), "at most 5 cuts"),
        (lambda: mml.codebook(BinomialBeta(5), start=[2]), "leave start out"),
        (lambda: mml.codebook(BinomialBeta(10**12)), "past the limit"),
        (lambda: mml.codebook(PoissonGamma(2, 1e-9)), "past the limit"),
        (lambda: mml.codebook(BinomialBeta(100_000), 5), "limit of work"),
        (lambda: mml.codebook(PoissonGamma(1, 1), 40), "too far out for float64"),
    ],
)
def test_bad_input(call, text):
    with pytest.raises(ValueError, match=text):
        call()
