"""The log evidence of `epitome` against closed forms, beside a plain bridge sampler."""

import math
import time
import warnings

import numpy as np
from scipy import stats
from scipy.special import betaln, expit, gammaln, logsumexp

import mml_literate as mml
from tests.benchmarks.measure import report
from tests.mmc.oracles import box_prior, unit_log_likelihood
from tests.mmc.selection import Selection

DRAWS, SEEDS = 4000, 10


def plain_bridge(draws, log_likelihood, log_prior, rng):
    """The peer: Meng and Wong's iteration, with one Gaussian fitted to half of the draws as its proposal."""
    fit, held = np.array_split(draws, 2)
    proposal = stats.multivariate_normal(fit.mean(axis=0), np.cov(fit.T))

    def log_ratio(points):
        joint = log_prior(points)
        joint[joint > -np.inf] += log_likelihood(points[joint > -np.inf])
        return joint - proposal.logpdf(points)

    ours, theirs = log_ratio(held), log_ratio(proposal.rvs(len(held), rng).reshape(held.shape))
    log_z = np.median(ours)
    for _ in range(1000):
        step = math.log(expit(theirs - log_z).sum() / expit(log_z - ours).sum())
        log_z += step
        if abs(step) < 1e-10:
            break
    return log_z


# Each case gives independent draws, the log-likelihood, the log prior and the exact log evidence.
def regression(rng, k):
    """Unknown noise, under the conjugate prior. The last parameter is the variance."""
    X = rng.normal(size=(200, k)) + rng.normal(size=(200, 1))
    y = X @ rng.normal(size=k) + rng.normal(size=200)
    covariance = np.linalg.inv(X.T @ X + np.eye(k))
    mean = covariance @ X.T @ y
    variance = stats.invgamma(102, scale=2 + (y @ y - mean @ X.T @ y) / 2).rvs((DRAWS, 1), rng)
    draws = np.c_[mean + np.sqrt(variance) * rng.multivariate_normal(np.zeros(k), covariance, DRAWS), variance]

    def normal(values, variance):
        return -(np.sum(values**2, axis=1) / variance + values.shape[1] * np.log(2 * np.pi * variance)) / 2

    def log_prior(many):
        return stats.invgamma.logpdf(many[:, -1], 2, scale=2) + normal(many[:, :-1], np.abs(many[:, -1]))

    exact = stats.multivariate_t(np.zeros(200), np.eye(200) + X @ X.T, df=4).logpdf(y)
    return draws, lambda many: normal(y - many[:, :-1] @ X.T, many[:, -1]), log_prior, exact


def rates(rng):
    counts = rng.poisson(1.5, 10)
    draws = rng.gamma(1 + counts, 1 / 2, (DRAWS, 10))

    def log_likelihood(many):
        return np.sum(counts * np.log(many) - many - gammaln(counts + 1), axis=1)

    return draws, log_likelihood, lambda many: stats.expon.logpdf(many).sum(axis=1), -np.sum(counts + 1) * math.log(2)


def coin(rng):
    return (
        rng.beta(1, 21, (DRAWS, 1)),
        lambda many: 20 * np.log1p(-many[:, 0]),
        lambda many: box_prior(1)(many - 0.5),
        betaln(1, 21),
    )


def heavy_tails(rng):
    law = stats.multivariate_t(np.zeros(5), df=3)
    return law.rvs(DRAWS, rng), law.logpdf, box_prior(1e5), -5 * math.log(1e5)


def banana(rng):
    def straight(many):
        return np.c_[many[:, 0], (many[:, 1] - many[:, 0] ** 2) / 0.2]

    x, noise = rng.normal(size=(2, DRAWS))
    draws = np.c_[x, x**2 + 0.2 * noise]
    return draws, lambda many: unit_log_likelihood(straight(many)), box_prior(100), math.log(0.4 * math.pi / 100**2)


def funnel(rng):
    def log_likelihood(many):
        return stats.norm.logpdf(many[:, 0], 0, 3) + stats.norm.logpdf(many[:, 1:], 0, np.exp(many[:, :1] / 2)).sum(
            axis=1
        )

    height = rng.normal(0, 3, (DRAWS, 1))
    return (
        np.c_[height, np.exp(height / 2) * rng.normal(size=(DRAWS, 4))],
        log_likelihood,
        box_prior(1e5),
        -5 * math.log(1e5),
    )


def modes(rng, count):
    centres = rng.uniform(-200, 200, (count, 4))

    def log_likelihood(many):
        return logsumexp([unit_log_likelihood(many - centre) for centre in centres], axis=0)

    draws = centres[rng.integers(count, size=DRAWS)] + rng.normal(size=(DRAWS, 4))
    return draws, log_likelihood, box_prior(500), math.log(count * (2 * math.pi) ** 2 / 500**4)


CASES = {
    "regression, 3 parameters": lambda rng: regression(rng, 2),
    "regression, 31 parameters": lambda rng: regression(rng, 30),
    "10 Poisson rates": rates,
    "a coin, against its bound": coin,
    "Student's t, 5 dimensions": heavy_tails,
    "a banana": banana,
    "a funnel, 5 dimensions": funnel,
    "2 modes": lambda rng: modes(rng, 2),
    "20 modes": lambda rng: modes(rng, 20),
}


def timed(function, *arguments, **options):
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=0))


def closed_forms():
    for name, case in CASES.items():
        errors, times = [], []
        for seed in range(SEEDS):
            draws, log_likelihood, log_prior, exact = case(rng := np.random.default_rng(seed))
            options = {"log_prior": log_prior, "rng": seed, "progress": False}
            ours, our_time = timed(mml.epitome, draws, log_likelihood, **options)
            peer, peer_time = timed(plain_bridge, draws, log_likelihood, log_prior, rng)
            with warnings.catch_warnings(action="ignore", category=mml.MMLWarning):
                by_values = mml.epitome(draws, log_likelihood(draws), **options).log_evidence.item()
            error = ours.log_evidence.item() - exact
            errors.append([error, peer - exact, by_values - exact, error / ours.log_evidence_error.item()])
            times.append([our_time, peer_time])
        (error, peer, by_values, scaled), (our_time, peer_time) = rms(errors), np.median(times, axis=0)
        report(f"{name}: RMS error, {SEEDS} seeds", error, "nit")
        report("  of the plain bridge sampler", peer, "nit")
        report("  with the likelihood as values only", by_values, "nit")
        report("  RMS of the error over the reported error", scaled)
        report("  CPU time of the whole epitome", our_time, "s")
        report("  over that of the plain bridge sampler", our_time / peer_time, "x")


def selection():
    same, inclusion, errors = [], [], []
    for seed in range(100, 130):
        case = Selection(seed)
        kl = mml.mmc.gaussian_kl(case.X, sigma=1)
        result = mml.epitome(case.draws, case.log_likelihood, kl=kl, log_prior=case.log_prior, rng=0, progress=False)
        for region, estimate in enumerate(result.estimate.values):
            same.append(np.array_equal(estimate != 0, case.best(np.flatnonzero(result.label == region)) != 0))
        inclusion.append(np.abs(result.inclusion_probability.values - case.inclusion).max())
        errors.append(result.log_evidence.item() - case.log_evidence)
    report("12 predictors, 30 seeds: regions whose subset is the best of all 4,096", f"{sum(same)}/{len(same)}")
    report("  worst inclusion probability", max(inclusion))
    report("  RMS error of the log evidence", rms(errors), "nit")


def run(options):
    closed_forms()
    selection()
