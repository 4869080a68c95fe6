"""The user's own family, by quadrature."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.special import log_ndtr

import mml_literate as mml
from mml_literate.smml import ExponentialFamily, ExponentialGamma, GammaGamma, NormalNormal
from tests.smml.oracles import as_general, gamma_data, length_by_quadrature, normal_data


@pytest.mark.parametrize(
    ("model", "counts"),
    [
        (NormalNormal(0.1), (1, 4)),
        (NormalNormal(2), (5, 16, None)),
        (NormalNormal(100), (1, 30)),
        (ExponentialGamma(1.1, 1), (2, 16)),
        (ExponentialGamma(20, 1e6), (3,)),
        (GammaGamma(5, 3, 0.01), (0, 5, None)),
        (GammaGamma(0.3, 2, 1), (3,)),
    ],
    ids=repr,
)
def test_the_closed_forms_are_matched(model, counts):
    general = as_general(model)
    for n in counts:
        found, exact = mml.codebook(general, n), mml.codebook(model, n)
        for name in ("excess", "expected_length", "one_part_length"):
            assert abs(found[name] - exact[name]) < 1e-8
        for name in ("cut", "mirror_cut", "cell_mean", "log_probability"):
            np.testing.assert_allclose(found[name], exact[name], rtol=1e-9, atol=1e-9)
        sign = 1 if isinstance(model, NormalNormal) else -1
        np.testing.assert_allclose(sign * found.assertion, exact.assertion, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("breakpoints", [(), (0.7,)])
def test_a_prior_with_a_kink(breakpoints):
    model = normal_data(lambda t: -np.abs(t - 0.7), breakpoints=breakpoints)

    def log_r(x):
        return np.logaddexp(log_ndtr(x - 1.7) - x + 0.7, log_ndtr(-x - 0.3) + x - 0.7) + 0.5 - np.log(2)

    x = np.array([-90, -3, 0.7, 1, 17.5, 300])
    np.testing.assert_allclose(model.log_marginal(x), log_r(x), rtol=1e-11)
    result = mml.codebook(model, 3)
    slow = length_by_quadrature(lambda x: np.exp(log_r(x)), stats.norm.logpdf, [-60, *result.cut.values, 60])
    assert abs(result.expected_length - slow) < 1e-9


def test_a_prior_with_distant_modes():
    model = normal_data(lambda t: np.logaddexp(stats.norm.logpdf(t, -40, 2), stats.norm.logpdf(t, 25, 2)))
    result, alone = mml.codebook(model, 5), mml.codebook(NormalNormal(2), 2)
    assert abs(result.excess - alone.excess) < 1e-10
    np.testing.assert_allclose(result.cut[[0, 1, 3, 4]], np.r_[alone.cut - 40, alone.cut + 25], atol=1e-8)


def test_a_heavy_tail_gets_its_cuts_on_both_sides():
    result = mml.codebook(normal_data(stats.t(4).logpdf), 120)
    assert (result.cut < 0).sum() == 60 and np.diff(result.cut).min() < 5


def test_a_bounded_prior_runs_out_of_cuts():
    model = normal_data(stats.uniform(-5, 10).logpdf)
    n = mml.codebook(model).n_cuts.item()
    with pytest.raises(ValueError, match=f"after {n}, no further cut shortens"):
        mml.codebook(model, n + 3)


def test_bounded_data():
    def psi(t):
        return np.maximum(t, 0) + np.log(-np.expm1(-np.abs(t)) / np.abs(t))

    model = ExponentialFamily(psi, lambda x: 0, stats.norm(0, 30).logpdf, support=(0, 1))
    result = mml.codebook(model)
    theta = result.assertion.values
    np.testing.assert_allclose(result.cut + result.mirror_cut[::-1].values, 1)
    steep = np.abs(theta) > 1e-3
    np.testing.assert_allclose(-1 / np.expm1(-theta[steep]) - 1 / theta[steep], result.cell_mean[steep], rtol=1e-9)


def test_negative_data_mirror_positive_data():
    model = ExponentialFamily(
        lambda t: -np.log(t), lambda x: 0, stats.gamma(2).logpdf, support=(-np.inf, 0), parameter_range=(0, np.inf)
    )
    np.testing.assert_allclose(-mml.codebook(model).cut[::-1], mml.codebook(ExponentialGamma(2, 1)).cut, rtol=1e-9)


def test_limited_accuracy_is_announced():
    with pytest.warns(mml.MMLWarning, match="accuracy of about"):
        normal_data(stats.t(3).logpdf)


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: gamma_data(1, 1, 1), ValueError, "no mean"),
        (lambda: gamma_data(2, 0.5, 1), ValueError, "no mean"),
        (lambda: normal_data(stats.cauchy.logpdf), ValueError, "no mean"),
        (lambda: normal_data(lambda t: 0), ValueError, "proper prior"),
        (lambda: normal_data(lambda t: -np.inf), ValueError, "nowhere finite"),
        (lambda: normal_data(lambda t: -math.fabs(t)), TypeError, "log_prior must take a numpy array"),
        (lambda: normal_data(2), TypeError, "must be a function"),
        (lambda: normal_data(stats.norm.logpdf, support=(1, 0)), ValueError, "lower < upper"),
        (lambda: normal_data(stats.norm.logpdf, support=3), TypeError, "pair of numbers"),
        (lambda: normal_data(stats.norm.logpdf, support=(0, np.inf)), ValueError, "outside support"),
        (lambda: normal_data(stats.norm.logpdf, breakpoints=[np.nan]), ValueError, "breakpoints must"),
        (
            lambda: ExponentialFamily(lambda t: t**2 / 2, lambda x: -(x**2) / 2, stats.norm.logpdf),
            ValueError,
            "integrates to 2.5066",
        ),
        (lambda: ExponentialFamily(lambda t: -(t**2), lambda x: 0, stats.norm.logpdf), ValueError, "convex"),
    ],
)
def test_bad_input(call, error, text):
    with pytest.raises(error, match=text):
        call()
