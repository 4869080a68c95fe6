"""Variable selection among 12 predictors, solved by listing all subsets. Nothing here calls the code under test."""

from itertools import product

import numpy as np
from scipy.special import logsumexp, softmax

SUBSETS = np.array(list(product([False, True], repeat=12)))


class Selection:
    """A regression with unit noise. A coefficient is on with probability 1/4, and then standard normal."""

    def __init__(self, seed, effects=(1.0, -0.7, 0.5, 0.25), shared=0.7, count=4000):
        rng = np.random.default_rng(seed)
        self.X = X = rng.normal(size=(100, 12)) + shared * rng.normal(size=(100, 1))
        self.y = y = X[:, : len(effects)] @ np.array(effects) + rng.normal(size=100)
        precision = X.T @ X * (SUBSETS[:, :, None] & SUBSETS[:, None]) + np.eye(12)
        means = np.linalg.solve(precision, (X.T @ y * SUBSETS)[..., None])[..., 0]
        joint = (means @ X.T @ y - y @ y - np.linalg.slogdet(precision)[1]) / 2
        joint += np.log(np.where(SUBSETS, 0.25, 0.75)).sum(axis=1)
        self.log_evidence, self.inclusion = logsumexp(joint), softmax(joint) @ SUBSETS
        picks = rng.choice(len(SUBSETS), count, p=softmax(joint))
        noise = np.linalg.solve(np.linalg.cholesky(precision[picks]).mT, rng.normal(size=(count, 12, 1)))[..., 0]
        self.draws = (means[picks] + noise) * SUBSETS[picks]

    def pointwise(self, many):
        return -((self.y - many @ self.X.T) ** 2) / 2

    def log_likelihood(self, many):
        return self.pointwise(many).sum(axis=1)

    def log_prior(self, many):
        return np.where(many != 0, np.log(0.25) - (many**2 + np.log(2 * np.pi)) / 2, np.log(0.75)).sum(axis=1)

    def length(self, points, members):
        """Expected KL from a region's draws, under the prior and up to a constant, plus a nit for each coefficient."""
        gaps = (points - self._mean(members)) @ self.X.T
        return np.sum(gaps**2, axis=-1) / 2 + np.count_nonzero(points, axis=-1)

    def _mean(self, members):
        return softmax(-self.log_likelihood(self.draws[members])) @ self.draws[members]

    def best(self, members):
        """The point of least `length`, from a least-squares fit of each subset."""
        gram = self.X.T @ self.X
        systems = np.where(SUBSETS[:, :, None] & SUBSETS[:, None], gram, np.eye(12))
        points = np.linalg.solve(systems, (gram @ self._mean(members) * SUBSETS)[..., None])[..., 0]
        return points[self.length(points, members).argmin()]
