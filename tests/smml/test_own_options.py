"""A family of one's own: counts, the user's scale, scipy's priors, and densities that are infinite at an end."""

import inspect
import io
import pickle
from functools import cache

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy import stats
from scipy.special import expit, gammaln, i0, i0e, i1e, logsumexp

import mml_literate as mml
from mml_literate.smml import BinomialBeta, ExponentialFamily, GammaGamma, PoissonGamma
from tests.smml.oracles import count_costs, length_of, normal_data, shortest_path

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning")
NEGATIVE = {"parameter_range": (-np.inf, 0)}


def poisson(prior, **options):
    return ExponentialFamily(np.exp, lambda x: -gammaln(x + 1), prior, **{"discrete": True} | options)


def binomial(n, prior, **options):
    options = {"support": (0, n), "discrete": True, "estimate": expit} | options
    return ExponentialFamily(
        lambda t: n * np.logaddexp(0, t),
        lambda x: gammaln(n + 1) - gammaln(x + 1) - gammaln(n - x + 1),
        prior,
        **options,
    )


@cache
def tries(a, b):
    """The number of tries up to the first success, with a beta prior on its chance."""
    options = {"support": (1, np.inf), "discrete": True, "estimate": lambda t: -np.expm1(t)} | NEGATIVE
    return ExponentialFamily(lambda t: t - np.log(-np.expm1(t)), lambda x: 0, stats.beta(a, b), **options)


def variance(theta):
    return -1 / (2 * theta)


@cache
def squares():
    """The sum of five squared normal values, with an inverse gamma prior on their variance."""
    return ExponentialFamily(
        lambda t: -2.5 * np.log(-t),
        lambda x: 1.5 * np.log(x) - gammaln(2.5),
        stats.invgamma(3, scale=2),
        support=(0, np.inf),
        estimate=variance,
        **NEGATIVE,
    )


@cache
def cosine(scaled=True):
    psi = (lambda t: np.log(i0e(t)) + np.abs(t)) if scaled else (lambda t: np.log(i0(t)))
    return ExponentialFamily(psi, lambda x: -np.log(np.pi * np.sqrt(1 - x**2)), stats.norm(0, 5), support=(-1, 1))


def assert_same(found, exact, tolerance=1e-9):
    for name in ("excess", "expected_length"):
        assert abs(found[name] - exact[name]) < tolerance
    if not np.allclose(found.cut, exact.cut):
        np.testing.assert_allclose(found.cut, exact.mirror_cut)
    else:
        np.testing.assert_allclose(found.assertion, exact.assertion, rtol=1e-6, atol=1e-12)
    assert found.has_mirror == exact.has_mirror


@pytest.mark.parametrize(("shape", "rate"), [(3, 0.2), (0.4, 1), (2, 1e4)])
def test_a_poisson_count_matches_the_closed_form(shape, rate):
    on_theta = poisson(lambda t: shape * t - rate * np.exp(t), estimate=np.exp)
    for model, n_cuts in [
        (on_theta, None),
        (on_theta, 1),
        (poisson(stats.gamma(shape, scale=1 / rate), estimate=np.exp), None),
    ]:
        found, exact = mml.codebook(model, n_cuts), mml.codebook(PoissonGamma(shape, rate), n_cuts)
        assert_same(found, exact)
    x = [0, 1, 2, 30, np.nan]
    xr.testing.assert_allclose(found.mml.predict(x), exact.mml.predict(x), rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize(("n", "a", "b"), [(1, 2, 1), (100, 2, 5), (20, 0.5, 0.5)])
def test_a_binomial_count_matches_the_closed_form(n, a, b):
    model = binomial(n, lambda t: a * t - (a + b) * np.logaddexp(0, t))
    assert_same(mml.codebook(model, min(n, 3)), mml.codebook(BinomialBeta(n, a, b), min(n, 3)))
    found = mml.codebook(binomial(n, stats.beta(a, b)))
    assert abs(found.expected_length - mml.codebook(BinomialBeta(n, a, b)).expected_length) < 1e-8


def test_counts_with_no_closed_form_against_every_cell():
    theta, x = np.linspace(-4, 6, 1001), np.arange(200)
    log_r = logsumexp(stats.poisson.logpmf(x[:, None], np.exp(theta)) + stats.norm.logpdf(theta, 1, 0.5), axis=1)
    costs, result = count_costs(0.01 * np.exp(log_r), stats.poisson.logpmf), mml.codebook(poisson(stats.norm(1, 0.5)))
    assert length_of(costs, result.cut.values) == pytest.approx(shortest_path(costs), abs=1e-9)
    assert result.expected_length == pytest.approx(shortest_path(costs), abs=1e-9)
    np.testing.assert_allclose(np.exp(result.assertion), result.cell_mean, rtol=1e-8)


def test_a_long_tail_of_counts_from_one():
    x = np.arange(1, 200_001)
    r = stats.betanbinom.pmf(x - 1, 1, 4, 2)

    def length(cuts):
        cell = np.searchsorted(cuts, x, side="right")
        q = np.bincount(cell, r)
        return -r @ (np.log(q[cell]) + stats.geom.logpmf(x, np.minimum(q / np.bincount(cell, r * x), 1)[cell]))

    for n_cuts in (None, 2):
        result = mml.codebook(tries(4, 2), n_cuts)
        assert result.expected_length == pytest.approx(length(result.cut.values), abs=1e-8)
        np.testing.assert_allclose(result.assertion, 1 / result.cell_mean, rtol=1e-6)
    assert all(length(result.cut.values + move) > length(result.cut.values) for move in ([1, 0], [0, 1], [0, -1]))
    assert result.mml.summary().lower[0] == 1 and result.mml.predict(1).estimate == result.assertion[0]
    with pytest.raises(ValueError, match="whole numbers from 1"):
        result.mml.predict(0)


def test_a_variance_is_reported_as_one():
    found, exact = mml.codebook(squares(), 4), mml.codebook(GammaGamma(2.5, 3, 4), 4)
    np.testing.assert_allclose(found.cut, exact.cut, rtol=1e-7)
    np.testing.assert_allclose(found.assertion, found.cell_mean / 5, rtol=1e-8)
    assert "5 estimates of the variance" in repr(found.mml)


def test_a_narrow_distribution_is_not_missed():
    model = poisson(stats.Normal(mu=3, sigma=1e-4), estimate=np.exp)
    assert mml.codebook(model).assertion.item() == pytest.approx(np.exp(3 + 1e-8 / 2), rel=1e-9)


def test_the_parameter_that_a_prior_is_about():
    def length(prior, **options):
        return mml.codebook(binomial(10, prior, estimate=lambda t: 1 - 10 * t, **options)).expected_length.item()

    on_theta = length(stats.norm(0.5, 2), prior_on="theta")
    assert length(lambda value: -((value + 4) ** 2) / 800, prior_on="estimate") == pytest.approx(on_theta, abs=1e-9)
    with pytest.warns(mml.MMLWarning, match="taken for that of θ; say which"):
        assert length(stats.norm(0.5, 2)) == on_theta


@pytest.mark.parametrize("scaled", [True, False])
def test_the_cosine_of_an_angle_against_quadrature_over_the_angle(scaled):
    result = mml.codebook(cosine(scaled))
    (cut,), theta = result.cut.values, np.linspace(-50, 50, 1001)
    nodes, weights = np.polynomial.legendre.leggauss(200)
    length = -np.log(2)  # The mean of -log h is log(π) plus that of log(sin), which the nodes below leave out.
    log_f = lambda x, t: x * t - np.log(i0e(t)) - np.abs(t)  # noqa: E731
    for (low, high), assertion in zip(
        [(np.arccos(cut), np.pi), (0, np.arccos(cut))], result.assertion.values, strict=True
    ):
        angle = low + (high - low) * (nodes + 1) / 2
        x, step = np.cos(angle), weights * (high - low) / 2 / np.pi
        density = 0.1 * np.exp(log_f(x[:, None], theta)) @ stats.norm.pdf(theta, 0, 5)
        mass, at_end = density * step, 0.1 * np.exp(log_f(1, theta)) @ stats.norm.pdf(theta, 0, 5)
        assert i1e(assertion) / i0e(assertion) == pytest.approx(mass @ x / mass.sum(), abs=1e-7)
        length -= mass @ (np.log(mass.sum() / np.pi) + log_f(x, assertion)) - step @ (
            (density - at_end) * np.log(np.sin(angle))
        )
    assert result.expected_length == pytest.approx(length + np.log(2) * (1 - at_end), abs=1e-8)


def test_a_density_that_is_infinite_at_a_bound_other_than_zero():
    shape, start = 0.3, -3
    model = ExponentialFamily(
        lambda t: start * t - shape * np.log(-t),
        lambda x: (shape - 1) * np.log(x - start) - gammaln(shape),
        lambda t: 5 * np.log(-t) + t,
        support=(start, np.inf),
        **NEGATIVE,
    )
    found, exact = mml.codebook(model, 1), mml.codebook(GammaGamma(shape, 6, 1), 1)
    assert abs(found.expected_length - exact.expected_length) < 1e-5 and abs(found.excess - exact.excess) < 1e-5
    np.testing.assert_allclose(found.cut - start, exact.cut, rtol=1e-4)


@pytest.mark.parametrize(
    "make",
    [
        lambda: poisson(stats.loggamma(1, loc=2)),
        lambda: tries(4, 2),
        squares,
        cosine,
    ],
)
def test_a_saved_codebook_is_whole(make, tmp_path):
    model = make()
    result = mml.codebook(model)
    result.to_netcdf(tmp_path / "own.nc")
    loaded = xr.load_dataset(tmp_path / "own.nc")
    xr.testing.assert_identical(loaded, result)
    for copy in (mml.smml.model_of(loaded), pickle.loads(pickle.dumps(model))):
        xr.testing.assert_allclose(mml.codebook(copy, 1), mml.codebook(model, 1))
    assert repr(loaded.mml) == repr(result.mml) and "nan" not in repr(result.mml)
    loaded.mml.plot(Figure()).figure.savefig(io.BytesIO(), dpi=20)
    assert loaded.mml.explore().result.n_cuts == result.n_cuts


def test_infinite_ends_do_not_flatten_the_picture():
    above, below = mml.codebook(cosine()).mml.plot(Figure()).figure.axes
    assert above.get_ylim()[1] < 20 and below.get_ylim()[1] < 20 and above.get_xlim()[1] > 0.99


def test_help_shows_the_arguments():
    assert list(inspect.signature(ExponentialFamily).parameters)[-3:] == ["discrete", "estimate", "prior_on"]


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: poisson(stats.loggamma(3), discrete=False), ValueError, "give discrete=True"),
        (lambda: poisson(stats.loggamma(3), discrete=False, support=(0, np.inf)), ValueError, "give discrete=True"),
        (lambda: binomial(9, stats.norm(), discrete=False), ValueError, "give discrete=True"),
        (lambda: binomial(9, stats.norm(), support=(0, np.inf)), ValueError, "support"),
        (lambda: binomial(9, stats.norm(), support=(0, 12)), ValueError, "log_base is -inf at x=10"),
        (lambda: poisson(stats.norm(), support=(0.5, 9)), ValueError, "first and the last whole number"),
        (lambda: poisson(stats.norm(), support=(-np.inf, 9)), ValueError, "first and the last whole number"),
        (lambda: poisson(stats.norm(), support=(0, 10**6)), ValueError, "at most 200,000 apart"),
        (
            lambda: ExponentialFamily(np.exp, lambda x: 1 - gammaln(x + 1), stats.norm(), discrete=True),
            ValueError,
            "adds up to 2.718",
        ),
        (lambda: tries(1, 1), ValueError, "lighter tails"),
        (lambda: poisson(stats.gamma(3, scale=5)), ValueError, "give estimate if the prior is not about θ"),
        (lambda: poisson(stats.poisson(3)), TypeError, "needs a density"),
        (lambda: poisson(stats.norm(), estimate=2), TypeError, "estimate must be a function"),
        (lambda: poisson(stats.norm(), estimate=lambda t: np.nan), ValueError, "estimate"),
        (lambda: poisson(stats.norm(), prior_on="estimate"), ValueError, "needs the function estimate"),
        (lambda: poisson(stats.norm(), prior_on="rate"), ValueError, "prior_on"),
        (lambda: poisson(stats.gamma(2), estimate=np.square, prior_on="estimate"), ValueError, "only rises"),
        (lambda: normal_data(stats.gamma(2), **NEGATIVE), ValueError, "outside its parameter's range"),
        (
            lambda: mml.codebook(normal_data(lambda t: -((t - 10) ** 2) / 8, estimate=np.sqrt)),
            ValueError,
            "not finite for cell 0",
        ),
        (lambda: mml.codebook(poisson(stats.norm()), start=[3]), ValueError, "leave start out"),
    ],
)
def test_bad_input(call, error, text):
    with pytest.raises(error, match=text):
        call()
