"""Powers, tails and factors, against densities that share no code with them."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from mml_literate.mce.families.base import Attribute
from mml_literate.mce.families.powers import Power
from mml_literate.mce.fitting.mixture import FORMS, Model, Shape, Table
from mml_literate.mce.fitting.rounded import length_by_cells
from tests.mce.shapes import students, three_factors


def table_of(x, shape, accuracy=1e-7):
    attributes = tuple(Attribute(str(a), "gaussian", accuracy, span=60) for a in range(x.shape[1]))
    return Table(attributes, x.T.copy(), np.ones(len(x)), shape=shape)


def covariance(named, j):
    correlation = named["correlation"][j] if "correlation" in named else np.eye(named["mu"].shape[1])
    if "loading" in named:
        correlation = named["loading"][j] @ named["loading"][j].T
        np.fill_diagonal(correlation, 1)
    return correlation * np.outer(named["sigma"][j], named["sigma"][j])


@pytest.mark.parametrize("missing", [0, 0.2])
@pytest.mark.parametrize("form", FORMS)
def test_a_bent_t_is_scipys_density_times_the_slope(form, missing):
    rng = np.random.default_rng(0)
    y, truth = students(rng, 200, 2, 4)
    x = np.column_stack([np.exp(y[:, 0] / 8), y[:, 1:]])
    near, far = x[:, 0].min(), x[:, 0].max()
    x[:, :3][rng.random((200, 3)) < missing] = np.nan
    model = Model(table_of(x, Shape((("0", Power(0, 0.0, near, far)),), True)), form)
    fit = model.improve(model.hard(truth, 2), 10)
    named, unit = model.families[0].describe(fit.estimates[0].parameters), (far - near) / np.log(far / near)
    assert np.all(named["degrees_of_freedom"] < 10) and (form != "factor" or named["loading"].any())
    bent, total = np.column_stack([near + unit * np.log(x[:, 0] / near), x[:, 1:]]), 0.0
    for row, slope in zip(bent, np.nan_to_num(unit / x[:, 0], nan=1), strict=True):
        seen, nu = ~np.isnan(row), named["degrees_of_freedom"]
        each = [stats.multivariate_t(named["mu"][j, seen], covariance(named, j)[seen][:, seen], nu[j]) for j in (0, 1)]
        total -= np.log(fit.weight @ [t.pdf(row[seen]) for t in each] * slope * 1e-7 ** seen.sum())
    assert fit.length - fit.cost == pytest.approx(total, abs=1e-4)


@pytest.mark.parametrize("heavy", [False, True])
@pytest.mark.parametrize(
    "power", [Power(0, -0.5, 0.0, 30.0), Power(0.5, -1.0, 0.0, 30.0), Power(0.25, 31.0, 30.0, 0.0)]
)
def test_bent_counts_are_never_given_more_than_all_the_probability(power, heavy):
    rng, shape = np.random.default_rng(0), Shape((("0", power),), heavy)
    x = np.r_[np.full(100, power.near), rng.poisson(15, 100)][:, None]
    model = Model(table_of(x, shape, 1.0), "diagonal")
    fit = model.improve(model.hard(np.arange(200) // 100, 2))
    every = Model(table_of(np.arange(-300.0, 300)[:, None], shape, 1.0), "diagonal")
    assert 0.85 < np.exp(-every.lengths(fit) - every.families[0].constant()).sum() <= 1


def test_the_t_estimate_is_near_the_maximum_of_the_likelihood():
    x = stats.t(4, 3, 2).rvs((2000, 1), random_state=0)
    model = Model(table_of(x, Shape((), True)), "diagonal")
    mean, variance, nu = model.improve(np.ones((1, 2000)), tolerance=1e-6).estimates[0].parameters
    assert np.allclose([nu[0], mean[0, 0], variance[0, 0] ** 0.5], stats.t.fit(x[:, 0]), rtol=0.03)


def test_the_cost_of_the_degrees_of_freedom_is_their_integral():
    x = stats.t(3).rvs((400, 1), random_state=0)
    heavy, plain = (Model(table_of(x, Shape((), tails)), "diagonal") for tails in (True, False))
    estimate = heavy.improve(np.ones((1, 400))).estimates[0]
    mean, variance, nu = estimate.parameters
    gaussian = plain.estimate(np.ones((1, 400))).estimates[0]
    stating = estimate.cost - gaussian.cost + np.log(variance / gaussian.parameters[1]).item() / 2 - np.log(2)

    def log_likelihood(log_nu):
        return stats.t(np.exp(log_nu), mean.item(), variance.item() ** 0.5).logpdf(x).sum()

    top = -optimize.minimize_scalar(lambda each: -log_likelihood(each), bounds=(0, 4.9)).fun
    integral = integrate.quad(lambda each: np.exp(log_likelihood(each) - top) / 4.9, 0, 4.9, points=np.log(nu))[0]
    assert stating == pytest.approx(-np.log(integral), abs=0.1)


@pytest.mark.parametrize("missing", [0, 0.2])
def test_factors_are_those_of_scikit_learn(missing):
    from sklearn.decomposition import FactorAnalysis

    rng = np.random.default_rng(0)
    x = three_factors(rng, 20, 1000)[0]
    model = Model(table_of(np.where(rng.random(x.shape) < missing, np.nan, x), Shape()), "factor")
    named = model.families[0].describe(model.improve(np.ones((1, 1000))).estimates[0].parameters)
    theirs = FactorAnalysis(3, tol=1e-6, svd_method="lapack").fit(x).get_covariance()
    assert named["loading"].shape == (1, 20, 3)
    assert np.abs(covariance(named, 0) - theirs).mean() < (0.06 if missing else 0.005)


@pytest.mark.parametrize("form", ["diagonal", "factor"])
def test_the_cells_of_ratings_share_out_all_the_probability(form):
    rng = np.random.default_rng(0)
    x = (3 + rng.normal(size=(300, 1)) + rng.normal(size=(300, 3))).round().clip(1, 4)
    fit = Model(table_of(x, Shape(), 1.0), form).improve(np.ones((1, 300)))
    every = table_of(np.mgrid[1:5, 1:5, 1:5].reshape(3, -1).T * 1.0, Shape(), 1.0)
    lengths = [length_by_cells(Table(every.attributes, every.values, one), fit) - fit.cost for one in np.eye(64)]
    assert np.exp(-np.array(lengths)).sum() == pytest.approx(1)
