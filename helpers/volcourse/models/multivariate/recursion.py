"""Engle's (2002) recursion for the correlations, with its forecasts and simulation."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from volcourse.arrays import Array
from volcourse.models.lags import one_minus
from volcourse.models.multivariate.matrices import filter_symmetric, outer, to_correlation


@dataclass(frozen=True, eq=False)
class Recursion:
    """Q_t = S + sum_i a_i (z_{t-i} z_{t-i}' - S) + sum_j b_j (Q_{t-j} - S)

    `a` and `b` are laid out by lag, to the same length. Pre-sample z z' and Q equal the target S.
    z has a row per currency and a column per date. R_t is Q_t scaled to a unit diagonal.
    """

    a: Array
    b: Array
    target: Array

    @property
    def persistence(self) -> float:
        return float(self.a.sum() + self.b.sum())

    def news(self, z: Array) -> Array:
        """z_t z_t' - S"""
        return outer(z) - self.target[..., None]

    def departures(self, news: Array) -> Array:
        """Q_t - S: the same linear filter on every entry of the matrix."""
        return filter_symmetric(self.a, one_minus(self.b), news)

    def correlations(self, z: Array) -> Array:
        return to_correlation(self.target[..., None] + self.departures(self.news(z)))

    def echoes(self, surprises: Array) -> Array:
        """Q_t - S again, now from the surprises z_t z_t' - Q_t, which fade at the rate a + b."""
        return lfilter(self.a, one_minus(self.a + self.b), surprises)

    def forecast_q(self, z: Array, horizon: int) -> Array:
        """Take E z z' to be E Q, so that no surprise is expected, and scale Q at the end."""
        news = self.news(z)
        surprises = np.pad(news - self.departures(news), [(0, 0), (0, 0), (0, horizon)])
        return to_correlation(self.target[..., None] + self.echoes(surprises)[..., -horizon:])

    def forecast_r(self, z: Array, horizon: int) -> Array:
        """Take Q to be R, so R_{n+k} - Rbar = (a + b) (R_{n+k-1} - Rbar).

        The steps that an observed z still enters, one for order (1, 1), come from Q.
        """
        r, level = self.forecast_q(z, horizon), to_correlation(self.target)[..., None]
        gaps, weights = r - level, (self.a + self.b)[:0:-1]
        for step in range(len(weights), horizon):
            gaps[..., step] = gaps[..., step - len(weights) : step] @ weights
        return to_correlation(level + gaps)

    def simulate(self, draws: Array) -> Array:
        """Give uncorrelated draws the correlations R_t. Each z feeds the next Q, hence the loop."""
        (k, n), order = draws.shape, len(self.a) - 1
        past = np.zeros((order + n, 2, k * k))  # z z' - S and Q - S, flattened
        weights = np.column_stack([self.a, self.b])[:0:-1].ravel()
        z = np.empty((n, k))
        for t, draw in enumerate(draws.T):
            departure = weights @ past[t : t + order].reshape(-1, k * k)
            q = self.target + departure.reshape(k, k)
            z[t] = np.linalg.cholesky(q) @ draw / np.sqrt(q.diagonal())
            past[t + order] = (outer(z[t]) - self.target).ravel(), departure
        return z.T
