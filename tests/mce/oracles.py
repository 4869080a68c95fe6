"""Slow, plain versions of what the package computes quickly."""

import numpy as np
from scipy import stats
from scipy.special import logsumexp

from mml_literate.core.lengths import probabilities


def partitions(n):
    """Every partition of n rows, as labels in order of first use."""
    found = [[0]]
    for _ in range(n - 1):
        found = [[*labels, j] for labels in found for j in range(max(labels) + 2)]
    return np.array(found)


def enumerated_probability(model):
    """P(k | data) for k = 1..n, by summing over every partition."""
    n = len(model.weights)
    every, totals = partitions(n), []
    subsets = (np.arange(1, 2**n)[:, None] >> np.arange(n) & 1) * model.weights
    statistics = [family.statistics(subsets, None) for family in model.families]
    for k in range(1, n + 1):
        member = every[every.max(axis=1) == k - 1][:, None] == np.arange(k)[:, None]
        subset = member @ 2 ** np.arange(n) - 1
        lengths = model.partition_lengths(member @ model.weights, [each[subset] for each in statistics])
        totals.append(-logsumexp(-lengths))
    return probabilities(totals)


def log_densities(result, frame):
    """Each row's log density in each class, times the class's weight, from scipy. Rounding is ignored."""
    out = np.tile(np.log(result.weight.values), (len(frame), 1))
    for j in range(int(result.n_classes)):
        own = result.isel(component=j)
        names = list(result.gaussian.values)
        sigma = own.sigma.values
        covariance = np.outer(sigma, sigma) * (own.correlation.values if "correlation" in own else np.eye(len(names)))
        x = frame[names].to_numpy()
        for has in filter(np.any, np.unique(~np.isnan(x), axis=0)):
            rows = (np.isnan(x) != has).all(axis=1)
            marginal = stats.multivariate_normal(own.mu.values[has], covariance[has][:, has])
            out[rows, j] += marginal.logpdf(x[rows][:, has])
        for name in result.poisson.values:
            out[:, j] += np.nan_to_num(stats.poisson.logpmf(frame[name], own.rate.sel(poisson=name).item()))
        for name in result.angle.values:
            angle = own.sel(angle=name)
            out[:, j] += np.nan_to_num(stats.vonmises.logpdf(frame[name], angle.concentration, angle.direction))
        for name, state, p in zip(own.state_column.values, own.state_name.values, own.probability.values, strict=True):
            out[:, j] += np.log(p) * (frame[name] == state).to_numpy(bool)
    return out
