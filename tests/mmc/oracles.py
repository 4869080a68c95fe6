"""Slow or closed-form answers, and samples whose answers are known. Nothing here calls the code under test."""

import itertools
import math

import numpy as np
from scipy.special import gammaln, logsumexp
from scipy.stats import chi2


def unit_kl(many, one):
    """The KL of a Gaussian mean whose Fisher information is the identity."""
    return np.sum((np.asarray(many) - one) ** 2, axis=1) / 2


def unit_log_likelihood(many):
    return -np.sum(many**2, axis=1) / 2


def box_prior(width):
    return lambda many: np.where(np.all(np.abs(many) < width / 2, axis=1), -many.shape[1] * math.log(width), -np.inf)


def gaussian_length(d, width):
    """Eq. 4 for `unit_log_likelihood` under `box_prior`: a ball of squared radius d + 2."""
    return d * math.log(width) - d / 2 * math.log(math.pi * (d + 2)) + gammaln(d / 2 + 1) + d / 2


def gaussian_mass(d):
    return chi2.cdf(d + 2, d)


def two_modes(d, gap, rng, count=10_000, share=0.3):
    """Draws and the log-likelihood of two equally high modes on a slanted line; the second holds `share`."""
    second = np.full(d, gap / math.sqrt(d))
    draws = rng.normal(size=(count, d)) + second * (rng.random((count, 1)) < share)
    return draws, lambda many: np.logaddexp(unit_log_likelihood(many), unit_log_likelihood(many - second))


def quadrature_length(model, low, high, points=300):
    """Eq. 4 on a grid, for a model of two parameters."""
    grid = np.stack(np.meshgrid(*np.linspace(low, high, points).T), axis=-1).reshape(-1, 2)
    cost = -model.log_likelihood(grid)
    prior = np.exp(model.log_prior(grid)) * np.prod((np.array(high) - low) / (points - 1))
    order = np.argsort(cost)
    mass = prior[order].cumsum()
    return np.min((prior * cost)[order].cumsum() / mass - np.log(mass))


def length(cost, members):
    """Eq. 7 and 8 as printed."""
    w = np.exp(cost)
    return -math.log(w[members].sum() / w.sum()) + w[members] @ cost[members] / w[members].sum()


def allowance(cost, members, newcomer):
    total, w = np.exp(cost[members]).sum(), math.exp(cost[newcomer])
    return (total + w) / w * math.log1p(w / total)


def algorithm_1(cost):
    order = np.argsort(cost, kind="stable")
    region = [order[0]]
    for i in order[1:]:
        if cost[i] <= np.average(cost[region], weights=np.exp(cost[region])) + allowance(cost, region, i):
            region.append(i)
    return region


def sweep(label, cost, distances):
    """One pass of Algorithm 2, with every sum made afresh."""
    label = label.copy()
    for i, new in itertools.product(range(cost.size), range(len(distances))):
        members = np.flatnonzero(label == new)
        if members.size and distances[new, i] < distances[label[i], i] - 1e-9:
            slack, w = allowance(cost, members, i), np.exp(cost[members])
            if all(row[i] <= np.average(row[members], weights=w) + slack for row in (cost, distances[new])):
                label[i] = new
    return label


def all_cuts(n, min_size):
    for k in range(n // min_size):
        yield from (cuts for cuts in itertools.combinations(range(1, n), k) if min(np.diff([0, *cuts, n])) >= min_size)


def fit(y, cuts, hidden):
    """The mean and the variance at each point."""
    parts = np.split(y, cuts)
    sizes = [len(part) for part in parts]
    means, variances = [np.nanmean(part, axis=0) for part in parts], [np.nanvar(part, axis=0) for part in parts]
    return np.repeat(means, sizes, axis=0), np.repeat(variances, sizes, axis=0) + hidden


def pointwise_kl(one, other):
    (mu, v), (mu_hat, v_hat) = one, other
    return (np.log(v_hat / v) + (v + (mu - mu_hat) ** 2) / v_hat - 1) / 2


def change_point_posterior(y, rate, min_size, hidden):
    """Every set of cuts with its probability, and the log of the evidence."""
    models = list(all_cuts(len(y), min_size))
    prior = np.log([rate ** len(c) / math.factorial(len(c)) / math.comb(len(y) - 1, len(c)) for c in models])
    joint = prior - logsumexp(prior) - [np.log(2 * np.pi * np.e * fit(y, c, hidden)[1]).sum() / 2 for c in models]
    return dict(zip(models, np.exp(joint - logsumexp(joint)), strict=True)), logsumexp(joint)


def estimate_curves(result, region=0):
    """The mean and the variance at each point, from the variables of a result."""
    count = result.n_segments.values[region]
    sizes = np.diff([0, *result.cut.values[region, : count - 1], len(result.observed)])
    mu, sigma = (np.repeat(result[name].values[region, :count], sizes, axis=0) for name in ("mu", "sigma"))
    return mu, sigma**2
