"""A variance that is a quadratic form in past shocks and levels, and where it leads."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from volcourse.arrays import Array
from volcourse.models.lags import continued_recursion, lagged, one_minus
from volcourse.models.variances.forms import Past

STEPS_AT_ONCE = 10_000


class Coefficients(NamedTuple):
    """The lags of some random coefficients, and their covariance matrix."""

    lags: np.ndarray
    covariance: Array

    @property
    def order(self) -> int:
        return int(self.lags.max(initial=0))

    def past(self, x: Array) -> Array:
        """x_{t-lag}: a row for each lag, with zeros before the sample."""
        return np.array([lagged(x, lag) for lag in self.lags]).reshape(len(self.lags), len(x))

    def variance(self, x: Array, before: float = 0.0) -> Array:
        """Var(sum_i c_i x_{t-i}). Before the sample, squares are `before` and products zero."""
        past = self.past(x)
        total = (self.covariance @ past * past).sum(axis=0)
        for lag, variance in zip(self.lags, self.covariance.diagonal(), strict=True):
            total[:lag] += variance * before
        return total

    def scaled(self, draws: Array) -> Array:
        """Uncorrelated draws of variance one, a row for each lag, given this covariance."""
        values, vectors = np.linalg.eigh(self.covariance)
        return vectors * np.sqrt(np.maximum(values, 0.0)) @ vectors.T @ draws


@dataclass(frozen=True)
class QuadraticForm:
    """h_t = omega + E' A E + Y' B Y, with E past shocks, Y past levels and ar(L) y = ma(L) e."""

    omega: float
    shocks: Coefficients
    levels: Coefficients
    ar: Array
    ma: Array

    def weights(self, lags: int) -> Array:
        """w_0, ..., w_lags in E h_t = omega + sum_k w_k E e_{t-k}^2. Levels add through psi."""
        impulse = np.eye(1, lags + 1)[0]
        psi = lfilter(self.ma, self.ar, impulse)
        return self.shocks.variance(impulse) + self.levels.variance(psi)

    def forecast(self, past: Past, horizon: int) -> Array:
        """The form at the point forecasts, plus what the shocks in between are expected to add."""
        shocks = np.append(past.shocks, np.zeros(horizon))
        levels = np.append(past.levels, lfilter(self.ma, self.ar, shocks)[-horizon:])
        known = self.omega + self.shocks.variance(shocks, past.startup[0])
        known += self.levels.variance(levels, past.startup[1])
        return lfilter(
            [1.0], np.trim_zeros(one_minus(self.weights(horizon)), "b"), known[-horizon:]
        )

    def paths(self, z: Array, shocks: Array, levels: Array, startup: Array) -> Array:
        """h under errors z, a row per step and a column per path, after these observations."""
        order = max(self.shocks.order, self.levels.order, len(self.ar), len(self.ma))
        e, y = np.zeros((2, order + len(z), z.shape[1]))
        for rows, observed in ((e, shocks), (y, levels)):
            rows[:order] = np.append(np.zeros(order), observed)[-order:, None]
        nothing = np.zeros(min(len(shocks), order) + len(z))
        floor = self.omega + self.shocks.variance(nothing, startup[0])
        floor += self.levels.variance(nothing, startup[1])
        h = np.repeat(floor[-len(z) :, None], z.shape[1], axis=1)
        ar_lags, ma_lags = np.flatnonzero(self.ar)[1:], np.flatnonzero(self.ma)
        ar, ma = self.ar[ar_lags], self.ma[ma_lags]
        used = [(c, x) for c, x in ((self.shocks, e), (self.levels, y)) if c.order]
        for step, t in enumerate(range(order, len(e))):
            for (lags, covariance), x in used:
                recent = x[t - lags]
                h[step] += (covariance @ recent * recent).sum(axis=0)
            e[t] = np.sqrt(h[step]) * z[step]
            if self.levels.order:
                y[t] = ma @ e[t - ma_lags] - ar @ y[t - ar_lags]
        return h

    def solve(self, noise: Array, of_shocks: Array, of_levels: Array) -> tuple[Array, Array]:
        """Shocks and variances, from rest, once the coefficients have been drawn.

        e_t = sum_i of_shocks[i, t] e_{t-i} + sum_j of_levels[j, t] y_{t-j} + noise_t

        With the mean equation this is one linear recursion in e_1, y_1, e_2, y_2, ...
        """
        order = 2 * max(self.shocks.order, self.levels.order, len(self.ar), len(self.ma))
        x = np.zeros(order + 2 * len(noise))
        for first in range(0, len(noise), STEPS_AT_ONCE):
            steps = slice(first, first + STEPS_AT_ONCE)
            inputs = np.outer(noise[steps], [1.0, 0.0]).ravel()
            # Row k holds the weights of the entry k + 1 places back.
            weights = np.zeros((order, len(inputs)))
            weights[2 * self.shocks.lags - 1, ::2] = of_shocks[:, steps]
            weights[2 * self.levels.lags - 2, ::2] = of_levels[:, steps]
            weights[: 2 * len(self.ma) : 2, 1::2] = self.ma[:, None]
            weights[1 : 2 * len(self.ar) - 1 : 2, 1::2] = -self.ar[1:, None]
            rest = x[2 * first :]
            rest[order : order + len(inputs)] = continued_recursion(inputs, weights, rest[:order])
        e, y = x[order::2], x[order + 1 :: 2]
        return e, self.omega + self.shocks.variance(e) + self.levels.variance(y)
