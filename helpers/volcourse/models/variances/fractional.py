"""The weights lambda(L) = 1 - (1 - phi L) (1 - L)^d / (1 - beta L), and their derivatives."""

import numpy as np
from scipy.signal import lfilter

from volcourse.arrays import Array


def fractional_difference(d: float, lags: int) -> Array:
    """The coefficients of (1 - L)^d from lag 0: each is the last times (k - 1 - d) / k."""
    k = np.arange(1, lags + 1)
    return np.append(1.0, np.cumprod((k - 1 - d) / k))


def _difference_slope(d: float, lags: int) -> Array:
    """Its derivative by d. The factors d and 1 - d are kept apart, as either may be zero."""
    k = np.arange(3, lags + 1)
    rest = np.append(1.0, np.cumprod((k - 1 - d) / k)) / 2
    log_slope = np.append(0.0, np.cumsum(-1 / (k - 1 - d)))
    return np.r_[0.0, -1.0, rest * (2 * d - 1 - d * (1 - d) * log_slope)][: lags + 1]


def fractional_weights(phi: float, d: float, beta: float, lags: int) -> Array:
    """lambda_1, ..., lambda_lags"""
    return lfilter([-1.0, phi], [1.0, -beta], fractional_difference(d, lags))[1:]


def weight_slopes(phi: float, d: float, beta: float, lags: int) -> Array:
    """The weights' derivatives: a row each for phi, d and beta."""
    by_phi = lfilter([0.0, 1.0], [1.0, -beta], fractional_difference(d, lags))
    by_d = lfilter([-1.0, phi], [1.0, -beta], _difference_slope(d, lags))
    by_beta = lfilter([-1.0, phi], [1.0, -beta], by_phi)
    return np.array([by_phi, by_d, by_beta])[:, 1:]
