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
from scipy.special import expit, gammaln, i0, i0e, i1e, k0e, logsumexp

import mml_literate as mml
from mml_literate.smml import BinomialBeta, ExponentialFamily, GammaGamma, PoissonGamma
from mml_literate.smml.model import ContinuousModel, Interval
from mml_literate.smml.posterior import read_prior
from mml_literate.smml.user_scale import inverse_of
from tests.smml.oracles import count_costs, length_of, normal_data, shortest_path

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning")
NEGATIVE = {"parameter_range": (-np.inf, 0)}


def poisson(prior, **options):
    return ExponentialFamily(np.exp, lambda x: -gammaln(x + 1), prior, **{"discrete": True} | options)


@cache
def log_normal():
    """A Poisson count whose log rate is normal."""
    return poisson(lambda t: -2 * (t - 1) ** 2)


@cache
def best(model, n_cuts=None):
    return mml.codebook(model, n_cuts)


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
def cosine():
    """Its ψ overflows. The notebook of the family checks the form that does not."""
    psi = lambda t: np.log(i0(t))  # noqa: E731
    return ExponentialFamily(psi, lambda x: -np.log(np.pi * np.sqrt(1 - x**2)), stats.norm(0, 5), support=(-1, 1))


def assert_same(found, exact, tolerance=1e-9):
    for name in ("excess", "expected_length"):
        assert abs(found[name] - exact[name]) < tolerance
    if not np.allclose(found.cut, exact.cut):
        np.testing.assert_allclose(found.cut, exact.mirror_cut)
    else:
        np.testing.assert_allclose(found.assertion, exact.assertion, rtol=1e-6, atol=1e-12)
    assert found.has_mirror == exact.has_mirror


@pytest.mark.parametrize(("shape", "rate", "frozen"), [(3, 0.2, True), (0.4, 1, True), (2, 1e4, False)])
def test_a_poisson_count_matches_the_closed_form(shape, rate, frozen):
    prior = stats.gamma(shape, scale=1 / rate) if frozen else lambda t: shape * t - rate * np.exp(t)
    model = poisson(prior, estimate=np.exp)
    for n_cuts in (1, None):
        found, exact = mml.codebook(model, n_cuts), mml.codebook(PoissonGamma(shape, rate), n_cuts)
        assert_same(found, exact)
    x = [0, 1, 2, 30, np.nan]
    xr.testing.assert_allclose(found.mml.predict(x), exact.mml.predict(x), rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize(("n", "a", "b"), [(1, 2, 1), (100, 2, 5), (20, 0.5, 0.5)])
def test_a_binomial_count_matches_the_closed_form(n, a, b):
    model = binomial(n, stats.beta(a, b) if a < 1 else lambda t: a * t - (a + b) * np.logaddexp(0, t))
    assert_same(mml.codebook(model, min(n, 3)), mml.codebook(BinomialBeta(n, a, b), min(n, 3)), 1e-8 if a < 1 else 1e-9)
    found = mml.codebook(model)
    assert abs(found.expected_length - mml.codebook(BinomialBeta(n, a, b)).expected_length) < 1e-8


def test_counts_with_no_closed_form_against_every_cell():
    theta, x = np.linspace(-4, 6, 1001), np.arange(200)
    log_r = logsumexp(stats.poisson.logpmf(x[:, None], np.exp(theta)) + stats.norm.logpdf(theta, 1, 0.5), axis=1)
    costs, result = count_costs(0.01 * np.exp(log_r), stats.poisson.logpmf), best(log_normal())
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
        result = best(tries(4, 2), n_cuts)
        assert result.expected_length == pytest.approx(length(result.cut.values), abs=1e-8)
        np.testing.assert_allclose(result.assertion, 1 / result.cell_mean, rtol=1e-6)
    assert all(length(result.cut.values + move) > length(result.cut.values) for move in ([1, 0], [0, 1], [0, -1]))
    assert result.mml.summary().lower[0] == 1 and result.mml.predict(1).estimate == result.assertion[0]
    with pytest.raises(ValueError, match="whole numbers from 1"):
        result.mml.predict(0)


def test_a_variance_is_reported_as_one():
    found, exact = best(squares(), 4), mml.codebook(GammaGamma(2.5, 3, 4), 4)
    np.testing.assert_allclose(found.cut, exact.cut, rtol=1e-7)
    np.testing.assert_allclose(found.assertion, found.cell_mean / 5, rtol=1e-8)
    assert "5 estimates of the variance" in repr(found.mml)


def test_a_light_tailed_prior_on_a_deviation():
    options = {"support": (0, np.inf), "estimate": lambda t: (-2 * t) ** -0.5} | NEGATIVE
    model = ExponentialFamily(lambda t: -np.log(-t) / 2, lambda x: -np.log(np.pi * x) / 2, stats.halfnorm(), **options)
    root = np.array([1e-3, 1, 30])  # The size of a product of two standard normal values.
    np.testing.assert_allclose(model.log_marginal(root**2), np.log(k0e(root) / (np.pi * root)) - root, atol=1e-9)


def test_a_narrow_distribution_is_not_missed():
    model = poisson(stats.Normal(mu=3, sigma=1e-4), estimate=np.exp)
    assert mml.codebook(model).assertion.item() == pytest.approx(np.exp(3 + 1e-8 / 2), rel=1e-9)


def test_the_parameter_that_a_prior_is_about():
    def length(prior, **options):
        return mml.codebook(binomial(10, prior, estimate=lambda t: 1 - 10 * t, **options)).expected_length.item()

    with pytest.warns(mml.MMLWarning, match="taken for that of θ; say which"):
        on_theta = length(stats.norm(0.5, 2))
    assert length(lambda value: -((value + 4) ** 2) / 800, prior_on="estimate") == pytest.approx(on_theta, abs=1e-9)
    assert read_prior(stats.norm(), Interval(), np.empty(0), np.negative, "theta").to_theta is np.positive


@pytest.mark.parametrize("estimate", [np.exp, expit, np.negative, lambda t: (t - 1) ** 3])
def test_the_inverse_of_an_estimate(estimate):
    theta = np.r_[np.linspace(-30, 5, 71), 1.001, 1e-7]
    with np.errstate(over="ignore"):
        inverse = inverse_of(estimate, Interval())
    np.testing.assert_allclose(inverse(estimate(theta)), theta, rtol=1e-12, atol=1e-14)


def test_a_kernel_density_is_not_taken_for_its_own_log():
    kde, theta = stats.gaussian_kde([0, 1, 3]), np.arange(3.0)
    prior = read_prior(kde, Interval(), np.empty(0), None, "auto")
    np.testing.assert_allclose(prior.log_density(theta), kde.logpdf(theta))


def test_the_cosine_of_an_angle_against_quadrature_over_the_angle():
    result = best(cosine())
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
    ("make", "drawn"),
    [
        (lambda: (poisson(lambda t: t - np.exp(t - 2)),), True),  # Its first cell asserts θ = -inf.
        (lambda: (tries(4, 2), 2), False),
        (lambda: (squares(), 4), False),
        (lambda: (cosine(),), False),
    ],
    ids=["poisson", "tries", "squares", "cosine"],
)
def test_a_saved_codebook_is_whole(make, drawn, tmp_path):
    model, *n_cuts = make()
    result = best(model, *n_cuts)
    result.to_netcdf(tmp_path / "own.nc")
    loaded = xr.load_dataset(tmp_path / "own.nc")
    xr.testing.assert_identical(loaded, result)
    xr.testing.assert_allclose(mml.codebook(mml.smml.model_of(loaded), *n_cuts), result)
    means = (result.cell_mean.values - model.location) / model.scale
    np.testing.assert_allclose(pickle.loads(pickle.dumps(model)).assertion(means), result.assertion)
    assert repr(loaded.mml) == repr(result.mml) and "nan" not in repr(result.mml)
    if drawn:
        loaded.mml.plot(Figure()).figure.savefig(io.BytesIO(), dpi=20)
        assert loaded.mml.explore().result.n_cuts == result.n_cuts


def test_infinite_ends_do_not_flatten_the_picture():
    above, below = best(cosine()).mml.plot(Figure()).figure.axes
    assert best(cosine()).mml.explore().result.n_cuts == 1
    assert above.get_ylim()[1] < 20 and below.get_ylim()[1] < 20 and above.get_xlim()[1] > 0.99


class Mine(ExponentialFamily):
    pass


def test_every_family_of_ones_own_is_an_exponential_family():
    for model in (log_normal(), squares(), mml.smml.model_of(best(squares(), 4))):
        assert isinstance(model, ExponentialFamily) and not isinstance(model, Mine)
    assert not isinstance(PoissonGamma(3, 1), ExponentialFamily) and not isinstance(log_normal(), ContinuousModel)


def test_the_sentences_name_whole_counts_and_tell_cuts_apart():
    told = mml.codebook(PoissonGamma(3, 0.2)).mml.sentences()
    assert [each.split(" it ")[0][15:] for each in (*told[1:3], told[-1])] == ["0", "1 to 9", "121 or more"]
    assert mml.codebook(BinomialBeta(30), 0).mml.sentences()[1] == "For a count of 0 to 30 it asserts 0.5."
    far = mml.codebook(mml.smml.NormalNormal(2, prior_mean=1e5), 2)
    assert "from 99998.03 to below 100002 it asserts 100000," in far.mml.sentences()[2]


def test_help_shows_the_arguments():
    assert list(inspect.signature(ExponentialFamily).parameters)[-3:] == ["discrete", "estimate", "prior_on"]


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: poisson(lambda t: -9 * t**2, discrete=False), ValueError, "give discrete=True"),
        (lambda: binomial(9, stats.norm(), discrete=False), ValueError, "give discrete=True"),
        (lambda: binomial(9, stats.norm(), support=(0, np.inf)), ValueError, "support"),
        (lambda: binomial(9, stats.norm(), support=(0, 12)), ValueError, "log_base is -inf at x=10"),
        (lambda: poisson(stats.norm(), support=(0.5, 9)), ValueError, "first and the last whole number"),
        (lambda: poisson(stats.norm(), support=(-np.inf, 9)), ValueError, "first and the last whole number"),
        (lambda: poisson(stats.norm(), support=(0, 10**6)), ValueError, "at most 200,000 apart"),
        (
            lambda: ExponentialFamily(np.exp, lambda x: 1 - gammaln(x + 1), lambda t: -9 * t**2, discrete=True),
            ValueError,
            "adds up to 2.718",
        ),
        (lambda: tries(1, 1), ValueError, "lighter tails"),
        (lambda: poisson(stats.gamma(3, scale=5)), ValueError, "give estimate and prior_on="),
        (lambda: poisson(stats.gamma), TypeError, "without its parameters"),
        (lambda: poisson(stats.gamma(-1), estimate=np.exp), ValueError, "invalid parameters"),
        (lambda: poisson(stats.norm([0, 1])), ValueError, "array of distributions"),
        (lambda: poisson(stats.norm(), estimat=np.exp), TypeError, "^got an unexpected keyword argument 'estimat'"),
        (lambda: poisson(stats.norm(), discrete="no"), TypeError, "True or False"),
        (lambda: Mine(np.exp, np.exp, np.exp, discrete=True), TypeError, "subclass"),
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
        (lambda: mml.codebook(log_normal(), start=[3]), ValueError, "leave start out"),
    ],
)
def test_bad_input(call, error, text):
    with pytest.raises(error, match=text):
        call()
