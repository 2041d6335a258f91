"""The weights lambda(L) = 1 - (1 - phi L) (1 - L)^d / (1 - beta L), and their derivatives."""

from functools import lru_cache

import numpy as np
from scipy.signal import lfilter

from volcourse.arrays import Array
from volcourse.models.lags import filtered_backwards


def fractional_difference(d: float, lags: int) -> Array:
    """The coefficients of (1 - L)^d from lag 0: each is the last times (k - 1 - d) / k."""
    k = np.arange(1.0, lags + 1)
    return np.concatenate([[1.0], ((k - 1 - d) / k).cumprod()])


def _difference_and_slopes(d: float, lags: int, order: int) -> Array:
    """A row of those coefficients, and one for each derivative by d up to this order, 1 or 2.

    The factors d and d - 1 are kept apart from the running product, as either may be zero.
    """
    k, rows = np.arange(3.0, lags + 1), np.empty((order + 1, max(lags + 1, 3)))
    factors, front = k - (1 + d), d * (d - 1) / 2
    product, falls = (factors / k).cumprod(), (1 / factors).cumsum()
    rows[:, :3] = [[1.0, -d, front], [0.0, -1.0, d - 0.5], [0.0, 0.0, 1.0]][: order + 1]
    rows[0, 3:], rows[1, 3:] = front * product, (d - 0.5 - front * falls) * product
    if order == 2:
        bend = falls**2 - (1 / factors**2).cumsum()
        rows[2, 3:] = (1 - (2 * d - 1) * falls + front * bend) * product
    return rows[:, : lags + 1]


def fractional_weights(phi: float, d: float, beta: float, lags: int) -> Array:
    """lambda_1, ..., lambda_lags"""
    return lfilter([-1.0, phi], [1.0, -beta], fractional_difference(d, lags))[1:]


@lru_cache(maxsize=8)
def weights_and_slopes(phi: float, d: float, beta: float, lags: int) -> Array:
    """A row of the weights, and one of their derivatives by each of phi, d and beta.

    A step of the search needs them several times over, so the last few are kept.
    """
    carried, rows = np.zeros((3, lags + 1)), np.empty((4, lags))
    carried[:2] = lfilter([1.0], [1.0, -beta], _difference_and_slopes(d, lags, 1))
    carried[2, 1:] = lfilter([1.0], [1.0, -beta], carried[0, :-1])
    rows[0], rows[2], rows[3] = phi * carried[:, :-1] - carried[:, 1:]
    rows[1] = carried[0, :-1]
    rows.flags.writeable = False
    return rows


def weight_curvature(phi: float, d: float, beta: float, by_weight: Array) -> Array:
    """sum_k by_weight_k d2lambda_k, by phi, d and beta.

    In (1 - beta L) (lambda(L) - 1) = (phi L - 1) (1 - L)^d, beta multiplies the last weight.
    """
    lags, half = len(by_weight), np.zeros((3, 3))
    reach = filtered_backwards(np.array([1.0, -beta]), by_weight)
    _, once, twice = _difference_and_slopes(d, lags, 2)
    half[0, 1] = once[:-1] @ reach
    half[1, 1] = (phi * twice[:-1] - twice[1:]) @ reach / 2
    half[2] = weights_and_slopes(phi, d, beta, lags)[1:, :-1] @ reach[1:]
    return half + half.T
