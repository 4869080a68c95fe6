"""Reference figures, and slow versions that share no code with the library."""

import json
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy import stats
from scipy.integrate import quad
from scipy.special import digamma, gammaln, xlogy

from mml_literate.smml import ExponentialFamily, NormalNormal

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())


def normal_data(log_prior, **options):
    return ExponentialFamily(lambda t: t**2 / 2, lambda x: -(x**2 + np.log(2 * np.pi)) / 2, log_prior, **options)


def gamma_data(k, shape, rate):
    return ExponentialFamily(
        lambda t: -k * np.log(-t),
        lambda x: (k - 1) * np.log(x) - gammaln(k),
        lambda t: (shape - 1) * np.log(-t) + rate * t,
        support=(0, np.inf),
        parameter_range=(-np.inf, 0),
    )


def as_general(model):
    if isinstance(model, NormalNormal):
        return normal_data(lambda t: -((t / model.alpha) ** 2) / 2)
    return gamma_data(model.data_shape, model.shape, model.rate)


def length_by_quadrature(density, log_likelihood, edges):
    """Equations 2 to 4, term by term. `log_likelihood(x, mean)` names the member by its mean."""
    total = 0
    for a, b in pairwise(edges):

        def integral(function, a=a, b=b):
            return quad(lambda x: density(x) * function(x), a, b, epsabs=1e-12, epsrel=1e-11)[0]

        q = integral(lambda x: 1)
        mean = integral(lambda x: x) / q
        total -= q * np.log(q) + integral(lambda x, mean=mean: log_likelihood(x, mean))
    return total


def grid_optimum(model, n_cuts, points=500):
    """The least expected length with cuts on a grid, by equation 6 and scipy's distributions."""
    if isinstance(model, NormalNormal):
        deviation = np.hypot(1, model.alpha)
        z = np.r_[-np.inf, np.linspace(-6.5, 6.5, points), np.inf]
        mass, moment = stats.norm.cdf(z), -deviation * stats.norm.pdf(z)
        constant = (np.log(2 * np.pi) + deviation**2) / 2
    else:
        k, shape = model.data_shape, model.shape
        marginal = stats.betaprime(k, shape)
        x = np.r_[0, np.geomspace(marginal.ppf(1e-7), marginal.isf(1e-9), points), np.inf]
        mass, moment = -marginal.sf(x), -marginal.mean() * stats.betaprime.sf(x, k + 1, shape - 1)
        constant = gammaln(k) - (k - 1) * (digamma(k) - digamma(shape)) + np.log(model.rate)
    q = mass - mass[:, None]
    with np.errstate(all="ignore"):
        mean = (moment - moment[:, None]) / q
        conjugate = mean**2 / 2 if isinstance(model, NormalNormal) else k * (np.log(k / mean) - 1)
        cost = np.where((q > 0) & np.isfinite(conjugate), -q * (np.log(q) + conjugate), np.inf)
    best = cost[0]
    for _ in range(n_cuts):
        best = (best[:, None] + cost).min(axis=0)
    return constant + best[-1]


def count_costs(r, log_likelihood):
    """What each cell of the counts `i <= x < j` adds to equation 2."""
    cost = np.full((r.size + 1, r.size + 1), np.inf)
    for i in range(r.size):
        x, weight = np.arange(i, r.size), np.tril(np.tile(r[i:], (r.size - i, 1)))
        q = weight.sum(axis=1)
        mean = i + weight @ (x - i) / q
        fit = np.where(weight > 0, log_likelihood(x, mean[:, None]), 0)
        cost[i, i + 1 :] = -xlogy(q, q) - (weight * fit).sum(axis=1)
    return cost


def binomial_costs(trials, a, b):
    r = stats.betabinom.pmf(np.arange(trials + 1), trials, a, b)
    return count_costs(r, lambda x, mean: stats.binom.logpmf(x, trials, np.minimum(mean / trials, 1)))


def poisson_costs(shape, rate, size):
    return count_costs(stats.nbinom.pmf(np.arange(size), shape, rate / (1 + rate)), stats.poisson.logpmf)


def length_of(cost, cuts):
    return sum(cost[i, j] for i, j in pairwise([0, *cuts, len(cost) - 1]))


def shortest_path(cost):
    """The least length with any number of cuts, trying every cell."""
    best = np.zeros(len(cost))
    for j in range(1, len(cost)):
        best[j] = (best[:j] + cost[:j, j]).min()
    return best[-1]
