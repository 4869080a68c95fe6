"""Codebooks of the closed-form continuous models."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad

import mml_literate as mml
from mml_literate.smml import ExponentialGamma, GammaGamma, NormalNormal, search
from mml_literate.smml.newton import Partition
from tests.smml.oracles import REFERENCE, grid_optimum, length_by_quadrature


def log_uniform(low, high):
    return st.floats(np.log(low), np.log(high)).map(np.exp)


models = st.one_of(
    st.builds(NormalNormal, log_uniform(0.1, 100)),
    st.builds(ExponentialGamma, log_uniform(1.1, 20), log_uniform(1e-3, 1e3)),
    st.builds(GammaGamma, log_uniform(0.3, 100), log_uniform(1.1, 20), log_uniform(1e-3, 1e3)),
)
ROWS = [(NormalNormal(2), row) for row in REFERENCE["normal"]]
ROWS += [(ExponentialGamma(2, 1), row) for row in REFERENCE["exponential"]]


@pytest.mark.parametrize(("model", "row"), ROWS)
def test_both_tables(model, row):
    n = len(row["cuts"])
    result = mml.codebook(model, n)
    assert abs(result.excess - row["excess"]) < 1e-10
    np.testing.assert_allclose(result.cut, row["cuts"], rtol=0, atol=1e-5)
    assert result.local_minimum and result.curvature > 0
    assert result.has_mirror == (model.symmetric and n >= 5 and n % 2 == 1)
    np.testing.assert_array_equal(result.mirror_cut, -result.cut[::-1] if model.symmetric else result.cut)


def test_start_finds_the_local_minimum_that_is_not_global():
    (row,) = REFERENCE["local_minimum"]
    result = mml.codebook(NormalNormal(2), start=np.round(row["cuts"]))
    np.testing.assert_allclose(result.cut, row["cuts"], rtol=0, atol=1e-8)
    assert abs(result.excess - row["excess"]) < 1e-13 and result.local_minimum
    assert result.excess > mml.codebook(NormalNormal(2), 6).excess + 5e-7


def test_a_saddle_is_flagged():
    with pytest.warns(mml.MMLWarning, match="saddle"):
        result = mml.codebook(NormalNormal(1), start=[0])
    assert not result.local_minimum and result.curvature < 0
    assert result.excess > mml.codebook(NormalNormal(1), 1).excess


@pytest.mark.parametrize("start", [[0.01, 0.02, 0.03], [1e3, 1e5, 1e9], [1, 2, 3], [3, 300, 301]])
def test_a_poor_start_gives_the_optimum_or_an_error(start):
    try:
        cuts = mml.codebook(ExponentialGamma(2, 1), start=start).cut
    except ValueError as error:
        assert "did not converge" in str(error) and np.diff(np.log(start)).min() < 1
    else:
        np.testing.assert_allclose(cuts, REFERENCE["exponential"][2]["cuts"], rtol=1e-9)


def test_failure_to_converge_is_an_error(monkeypatch):
    monkeypatch.setattr(Partition, "step", lambda self, *args, **options: np.zeros(self.cuts.size))
    with pytest.raises(ValueError, match="did not converge"):
        mml.codebook(NormalNormal(2), 4)
    with pytest.raises(ValueError, match="did not converge"):
        mml.codebook(NormalNormal(2), start=[-1, 3])


@given(models, st.integers(0, 14))
def test_no_grid_codebook_is_shorter(model, n):
    result = mml.codebook(model, n)
    assert result.local_minimum and result.cut.size == n
    assert result.expected_length <= min(grid_optimum(model, k, 300) for k in {n, n // 2}) + 1e-9


def test_the_grid_oracle_is_sharp():
    for model in (NormalNormal(5), GammaGamma(4, 3, 7)):
        assert 0 < grid_optimum(model, 5, 1200) - mml.codebook(model, 5).expected_length < 2e-4


@pytest.mark.parametrize(
    "model", [*map(NormalNormal, (0.3, 1.3, 3, 30, 100)), ExponentialGamma(1.1, 1), GammaGamma(40, 5, 2)], ids=repr
)
def test_200_cuts_leave_no_jump_in_the_message(model):
    result = mml.codebook(model, 200)
    assert result.local_minimum and np.all(np.diff(result.cut) > 0) and np.isfinite(result.log_probability).all()
    below, above = (
        result.mml.predict(x).message_length.values for x in (np.nextafter(result.cut, -np.inf), result.cut)
    )
    np.testing.assert_allclose(below, above, rtol=1e-9, atol=1e-9)
    assert result.excess <= mml.codebook(model, 20).excess + 1e-12


@pytest.mark.parametrize("model", [NormalNormal(0.1), ExponentialGamma(20, 1), GammaGamma(0.3, 2, 1)], ids=repr)
def test_overflow_is_refused(model):
    with pytest.raises(ValueError, match="would overflow float64"):
        mml.codebook(model, 200)


@pytest.mark.parametrize(
    "model", [*map(NormalNormal, (0.1, 0.6, 2, 7, 40)), ExponentialGamma(2, 1), GammaGamma(9, 1.5, 1)]
)
def test_cuts_are_added_until_the_gain_is_small(model):
    result = mml.codebook(model)
    n = result.n_cuts.item()
    assert -1e-12 < result.excess - mml.codebook(model, n + 1).excess < 1e-10
    assert n == 0 or mml.codebook(model, n - 1).excess - result.excess >= 1e-10


def test_lengths_agree_with_quadrature():
    result = mml.codebook(GammaGamma(3.5, 4, 2), 3)
    marginal = stats.betaprime(3.5, 4, scale=2)
    slow = length_by_quadrature(
        marginal.pdf, lambda x, mean: stats.gamma.logpdf(x, 3.5, scale=mean / 3.5), [0, *result.cut.values, np.inf]
    )
    assert abs(result.expected_length - slow) < 1e-9
    assert abs(result.one_part_length - marginal.entropy()) < 1e-9
    np.testing.assert_allclose(np.exp(result.log_probability), -np.diff(marginal.sf([0, *result.cut.values, np.inf])))
    np.testing.assert_allclose(result.assertion, 3.5 / result.cell_mean)


def test_far_cells_keep_the_distance_from_edge_to_mean():
    cells = NormalNormal(2).cells_between(np.array([1e9, 1e10]))
    np.testing.assert_allclose(cells.to_lower[1:], [-5e-9, -5e-10], rtol=1e-12)
    np.testing.assert_allclose(cells.at_lower[1:], [2e8, 2e9], rtol=1e-12)


@pytest.mark.parametrize(("lower", "upper"), [(0.3, 0.35), (3.0, 3.5)])
def test_far_cells_of_large_shapes(lower, upper):
    log_r = stats.betaprime(1e4, 1e4).logpdf
    top = max(log_r([lower, upper]))
    slow = top + np.log(quad(lambda x: np.exp(log_r(x) - top), lower, upper, epsabs=0)[0])
    cells = GammaGamma(1e4, 1e4, 1).cells(np.array([lower]), np.array([upper]))
    assert slow < -1000 and abs(cells.log_mass[0] - slow) < 1e-8


def test_a_cell_with_no_mass_adds_nothing_to_the_length():
    model = ExponentialGamma(20, 1)
    assert model.saving(model.cells_between(np.array([1.0, 5e307]))) == model.saving(model.cells_between(np.ones(1)))


def test_the_search_steps_off_a_saddle():
    found = search._polish(NormalNormal(2), np.array([-8.0, -4, 0, 4, 8]))
    assert abs(np.abs(found.cuts).max() - REFERENCE["normal"][4]["cuts"][-1]) < 1e-8


def test_units_only_relabel_the_codebook():
    standard = mml.codebook(NormalNormal(2), 5)
    model = NormalNormal.for_sample(16, sigma=2e-3, prior_mean=1e6, prior_sd=1e-3)
    for result in (mml.codebook(model, 5), mml.codebook(model, start=1e6 + 5e-4 * standard.cut)):
        np.testing.assert_allclose((result.cut - 1e6) / 5e-4, standard.cut, atol=1e-6)
        assert abs(result.excess - standard.excess) < 1e-14
        assert abs(result.one_part_length - stats.norm(0, np.hypot(1e-3, 5e-4)).entropy()) < 1e-12


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: ExponentialGamma(1, 1), ValueError, "no mean"),
        (lambda: GammaGamma(3, 0.5, 1), ValueError, "no mean"),
        (lambda: ExponentialGamma(2, 0), ValueError, "rate must be"),
        (lambda: NormalNormal(np.nan), ValueError, "alpha must be"),
        (lambda: NormalNormal("2"), TypeError, "alpha must be"),
        (lambda: NormalNormal(2, prior_mean=np.inf), ValueError, "prior_mean must be"),
        (lambda: mml.codebook(NormalNormal), TypeError, "model must be"),
        (lambda: mml.codebook([1.0, 2.0]), TypeError, "model must be"),
        (lambda: mml.codebook(NormalNormal(2), -1), ValueError, "at least 0"),
        (lambda: mml.codebook(NormalNormal(2), 2.5), TypeError, "whole number"),
        (lambda: mml.codebook(NormalNormal(2), 10**6), ValueError, "limit"),
        (lambda: mml.codebook(NormalNormal(1e-9), 1), ValueError, "float64"),
        (lambda: mml.codebook(NormalNormal(1e5)), ValueError, "limit of work"),
        (lambda: mml.codebook(NormalNormal(1e200), 3), ValueError, "float64"),
        (lambda: mml.codebook(NormalNormal(2, prior_mean=1e20), 3), ValueError, "these units"),
        (lambda: mml.codebook(ExponentialGamma(2, 1e300), 9), ValueError, "these units"),
        (lambda: mml.codebook(NormalNormal(2), start=[1, 1]), ValueError, "out of order"),
        (lambda: mml.codebook(NormalNormal(2), start=[0, np.nan]), ValueError, r"start\[1\] is nan"),
        (lambda: mml.codebook(NormalNormal(2), start=[[0, 1]]), ValueError, "flat list"),
        (lambda: mml.codebook(NormalNormal(2), start="near"), TypeError, "list of numbers"),
        (lambda: mml.codebook(NormalNormal(2), 3, start=[0, 1]), ValueError, "has 2 cuts"),
        (lambda: mml.codebook(ExponentialGamma(2, 1), start=[0, 1]), ValueError, "strictly inside"),
    ],
)
def test_bad_input(call, error, text):
    with pytest.raises(error, match=text):
        call()
